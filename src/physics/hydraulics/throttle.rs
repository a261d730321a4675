//! A restriction that passes `flow` at a pressure `drop`. With a live flow it is also a leak.

use super::{Circuit, Passage};
use crate::error::Result;
use crate::model::{Builder, Read, Slot};
use crate::physics::element::{Element, Step};
use crate::scene::{Kind, Node};
use crate::units::Dim;

pub const KIND: Kind = Kind {
    name: "Throttle",
    fields: &["name", "from", "to", "flow", "drop", "compensated"],
};

struct Throttle {
    passage: Passage,
    flow: Slot,
    drop: f64,
    compensated: bool,
}

pub(super) fn read(
    builder: &mut Builder,
    circuit: &mut Circuit,
    item: &Node,
) -> Result<Box<dyn Element>> {
    let ports = [
        circuit.port(item, "from")?,
        circuit.port_or_tank(item, "to")?,
    ];
    Ok(Box::new(Throttle {
        passage: circuit.passage(builder, item, "flow", ports)?,
        flow: builder.magnitude(item, "flow", Dim::FLOW, None)?,
        drop: builder.positive(item, "drop", Dim::PRESSURE)?,
        compensated: builder.flag(item, "compensated", false)?,
    }))
}

impl Element for Throttle {
    fn apply(&self, step: &mut Step) {
        self.passage
            .meter(step, step.values[self.flow], self.drop, self.compensated);
    }
}
