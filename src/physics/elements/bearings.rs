//! The reactions of a rigid shaft on two point supports, and the loads in its cross sections.
//!
//! It only measures: the shaft's joint does the carrying.

use super::gear_pair::turning_joint;
use crate::error::Result;
use crate::geometry::Vec3;
use crate::model::{BodyId, Builder, Read, Slot};
use crate::physics::element::{Element, Entering, Solved, Step};
use crate::physics::tree::{BodyLoad, Cause};
use crate::scene::Item;
use crate::scene::define::*;

#[rustfmt::skip]
pub const KIND: Kind = Kind::item("Bearings", Subject::Gears)
    .about("Measures the reactions of a rigid shaft on two point supports. It takes every load on the shaft and on \
        the parts that hang on it, each at its true point, so an axial tooth force bends the shaft too.")
    .terms(&["bearing reactions", "support reactions", "bending moment", "shaft loads"])
    .fields(&[
        NAME,
        part("shaft", "It stands on one `Turn` joint."),
        numbers("at", 2, LENGTH, "The supports, along the joint's axis from its `through` point. The first takes the thrust."),
        named_numbers("sections", LENGTH, "Places on the axis at which to find the inner loads.").optional("none"),
        flag("weight", true, "Whether weight and inertia count, and so an imbalance."),
    ])
    .signals(&[
        signal("NAME.first", FORCE, "The radial load on the first support."),
        signal("NAME.second", FORCE, "That on the second."),
        signal("NAME.thrust", FORCE, "Positive along the axis."),
        signal("NAME.SECTION.moment", TORQUE, "The bending moment at a section.").with("sections"),
        signal("NAME.SECTION.axial", FORCE, "The tension there.").with("sections"),
    ])
    .example(r#"
Part(name: "shaft", joint: Turn(axis: Z), shape: Cylinder(unit: "mm", radius: 15, span: (0, 300))),
Force(name: "belt", part: "shaft", at: mm(0, 0, 300), force: ("2 kN", 0, 0)),
Bearings(name: "supports", shaft: "shaft", at: (0, "200 mm"), sections: {"shoulder": "210 mm"}),"#);

struct Bearings {
    body: BodyId,
    /// The axis in the body's frame. Places along it count from `origin`.
    origin: Vec3,
    direction: Vec3,
    /// The first takes the thrust.
    supports: [f64; 2],
    radial: [Slot; 2],
    thrust: Slot,
    sections: Vec<Section>,
    counts: fn(Cause) -> bool,
}

struct Section {
    place: f64,
    moment: Slot,
    axial: Slot,
}

/// Forces, and their moment about the origin of the axis.
#[derive(Clone, Copy, Default)]
struct Resultant {
    force: Vec3,
    moment: Vec3,
}

impl Resultant {
    fn add(&mut self, lever: Vec3, force: Vec3) {
        self.force += force;
        self.moment += lever.cross(force);
    }

    fn moment_about(self, lever: Vec3) -> Vec3 {
        self.moment - lever.cross(self.force)
    }
}

pub fn read(builder: &mut Builder, item: &Item) -> Result<Box<dyn Element>> {
    let (shaft, at) = (item.need("shaft")?, item.need("at")?);
    let (_, [origin, direction]) = turning_joint(builder, shaft)?;
    let supports: [f64; 2] = builder.numbers(item, "at")?;
    if supports[0] == supports[1] {
        return Err(at.error("the two bearings must stand apart"));
    }
    let mut sections = Vec::new();
    for (name, place) in item.entries("sections")? {
        let names = [&item.name()?, name.text()?];
        sections.push(Section {
            place: builder.number_in(item, "sections", place)?,
            moment: builder.publish(item, "NAME.SECTION.moment", &names, 0.0)?,
            axial: builder.publish(item, "NAME.SECTION.axial", &names, 0.0)?,
        });
    }
    Ok(Box::new(Bearings {
        body: builder.model.parts[builder.part(shaft)?].body,
        origin,
        direction,
        supports,
        radial: [
            builder.signal(item, "first")?,
            builder.signal(item, "second")?,
        ],
        thrust: builder.signal(item, "thrust")?,
        sections,
        counts: match builder.flag(item, "weight")? {
            _ if builder.model.is_first_release => |cause| {
                matches!(
                    cause,
                    Cause::Teeth | Cause::Cut | Cause::Applied | Cause::Contact(_)
                )
            },
            true => |_| true,
            false => |cause| cause != Cause::Mass,
        },
    }))
}

impl Element for Bearings {
    fn apply(&self, _step: &mut Step) {}

    fn enter_loads<'a>(&'a self, entering: &mut Entering<'a, '_>) {
        let places = self
            .supports
            .map(|along| self.origin + self.direction * along);
        entering.sheet.bearings.push((self.body, places));
    }

    fn measure(&self, solved: &mut Solved) {
        let (tree, model) = (solved.tree, solved.model);
        let pose = &tree.poses[self.body];
        let (origin, axis) = (
            pose.transform_point(self.origin),
            pose.rotation * self.direction,
        );
        // This shaft's loads are gathered once, at the end of the shared list, to save allocating.
        let shared = solved.loads.len();
        let is_own = |load: &BodyLoad| {
            tree.moves_with(load.body, self.body)
                && tree.hangs_on(model, load.body, self.body)
                && (self.counts)(load.cause)
        };
        for index in 0..shared {
            let load = Some(solved.loads[index]).filter(is_own);
            solved.loads.extend(load);
        }
        let own = &solved.loads[shared..];
        let applied_before = |place: f64| {
            let mut sum = Resultant::default();
            for load in own {
                let lever = load.point - origin;
                if lever.dot(axis) < place {
                    sum.add(lever, load.force);
                    sum.moment += load.couple;
                }
            }
            sum
        };

        let all = applied_before(f64::INFINITY);
        let [first, second] = self.supports;
        let on_second = axis.cross(all.moment_about(axis * first)) / (second - first);
        let reactions = [-all.force - on_second, on_second];
        for (slot, reaction) in self.radial.into_iter().zip(reactions) {
            solved.values[slot] = reaction.cross(axis).length();
        }
        solved.values[self.thrust] = all.force.dot(axis);

        for section in &self.sections {
            let mut sum = applied_before(section.place);
            for (support, reaction) in self.supports.into_iter().zip(reactions) {
                if support < section.place {
                    sum.add(axis * support, reaction);
                }
            }
            let moment = sum.moment_about(axis * section.place);
            solved.values[section.moment] = moment.cross(axis).length();
            solved.values[section.axial] = -sum.force.dot(axis);
        }
        solved.loads.truncate(shared);
    }
}
