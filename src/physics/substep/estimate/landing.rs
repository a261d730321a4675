//! The moments on which the next substeps must land: a gap that closes, and a peak.

use super::{Estimator, FORCE_SHARE, SPEED_SHARE, gauged};
use crate::model::Id;
use crate::physics::law::Role;
use crate::physics::solver::System;
use crate::physics::step::{self, Statement, Terms, impedance};
use crate::physics::substep::history::{Formula, History};

/// Share of the accuracy by which the samples may fall short of a peak between them.
const PEAK_SHARE: f64 = 0.3;
/// The longest first substep into a blow, as an angle of its ringing.
const INTO_BLOW: f64 = 0.2;

/// A gap that closes hard enough to matter.
#[derive(Clone, Copy)]
pub struct Blow {
    pub after: f64,
    /// The substep with which to enter it.
    pub entry: f64,
}

impl Blow {
    /// Up to the gap's end, or from there into it.
    pub fn reach(self) -> f64 {
        match self.after > self.entry {
            true => self.after,
            false => self.after + self.entry,
        }
    }

    /// Whether a substep that landed on it would be shorter than one of `duration` by more than rounding.
    pub fn is_within(self, duration: f64) -> bool {
        self.reach() + 0.1 * self.entry < duration
    }
}

impl Estimator {
    /// Of a gap that closes at `speed`, on a gauge of this `size`. `None` if it is too gentle to matter.
    pub(super) fn blow(
        &self,
        after: f64,
        speed: f64,
        statement: &Statement,
        (terms, mobility): (&Terms, &[f64]),
        size: f64,
    ) -> Option<Blow> {
        let whole = step::mobility(terms, mobility);
        let impedance = impedance(statement.stiffness, whole);
        // What stopping dead would do to the force, and to each joint's speed, over its tolerance.
        let of_joints = terms.iter().filter_map(|&(id, weight)| {
            let share = weight.abs() * mobility[id] / whole;
            Some(share / (SPEED_SHARE * self.joints[id.index()]?.speed()))
        });
        let hardness = of_joints.fold(impedance / (FORCE_SHARE * size), f64::max) * speed.abs()
            / self.accuracy;
        // The sizes will grow with the blow itself.
        let angle = hardness
            .recip()
            .clamp(SPEED_SHARE * self.accuracy, INTO_BLOW);
        let entry = angle * impedance / statement.stiffness;
        (hardness > 1.0).then_some(Blow { after, entry })
    }

    /// The first gap that will close within `horizon`, at the present speeds.
    pub fn next_blow(
        &mut self,
        (system, statements): (&System, &[Statement]),
        (mobility, beta): (&[f64], f64),
        horizon: f64,
    ) -> Option<Blow> {
        let mut first: Option<Blow> = None;
        for (row, statement, gauge) in gauged(system, statements) {
            let elastic = row.law.bias - statement.stiffness * beta * row.speed;
            // Positive where the motion is taking up the slack.
            let after = (elastic - row.law.bounded(elastic)) / (statement.stiffness * row.speed);
            let is_next = after > 0.0 && after < first.map_or(horizon, |blow| blow.after);
            if !is_next || statement.role == Role::Drive {
                continue;
            }
            let terms = system.terms_of(row);
            let size = self.size(gauge, terms, mobility);
            first = (self.blow(after, row.speed, statement, (terms, mobility), size)).or(first);
        }
        first
    }

    /// The time to the first peak that substeps of `duration` would cut off, if it is near.
    pub fn next_peak(
        &self,
        formula: &Formula,
        [travels, speeds, gauges]: [&History; 3],
        duration: f64,
    ) -> f64 {
        let mut first = f64::INFINITY;
        let reach = duration * duration / (4.0 * PEAK_SHARE * self.accuracy);
        let mut look = |(after, bend): (f64, f64), size: f64| {
            let is_near = after > 0.0 && after < (2.0 * duration).min(first);
            // A sample that has just been taken may be as good as the peak.
            if is_near && bend.abs() * reach.min(4.0 * reach * (after / duration).powi(2)) > size {
                first = after;
            }
        };
        for (index, joint) in self.joints[..speeds.len()].iter().enumerate() {
            if let Some(joint) = joint {
                look(travels.turning_point(index, formula), joint.travel());
                look(speeds.turning_point(index, formula), joint.speed());
            }
        }
        for flow in self.flows.iter().filter(|flow| flow.is_at_peak) {
            look(speeds.turning_point(flow.id.index(), formula), flow.size);
        }
        for (index, &size) in self.sizes.iter().enumerate() {
            if size > 0.0 {
                look(gauges.turning_point(index, formula), size);
            }
        }
        first
    }
}
