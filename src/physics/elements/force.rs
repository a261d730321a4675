//! An applied force: along a joint, or as a vector through a point of a part.

use crate::error::Result;
use crate::geometry::Vec3;
use crate::model::{BodyId, Builder, GROUND, Read, Slot, Travel};
use crate::physics::element::{BodyLoad, Element, Solved, Step};
use crate::physics::tree::Spatial;
use crate::scene::{Kind, Node};
use crate::units::Dim;

pub const KIND: Kind = Kind {
    name: "Force",
    fields: &["name", "along", "part", "at", "force"],
};

struct JointForce {
    along: Travel,
    force: Slot,
}

struct PointForce {
    body: BodyId,
    /// In the body's frame.
    point: Vec3,
    /// In the world's frame.
    components: [Slot; 3],
    size: Slot,
}

pub fn read(builder: &mut Builder, item: &Node) -> Result<Box<dyn Element>> {
    let formula = item.need("force")?;
    match (item.get("along"), item.get("part")) {
        (Some(_), None) => {
            let along = builder.travel(item, "along")?;
            let force = builder.effort_signal(item, along.motion)?;
            builder.derive(force, formula, along.motion.effort());
            Ok(Box::new(JointForce { along, force }))
        }
        (None, Some(part)) => {
            let part = &builder.model.parts[builder.part(part)?];
            let point = builder.point_or_origin(item, "at")?;
            let components = builder.tuple::<3>(formula)?.each_ref();
            Ok(Box::new(PointForce {
                body: part.body,
                point: part.body_from_part.transform_point(point),
                components: components.map(|component| builder.follow(component, Dim::FORCE)),
                size: builder.signal(item, "force", Dim::FORCE)?,
            }))
        }
        _ => Err(item.error("a force needs either `along` or `part`")),
    }
}

impl Element for JointForce {
    fn apply(&self, step: &mut Step) {
        step.push(&self.along.terms, step.values[self.force]);
    }
}

impl Element for PointForce {
    fn apply(&self, step: &mut Step) {
        let force = Vec3::from_array(self.components.map(|slot| step.values[slot]));
        let point = step.tree.poses[self.body].transform_point(self.point);
        step.values[self.size] = force.length();
        step.push_between([self.body, GROUND], Spatial::force(force, point));
    }

    fn finish(&self, solved: &mut Solved) {
        solved.loads.push(BodyLoad {
            body: self.body,
            point: solved.tree.poses[self.body].transform_point(self.point),
            force: Vec3::from_array(self.components.map(|slot| solved.values[slot])),
        });
    }
}
