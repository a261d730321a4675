//! Valves that open one way above a set pressure difference: relief and check valves.
//!
//! Open, they drop `setting + resistance·Q`. A pilot pressure can hold a check valve open.

use super::{Circuit, FIRM, Passage};
use crate::error::Result;
use crate::model::{Builder, Read, Slot};
use crate::physics::element::{Element, Law, Step};
use crate::scene::{Kind, Node};
use crate::units::Dim;

pub const RELIEF: Kind = Kind {
    name: "ReliefValve",
    fields: &["name", "from", "to", "pressure", "resistance"],
};
pub const CHECK: Kind = Kind {
    name: "CheckValve",
    fields: &[
        "name",
        "from",
        "to",
        "cracking",
        "resistance",
        "pilot",
        "pilot_ratio",
    ],
};

/// Pa per m³/s: 0.1 bar at 6 L/min.
const RESISTANCE: f64 = 1e8;

struct OneWay {
    passage: Passage,
    setting: Slot,
    resistance: f64,
    pilot: Option<Pilot>,
}

struct Pilot {
    pressure: Slot,
    /// Area of the pilot piston over that of the seat.
    ratio: f64,
    /// Pressures before and behind the valve.
    sides: [Slot; 2],
}

pub(super) fn read_relief(
    builder: &mut Builder,
    circuit: &mut Circuit,
    item: &Node,
) -> Result<Box<dyn Element>> {
    let setting = builder.magnitude(item, "pressure", Dim::PRESSURE, None)?;
    read(builder, circuit, item, setting)
}

pub(super) fn read_check(
    builder: &mut Builder,
    circuit: &mut Circuit,
    item: &Node,
) -> Result<Box<dyn Element>> {
    let setting = builder.magnitude(item, "cracking", Dim::PRESSURE, Some(0.0))?;
    read(builder, circuit, item, setting)
}

fn read(
    builder: &mut Builder,
    circuit: &mut Circuit,
    item: &Node,
    setting: Slot,
) -> Result<Box<dyn Element>> {
    let ports = [
        circuit.port(item, "from")?,
        circuit.port_or_tank(item, "to")?,
    ];
    let pilot = match item.get("pilot") {
        None => None,
        Some(pressure) => Some(Pilot {
            pressure: builder.follow(pressure, Dim::PRESSURE),
            ratio: builder.positive_or(item, "pilot_ratio", Dim::NONE, 3.0)?,
            sides: ports.map(|port| circuit.pressure(port)),
        }),
    };
    Ok(Box::new(OneWay {
        passage: circuit.passage(builder, item, "flow", ports)?,
        setting,
        resistance: builder.positive_or(
            item,
            "resistance",
            Dim::PRESSURE / Dim::FLOW,
            RESISTANCE,
        )?,
        pilot,
    }))
}

impl Element for OneWay {
    fn apply(&self, step: &mut Step) {
        let values = &step.values;
        let setting = values[self.setting];
        let held_open = self.pilot.as_ref().is_some_and(|pilot| {
            let closing = (values[pilot.sides[1]] - values[pilot.sides[0]]).max(0.0) + setting;
            values[pilot.pressure] * pilot.ratio > closing
        });
        self.passage
            .add(step, Law::constant(0.0).damped(self.resistance));
        if !held_open {
            self.passage.add(
                step,
                Law::towards_speed(0.0, FIRM).within(-setting, f64::INFINITY),
            );
        }
    }
}
