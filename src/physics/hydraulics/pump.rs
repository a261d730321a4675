//! A fixed-displacement pump: it delivers its flow whatever the pressure, and lets none back.

use super::{Circuit, FIRM, Passage};
use crate::error::Result;
use crate::model::{Builder, Slot};
use crate::physics::element::{Element, Law, Step};
use crate::scene::{Kind, Node};
use crate::units::Dim;

pub const KIND: Kind = Kind {
    name: "Pump",
    fields: &["name", "from", "to", "flow", "when"],
};

struct Pump {
    passage: Passage,
    flow: Slot,
    running: Slot,
}

pub(super) fn read(
    builder: &mut Builder,
    circuit: &mut Circuit,
    item: &Node,
) -> Result<Box<dyn Element>> {
    let ports = [
        circuit.port_or_tank(item, "from")?,
        circuit.port(item, "to")?,
    ];
    Ok(Box::new(Pump {
        passage: circuit.passage(builder, item, "flow", ports)?,
        flow: builder.magnitude(item, "flow", Dim::FLOW, None)?,
        running: builder.live_or(item, "when", Dim::NONE, 1.0),
    }))
}

impl Element for Pump {
    fn apply(&self, step: &mut Step) {
        let flow = step.values[self.flow];
        if step.values.is_on(self.running) && flow > 0.0 {
            self.passage.add(step, Law::towards_speed(flow, FIRM));
        } else {
            self.passage.shut(step);
        }
    }
}
