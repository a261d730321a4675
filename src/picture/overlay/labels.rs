//! A marker on each checked place, and labels with leader lines for those that matter.

use epaint::emath::Align2;
use epaint::{Color32, Pos2, Rect, Shape, Stroke, Vec2, vec2};

use super::Shot;
use super::callouts::{Callout, Callouts, Room};
use crate::checks::{Check, Reading, Status, YIELDS};
use crate::model::Color;
use crate::picture::HotSpot;
use crate::picture::palette::{
    ACCENT, FAINT_INK, GRID, INK, PAPER, RULE, load_color, paint, status_color,
};
use crate::picture::pen::{NORMAL, Pen, Row, SMALL, steady_in};
use crate::picture::sight::is_covered;

const WIDTH: f32 = 172.0;
const MARGIN: Vec2 = vec2(8.0, 3.0);
/// Under the title: the numbers, and the meter.
const FIGURES_HEIGHT: f32 = 21.0;
const MOST_LINES: usize = 6;
/// A place this many points beyond the section plane still counts as on the cut face.
const ON_THE_CUT: f64 = 3.0;
/// A marker without a label gives way to a heavier load this near, in points.
const MARKER_ROOM: f32 = 8.0;
/// A stress below this utilisation reads as zero, so that an idle label keeps still.
const NOISE: f64 = 5e-4;
/// A place is not yet covered by a surface this many points before it.
const UNDER_THE_SKIN: f64 = 12.0;
/// Radii, in points.
const LABELLED_MARKER: f32 = 4.5;
const RING: f32 = 9.0;
/// Larger safety factors say nothing more.
const LARGEST_SAFETY: f64 = 99.0;
/// Labels given to checks that have none of their own, for being past their limit.
const MOST_UNASKED: usize = 4;

#[derive(Clone, Copy, PartialEq)]
enum Sight {
    Shown,
    Covered,
    CutAway,
    OffScreen,
}

/// A place as the picture shows it.
struct Mark<'a> {
    place: &'a HotSpot,
    check: &'a Check,
    /// For a place that is off screen, the nearest point of the picture's edge.
    at: Pos2,
    sight: Sight,
    /// Its worst reading of the run, if it is the nearest to failing.
    nearest: Option<Reading>,
    is_chosen: bool,
    /// Whether its reading is the worst so far, not the present one.
    shows_worst: bool,
}

#[derive(Default)]
pub struct Labels {
    callouts: Callouts,
    markers: Vec<(usize, Pos2)>,
}

impl Labels {
    pub fn draw(
        &mut self,
        shot: &Shot,
        places: &[HotSpot],
        (nearest, chosen): (Option<(usize, Reading)>, Option<usize>),
        pen: &mut Pen,
        taken: &mut Vec<Rect>,
    ) {
        let mut marks: Vec<Mark> = places
            .iter()
            .filter_map(|place| Mark::of(shot, place))
            .collect();
        for mark in &mut marks {
            mark.nearest = nearest
                .filter(|(check, _)| *check == mark.place.check)
                .map(|(_, worst)| worst);
            mark.is_chosen = chosen == Some(mark.place.check);
        }
        let wanted = wanted_labels(shot, &marks).into_iter().map(|mark| {
            let title: f32 = mark.title(pen).iter().map(Row::height).sum();
            (
                mark.place.check,
                mark.at,
                title + FIGURES_HEIGHT + 2.0 * MARGIN.y,
            )
        });
        let room = Room {
            picture: shot.rect,
            machine: shot.machine_rect(),
            taken,
            width: WIDTH,
        };
        self.callouts.arrange(&Vec::from_iter(wanted), &room);
        let label_of = |mark: &Mark| {
            self.callouts
                .placed
                .iter()
                .find(|c| c.id == mark.place.check)
        };

        // Looking through the meshes takes time, so only labelled places are told to be covered.
        let drawing = shot.simulation.drawing();
        for mark in marks
            .iter_mut()
            .filter(|mark| mark.sight == Sight::Shown && label_of(mark).is_some())
        {
            let slack = UNDER_THE_SKIN * shot.pixel_size(mark.place.point);
            if is_covered(mark.place, shot.camera.eye, &drawing, shot.look, slack) {
                mark.sight = Sight::Covered;
            }
        }
        // The heaviest load ends up on top.
        marks.sort_by(|a, b| a.utilisation().total_cmp(&b.utilisation()));
        let labelled: Vec<_> = marks
            .iter()
            .filter_map(|mark| Some((mark, *label_of(mark)?)))
            .collect();
        labelled
            .iter()
            .for_each(|(mark, callout)| mark.draw_leader(callout, pen));
        self.markers.clear();
        for (index, mark) in marks.iter().enumerate() {
            let is_near = |other: &Mark| other.at.distance(mark.at) < MARKER_ROOM;
            let gives_way = marks[index + 1..]
                .iter()
                .any(|other| other.is_marked(shot) && is_near(other));
            if mark.is_marked(shot) && !gives_way && label_of(mark).is_none() {
                // A leader must end on its own colour, so a heavier load there becomes a ring round it.
                let is_ring = labelled.iter().any(|(other, _)| is_near(other));
                let radius = if is_ring {
                    RING
                } else {
                    1.8 + 2.7 * mark.utilisation().min(1.0) as f32
                };
                mark.draw_marker(radius, pen);
                self.markers.push((mark.place.check, mark.at));
            }
        }
        for (mark, _) in &labelled {
            mark.draw_marker(LABELLED_MARKER, pen);
            self.markers.push((mark.place.check, mark.at));
        }
        for (mark, callout) in &labelled {
            mark.draw_label(callout.card, pen);
            taken.push(callout.card);
        }
    }

    #[cfg(feature = "viewer")]
    pub fn check_at(&self, point: Pos2) -> Option<usize> {
        let label = self
            .callouts
            .placed
            .iter()
            .find(|callout| callout.card.contains(point));
        let marker = self
            .markers
            .iter()
            .rfind(|(_, at)| at.distance(point) < MARKER_ROOM);
        label
            .map(|callout| callout.id)
            .or(marker.map(|&(check, _)| check))
    }
}

/// The chosen check, the nearest to failing and failed ones first, then in the scene's order, which
/// does not change from frame to frame.
fn wanted_labels<'a>(shot: &Shot, marks: &'a [Mark]) -> Vec<&'a Mark<'a>> {
    let mut unasked = 0..MOST_UNASKED;
    let mut sorted: Vec<&Mark> = marks.iter().filter(|_| shot.options.labels).collect();
    sorted.sort_by_key(|mark| {
        std::cmp::Reverse((mark.is_chosen, mark.nearest.is_some(), mark.place.status))
    });
    sorted.retain(|mark| {
        let listed = shot
            .look
            .labels
            .as_ref()
            .map(|list| list.contains(&mark.place.check));
        let is_asked = listed.unwrap_or(mark.check.label.is_some())
            || mark.is_chosen
            || mark.nearest.is_some();
        match (mark.sight, mark.place.status) {
            (Sight::OffScreen, status) if status != Status::Fail => false,
            (_, status) => is_asked || status.is_past_limit() && unasked.next().is_some(),
        }
    });
    sorted
}

impl<'a> Mark<'a> {
    fn of(shot: &Shot<'a>, place: &'a HotSpot) -> Option<Self> {
        let check = &shot.simulation.machine.checks[place.check];
        let at = shot.project(place.point)?;
        let slack = ON_THE_CUT * shot.pixel_size(place.point);
        let sight = if !shot.rect.contains(at) {
            Sight::OffScreen
        } else if shot.look.cuts_away(place.part, place.point, slack) {
            Sight::CutAway
        } else {
            Sight::Shown
        };
        Some(Self {
            at: shot.rect.clamp(at),
            place,
            check,
            sight,
            nearest: None,
            is_chosen: false,
            shows_worst: shot.options.worst,
        })
    }

    fn is_marked(&self, shot: &Shot) -> bool {
        shot.options.places && self.place.utilisation.is_some() && self.sight == Sight::Shown
    }

    fn utilisation(&self) -> f64 {
        self.place.utilisation.unwrap_or(0.0)
    }

    fn color(&self) -> Color {
        self.place.utilisation.map_or(PAPER, load_color)
    }

    /// Dashed where the place itself cannot be seen, as hidden lines are.
    fn draw_leader(&self, callout: &Callout, pen: &mut Pen) {
        let [start, bend] = callout.leader();
        let (path, stroke) = (vec![start, bend, self.at], Stroke::new(1.0_f32, paint(INK)));
        pen.add(Shape::line(
            path.clone(),
            Stroke::new(3.0_f32, Color32::from_white_alpha(110)),
        ));
        match self.sight {
            Sight::Shown => pen.add(Shape::line(path, stroke)),
            _ => pen
                .shapes
                .extend(Shape::dashed_line(&path, stroke, 5.0, 3.0)),
        }
    }

    fn draw_marker(&self, radius: f32, pen: &mut Pen) {
        pen.add(Shape::circle_filled(self.at, radius + 1.7, paint(PAPER)));
        pen.add(Shape::circle_filled(self.at, radius + 0.8, paint(INK)));
        pen.add(Shape::circle_filled(self.at, radius, paint(self.color())));
        if self.sight != Sight::Shown {
            pen.add(Shape::circle_filled(self.at, radius - 2.6, paint(PAPER)));
        }
    }

    /// The rows over its figures.
    fn title(&self, pen: &mut Pen) -> Vec<Row> {
        let (check, room) = (self.check, (WIDTH - 2.0 * MARGIN.x, MOST_LINES));
        let flag = self.nearest.map(|worst| {
            let used = check.used(worst).unwrap_or_default();
            pen.wrapped(room, SMALL, ("Nearest to failing", ACCENT), (&used, ACCENT))
        });
        let name = check.label.as_deref().unwrap_or(&check.about);
        let kind = match check.is_live() {
            true if flag.is_some() && !self.shows_worst => "now",
            true => "",
            false => "design",
        };
        let name = pen.wrapped(room, SMALL, (name, FAINT_INK), (kind, ACCENT));
        flag.into_iter().chain([name]).collect()
    }

    fn draw_label(&self, card: Rect, pen: &mut Pen) {
        let (ink, width, edge) = match self.place.status {
            past if past.is_past_limit() => (status_color(past), 1.5_f32, status_color(past)),
            _ if self.is_chosen || self.nearest.is_some() => (INK, 1.5, ACCENT),
            Status::NotChecked => (FAINT_INK, 1.0, RULE),
            _ => (INK, 1.0, RULE),
        };
        pen.outlined_card(card, Stroke::new(width, pen.shade(edge)));
        let inside = card.shrink2(MARGIN);
        let below =
            (self.title(pen).into_iter()).fold(inside.min, |corner, row| pen.put(corner, row));
        let (numbers, meter) = inside
            .with_min_y(below.y)
            .split_top_bottom_at_y(below.y + 16.0);
        let [value, margin] = self.figures();
        let value = pen.text(
            numbers.left_center(),
            Align2::LEFT_CENTER,
            &value,
            NORMAL,
            ink,
        );
        let margin = pen.layout(&margin, SMALL, ink, f32::INFINITY, 1);
        // Long units leave no room for it, and the meter tells the same.
        if value.width() + margin.size().x + 4.0 <= numbers.width() {
            pen.place(numbers.right_center(), Align2::RIGHT_CENTER, margin);
        }
        if let Some(utilisation) = self.place.utilisation {
            let meter = meter.with_max_y(meter.top() + 3.0);
            pen.fill(meter, pen.theme.shade(GRID));
            pen.fill(
                meter
                    .split_left_right_at_fraction(utilisation.min(1.0) as f32)
                    .0,
                self.color(),
            );
        }
    }

    /// The value, and what stands beside it.
    fn figures(&self) -> [String; 2] {
        let check = self.check;
        let Some(reading) = self.place.reading.filter(|reading| !reading.is_undecided()) else {
            return [Status::NotChecked.to_string(), String::new()];
        };
        if check.yielding(reading).is_some() {
            return [YIELDS.to_owned(), String::new()];
        }
        let is_noise =
            check.is_stress() && reading.value.abs() < NOISE * reading.limit.unwrap_or(0.0);
        let value = steady_in(&check.unit, if is_noise { 0.0 } else { reading.value });
        [value, self.margin(reading)]
    }

    /// The limit of a minimum or a distance; else the share of it, after a stress's safety factor.
    fn margin(&self, reading: Reading) -> String {
        let check = self.check;
        let used = check.used(reading).filter(|_| !check.is_floor());
        let Some(used) = used else {
            let limit = check.bound.zip(reading.limit);
            return limit.map_or(String::new(), |(bound, limit)| {
                format!("{} {}", bound.mark(), steady_in(&check.unit, limit))
            });
        };
        match check.safety_factor(reading).filter(|_| check.is_stress()) {
            Some(safety) if safety > LARGEST_SAFETY => format!("SF > {LARGEST_SAFETY} · {used}"),
            Some(safety) if safety >= 9.995 => format!("SF {safety:.1} · {used}"),
            Some(safety) => format!("SF {safety:.2} · {used}"),
            None => used,
        }
    }
}
