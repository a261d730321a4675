//! Collects `epaint` shapes: text, cards and the numbers that stand on them.

use std::sync::Arc;

use epaint::emath::Align2;
use epaint::text::{FontsView, LayoutJob};
use epaint::{Color32, FontId, Galley, Pos2, Rect, Shape, Stroke, StrokeKind, vec2};

use super::palette::{PAPER, RULE, Theme, paint};
use crate::model::Color;
use crate::units::{Dim, Unit};

/// Text sizes, in points.
pub const SMALL: f32 = 11.5;
pub const NORMAL: f32 = 13.0;
pub const LARGE: f32 = 15.5;

pub struct Pen<'a, 'f> {
    fonts: &'a mut FontsView<'f>,
    /// Of text, lines and cards. Fills keep their colours.
    pub theme: Theme,
    pub shapes: Vec<Shape>,
}

/// A text that wraps, with another at the right end of its first line.
pub struct Row {
    left: Arc<Galley>,
    right: Arc<Galley>,
    width: f32,
}

impl Row {
    pub fn height(&self) -> f32 {
        self.left.size().y.max(self.right.size().y).ceil()
    }
}

impl<'a, 'f> Pen<'a, 'f> {
    pub fn new(fonts: &'a mut FontsView<'f>) -> Self {
        Self {
            fonts,
            theme: Theme::Light,
            shapes: Vec::new(),
        }
    }

    pub fn shade(&self, color: Color) -> Color32 {
        paint(self.theme.shade(color))
    }

    pub fn add(&mut self, shape: Shape) {
        self.shapes.push(shape);
    }

    /// Text of at most `rows` lines; what does not fit ends in an ellipsis.
    pub fn layout(
        &mut self,
        text: &str,
        size: f32,
        color: Color,
        width: f32,
        rows: usize,
    ) -> Arc<Galley> {
        let font = FontId::proportional(size);
        let mut job = LayoutJob::simple(text.to_owned(), font, self.shade(color), width.max(1.0));
        job.wrap.max_rows = rows;
        job.wrap.break_anywhere = rows == 1;
        self.fonts.layout_job(job)
    }

    pub fn place(&mut self, at: Pos2, align: Align2, text: Arc<Galley>) -> Rect {
        let rect = align.anchor_size(at, text.size());
        self.add(Shape::galley(rect.min, text, Color32::BLACK));
        rect
    }

    pub fn text(&mut self, at: Pos2, align: Align2, text: &str, size: f32, color: Color) -> Rect {
        let text = self.layout(text, size, color, f32::INFINITY, 1);
        self.place(at, align, text)
    }

    /// One text from the left of `rect` and one from its right. The left one gives way.
    pub fn row(&mut self, rect: Rect, size: f32, left: (&str, Color), right: (&str, Color)) {
        let taken = self.text(
            rect.right_center(),
            Align2::RIGHT_CENTER,
            right.0,
            size,
            right.1,
        );
        let gap = if right.0.is_empty() { 0.0 } else { 6.0 };
        let text = self.layout(left.0, size, left.1, rect.width() - taken.width() - gap, 1);
        self.place(rect.left_center(), Align2::LEFT_CENTER, text);
    }

    /// As [`Self::row`], but the left text takes up to `lines` lines.
    pub fn wrapped(
        &mut self,
        (width, lines): (f32, usize),
        size: f32,
        left: (&str, Color),
        right: (&str, Color),
    ) -> Row {
        let gap = if right.0.is_empty() { 0.0 } else { 6.0 };
        let right = self.layout(right.0, size, right.1, f32::INFINITY, 1);
        let left = self.layout(left.0, size, left.1, width - right.size().x - gap, lines);
        Row { left, right, width }
    }

    /// Returns the corner under it.
    pub fn put(&mut self, corner: Pos2, row: Row) -> Pos2 {
        let below = corner + vec2(0.0, row.height());
        self.place(corner, Align2::LEFT_TOP, row.left);
        self.place(corner + vec2(row.width, 0.0), Align2::RIGHT_TOP, row.right);
        below
    }

    pub fn fill(&mut self, rect: Rect, color: Color) {
        self.add(Shape::rect_filled(rect, 0.0, paint(color)));
    }

    pub fn line(&mut self, points: [Pos2; 2], width: f32, color: Color) {
        self.add(Shape::line_segment(
            points,
            Stroke::new(width, self.shade(color)),
        ));
    }

    pub fn card(&mut self, rect: Rect) {
        self.outlined_card(rect, Stroke::new(1.0_f32, self.shade(RULE)));
    }

    pub fn outlined_card(&mut self, rect: Rect, stroke: Stroke) {
        self.add(Shape::rect_filled(rect, 4.0, self.shade(PAPER)));
        self.add(Shape::rect_stroke(rect, 4.0, stroke, StrokeKind::Inside));
    }
}

/// Three significant digits or more, with trailing zeros kept so that a changing value keeps still.
pub fn steady(value: f64) -> String {
    match value.abs() {
        size if !size.is_finite() => "-".to_owned(),
        size if size < 5e-4 => "0".to_owned(),
        size if size < 0.9995 => format!("{value:.3}"),
        size if size < 9.995 => format!("{value:.2}"),
        size if size < 99.95 => format!("{value:.1}"),
        size if size < 1e7 => format!("{value:.0}"),
        _ => format!("{value:.2e}"),
    }
}

/// An SI value in a unit, as [`steady`] writes it. Plain newtons grow into kN and MN.
pub fn steady_in(unit: &Unit, value: f64) -> String {
    match unit.suffix() {
        None => steady(unit.from_si(value)),
        Some("N") if value.abs() >= 999.5e3 => format!("{} MN", steady(value / 1e6)),
        Some("N") if value.abs() >= 999.5 => format!("{} kN", steady(value / 1e3)),
        Some(symbol) => format!("{} {}", steady(unit.from_si(value)), Unit::typeset(symbol)),
    }
}

pub fn steady_force(force: f64) -> String {
    steady_in(&Unit::si(Dim::FORCE), force)
}
