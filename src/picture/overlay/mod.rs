//! What is laid over the machine: checked places and their labels, force arrows, the step and
//! cycle time, messages, a legend and a scale.

mod arrows;
mod callouts;
mod clearance;
mod field;
mod free_body;
mod labels;
mod legend;
mod messages;
mod status;

use epaint::text::FontsView;
use epaint::{Pos2, Rect, Shape};

#[cfg(feature = "viewer")]
pub use clearance::standing_clearance;

use super::field::FieldLayer;
use super::palette::Theme;
use super::pen::Pen;
use super::{Camera, Look};
use crate::checks::Reading;
use crate::geometry::{Bounds, Vec3};
use crate::model::{Id, PartId};
use crate::sim::{Headline, Simulation};

/// Between cards, and from a card to the picture's edge, in points.
const GAP: f32 = 10.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Options {
    /// Markers on the checked places, and their legend.
    pub places: bool,
    pub labels: bool,
    pub arrows: bool,
    /// The step, the cycle time, active faults, the least clearance and the accuracy.
    pub status: bool,
    /// Collisions, and what else has just gone wrong.
    pub messages: bool,
    /// Show each place's worst reading so far instead of the present one.
    pub worst: bool,
    /// The simulated time from which messages count theirs.
    pub clock_start: f64,
    /// The part whose free-body diagram takes the place of the other arrows and the labels.
    pub free_body: Option<PartId>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            places: true,
            labels: true,
            arrows: true,
            status: true,
            messages: true,
            worst: false,
            clock_start: 0.0,
            free_body: None,
        }
    }
}

/// One picture of one moment.
#[derive(Clone, Copy)]
pub struct Shot<'a> {
    pub simulation: &'a Simulation,
    pub camera: &'a Camera,
    pub look: &'a Look,
    /// Where the camera's picture lies, in points.
    pub rect: Rect,
    pub options: Options,
}

impl Shot<'_> {
    fn project(&self, point: Vec3) -> Option<Pos2> {
        self.camera.project(point, self.rect)
    }

    fn on_screen(&self, point: Vec3) -> Option<Pos2> {
        self.project(point).filter(|&at| self.rect.contains(at))
    }

    fn pixel_size(&self, point: Vec3) -> f64 {
        self.camera.pixel_size(point, self.rect)
    }

    /// The part of the picture that the machine covers.
    fn machine_rect(&self) -> Rect {
        let mut covered = Rect::NOTHING;
        for (id, part) in PartId::each(&self.simulation.machine.model.parts) {
            let Some(shape) = part
                .shape
                .as_ref()
                .filter(|_| !self.look.hide.contains(&id))
            else {
                continue;
            };
            let ((min, max), pose) = (shape.bounds(), self.simulation.world_from_part(id));
            let corners = Bounds { min, max }
                .corners()
                .map(|c| pose.transform_point(c));
            let corners = corners
                .iter()
                .filter_map(|&c| self.project(c + self.look.shift(id)));
            let seen = Rect::from_points(&corners.collect::<Vec<_>>());
            if seen.intersects(self.rect) {
                covered = covered.union(seen.intersect(self.rect));
            }
        }
        if covered.is_finite() {
            covered
        } else {
            self.rect
        }
    }
}

/// Keep one for each picture that is redrawn: it remembers where things stood, so that they keep still.
#[derive(Default)]
pub struct Overlay {
    /// Its scale and peaks take the place of the checked places and the arrows.
    pub fields: Option<std::sync::Arc<FieldLayer>>,
    pub theme: Theme,
    /// Kept clear for what the caller paints.
    pub reserved: Vec<Rect>,
    /// The check that is nearest to failing, with its worst reading of the whole run.
    pub nearest: Option<(usize, Reading)>,
    /// A check that is labelled in any view, because the user has asked about it.
    pub chosen: Option<usize>,
    status: status::Status,
    labels: labels::Labels,
    arrows: arrows::Arrows,
}

impl Overlay {
    pub fn state_verdict(&mut self, verdict: Headline) {
        self.status.verdict = Some(verdict);
    }

    /// The shapes to paint over the machine. In `egui`, `fonts` comes from `Context::fonts_mut`.
    pub fn shapes(&mut self, shot: &Shot, fonts: &mut FontsView) -> Vec<Shape> {
        let mut pen = Pen::new(fonts);
        pen.theme = self.theme;
        let places = super::hot_spots(shot.simulation, shot.look, shot.options.worst);
        let mut taken = self.reserved.clone();
        // Cards that have a fixed place claim it first, but are painted last, over any line.
        self.status.draw(shot, self.nearest, &mut pen, &mut taken);
        if shot.options.messages {
            messages::draw(shot, self.status.card, &mut pen, &mut taken);
        }
        if let Some(layer) = &self.fields {
            field::draw_legend(shot, layer, &mut pen, &mut taken);
            legend::draw(shot, false, &mut pen, &mut taken);
            let cards = std::mem::take(&mut pen.shapes);
            field::draw_peaks(shot, layer, &mut pen, &mut taken);
            return [pen.shapes, cards].concat();
        }
        let has_loads =
            shot.options.places && places.iter().any(|place| place.utilisation.is_some());
        legend::draw(shot, has_loads, &mut pen, &mut taken);
        let cards = std::mem::take(&mut pen.shapes);
        if let Some(part) = shot.options.free_body {
            free_body::draw(shot, part, &mut pen, &mut taken);
            return [pen.shapes, cards].concat();
        }

        if shot.options.status {
            clearance::draw(shot, &mut pen, &mut taken);
        }
        let dimension = std::mem::take(&mut pen.shapes);
        (self.labels).draw(
            shot,
            &places,
            (self.nearest, self.chosen),
            &mut pen,
            &mut taken,
        );
        let labels = std::mem::take(&mut pen.shapes);
        let mut values = Vec::new();
        if shot.options.arrows {
            values = self.arrows.draw(shot, &mut pen, &mut taken);
        }
        [pen.shapes, labels, dimension, values, cards].concat()
    }

    /// The check whose label or marker was under this point in the last frame.
    #[cfg(feature = "viewer")]
    pub fn check_at(&self, point: Pos2) -> Option<usize> {
        let on_card = self
            .status
            .nearest_rect
            .is_some_and(|rect| rect.contains(point));
        (self.nearest.filter(|_| on_card).map(|(check, _)| check))
            .or_else(|| self.labels.check_at(point))
    }
}

/// Whether a new card fits in the picture, clear of the others.
fn is_free(card: Rect, picture: Rect, taken: &[Rect]) -> bool {
    picture.contains_rect(card) && !taken.iter().any(|other| other.expand(2.0).intersects(card))
}
