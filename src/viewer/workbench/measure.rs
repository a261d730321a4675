//! The distance between two picked points, which move with their parts.

use bevy_egui::egui::{Align2, FontId, Rect, Sense, Stroke, Ui, WidgetInfo, WidgetType, vec2};

use super::Desk;
use crate::picture::palette::{ACCENT, INK, PAPER};
use crate::picture::{Look, Piece, pieces};
use crate::viewer::stage::Hit;
use crate::viewer::theme::{self, paint};

#[derive(Default)]
pub struct Ruler {
    pub is_on: bool,
    ends: Vec<Hit>,
}

impl Ruler {
    pub fn toggle(&mut self) {
        self.is_on = !self.is_on;
        self.ends.clear();
    }

    /// A third click, or one that misses, starts again.
    pub fn add(&mut self, hit: Option<Hit>) {
        if self.ends.len() == 2 || hit.is_none() {
            self.ends.clear();
        }
        self.ends.extend(hit);
    }

    pub fn paint(&self, ui: &mut Ui, rect: Rect, desk: &mut Desk) {
        if !self.is_on {
            return;
        }
        let among = |pieces: Vec<Piece>| -> Vec<_> {
            let place = |end: &Hit| {
                let piece = pieces.iter().find(|piece| piece.subject == end.subject)?;
                Some(piece.world_from_mesh.transform_point(end.point))
            };
            self.ends.iter().filter_map(place).collect()
        };
        let shown = among(desk.stage.pieces(&desk.now));
        let dots = shown
            .iter()
            .filter_map(|&point| desk.stage.project(point, rect));
        let (painter, dots) = (ui.painter_at(rect), Vec::from_iter(dots));
        painter.line(dots.clone(), Stroke::new(4.0, paint(PAPER)));
        painter.line(dots.clone(), Stroke::new(1.5, paint(INK)));
        for &dot in &dots {
            painter.circle(dot, 4.0, paint(ACCENT), Stroke::new(1.5, paint(PAPER)));
        }
        // An exploded view must not change the answer.
        let text = match among(pieces(&desk.now, &Look::default()))[..] {
            [a, b] => {
                let span = 1e3 * (b - a);
                let [x, y, z] = span.abs().to_array();
                format!(
                    "Distance {:.3} mm     x {x:.3}   y {y:.3}   z {z:.3}",
                    span.length()
                )
            }
            [_] => "Click the second point".to_owned(),
            _ => "Click a point of the machine; it snaps to a corner nearby".to_owned(),
        };
        let font = FontId::proportional(theme::BODY);
        let line = painter.layout_no_wrap(text.clone(), font, paint(PAPER));
        let card =
            Align2::CENTER_BOTTOM.anchor_size(rect.center_bottom() - vec2(0.0, 76.0), line.size());
        painter.rect_filled(card.expand2(vec2(10.0, 5.0)), 4, paint(INK));
        painter.galley(card.min, line, paint(PAPER));
        let label = ui.interact(card, "ruler".into(), Sense::hover());
        label.widget_info(|| WidgetInfo::labeled(WidgetType::Label, true, &text));
    }
}
