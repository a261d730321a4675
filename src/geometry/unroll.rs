//! Sections of a solid by a cylinder, rolled out flat.
//!
//! The cylinder stands on the z axis. In the result, x is the distance round it from its +x side,
//! up to half a turn each way, and y is the height.

use std::f64::consts::PI;

use super::outline::{self, Outline, sides};
use super::profile::Detail;
use super::{NOISE, Pose, Profile, Solid, Vec2, Vec3, csg};

/// How far (m) a chord may stray from the curve that a slanting face cuts from the cylinder.
const SAG: f64 = 1e-6;
const MOST_CHORDS: f64 = 500.0;

/// The section with `turns` copies side by side, about x = 0.
pub fn repeated(solid: &Solid, cylinder_from_solid: &Pose, radius: f64, turns: usize) -> Outline {
    let once = of(solid, cylinder_from_solid, radius);
    let copy = |index: usize| {
        let shift = Vec2::X * PI * radius * (2.0 * index as f64 + 1.0 - turns as f64);
        // Stretched by a hair, so that rounding leaves no crack between two copies.
        let stretch = Vec2::new(1.0 + NOISE / radius, 1.0);
        outline::mapped(&once, false, |point| point * stretch + shift)
    };
    outline::union(&(0..turns).flat_map(copy).collect())
}

fn of(solid: &Solid, cylinder_from_solid: &Pose, radius: f64) -> Outline {
    let bounds = solid.bounds().placed(cylinder_from_solid);
    let (low, high) = (bounds.min.truncate(), bounds.max.truncate());
    if Vec2::ZERO.clamp(low, high).length() > radius || low.abs().max(high.abs()).length() < radius
    {
        return Outline::new();
    }
    let cut = |solid| of(solid, cylinder_from_solid, radius);
    let is_coaxial = (cylinder_from_solid.rotation * Vec3::Z).truncate().length() < NOISE
        && cylinder_from_solid.translation.truncate().length() < NOISE;
    match solid {
        Solid::Union(solids) => outline::union(&solids.iter().flat_map(cut).collect()),
        Solid::Cut(a, b) => outline::difference(&cut(a), &cut(b)),
        Solid::Intersect(a, b) => outline::intersection(&cut(a), &cut(b)),
        Solid::Placed { pose, solid } => of(solid, &(cylinder_from_solid * pose), radius),
        Solid::Revolve(profile) if is_coaxial => bands(profile, cylinder_from_solid, radius),
        _ => {
            // The solid is what lies under its upward faces and not under its downward ones.
            let mesh = csg::mesh(solid, Detail::Measure).placed(cylinder_from_solid);
            let floor = bounds.min.z - radius;
            outline::union(
                &mesh
                    .facets()
                    .flat_map(|facet| shadows(facet, radius, floor))
                    .collect(),
            )
        }
    }
}

fn bands(profile: &Profile, cylinder_from_solid: &Pose, radius: f64) -> Outline {
    let region = profile.outline(Detail::Measure);
    let height = |(a, b): (Vec2, Vec2)| {
        let along = a.lerp(b, (radius - a.x) / (b.x - a.x)).y;
        cylinder_from_solid.transform_point(Vec3::Z * along).z
    };
    let crossed = region.iter().flat_map(|points| sides(points));
    let crossed = crossed.filter(|(a, b)| (a.x > radius) != (b.x > radius));
    let mut heights: Vec<f64> = crossed.map(height).collect();
    heights.sort_by(f64::total_cmp);
    let band = |&[low, high]: &[f64; 2]| {
        outline::rectangle(Vec2::new(-PI * radius, low), Vec2::new(PI * radius, high))
    };
    outline::tidy(heights.as_chunks::<2>().0.iter().map(band).collect())
}

/// The strips of the cylinder between a triangle and `floor`: anticlockwise if it faces up.
fn shadows(corners: [Vec3; 3], radius: f64, floor: f64) -> Outline {
    let normal = (corners[1] - corners[0])
        .cross(corners[2] - corners[0])
        .normalize_or_zero();
    if normal.z.abs() < 1e-9 {
        return Outline::new();
    }
    let plan = corners.map(Vec3::truncate);
    let mut angles = vec![-PI, PI];
    angles.extend(sides(&plan).flat_map(|(a, b)| crossings(a, b, radius)));
    angles.sort_by(f64::total_cmp);

    let on_face = |angle: f64| {
        let offset = Vec2::from_angle(angle) * radius - plan[0];
        Vec2::new(
            angle * radius,
            corners[0].z - offset.dot(normal.truncate()) / normal.z,
        )
    };
    let slope = normal.truncate().length() / normal.z.abs();
    let chords_per_radian = (slope * radius / (8.0 * SAG)).sqrt();
    let strip = |arc: &[f64]| {
        let chords = ((arc[1] - arc[0]) * chords_per_radian)
            .ceil()
            .clamp(1.0, MOST_CHORDS);
        let top =
            (0..=chords as usize).map(|i| on_face(arc[1] + (arc[0] - arc[1]) * i as f64 / chords));
        let mut points: Vec<Vec2> = top.collect();
        points.extend(arc.iter().map(|angle| Vec2::new(angle * radius, floor)));
        if normal.z < 0.0 {
            points.reverse();
        }
        points
    };
    // Off the very middle, where a triangle that only grazes the circle might touch it.
    let is_under = |arc: &&[f64]| {
        outline::encloses(
            &plan,
            Vec2::from_angle(arc[0] + 0.47 * (arc[1] - arc[0])) * radius,
        )
    };
    angles.windows(2).filter(is_under).map(strip).collect()
}

/// The directions of the points at which a side crosses the circle.
fn crossings(a: Vec2, b: Vec2, radius: f64) -> impl Iterator<Item = f64> {
    // The two triangles of an edge must agree to the last bit, so both start from the same end.
    let (a, b) = if (a.x, a.y) < (b.x, b.y) {
        (a, b)
    } else {
        (b, a)
    };
    let (along, length) = (b - a).normalize_and_length();
    let nearest = -a.dot(along);
    let half_chord = (radius * radius - (a + along * nearest).length_squared()).sqrt();
    [nearest - half_chord, nearest + half_chord]
        .into_iter()
        .filter(move |distance| (-NOISE..=length + NOISE).contains(distance))
        .map(move |distance| (a + along * distance).to_angle())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Rotation;

    fn area(region: &Outline) -> f64 {
        region.iter().map(|points| outline::area(points)).sum()
    }

    #[test]
    fn a_bar_through_the_axis_leaves_two_windows() {
        let bar = Solid::Box {
            min: Vec3::new(-0.05, -1.0, 0.0),
            max: Vec3::new(0.05, 1.0, 0.02),
        };
        let region = of(&bar, &Pose::IDENTITY, 0.5);
        assert_eq!(region.iter().map(Vec::len).collect::<Vec<_>>(), [4, 4]);
        assert!((area(&region) - 4.0 * 0.5 * 0.1_f64.asin() * 0.02).abs() < 1e-10);
    }

    #[test]
    fn a_point_is_in_the_section_if_it_is_in_the_solid() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut number = || 2.0 * random.f64() - 1.0;
        for _ in 0..20 {
            let mut vector = || Vec3::new(number(), number(), number());
            let pose = Pose::from_parts(vector() * 0.1, Rotation::from_scaled_axis(vector() * 3.0));
            let size = vector().abs() * 0.2 + 0.03;
            let tool = Solid::Box {
                min: -size,
                max: size,
            };
            let solid = Solid::cylinder(0.05, 0.2, (-0.1, 0.1))
                .unwrap()
                .cut(tool.placed(pose));
            let region = of(&solid, &Pose::IDENTITY, 0.1);
            for _ in 0..100 {
                let (angle, height) = (PI * number(), 0.12 * number());
                let point = (Vec2::from_angle(angle) * 0.1).extend(height);
                let is_in_section = outline::contains(&region, Vec2::new(0.1 * angle, height));
                assert_eq!(is_in_section, solid.holds(&[point])[0], "{point}");
            }
        }
    }
}
