//! The error in a joint's travel and speed, and in the peak of its acceleration.

use super::{Estimate, Estimator, FORCE_SHARE, SPEED_SHARE, Trial};
use crate::model::{CoordinateId, Id, Motion};
use crate::physics::law::Role;

/// Share of the accuracy for a speed whose acceleration jumps to a new peak.
const JOLT_SHARE: f64 = 1e-3;
/// Seconds. No jolt is over sooner, so a shorter substep has caught its peak.
const SHORTEST_JOLT: f64 = 1e-7;
/// An acceleration that misses by so many times more than in the last substep has met a kink.
const KINK: f64 = 5.0;

/// Floors under the sizes, in m, m/s and m/s². A turning joint has them at its rim; see [`Joint::new`].
const LEAST_TRAVEL: f64 = 1e-4;
const LEAST_SPEED: f64 = 1e-3;
const LEAST_PEAK_ACCELERATION: f64 = 1e-2;
const FAST_SPEED: f64 = 30.0;

/// The sizes of a joint's motion so far.
#[derive(Clone, Copy)]
pub struct Joint {
    /// Its own units for each metre of the floors.
    pub per_metre: f64,
    span: [f64; 2],
    top_speed: f64,
    acceleration: f64,
    /// By how much its acceleration missed in the last substep.
    last_jump: f64,
}

impl Joint {
    /// A turning joint's rim is that of a steel ball of its inertia, and at most 100 mm out.
    pub fn new(motion: Motion, inertia: f64, position: f64) -> Option<Self> {
        const BALL: f64 = 8.0 / 15.0 * std::f64::consts::PI * 7850.0;
        let per_metre = match motion {
            Motion::Linear => 1.0,
            Motion::Angular => (BALL / inertia).powf(0.2).max(10.0),
            Motion::Flow => return None,
        };
        Some(Self::at_floors(per_metre, position))
    }

    pub fn at_floors(per_metre: f64, position: f64) -> Self {
        Self {
            per_metre,
            span: [position; 2],
            top_speed: 0.0,
            acceleration: LEAST_PEAK_ACCELERATION * per_metre,
            last_jump: 0.0,
        }
    }

    pub fn take_in(&mut self, [position, speed, acceleration]: [f64; 3], jump: f64) {
        self.span = [self.span[0].min(position), self.span[1].max(position)];
        self.top_speed = self.top_speed.max(speed.abs());
        self.acceleration = self.acceleration.max(acceleration.abs());
        self.last_jump = jump;
    }

    pub fn least_speed(&self) -> f64 {
        LEAST_SPEED * self.per_metre
    }

    pub fn speed(&self) -> f64 {
        self.top_speed.max(self.least_speed())
    }

    pub fn travel(&self) -> f64 {
        (self.span[1] - self.span[0]).max(LEAST_TRAVEL * self.per_metre)
    }

    /// Against which a speed is judged, but for the floor. Three hinges that nearly line up spin very
    /// fast for a moment, which must not excuse all later errors.
    fn size(&self, speed: f64) -> f64 {
        let most = (FAST_SPEED * self.per_metre).max(10.0 * speed.abs());
        self.top_speed.min(most).max(speed.abs())
    }

    /// An acceleration that jumps to a new peak may fall again at once, and the speed hardly shows it.
    fn is_jolted(&self, acceleration: f64, jump: f64, accuracy: f64) -> bool {
        let reached = (acceleration + jump).abs();
        reached > 0.9 * self.acceleration && jump.abs() > 5.0 * accuracy * reached
    }

    /// The share by which the samples may fall short of a peak on a kink between them, as where
    /// friction turns from slipping to sticking. Up to there the acceleration rose as foretold.
    fn hidden_peak(&self, foretold: f64, jump: f64) -> f64 {
        let seen = self.acceleration.max((foretold + jump).abs());
        match foretold.abs() > seen && jump.abs() > KINK * self.last_jump.abs() {
            true => 1.0 - seen / foretold.abs(),
            false => 0.0,
        }
    }
}

impl Estimator {
    pub(super) fn judge_joints(&mut self, trial: &Trial, estimate: &mut Estimate) {
        self.find_fading(trial);
        let (formula, tolerance) = (trial.formula, self.accuracy * self.strictness);
        let (per_beta, is_long) = (formula.beta.recip(), formula.beta > SHORTEST_JOLT);
        for (index, joint) in self.joints[..trial.solved.len()].iter().enumerate() {
            let speed = trial.solved[index];
            let miss = speed - trial.foretold[index];
            self.misses[index] = [miss; 3];
            let Some(joint) = joint.as_ref().filter(|_| !trial.system.frozen[index]) else {
                continue;
            };
            self.misses[index] = trial.speeds.misses(index, miss, formula);
            let (bare, jump) = (joint.size(speed), miss * per_beta);
            let size = bare.max(joint.least_speed()).max(self.coming.0[0][index]);
            let is_jolt = is_long && joint.is_jolted(trial.speeds.rate(index), jump, self.accuracy);
            let allowed = match is_jolt {
                true => JOLT_SHARE * size,
                false => (SPEED_SHARE * size).max(self.fading[index].min(FORCE_SHARE) * bare),
            };
            let weight = (tolerance * allowed).recip();
            // The travel misses by the speed's miss of the order below, over the substep. That
            // is all the error there is where the speed happens to be a polynomial.
            let per_travel = formula.duration / (SPEED_SHARE * tolerance * joint.travel());
            let [lower, own, higher] = self.misses[index].map(f64::abs);
            let errors = [
                lower * weight.max(per_travel),
                (own * weight).max(lower * per_travel),
                (higher * weight).max(own * per_travel),
            ];
            // `max` would pass over a speed that is no number.
            let mut is_greatest = estimate.include(if miss.is_nan() { [miss; 3] } else { errors });
            let foretold = (trial.foretold[index] - trial.coasting[index]) * per_beta;
            let hidden = joint.hidden_peak(foretold, jump);
            if is_long && hidden > self.accuracy {
                is_greatest |= estimate.include_of_force(hidden / self.accuracy);
            }
            if is_greatest {
                estimate.place = Some(CoordinateId::new(index));
            }
        }
    }

    /// The share of an error in each joint's speed that its own dampers take away in the substep.
    /// With a tenth, errors add up over only ten substeps, and each may use a tenth of the accuracy.
    /// A damper between two joints does not count: it leaves an error that they share.
    fn find_fading(&mut self, trial: &Trial) {
        let (system, formula) = (trial.system, trial.formula);
        self.fading.fill(0.0);
        for (row, statement) in system.rows.iter().zip(trial.statements) {
            if row.law.low < row.force
                && row.force < row.law.high
                && let [(id, weight)] = *system.terms_of(row)
            {
                let damping = match statement.role {
                    Role::Friction => row.law.slope * (1.0 - statement.sticking_share),
                    _ => row.law.slope - statement.stiffness * formula.beta,
                };
                self.fading[id] +=
                    weight * weight * damping * trial.mobility[id] * formula.duration;
            }
        }
    }
}
