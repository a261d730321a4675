//! A scene's view as the user has turned, moved, cut and exploded it.

use std::f64::consts::FRAC_PI_2;

use bevy_egui::egui::{self, PointerButton, Response};

use crate::geometry::{Bounds, Rotation, Vec2, Vec3};
use crate::model::presentation::{Plane, View};
use crate::model::{Model, PartId};
use crate::picture::overlay::{Options, standing_clearance};
use crate::picture::palette::{ACCENT, NEAR_MISS};
use crate::picture::{Camera, Explosion, Look, Piece};
use crate::sim::{Machine, Simulation};

/// Radians for each point that the mouse is dragged.
const TURN_RATE: f64 = 0.007;
/// Each point of scrolling changes the size by this power of e.
const ZOOM_RATE: f64 = 0.003;
/// The least and the greatest size of a view, in metres.
const SIZES: [f64; 2] = [2e-4, 1e3];
/// The field of view of an orthographic camera, in radians.
pub const PARALLEL: f64 = 1e-7;
/// Room round what is fitted into the picture.
const MARGIN: f64 = 1.08;

#[derive(Clone)]
pub struct Viewpoint {
    pub view: View,
    /// The view's target has been moved by this, in the world.
    pub pan: Vec3,
    /// The section has been moved this far into the machine.
    pub depth: f64,
    /// Each part is moved this many times its distance from the view's target.
    pub explosion: f64,
    pub is_orthographic: bool,
    /// The direction that turning keeps upright. The view's own `up` tilts as the camera rises.
    pub upright: Vec3,
}

impl Viewpoint {
    pub fn of(view: &View) -> Self {
        Self {
            view: view.clone(),
            pan: Vec3::ZERO,
            depth: 0.0,
            explosion: 0.0,
            is_orthographic: false,
            // A view from above has another `up` only because it must.
            upright: if view.from.z.abs() > 0.999 {
                Vec3::Z
            } else {
                view.up
            },
        }
    }

    /// Keeps the camera across a reload, in which parts and checks may have been renumbered.
    pub fn carry_over(&mut self, old: &Machine, new: &Machine) {
        let renumbered = |id: PartId| same_part(&old.model, id, &new.model);
        let view = &mut self.view;
        view.follow = view.follow.and_then(renumbered);
        for parts in [&mut view.uncut, &mut view.hide, &mut view.see_through] {
            *parts = parts.iter().copied().filter_map(renumbered).collect();
        }
        let namesake = new.presentation.view(Some(&view.name)).ok();
        view.labels = namesake.and_then(|namesake| namesake.labels.clone());
    }

    pub fn camera(&self, now: &Simulation, aspect: f64) -> Camera {
        let camera = Camera::of(&self.view, &now.drawing(), aspect);
        // It backs away as the parts spread, so that they stay in the picture.
        let retreat = self.explosion * (camera.eye - camera.target);
        let camera = Camera {
            eye: camera.eye + self.pan + retreat,
            target: camera.target + self.pan,
            ..camera
        };
        match self.is_orthographic {
            true => camera.with_field_of_view(PARALLEL),
            false => camera,
        }
    }

    pub fn look(&self, now: &Simulation) -> Look {
        let mut look = Look::of(&self.view, &now.drawing());
        if let Some(plane) = &mut look.section {
            plane.point -= plane.normal * self.depth;
        }
        if self.explosion > 0.0 {
            look.explosion = Some(Explosion {
                centre: (now.drawing().frame(self.view.follow)).transform_point(self.view.target),
                spread: self.explosion,
            });
            let parts = now.machine.model.part_ids();
            look.shifts = parts
                .map(|id| look.shift_at(part_bounds(now, id).centre()))
                .collect();
        }
        look
    }

    /// With the two parts marked that have come nearest, and the selected one.
    pub fn marked_look(
        &self,
        now: &Simulation,
        options: &Options,
        selected: Option<PartId>,
    ) -> Look {
        let mut look = self.look(now);
        let has_dimension = options.status && options.free_body.is_none();
        let near = has_dimension
            .then(|| standing_clearance(now, &look))
            .flatten();
        look.marked = Vec::from_iter(
            near.into_iter()
                .flatten()
                .map(|(part, _)| (part, NEAR_MISS)),
        );
        look.marked.extend(selected.map(|part| (part, ACCENT)));
        look
    }

    /// Cuts away the side that `normal` points to.
    pub fn cut(&mut self, normal: Vec3) {
        let point = self
            .view
            .section
            .map_or(self.view.target, |plane| plane.point);
        (self.view.section, self.depth) = (Some(Plane { point, normal }), 0.0);
    }

    /// Moves the camera to a point of the world, keeping its direction.
    pub fn look_at(&mut self, now: &Simulation, point: Vec3) {
        self.pan += point - self.camera(now, 1.0).target;
    }

    /// Looks at the target from this direction, with the machine upright.
    pub fn look_from(&mut self, from: Vec3) {
        self.view.from = from.normalize();
        let height = self.view.from.dot(self.upright);
        // From straight above or below, as a drawing's top and bottom views stand to its front view.
        let level = if self.upright.y.abs() > 0.7 {
            Vec3::NEG_Z
        } else {
            Vec3::Y
        };
        self.view.up = if height.abs() > 0.9999 {
            level * height.signum()
        } else {
            self.upright
        };
    }

    /// This much of the world then fits the picture, at the target.
    pub fn set_size(&mut self, size: Vec2) {
        self.view.size =
            (size / (1.0 + self.explosion)).clamp(Vec2::splat(SIZES[0]), Vec2::splat(SIZES[1]));
    }

    /// Fills a picture of this width over height with some pieces, less what is cut away of them.
    pub fn fit(&mut self, now: &Simulation, pieces: &[Piece], aspect: f64) {
        let camera = self.camera(now, aspect);
        let axes = camera.axes();
        let points = pieces.iter().flat_map(|piece| {
            piece.mesh.positions.iter().map(move |&point| {
                let point = piece.world_from_mesh.transform_point(point);
                let kept = (piece.section).map_or(point, |plane| {
                    point - plane.normal * plane.height_of(point).max(0.0)
                });
                Vec3::from_array(axes.map(|axis| axis.dot(kept)))
            })
        });
        let points = Vec::from_iter(points);
        if points.is_empty() {
            return;
        }
        let centre = Bounds::around(points.iter().copied()).centre();
        self.look_at(
            now,
            axes[0] * centre.x + axes[1] * centre.y + axes[2] * centre.z,
        );
        // What is nearer than the target looks larger.
        let spread = (camera.field_of_view / 2.0).tan() * Vec2::new(aspect, 1.0);
        let offsets = points.iter().map(|&point| point - centre);
        let reach = offsets.map(|offset| MARGIN * offset.truncate().abs() - offset.z * spread);
        self.set_size(2.0 * reach.fold(Vec2::ZERO, Vec2::max));
    }

    /// Dragging turns the view about `pivot`, or with Shift or another button moves it; scrolling zooms.
    pub fn navigate(&mut self, response: &Response, now: &Simulation, pivot: Option<Vec3>) {
        let camera = self.camera(now, response.rect.aspect_ratio().into());
        let [right, up, _] = camera.axes();
        let metres = camera.pixel_size(camera.target, response.rect);
        let in_world = |v: egui::Vec2| metres * (right * f64::from(v.x) - up * f64::from(v.y));
        let (is_shifted, zoom) = response.ctx.input(|input| {
            let scrolled = (ZOOM_RATE * f64::from(input.smooth_scroll_delta.y)).exp();
            (
                input.modifiers.shift,
                scrolled * f64::from(input.zoom_delta()),
            )
        });
        let drag = response.drag_delta();
        if response.dragged_by(PointerButton::Primary) && !is_shifted {
            if drag != egui::Vec2::ZERO {
                let turn = self.turn(
                    [right, up],
                    [drag.x, drag.y].map(|way| TURN_RATE * f64::from(way)),
                );
                let arm = pivot.map_or(Vec3::ZERO, |pivot| camera.target - pivot);
                self.pan += turn * arm - arm;
            }
        } else {
            self.pan -= in_world(drag);
        }
        if let Some(pointer) = response.hover_pos().filter(|_| zoom != 1.0) {
            let size = self.view.size.max_element();
            let factor = (size / zoom).clamp(SIZES[0], SIZES[1]) / size;
            self.view.size *= factor;
            // What is under the pointer stays there.
            self.pan += (1.0 - factor) * in_world(pointer - response.rect.center());
        }
    }

    /// Returns how the camera has turned. It rises no further than straight above.
    fn turn(&mut self, [right, up]: [Vec3; 2], [sideways, upwards]: [f64; 2]) -> Rotation {
        let elevation = self.view.from.dot(self.upright).clamp(-1.0, 1.0).asin();
        let rise = (elevation + upwards).clamp(-FRAC_PI_2, FRAC_PI_2) - elevation;
        let turn = Rotation::from_axis_angle(self.upright, -sideways)
            * Rotation::from_axis_angle(right, -rise);
        (self.view.from, self.view.up) =
            ((turn * self.view.from).normalize(), (turn * up).normalize());
        turn
    }
}

/// The part of `new` that has the name of this part of `old`.
pub fn same_part(old: &Model, id: PartId, new: &Model) -> Option<PartId> {
    new.part_ids()
        .find(|&other| new.parts[other].name == old.parts[id].name)
}

/// A box of the world that holds a part; for one with no shape, its origin.
pub fn part_bounds(now: &Simulation, id: PartId) -> Bounds {
    let shape = now.machine.model.parts[id].shape.as_ref();
    let (min, max) = shape.map_or((Vec3::ZERO, Vec3::ZERO), |shape| shape.bounds());
    let (corners, pose) = (Bounds { min, max }.corners(), now.world_from_part(id));
    Bounds::around(corners.map(|corner| pose.transform_point(corner)))
}
