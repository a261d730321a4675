//! Force arrows: those that the scene declares, and the largest contact forces in the picture.

use std::collections::BTreeMap;

use epaint::emath::Align2;
use epaint::{Color32, Pos2, Rect, Shape, Stroke, Vec2, vec2};

use super::{Shot, is_free};
use crate::geometry::Vec3;
use crate::model::{Color, PartId};
use crate::picture::palette::{FORCE, INK, PAPER, paint};
use crate::picture::pen::{Pen, SMALL, steady_force};

/// In newtons: smaller contact forces get no arrow.
const LEAST_CONTACT: f64 = 20.0;
/// A contact keeps its arrow until another is this many times as large.
const LOYALTY: f64 = 1.25;
/// In a section, contacts further than this many points from the plane are hidden or cut away.
const NEAR_THE_CUT: f64 = 8.0;
/// An arrow that is seen end on shrinks to nothing; below this length in points it is left out.
const SHORTEST: f32 = 8.0;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    Declared(usize),
    Contact([PartId; 2]),
}

struct Arrow {
    source: Source,
    label: String,
    tip: Vec3,
    force: Vec3,
    color: Color,
}

#[derive(Default)]
pub struct Arrows {
    /// The arrows of the last frame, each with the side that its value stood on.
    shown: BTreeMap<Source, usize>,
}

impl Arrows {
    /// Draws the arrows, and returns the shapes of their values, which belong above leader lines.
    pub fn draw(&mut self, shot: &Shot, pen: &mut Pen, taken: &mut Vec<Rect>) -> Vec<Shape> {
        let mut arrows = declared(shot);
        arrows.extend(self.contacts(shot));
        let drawn: Vec<_> = arrows
            .iter()
            .filter_map(|arrow| Some((arrow, arrow.ends(shot)?)))
            .collect();
        for &(arrow, ends) in &drawn {
            draw_arrow(ends, arrow.color, pen);
        }
        let (first_value, last_shown) = (pen.shapes.len(), std::mem::take(&mut self.shown));
        for (arrow, ends) in drawn {
            let side = last_shown.get(&arrow.source).copied().unwrap_or(0);
            self.shown.insert(
                arrow.source,
                arrow.draw_value(ends, side, shot.rect, pen, taken),
            );
        }
        pen.shapes.split_off(first_value)
    }

    /// The whole force between each pair of parts, where it acts on average.
    fn contacts(&self, shot: &Shot) -> Vec<Arrow> {
        let mut sums: BTreeMap<[PartId; 2], (Vec3, Vec3, f64)> = BTreeMap::new();
        for contact in shot.simulation.physics.contact_points() {
            let (force, moment, weight) = sums.entry(contact.parts).or_default();
            *force += contact.normal * contact.normal_force + contact.friction;
            *moment += contact.point * contact.normal_force;
            *weight += contact.normal_force;
        }
        let arrows = sums
            .into_iter()
            .filter_map(|(parts, (force, moment, weight))| {
                let tip = moment / weight + shot.look.shift(parts[0]);
                let height = shot.look.section.map_or(0.0, |plane| plane.height_of(tip));
                let is_shown = height.abs() <= NEAR_THE_CUT * shot.pixel_size(tip)
                    && shot.on_screen(tip).is_some()
                    && !parts.iter().all(|part| shot.look.hide.contains(part));
                (is_shown && force.length() >= LEAST_CONTACT).then(|| Arrow {
                    source: Source::Contact(parts),
                    label: String::new(),
                    color: INK,
                    tip,
                    force,
                })
            });
        let mut arrows: Vec<_> = arrows.collect();
        let rank = |arrow: &Arrow| {
            arrow.force.length()
                * if self.shown.contains_key(&arrow.source) {
                    LOYALTY
                } else {
                    1.0
                }
        };
        arrows.sort_by(|a, b| rank(b).total_cmp(&rank(a)));
        arrows.truncate(shot.look.contact_arrows);
        arrows.sort_by_key(|arrow| arrow.source);
        arrows
    }
}

fn declared(shot: &Shot) -> Vec<Arrow> {
    let simulation = shot.simulation;
    let arrows = simulation.machine.presentation.arrows.iter().enumerate();
    let arrows = arrows.filter_map(|(index, arrow)| {
        let (pose, force) = (
            simulation.world_from_part(arrow.part),
            simulation.values.eval(&arrow.force),
        );
        let is_shown =
            force.is_finite() && force.abs() > arrow.above && !shot.look.hide.contains(&arrow.part);
        is_shown.then(|| Arrow {
            source: Source::Declared(index),
            label: arrow.label.clone(),
            tip: pose.transform_point(arrow.point) + shot.look.shift(arrow.part),
            force: pose.rotation * arrow.direction * force,
            color: FORCE,
        })
    });
    arrows.collect()
}

impl Arrow {
    /// Tail and tip. The length runs from 22 points at 10 N to 72 at 1 MN.
    fn ends(&self, shot: &Shot) -> Option<[Pos2; 2]> {
        let length = 12.0 + 10.0 * self.force.length().log10().clamp(1.0, 6.0);
        let tail = self.tip - self.force.normalize_or_zero() * length * shot.pixel_size(self.tip);
        let ends = [shot.project(tail)?, shot.on_screen(self.tip)?];
        (ends[0].distance(ends[1]) >= SHORTEST).then_some(ends)
    }

    /// Writes the value by the tail, on the first free side from `side` on, and returns that side.
    fn draw_value(
        &self,
        [tail, tip]: [Pos2; 2],
        side: usize,
        picture: Rect,
        pen: &mut Pen,
        taken: &mut Vec<Rect>,
    ) -> usize {
        let text = format!("{} {}", self.label, steady_force(self.force.length()));
        let text = pen.layout(text.trim_start(), SMALL, PAPER, 180.0, 1);
        let size = vec2((text.size().x / 8.0).ceil() * 8.0 + 8.0, 17.0);
        let back = (tail - tip).normalized();
        let ways = [back, back.rot90(), -back.rot90()];
        let card = |side: usize| {
            let way: Vec2 = ways[side];
            let reach = (size.x / way.x.abs()).min(size.y / way.y.abs()) / 2.0;
            Rect::from_center_size(tail + way * (reach + 4.0), size)
        };
        let mut sides = std::iter::once(side).chain(0..ways.len());
        let Some(side) = sides.find(|&side| is_free(card(side), picture, taken)) else {
            return side;
        };
        pen.add(Shape::rect_filled(card(side), 4.0, pen.shade(self.color)));
        pen.place(card(side).center(), Align2::CENTER_CENTER, text);
        taken.push(card(side));
        side
    }
}

pub fn draw_arrow([tail, tip]: [Pos2; 2], color: Color, pen: &mut Pen) {
    let along = (tip - tail).normalized();
    let neck = tip - along * tail.distance(tip).min(13.0);
    let head = vec![tip, neck - 5.5 * along.rot90(), neck + 5.5 * along.rot90()];
    let halo = Color32::from_white_alpha(220);
    pen.add(Shape::line_segment(
        [tail - along, neck],
        Stroke::new(5.5_f32, halo),
    ));
    pen.add(Shape::closed_line(head.clone(), Stroke::new(2.4_f32, halo)));
    pen.add(Shape::line_segment(
        [tail, neck + along],
        Stroke::new(3.0_f32, paint(color)),
    ));
    pen.add(Shape::convex_polygon(head, paint(color), Stroke::NONE));
}
