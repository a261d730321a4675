//! Normals for triangles that come with none.

use indexmap::IndexSet;

use super::{Mesh, Vec3};

/// Cosine of the sharpest bend, 32°, that is still shaded as one curved surface.
const SMOOTH_COSINE: f64 = 0.85;
/// Where more faces than this meet, they are taken as flat; comparing them all is quadratic.
const MAX_BLENDED: usize = 200;

impl Mesh {
    /// Joins loose triangles at their common corners, and shades them smooth across gentle bends.
    pub(super) fn shaded(facets: &[[Vec3; 3]]) -> Self {
        let bits = |vector: Vec3| (vector + 0.0).to_array().map(f64::to_bits);
        let area_vector = |[a, b, c]: &[Vec3; 3]| (*b - *a).cross(*c - *a);
        let facings: Vec<Vec3> = facets
            .iter()
            .map(|facet| area_vector(facet).normalize_or_zero())
            .collect();
        // A face counts by its area, so that large flats stay flat, and by its angle at the corner.
        let weight = |facet: usize, corner: usize| {
            let [here, next, last] = [0, 1, 2].map(|step| facets[facet][(corner + step) % 3]);
            if facings[facet] == Vec3::ZERO {
                return 0.0;
            }
            area_vector(&facets[facet]).length() * (next - here).angle_between(last - here)
        };
        let mut places = IndexSet::new();
        let mut corners: Vec<(usize, usize, usize)> = (0..3 * facets.len())
            .map(|index| {
                (
                    places.insert_full(bits(facets[index / 3][index % 3])).0,
                    index / 3,
                    index % 3,
                )
            })
            .collect();
        corners.sort_unstable();

        let mut mesh = Self::default();
        let mut triangles = vec![[0; 3]; facets.len()];
        let mut pulls = Vec::new();
        for meeting in corners.chunk_by(|a, b| a.0 == b.0) {
            pulls.clear();
            if meeting.len() <= MAX_BLENDED {
                pulls.extend(
                    meeting
                        .iter()
                        .map(|&(_, facet, corner)| (facings[facet], weight(facet, corner))),
                );
            }
            let first = mesh.normals.len();
            for &(_, facet, corner) in meeting {
                let facing = facings[facet].normalize_or(Vec3::Z);
                let alike = pulls
                    .iter()
                    .filter(|pull| pull.0.dot(facing) > SMOOTH_COSINE);
                let normal = alike
                    .map(|pull| pull.0 * pull.1)
                    .sum::<Vec3>()
                    .normalize_or(facing);
                let shared = (first..mesh.normals.len())
                    .take(MAX_BLENDED)
                    .find(|&vertex| mesh.normals[vertex] == normal);
                triangles[facet][corner] = shared.map_or_else(
                    || mesh.push_vertex(facets[facet][corner], normal),
                    |vertex| vertex as u32,
                );
            }
        }
        triangles
            .into_iter()
            .for_each(|triangle| mesh.push_triangle(triangle));
        mesh
    }
}
