//! Two gears in mesh: a spring and damper along the line of action, with play between the flanks.
//!
//! Losses are friction on the second gear of `(1 − η)` times the torque that the teeth give it.
//! They therefore also hold at rest, and the pair passes `1/(2 − η)` when the second gear drives.

use super::gear_pair::GearPair;
use crate::error::Result;
use crate::model::{Builder, CoordinateId, Read, Slot};
use crate::physics::element::{Element, Entering, Law, Solved, Step, share_closed};
use crate::physics::tree::{BodyLoad, Cause};
use crate::scene::Item;
use crate::scene::define::*;

const STEEPEST_TOOTH: f64 = 60.0_f64.to_radians();

const fn tooth_angle(name: &'static str, degrees: f64, meaning: &'static str) -> Field {
    (number(name, ANGLE, meaning).or(degrees.to_radians())).between(-STEEPEST_TOOTH, STEEPEST_TOOTH)
}

const GEARS: Field = other("gears", "2 parts", "Put the one that usually drives first.");
const TEETH: Field = numbers("teeth", 2, PLAIN, "Whole numbers.").between(1.0, 2000.0);

#[rustfmt::skip]
const EVERY_MESH: &[Field] = &[
    live("stiffness", STIFFNESS, "Along the line of action: about 20 N/µm per mm of face for steel.").non_negative(),
    // Usual for lubricated steel teeth.
    number("damping_ratio", PLAIN, "Share of critical damping for the two gears alone.").or(0.05).non_negative(),
    live("backlash", LENGTH, "Normal backlash. The joints' zero is the middle of the play.").or(0.0).non_negative(),
    live("efficiency", PLAIN, "`η`. The loss is friction on the second gear that follows the tooth force; driven from there, the pair passes `1/(2 − η)`.").or(1.0).between(0.0, 1.0),
];

#[rustfmt::skip]
const SIGNALS: &[Published] = &[
    signal("NAME.force", FORCE, "The size of the force along the line of action."),
    signal("NAME.torque", TORQUE, "What the first gear passes on; positive when it drives the way its joint counts."),
    signal("NAME.tangential", FORCE, "The same, at its pitch radius."),
    signal("NAME.radial", FORCE, "On the first gear; positive towards its own axis."),
    signal("NAME.axial", FORCE, "On the first gear; positive along its joint's axis, or for a bevel gear away from the apex."),
    signal("NAME.loss", POWER, "Lost in the mesh."),
];

#[rustfmt::skip]
pub const CYLINDRICAL: Kind = Kind::item("GearMesh", Subject::Gears)
    .about("Two external spur or helical gears on parallel axes. Each stands on one `Turn` joint of the same housing, \
        and the joints may count either way. The teeth touch in the mid-plane of the first gear's shape, so make each \
        gear a part of its own. A centre distance that misses the teeth's by more than a module is an error.")
    .terms(&["gear pair", "spur gears", "helical gears", "gearbox", "transmission", "backlash"])
    .fields(&[
        NAME,
        GEARS,
        TEETH,
        number("module", LENGTH, "Normal module.").positive(),
        tooth_angle("helix", 0.0, "Of the first gear; positive is right-handed."),
        tooth_angle("pressure_angle", 20.0, "In the normal plane."),
    ])
    .sharing(EVERY_MESH)
    .signals(SIGNALS)
    .example(r#"
Settings(time_step: "0.5 ms"),
Part(name: "pinion", joint: Turn(), shape: Gear(unit: "mm", teeth: 20, module: 3, span: 10)),
Part(name: "wheel", at: mm(90, 0, 0), turn: (Z, "180 deg / 40"), joint: Turn(friction: "50 N*m"),
    shape: Gear(unit: "mm", teeth: 40, module: 3, span: 10)),
SpeedDrive(name: "motor", along: "pinion", speed: "1000 rpm", acceleration: "2000 rpm/s", limit: "60 N*m",
    gain: "1 N*m*s", integral_time: "20 ms"),
GearMesh(name: "mesh", gears: ("pinion", "wheel"), teeth: (20, 40), module: "3 mm",
    stiffness: "400 N/µm", backlash: "0.1 mm", efficiency: 0.98),"#);

#[rustfmt::skip]
pub const BEVEL: Kind = Kind::item("BevelMesh", Subject::Gears)
    .about("Two straight or spiral bevel gears, whose axes meet at any angle. Each gear's shape tells on which side of \
        the apex it lies.")
    .terms(&["bevel gear pair", "right-angle drive", "mitre gears"])
    .fields(&[
        NAME,
        GEARS,
        TEETH,
        number("module", LENGTH, "Mean transverse module.").positive(),
        tooth_angle("spiral", 0.0, "Mean spiral angle of the first gear; positive is right-handed."),
        tooth_angle("pressure_angle", 20.0, "In the transverse plane."),
    ])
    .sharing(EVERY_MESH)
    .signals(SIGNALS)
    .example(r#"
Part(name: "input", joint: Turn(axis: Z), shape: BevelGear(unit: "mm", teeth: 24, module: 3, face: 14)),
Part(name: "output", joint: Turn(axis: X, friction: "20 N*m"),
    shape: BevelGear(unit: "mm", teeth: 24, module: 3, face: 14, axis: X)),
SpeedDrive(name: "motor", along: "input", speed: "500 rpm", limit: "60 N*m", gain: "1 N*m*s"),
BevelMesh(name: "mesh", gears: ("input", "output"), teeth: (24, 24), module: "3 mm", stiffness: "280 N/µm"),"#);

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

pub fn read(builder: &mut Builder, item: &Item) -> Result<Box<dyn Element>> {
    let pair = GearPair::read(builder, item, item.is(&BEVEL))?;
    let [first, second] = &pair.wheels;
    let [a, b] = pair.arms.map(|arm| arm * pair.obliquity);
    let mass = 1.0 / (a * a / first.inertia + b * b / second.inertia);
    let start = builder.model.start_position();
    super::start::warn_of_misfit(
        builder,
        item,
        a * start[first.joint] - b * start[second.joint],
    )?;
    let ratio = builder.number(item, "damping_ratio")?;
    Ok(Box::new(GearMesh {
        approach: [(first.joint, a), (second.joint, -b)],
        stiffness: builder.live(item, "stiffness")?,
        damping: 2.0 * ratio * mass.sqrt(),
        backlash: builder.live(item, "backlash")?,
        efficiency: builder.live(item, "efficiency")?,
        last_friction: builder.memory(0.0),
        force: builder.signal(item, "force")?,
        tangential: builder.signal(item, "tangential")?,
        radial: builder.signal(item, "radial")?,
        axial: builder.signal(item, "axial")?,
        torque: builder.signal(item, "torque")?,
        loss: builder.signal(item, "loss")?,
        pair,
    }))
}

impl Element for GearMesh {
    /// Its row is located as it finishes.
    fn enter_loads<'a>(&'a self, _entering: &mut Entering<'a, '_>) {}

    fn apply(&self, step: &mut Step) {
        let values = &*step.values;
        let [(first, a), (second, b)] = self.approach;
        let approach = a * step.position[first] + b * step.position[second];
        let (stiffness, play) = (values[self.stiffness], values[self.backlash].max(0.0) / 2.0);
        let damping = |gaps| share_closed(gaps) * self.damping * stiffness.max(0.0).sqrt();
        let (behind, ahead) = (play + approach, play - approach);
        let closed = step.ahead(&self.approach);
        let lost = (1.0 - values[self.efficiency]) * b.abs();
        let friction = Law::spring(values[self.last_friction], stiffness * b * b);
        let last_force = values[self.force];

        let back_flank = Law::floor(behind, stiffness).damped(damping([behind - closed, behind]));
        let front_flank = Law::ceiling(ahead, stiffness).damped(damping([ahead + closed, ahead]));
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
        solved
            .loads
            .extend(BodyLoad::between(bodies, point, force, Cause::Teeth));
    }
}
