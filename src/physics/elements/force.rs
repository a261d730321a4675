//! An applied force: along a joint, or as a vector through a point or over a surface of a part.

use std::sync::Arc;

use crate::error::Result;
use crate::geometry::{Region, Vec3};
use crate::model::shape::read_solid;
use crate::model::{BodyId, Builder, GROUND, PartId, Read, Slot, Travel, Values};
use crate::physics::element::{Element, Entering, Solved, Step};
use crate::physics::load_sheet::{Applied, Spread};
use crate::physics::tree::{BodyLoad, Cause, Tree};
use crate::scene::define::*;
use crate::scene::{Item, Node};
use crate::units::Dim;

#[rustfmt::skip]
pub const KIND: Kind = Kind::item("Force", Subject::Forces)
    .about("An applied load: along a motion, through a point of a part, or spread over some of its surface.")
    .terms(&["external load", "point load", "applied torque", "moment"])
    .fields(&[
        NAME,
        ALONG.said("required without `part`"),
        part("part", "What it acts on instead.").optional("none"),
        point("at", "In the part's frame.").said("the middle of `on`, or else the origin").with("part"),
        shapes("on", "For a `StressField`, it is spread over the surface within this. A face that is flush with the shape's own counts.")
            .optional("a small spot").with("part"),
        choice("spread", &["Even", "Bearing"], "`Bearing` presses on the faces that meet it, by the cosine, as a pin does in its bore.").with("on"),
        live("force", EFFORT, "One value with `along`; with `part`, three components in the world's frame."),
        live("torque", TORQUE, "A couple as well: three components in the world's frame.").optional("none").with("part"),
    ])
    .signals(&[effort("Its value; with `part`, its size.")])
    .example(r#"
Part(name: "sled", mass: "10 kg", joint: Slide(axis: X)),
Force(name: "push", along: "sled", force: "20 N"),
Force(name: "wind", part: "sled", at: mm(0, 0, 50), force: ("-5 N", "2 N", 0)),"#);

struct JointForce {
    along: Travel,
    force: Slot,
}

struct PointForce {
    part: PartId,
    body: BodyId,
    /// In the body's frame.
    point: Vec3,
    /// In the world's frame.
    components: [Slot; 3],
    torque: Option<[Slot; 3]>,
    on: Option<(Arc<Region>, Spread)>,
    size: Slot,
}

/// The surface of a part within the shapes that `node` gives.
pub fn read_region(builder: &mut Builder, part: PartId, node: &Node) -> Result<Arc<Region>> {
    let solid = read_solid(builder.scene, node, &mut builder.model.warnings)?;
    let part = &builder.model.parts[part];
    let region = (part.shape.as_ref()).and_then(|shape| Region::new(shape.fine_mesh(), solid));
    region.map(Arc::new).ok_or_else(|| {
        (node.error(format!(
            "none of the surface of `{}` lies within this shape",
            part.name
        )))
        .with_help("give it in the part's frame, with its `unit`")
    })
}

pub fn read(builder: &mut Builder, item: &Item) -> Result<Box<dyn Element>> {
    match (item.get("along"), item.get("part")) {
        (Some(_), None) => {
            let (along, ref item) = builder.along(item)?;
            let force = builder.signal(item, "force")?;
            builder.derive(force, item, "force")?;
            Ok(Box::new(JointForce { along, force }))
        }
        (None, Some(part)) => {
            let (part, item) = (builder.part(part)?, &item.measuring(Dim::LENGTH));
            let on = item.get("on").map(|shape| {
                let spreads = [("Even", Spread::Bonded), ("Bearing", Spread::Bearing)];
                Ok((
                    read_region(builder, part, shape)?,
                    item.choice("spread", &spreads)?,
                ))
            });
            let on = on.transpose()?;
            let point = match (&on, item.get("at")) {
                (Some((region, _)), None) => region.centre,
                _ => builder.point(item, "at")?,
            };
            let mut vector = |field| -> Result<_> {
                let [x, y, z] = builder.tuple(item.need(field)?)?;
                let mut component = |formula| builder.live_in(item, field, formula);
                Ok([component(x)?, component(y)?, component(z)?])
            };
            Ok(Box::new(PointForce {
                components: vector("force")?,
                torque: item.has("torque").then(|| vector("torque")).transpose()?,
                body: builder.model.parts[part].body,
                point: builder.model.parts[part]
                    .body_from_part
                    .transform_point(point),
                size: builder.signal(item, "force")?,
                part,
                on,
            }))
        }
        _ => Err(item.error("a force needs either `along` or `part`")),
    }
}

impl Element for JointForce {
    fn apply(&self, step: &mut Step) {
        step.push(&self.along.terms, step.values[self.force]);
    }

    fn enter_loads<'a>(&'a self, entering: &mut Entering<'a, '_>) {
        entering.along(
            entering.name,
            &self.along.terms,
            entering.values[self.force],
        );
    }
}

impl PointForce {
    fn load(&self, values: &Values, tree: &Tree) -> BodyLoad {
        let vector = |slots: [Slot; 3]| Vec3::from_array(slots.map(|slot| values[slot]));
        BodyLoad {
            body: self.body,
            point: tree.poses[self.body].transform_point(self.point),
            force: vector(self.components),
            couple: self.torque.map_or(Vec3::ZERO, vector),
            cause: Cause::Applied,
        }
    }
}

impl Element for PointForce {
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
            on: self.on.as_ref().map(|(region, spread)| (region, *spread)),
        });
    }
}
