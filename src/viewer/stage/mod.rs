//! The 3D view, as a widget. Bevy draws the machine into an image, and `egui` shows that image
//! with the overlay on top.

mod colliders;
mod material;
mod meshes;
mod pick;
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
pub use viewpoint::{Viewpoint, part_bounds, same_part};

use crate::geometry::{self, Pose};
use crate::model::presentation::View;
use crate::model::{PartId, Values};
use crate::picture::overlay::{Options, Overlay, Shot};
use crate::picture::palette::{ACCENT, mix};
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
    seen: Option<Seen>,
    texture: egui::TextureId,
    /// What Bevy is to draw in this frame.
    scenery: Option<Scenery>,
    camera: Option<picture::Camera>,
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
    places: Vec<HotSpot>,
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
        let viewpoint = self.viewpoint(&now.machine);
        viewpoint.navigate(&response, now);
        let (camera, look) = (
            viewpoint.camera(now, rect.aspect_ratio().into()),
            viewpoint.look(now),
        );
        let size = (rect.size() * pixels_per_point).round();
        (self.camera, self.pixels) = (Some(camera), UVec2::new(size.x as u32, size.y as u32));
        self.scenery = Some(self.scenery(now, &look, pixels_per_point));

        let (painter, mut options) = (ui.painter_at(rect), self.options);
        options.free_body = self.selected.filter(|_| self.shows_free_body);
        let whole = egui::Rect::from_min_max(Pos2::ZERO, egui::pos2(1.0, 1.0));
        painter.image(self.texture, rect, whole, Color32::WHITE);
        let shot = Shot {
            simulation: now,
            camera: &camera,
            look: &look,
            rect,
            options,
        };
        let seen = self.seen(&now.machine);
        seen.values.clone_from(&now.values);
        let shapes = ui.fonts_mut(|fonts| seen.overlay.shapes(&shot, fonts));
        painter.extend(shapes);
        response
    }

    /// Where the camera stands, and what is cut and hidden. A new scene starts at its first view.
    pub fn viewpoint(&mut self, machine: &Arc<Machine>) -> &mut Viewpoint {
        &mut self.seen(machine).viewpoint
    }

    pub fn set_view(&mut self, machine: &Arc<Machine>, view: &View) {
        *self.viewpoint(machine) = Viewpoint::of(view);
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
        let viewpoint = self.viewpoint(&now.machine);
        let mut pieces = picture::pieces(now, &viewpoint.look(now));
        for piece in &mut pieces {
            if matches!(piece.subject, Subject::Figure { .. }) {
                let place = &mut piece.world_from_mesh.translation;
                *place += viewpoint.shift(now, *place);
            }
        }
        pieces
    }

    fn scenery(&mut self, now: &Simulation, look: &Look, pixels_per_point: f32) -> Scenery {
        let (mut pieces, mut outlines) = (self.pieces(now), Vec::new());
        for piece in &mut pieces {
            let Subject::Part(id) = piece.subject else {
                continue;
            };
            if self.selected == Some(id) {
                piece.color = mix(piece.color, ACCENT, 0.55);
            }
            if self.shows_colliders {
                let known = self.seen(&now.machine).colliders.entry(id);
                let outline = || colliders::outline(&now.machine.model.parts[id]);
                outlines.push(Piece {
                    mesh: known.or_insert_with(outline).clone(),
                    color: colliders::COLOR,
                    is_see_through: false,
                    ..*piece
                });
                // Colliders lie just inside the surface.
                piece.is_see_through = true;
            }
        }
        pieces.append(&mut outlines);
        let mut places = picture::hot_spots(now, look, self.options.worst);
        places.retain(|_| self.options.places);
        places.sort_by(|a, b| {
            a.utilisation
                .unwrap_or(0.0)
                .total_cmp(&b.utilisation.unwrap_or(0.0))
        });
        Scenery {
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
            let old = old.filter(|old| old.machine.scene.name == machine.scene.name);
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

fn single(vector: geometry::Vec3) -> Vec3 {
    Vec3::from(vector.to_array().map(|term| term as f32))
}

fn transform(pose: &Pose) -> Transform {
    let rotation = Quat::from_array(pose.rotation.to_array().map(|term| term as f32));
    Transform::from_translation(single(pose.translation)).with_rotation(rotation)
}
