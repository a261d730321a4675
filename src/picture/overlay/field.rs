//! The scale of a stress field, its peaks, and what must be said about them.

use epaint::emath::Align2;
use epaint::{Rect, Shape, Stroke, pos2, vec2};

use super::{GAP, Shot, is_free};
use crate::checks::Status;
use crate::picture::HotSpot;
use crate::picture::field::{FIELD_BANDS, FieldLayer, PaintedPart};
use crate::picture::palette::{FAINT_INK, INK, PAPER, paint, status_color};
use crate::picture::pen::{NORMAL, Pen, SMALL, steady};
use crate::picture::sight::is_covered;
use crate::stress::{Quantity, Resolution, StressResult};
use crate::units::significant;

const WIDTH: f32 = 236.0;
const PAD: f32 = 10.0;
const BAND: f32 = 14.0;
/// The width that the scale takes of its card; the key stands beside it.
const SCALE_WIDTH: f32 = 78.0;

impl Quantity {
    /// Its name, its unit, and how many of those make one of SI.
    fn shown(self) -> (&'static str, &'static str, f64) {
        match self {
            Self::VonMises => ("Von Mises stress", "MPa", 1e-6),
            Self::Principal => ("Principal stress", "MPa", 1e-6),
            Self::Deflection => ("Deflection", "µm", 1e6),
            Self::Utilisation => ("Utilisation", "% of yield", 100.0),
        }
    }

    pub fn text(self, value: f64) -> String {
        let (_, unit, scale) = self.shown();
        format!("{} {unit}", steady(value * scale))
    }
}

pub fn draw_legend(shot: &Shot, layer: &FieldLayer, pen: &mut Pen, taken: &mut Vec<Rect>) {
    let (name, unit, scale) = layer.style.quantity.shown();
    let bands = FIELD_BANDS.len() as f32 * BAND;
    let inside = shot.rect.shrink(GAP);
    let lines = remarks(shot, layer).into_iter();
    let mut lines = Vec::from_iter(
        lines.map(|(text, color)| pen.layout(&text, SMALL, color, WIDTH - 2.0 * PAD, 8)),
    );
    let height = |lines: &[std::sync::Arc<epaint::Galley>]| {
        bands + 50.0 + lines.iter().map(|line| line.size().y + 3.0).sum::<f32>()
    };
    // In a small picture, the least important remarks give way.
    let card = loop {
        let size = vec2(WIDTH, height(&lines));
        let corners = [Align2::LEFT_BOTTOM, Align2::RIGHT_TOP]
            .map(|own| own.align_size_within_rect(size, inside));
        match corners
            .into_iter()
            .find(|&card| is_free(card, shot.rect, taken))
        {
            Some(card) => break card,
            None if lines.pop().is_none() => break corners[0],
            None => {}
        }
    };
    pen.card(card);
    taken.push(card);
    pen.text(
        card.min + vec2(PAD, 7.0),
        Align2::LEFT_TOP,
        &format!("{name}, {unit}"),
        NORMAL,
        INK,
    );
    let bar = Rect::from_min_size(card.min + vec2(PAD, 35.0), vec2(20.0, bands));
    for index in 0..=FIELD_BANDS.len() {
        let level = bar.bottom() - BAND * index as f32;
        if let Some(&color) = FIELD_BANDS.get(index) {
            pen.fill(
                Rect::from_x_y_ranges(bar.x_range(), level - BAND..=level),
                color,
            );
        }
        let value = significant(
            layer.top * scale * index as f64 / FIELD_BANDS.len() as f64,
            3,
        );
        pen.text(
            pos2(bar.right() + 6.0, level),
            Align2::LEFT_CENTER,
            &value,
            SMALL,
            INK,
        );
    }
    draw_key(layer, bar.min + vec2(SCALE_WIDTH, -4.0), pen);
    let mut corner = bar.left_bottom() + vec2(0.0, 11.0);
    for line in lines {
        corner.y = pen.place(corner, Align2::LEFT_TOP, line).bottom() + 3.0;
    }
}

fn draw_key(layer: &FieldLayer, mut corner: epaint::Pos2, pen: &mut Pen) {
    let style = layer.style;
    let mut lines = Vec::new();
    if style.quantity != Quantity::Deflection {
        let swatch = Rect::from_min_size(corner + vec2(0.0, 2.0), vec2(26.0, 12.0));
        pen.fill(swatch, FIELD_BANDS[3]);
        for step in 0..4 {
            let foot = swatch.left_bottom() + vec2(1.0 + 5.0 * step as f32, 0.0);
            pen.add(Shape::line_segment(
                [foot, foot + vec2(9.0, -12.0)],
                Stroke::new(1.2_f32, paint(INK)),
            ));
        }
        pen.text(
            swatch.right_center() + vec2(6.0, 0.0),
            Align2::LEFT_CENTER,
            "Not counted:",
            SMALL,
            INK,
        );
        corner.y += 16.0;
        lines.push("sharp corners and load patches".to_owned());
    }
    lines.extend(
        layer
            .is_worst_of_run
            .then(|| "Each point at its worst over the run".to_owned()),
    );
    lines.extend(
        (style.exaggeration > 0.0)
            .then(|| format!("Deformed × {}", significant(style.exaggeration, 3))),
    );
    lines.extend(
        (style.resolution != Resolution::Fine)
            .then(|| "Coarse cells: only a first look".to_owned()),
    );
    lines.push("Linear and quasi-static".to_owned());
    for line in lines {
        let text = pen.layout(&line, SMALL, FAINT_INK, WIDTH - 2.0 * PAD - SCALE_WIDTH, 3);
        corner.y = pen.place(corner, Align2::LEFT_TOP, text).bottom() + 5.0;
    }
}

/// The most important first.
fn remarks(shot: &Shot, layer: &FieldLayer) -> Vec<(String, [u8; 3])> {
    let results = || {
        layer
            .parts
            .iter()
            .filter_map(|own| Some((label(shot, own), own.result.as_ref()?)))
    };
    let of_each = |texts: fn(&StressResult) -> &[String], status, opening: &'static str| {
        let lines = results()
            .flat_map(move |(name, result)| texts(result).iter().map(move |own| (name, own)));
        lines.map(move |(name, text)| (format!("{name}: {opening}{text}"), status_color(status)))
    };
    let mut lines = Vec::from_iter(of_each(|own| &own.doubts, Status::Fail, "not resolved: "));
    lines.extend(of_each(|own| &own.warnings, Status::Warn, ""));
    let imbalance = results().map(|own| [own.1.imbalance_n, own.1.imbalance_nm]);
    if let Some([force, moment]) = imbalance.reduce(|a, b| [a[0].max(b[0]), a[1].max(b[1])]) {
        lines.push((
            format!("Imbalance: {} N, {} N·m", steady(force), steady(moment)),
            FAINT_INK,
        ));
    }
    lines
}

fn label<'a>(shot: &Shot<'a>, painted: &PaintedPart) -> &'a str {
    &shot.simulation.machine.model.parts[painted.part].label
}

pub fn draw_peaks(shot: &Shot, layer: &FieldLayer, pen: &mut Pen, taken: &mut Vec<Rect>) {
    let mut parts = Vec::from_iter(
        layer
            .parts
            .iter()
            .filter(|own| own.peak.0 > 0.0 && !shot.look.hide.contains(&own.part)),
    );
    parts.sort_by(|a, b| b.peak.0.total_cmp(&a.peak.0));
    let places = Vec::from_iter(parts.into_iter().filter_map(|own| {
        let point = shot
            .simulation
            .world_from_part(own.part)
            .transform_point(own.peak.1)
            + shot.look.shift(own.part);
        let (look, pixel) = (shot.look, shot.pixel_size(point));
        let is_behind = || {
            let (place, drawing) = (HotSpot::at(own.part, point), shot.simulation.drawing());
            layer.style.exaggeration == 0.0
                && is_covered(&place, shot.camera.eye, &drawing, look, 8.0 * pixel)
        };
        let unseen = match look.cuts_away(own.part, point, pixel) {
            true => Some("in what is cut away"),
            false => is_behind().then_some("behind what is seen here"),
        };
        Some((own, shot.on_screen(point)?, unseen))
    }));
    taken.extend(
        places
            .iter()
            .map(|own| Rect::from_center_size(own.1, vec2(16.0, 16.0))),
    );
    for (painted, at, unseen) in places {
        let quantity = layer.style.quantity;
        let change = painted.result.as_ref().and_then(|result| result.change);
        let change =
            change.filter(|_| matches!(quantity, Quantity::VonMises | Quantity::Utilisation));
        let details = [
            change.map(|change| format!("{:+.1} % between two resolutions", 100.0 * change)),
            unseen.map(str::to_owned),
        ];
        let title = format!(
            "{}: {}",
            label(shot, painted),
            quantity.text(painted.peak.0)
        );
        let mut lines = vec![pen.layout(&title, NORMAL, INK, 260.0, 3)];
        lines.extend(
            details
                .iter()
                .flatten()
                .map(|own| pen.layout(own, SMALL, FAINT_INK, 260.0, 3)),
        );
        let size = lines.iter().fold(vec2(0.0, 8.0), |size, line| {
            vec2(size.x.max(line.size().x + 14.0), size.y + line.size().y)
        });
        let outwards = (at - shot.rect.center()).angle();
        let offsets = [130.0, 200.0, 80.0, 280.0].into_iter().flat_map(|far| {
            [0.0, 0.5, -0.5, 1.0, -1.0, 2.0, -2.0, 3.1]
                .map(|turn| epaint::Vec2::angled(outwards + turn) * vec2(1.4 * far, 0.7 * far))
        });
        let mut cards = offsets.map(|offset| Rect::from_center_size(at + offset, size));
        if let Some(card) = cards.find(|&card| is_free(card, shot.rect.shrink(GAP), taken)) {
            let foot = card.clamp(at);
            pen.add(Shape::line_segment(
                [at, foot],
                Stroke::new(3.0_f32, paint(PAPER)),
            ));
            pen.add(Shape::line_segment(
                [at, foot],
                Stroke::new(1.2_f32, paint(INK)),
            ));
            pen.card(card);
            let mut corner = card.min + vec2(7.0, 4.0);
            for line in lines {
                corner.y = pen.place(corner, Align2::LEFT_TOP, line).bottom();
            }
            taken.push(card);
        }
        pen.add(Shape::circle_stroke(
            at,
            6.0,
            Stroke::new(4.0_f32, paint(PAPER)),
        ));
        pen.add(Shape::circle_stroke(
            at,
            6.0,
            Stroke::new(1.8_f32, paint(INK)),
        ));
    }
}
