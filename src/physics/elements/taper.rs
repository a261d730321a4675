//! A cone in its socket, which it leaves as the travel grows.
//!
//! Drawn in past `seated_at`, the cone swells the socket. The normal force `N` then pushes it out
//! with `N·sin α` and holds it by friction with up to `f·N·cos α`. Where `f > tan α` it locks: after
//! a pull `F` it takes `F·(f − tan α)/(f + tan α)` to knock it out.

use std::f64::consts::FRAC_PI_2;

use crate::error::Result;
use crate::model::{Builder, Motion, Read, Slot, Travel};
use crate::physics::element::{Element, Law, Solved, Step};
use crate::scene::{Kind, Node};
use crate::units::Dim;

pub const KIND: Kind = Kind {
    name: "Taper",
    fields: &[
        "name",
        "along",
        "half_angle",
        "friction",
        "seated_at",
        "stiffness",
    ],
};

/// N/m of axial draw-in, without friction.
const STIFFNESS: f64 = 1e9;
/// A stuck cone must not move enough to relax its own normal force.
const STICKING_RATIO: f64 = 1e3;

struct Taper {
    along: Travel,
    tangent: f64,
    friction: Slot,
    seated_at: Slot,
    stiffness: f64,
    last_spring: Slot,
    last_friction: Slot,
    /// Whether it slid outwards in the last step.
    leaving: Slot,
    force: Slot,
    hold: Slot,
    knockout: Slot,
}

pub fn read(builder: &mut Builder, item: &Node) -> Result<Box<dyn Element>> {
    let half_angle = builder.positive(item, "half_angle", Dim::ANGLE)?;
    if half_angle >= FRAC_PI_2 {
        return Err(item
            .need("half_angle")?
            .error("the half angle must be under 90°"));
    }
    Ok(Box::new(Taper {
        along: builder.travel_of(item, "along", Motion::Linear)?,
        tangent: half_angle.tan(),
        friction: builder.magnitude(item, "friction", Dim::NONE, None)?,
        seated_at: builder.live_or(item, "seated_at", Dim::LENGTH, 0.0),
        stiffness: builder.positive_or(item, "stiffness", Dim::STIFFNESS, STIFFNESS)?,
        last_spring: builder.memory(0.0),
        last_friction: builder.memory(0.0),
        leaving: builder.memory(0.0),
        force: builder.signal(item, "force", Dim::FORCE)?,
        hold: builder.signal(item, "hold", Dim::FORCE)?,
        knockout: builder.signal(item, "knockout_force", Dim::FORCE)?,
    }))
}

impl Element for Taper {
    fn apply(&self, step: &mut Step) {
        let gap = self.along.of(step.position) - step.values[self.seated_at];
        // The normal force is kept through the step in which the cone breaks free, so that the
        // push reaches its true peak in a step of any length.
        let least = if step.values.is_on(self.leaving) {
            0.0
        } else {
            step.values[self.last_spring]
        };
        let spring = Law::floor(gap, self.stiffness).within(least, f64::INFINITY);
        let normal = step.add(&self.along.terms, spring);
        let values = &step.values;
        let grip = values[self.friction] / self.tangent;
        let friction = Law::spring(values[self.last_friction], STICKING_RATIO * self.stiffness);
        step.add(
            &self.along.terms,
            friction.gripped(normal, values[self.last_spring], grip, 0.0),
        );
    }

    fn finish(&self, solved: &mut Solved) {
        let (spring, friction) = (solved.force(0), solved.force(1));
        let leaving = friction <= 0.0 && solved.is_limited(1);
        let values = &mut *solved.values;
        values.switch(self.leaving, leaving);
        if leaving {
            values[self.knockout] = values[self.knockout].max(-(spring + friction));
        }
        values[self.hold] = spring * (values[self.friction] / self.tangent - 1.0).max(0.0);
        values[self.last_spring] = spring;
        values[self.last_friction] = friction;
        values[self.force] = spring + friction;
    }
}
