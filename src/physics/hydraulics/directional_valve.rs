//! Spool valves with one or two work ports.
//!
//! A positive spool joins the supply to `a` and `b` to the tank; a negative one does the reverse.
//! A `DirectionalValve` switches fully after a dead time. A `ProportionalValve` opens as far as it
//! is told, with a first-order lag.

use super::{Circuit, Passage};
use crate::error::Result;
use crate::model::{Builder, Read, Slot, Values};
use crate::physics::element::{Element, Step};
use crate::scene::{Kind, Node};
use crate::units::Dim;

pub const SWITCHING: Kind = Kind {
    name: "DirectionalValve",
    fields: &[
        "name",
        "supply",
        "a",
        "b",
        "tank",
        "command",
        "flow",
        "return_flow",
        "drop",
        "compensated",
        "centre",
        "delay",
    ],
};
pub const PROPORTIONAL: Kind = Kind {
    name: "ProportionalValve",
    fields: &[
        "name",
        "supply",
        "a",
        "b",
        "tank",
        "command",
        "flow",
        "return_flow",
        "drop",
        "compensated",
        "centre",
        "lag",
    ],
};

/// Spool travel over which a floating centre closes.
const FLOAT_BAND: f64 = 0.05;
/// Spool travel that the lands cover: nearer the centre, nothing leaks.
const OVERLAP: f64 = 1e-6;

struct Valve {
    work_ports: Vec<WorkPort>,
    command: Slot,
    flow: Slot,
    return_flow: Slot,
    drop: f64,
    compensated: bool,
    /// Whether the work ports drain to the tank while the spool is centred.
    floats: bool,
    response: Response,
    spool: Slot,
}

struct WorkPort {
    /// The spool direction that feeds it.
    side: f64,
    feed: Passage,
    drain: Passage,
}

enum Response {
    Switching { delay: Slot, waited: Slot },
    Proportional { lag: Slot },
}

pub(super) fn read(
    builder: &mut Builder,
    circuit: &mut Circuit,
    item: &Node,
) -> Result<Box<dyn Element>> {
    let (supply, tank) = (
        circuit.port(item, "supply")?,
        circuit.port_or_tank(item, "tank")?,
    );
    let mut work_ports = Vec::new();
    let sides = [("a", 1.0), ("b", -1.0)];
    for (name, side) in &sides[..1 + usize::from(item.get("b").is_some())] {
        let port = circuit.port(item, name)?;
        work_ports.push(WorkPort {
            side: *side,
            feed: circuit.passage(builder, item, &format!("flow_to_{name}"), [supply, port])?,
            drain: circuit.passage(builder, item, &format!("flow_from_{name}"), [port, tank])?,
        });
    }
    let flow = builder.magnitude(item, "flow", Dim::FLOW, None)?;
    let centre = |node: &Node| node.choice(&[("Closed", false), ("Float", true)]);
    let response = if item.kind() == Some(SWITCHING.name) {
        let delay = builder.magnitude(item, "delay", Dim::TIME, Some(0.0))?;
        Response::Switching {
            delay,
            waited: builder.memory(0.0),
        }
    } else {
        Response::Proportional {
            lag: builder.magnitude(item, "lag", Dim::TIME, Some(0.0))?,
        }
    };
    Ok(Box::new(Valve {
        floats: item
            .get("centre")
            .map_or(Ok(work_ports.len() == 1), centre)?,
        work_ports,
        command: builder.live(item, "command", Dim::NONE)?,
        flow,
        return_flow: match item.get("return_flow") {
            Some(_) => builder.magnitude(item, "return_flow", Dim::FLOW, None)?,
            None => flow,
        },
        drop: builder.positive(item, "drop", Dim::PRESSURE)?,
        compensated: builder.flag(item, "compensated", false)?,
        response,
        spool: builder.signal(item, "spool", Dim::NONE)?,
    }))
}

impl Valve {
    fn move_spool(&self, values: &mut Values, duration: f64) {
        let command = values[self.command].clamp(-1.0, 1.0);
        match self.response {
            Response::Proportional { lag } => {
                let share = 1.0 - (-duration / values[lag].max(0.0)).exp();
                values[self.spool] += share * (command - values[self.spool]);
            }
            Response::Switching { waited, .. } if command.round() == values[self.spool] => {
                values[waited] = 0.0;
            }
            Response::Switching { delay, waited } => {
                if values[waited] + duration / 2.0 >= values[delay] {
                    (values[self.spool], values[waited]) = (command.round(), 0.0);
                } else {
                    values[waited] += duration;
                }
            }
        }
    }
}

impl Element for Valve {
    fn apply(&self, step: &mut Step) {
        self.move_spool(step.values, step.duration);
        let spool = step.values[self.spool];
        let floating = if self.floats {
            1.0 - spool.abs() / FLOAT_BAND
        } else {
            0.0
        };
        let (flow, return_flow) = (step.values[self.flow], step.values[self.return_flow]);
        let opening = |travel: f64| if travel > OVERLAP { travel } else { 0.0 };
        for port in &self.work_ports {
            let feeding = opening(spool * port.side);
            let draining = opening(-spool * port.side).max(floating);
            port.feed
                .meter(step, flow * feeding, self.drop, self.compensated);
            port.drain
                .meter(step, return_flow * draining, self.drop, self.compensated);
        }
    }
}
