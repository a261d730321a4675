//! How a force depends on the motion along it. Every element states its forces in this one form.

use super::solver::{Grip, RowId};
use crate::model::Motion;

/// A force along one direction, as a function of the travel `δ` beyond the pose that the element
/// sees, and of the speed `s` at the step's end:
/// `clamp(force − stiffness·δ − damping·s − drag·s·|s|, low, high)`.
#[derive(Clone, Copy)]
pub struct Law {
    pub(super) force: f64,
    pub(super) stiffness: f64,
    pub(super) damping: f64,
    pub(super) drag: f64,
    pub(super) low: f64,
    pub(super) high: f64,
    pub(super) grip: Option<Grip>,
    pub(super) role: Role,
    /// Which of its element's gauges it adds to.
    pub(super) gauge: Option<u32>,
    /// Whether `δ` counts from the start of the step.
    pub(super) is_incremental: bool,
    /// Seconds for which it has borne load as the step begins, if the element keeps count itself.
    pub(super) closed_for: Option<f64>,
    /// See [`Self::winding`].
    pub(super) winding: f64,
    /// See [`Self::pinned`].
    pub(super) pin_gap: Option<f64>,
}

/// Where the work of a force goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// A linear spring along a fixed sum of joints. It holds `F²/2k`.
    Spring,
    /// The same, along a direction that turns with the parts.
    Link,
    /// It gives back whatever work it takes, by some other law.
    Reservoir,
    Friction,
    Loss,
    Drive,
}

impl Law {
    pub fn constant(force: f64) -> Self {
        Self::spring(force, 0.0)
    }

    /// Has `force` in the pose that the element sees, and loses `stiffness` per unit of travel.
    pub fn spring(force: f64, stiffness: f64) -> Self {
        Self {
            force,
            stiffness: stiffness.max(0.0),
            damping: 0.0,
            drag: 0.0,
            low: f64::NEG_INFINITY,
            high: f64::INFINITY,
            grip: None,
            role: Role::Spring,
            gauge: Some(0),
            is_incremental: false,
            closed_for: None,
            winding: 0.0,
            pin_gap: None,
        }
    }

    /// Pushes forward once `gap`, which grows with the travel, is closed.
    pub fn floor(gap: f64, stiffness: f64) -> Self {
        Self::spring(-stiffness * gap, stiffness).within(0.0, f64::INFINITY)
    }

    /// Pushes back once `gap`, which shrinks with the travel, is closed.
    pub fn ceiling(gap: f64, stiffness: f64) -> Self {
        Self::spring(stiffness * gap, stiffness).within(f64::NEG_INFINITY, 0.0)
    }

    /// Closes a loop of joints, which stands open by `gap`. The element must add it in every step.
    ///
    /// Under error control its force follows the integral of its own speed, and the pose is then
    /// moved to agree (Gear, Gupta and Leimkuhler). Taken from the gap, the force would carry
    /// every error in the pose times the stiffness.
    pub fn pinned(gap: f64, stiffness: f64) -> Self {
        Self {
            pin_gap: Some(gap),
            ..Self::spring(stiffness * gap, stiffness)
        }
    }

    /// Drives towards `speed` with `gain` per unit of speed error.
    pub fn towards_speed(speed: f64, gain: f64) -> Self {
        Self::constant(gain * speed).damped(gain).driving()
    }

    /// Dry friction that truly sticks: a stiff spring, loaded with `last` (this row's force in
    /// the previous step), that slips at `limit`.
    pub fn friction(last: f64, limit: f64, motion: Motion) -> Self {
        let presliding = if motion == Motion::Linear { 1e-6 } else { 1e-5 };
        let limit = limit.max(0.0);
        Self::spring(last, limit / presliding)
            .within(-limit, limit)
            .with_role(Role::Friction)
    }

    pub fn damped(mut self, damping: f64) -> Self {
        self.damping += damping.max(0.0);
        self
    }

    /// Adds a resistance that grows with the square of the speed.
    pub fn with_drag(mut self, drag: f64) -> Self {
        self.drag = drag.max(0.0);
        self
    }

    pub fn within(mut self, low: f64, high: f64) -> Self {
        (self.low, self.high) = (low, high.max(low));
        self
    }

    /// Makes it friction that slips at `base + coefficient·|N|`, where `N` is the force of the
    /// row `normal` in this same step. `last_normal` is the first guess for it.
    pub fn gripped(mut self, normal: RowId, last_normal: f64, coefficient: f64, base: f64) -> Self {
        let (coefficient, base) = (coefficient.max(0.0), base.max(0.0));
        let limit = base + coefficient * last_normal.abs();
        self.grip = Some(Grip {
            normal,
            coefficient,
            base,
        });
        self.within(-limit, limit).with_role(Role::Friction)
    }

    /// How fast friction's spring was wound up in the last substep. BDF2 needs it, and a row that
    /// has a gauge keeps it there.
    pub fn winding(mut self, rate: f64) -> Self {
        self.winding = rate;
        self
    }

    /// Its `force` is that at the start of the step: the element's memory, not a function of pose.
    pub fn incremental(mut self) -> Self {
        self.is_incremental = true;
        self
    }

    /// For how long it has borne load. Along a direction that turns, its gap cannot tell even whether.
    pub fn closed_for(mut self, time: f64) -> Self {
        self.closed_for = Some(time);
        self
    }

    /// Its work is put into the machine from outside.
    pub fn driving(self) -> Self {
        self.with_role(Role::Drive)
    }

    /// All its work is lost.
    pub fn dissipating(self) -> Self {
        self.with_role(Role::Loss)
    }

    /// It stores its work, though not as a linear spring does.
    pub fn storing(self) -> Self {
        self.with_role(Role::Reservoir)
    }

    /// Its direction turns with the parts.
    pub fn turning(self) -> Self {
        match self.role {
            Role::Spring => self.with_role(Role::Link),
            _ => self,
        }
    }

    /// Adds it to the element's `nth` gauge, not the first. See [`super::element::Element::gauges`].
    pub fn on_gauge(mut self, nth: usize) -> Self {
        self.gauge = Some(nth as u32);
        self
    }

    /// Leaves it out of the error estimate: for a force that can jump, as across a valve.
    pub fn ungauged(mut self) -> Self {
        self.gauge = None;
        self
    }

    pub(super) fn with_role(mut self, role: Role) -> Self {
        self.role = role;
        self
    }

    /// Its force, undamped and unbounded, at the start of the step and `ahead` of that.
    #[inline]
    pub(super) fn at_ends(&self, ahead: f64) -> [f64; 2] {
        let wound = self.stiffness * ahead;
        match self.is_incremental {
            true => [self.force, self.force - wound],
            false => [self.force + wound, self.force],
        }
    }

    /// Whether a force lies within the bounds, so that the law's slope acts.
    pub(super) fn bears(&self, force: f64) -> bool {
        self.low < force && force < self.high
    }
}
