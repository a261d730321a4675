//! Where a surface is hollow, and so raises stress: fillets, bores and sharp inner edges.

use super::outline::sides;
use super::{Mesh, Vec3};

/// Cosine of the least bend, 15°, at which an inner edge counts as sharp.
const SHARP_COSINE: f64 = 0.966;
/// An edge shorter than this share of the whole is a sliver of a boolean, and tells nothing.
const SLIVER: f64 = 1e-5;

/// A line along a hollow.
#[derive(Clone, Copy, Debug)]
pub struct Hollow {
    pub ends: [Vec3; 2],
    /// Zero at a sharp edge.
    pub radius: f64,
    /// Of the curved surface that it stands for.
    pub area: f64,
}

impl Mesh {
    /// Radii come from the vertex normals, which a boolean keeps true even on its slivers.
    pub fn hollows(&self) -> Vec<Hollow> {
        let shortest = SLIVER * self.bounds().size().length();
        let mut hollows = self.sharp_inner_edges(shortest);
        for (triangle, [a, b, c]) in self.triangles.iter().zip(self.facets()) {
            let curvature = self.hollow_curvature(triangle, shortest);
            let length = |ends: &[Vec3; 2]| ends[0].distance_squared(ends[1]);
            let longest = [[a, b], [b, c], [c, a]].into_iter();
            let longest = longest.max_by(|a, b| length(a).total_cmp(&length(b)));
            if let Some(ends) = longest.filter(|_| curvature * shortest > SLIVER * 0.1) {
                hollows.push(Hollow {
                    ends,
                    radius: curvature.recip(),
                    area: (b - a).cross(c - a).length() / 2.0,
                });
            }
        }
        hollows
    }

    /// The greatest along its sides that are longer than `shortest`; zero unless it is hollow.
    pub fn hollow_curvature(&self, triangle: &[u32; 3], shortest: f64) -> f64 {
        let edges = sides(triangle).map(|(from, to)| [from, to].map(|end| end as usize));
        let bend = |[from, to]: [usize; 2]| {
            let along = self.positions[to] - self.positions[from];
            let turn = (self.normals[from] - self.normals[to]).dot(along);
            (along.length() > shortest).then(|| turn / along.length_squared())
        };
        edges.filter_map(bend).fold(0.0, f64::max)
    }

    fn sharp_inner_edges(&self, shortest: f64) -> Vec<Hollow> {
        let uses = self.edge_uses();
        let edges = uses.chunk_by(|a, b| a.ends == b.ends).filter_map(|uses| {
            let ends = uses[0].vertices.map(|index| self.positions[index as usize]);
            // Where more than two faces meet, two bodies touch along a line.
            let is_sharp = match uses {
                [a, b] => {
                    let [left, right] = if a.rising { [a, b] } else { [b, a] };
                    (0..2).all(|end| {
                        let [left, right] =
                            [left, right].map(|side| self.normals[side.vertices[end] as usize]);
                        left.dot(right) < SHARP_COSINE
                            && left.cross(right).dot(ends[1] - ends[0]) < 0.0
                    })
                }
                _ => true,
            };
            (is_sharp && ends[0].distance(ends[1]) > shortest).then_some(Hollow {
                ends,
                radius: 0.0,
                area: 0.0,
            })
        });
        edges.collect()
    }
}
