//! Cuts a surface along the cubes, so that a field on it can be drawn and loads on it integrated.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::grid::{Grid, Resolution};
use super::octree::Cube;
use crate::geometry::{Mesh, Vec3, fan};

/// A surface is cut into about this many squares, however large its cubes are.
const LEAST_SQUARES: f64 = 4000.0;
/// One with more triangles than this is fine enough with a cut at each cube.
const FINE_ALREADY: usize = 40_000;

impl Grid {
    /// Each triangle of the result lies in one cube, at every resolution.
    pub fn dice(&self, mesh: &Mesh) -> Mesh {
        let (frame, layout) = (self.frame, self.layout(Resolution::Fine));
        let largest = 1.5 * (mesh.area() / LEAST_SQUARES).sqrt() / frame.unit;
        let cuts = if mesh.triangles.len() > FINE_ALREADY {
            0
        } else {
            1
        };
        let mut vertices: IndexMap<[i64; 6], [Vec3; 2], FxBuildHasher> = IndexMap::default();
        let mut triangles = Vec::new();
        for (triangle, facet) in mesh.triangles.iter().zip(mesh.facets()) {
            let corners @ [a, b, c] = facet.map(|at| frame.to_grid(at));
            let (across, normals) = (
                (b - a).cross(c - a),
                triangle.map(|at| mesh.normals[at as usize]),
            );
            let mut vertex = |point: Vec3| {
                let shares = [[b, c], [c, a], [a, b]]
                    .map(|[from, to]| (to - from).cross(point - from).dot(across).max(0.0));
                let normal: Vec3 = normals
                    .iter()
                    .zip(shares)
                    .map(|(normal, share)| normal * share)
                    .sum();
                let normal = normal.normalize_or(normals[0]);
                let [[x, y, z], [i, j, k]] =
                    [point * 1e3, normal * 64.0].map(|key| key.round().as_i64vec3().to_array());
                let entry = vertices.entry([x, y, z, i, j, k]);
                let index = entry.index() as u32;
                entry.or_insert([frame.to_part(point), normal]);
                index
            };
            // Each with the count of halvings since it was a leaf.
            let mut open: Vec<(Cube, Vec<Vec3>, u32)> = vec![(layout.root, corners.to_vec(), 0)];
            while let Some((cube, polygon, depth)) = open.pop() {
                let is_split = layout.is_split(&cube);
                if is_split || cube.size > 1 && (depth < cuts || f64::from(cube.size) > largest) {
                    let depth = if is_split { 0 } else { depth + 1 };
                    cube.share_out(polygon, &mut |child, share| {
                        open.push((child, share, depth))
                    });
                } else {
                    let ring = Vec::from_iter(polygon.into_iter().map(&mut vertex));
                    triangles.extend(fan(&ring).filter(|[a, b, c]| a != b && b != c && c != a));
                }
            }
        }
        let (positions, normals) = vertices.into_values().map(<(Vec3, Vec3)>::from).unzip();
        Mesh {
            positions,
            normals,
            triangles,
            edges: mesh.edges.clone(),
        }
    }
}
