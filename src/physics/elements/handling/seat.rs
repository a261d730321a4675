//! What grippers and racks share: a part, the payloads that fit, and a hand that can put one there.

use crate::error::Result;
use crate::geometry::{Pose, Vec3};
use crate::model::{BodyId, Builder, PartId, Read, Slot, Values};
use crate::physics::tree::{Mount, Tree};
use crate::scene::Item;
use crate::scene::define::*;

#[rustfmt::skip]
pub const SEAT_FIELDS: &[Field] = &[
    NAME,
    part("part", "What it is on."),
    parts("takes", "The payloads that fit."),
    number("reach", LENGTH, "How far off a payload may be and still be drawn in.").or(1e-3).positive(),
    number("stiffness", STIFFNESS, "Against a payload that something else carries.").or(1e9).positive(),
    live("put", PLAIN, "As this changes to a payload's number, a hand puts that payload here.").or(0.0),
];

pub struct Seat {
    pub part: PartId,
    pub body: BodyId,
    pub body_from_part: Pose,
    /// Indices into the scene's payloads. Signals count these from 1.
    pub takes: Vec<usize>,
    pub reach: f64,
    pub stiffness: f64,
    put: Slot,
    last_put: Slot,
}

impl Seat {
    /// Adds the parts that it takes to `payloads`.
    pub fn read(builder: &mut Builder, item: &Item, payloads: &mut Vec<PartId>) -> Result<Self> {
        let (model, list) = (&builder.model, item.need("takes")?);
        let is_payload = |&part: &PartId| {
            let body = &model.bodies[model.parts[part].body];
            body.is_payload() && body.root == Some(part)
        };
        let index = |part| {
            payloads
                .iter()
                .position(|&known| known == part)
                .unwrap_or_else(|| {
                    payloads.push(part);
                    payloads.len() - 1
                })
        };
        let takes: Vec<usize> = builder
            .parts(list)?
            .into_iter()
            .filter(is_payload)
            .map(index)
            .collect();
        if takes.is_empty() {
            return Err(list.error("none of these parts has `payload: true`"));
        }
        let id = builder.part(item.need("part")?)?;
        let part = &model.parts[id];
        Ok(Self {
            part: id,
            body: part.body,
            body_from_part: part.body_from_part,
            takes,
            reach: builder.number(item, "reach")?,
            stiffness: builder.number(item, "stiffness")?,
            put: builder.live(item, "put")?,
            last_put: builder.memory(0.0),
        })
    }

    /// As signals give it: 0 for none.
    pub fn number(&self, payload: Option<usize>) -> f64 {
        let place = self.takes.iter().position(|&own| Some(own) == payload);
        place.map_or(0.0, |place| place as f64 + 1.0)
    }

    pub fn payload(&self, number: f64) -> Option<usize> {
        numbered(&self.takes, number).map(|place| self.takes[place])
    }

    /// The payload that a hand has just been told to put here.
    pub fn newly_put(&self, values: &mut Values) -> Option<usize> {
        let number = values[self.put];
        let is_new = std::mem::replace(&mut values[self.last_put], number) != number;
        self.payload(number).filter(|_| is_new)
    }

    /// The seat centres a payload on `point`, in its body's frame, and leaves it turned as it is.
    pub fn take(&self, tree: &Tree, payload: BodyId, point: Vec3) -> Mount {
        let rotation = tree.poses[self.body].rotation.inverse() * tree.poses[payload].rotation;
        Mount::Carried {
            by: self.body,
            carrier_from_body: Pose::from_parts(point, rotation.normalize()),
        }
    }

    /// A hand puts a payload in square with the seat's part.
    pub fn receive(&self, point: Vec3) -> Mount {
        Mount::Carried {
            by: self.body,
            carrier_from_body: Pose::from_parts(point, self.body_from_part.rotation),
        }
    }
}

/// The index of the entry that a signal names by counting from 1.
pub fn numbered<T>(list: &[T], number: f64) -> Option<usize> {
    ((number + 0.5) as usize)
        .checked_sub(1)
        .filter(|&index| index < list.len())
}
