//! Plane sections of a solid, worked out from its description so that no facet shows in them.

use std::f64::consts::PI;

use super::outline::{self, Outline, sides};
use super::profile::Detail;
use super::{NOISE, Pose, Profile, Rotation, Solid, Vec2, Vec3, csg, sweep};

/// How far (m) a chord may stray from the hyperbola that a plane cuts from a cone.
const HYPERBOLA_SAG: f64 = 2e-7;
const MAX_HALVINGS: u32 = 7;

pub fn of(solid: &Solid, solid_from_plane: &Pose) -> Outline {
    let from_below = cut(solid, solid_from_plane);
    if !from_below.is_empty() {
        return from_below;
    }
    // The plane may lie on a face with all the material above it.
    let turned_over =
        *solid_from_plane * Pose::from_parts(Vec3::ZERO, Rotation::from_rotation_x(PI));
    outline::mapped(&cut(solid, &turned_over), true, |point| {
        Vec2::new(point.x, -point.y)
    })
}

fn cut(solid: &Solid, plane: &Pose) -> Outline {
    let seen = solid.bounds().placed(&plane.inverse());
    if seen.min.z > NOISE || seen.max.z < -NOISE {
        return Outline::new();
    }
    match solid {
        Solid::Sphere { radius } => {
            let centre = plane.inverse_transform_point(Vec3::ZERO);
            let radius = (radius * radius - centre.z * centre.z).max(0.0).sqrt();
            outline::tidy(vec![ring(centre.truncate(), radius)])
        }
        Solid::Revolve(profile) => revolved(profile, plane),
        Solid::Mesh(mesh) | Solid::Toothed { mesh, .. } => mesh.slice(plane),
        Solid::Union(solids) => {
            outline::union(&solids.iter().flat_map(|solid| cut(solid, plane)).collect())
        }
        Solid::Cut(a, b) => outline::difference(&cut(a, plane), &cut(b, plane)),
        Solid::Intersect(a, b) => outline::intersection(&cut(a, plane), &cut(b, plane)),
        Solid::Placed { pose, solid } => cut(solid, &pose.inv_mul(plane)),
        _ => csg::mesh(solid, Detail::Measure).slice(plane),
    }
}

fn ring(centre: Vec2, radius: f64) -> Vec<Vec2> {
    sweep::circle(Detail::Measure.segments(radius))
        .map(|spoke| centre + spoke * radius)
        .collect()
}

fn revolved(profile: &Profile, plane: &Pose) -> Outline {
    let normal = plane.rotation * Vec3::Z;
    if normal.z.abs() < NOISE {
        along_axis(&profile.outline(Detail::Measure), plane, normal)
    } else if normal.truncate().length() < NOISE {
        across_axis(&profile.outline(Detail::Measure), plane, normal)
    } else {
        sweep::lathe(profile, Detail::Measure).slice(plane)
    }
}

/// A plane square to the axis cuts a circle from each side of the profile that it crosses.
fn across_axis(region: &Outline, plane: &Pose, normal: Vec3) -> Outline {
    let level = plane.translation.z;
    let centre = plane.inverse_transform_point(Vec3::Z * level).truncate();
    let is_below = |point: Vec2| (point.y - level) * normal.z < -NOISE;
    let crossing = |(a, b): (Vec2, Vec2)| {
        let mut points = ring(
            centre,
            a.lerp(b, ((level - a.y) / (b.y - a.y)).clamp(0.0, 1.0)).x,
        );
        if b.y < a.y {
            points.reverse();
        }
        points
    };
    let crossed = region
        .iter()
        .flat_map(|points| sides(points))
        .filter(|&(a, b)| is_below(a) != is_below(b));
    outline::tidy(crossed.map(crossing).collect())
}

/// A plane at `offset` from the axis meets radius r at ±√(r² − offset²) from its middle.
fn along_axis(region: &Outline, plane: &Pose, normal: Vec3) -> Outline {
    let foot = normal * normal.dot(plane.translation);
    let offset = foot.length();
    let half = if offset < NOISE {
        region.clone()
    } else {
        let reach = region
            .iter()
            .flatten()
            .fold(offset, |most, point| most.max(point.abs().max_element()))
            + 1.0;
        let beyond = outline::rectangle(Vec2::new(offset, -reach), Vec2::splat(reach));
        outline::intersection(region, &vec![beyond])
            .iter()
            .map(|points| bent(points, offset))
            .collect()
    };
    let across = Vec3::Z.cross(normal);
    let side = |sense: f64| {
        let in_plane = |p: Vec2| {
            plane
                .inverse_transform_point(foot + across * sense * p.x + Vec3::Z * p.y)
                .truncate()
        };
        outline::mapped(&half, sense < 0.0, in_plane)
    };
    outline::union(&[side(1.0), side(-1.0)].concat())
}

fn bent(points: &[Vec2], offset: f64) -> Vec<Vec2> {
    let mut bent = Vec::new();
    for (a, b) in sides(points) {
        follow_hyperbola(a, b, offset, MAX_HALVINGS, &mut bent);
    }
    bent
}

fn follow_hyperbola(a: Vec2, b: Vec2, offset: f64, halvings: u32, out: &mut Vec<Vec2>) {
    let seen = |p: Vec2| {
        let across = if p.x < offset + NOISE {
            0.0
        } else {
            (p.x * p.x - offset * offset).sqrt()
        };
        Vec2::new(across, p.y)
    };
    let middle = a.midpoint(b);
    let sag = (seen(b) - seen(a))
        .normalize_or_zero()
        .perp_dot(seen(middle) - seen(a))
        .abs();
    if halvings == 0 || sag < HYPERBOLA_SAG {
        out.push(seen(a));
    } else {
        follow_hyperbola(a, middle, offset, halvings - 1, out);
        follow_hyperbola(middle, b, offset, halvings - 1, out);
    }
}
