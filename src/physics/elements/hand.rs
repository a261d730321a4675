//! A person moving something: towards a target, at a modest speed, with limited strength.

use crate::error::Result;
use crate::model::{Builder, Read, Slot, Travel};
use crate::physics::element::{Element, Law, Solved, Step};
use crate::scene::{Kind, Node};
use crate::units::Dim;

pub const KIND: Kind = Kind {
    name: "Hand",
    fields: &["name", "along", "when", "target", "speed", "strength"],
};

/// Seconds in which the hand would close the remaining distance: it slows as it arrives.
const APPROACH_TIME: f64 = 0.05;
/// Share of the top speed by which the hand may fall short before it uses all its strength.
const GIVE: f64 = 0.02;

struct Hand {
    along: Travel,
    holding: Slot,
    target: Slot,
    speed: f64,
    strength: Slot,
    force: Slot,
}

pub fn read(builder: &mut Builder, item: &Node) -> Result<Box<dyn Element>> {
    let along = builder.travel(item, "along")?;
    let motion = along.motion;
    Ok(Box::new(Hand {
        along,
        holding: builder.live_or(item, "when", Dim::NONE, 1.0),
        target: builder.live(item, "target", motion.position())?,
        speed: builder.positive(item, "speed", motion.speed())?,
        strength: builder.magnitude(item, "strength", motion.effort(), None)?,
        force: builder.effort_signal(item, motion)?,
    }))
}

impl Element for Hand {
    fn apply(&self, step: &mut Step) {
        if !step.values.is_on(self.holding) {
            return;
        }
        let remaining = step.values[self.target] - self.along.of(step.position);
        let approach = remaining / APPROACH_TIME.max(2.0 * step.duration);
        let strength = step.values[self.strength].max(0.0);
        let gain = strength / (GIVE * self.speed);
        let law = Law::towards_speed(approach.clamp(-self.speed, self.speed), gain);
        step.add(&self.along.terms, law.within(-strength, strength));
    }

    fn finish(&self, solved: &mut Solved) {
        solved.values[self.force] = solved.force(0);
    }
}
