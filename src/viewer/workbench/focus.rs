//! Goes to where something happened: to its moment, and then with the camera to its place.

use std::sync::{Arc, Weak};

use super::Desk;
use crate::checks::{Check, Report, Topic};
use crate::model::{Event, EventKind, PartId};
use crate::sim::{Machine, Simulation};
use crate::viewer::stage::{Place, part_bounds};

pub enum Target {
    Check(usize),
    /// The two parts that have come nearest, or have crashed first.
    Clearance,
    Parts(Vec<PartId>),
}

pub struct Focus {
    target: Target,
    /// The target's numbers mean nothing in another load.
    machine: Weak<Machine>,
}

impl Desk<'_> {
    /// Without a time, the moment stays.
    pub(super) fn go_there(&mut self, time: Option<f64>, target: Target) {
        time.into_iter().for_each(|time| self.live.go_to(time));
        let machine = Arc::downgrade(&self.now.machine);
        self.attention.focus = Some(Focus { target, machine });
    }

    pub(super) fn go_to_worst(&mut self, index: usize) {
        let head = self.head.clone();
        let check = &head.machine.checks[index];
        let time = head
            .checks
            .worst(index)
            .filter(|_| check.is_live())
            .map(|worst| worst.time);
        self.select_check(index);
        match head.physics.least_clearance(&head.machine.physics) {
            Some(least) if is_of_clearance(check, &head) => {
                self.go_there(Some(least.time), Target::Clearance)
            }
            _ => self.go_there(time, Target::Check(index)),
        }
    }

    pub(super) fn go_to_event(&mut self, event: &Event) {
        let head = self.head.clone();
        let least = head.physics.least_clearance(&head.machine.physics);
        let is_first_crash = event.kind == EventKind::Collision
            && least.is_some_and(|least| {
                self.live
                    .tick_of(least.time)
                    .abs_diff(self.live.tick_of(event.time))
                    <= 1
            });
        let mut checks = head.machine.checks.iter();
        let check =
            checks.position(|check| event.kind == EventKind::Overload && check.id == event.source);
        check.into_iter().for_each(|check| self.select_check(check));
        let target = match check {
            Some(check) if is_of_clearance(&head.machine.checks[check], &head) => Target::Clearance,
            Some(check) => Target::Check(check),
            None if is_first_crash => Target::Clearance,
            None => Target::Parts(event.parts.clone()),
        };
        self.go_there(Some(event.time), target);
    }

    /// Call once a frame.
    pub(super) fn turn_camera(&mut self) {
        let now = self.now.clone();
        let focus = (self.attention.focus).take_if(|_| !self.live.is_seeking());
        let focus = focus.filter(|focus| focus.machine.ptr_eq(&Arc::downgrade(&now.machine)));
        if let Some(place) = focus.and_then(|focus| place_of(&focus.target, &now)) {
            self.stage.viewpoint(&now.machine).show_place(&now, &place);
        }
    }
}

/// Whether a check that has no place of its own watches the least clearance.
pub fn is_of_clearance(check: &Check, run: &Simulation) -> bool {
    let least = run.machine.model.signals.get("clearance.least");
    let reads = |slot: usize| {
        (check.formulas().0.iter())
            .any(|formula| formula.slots().into_iter().any(|own| own == slot))
    };
    check.topic == Topic::Clearance
        && check.place.is_none()
        && check.report != Report::Final
        && least.is_ok_and(|least| reads(least.slot.0))
}

fn place_of(target: &Target, now: &Simulation) -> Option<Place> {
    Some(match target {
        Target::Check(index) => {
            let place = now.machine.checks[*index].place?;
            Place {
                point: now.world_from_part(place.part).transform_point(place.point),
                parts: vec![place.part],
                gap: None,
            }
        }
        Target::Clearance => {
            let least = now.physics.least_clearance(&now.machine.physics)?;
            let [from, to] = least.points;
            Place {
                point: from.midpoint(to),
                parts: least.parts.to_vec(),
                gap: (least.distance > 0.0).then(|| to - from),
            }
        }
        Target::Parts(parts) => {
            let bounds = parts.iter().map(|&part| (part, part_bounds(now, part)));
            let (part, smallest) =
                bounds.min_by(|(_, a), (_, b)| a.size().length().total_cmp(&b.size().length()))?;
            let mut contacts = now.physics.contact_points();
            let contact =
                contacts.find(|contact| contact.parts.iter().all(|part| parts.contains(part)));
            Place {
                point: contact.map_or(smallest.centre(), |contact| contact.point),
                parts: vec![part],
                gap: None,
            }
        }
    })
}
