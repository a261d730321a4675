//! A spring that takes a permanent set: bilinear plasticity with kinematic hardening.
//!
//! It is two springs side by side. One has the share `hardening` of the stiffness and stays elastic.
//! The other has the rest, and slips once the two together carry `yields_at`.

use crate::error::Result;
use crate::model::{Builder, Read, Slot, Travel};
use crate::physics::element::{Element, Law, Solved, Step};
use crate::scene::{Kind, Node};
use crate::units::Dim;

pub const KIND: Kind = Kind {
    name: "YieldingSpring",
    fields: &[
        "name",
        "along",
        "stiffness",
        "yields_at",
        "hardening",
        "renew_when",
    ],
};

struct YieldingSpring {
    along: Travel,
    stiffness: f64,
    yields_at: Slot,
    hardening: f64,
    renew: Slot,
    force: Slot,
    /// The travel at which it carries nothing.
    set: Slot,
}

pub fn read(builder: &mut Builder, item: &Node) -> Result<Box<dyn Element>> {
    let along = builder.travel(item, "along")?;
    let motion = along.motion;
    let hardening = builder.at_least_zero(item, "hardening", Dim::NONE, 0.0)?;
    if hardening >= 1.0 {
        return Err((item.need("hardening")?)
            .error("`hardening` is the share of the stiffness left after yielding: under 1"));
    }
    Ok(Box::new(YieldingSpring {
        along,
        stiffness: builder.positive(item, "stiffness", motion.stiffness())?,
        yields_at: builder.magnitude(item, "yields_at", motion.effort(), None)?,
        hardening,
        renew: builder.live_or(item, "renew_when", Dim::NONE, 0.0),
        force: builder.effort_signal(item, motion)?,
        set: builder.signal(item, "set", motion.position())?,
    }))
}

impl Element for YieldingSpring {
    fn apply(&self, step: &mut Step) {
        if step.values.is_on(self.renew) {
            step.values[self.set] = 0.0;
        }
        let travel = self.along.of(step.position);
        let share = 1.0 - self.hardening;
        let (slipping, elastic) = (share * self.stiffness, self.hardening * self.stiffness);
        let limit = share * step.values[self.yields_at].max(0.0);
        let force = self.stiffness * step.values[self.set] - slipping * travel;
        let law = Law::spring(force, slipping).within(-limit, limit);
        step.add(&self.along.terms, law);
        step.add(&self.along.terms, Law::spring(-elastic * travel, elastic));
    }

    fn finish(&self, solved: &mut Solved) {
        let force = -solved.force(0) - solved.force(1);
        solved.values[self.force] = force;
        if solved.is_limited(0) {
            solved.values[self.set] = self.along.of(solved.position) - force / self.stiffness;
        }
    }
}
