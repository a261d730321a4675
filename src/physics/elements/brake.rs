//! Dry friction with true sticking: a brake, a seal, or a bearing whose drag follows its load.

use crate::error::Result;
use crate::model::{Builder, Slot, Travel};
use crate::physics::element::{Element, Law, Solved, Step};
use crate::scene::{Kind, Node};
use crate::units::Dim;

pub const KIND: Kind = Kind {
    name: "Brake",
    fields: &["name", "along", "holds", "when", "lag"],
};

struct Brake {
    along: Travel,
    holds: Slot,
    command: Slot,
    /// Time from fully off to fully on.
    lag: Slot,
    /// From 0 to 1; negative before the first step, which takes the command as it stands.
    applied: Slot,
    on: Slot,
    force: Slot,
}

pub fn read(builder: &mut Builder, item: &Node) -> Result<Box<dyn Element>> {
    let along = builder.travel(item, "along")?;
    let motion = along.motion;
    Ok(Box::new(Brake {
        along,
        holds: builder.magnitude(item, "holds", motion.effort(), None)?,
        command: builder.live_or(item, "when", Dim::NONE, 1.0),
        lag: builder.magnitude(item, "lag", Dim::TIME, Some(0.0))?,
        applied: builder.memory(-1.0),
        on: builder.signal(item, "on", Dim::NONE)?,
        force: builder.effort_signal(item, motion)?,
    }))
}

impl Element for Brake {
    fn apply(&self, step: &mut Step) {
        let values = &mut *step.values;
        let wanted = f64::from(u8::from(values.is_on(self.command)));
        let (before, most) = (
            values[self.applied],
            step.duration / values[self.lag].max(0.0),
        );
        let applied = if before < 0.0 {
            wanted
        } else {
            wanted.clamp(before - most, before + most)
        };
        values[self.applied] = applied;
        values.switch(self.on, applied > 0.0);
        if applied > 0.0 {
            let law = Law::friction(
                values[self.force],
                applied * values[self.holds],
                self.along.motion,
            );
            step.add(&self.along.terms, law);
        }
    }

    fn finish(&self, solved: &mut Solved) {
        solved.values[self.force] = solved.force(0);
    }
}
