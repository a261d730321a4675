//! Meshes made by sweeping a profile: round an axis, along it, or along a helix.

use std::f64::consts::TAU;

use manifold_rust::polygon::triangulate;

use super::outline::{self, Outline, sides};
use super::profile::{Detail, RimPoint};
use super::{Mesh, NOISE, Profile, Vec2, Vec3};

const COIL_STEPS_PER_TURN: f64 = 20.0;
const COIL_MAX_STEPS: f64 = 4000.0;
const WIRE_SIDES: usize = 8;

impl Mesh {
    /// A closed profile of (r, z) points, in either order, turned about z.
    pub fn revolved(profile: &[Vec2]) -> Self {
        let mut region = outline::tidy(vec![profile.to_vec()]);
        for points in region
            .iter_mut()
            .filter(|points| outline::area(points) < 0.0)
        {
            points.reverse();
        }
        lathe(&Profile::trusted(region), Detail::Draw)
    }

    /// A right-handed helical spring along z, which fills the space from 0 to `length`.
    pub fn coil(mean_radius: f64, wire_radius: f64, turns: f64, length: f64) -> Self {
        let steps = (turns * COIL_STEPS_PER_TURN)
            .ceil()
            .clamp(1.0, COIL_MAX_STEPS) as usize;
        let rise = (length - 2.0 * wire_radius).max(0.0);
        let mut mesh = Self::default();
        let mut previous: Option<Vec<u32>> = None;
        for step in 0..=steps {
            let along = step as f64 / steps as f64;
            let outward = Vec2::from_angle(TAU * turns * along).extend(0.0);
            let centre =
                outward * mean_radius + Vec3::Z * (length - rise) / 2.0 + Vec3::Z * rise * along;
            let tangent = (Vec3::Z.cross(outward) * TAU * turns * mean_radius + Vec3::Z * rise)
                .normalize_or(Vec3::Z);
            let normals: Vec<Vec3> = circle(WIRE_SIDES)
                .map(|at| outward * at.x + tangent.cross(outward) * at.y)
                .collect();
            let ring: Vec<u32> = normals
                .iter()
                .map(|&normal| mesh.push_vertex(centre + normal * wire_radius, normal))
                .collect();
            if let Some(previous) = &previous {
                mesh.join_rings(previous, &ring);
            }
            if step == 0 || step == steps {
                let mut end: Vec<Vec3> = ring
                    .iter()
                    .map(|&index| mesh.positions[index as usize])
                    .collect();
                if step == 0 {
                    end.reverse();
                }
                mesh.push_fan(&end, if step == 0 { -tangent } else { tangent });
            }
            previous = Some(ring);
        }
        mesh
    }

    /// Joins two rings that run anticlockwise about the direction from `lower` to `upper`.
    fn join_rings(&mut self, lower: &[u32], upper: &[u32]) {
        for ((a, b), (d, c)) in sides(lower).zip(sides(upper)) {
            self.push_quad([a, b, c, d]);
        }
    }

    pub(super) fn push_quad(&mut self, [a, b, c, d]: [u32; 4]) {
        self.push_triangle([a, b, c]);
        self.push_triangle([a, c, d]);
    }

    fn push_fan(&mut self, convex: &[Vec3], normal: Vec3) {
        let ring: Vec<u32> = convex
            .iter()
            .map(|&point| self.push_vertex(point, normal))
            .collect();
        for pair in ring[1..].windows(2) {
            self.push_triangle([ring[0], pair[0], pair[1]]);
        }
    }
}

/// Evenly spaced unit vectors, anticlockwise from +x.
pub fn circle(segments: usize) -> impl Iterator<Item = Vec2> + Clone {
    (0..segments).map(move |index| Vec2::from_angle(TAU * index as f64 / segments as f64))
}

/// The outward normals at the two ends of a side.
fn side_normals(from: RimPoint, to: RimPoint) -> [Vec2; 2] {
    let flat = -(to.point - from.point).normalize_or_zero().perp();
    [from.normal.unwrap_or(flat), to.normal.unwrap_or(flat)]
}

/// Turns a profile about z. Its sharp corners become the mesh's edges.
pub fn lathe(profile: &Profile, detail: Detail) -> Mesh {
    let segments = detail.segments(profile.extent().1.x);
    let step = TAU / segments as f64;
    let swell = if detail.keeps_area() {
        (step / step.sin()).sqrt()
    } else {
        1.0
    };
    let spokes: Vec<Vec2> = circle(segments).collect();
    let radius = |at: RimPoint| {
        if at.point.x < 10.0 * NOISE {
            0.0
        } else {
            at.point.x * swell
        }
    };

    let mut mesh = Mesh::default();
    for (from, to) in profile.rims(detail).iter().flat_map(|rim| sides(rim)) {
        if radius(from) == 0.0 && radius(to) == 0.0 {
            continue;
        }
        let normals = side_normals(from, to);
        let [lower, upper] = [(from, normals[0]), (to, normals[1])].map(|(at, normal)| {
            let vertex = |&spoke: &Vec2| {
                mesh.push_vertex(
                    (spoke * radius(at)).extend(at.point.y),
                    (spoke * normal.x).extend(normal.y),
                )
            };
            spokes.iter().map(vertex).collect::<Vec<u32>>()
        });
        mesh.join_rings(&lower, &upper);
        if from.normal.is_none() && radius(from) > 0.0 {
            let ends = |(a, b)| [a, b].map(|index: u32| mesh.positions[index as usize]);
            mesh.edges.extend(sides(&lower).map(ends));
        }
    }
    mesh
}

/// Draws a profile out along z.
pub fn prism(profile: &Profile, (bottom, top): (f64, f64), detail: Detail) -> Mesh {
    let mut mesh = Mesh::default();
    for (from, to) in profile.rims(detail).iter().flat_map(|rim| sides(rim)) {
        let [first, second] = side_normals(from, to);
        let quad = [
            (from, bottom, first),
            (to, bottom, second),
            (to, top, second),
            (from, top, first),
        ]
        .map(|(at, z, normal)| mesh.push_vertex(at.point.extend(z), normal.extend(0.0)));
        mesh.push_quad(quad);
    }
    let region = profile.outline(detail);
    mesh.append(&lid(&region, bottom, false));
    mesh.append(&lid(&region, top, true));
    mesh
}

/// A flat face at height `z` that uses every point of the region, so that it closes a mesh.
pub fn lid(region: &Outline, z: f64, faces_up: bool) -> Mesh {
    let positions: Vec<Vec3> = region
        .iter()
        .flatten()
        .map(|point| point.extend(z))
        .collect();
    let triangles = triangulate(&outline::for_manifold(region), -1.0, true)
        .into_iter()
        .map(|t| {
            if faces_up {
                [t.x, t.y, t.z]
            } else {
                [t.z, t.y, t.x]
            }
            .map(|index| index as u32)
        })
        .collect();
    let normals = vec![if faces_up { Vec3::Z } else { Vec3::NEG_Z }; positions.len()];
    Mesh {
        positions,
        normals,
        triangles,
        edges: Vec::new(),
    }
}
