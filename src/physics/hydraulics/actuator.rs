//! Cylinders and motors. Each trades oil for travel, so its force is pressure times that rate:
//! an area for a cylinder, a displacement per radian for a motor.

use super::{Circuit, PortId};
use crate::error::Result;
use crate::model::{Builder, Motion, Read, Slot, Travel};
use crate::physics::element::{Element, Solved, Step};
use crate::scene::{Case, Kind, Node};
use crate::units::Dim;

pub const CYLINDER: Kind = Kind {
    name: "HydraulicCylinder",
    fields: &["name", "along", "extend", "area", "retract", "retract_area"],
};
pub const MOTOR: Kind = Kind {
    name: "HydraulicMotor",
    fields: &["name", "along", "a", "b", "displacement"],
};

/// The chambers apply the force; this only reports it.
struct Actuator {
    /// Each side's pressure, and the force it gives per pascal.
    sides: [(Slot, f64); 2],
    force: Slot,
}

pub(super) fn read_cylinder(
    builder: &mut Builder,
    circuit: &mut Circuit,
    item: &Node,
) -> Result<Box<dyn Element>> {
    let along = builder.travel_of(item, "along", Motion::Linear)?;
    let area = builder.positive(item, "area", Dim::AREA)?;
    let retract_area = builder.positive_or(item, "retract_area", Dim::AREA, area)?;
    let sides = [
        (circuit.port(item, "extend")?, area),
        (circuit.port_or_tank(item, "retract")?, -retract_area),
    ];
    for (port, area) in sides {
        let swept = along.terms.iter().map(|&(id, weight)| (id, area * weight));
        circuit.ports[port].swept.extend(swept);
    }
    connect(builder, circuit, item, &along, sides)
}

pub(super) fn read_motor(
    builder: &mut Builder,
    circuit: &mut Circuit,
    item: &Node,
) -> Result<Box<dyn Element>> {
    let along = builder.travel_of(item, "along", Motion::Angular)?;
    let per_turn = builder.positive(item, "displacement", Dim::VOLUME)?;
    let rate = per_turn / std::f64::consts::TAU;
    let written = item.need("displacement")?;
    // Angles are dimensionless, so `cm^3/rev` would pass as a volume 2π times too small.
    let formula = (builder.scene).compile(written, None, &builder.model.signals, Case::Design)?;
    if formula.dim() != Dim::VOLUME {
        return Err(written.error("give the volume of one revolution, without an angle unit"));
    }
    let sides = [
        (circuit.port(item, "a")?, rate),
        (circuit.port_or_tank(item, "b")?, -rate),
    ];
    connect(builder, circuit, item, &along, sides)
}

fn connect(
    builder: &mut Builder,
    circuit: &mut Circuit,
    item: &Node,
    along: &Travel,
    sides: [(PortId, f64); 2],
) -> Result<Box<dyn Element>> {
    for (port, rate) in sides {
        let drawn = along.terms.iter().map(|&(id, weight)| (id, -rate * weight));
        circuit.ports[port].inflow.extend(drawn);
    }
    Ok(Box::new(Actuator {
        sides: sides.map(|(port, rate)| (circuit.pressure(port), rate)),
        force: builder.effort_signal(item, along.motion)?,
    }))
}

impl Element for Actuator {
    fn apply(&self, _step: &mut Step) {}

    fn finish(&self, solved: &mut Solved) {
        let [a, b] = self
            .sides
            .map(|(pressure, rate)| solved.values[pressure] * rate);
        solved.values[self.force] = a + b;
    }
}
