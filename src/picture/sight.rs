//! Whether a point of the machine can be seen from the camera.

use super::{HotSpot, Look};
use crate::geometry::Vec3;
use crate::model::{Id, PartId};
use crate::physics::Drawing;

/// Whether a solid part stands between the eye and the place, more than `slack` before it. A place
/// is often inside its own part, which therefore hides it only from further than its tint reaches.
pub fn is_covered(place: &HotSpot, eye: Vec3, drawing: &Drawing, look: &Look, slack: f64) -> bool {
    let parts = PartId::each(&drawing.model.parts);
    let solid = parts.filter(|(id, _)| !look.hide.contains(id) && !look.see_through.contains(id));
    let mut shapes = solid.filter_map(|(id, part)| Some((id, part.shape.as_ref()?)));
    shapes.any(|(id, shape)| {
        let short_by = if id == place.part {
            slack.max(place.reach)
        } else {
            slack
        };
        let end = place.point + (eye - place.point).normalize_or_zero() * short_by;
        let pose = drawing.frame(Some(id));
        let [from, to] =
            [eye, end].map(|point| pose.inverse_transform_point(point - look.shift(id)));
        let mut crossings = shape
            .mesh()
            .facets()
            .filter_map(|facet| hit_facet(facet, from, to));
        meets_box(shape.bounds(), from, to)
            && crossings.any(|(share, _)| !look.cuts_away(id, eye.lerp(end, share), 0.0))
    })
}

fn meets_box((min, max): (Vec3, Vec3), from: Vec3, to: Vec3) -> bool {
    let [a, b] = [min, max].map(|corner| (corner - from) / (to - from));
    a.min(b).max_element().max(0.0) <= a.max(b).min_element().min(1.0)
}

/// How far along the line from `from` to `to` it passes through the triangle, after Möller and Trumbore.
/// With it comes the weight of each corner at that point.
pub fn hit_facet([a, b, c]: [Vec3; 3], from: Vec3, to: Vec3) -> Option<(f64, Vec3)> {
    let (along, offset) = (to - from, from - a);
    let normal = along.cross(c - a);
    let scale = normal.dot(b - a).recip();
    let u = normal.dot(offset) * scale;
    if !(0.0..=1.0).contains(&u) {
        return None;
    }
    let other = offset.cross(b - a);
    let (v, share) = (other.dot(along) * scale, other.dot(c - a) * scale);
    (v >= 0.0 && u + v <= 1.0 && (0.0..=1.0).contains(&share))
        .then_some((share, Vec3::new(1.0 - u - v, u, v)))
}
