//! A substep's error, in the terms that people read: speeds, forces and pressures, each against
//! its own greatest size in the run.
//!
//! Everything rests on the *miss*: how far the solved speeds are from those that the last
//! substeps foretold. Along a spring, a miss `Δs` is worth two forces. One is `√(k·m)·Δs`, the
//! blow that it would strike, which a long step would hide. The other is what the force itself
//! misses by, which shows a load that came on too fast for the step to see it overshoot.

mod flow;
mod joint;
mod landing;

pub use landing::Blow;

use std::iter::repeat;

use super::history::{Formula, History};
use super::pace::Errors;
use crate::model::{CoordinateId, Id, Model, weighted_sum};
use crate::physics::law::Role;
use crate::physics::solver::{Row, System};
use crate::physics::step::{Statement, impedance};
use flow::Flow;
use joint::Joint;

/// Shares of the accuracy that one substep may use. Speeds get less, since their errors add up,
/// but for those that a damper forgets; see [`Estimator::find_fading`].
pub const SPEED_SHARE: f64 = 0.03;
const FORCE_SHARE: f64 = 0.2;
/// A spring that rings too fast for the substep only has to show that it is not set ringing.
const STIFF_FORCE_SHARE: f64 = 0.7;

/// A force's floor gives its lightest joint 1 m/s², and is 1 mN or 1 bar at least.
const LEAST_ACCELERATION: f64 = 1.0;
const LEAST_FORCE: f64 = 1e-3;
const LEAST_PRESSURE: f64 = 1e5;

/// What limited a substep.
#[derive(Clone, Copy, Default)]
pub struct Estimate {
    pub(super) errors: Errors,
    /// Of the forces that have no say in the order.
    pub(super) of_forces: f64,
    /// Of the formulas and states, which are of second order.
    pub(super) low_order: f64,
    /// The joint or flow nearest to the greatest error.
    pub place: Option<CoordinateId>,
    /// Whether the solver stopped at its cap.
    pub is_unsettled: bool,
    /// The blow that the substep ran into, if that is its greatest error.
    pub(super) blow: Option<Blow>,
}

#[derive(Clone, Default)]
pub struct Estimator {
    pub accuracy: f64,
    /// The share of the tolerances that is left; see [`crate::physics::energy`].
    pub strictness: f64,
    /// For each coordinate; `None` for a flow, which follows the pressures at once.
    joints: Vec<Option<Joint>>,
    flows: Vec<Flow>,
    /// The size of each gauge; zero until it has borne a load.
    sizes: Vec<f64>,
    /// The sum of each gauge's rows in the substep.
    pub gauges: Vec<f64>,
    misses: Vec<Errors>,
    /// By coordinate; see [`Self::find_fading`].
    fading: Vec<f64>,
    /// Buffers of [`Self::judge_flows`], by coordinate.
    passages: [Vec<f64>; 3],
    /// The speeds and gauges that a rejected substep came to, and for how long that still tells.
    coming: ([Vec<f64>; 2], f64),
}

/// A solved substep.
pub struct Trial<'a> {
    pub formula: &'a Formula,
    pub speeds: &'a History,
    pub gauges: &'a History,
    pub system: &'a System,
    pub statements: &'a [Statement],
    pub mobility: &'a [f64],
    pub coasting: &'a [f64],
    pub foretold: &'a [f64],
    pub solved: &'a [f64],
}

impl Estimator {
    pub fn new(model: &Model, accuracy: f64, gauges: usize) -> Self {
        let joints = model
            .coordinates
            .iter()
            .zip(crate::physics::starting_inertia(model));
        // Spare joints have no position until a body takes them.
        let positions = model.start_position().into_iter().chain(repeat(0.0));
        let joints = (joints.zip(positions)).map(|((coordinate, inertia), position)| {
            Joint::new(coordinate.motion, inertia, position)
        });
        Self {
            accuracy,
            strictness: 1.0,
            joints: joints.collect(),
            flows: Flow::all_of(model),
            sizes: vec![0.0; gauges],
            gauges: vec![0.0; gauges],
            misses: vec![[0.0; 3]; model.coordinates.len()],
            fading: vec![0.0; model.coordinates.len()],
            passages: [(); 3].map(|()| vec![0.0; model.coordinates.len()]),
            coming: ([vec![0.0; model.coordinates.len()], vec![0.0; gauges]], 0.0),
        }
    }

    pub fn forget_sizes(&mut self, position: &[f64]) {
        for (joint, &position) in self.joints.iter_mut().zip(position) {
            *joint = joint.map(|joint| Joint::at_floors(joint.per_metre, position));
        }
        self.flows.iter_mut().for_each(Flow::forget_size);
        self.sizes.fill(0.0);
    }

    pub fn judge(&mut self, trial: &Trial) -> Estimate {
        let mut estimate = Estimate::default();
        self.judge_joints(trial, &mut estimate);
        self.gauges.fill(0.0);
        for (row, _, gauge) in gauged(trial.system, trial.statements) {
            self.gauges[gauge] += row.force;
        }
        for (row, statement, gauge) in gauged(trial.system, trial.statements) {
            self.judge_row(trial, row, statement, gauge, &mut estimate);
        }
        self.judge_flows(trial, &mut estimate);
        estimate
    }

    #[inline]
    fn judge_row(
        &mut self,
        trial: &Trial,
        row: &Row,
        statement: &Statement,
        gauge: usize,
        estimate: &mut Estimate,
    ) {
        let terms = trial.system.terms_of(row);
        let foretold_speed = weighted_sum(terms, trial.foretold);
        // Open or saturated both as foretold and as solved, or not moving at all.
        if row.law.respond(foretold_speed).force == row.force {
            return;
        }
        let (mut of_joints, mut of_flows, mut mobility) = ([0.0; 3], 0.0, 0.0);
        for &(id, weight) in terms {
            let misses = self.misses[id.index()];
            if trial.mobility[id] > 0.0 {
                mobility += weight * weight * trial.mobility[id];
                (0..3).for_each(|order| of_joints[order] += weight * misses[order]);
            } else {
                of_flows += weight * misses[1];
            }
        }
        let impedance = impedance(statement.stiffness, mobility);
        let force = self.gauges[gauge];
        let miss = force - trial.gauges.foretold(gauge, trial.formula);
        let of_force = trial.gauges.misses(gauge, miss, trial.formula);
        // A gap that closed within the step: its work went into a blow, of whatever mass.
        let travel = trial.formula.duration * foretold_speed.abs().max(row.speed.abs());
        let blow = match statement.was_closed {
            true => 0.0,
            false => (statement.stiffness * row.force.abs() * travel).sqrt(),
        };
        let size = self.size(gauge, terms, trial.mobility).max(force.abs());
        let size = size.max(self.coming.0[1][gauge]);
        let weight = (FORCE_SHARE * self.accuracy * self.strictness * size).recip();
        let by_speed = of_joints.map(|miss| {
            (impedance * miss.abs() + row.law.slope * (miss + of_flows).abs()) * weight
        });
        // That is too great along a row that turns, and this where a law jumps.
        let is_stiff = trial.formula.beta * statement.stiffness > impedance;
        let by_force = match is_stiff && impedance > 0.0 {
            true => {
                of_force[0].abs().min(of_force[1].abs()).max(blow)
                    / (STIFF_FORCE_SHARE * self.accuracy * size)
            }
            false => of_force[1].abs().max(blow) * weight,
        };
        // A stiff force changes a little with every change of step, so it has no say in the order.
        let is_greatest = match by_force < by_speed[1] {
            true if is_stiff => estimate.include_of_force(by_force),
            true => estimate.include(of_force.map(|miss| miss.abs().max(blow) * weight)),
            false => estimate.include(by_speed),
        };
        if is_greatest {
            estimate.place = lightest(terms, trial.mobility);
        }
        if !statement.was_closed && statement.role != Role::Drive && impedance > 0.0 {
            let gap = (statement.at_start - row.law.bounded(statement.at_start)).abs()
                / statement.stiffness;
            let after = gap / foretold_speed.abs();
            if estimate.blow.is_none_or(|first| after < first.after) {
                let struck = (terms, trial.mobility);
                estimate.blow = self
                    .blow(after, foretold_speed, statement, struck, size)
                    .or(estimate.blow);
            }
        }
    }

    #[inline]
    fn size(&mut self, gauge: usize, terms: &[(CoordinateId, f64)], mobility: &[f64]) -> f64 {
        if self.sizes[gauge] == 0.0 {
            self.sizes[gauge] = self.floor(terms, mobility);
        }
        self.sizes[gauge]
    }

    #[cold]
    fn floor(&self, terms: &[(CoordinateId, f64)], mobility: &[f64]) -> f64 {
        let (mut least, mut absolute) = (f64::INFINITY, LEAST_FORCE);
        for &(id, weight) in terms {
            match self.joints[id.index()] {
                Some(joint) => {
                    let force =
                        LEAST_ACCELERATION * joint.per_metre / (mobility[id] * weight.abs());
                    least = least.min(force);
                }
                None => absolute = LEAST_PRESSURE,
            }
        }
        if least.is_finite() {
            least.max(absolute)
        } else {
            absolute
        }
    }

    /// The kinetic energy at the floors under the speeds.
    pub fn least_energy(&self, mobility: &[f64]) -> f64 {
        let joints = self
            .joints
            .iter()
            .zip(mobility)
            .filter(|(_, mobility)| **mobility > 0.0);
        let of = |(joint, mobility): (&Option<Joint>, &f64)| {
            Some(joint.as_ref()?.least_speed().powi(2) / mobility / 2.0)
        };
        joints.filter_map(of).sum()
    }

    /// A substep that was too long still shows how great the speeds and forces are about to be,
    /// so that the short ones into a blow need not be judged against the nothing before it.
    pub fn anticipate(&mut self, solved: &[f64], duration: f64) {
        let (sizes, lasts) = &mut self.coming;
        for (sizes, values) in sizes.iter_mut().zip([solved, &self.gauges]) {
            let finite = sizes
                .iter_mut()
                .zip(values)
                .filter(|(_, value)| value.is_finite());
            finite.for_each(|(size, value)| *size = size.max(value.abs()));
        }
        if *lasts <= 0.0 {
            *lasts = duration;
        }
    }

    /// Lets the sizes grow with an accepted substep.
    pub fn take_in(&mut self, position: &[f64], speeds: &History, formula: &Formula) {
        let (coming, lasts) = &mut self.coming;
        if *lasts > 0.0 {
            *lasts -= formula.duration;
            if *lasts <= 0.0 {
                coming.iter_mut().for_each(|sizes| sizes.fill(0.0));
            }
        }
        for (index, joint) in self.joints[..speeds.len()].iter_mut().enumerate() {
            if let Some(joint) = joint {
                let jump = self.misses[index][1] / formula.beta;
                joint.take_in(
                    [position[index], speeds.latest(index), speeds.rate(index)],
                    jump,
                );
            }
        }
        for flow in &mut self.flows {
            flow.size = flow.size.max(speeds.latest(flow.id.index()).abs());
        }
        for (size, force) in self.sizes.iter_mut().zip(&self.gauges) {
            if *size > 0.0 {
                *size = size.max(force.abs());
            }
        }
    }
}

impl Estimate {
    pub fn is_too_great(&self) -> bool {
        self.of_physics() > 1.0 || self.low_order > 1.0
    }

    pub(super) fn of_physics(&self) -> f64 {
        self.errors[1].max(self.of_forces)
    }

    fn include_of_force(&mut self, error: f64) -> bool {
        let is_greatest = error > self.of_physics();
        self.of_forces = self.of_forces.max(error);
        is_greatest
    }

    /// An error outside the physics, which no change of order would mend. Returns as `include` does.
    pub fn include_low_order(&mut self, error: f64) -> bool {
        let error = if error.is_nan() { f64::INFINITY } else { error };
        let is_greatest = error > self.of_physics().max(self.low_order);
        self.low_order = self.low_order.max(error);
        is_greatest
    }

    /// Returns whether this is the greatest error so far. What is not a number is the greatest.
    #[inline]
    pub(super) fn include(&mut self, errors: Errors) -> bool {
        let errors = errors.map(|error| if error.is_nan() { f64::INFINITY } else { error });
        let is_greatest = errors[1] > self.of_physics();
        for (kept, error) in self.errors.iter_mut().zip(errors) {
            *kept = if error > *kept { error } else { *kept };
        }
        is_greatest
    }
}

/// Friction is left out: it cannot overshoot its limit, and the speeds show what it does.
fn gauged<'a>(
    system: &'a System,
    statements: &'a [Statement],
) -> impl Iterator<Item = (&'a Row, &'a Statement, usize)> {
    (system.rows.iter().zip(statements))
        .filter(|(_, statement)| statement.role != Role::Friction)
        .filter_map(|(row, statement)| Some((row, statement, statement.gauge? as usize)))
}

pub fn lightest(terms: &[(CoordinateId, f64)], mobility: &[f64]) -> Option<CoordinateId> {
    let share = |&(id, weight): &(CoordinateId, f64)| weight * weight * mobility[id];
    (terms.iter().max_by(|a, b| share(a).total_cmp(&share(b)))).map(|term| term.0)
}
