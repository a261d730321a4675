//! Holds the payload between its jaws for as long as they grip with the force that it needs.

use super::Payload;
use super::jaws::Jaws;
use super::seat::{SEAT_FIELDS, Seat};
use crate::error::Result;
use crate::geometry::Vec3;
use crate::model::{Builder, CoordinateId, PartId, Read, Slot, Values};
use crate::physics::element::{Damping, Entering, Law, Solved, Step};
use crate::physics::tree::{BodyLoad, Cause, Spatial, Tree};
use crate::scene::Item;
use crate::scene::define::*;

#[rustfmt::skip]
pub const KIND: Kind = Kind::item("Gripper", Subject::Handling)
    .about("A fork, a pair of jaws or a clamp, worked by a throttled cylinder.")
    .terms(&["end effector", "chuck", "pick and place", "tool changer"])
    .fields(SEAT_FIELDS)
    .sharing(&[
        point("at", "Where it holds a payload's origin, in the part's frame."),
        condition("close", "Shut or open."),
        number("time", TIME, "For the whole stroke.").or(0.0).non_negative(),
        other("jaws", "joints", "`Slide` joints that are open at 0 and shut at `stroke`. Without them the clamp's motion is only timed.").optional("none"),
        number("stroke", LENGTH, "Of each jaw.").or(1.0).said("required with `jaws`").positive(),
        live("force", FORCE, "Of each jaw: pressure times area. It limits what moves the jaws, and is their grip once shut.").optional("required with `jaws`; else unlimited").non_negative(),
        live("needs", FORCE, "The least grip that holds the payload. It may read `weight` and `offset`.").or(0.0).non_negative(),
        live("obstruction", LENGTH, "How far short the jaws stop, as on a chip.").or(0.0).non_negative(),
    ])
    .signals(&[
        signal("NAME.open", PLAIN, "An end switch."),
        signal("NAME.shut", PLAIN, "The other."),
        signal("NAME.present", PLAIN, "The payload within reach."),
        signal("NAME.holds", PLAIN, "The one that it holds."),
        signal("NAME.force", FORCE, "The grip."),
        signal("NAME.weight", FORCE, "Of the payload present."),
        signal("NAME.offset", LENGTH, "How far that one's centre of gravity lies to the side of its origin."),
        signal("NAME.pull", FORCE, "Between the gripper and a payload that something else carries."),
    ])
    .example(r#"
Part(name: "wrist", mass: "5 kg", joint: Slide(axis: Z)),
Part(name: "blank", payload: true, shape: Box(unit: "mm", x: 20, y: 20, z: 20)),
Gripper(name: "hand", part: "wrist", takes: "blank", close: "time > 0.1 s", time: "0.2 s",
    force: "6 bar * 3 cm^2", needs: "hand.weight / (2 * 0.2)"),
Servo(name: "wrist", target: "if(hand.holds, 100 mm, 0)", speed: "0.5 m/s", acceleration: "2 m/s^2", limit: "200 N"),"#);

pub struct Gripper {
    name: String,
    pub label: String,
    pub seat: Seat,
    /// In its body's frame.
    pub point: Vec3,
    jaws: Jaws,
    needs: Slot,
    present: Slot,
    holds: Slot,
    weight: Slot,
    offset: Slot,
    pull: Slot,
    /// Where its three springs begin among the element's rows; negative without them.
    first_spring: Slot,
}

impl Gripper {
    pub fn read(builder: &mut Builder, item: &Item, payloads: &mut Vec<PartId>) -> Result<Self> {
        let seat = Seat::read(builder, item, payloads)?;
        Ok(Self {
            name: item.name()?,
            label: item.name()?.replace('_', " "),
            point: (seat.body_from_part).transform_point(builder.point(item, "at")?),
            seat,
            jaws: Jaws::read(builder, item)?,
            needs: builder.live(item, "needs")?,
            present: builder.signal(item, "present")?,
            holds: builder.signal(item, "holds")?,
            weight: builder.signal(item, "weight")?,
            offset: builder.signal(item, "offset")?,
            pull: builder.signal(item, "pull")?,
            first_spring: builder.memory(-1.0),
        })
    }

    pub fn held(&self, values: &Values) -> Option<usize> {
        self.seat.payload(values[self.holds])
    }

    /// The jaws' slides and their force, which the payload meets and so no row shows.
    pub fn squeeze<'a>(&'a self, entering: &mut Entering<'a, '_>) -> (&'a [CoordinateId], f64) {
        let force = entering.values[self.jaws.force];
        (self.jaws.joints.iter()).for_each(|&jaw| entering.along(&self.name, &[(jaw, 1.0)], force));
        (&self.jaws.joints, force)
    }

    /// Sets or clears its hold without a look at the jaws, as a hand does.
    pub fn force_hold(&self, values: &mut Values, payload: Option<usize>) {
        values[self.holds] = self.seat.number(payload);
    }

    fn in_world(&self, tree: &Tree) -> Vec3 {
        tree.poses[self.seat.body].transform_point(self.point)
    }

    /// Drives the jaws, and ties a payload that something else carries to this gripper as well.
    /// `rows` counts the element's rows, and its three springs have the gauges from `gauge` on.
    pub fn apply(&self, step: &mut Step, payloads: &[Payload], rows: &mut usize, gauge: usize) {
        *rows += self.jaws.apply(step);
        step.values[self.first_spring] = -1.0;
        let held = self.held(step.values).map(|index| payloads[index].body);
        let Some(body) = held.filter(|&body| !step.tree.move_as_one([body, self.seat.body])) else {
            return;
        };
        let (own, other) = (self.in_world(step.tree), step.tree.poses[body].translation);
        for (nth, axis) in Vec3::AXES.into_iter().enumerate() {
            let stiffness = self.seat.stiffness;
            let law =
                Law::spring(stiffness * (own - other).dot(axis), stiffness).on_gauge(gauge + nth);
            let (bodies, wrench) = ([body, self.seat.body], Spatial::force(axis, own));
            let row = step.add_bearing_between(bodies, wrench, law, Damping::Natural);
            step.locate(row, BodyLoad::between(bodies, own, axis, Cause::Grip));
        }
        step.values[self.first_spring] = *rows as f64;
        *rows += 3;
    }

    pub fn finish(&self, solved: &mut Solved, payloads: &[Payload]) {
        let first = solved.values[self.first_spring];
        let pull = Vec3::from_array([0, 1, 2].map(|row| solved.force(first as usize + row)));
        let (values, tree) = (&mut *solved.values, solved.tree);
        values[self.pull] = if first < 0.0 { 0.0 } else { pull.length() };

        let grip = self.jaws.finish(values, solved.position, solved.duration);
        let point = self.in_world(tree);
        let is_within_reach = |&index: &usize| {
            let origin = tree.poses[payloads[index].body].translation;
            origin.distance_squared(point) <= self.seat.reach.powi(2)
        };
        let present =
            (self.held(values)).or_else(|| self.seat.takes.iter().copied().find(is_within_reach));
        let is_known = values[self.present] == self.seat.number(present);
        values[self.present] = self.seat.number(present);
        // `needs` may follow the weight, so it is a step behind a payload that has just come.
        let is_firm = grip > 0.0 && (grip >= values[self.needs] || !is_known);
        self.force_hold(values, present.filter(|_| is_firm));

        let gravity = solved.model.settings.gravity;
        let (weight, offset) = present.map_or((0.0, 0.0), |index| {
            let body = payloads[index].body;
            let mass = &solved.model.bodies[body].mass;
            let arm = tree.poses[body].rotation * mass.centre;
            let offset = arm.cross(gravity.normalize_or_zero()).length();
            (mass.mass * gravity.length(), offset)
        });
        (values[self.weight], values[self.offset]) = (weight, offset);
    }
}
