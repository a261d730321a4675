//! Places where oil has one pressure: compressible chambers, ideal supplies and the tank.
//!
//! A chamber follows `dp/dt = (β/V)·(net inflow)`, where `V` grows with its cylinders' strokes.

use std::borrow::Cow;

use crate::error::Result;
use crate::geometry::Pose;
use crate::model::{Builder, CoordinateId, Event, Read, Slot, Travel, Values, weighted_sum};
use crate::physics::element::{Element, Entering, Law, Solved, Step};
use crate::physics::elements::strut::Strut;
use crate::scene::define::*;
use crate::units::Dim;

const GAUGE_PRESSURE: Published = signal("NAME.pressure", PRESSURE, "Above that of the tank.");

#[rustfmt::skip]
pub const CHAMBER: Kind = Kind::item("Chamber", Subject::Hydraulics)
    .about("Compressible oil at one pressure. That cannot fall below a vacuum; a void then opens, and must refill.")
    .terms(&["control volume", "pipe", "hose", "bulk modulus", "cavitation"])
    .fields(&[
        NAME,
        number("volume", VOLUME, "With its cylinders at zero travel, pipes included.").positive(),
        live("bulk_modulus", PRESSURE, "The default is mineral oil in steel pipes. Lower it for hoses, or for air in the oil.").or(1.4e9).non_negative(),
        number("start", PRESSURE, "As a run begins.").or(0.0).non_negative(),
    ])
    .signals(&[GAUGE_PRESSURE])
    .example(r#"
Chamber(name: "line", volume: "2 L", start: "100 bar"),
Throttle(name: "leak", from: "line", flow: "0.5 L/min", drop: "100 bar"),"#);

#[rustfmt::skip]
pub const SUPPLY: Kind = Kind::item("Supply", Subject::Hydraulics)
    .about("A source that keeps its pressure at any flow.")
    .terms(&["pressure source", "power unit", "ring main"])
    .fields(&[NAME, live("pressure", PRESSURE, "What it keeps.")])
    .signals(&[GAUGE_PRESSURE])
    .example(r#"
Supply(name: "main", pressure: "120 bar"),
Throttle(name: "nozzle", from: "main", flow: "2 L/min", drop: "100 bar"),"#);

/// Gauge pressure of a vacuum. Oil stretched further leaves a void, which must refill first.
const VACUUM: f64 = -0.1e6;

/// Oil of a constant bulk modulus would be pressed to a fraction of its volume here.
const HIGHEST_PRESSURE: f64 = 1e9;

/// Share of its stated volume that a chamber keeps, however far it is swept.
const DEAD_VOLUME: f64 = 0.01;

/// Share of its inlet that may be void before a pump feels it, as in a closed loop under load.
const SPARE_VOID: f64 = 0.1;
/// Seconds in which a starved pump comes down to what it gets, unless its inlet is empty before.
const STARVING_TIME: f64 = 0.02;
/// It takes this many ticks at least, or it would ring.
const STARVING_TICKS: f64 = 4.0;

/// The tank, the supplies and the chambers, and the motors that carry oil between them.
pub struct Ports {
    pub ports: Vec<Port>,
    pub rotors: Vec<Rotor>,
}

pub struct Port {
    pub name: String,
    pub pressure: Slot,
    /// Oil pressed in per unit of each coordinate.
    pub inflow: Vec<(CoordinateId, f64)>,
    /// Volume gained per unit of each cylinder's coordinates.
    pub swept: Vec<(CoordinateId, f64)>,
    /// The places in `inflow` that are a rotor's, each with that rotor's number.
    pub of_rotors: Vec<(usize, usize)>,
    pub pistons: Vec<Piston>,
    /// `None` where the pressure is given.
    pub oil: Option<Oil>,
}

/// One side of a cylinder between two points, whose lever on the joints changes as it swings.
pub struct Piston {
    pub strut: Strut,
    /// Negative on the side that retracts it.
    pub area: f64,
    /// At the end of the last step.
    pub stroke: Slot,
}

/// Of a motor, which is a pump while its load drives it.
#[derive(Clone)]
pub struct Rotor {
    pub along: Travel,
    /// Volume per radian.
    pub rate: f64,
    /// What it draws from as it turns forwards, and backwards.
    pub inlets: [Option<Oil>; 2],
}

#[derive(Clone, Copy)]
pub struct Oil {
    volume: f64,
    bulk_modulus: Slot,
    /// The pressure if oil could bear tension.
    squeeze: Slot,
    /// `β/V` in this step.
    stiffness: Slot,
}

impl Oil {
    fn void(&self, values: &Values) -> f64 {
        match VACUUM - values[self.squeeze] {
            short if short > 0.0 => short / values[self.stiffness],
            _ => 0.0,
        }
    }

    /// The share of oil in the `flow` that a pump draws from here. The rest is void.
    pub fn filling(&self, values: &Values, flow: f64, tick: f64) -> f64 {
        let void = (self.void(values) - SPARE_VOID * self.volume).max(0.0);
        let span = (STARVING_TIME * flow)
            .min(self.volume)
            .max(STARVING_TICKS * tick * flow);
        (1.0 - void / span).max(0.0)
    }
}

impl Rotor {
    /// As [`Oil::filling`]. A motor that overruns first draws its inlet half empty.
    pub fn filling(&self, values: &Values, velocity: &[f64], tick: f64) -> f64 {
        let flow = self.rate * self.along.of(velocity);
        self.inlets[usize::from(flow < 0.0)].map_or(1.0, |oil| {
            let half = oil.volume / 2.0;
            let span = half.max(STARVING_TICKS * tick * flow.abs());
            (1.0 - (oil.void(values) - half) / span).clamp(0.0, 1.0)
        })
    }
}

/// The tank comes first.
pub fn read_ports(builder: &mut Builder) -> Result<Vec<Port>> {
    let port = |name, pressure, oil| Port {
        name,
        pressure,
        inflow: Vec::new(),
        swept: Vec::new(),
        of_rotors: Vec::new(),
        pistons: Vec::new(),
        oil,
    };
    let mut ports = vec![port("tank".to_owned(), builder.memory(0.0), None)];
    let scene = builder.scene;
    for item in &[scene.items_of(&SUPPLY)?, scene.items_of(&CHAMBER)?].concat() {
        let name = item.name()?;
        if name == "tank" {
            return Err(item
                .need("name")?
                .error("`tank` is built in, at zero pressure"));
        }
        let start = match item.is(&SUPPLY) {
            true => 0.0,
            false => builder.number(item, "start")?,
        };
        let pressure = builder.publish(item, "NAME.pressure", &[&name], start)?;
        let oil = if item.is(&SUPPLY) {
            let node = item.need("pressure")?;
            if (scene.number(node, Dim::PRESSURE)).is_ok_and(|pressure| pressure < 1.02 * VACUUM)
                && !builder.model.is_first_release
            {
                return Err(node.error("this is below a vacuum, which is −1 bar"));
            }
            builder.derive(pressure, item, "pressure")?;
            None
        } else {
            Some(Oil {
                volume: builder.number(item, "volume")?,
                bulk_modulus: builder.live(item, "bulk_modulus")?,
                squeeze: builder.memory(start),
                stiffness: builder.memory(0.0),
            })
        };
        ports.push(port(name, pressure, oil));
    }
    Ok(ports)
}

impl Ports {
    /// Of each rotor; empty while they all run full.
    fn fillings(&self, values: &Values, velocity: &[f64], tick: f64) -> Vec<f64> {
        let fillings = (self.rotors.iter()).map(|rotor| rotor.filling(values, velocity, tick));
        match fillings.clone().any(|filling| filling < 1.0) {
            true => fillings.collect(),
            false => Vec::new(),
        }
    }
}

impl Element for Ports {
    /// A hinged cylinder locates its own load.
    fn enter_loads<'a>(&'a self, entering: &mut Entering<'a, '_>) {
        for port in &self.ports {
            entering.along(&port.name, &port.inflow, -entering.values[port.pressure]);
        }
    }

    fn apply(&self, step: &mut Step) {
        let fillings = self.fillings(step.values, step.velocity, step.model.settings.time_step);
        for (gauge, port) in self.ports.iter().enumerate() {
            port.apply(step, port.inflow_with(&fillings), gauge);
        }
    }

    fn gauges(&self) -> usize {
        self.ports.len()
    }

    fn finish(&self, solved: &mut Solved) {
        let fillings = self.fillings(
            solved.values,
            solved.velocity,
            solved.model.settings.time_step,
        );
        for port in &self.ports {
            port.finish(solved, &port.inflow_with(&fillings));
        }
    }
}

impl Port {
    fn inflow_with(&self, fillings: &[f64]) -> Cow<'_, [(CoordinateId, f64)]> {
        let mut inflow = Cow::Borrowed(&self.inflow[..]);
        for &(place, rotor) in self.of_rotors.iter().filter(|_| !fillings.is_empty()) {
            inflow.to_mut()[place].1 *= fillings[rotor];
        }
        inflow
    }

    /// The volume that the pistons had made room for after the last step, and what they have added.
    fn pistons_room(&self, values: &Values, poses: &[Pose]) -> [f64; 2] {
        self.pistons.iter().fold([0.0; 2], |[made, added], piston| {
            let (last, now) = (values[piston.stroke], piston.strut.travel(poses));
            [
                made + piston.area * last,
                added + piston.area * (now - last),
            ]
        })
    }

    fn apply(&self, step: &mut Step, mut inflow: Cow<[(CoordinateId, f64)]>, gauge: usize) {
        for piston in &self.pistons {
            let line = piston.strut.line(&step.tree.poses);
            (inflow.to_mut()).extend(step.terms_between(line.bodies, line.wrench() * -piston.area));
        }
        let Some(oil) = &self.oil else {
            return step.push(&inflow, -step.values[self.pressure]);
        };
        let [made, added] = self.pistons_room(step.values, &step.tree.poses);
        // Half way through the step.
        let swept = weighted_sum(&self.swept, step.position) - step.ahead(&self.swept) / 2.0
            + (made + added / 2.0);
        let volume = (oil.volume + swept).max(DEAD_VOLUME * oil.volume);
        let stiffness = step.values[oil.bulk_modulus] / volume;
        let earlier = std::mem::replace(&mut step.values[oil.stiffness], stiffness);
        let void = (VACUUM - step.values[oil.squeeze]) / earlier;
        // A void keeps its volume as the chamber's changes.
        if step.is_error_controlled() && earlier > 0.0 && void > 0.0 {
            step.values[oil.squeeze] = VACUUM - stiffness * void;
        }
        // A swinging cylinder's stroke is not quite what its present levers give.
        let excess = added + step.ahead(&inflow[self.inflow.len()..]);
        let law = Law::spring(-(step.values[oil.squeeze] - stiffness * excess), stiffness)
            .incremental()
            .storing()
            .on_gauge(gauge);
        step.add(&inflow, law.within(f64::NEG_INFINITY, -VACUUM));
    }

    fn finish(&self, solved: &mut Solved, inflow: &[(CoordinateId, f64)]) {
        let Some(oil) = &self.oil else { return };
        let values = &mut *solved.values;
        let [made, added] = self.pistons_room(values, &solved.tree.poses);
        values[oil.squeeze] += values[oil.stiffness] * (weighted_sum(inflow, solved.moved) - added);
        values[self.pressure] = values[oil.squeeze].max(VACUUM);
        if values[self.pressure] > HIGHEST_PRESSURE {
            let message = format!(
                "the chamber `{}` is above 10 000 bar, where the law of its oil no longer holds; \
                 does it lack a relief valve?",
                self.name
            );
            solved.events.push(Event::unresolved(&self.name, message));
        }
        if weighted_sum(&self.swept, solved.position) + made + added
            < -(1.0 + DEAD_VOLUME) * oil.volume
        {
            let message = format!(
                "the chamber `{}` is swept past empty, which makes its oil far too stiff; \
                 its `volume` must hold all that its cylinders can push out",
                self.name
            );
            solved.events.push(Event::unresolved(&self.name, message));
        }
    }
}
