//! Whole pictures without a GPU: the machine, its overlay and the instrument panel.

use std::sync::Arc;

use epaint::text::FontDefinitions;
use epaint::{Fonts, Pos2, Rect, TextOptions, vec2};

use super::field::{FieldLayer, FieldSource, FieldStyle};
use super::overlay::{Options, Overlay, Shot};
use super::palette::PAPER;
use super::pen::Pen;
use super::{Camera, Image, Look, Panel, hot_spots, pieces, raster};
use crate::error::Result;
use crate::model::presentation::View;
use crate::sim::{Headline, Simulation};

/// Text is one pixel to the point in a picture of this size, and grows with a larger one.
const USUAL_SIZE: [f32; 2] = [1280.0, 720.0];
/// Smaller text cannot be read.
const LEAST_SCALE: f32 = 0.9;
/// In points: the panel's width, and the least that it must leave for the machine.
const PANEL_WIDTH: f32 = 272.0;
const LEAST_MACHINE: [f32; 2] = [600.0, 300.0];

/// Draws one picture, or the frames of one animation in order.
pub struct Renderer<'a> {
    pub options: Options,
    /// Samples along each side of a pixel.
    pub samples: usize,
    /// Pixels per point.
    pub scale: f32,
    view: &'a View,
    size: [usize; 2],
    panel: Option<&'a Panel>,
    pub overlay: Overlay,
    fonts: Fonts,
}

impl<'a> Renderer<'a> {
    /// The panel is left out of a picture that is too small for it.
    pub fn new(view: &'a View, size: [usize; 2], panel: Option<&'a Panel>) -> Self {
        let [width, height] = size.map(|side| side as f32);
        let scale = (width / USUAL_SIZE[0])
            .min(height / USUAL_SIZE[1])
            .max(LEAST_SCALE);
        let has_room =
            width / scale - PANEL_WIDTH >= LEAST_MACHINE[0] && height / scale >= LEAST_MACHINE[1];
        Self {
            options: Options::default(),
            samples: if scale < 1.5 { 3 } else { 2 },
            panel: panel.filter(|_| has_room),
            overlay: Overlay::default(),
            fonts: Fonts::new(TextOptions::default(), FontDefinitions::default()),
            view,
            size,
            scale,
        }
    }

    /// The run's verdict then stands in every picture, whatever moment it shows.
    pub fn state_verdict(&mut self, verdict: Headline) {
        self.overlay.state_verdict(verdict);
    }

    /// With these stress fields painted on their parts.
    pub fn draw_fields(
        &mut self,
        now: &Simulation,
        sources: &[FieldSource],
        style: FieldStyle,
    ) -> Result<Image> {
        let look = Look::of(self.view, &now.drawing());
        let layer = (!sources.is_empty()).then(|| FieldLayer::new(now, &look, sources, style));
        self.overlay.fields = layer.transpose()?.map(Arc::new);
        Ok(self.draw(now))
    }

    pub fn draw(&mut self, simulation: &Simulation) -> Image {
        let (view, drawing) = (self.view, simulation.drawing());
        let camera = |aspect| Camera::of(view, &drawing, aspect);
        self.draw_from(simulation, camera, Look::of(view, &drawing))
    }

    /// With another camera and look than the view's. `camera` is given the machine's width over its height.
    pub fn draw_from(
        &mut self,
        simulation: &Simulation,
        camera: impl FnOnce(f64) -> Camera,
        look: Look,
    ) -> Image {
        let [width, height] = self.size;
        let machine_width = width
            - self
                .panel
                .map_or(0, |_| (PANEL_WIDTH * self.scale) as usize);
        let camera = camera(machine_width as f64 / height as f64);
        let (mut pieces, mut places) = (
            pieces(simulation, &look),
            hot_spots(simulation, &look, self.options.worst),
        );
        places.retain(|_| self.options.places);
        if let Some(layer) = &self.overlay.fields {
            layer.paint(&mut pieces);
            places.clear();
        }
        let machine = raster::draw(
            &pieces,
            &places,
            &camera,
            [machine_width, height],
            self.samples,
        );

        let whole = Rect::from_min_size(Pos2::ZERO, vec2(width as f32, height as f32) / self.scale);
        let (rect, beside) = whole.split_left_right_at_x(machine_width as f32 / self.scale);
        let shot = Shot {
            simulation,
            camera: &camera,
            look: &look,
            rect,
            options: self.options,
        };
        self.fonts.begin_pass(TextOptions::default());
        let mut fonts = self.fonts.with_pixels_per_point(self.scale);
        let mut shapes = self.overlay.shapes(&shot, &mut fonts);
        if let Some(panel) = self.panel {
            let mut pen = Pen::new(&mut fonts);
            pen.fill(beside, PAPER);
            panel.draw(simulation, beside, &mut pen);
            shapes.extend(pen.shapes);
        }
        let mut image = machine.widened(width, PAPER);
        raster::paint(&mut image, shapes, &self.fonts, self.scale);
        image
    }
}
