//! The least clearance, as a dimension between its two parts.

use epaint::emath::Align2;
use epaint::{Pos2, Rect, Shape, Stroke, Vec2, vec2};

use super::{Shot, is_free};
use crate::geometry::Vec3;
use crate::model::PartId;
use crate::picture::Look;
use crate::picture::palette::{ACCENT, PAPER, paint};
use crate::picture::pen::{NORMAL, Pen, steady};
use crate::sim::Simulation;

/// In points: an arrowhead's length, and how far the extension lines reach to each side.
const HEAD: f32 = 9.0;
const EXTENSION: f32 = 10.0;
/// A part still stands at its end of the dimension within this share of the clearance, or 10 µm.
const STILL_THERE: f64 = 0.05;

/// The two parts that have come nearest and their nearest points, while both are still there.
pub fn standing_clearance(simulation: &Simulation, look: &Look) -> Option<[(PartId, Vec3); 2]> {
    let model = &simulation.machine.model;
    let least = (simulation.physics).least_clearance(&simulation.machine.physics)?;
    let ends = [0, 1].map(|end| (least.parts[end], least.points[end]));
    let is_there = |&(part, point): &(PartId, Vec3)| {
        let point = simulation
            .world_from_part(part)
            .inverse_transform_point(point);
        let mut pieces = (model.parts[part].shape.iter()).flat_map(|shape| shape.convex_pieces());
        let slack = STILL_THERE * least.distance + 1e-5;
        pieces.any(|(pose, piece)| piece.distance_to_point(pose, point, true) <= slack)
    };
    let is_fresh = simulation.time() - least.time <= 1.5 * model.settings.time_step;
    let is_shown =
        look.shifts.is_empty() && !least.parts.iter().any(|part| look.hide.contains(part));
    // A crash has its own colour and banner.
    (least.distance > 0.0 && is_shown && (is_fresh || ends.iter().all(is_there))).then_some(ends)
}

pub fn draw(shot: &Shot, pen: &mut Pen, taken: &mut Vec<Rect>) {
    let Some([(_, from), (_, to)]) = standing_clearance(shot.simulation, shot.look) else {
        return;
    };
    let [Some(a), Some(b)] = [from, to].map(|point| shot.on_screen(point)) else {
        return;
    };
    let along = if a.distance(b) > 0.01 {
        (b - a).normalized()
    } else {
        Vec2::X
    };
    let across = along.rot90();
    // Where the gap is too narrow for them, the arrows stand outside it.
    let is_narrow = a.distance(b) < 3.0 * HEAD;
    let overhang = along * if is_narrow { 2.2 * HEAD } else { 0.0 };
    let extension = |end: Pos2| [end - across * EXTENSION, end + across * EXTENSION];
    let lines = [[a - overhang, b + overhang], extension(a), extension(b)];
    for (width, color) in [(3.5_f32, PAPER), (1.5, ACCENT)] {
        (pen.shapes)
            .extend(lines.map(|line| Shape::line_segment(line, Stroke::new(width, paint(color)))));
    }
    for (tip, inwards) in [(a, along), (b, -along)] {
        let base = tip + inwards * if is_narrow { -HEAD } else { HEAD };
        let corners = vec![tip, base + 3.5 * across, base - 3.5 * across];
        pen.add(Shape::convex_polygon(corners, paint(ACCENT), Stroke::NONE));
    }
    let text = format!("{} mm clear", steady(1e3 * from.distance(to)));
    let text = pen.layout(&text, NORMAL, PAPER, f32::INFINITY, 1);
    let (size, middle) = (text.size() + vec2(12.0, 4.0), a.lerp(b, 0.5));
    let beside = |way: Vec2| {
        let reach = (size.x * way.x.abs() + size.y * way.y.abs()) / 2.0;
        Rect::from_center_size(middle + way * (reach + EXTENSION + 3.0), size)
    };
    if let Some(card) = [across, -across]
        .map(beside)
        .into_iter()
        .find(|&card| is_free(card, shot.rect, taken))
    {
        pen.add(Shape::rect_filled(card, 4.0, pen.shade(ACCENT)));
        pen.place(card.center(), Align2::CENTER_CENTER, text);
        taken.push(card);
    }
}
