//! The value of a stress field under the pointer.

use bevy_egui::egui::{Pos2, Rect};

use crate::geometry::{Pose, Vec3};
use crate::picture::{Camera, FieldLayer, HotSpot, Look, hit_facet, is_covered};
use crate::sim::Simulation;

/// In words; `None` where no painted part is seen.
pub fn read(
    layer: &FieldLayer,
    now: &Simulation,
    look: &Look,
    (camera, rect): (&Camera, Rect),
    at: Pos2,
) -> Option<String> {
    let (from, to) = (
        camera.eye,
        camera.eye + camera.ray(at, rect) * 100.0 * camera.eye.distance(camera.target),
    );
    let shown = layer
        .parts
        .iter()
        .filter(|own| !look.hide.contains(&own.part));
    let hits = shown.flat_map(|own| {
        let pose = Pose::from_translation(look.shift(own.part)) * now.world_from_part(own.part);
        let [from, to] = [from, to].map(|point| pose.inverse_transform_point(point));
        own.mesh.triangles.iter().filter_map(move |corners| {
            let (share, weights) = hit_facet(
                corners.map(|corner| own.mesh.positions[corner as usize]),
                from,
                to,
            )?;
            let between = |term: usize| {
                Vec3::from_array(corners.map(|corner| f64::from(own.shades[corner as usize][term])))
                    .dot(weights)
            };
            Some((share, own.part, between(0), between(1)))
        })
    });
    let (share, part, level, hatch) = hits.min_by(|a, b| a.0.total_cmp(&b.0))?;
    let (point, mut others) = (from.lerp(to, share), look.clone());
    others.hide.extend(layer.parts.iter().map(|own| own.part));
    if is_covered(
        &HotSpot::at(part, point),
        camera.eye,
        &now.drawing(),
        &others,
        camera.pixel_size(point, rect),
    ) {
        return None;
    }
    let (name, value) = (
        &now.machine.model.parts[part].label,
        layer.style.quantity.text(level * layer.top),
    );
    Some(match hatch > 0.5 {
        true => format!("{name}: not counted here"),
        false => format!("{name}: {value} here"),
    })
}
