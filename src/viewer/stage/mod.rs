//! The 3D view, as a widget. Bevy draws the machine into an image, and `egui` shows that image
//! with the overlay on top.

mod colliders;
mod gizmo;
mod material;
mod meshes;
mod pick;
mod place;
mod target;
mod viewpoint;

use std::collections::HashMap;
use std::sync::Arc;

use bevy::asset::AssetEventSystems;
use bevy::camera::CameraUpdateSystems;
use bevy::camera::visibility::VisibilitySystems;
use bevy::prelude::*;
use bevy_egui::EguiPostUpdateSet;
use bevy_egui::egui::emath::GuiRounding;
use bevy_egui::egui::{self, Color32, Pos2, Response, Sense, Ui, WidgetInfo, WidgetType};

pub use pick::Hit;
pub use place::Place;
pub use viewpoint::{Viewpoint, part_bounds, same_part};

use super::theme;
use crate::checks::Reading;
use crate::geometry::{self, Pose};
use crate::model::presentation::View;
use crate::model::{PartId, Values};
use crate::picture::overlay::{Options, Overlay, Shot};
use crate::picture::palette::{ACCENT, PAPER, paint};
use crate::picture::{self, HotSpot, Look, Piece, Subject};
use crate::sim::{Machine, Simulation};

/// A change of fewer metres or radians than this is not worth a new picture.
const STILL: f32 = 1e-7;

pub struct StagePlugin;

impl Plugin for StagePlugin {
    fn build(&self, app: &mut App) {
        // The machine and its overlay must show the same moment, so `egui` runs first.
        let follow_egui = (meshes::show_pieces, target::aim_camera)
            .chain()
            .after(EguiPostUpdateSet::EndPass)
            .before(CameraUpdateSystems)
            .before(TransformSystems::Propagate)
            .before(VisibilitySystems::VisibilityPropagate)
            .before(AssetEventSystems);
        app.init_resource::<Stage>()
            .add_plugins(material::PartMaterialPlugin)
            .add_systems(Startup, target::add_camera)
            .add_systems(PostUpdate, follow_egui);
    }
}

#[derive(Resource, Default)]
pub struct Stage {
    /// Which overlays are painted.
    pub options: Options,
    /// Drawn in the accent colour.
    pub selected: Option<PartId>,
    pub shows_colliders: bool,
    /// Of the selected part.
    pub shows_free_body: bool,
    pub shows_gizmo: bool,
    /// The check that is nearest to failing, with its worst reading, and one that the user has chosen.
    pub nearest: Option<(usize, Reading)>,
    pub chosen: Option<usize>,
    pub fields: Option<Arc<picture::FieldLayer>>,
    /// The overlay is then faint, and no load colours a part.
    pub is_outdated: bool,
    /// The point of the machine on which the present drag began.
    pivot: Option<geometry::Vec3>,
    /// Half the depth that an orthographic camera must span, in metres.
    orthographic_depth: Option<f64>,
    seen: Option<Seen>,
    texture: egui::TextureId,
    /// What Bevy is to draw in this frame.
    scenery: Option<Scenery>,
    camera: Option<picture::Camera>,
    size: egui::Vec2,
    pixels: UVec2,
    has_changed: bool,
}

/// What belongs to one load of a machine.
struct Seen {
    machine: Arc<Machine>,
    viewpoint: Viewpoint,
    overlay: Overlay,
    colliders: HashMap<PartId, Arc<geometry::Mesh>>,
    values: Values,
}

struct Scenery {
    pieces: Vec<Piece>,
    /// In order of rising load, so that the worst is painted last.
    places: Vec<HotSpot>,
    /// For each piece: of two cut faces that overlap, that with the higher number shows.
    precedence: Vec<u32>,
    pixels_per_point: f32,
}

impl Stage {
    /// Fills the rest of `ui` with the machine at this moment. Call it at most once a frame.
    pub fn show(&mut self, ui: &mut Ui, now: &Simulation) -> Response {
        let pixels_per_point = ui.pixels_per_point();
        let rect = ui
            .available_rect_before_wrap()
            .round_to_pixels(pixels_per_point);
        let response = ui.allocate_rect(rect, Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(WidgetType::Image, true, "3D view"));
        if rect.size().min_elem() < 1.0 {
            return response;
        }
        self.navigate(&response, now);
        self.size = rect.size();
        let (options, selected) = (self.overlay_options(), self.selected);
        let viewpoint = self.viewpoint(&now.machine);
        let look = viewpoint.marked_look(now, &options, selected);
        let camera = viewpoint.camera(now, rect.aspect_ratio().into());
        self.orthographic_depth =
            (viewpoint.is_orthographic).then(|| depth_of(now, &look, &camera));
        let size = (rect.size() * pixels_per_point).round();
        (self.camera, self.pixels) = (Some(camera), UVec2::new(size.x as u32, size.y as u32));
        self.scenery = Some(self.scenery(now, &look, pixels_per_point));

        let whole = egui::Rect::from_min_max(Pos2::ZERO, egui::pos2(1.0, 1.0));
        (ui.painter_at(rect)).image(self.texture, rect, whole, Color32::WHITE);
        self.paint_overlay(
            ui,
            &Shot {
                simulation: now,
                camera: &camera,
                look: &look,
                rect,
                options,
            },
        );
        response
    }

    fn navigate(&mut self, response: &Response, now: &Simulation) {
        let (pressed_at, is_shifted) =
            (response.ctx).input(|input| (input.pointer.press_origin(), input.modifiers.shift));
        if response.drag_started_by(egui::PointerButton::Primary) && !is_shifted {
            let hit = pressed_at.and_then(|at| self.pick(now, response.rect, at));
            self.pivot = hit.map(|hit| hit.in_world);
        }
        self.pivot = self.pivot.filter(|_| response.dragged());
        let pivot = self.pivot;
        self.viewpoint(&now.machine).navigate(response, now, pivot);
    }

    fn paint_overlay(&mut self, ui: &Ui, shot: &Shot) {
        let (now, mut painter) = (shot.simulation, ui.painter_at(shot.rect));
        if self.is_outdated {
            painter.multiply_opacity(theme::OUTDATED);
        }
        let gizmo = self.shows_gizmo.then(|| gizmo::rect(shot.rect));
        let (nearest, chosen, fields) = (self.nearest, self.chosen, self.fields.clone());
        let pivot = self.pivot.and_then(|pivot| self.project(pivot, shot.rect));
        let seen = self.seen(&now.machine);
        seen.values.clone_from(&now.values);
        let overlay = &mut seen.overlay;
        (overlay.theme, overlay.reserved) = (theme::current(), Vec::from_iter(gizmo));
        (overlay.nearest, overlay.chosen, overlay.fields) = (nearest, chosen, fields);
        painter.extend(ui.ctx().fonts_mut(|fonts| overlay.shapes(shot, fonts)));
        if let Some(at) = pivot {
            painter.circle(at, 4.0, paint(ACCENT), (1.5, paint(PAPER)));
        }
        if let Some(rect) = gizmo {
            gizmo::show(ui, rect, shot.camera, &mut seen.viewpoint);
        }
    }

    pub fn overlay_options(&self) -> Options {
        Options {
            free_body: self.selected.filter(|_| self.shows_free_body),
            ..self.options
        }
    }

    /// In points, as last shown.
    pub fn size(&self) -> egui::Vec2 {
        self.size.max(egui::Vec2::splat(1.0))
    }

    /// Fills the picture with one part, or with all that is shown.
    pub fn fit(&mut self, now: &Simulation, part: Option<PartId>) {
        let aspect = self.size().x / self.size().y;
        let hidden = &mut self.viewpoint(&now.machine).view.hide;
        hidden.retain(|&id| Some(id) != part);
        let mut pieces = self.pieces(now);
        pieces.retain(|piece| part.is_none_or(|part| piece.subject == Subject::Part(part)));
        (self.viewpoint(&now.machine)).fit(now, &pieces, aspect.into());
    }

    /// Where the camera stands, and what is cut and hidden. A new scene starts at its first view.
    pub fn viewpoint(&mut self, machine: &Arc<Machine>) -> &mut Viewpoint {
        &mut self.seen(machine).viewpoint
    }

    pub fn set_view(&mut self, machine: &Arc<Machine>, view: &View) {
        let viewpoint = self.viewpoint(machine);
        *viewpoint = Viewpoint {
            is_orthographic: viewpoint.is_orthographic,
            ..Viewpoint::of(view)
        };
    }

    /// The piece under a point of the stage, which `rect` held in this frame.
    pub fn pick(&mut self, now: &Simulation, rect: egui::Rect, at: Pos2) -> Option<Hit> {
        pick::pick(&self.pieces(now), &self.camera?, rect, at)
    }

    /// The check whose label or marker is at this point.
    pub fn check_at(&self, at: Pos2) -> Option<usize> {
        self.seen.as_ref()?.overlay.check_at(at)
    }

    /// Where a point of the world appears.
    pub fn project(&self, point: geometry::Vec3, rect: egui::Rect) -> Option<Pos2> {
        self.camera?.project(point, rect)
    }

    /// That of the picture last shown.
    pub fn camera(&self) -> Option<picture::Camera> {
        self.camera
    }

    /// Every named signal at the moment last shown.
    pub fn signals(&self) -> impl Iterator<Item = (&str, f64)> {
        self.seen.iter().flat_map(|seen| {
            let named = seen.machine.model.signals.named().iter();
            named.map(|signal| (signal.name.as_str(), seen.values[signal.slot]))
        })
    }

    /// The parts and figures on show, where the exploded view puts them.
    pub fn pieces(&mut self, now: &Simulation) -> Vec<Piece> {
        picture::pieces(now, &self.viewpoint(&now.machine).look(now))
    }

    fn scenery(&mut self, now: &Simulation, look: &Look, pixels_per_point: f32) -> Scenery {
        let (mut pieces, mut outlines) = (picture::pieces(now, look), Vec::new());
        self.fields
            .iter()
            .for_each(|layer| layer.paint(&mut pieces));
        for piece in &mut pieces {
            let Subject::Part(id) = piece.subject else {
                continue;
            };
            if self.shows_colliders {
                let known = self.seen(&now.machine).colliders.entry(id);
                let outline = || colliders::outline(&now.machine.model.parts[id]);
                outlines.push(Piece {
                    mesh: known.or_insert_with(outline).clone(),
                    color: colliders::COLOR,
                    is_see_through: false,
                    shades: None,
                    ..*piece
                });
                // Colliders lie just inside the surface.
                piece.is_see_through = true;
            }
        }
        pieces.append(&mut outlines);
        let mut places = picture::hot_spots(now, look, self.options.worst);
        places.retain(|_| self.options.places && !self.is_outdated && self.fields.is_none());
        places.sort_by(|a, b| {
            a.utilisation
                .unwrap_or(0.0)
                .total_cmp(&b.utilisation.unwrap_or(0.0))
        });
        Scenery {
            precedence: precedence(now, &pieces),
            pieces,
            places,
            pixels_per_point,
        }
    }

    fn seen(&mut self, machine: &Arc<Machine>) -> &mut Seen {
        let old = self
            .seen
            .take_if(|seen| !Arc::ptr_eq(&seen.machine, machine));
        self.seen.get_or_insert_with(|| {
            let old = old.filter(|old| is_same_scene(&old.machine, machine));
            let selected = old.as_ref().zip(self.selected);
            self.selected =
                selected.and_then(|(old, id)| same_part(&old.machine.model, id, &machine.model));
            let carried = old.map(|mut old| {
                old.viewpoint.carry_over(&old.machine, machine);
                old.viewpoint
            });
            Seen {
                viewpoint: carried.unwrap_or_else(|| Viewpoint::of(&machine.presentation.views[0])),
                machine: machine.clone(),
                overlay: Overlay::default(),
                colliders: HashMap::new(),
                values: machine.model.signals.initial(),
            }
        })
    }
}

/// A user's scene may have the name of a shipped one.
pub fn is_same_scene(a: &Machine, b: &Machine) -> bool {
    a.scene.name == b.scene.name
        && std::mem::discriminant(&a.origin) == std::mem::discriminant(&b.origin)
}

/// Where cut parts overlap, as a pin and its seat may, the smaller shows. So it is in `render`.
fn precedence(now: &Simulation, pieces: &[Piece]) -> Vec<u32> {
    let parts = &now.machine.model.parts;
    let size = |piece: &Piece| match piece.subject {
        Subject::Part(id) => (parts[id].shape.as_ref())
            .map_or(0.0, |shape| shape.bounds().0.distance(shape.bounds().1)),
        Subject::Figure { .. } => 0.0,
    };
    let mut order = Vec::from_iter(pieces.iter().map(size).enumerate());
    order.sort_by(|(_, a), (_, b)| b.total_cmp(a));
    let mut ranks = vec![0; pieces.len()];
    for (rank, (index, _)) in (0..).zip(order) {
        ranks[index] = rank;
    }
    ranks
}

/// How far the machine reaches before and behind the target, rounded up so that it seldom changes.
fn depth_of(now: &Simulation, look: &Look, camera: &picture::Camera) -> f64 {
    let (parts, forward) = (now.machine.model.part_ids(), camera.axes()[2]);
    let corners =
        parts.flat_map(|id| (part_bounds(now, id).corners()).map(|corner| corner + look.shift(id)));
    let reach = corners.map(|corner| forward.dot(corner - camera.target).abs());
    (1.2 * reach.fold(1e-3, f64::max)).log2().ceil().exp2()
}

fn single(vector: geometry::Vec3) -> Vec3 {
    Vec3::from(vector.to_array().map(|term| term as f32))
}

fn transform(pose: &Pose) -> Transform {
    let rotation = Quat::from_array(pose.rotation.to_array().map(|term| term as f32));
    Transform::from_translation(single(pose.translation)).with_rotation(rotation)
}
