//! A pressure on some of a part's surface. It turns with the part.

use std::sync::Arc;

use super::force::read_region;
use crate::error::Result;
use crate::geometry::{Region, Vec3};
use crate::model::{BodyId, Builder, GROUND, PartId, Read, Slot, Values};
use crate::physics::element::{Element, Solved, Step};
use crate::physics::load_sheet::{Applied, Entering, Spread};
use crate::physics::tree::{BodyLoad, Cause, Tree};
use crate::scene::Item;
use crate::scene::define::*;

#[rustfmt::skip]
pub const KIND: Kind = Kind::item("Pressure", Subject::Forces)
    .about("A pressure on the surface of a part that lies within a shape. Its resultant moves the part, and a \
        `StressField` feels it where it acts.")
    .terms(&["surface load", "internal pressure", "distributed load", "fluid pressure"])
    .fields(&[
        NAME,
        part("part", "What it presses on."),
        shapes("on", "In the part's frame. A face that is flush with the shape's own counts."),
        live("pressure", PRESSURE, "A negative one pulls."),
    ])
    .signals(&[signal("NAME.force", FORCE, "The size of its resultant.")])
    .example(r#"
Part(name: "tube", shape: Cylinder(unit: "mm", radius: (10, 20), span: 20)),
Pressure(name: "oil", part: "tube", on: Cylinder(unit: "mm", radius: 10, span: 20), pressure: "100 MPa"),"#);

struct Pressure {
    part: PartId,
    body: BodyId,
    region: Arc<Region>,
    /// Of one pascal, in the body's frame: a point, the force through it, and the couple.
    unit: [Vec3; 3],
    pressure: Slot,
    size: Slot,
}

pub fn read(builder: &mut Builder, item: &Item) -> Result<Box<dyn Element>> {
    let part = builder.part(item.need("part")?)?;
    let region = read_region(builder, part, item.need("on")?)?;
    let (body, pose) = (
        builder.model.parts[part].body,
        builder.model.parts[part].body_from_part,
    );
    let [force, couple] = region.unit_pressure.map(|own| pose.rotation * own);
    Ok(Box::new(Pressure {
        unit: [pose.transform_point(region.centre), force, couple],
        pressure: builder.live(item, "pressure")?,
        size: builder.signal(item, "force")?,
        part,
        body,
        region,
    }))
}

impl Pressure {
    fn load(&self, values: &Values, tree: &Tree) -> BodyLoad {
        let (pose, [point, force, couple]) = (&tree.poses[self.body], self.unit);
        let unit = BodyLoad {
            body: self.body,
            point: pose.transform_point(point),
            force: pose.rotation * force,
            couple: pose.rotation * couple,
            cause: Cause::Applied,
        };
        unit.scaled(values[self.pressure])
    }
}

impl Element for Pressure {
    fn apply(&self, step: &mut Step) {
        let load = self.load(step.values, step.tree);
        step.values[self.size] = load.force.length();
        step.push_between([self.body, GROUND], load.wrench());
    }

    fn finish(&self, solved: &mut Solved) {
        solved.loads.push(self.load(solved.values, solved.tree));
    }

    fn enter_loads<'a>(&'a self, entering: &mut Entering<'a, '_>) {
        entering.sheet.applied.push(Applied {
            name: entering.name,
            part: self.part,
            load: self.load(entering.values, entering.tree).into(),
            on: Some((
                &self.region,
                Spread::Pressure(entering.values[self.pressure]),
            )),
        });
    }
}
