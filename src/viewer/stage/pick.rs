//! Finds what is under the pointer, by casting a ray at the pieces on show.

use bevy::math::{Quat, Vec3 as Single};
use bevy_egui::egui::{Pos2, Rect};
use bevy_rapier3d::geometry::Collider;
use bevy_rapier3d::parry::shape::FeatureId;

use super::single;
use crate::geometry::Vec3;
use crate::picture::{Camera, Piece, Subject};

/// A point of a piece is moved to a corner that lies within this many points of it on the screen.
const SNAP: f64 = 7.0;

#[derive(Clone, Copy)]
pub struct Hit {
    pub subject: Subject,
    /// In the piece's own frame, at a corner if one is near.
    pub point: Vec3,
    /// Just under the pointer.
    pub in_world: Vec3,
}

/// See-through pieces count only where nothing solid lies behind them.
pub fn pick(pieces: &[Piece], camera: &Camera, rect: Rect, at: Pos2) -> Option<Hit> {
    let direction = camera.ray(at, rect);
    let start = camera.eye + direction * camera.near();
    let hits = pieces
        .iter()
        .filter_map(|piece| Some((piece, distance_to(piece, start, direction)?)));
    let (piece, distance) = hits.min_by(|(a, near), (b, far)| {
        (a.is_see_through.cmp(&b.is_see_through)).then(near.total_cmp(far))
    })?;
    let point = start + direction * distance;
    let reach = SNAP * camera.pixel_size(point, rect);
    Some(Hit {
        subject: piece.subject,
        in_world: point,
        point: snapped(
            piece,
            piece.world_from_mesh.inverse_transform_point(point),
            reach,
        ),
    })
}

/// How far along a ray the piece is first seen, which may be at its cut face.
fn distance_to(piece: &Piece, start: Vec3, direction: Vec3) -> Option<f64> {
    // The stretch of the ray that the section leaves.
    let (mut from, mut to) = (0.0, f64::INFINITY);
    if let Some(plane) = piece.section {
        let (height, climb) = (plane.height_of(start), plane.normal.dot(direction));
        match (height > 0.0, climb < 0.0) {
            (true, true) => from = -height / climb,
            (true, false) => return None,
            (false, false) => to = (height / climb).abs(),
            (false, true) => {}
        }
    }
    let (mesh, pose) = (&piece.mesh, &piece.world_from_mesh);
    let origin = pose.inverse_transform_point(start + direction * from);
    let (heading, bounds) = (pose.rotation.inverse() * direction, mesh.bounds());
    if (bounds.centre() - origin).cross(heading).length() > bounds.size().length() / 2.0 {
        return None;
    }
    // The ray is cast in single precision, so it starts near the piece, however far the eye is.
    let skipped = ((bounds.centre() - origin).dot(heading) - bounds.size().length()).max(0.0);
    let (origin, from) = (origin + heading * skipped, from + skipped);
    if from > to {
        return None;
    }
    let corners = mesh.positions.iter().copied().map(single).collect();
    let collider = Collider::trimesh(corners, mesh.triangles.clone()).ok()?;
    let (origin, heading, reach) = (single(origin), single(heading), (to - from).min(1e9) as f32);
    let hit = collider.cast_ray_and_get_normal(
        Single::ZERO,
        Quat::IDENTITY,
        origin,
        heading,
        reach,
        false,
    )?;
    // A ray that first meets the back of a face began inside, so on the cut face.
    let began_inside =
        matches!(hit.feature, FeatureId::Face(id) if id as usize >= mesh.triangles.len());
    Some(
        from + if began_inside && from > 0.0 {
            0.0
        } else {
            hit.time_of_impact.into()
        },
    )
}

fn snapped(piece: &Piece, point: Vec3, reach: f64) -> Vec3 {
    let is_kept = |corner: &Vec3| {
        let corner = piece.world_from_mesh.transform_point(*corner);
        piece
            .section
            .is_none_or(|plane| plane.height_of(corner) < 1e-9)
    };
    let nearest = |edges: &[[Vec3; 2]]| {
        let corners = edges.iter().flatten().copied();
        let near = corners
            .filter(|corner| corner.distance(point) < reach)
            .filter(is_kept);
        near.min_by(|a, b| a.distance(point).total_cmp(&b.distance(point)))
    };
    let on_cut = piece.cap().and_then(|cap| nearest(&cap.edges));
    on_cut
        .or_else(|| nearest(&piece.mesh.edges))
        .unwrap_or(point)
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use bevy_egui::egui::{pos2, vec2};

    use super::*;
    use crate::model::presentation::Plane;
    use crate::model::{Id, PartId};
    use crate::picture::{Look, pieces};
    use crate::scene::Origin;
    use crate::sim::{Machine, Plan, Simulation};

    /// Clicks, from far along -Y, at this many millimetres right of the middle of two rollers, one behind the other.
    fn click(section: Option<Plane>, right: f64) -> Option<(Subject, Vec3)> {
        let scene = r#"Scene(format: 1, items: [
            Part(name: "near", shape: Cylinder(unit: "mm", radius: 20, span: (-30, 30))),
            Part(name: "far", at: mm(0, 50, 0), shape: Cylinder(unit: "mm", radius: 40, span: (-30, 30))),
        ])"#;
        let machine = Arc::new(Machine::load(&Origin::text("pair", scene), &[]).unwrap());
        let now = Simulation::new(machine, &Plan::default()).unwrap();
        let camera = Camera {
            eye: Vec3::NEG_Y,
            target: Vec3::ZERO,
            up: Vec3::Z,
            field_of_view: 0.1,
        };
        let camera = camera.with_field_of_view(super::super::viewpoint::PARALLEL);
        let rect = Rect::from_min_size(pos2(0.0, 0.0), vec2(900.0, 600.0));
        let at = camera.project(Vec3::X * right * 1e-3, rect).unwrap();
        let look = Look {
            section,
            ..Look::default()
        };
        pick(&pieces(&now, &look), &camera, rect, at).map(|hit| (hit.subject, hit.point * 1e3))
    }

    #[test]
    fn a_click_finds_the_nearest_surface_or_the_cut_face() {
        let (subject, point) = click(None, 0.1).unwrap();
        assert_eq!(subject, Subject::Part(PartId::new(0)));
        assert!((point.y + 20.0).abs() < 0.1, "{point}");
        assert_eq!(click(None, 30.0).unwrap().0, Subject::Part(PartId::new(1)));
        assert!(click(None, 60.0).is_none());

        let half = Plane {
            point: Vec3::ZERO,
            normal: Vec3::NEG_Y,
        };
        let (subject, point) = click(Some(half), 10.0).unwrap();
        assert_eq!(subject, Subject::Part(PartId::new(0)));
        assert!(point.abs_diff_eq(Vec3::X * 10.0, 1e-3), "{point}");
    }
}
