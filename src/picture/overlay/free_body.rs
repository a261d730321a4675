//! A part's free-body diagram: a numbered arrow for each load, and a card that lists them.

use epaint::emath::Align2;
use epaint::{Pos2, Rect, Shape, Stroke, vec2};

use super::arrows::draw_arrow;
use super::{GAP, Shot, is_free};
use crate::geometry::Vec3;
use crate::model::{Color, PartId};
use crate::physics::{FreeBody, Resultant};
use crate::picture::palette::{FAINT_INK, INK, PAPER, SERIES, paint};
use crate::picture::pen::{NORMAL, Pen, Row, SMALL, steady_force, steady_in};
use crate::units::{Dim, Unit};

/// A load below this share of the greatest is left out.
const NEGLIGIBLE: f64 = 1e-3;
const MOST_LOADS: usize = 14;
/// In points: the arrows of the least and the greatest load, and the card's measures.
const LENGTHS: [f64; 2] = [34.0, 110.0];
const WIDTH: f32 = 290.0;
const LEADING: f32 = 4.0;
const BADGE: f32 = 8.0;
const INDENT: f32 = 2.7 * BADGE;
const MOST_LINES: usize = 3;

pub fn draw(shot: &Shot, part: PartId, pen: &mut Pen, taken: &mut Vec<Rect>) {
    let model = &shot.simulation.machine.model;
    let title = format!("Free body: {}", model.parts[part].label);
    let Some(FreeBody {
        mut loads,
        unbalanced,
    }) = shot.simulation.physics.free_body(model, part)
    else {
        let why = row(
            pen,
            0.0,
            "No joint moves it, or no step is made yet",
            "",
            FAINT_INK,
        );
        draw_card(shot, &title, vec![(None, why)], pen, taken);
        return;
    };
    // A couple is weighed against the forces over the part's own size.
    let bounds = model.parts[part].shape.as_ref().map(|shape| shape.bounds());
    let arm = bounds.map_or(0.1, |(low, high)| low.distance(high) / 2.0);
    let middle = bounds.map_or(Vec3::ZERO, |(low, high)| low.midpoint(high));
    let middle = shot
        .simulation
        .world_from_part(part)
        .transform_point(middle);
    let is_seen = |point: Vec3| shot.on_screen(point + shot.look.shift(part)).is_some();
    // A joint's origin may lie far from its part. The same load can be stated at any other point.
    for (name, load) in
        (loads.iter_mut()).filter(|(_, load)| !is_seen(load.point) && is_seen(middle))
    {
        load.couple += (load.point - middle).cross(load.force);
        load.point = middle;
        *name += ", taken at the middle";
    }
    let size = |load: &Resultant| load.force.length().max(load.couple.length() / arm);
    loads.sort_by(|a, b| size(&b.1).total_cmp(&size(&a.1)));
    let greatest = loads.first().map_or(0.0, |load| size(&load.1));
    let least = NEGLIGIBLE * greatest;
    loads.retain(|load| size(&load.1) > least);
    let left_out = loads.split_off(loads.len().min(MOST_LOADS)).len();

    let listed = loads.iter().enumerate().map(|(nth, (name, load))| {
        (
            Some(nth),
            row(
                pen,
                INDENT,
                name,
                &describe(load, [least, least * arm]),
                INK,
            ),
        )
    });
    let mut rows = Vec::from_iter(listed);
    if left_out > 0 {
        rows.push((
            None,
            row(pen, 0.0, &format!("and {left_out} smaller"), "", FAINT_INK),
        ));
    }
    let rest = describe(&unbalanced, [-1.0; 2]);
    rows.push((None, row(pen, 0.0, "left unbalanced", &rest, FAINT_INK)));
    draw_card(shot, &title, rows, pen, taken);
    let on_top = std::mem::take(&mut pen.shapes);
    let mut tails = Vec::new();
    for (nth, (_, load)) in loads.iter().enumerate() {
        let tip = load.point + shot.look.shift(part);
        for (vector, is_couple) in [(load.force, false), (load.couple / arm, true)] {
            let length = LENGTHS[0] + (LENGTHS[1] - LENGTHS[0]) * vector.length() / greatest;
            if vector.length() > least {
                let direction = vector.normalize() * length;
                tails.extend(
                    draw_load(shot, (tip, direction), is_couple, color(nth), pen)
                        .map(|tail| (nth, tail)),
                );
            }
        }
    }
    for (nth, [tail, tip]) in tails {
        let back = if tail == tip {
            vec2(0.0, -1.0)
        } else {
            (tail - tip).normalized()
        };
        let places = (0..6).map(|further| tail + back * (BADGE + 2.3 * BADGE * further as f32));
        let square = |at: Pos2| Rect::from_center_size(at, vec2(2.0, 2.0) * BADGE);
        if let Some(at) = places
            .into_iter()
            .find(|&at| is_free(square(at), shot.rect, taken))
        {
            draw_badge(at, nth, pen);
            taken.push(square(at));
        }
    }

    pen.shapes.extend(on_top);
}

fn color(nth: usize) -> Color {
    SERIES[nth % SERIES.len()]
}

/// The force and the couple, each if it is above its least.
fn describe(load: &Resultant, [least_force, least_couple]: [f64; 2]) -> String {
    let [force, couple] = [load.force, load.couple].map(Vec3::length);
    let force = (force > least_force).then(|| steady_force(force));
    let couple = (couple > least_couple).then(|| steady_in(&Unit::si(Dim::TORQUE), couple));
    Vec::from_iter(force.into_iter().chain(couple)).join(", ")
}

fn row(pen: &mut Pen, indent: f32, name: &str, value: &str, ink: Color) -> Row {
    pen.wrapped(
        (WIDTH - 16.0 - indent, MOST_LINES),
        SMALL,
        (name, ink),
        (value, ink),
    )
}

/// In the first free corner. A row that has a load's number gets its badge.
fn draw_card(
    shot: &Shot,
    title: &str,
    rows: Vec<(Option<usize>, Row)>,
    pen: &mut Pen,
    taken: &mut Vec<Rect>,
) {
    let title = pen.wrapped((WIDTH - 16.0, MOST_LINES), NORMAL, (title, INK), ("", INK));
    let rows = Vec::from_iter([(None, title)].into_iter().chain(rows));
    let height: f32 = rows.iter().map(|(_, row)| row.height() + LEADING).sum();
    let corners = [
        Align2::RIGHT_TOP,
        Align2::RIGHT_CENTER,
        Align2::LEFT_CENTER,
        Align2::RIGHT_BOTTOM,
    ];
    let (room, size) = (shot.rect.shrink(GAP), vec2(WIDTH, height + 10.0));
    let cards = corners.map(|corner| corner.align_size_within_rect(size, room));
    let card = (cards
        .into_iter()
        .find(|&card| is_free(card, shot.rect, taken)))
    .unwrap_or(cards[0]);
    taken.push(card);
    pen.card(card);
    let mut corner = card.min + vec2(8.0, 7.0);
    for (nth, row) in rows {
        if let Some(nth) = nth {
            draw_badge(corner + vec2(BADGE, BADGE - 1.0), nth, pen);
        }
        corner.y = pen
            .put(corner + vec2(nth.map_or(0.0, |_| INDENT), 0.0), row)
            .y
            + LEADING;
    }
}

fn draw_badge(at: Pos2, nth: usize, pen: &mut Pen) {
    pen.add(Shape::circle_filled(at, BADGE, pen.shade(color(nth))));
    pen.text(
        at,
        Align2::CENTER_CENTER,
        &(nth + 1).to_string(),
        SMALL,
        PAPER,
    );
}

/// A force is a straight arrow on to its point, and a couple one that runs round it. `direction` is
/// in points. Returns the arrow's tail, and a point further along.
fn draw_load(
    shot: &Shot,
    (tip, direction): (Vec3, Vec3),
    is_couple: bool,
    color: Color,
    pen: &mut Pen,
) -> Option<[Pos2; 2]> {
    let reach = direction * shot.pixel_size(tip);
    if !is_couple {
        let ends = [shot.project(tip - reach)?, shot.on_screen(tip)?];
        if ends[0].distance(ends[1]) > 1.0 {
            draw_arrow(ends, color, pen);
        }
        return Some(ends);
    }
    let (u, v) = direction.normalize().any_orthonormal_pair();
    let around = |step: u8| {
        let (sin, cos) = (0.2 * f64::from(step)).sin_cos();
        shot.project(tip + (u * cos + v * sin) * 0.45 * reach.length())
    };
    let points = (0..=24).map(around).collect::<Option<Vec<_>>>()?;
    let halo = Stroke::new(5.5_f32, paint(PAPER));
    pen.add(Shape::line(points[..23].to_vec(), halo));
    points[..23].windows(2).for_each(|ends| {
        pen.add(Shape::line_segment(
            [ends[0], ends[1]],
            Stroke::new(3.0_f32, paint(color)),
        ))
    });
    draw_arrow([points[21], points[24]], color, pen);
    Some([points[0], shot.on_screen(tip)?])
}
