//! The loads of contacts, face by face.

use super::{Action, Tally};
use crate::geometry::Vec3;
use crate::model::{Id, PartId};
use crate::physics::{ContactPoint, Mount, Resultant, Spatial, Spread};
use crate::stress::sites::Site;

/// Cosine above which two contact points belong to one face.
const SAME_FACE: f64 = 0.9;

/// A contact point, and its load on each of its two parts.
pub type Touch = (ContactPoint, [Resultant; 2]);

impl Tally<'_> {
    pub(super) fn add_contacts(&mut self) -> Vec<Touch> {
        let points = self.now.state.contact_points();
        let touches = Vec::from_iter(
            points.map(|own| (*own, own.loads(self.now.model).map(Resultant::from))),
        );
        for (contact, loads) in &touches {
            for (part, load) in contact.parts.into_iter().zip(loads) {
                self.sums[part.index()] = self.sums[part.index()] + load.wrench();
            }
        }
        touches
    }

    /// Where parts cannot turn, the simulation puts a flat face's force in its middle and leaves
    /// any moment to the joint. In truth the pressure shifts along the faces first, as far as they reach.
    pub(super) fn shift_pressures(&mut self, touches: &mut [Touch]) {
        let model = self.now.model;
        for root in model.bodies.iter().rev().filter_map(|body| body.root) {
            let body = model.parts[root].body;
            let own = touches
                .iter_mut()
                .filter(|own| own.0.half_face != Vec3::ZERO)
                .filter_map(|own| {
                    let side = own
                        .0
                        .parts
                        .iter()
                        .position(|&part| model.parts[part].body == body)?;
                    Some((own, side))
                });
            let own = Vec::from_iter(own);
            let weight = |(touch, side): &(&mut Touch, usize)| touch.1[*side].force.length();
            let whole: f64 = own.iter().map(weight).sum();
            if whole == 0.0 || self.now.state.tree.mount(body) != Mount::Jointed {
                continue;
            }
            let middle = own
                .iter()
                .map(|face| face.0.0.point * weight(face))
                .sum::<Vec3>()
                / whole;
            let wanted = -Resultant::of(self.sum_from(root), middle).couple;
            // The couple with the pressure at the more helpful end.
            let most = |(touch, side): &(&mut Touch, usize)| {
                let couple = touch.0.half_face.cross(touch.1[*side].force);
                couple * couple.dot(wanted).signum()
            };
            let all: Vec3 = own.iter().map(most).sum();
            let share = (all.dot(wanted) / all.length_squared().max(f64::MIN_POSITIVE)).min(1.0);
            for face in own {
                let (couple, (touch, side)) = (most(&face) * share, face);
                for (end, couple) in [(side, couple), (1 - side, -couple)] {
                    let sum = &mut self.sums[touch.0.parts[end].index()];
                    *sum = *sum + Spatial::moment(couple);
                    touch.1[end].couple += couple;
                }
                touch.0.half_face = Vec3::ZERO;
            }
        }
    }

    /// The points of one face of the subject make one action.
    pub(super) fn enter_faces(&mut self, touches: &[Touch]) {
        let mut faces: Vec<(PartId, Vec3, Option<Vec3>, Resultant)> = Vec::new();
        for (contact, loads) in touches {
            let Some(side) = contact.parts.iter().position(|&part| part == self.subject) else {
                continue;
            };
            let (other, normal) = (
                contact.parts[1 - side],
                [contact.normal, -contact.normal][side],
            );
            match faces
                .iter_mut()
                .find(|face| face.0 == other && face.1.dot(normal) > SAME_FACE)
            {
                Some(face) => face.3.absorb(loads[side]),
                None => faces.push((other, normal, contact.axis_of_ring(), loads[side])),
            }
        }
        let part_from_world = self.frame(self.subject).inverse();
        for (other, normal, ring, load) in faces {
            let touching = Site::Contact {
                other,
                part_from_other: part_from_world * self.frame(other),
                point: part_from_world.transform_point(load.point),
                facing: part_from_world.rotation * -normal,
                ring: ring.map(|axis| part_from_world.rotation * axis),
            };
            self.actions.push(Action {
                name: self.now.model.parts[other].label.clone(),
                site: self.stated_touch(other).unwrap_or(touching),
                spread: Spread::Bearing,
                load,
            });
        }
    }
}
