//! Chooses the length and the order of each substep from the errors of the last, within a bound
//! on the work.

use super::history::HIGHEST_ORDER;

/// Seconds. Nothing rings this fast, but the first substep after a jump is judged by all its change.
const SHORTEST: f64 = 1e-15;
/// Substeps that may be tried in a burst, and for each second simulated, at [`USUAL_ACCURACY`].
const BURST: f64 = 20_000.0;
const PER_SECOND: f64 = 500_000.0;
/// A finer run gets as much more work as the second order needs, or it could not verify this one.
const USUAL_ACCURACY: f64 = 0.01;
/// With its work used up, a tick is finished in this many substeps whatever their error.
const LAST_RESORT: f64 = 4.0;
/// After a jump in the inputs, the first substep is at most this share of a tick. It is no simple
/// fraction, so that the substeps cannot keep time with a vibration and miss it.
const AFTER_JUMP: f64 = 0.0137;
const MOST_RETRIES: u32 = 3;
/// A change of length by so little is not worth the disturbance.
const STEADY: std::ops::Range<f64> = 0.9..1.15;
const MEMORY: f64 = 0.7;
const MOST_WEIGHT: f64 = 8.0;
const SAFETY: f64 = 0.8;
/// The most that a substep may grow, by order: the higher orders need steadier steps to be stable.
const GROWTH: [f64; HIGHEST_ORDER + 1] = [0.0, 5.0, 4.0, 2.0, 1.6, 1.4];
/// A higher order must miss by less than this share. If not, what it follows turns by more than
/// 30° in a step, where it would feed a ringing that a lower order damps.
const WORTH_AN_ORDER: f64 = 0.5;

/// A substep's error over its tolerance: by the order below, its own, and the one above.
pub type Errors = [f64; 3];

#[derive(Clone, Default)]
pub struct Pace {
    pub order: usize,
    wanted: f64,
    /// Of the substeps since the order last changed, each weighing [`MEMORY`] of the next.
    earlier: Option<Errors>,
    rejections: u32,
    retries: u32,
    /// Substeps that may still be tried.
    credit: f64,
    burst: f64,
    tick: f64,
}

impl Pace {
    pub fn new(tick: f64, accuracy: f64) -> Self {
        let burst = BURST * (USUAL_ACCURACY / accuracy).cbrt().max(1.0);
        Self {
            order: 1,
            wanted: AFTER_JUMP * tick,
            credit: burst,
            burst,
            tick,
            ..Self::default()
        }
    }

    pub fn begin_tick(&mut self) {
        self.credit =
            self.credit.clamp(0.0, self.burst) + self.burst / BURST * PER_SECOND * self.tick;
    }

    pub fn expect_jump(&mut self) {
        self.wanted = self.wanted.min(AFTER_JUMP * self.tick);
        self.set_order(self.order.min(2));
    }

    pub fn is_out_of_work(&self) -> bool {
        self.credit <= 0.0
    }

    /// Whether the work or the length will soon be at its bound.
    pub fn is_hard_pressed(&self, duration: f64) -> bool {
        self.credit < self.burst / 2.0 || duration < 1e5 * SHORTEST
    }

    /// Whether no shorter substep can be had.
    pub fn is_shortest(&self, duration: f64) -> bool {
        duration <= 2.0 * SHORTEST
    }

    /// The longest substep that the errors allow.
    pub fn wanted(&self) -> f64 {
        self.wanted
    }

    /// One of the equal substeps that fill `span`.
    pub fn next(&mut self, span: f64) -> f64 {
        self.credit -= 1.0;
        if self.is_out_of_work() {
            self.wanted = self.tick / LAST_RESORT;
            self.set_order(1);
        }
        let count = (span / self.wanted.max(SHORTEST) - 1e-6).ceil();
        if count > 1.0 { span / count } else { span }
    }

    /// Goes on after an error too great to stand, as if nothing were known of the past.
    pub fn give_up(&mut self, duration: f64) {
        (self.wanted, self.rejections) = (GROWTH[1] * duration, 0);
        self.set_order(1);
    }

    pub fn reject(&mut self, duration: f64, [lower, own, _]: Errors, of_forces: f64) {
        let error = own.max(of_forces);
        self.rejections += 1;
        // Failing again marks a kink, across which the error falls only in step with the length.
        let shrink = match self.rejections {
            1 => self.factor(error).clamp(0.1, 0.7),
            _ => (SAFETY / error).clamp(0.1, 0.5),
        };
        self.wanted = duration * if shrink.is_nan() { 0.1 } else { shrink };
        if self.order > 2 && (self.rejections > 1 || own > 1.0 && own > WORTH_AN_ORDER * lower) {
            self.set_order(self.order - 1);
        }
    }

    pub fn reject_low_order(&mut self, duration: f64, error: f64) {
        self.rejections += 1;
        self.wanted = duration * low_order_factor(error).clamp(0.1, 0.7);
    }

    /// Whether to try again up to a known moment, at the same pace.
    pub fn retry(&mut self) -> bool {
        self.retries += 1;
        self.retries <= MOST_RETRIES
    }

    pub fn limit(&mut self, duration: f64) {
        self.wanted = self.wanted.min(duration);
    }

    pub fn accept(&mut self, duration: f64, errors: Errors, of_forces: f64) {
        let mut error = errors[1];
        self.retries = 0;
        // A higher order may grow more slowly, so it is of no use while the growth sets the pace.
        let is_growing = 2.0 * duration < self.tick
            && self.order < HIGHEST_ORDER
            && error.max(of_forces) < (SAFETY / GROWTH[self.order + 1]).powi(self.order as i32 + 1);
        // An oscillation's misses pass through zero in turn, so several substeps are judged together.
        // A kink in the past may make one miss huge, which must not outweigh all later ones.
        let errors = errors.map(|miss| miss.min(MOST_WEIGHT * errors[1]));
        let sums = self
            .earlier
            .map(|earlier| [0, 1, 2].map(|order| errors[order] + MEMORY * earlier[order]));
        self.earlier = sums.or(Some(errors));
        if let Some([lower, own, higher]) = sums {
            if self.order > 2 && own >= 1.2 * WORTH_AN_ORDER * lower {
                error = errors[0];
                self.set_order(self.order - 1);
            } else if !is_growing && self.order < HIGHEST_ORDER && higher < WORTH_AN_ORDER * own {
                self.set_order(self.order + 1);
            }
        }
        let most = match std::mem::take(&mut self.rejections) {
            0 => (GROWTH[self.order] * duration).max(self.wanted.min(4.0 * duration)),
            _ => self.wanted.min(4.0 * duration),
        };
        let error = error.max(of_forces);
        self.wanted = match self.factor(error) {
            factor if STEADY.contains(&factor) => duration,
            factor => (duration * factor).min(most).min(self.tick),
        };
        // The first order loses energy however smooth the motion, so it only serves to start.
        self.set_order(self.order.max(2));
    }

    /// By which the length must change for the error to be just within its tolerance.
    fn factor(&self, error: f64) -> f64 {
        SAFETY * error.powf(-1.0 / (self.order + 1) as f64)
    }

    fn set_order(&mut self, order: usize) {
        if order != std::mem::replace(&mut self.order, order) {
            self.earlier = None;
        }
    }
}

/// As [`Pace::factor`], for an error that grows with the square of the length.
pub fn low_order_factor(error: f64) -> f64 {
    SAFETY / error.sqrt()
}
