//! Whether a point of the machine can be seen from the camera.

use super::{Piece, Place, Subject};
use crate::geometry::Vec3;

/// Whether a solid piece stands between the eye and the place, more than `slack` before it. A place
/// is often inside its own part, which therefore hides it only from further than its tint reaches.
pub fn is_covered(place: &Place, eye: Vec3, pieces: &[Piece], slack: f64) -> bool {
    pieces
        .iter()
        .filter(|piece| !piece.is_see_through)
        .any(|piece| {
            let is_own = piece.subject == Subject::Part(place.part);
            let short_by = if is_own {
                slack.max(place.reach)
            } else {
                slack
            };
            let end = place.point + (eye - place.point).normalize_or_zero() * short_by;
            let [from, to] =
                [eye, end].map(|point| piece.world_from_mesh.inverse_transform_point(point));
            let mut crossings = piece
                .mesh
                .facets()
                .filter_map(|facet| crossing(facet, from, to));
            crossings.any(|share| {
                piece
                    .section
                    .is_none_or(|plane| plane.height_of(eye.lerp(end, share)) < 0.0)
            })
        })
}

/// How far along the line from `from` to `to` it passes through the triangle, after Möller and Trumbore.
fn crossing([a, b, c]: [Vec3; 3], from: Vec3, to: Vec3) -> Option<f64> {
    let (along, offset) = (to - from, from - a);
    let normal = along.cross(c - a);
    let scale = normal.dot(b - a).recip();
    let u = normal.dot(offset) * scale;
    if !(0.0..=1.0).contains(&u) {
        return None;
    }
    let other = offset.cross(b - a);
    let (v, share) = (other.dot(along) * scale, other.dot(c - a) * scale);
    (v >= 0.0 && u + v <= 1.0 && (0.0..=1.0).contains(&share)).then_some(share)
}
