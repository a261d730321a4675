//! Turns the camera to a place of the machine, from where nothing hides it.

use std::f64::consts::TAU;

use super::Viewpoint;
use crate::geometry::{Rotation, Vec2, Vec3};
use crate::model::PartId;
use crate::picture::{HotSpot, is_covered};
use crate::sim::Simulation;

/// Directions tried round the upright, or round a gap.
const DIRECTIONS: u8 = 12;
/// A place is not yet hidden by a surface this share of the picture before it.
const UNDER_THE_SKIN: f64 = 0.02;
/// The picture spans this many times a part's middle dimension, or the width of a gap.
const ROUND_A_PART: f64 = 4.0;
const ROUND_A_GAP: f64 = 20.0;

pub struct Place {
    /// In the world.
    pub point: Vec3,
    pub parts: Vec<PartId>,
    /// From one part to the other. It is seen from the side, so that its true length shows.
    pub gap: Option<Vec3>,
}

impl Place {
    fn size(&self, now: &Simulation) -> Option<f64> {
        let shapes =
            (self.parts.iter()).filter_map(|&id| now.machine.model.parts[id].shape.as_ref());
        let middles = shapes.map(|shape| {
            let size = shape.bounds().1 - shape.bounds().0;
            size.element_sum() - size.min_element() - size.max_element()
        });
        let part = middles.reduce(f64::min)?;
        Some(match self.gap {
            Some(gap) => (ROUND_A_GAP * gap.length()).max(part),
            None => ROUND_A_PART * part,
        })
    }
}

impl Viewpoint {
    /// It turns as little as it must. A place that is hidden from all sides is cut open.
    pub fn show_place(&mut self, now: &Simulation, place: &Place) {
        self.explosion = 0.0;
        self.view.hide.retain(|id| !place.parts.contains(id));
        self.look_at(now, place.point);
        if let Some(size) = place.size(now) {
            self.set_size(Vec2::splat(size));
        }
        let directions = self.directions(place.gap);
        if self.view.section.is_none() {
            for &from in &directions {
                self.look_from(from);
                if self.sees(now, place) {
                    return;
                }
            }
        }
        let from = directions[0];
        self.look_from(from);
        if self.sees(now, place) {
            return;
        }
        if self
            .view
            .section
            .is_none_or(|plane| plane.normal.dot(from) < 0.3)
        {
            let axis = from.abs().max_position();
            self.cut(Vec3::AXES[axis] * from[axis].signum());
        }
        self.depth -= (self.look(now).section).map_or(0.0, |plane| plane.height_of(place.point));
        if !self.sees(now, place) {
            self.view.uncut.clear();
        }
    }

    /// The nearest to the present one first.
    fn directions(&self, gap: Option<Vec3>) -> Vec<Vec3> {
        let (from, gap) = (self.view.from, gap.and_then(Vec3::try_normalize));
        let square_to = |axis: Vec3| {
            (from.reject_from_normalized(axis)).normalize_or(axis.any_orthonormal_vector())
        };
        let (axis, starts) = match gap {
            Some(gap) => (gap, vec![square_to(gap)]),
            None => {
                let tilted = [0.8, -0.5]
                    .map(|rise| (square_to(self.upright) + rise * self.upright).normalize());
                (self.upright, [&[from], &tilted[..]].concat())
            }
        };
        let turns = (0..DIRECTIONS).map(|nth| {
            Rotation::from_axis_angle(axis, TAU * f64::from(nth) / f64::from(DIRECTIONS))
        });
        let mut all =
            Vec::from_iter(turns.flat_map(|turn| starts.iter().map(move |&start| turn * start)));
        all.sort_by(|a, b| b.dot(from).total_cmp(&a.dot(from)));
        all
    }

    fn sees(&self, now: &Simulation, place: &Place) -> bool {
        let (look, slack) = (
            self.look(now),
            UNDER_THE_SKIN * self.view.size.max_element(),
        );
        let spot = HotSpot::at(place.parts[0], place.point);
        !look.cuts_away(spot.part, spot.point, slack / 4.0)
            && !is_covered(
                &spot,
                self.camera(now, 1.0).eye,
                &now.drawing(),
                &look,
                slack,
            )
    }
}
