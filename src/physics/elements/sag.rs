//! The give of a structure under load: springs in series along a joint, `1/k = Σ 1/kᵢ`.
//!
//! Positions are taught on the unloaded machine, so the dead weight is balanced at the start and
//! only what comes on top of it makes the joint sag.

use crate::error::Result;
use crate::model::{Builder, Read, Slot, Travel};
use crate::physics::element::{Element, Law, Solved, Step};
use crate::scene::{Kind, Node};
use crate::units::Dim;

pub const KIND: Kind = Kind {
    name: "Sag",
    fields: &["name", "along", "members", "damping_ratio"],
};

/// Bolted steel.
const DAMPING_RATIO: f64 = 0.03;

struct Sag {
    along: Travel,
    members: Vec<Member>,
    damping_ratio: f64,
    has_started: Slot,
    dead_weight: Slot,
    load: Slot,
}

struct Member {
    stiffness: Slot,
    deflection: Slot,
}

pub fn read(builder: &mut Builder, item: &Node) -> Result<Box<dyn Element>> {
    let along = builder.travel(item, "along")?;
    let (motion, list) = (along.motion, item.need("members")?);
    let mut members = Vec::new();
    for (name, stiffness) in list.entries()? {
        let constant = builder.scene.number(stiffness, motion.stiffness());
        if constant.is_ok_and(|stiffness| stiffness <= 0.0) {
            return Err(stiffness.error("a stiffness must be greater than zero"));
        }
        members.push(Member {
            stiffness: builder.follow(stiffness, motion.stiffness()),
            deflection: builder.signal(item, name.text()?, motion.position())?,
        });
    }
    if members.is_empty() {
        return Err(list.error("name at least one member and its stiffness"));
    }
    Ok(Box::new(Sag {
        along,
        members,
        damping_ratio: builder.at_least_zero(item, "damping_ratio", Dim::NONE, DAMPING_RATIO)?,
        has_started: builder.memory(0.0),
        dead_weight: builder.memory(0.0),
        load: builder.effort_signal(item, motion)?,
    }))
}

impl Element for Sag {
    fn apply(&self, step: &mut Step) {
        if !step.values.is_on(self.has_started) {
            step.values.switch(self.has_started, true);
            step.values[self.dead_weight] = step.known_force(&self.along.terms);
        }
        let compliance = |member: &Member| step.values[member.stiffness].recip();
        let stiffness = self.members.iter().map(compliance).sum::<f64>().recip();
        let critical = 2.0 * (stiffness * step.inertia(&self.along.terms)).sqrt();
        let force = -step.values[self.dead_weight] - stiffness * self.along.of(step.position);
        let law = Law::spring(force, stiffness).damped(self.damping_ratio * critical);
        step.add(&self.along.terms, law);
    }

    fn finish(&self, solved: &mut Solved) {
        let load = -solved.force(0) - solved.values[self.dead_weight];
        solved.values[self.load] = load;
        for member in &self.members {
            solved.values[member.deflection] = load / solved.values[member.stiffness];
        }
    }
}
