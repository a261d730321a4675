//! Places where oil has one pressure: compressible chambers, ideal supplies and the tank.
//!
//! A chamber follows `dp/dt = (β/V)·(net inflow)`, where `V` grows with its cylinders' strokes.

use crate::error::Result;
use crate::model::{Builder, CoordinateId, Read, Slot, weighted_sum};
use crate::physics::element::{Element, Law, Solved, Step};
use crate::scene::Kind;
use crate::units::Dim;

pub const CHAMBER: Kind = Kind {
    name: "Chamber",
    fields: &["name", "volume", "bulk_modulus", "start"],
};
pub const SUPPLY: Kind = Kind {
    name: "Supply",
    fields: &["name", "pressure"],
};

/// Pa, mineral oil in steel pipes.
const BULK_MODULUS: f64 = 1.4e9;
/// Gauge pressure of a vacuum. Oil stretched further leaves a void, which must refill first.
const VACUUM: f64 = -0.1e6;

pub struct Port {
    pub name: String,
    pub pressure: Slot,
    /// Oil pressed in per unit of each coordinate.
    pub inflow: Vec<(CoordinateId, f64)>,
    /// Volume gained per unit of each cylinder's coordinates.
    pub swept: Vec<(CoordinateId, f64)>,
    /// `None` where the pressure is given.
    oil: Option<Oil>,
}

struct Oil {
    volume: f64,
    bulk_modulus: Slot,
    /// The pressure if oil could bear tension.
    squeeze: Slot,
    /// `β/V` in this step.
    stiffness: Slot,
}

/// The tank comes first.
pub fn read_ports(builder: &mut Builder) -> Result<Vec<Port>> {
    let port = |name, pressure, oil| Port {
        name,
        pressure,
        inflow: Vec::new(),
        swept: Vec::new(),
        oil,
    };
    let mut ports = vec![port("tank".to_owned(), builder.memory(0.0), None)];
    let scene = builder.scene;
    for item in scene
        .items_of(&SUPPLY)?
        .into_iter()
        .chain(scene.items_of(&CHAMBER)?)
    {
        let name = builder.name(item)?;
        if name == "tank" {
            return Err(item
                .need("name")?
                .error("`tank` is built in, at zero pressure"));
        }
        let start = builder.at_least_zero(item, "start", Dim::PRESSURE, 0.0)?;
        let pressure = builder.publish(item, format!("{name}.pressure"), Dim::PRESSURE, start)?;
        let oil = if item.kind() == Some(SUPPLY.name) {
            builder.derive(pressure, item.need("pressure")?, Dim::PRESSURE);
            None
        } else {
            Some(Oil {
                volume: builder.positive(item, "volume", Dim::VOLUME)?,
                bulk_modulus: builder.magnitude(
                    item,
                    "bulk_modulus",
                    Dim::PRESSURE,
                    Some(BULK_MODULUS),
                )?,
                squeeze: builder.memory(start),
                stiffness: builder.memory(0.0),
            })
        };
        ports.push(port(name, pressure, oil));
    }
    Ok(ports)
}

impl Element for Port {
    fn apply(&self, step: &mut Step) {
        let Some(oil) = &self.oil else {
            return step.push(&self.inflow, -step.values[self.pressure]);
        };
        let volume = (oil.volume + weighted_sum(&self.swept, step.position)).max(0.01 * oil.volume);
        let stiffness = step.values[oil.bulk_modulus] / volume;
        step.values[oil.stiffness] = stiffness;
        let law = Law::spring(-step.values[oil.squeeze], stiffness);
        step.add(&self.inflow, law.within(f64::NEG_INFINITY, -VACUUM));
    }

    fn finish(&self, solved: &mut Solved) {
        let Some(oil) = &self.oil else { return };
        let values = &mut *solved.values;
        values[oil.squeeze] += values[oil.stiffness] * weighted_sum(&self.inflow, solved.moved);
        values[self.pressure] = values[oil.squeeze].max(VACUUM);
    }
}
