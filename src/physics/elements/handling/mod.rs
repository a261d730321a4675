//! Passes payloads between grippers and racks.
//!
//! One holder at a time *carries* a payload: the two move as one body, so the holder's joints bear
//! its weight and inertia. Any other gripper that is shut on it is tied to it by springs, and a rack
//! under it pushes back. When the carrier lets go, one of those takes over, or else the payload is
//! left lying, or falls.

mod gripper;
mod jaws;
mod rack;
mod seat;
#[cfg(test)]
mod tests;

use gripper::Gripper;
use rack::Rack;

use crate::error::Result;
use crate::model::{BodyId, Builder, Event, EventKind, PartId, Slot, Values};
use crate::physics::element::{Element, Entering, Solved, Step};
use crate::physics::load_sheet::Carried;
use crate::physics::tree::Mount;
use crate::scene::Kind;

pub const KINDS: &[&Kind] = &[&gripper::KIND, &rack::KIND];

struct Handling {
    payloads: Vec<Payload>,
    grippers: Vec<Gripper>,
    racks: Vec<Rack>,
}

struct Payload {
    part: PartId,
    body: BodyId,
    carrier: [Slot; 3],
}

#[derive(Clone, Copy, PartialEq)]
enum Carrier {
    /// Where the scene put it.
    Parent,
    Gripper(usize),
    /// A rack, and a place in it.
    Rack(usize, usize),
    Nothing,
}

impl Payload {
    fn carrier(&self, values: &Values) -> Carrier {
        match self.carrier.map(|slot| values[slot] as usize) {
            [0, ..] => Carrier::Parent,
            [1, gripper, _] => Carrier::Gripper(gripper),
            [2, rack, place] => Carrier::Rack(rack, place),
            _ => Carrier::Nothing,
        }
    }

    fn pass_to(&self, solved: &mut Solved, carrier: Carrier, mount: Mount) {
        let numbers = match carrier {
            Carrier::Parent => [0, 0, 0],
            Carrier::Gripper(gripper) => [1, gripper, 0],
            Carrier::Rack(rack, place) => [2, rack, place],
            Carrier::Nothing => [3, 0, 0],
        };
        for (slot, number) in self.carrier.into_iter().zip(numbers) {
            solved.values[slot] = number as f64;
        }
        solved.remounts.push((self.body, mount));
    }
}

/// One element for all the scene's grippers and racks, if it has any.
pub fn read_all(builder: &mut Builder) -> Result<Option<Box<dyn Element>>> {
    let mut parts = Vec::new();
    let grippers = (builder.scene.items_of(&gripper::KIND)?.iter())
        .map(|item| Gripper::read(builder, item, &mut parts))
        .collect::<Result<_>>()?;
    let racks = (builder.scene.items_of(&rack::KIND)?.iter())
        .map(|item| Rack::read(builder, item, &mut parts))
        .collect::<Result<_>>()?;
    if parts.is_empty() {
        return Ok(None);
    }
    let payloads = parts.into_iter().map(|part| Payload {
        part,
        body: builder.model.parts[part].body,
        carrier: std::array::from_fn(|_| builder.memory(0.0)),
    });
    Ok(Some(Box::new(Handling {
        payloads: payloads.collect(),
        grippers,
        racks,
    })))
}

impl Handling {
    fn racks_for(&self, payload: usize) -> impl Iterator<Item = (usize, &Rack)> {
        let racks = self.racks.iter().enumerate();
        racks.filter(move |(_, rack)| rack.seat.takes.contains(&payload))
    }

    /// The rack and the place that a payload is in, whoever carries it.
    fn place_of(&self, solved: &Solved, index: usize) -> Option<(usize, usize)> {
        let body = self.payloads[index].body;
        (self.racks_for(index))
            .find_map(|(id, rack)| Some((id, rack.place_of(solved.tree, body, 0.0)?)))
    }

    /// Finds a payload a new carrier if its own has let go, or if a gripper takes it from a rack.
    fn hand_over(&self, solved: &mut Solved, index: usize) {
        let payload = &self.payloads[index];
        let holds = |gripper: &Gripper| gripper.held(solved.values) == Some(index);
        let carrier = payload.carrier(solved.values);
        if matches!(carrier, Carrier::Gripper(id) if holds(&self.grippers[id])) {
            return;
        }
        if let Some(id) = self.grippers.iter().position(holds) {
            let Gripper { seat, point, .. } = &self.grippers[id];
            let mount = seat.take(solved.tree, payload.body, *point);
            return payload.pass_to(solved, Carrier::Gripper(id), mount);
        }
        if matches!(carrier, Carrier::Rack(..)) {
            return;
        }
        if let Some((id, place)) = self.place_of(solved, index) {
            let Rack { seat, places, .. } = &self.racks[id];
            let mount = seat.take(solved.tree, payload.body, places[place].point);
            payload.pass_to(solved, Carrier::Rack(id, place), mount);
        } else if let Carrier::Gripper(id) = carrier {
            let seat = &self.grippers[id].seat;
            if solved.can_lie(payload.body, seat.body, seat.reach) {
                return payload.pass_to(solved, Carrier::Nothing, Mount::free(false));
            }
            payload.pass_to(solved, Carrier::Nothing, Mount::Loose);
            let part = &solved.model.parts[payload.part];
            let message = format!("{} fell out of the {}", part.label, self.grippers[id].label);
            let event = Event::new(EventKind::Dropped, &part.name, message);
            solved.events.push(event.on_parts(&[payload.part]));
        }
    }

    /// Moves the payloads that a hand puts somewhere, out of whatever held them.
    fn put_by_hand(&self, solved: &mut Solved) {
        let put = |solved: &mut Solved, index: usize, carrier, mount| {
            for (id, gripper) in self.grippers.iter().enumerate() {
                if carrier == Carrier::Gripper(id) {
                    gripper.force_hold(solved.values, Some(index));
                } else if gripper.held(solved.values) == Some(index) {
                    gripper.force_hold(solved.values, None);
                }
            }
            self.payloads[index].pass_to(solved, carrier, mount);
        };
        for (id, rack) in self.racks.iter().enumerate() {
            let index = rack.seat.newly_put(solved.values);
            if let Some((index, place)) = index.zip(rack.place_to_fill(solved.values)) {
                let mount = rack.seat.receive(rack.places[place].point);
                put(solved, index, Carrier::Rack(id, place), mount);
            }
        }
        for (id, gripper) in self.grippers.iter().enumerate() {
            if let Some(index) = gripper.seat.newly_put(solved.values) {
                let mount = gripper.seat.receive(gripper.point);
                put(solved, index, Carrier::Gripper(id), mount);
            }
        }
    }

    fn take_stock(&self, solved: &mut Solved) {
        for place in self.racks.iter().flat_map(|rack| &rack.places) {
            solved.values[place.occupant] = 0.0;
        }
        for (index, payload) in self.payloads.iter().enumerate() {
            let found = match payload.carrier(solved.values) {
                Carrier::Rack(rack, place) => Some((rack, place)),
                _ => self.place_of(solved, index),
            };
            if let Some((rack, place)) = found {
                let Rack { seat, places, .. } = &self.racks[rack];
                solved.values[places[place].occupant] = seat.number(Some(index));
            }
        }
        for rack in &self.racks {
            rack.publish_seen(solved.values);
        }
    }
}

impl Element for Handling {
    fn enter_loads<'a>(&'a self, entering: &mut Entering<'a, '_>) {
        for payload in &self.payloads {
            let (by, jaws) = match payload.carrier(entering.values) {
                Carrier::Gripper(id) => (
                    self.grippers[id].seat.part,
                    self.grippers[id].squeeze(entering),
                ),
                Carrier::Rack(rack, _) => (self.racks[rack].seat.part, Default::default()),
                _ => continue,
            };
            let payload = payload.part;
            entering.sheet.carried.push(Carried { payload, by, jaws });
        }
    }

    fn apply(&self, step: &mut Step) {
        let mut rows = 0;
        for (id, gripper) in self.grippers.iter().enumerate() {
            gripper.apply(step, &self.payloads, &mut rows, 1 + 3 * id);
        }
        for (id, gripper) in self.grippers.iter().enumerate() {
            let is_carried =
                |&index: &usize| self.payloads[index].carrier(step.values) == Carrier::Gripper(id);
            if let Some(index) = gripper.held(step.values).filter(is_carried) {
                for (_, rack) in self.racks_for(index) {
                    rack.support(step, self.payloads[index].body);
                }
            }
        }
    }

    /// The racks share the first.
    fn gauges(&self) -> usize {
        1 + 3 * self.grippers.len()
    }

    fn finish(&self, solved: &mut Solved) {
        for gripper in &self.grippers {
            gripper.finish(solved, &self.payloads);
        }
        for index in 0..self.payloads.len() {
            self.hand_over(solved, index);
        }
        self.put_by_hand(solved);
        self.take_stock(solved);
    }
}
