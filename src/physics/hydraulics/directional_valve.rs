//! Spool valves with one or two work ports.
//!
//! A positive spool joins the supply to `a` and `b` to the tank; a negative one does the reverse.
//! A `DirectionalValve` switches fully after a dead time. A `ProportionalValve` opens as far as it
//! is told, with a first-order lag.

use super::{Circuit, Passage, port};
use crate::error::Result;
use crate::model::{Builder, Read, Slot};
use crate::physics::element::{Element, Step};
use crate::scene::Item;
use crate::scene::define::*;

#[rustfmt::skip]
const SPOOL_FIELDS: &[Field] = &[
    NAME,
    port("supply", "Port P."),
    port("a", "The first work port."),
    port("b", "The second.").optional("none"),
    port("tank", "Port T.").or_word("tank"),
    live("flow", FLOW, "What each land passes, fully open, at `drop`.").non_negative(),
    live("return_flow", FLOW, "The same for the lands to the tank.").optional("`flow`").non_negative(),
    number("drop", PRESSURE, "Across one land at that flow.").positive(),
    flag("compensated", false, "It never passes more than the rated flow."),
    choice("centre", &["Closed", "Float"], "`Float` drains the work ports at a command of 0.").optional("`Closed` with `b`, else `Float`"),
];

#[rustfmt::skip]
const SIGNALS: &[Published] = &[
    signal("NAME.spool", PLAIN, "From −1 to 1."),
    signal("NAME.flow_to_a", FLOW, "From the supply."),
    signal("NAME.flow_from_a", FLOW, "To the tank."),
    signal("NAME.flow_to_b", FLOW, "From the supply.").with("b"),
    signal("NAME.flow_from_b", FLOW, "To the tank.").with("b"),
];

#[rustfmt::skip]
pub const SWITCHING: Kind = Kind::item("DirectionalValve", Subject::Hydraulics)
    .about("A spool valve that switches fully. A `command` of 1 joins the supply to `a` and `b` to the tank; −1 does \
        the reverse.")
    .terms(&["solenoid valve", "4/3 valve", "3/2 valve", "spool valve"])
    .fields(SPOOL_FIELDS)
    .sharing(&[
        live("command", PLAIN, "Rounded to −1, 0 or 1."),
        live("delay", TIME, "Dead time before it switches. It begins anew with each new command.").or(0.0).non_negative(),
    ])
    .signals(SIGNALS)
    .example(r#"
Supply(name: "line", pressure: "100 bar"),
Chamber(name: "cap_side", volume: "0.2 L"),
DirectionalValve(name: "valve", supply: "line", a: "cap_side", command: "time > 0.2 s",
    flow: "20 L/min", drop: "5 bar", delay: "30 ms"),"#);

#[rustfmt::skip]
pub const PROPORTIONAL: Kind = Kind::item("ProportionalValve", Subject::Hydraulics)
    .about("A spool valve that opens as far as it is told. Its ports are those of a `DirectionalValve`.")
    .terms(&["servo valve", "metering valve"])
    .fields(SPOOL_FIELDS)
    .sharing(&[
        live("command", PLAIN, "From −1 to 1."),
        live("lag", TIME, "The spool's time constant.").or(0.0).non_negative(),
    ])
    .signals(SIGNALS)
    .example(r#"
Supply(name: "line", pressure: "100 bar"),
Chamber(name: "load", volume: "2 L"),
ProportionalValve(name: "valve", supply: "line", a: "load", command: "(60 bar - load.pressure) / 200 bar",
    flow: "2 L/min", drop: "35 bar", lag: "5 ms", centre: Closed),"#);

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
    item: &Item,
) -> Result<Box<dyn Element>> {
    let (supply, tank) = (circuit.port(item, "supply")?, circuit.port(item, "tank")?);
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
    let flow = builder.live(item, "flow")?;
    let centre = |_| item.choice("centre", &[("Closed", false), ("Float", true)]);
    let response = if item.is(&SWITCHING) {
        let delay = builder.live(item, "delay")?;
        Response::Switching {
            delay,
            waited: builder.memory(0.0),
        }
    } else {
        Response::Proportional {
            lag: builder.live(item, "lag")?,
        }
    };
    Ok(Box::new(Valve {
        floats: item
            .get("centre")
            .map_or(Ok(work_ports.len() == 1), centre)?,
        work_ports,
        command: builder.live(item, "command")?,
        flow,
        return_flow: builder.optional_live(item, "return_flow")?.unwrap_or(flow),
        drop: builder.number(item, "drop")?,
        compensated: builder.flag(item, "compensated")?,
        response,
        spool: builder.signal(item, "spool")?,
    }))
}

impl Valve {
    fn move_spool(&self, step: &mut Step) {
        let earlier = (step.values[self.command] - step.change(self.command)).clamp(-1.0, 1.0);
        let (values, duration) = (&mut *step.values, step.duration);
        let command = values[self.command].clamp(-1.0, 1.0);
        match self.response {
            Response::Proportional { lag } => {
                // Exact for a command that changes steadily through the step.
                let lags = duration / values[lag].max(0.0);
                let share = 1.0 - (-lags).exp();
                values[self.spool] += share * (earlier - values[self.spool]);
                if command != earlier {
                    values[self.spool] += (command - earlier) * (1.0 + (-lags).exp_m1() / lags);
                }
            }
            Response::Switching { waited, .. } if command.round() == values[self.spool] => {
                values[waited] = 0.0;
            }
            Response::Switching { delay, waited } => {
                // The higher of the two positions that it may go to waits with a plus sign.
                let way = match step.model.is_first_release {
                    true => 1.0,
                    false => (command.round() + values[self.spool] / 2.0).signum(),
                };
                let so_far = (way * values[waited]).max(0.0);
                if so_far + duration / 2.0 >= values[delay] {
                    (values[self.spool], values[waited]) = (command.round(), 0.0);
                } else {
                    values[waited] = way * (so_far + duration);
                    step.expect_switch(step.values[delay] - (so_far + duration));
                }
                if command.round() != earlier.round() {
                    step.pass_edge();
                }
            }
        }
    }
}

impl Element for Valve {
    fn apply(&self, step: &mut Step) {
        self.move_spool(step);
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
