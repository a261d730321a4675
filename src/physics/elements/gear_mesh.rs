//! Two gears in mesh: a spring and damper along the line of action, with play between the flanks.
//!
//! Losses are friction on the second gear of `(1 − η)` times the torque that the teeth give it.
//! They therefore also hold at rest, and the pair passes `1/(2 − η)` when the second gear drives.

use super::gear_pair::GearPair;
use crate::error::Result;
use crate::model::{Builder, CoordinateId, Read, Slot};
use crate::physics::element::{BodyLoad, Element, Law, Solved, Step};
use crate::scene::{Kind, Node};
use crate::units::Dim;

macro_rules! mesh_kind {
    ($name:literal, $slant:literal) => {
        Kind {
            name: $name,
            fields: &[
                "name",
                "gears",
                "teeth",
                "module",
                $slant,
                "pressure_angle",
                "stiffness",
                "damping_ratio",
                "backlash",
                "efficiency",
            ],
        }
    };
}

pub const CYLINDRICAL: Kind = mesh_kind!("GearMesh", "helix");
pub const BEVEL: Kind = mesh_kind!("BevelMesh", "spiral");

/// Share of critical damping, usual for lubricated steel teeth.
const DAMPING_RATIO: f64 = 0.05;

struct GearMesh {
    pair: GearPair,
    /// How far the first gear's flanks have moved against the second's, along the line of action.
    approach: [(CoordinateId, f64); 2],
    stiffness: Slot,
    /// The damping coefficient over the root of the stiffness.
    damping: f64,
    backlash: Slot,
    efficiency: Slot,
    last_friction: Slot,
    force: Slot,
    tangential: Slot,
    radial: Slot,
    axial: Slot,
    torque: Slot,
    loss: Slot,
}

pub fn read(builder: &mut Builder, item: &Node) -> Result<Box<dyn Element>> {
    let pair = GearPair::read(builder, item, item.kind() == Some(BEVEL.name))?;
    let [first, second] = &pair.wheels;
    let [a, b] = pair.arms.map(|arm| arm * pair.obliquity);
    let mass = 1.0 / (a * a / first.inertia + b * b / second.inertia);
    let ratio = builder.at_least_zero(item, "damping_ratio", Dim::NONE, DAMPING_RATIO)?;
    if let Some(node) = item.get("efficiency")
        && (builder.scene.number(node, Dim::NONE)).is_ok_and(|efficiency| efficiency > 1.0)
    {
        return Err(node.error("an efficiency cannot be above 1"));
    }
    Ok(Box::new(GearMesh {
        approach: [(first.joint, a), (second.joint, -b)],
        stiffness: builder.magnitude(item, "stiffness", Dim::STIFFNESS, None)?,
        damping: 2.0 * ratio * mass.sqrt(),
        backlash: builder.magnitude(item, "backlash", Dim::LENGTH, Some(0.0))?,
        efficiency: builder.magnitude(item, "efficiency", Dim::NONE, Some(1.0))?,
        last_friction: builder.memory(0.0),
        force: builder.signal(item, "force", Dim::FORCE)?,
        tangential: builder.signal(item, "tangential", Dim::FORCE)?,
        radial: builder.signal(item, "radial", Dim::FORCE)?,
        axial: builder.signal(item, "axial", Dim::FORCE)?,
        torque: builder.signal(item, "torque", Dim::TORQUE)?,
        loss: builder.signal(item, "loss", Dim::POWER)?,
        pair,
    }))
}

impl Element for GearMesh {
    fn apply(&self, step: &mut Step) {
        let values = &*step.values;
        let [(first, a), (second, b)] = self.approach;
        let approach = a * step.position[first] + b * step.position[second];
        let (stiffness, play) = (values[self.stiffness], values[self.backlash].max(0.0) / 2.0);
        let damping = |gap: f64| match gap <= 0.0 {
            true => self.damping * stiffness.max(0.0).sqrt(),
            false => 0.0,
        };
        let (behind, ahead) = (play + approach, play - approach);
        let lost = (1.0 - values[self.efficiency]) * b.abs();
        let friction = Law::spring(values[self.last_friction], stiffness * b * b);
        let last_force = values[self.force];

        let back_flank = Law::floor(behind, stiffness).damped(damping(behind));
        let front_flank = Law::ceiling(ahead, stiffness).damped(damping(ahead));
        let flanks = [back_flank, front_flank].map(|law| step.add(&self.approach, law));
        if lost > 0.0 {
            let nearer = flanks[usize::from(ahead < behind)];
            let law = friction.gripped(nearer, last_force, lost, 0.0);
            step.add(&[(second, 1.0)], law);
        }
    }

    fn finish(&self, solved: &mut Solved) {
        let (pair, friction) = (&self.pair, solved.force(2));
        let normal = solved.force(0) + solved.force(1);
        let tangential = normal * pair.obliquity;
        let force = pair.force(tangential);
        let torque = -tangential * pair.arms[0];

        let values = &mut *solved.values;
        values[self.last_friction] = friction;
        values[self.force] = normal.abs();
        values[self.tangential] = torque / pair.arms[0].abs();
        values[self.radial] = force.dot(pair.inwards);
        values[self.axial] = force.dot(pair.thrust_axis);
        values[self.torque] = torque;
        values[self.loss] = -friction * solved.velocity[pair.wheels[1].joint];

        let housing = &solved.tree.poses[pair.housing];
        let (point, force) = (
            housing.transform_point(pair.point),
            housing.rotation * force,
        );
        let bodies = pair.wheels.each_ref().map(|wheel| wheel.body);
        solved.loads.extend(BodyLoad::between(bodies, point, force));
    }
}
