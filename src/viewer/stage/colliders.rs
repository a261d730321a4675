//! Outlines of the convex shapes that crash detection and loose bodies use for each part.

use std::sync::Arc;

use rapier3d_f64::parry::shape::{SharedShape, TypedShape};

use crate::geometry::{Mesh, Vec3};
use crate::model::{Color, Part};

pub const COLOR: Color = [0xb0, 0x1e, 0xb8];
/// Chords in the outline of a circle.
const CHORDS: u32 = 24;

/// A mesh of edges alone, in the part's frame.
pub fn outline(part: &Part) -> Arc<Mesh> {
    let pieces = part.shape.iter().flat_map(|shape| shape.convex_pieces());
    let edges = pieces.flat_map(|(pose, shape)| {
        let (points, pairs) = wireframe(shape);
        let placed = move |index: u32| pose.transform_point(points[index as usize]);
        pairs.into_iter().map(move |pair| pair.map(&placed))
    });
    Arc::new(Mesh {
        edges: edges.collect(),
        ..Mesh::default()
    })
}

fn wireframe(shape: &SharedShape) -> (Vec<Vec3>, Vec<[u32; 2]>) {
    match shape.as_typed_shape() {
        TypedShape::Ball(ball) => ball.to_outline(CHORDS),
        TypedShape::Cuboid(cuboid) => cuboid.to_outline(),
        TypedShape::Cylinder(cylinder) => cylinder.to_outline(CHORDS),
        TypedShape::Triangle(face) => (face.vertices().to_vec(), vec![[0, 1], [1, 2], [2, 0]]),
        TypedShape::ConvexPolyhedron(hull) => {
            let mut used = hull.edges_adj_to_face().to_vec();
            used.sort_unstable();
            used.dedup();
            let pairs = used
                .iter()
                .map(|&edge| hull.edges()[edge as usize].vertices);
            (hull.points().to_vec(), pairs.collect())
        }
        _ => Default::default(),
    }
}
