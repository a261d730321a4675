//! A speed-controlled drive: a ramp, a PI loop solved within the step, and limits on effort and
//! power. With `e` the speed error, the effort is `gain·(e + ∫e dt / integral_time)`.

use crate::error::Result;
use crate::model::{Builder, Read, Slot, Travel};
use crate::physics::element::{Element, Law, Solved, Step};
use crate::scene::{Kind, Node};
use crate::units::Dim;

pub const KIND: Kind = Kind {
    name: "SpeedDrive",
    fields: &[
        "name",
        "along",
        "speed",
        "when",
        "acceleration",
        "limit",
        "power",
        "gain",
        "integral_time",
    ],
};

struct SpeedDrive {
    along: Travel,
    wanted: Slot,
    enabled: Slot,
    acceleration: Slot,
    limit: Slot,
    most_power: f64,
    gain: f64,
    /// Zero for a purely proportional loop.
    integral_gain: f64,
    integral: Slot,
    setpoint: Slot,
    effort: Slot,
    power: Slot,
    limited: Slot,
}

pub fn read(builder: &mut Builder, item: &Node) -> Result<Box<dyn Element>> {
    let along = builder.travel(item, "along")?;
    let motion = along.motion;
    let gain = builder.positive(item, "gain", motion.damping())?;
    let ramp = motion.speed() / Dim::TIME;
    Ok(Box::new(SpeedDrive {
        along,
        wanted: builder.live(item, "speed", motion.speed())?,
        enabled: builder.live_or(item, "when", Dim::NONE, 1.0),
        acceleration: builder.magnitude(item, "acceleration", ramp, Some(f64::MAX))?,
        limit: builder.magnitude(item, "limit", motion.effort(), None)?,
        most_power: builder.positive_or(item, "power", Dim::POWER, f64::INFINITY)?,
        gain,
        integral_gain: gain
            / builder.positive_or(item, "integral_time", Dim::TIME, f64::INFINITY)?,
        integral: builder.memory(0.0),
        setpoint: builder.signal(item, "setpoint", motion.speed())?,
        effort: builder.effort_signal(item, motion)?,
        power: builder.signal(item, "power", Dim::POWER)?,
        limited: builder.signal(item, "limited", Dim::NONE)?,
    }))
}

impl Element for SpeedDrive {
    fn apply(&self, step: &mut Step) {
        let (values, speed) = (&mut *step.values, self.along.of(step.velocity));
        if !values.is_on(self.enabled) {
            // Switched on again, it takes over the coasting machine without a jolt.
            (values[self.setpoint], values[self.integral]) = (speed, 0.0);
            return;
        }
        let (before, most) = (
            values[self.setpoint],
            values[self.acceleration].max(0.0) * step.duration,
        );
        let setpoint = values[self.wanted].max(before - most).min(before + most);
        values[self.setpoint] = setpoint;
        let limit = (values[self.limit].max(0.0)).min(self.most_power / speed.abs());
        let bias = values[self.integral] + self.gain * setpoint;
        // The integral of the error is the setpoint's travel less the real one.
        let wound = self.integral_gain * setpoint * step.duration;
        let law = Law::spring(bias + wound, self.integral_gain).damped(self.gain);
        step.add(&self.along.terms, law.within(-limit, limit));
    }

    fn finish(&self, solved: &mut Solved) {
        let (effort, is_limited) = (solved.force(0), solved.is_limited(0));
        let values = &mut *solved.values;
        // The integral stands still at the limit, so a stall leaves no overshoot behind.
        if values.is_on(self.enabled) && !is_limited {
            let lag = values[self.setpoint] * solved.duration - self.along.of(solved.moved);
            values[self.integral] += self.integral_gain * lag;
        }
        values[self.effort] = effort;
        values[self.power] = effort * self.along.of(solved.velocity);
        values.switch(self.limited, is_limited);
    }
}
