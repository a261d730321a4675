//! Where one part holds another: at their interface, in bearings, or between jaws.

use super::Tally;
use crate::elasticity::cross_matrix;
use crate::geometry::{Mat3, Vec3};
use crate::model::{GROUND, Id, PartId};
use crate::physics::{Resultant, Spread};
use crate::stress::sites::{Interface, Site};

impl Tally<'_> {
    /// The simulation hangs a payload on its gripper's part. Its load is shared among the jaws as
    /// among equal springs, and what that cannot carry as equal couples.
    pub(super) fn add_jaws(&mut self) {
        let (model, tree) = (self.now.model, &self.now.state.tree);
        for carried in std::mem::take(&mut self.sheet.carried) {
            let (payload, (slides, squeeze)) = (carried.payload, carried.jaws);
            let centre = self
                .frame(payload)
                .transform_point(model.parts[payload].mass().centre);
            let jaws = Vec::from_iter(slides.iter().filter_map(|&slide| {
                let jaw = model
                    .bodies
                    .iter()
                    .find(|body| body.joints.clone().any(|own| own == slide))?
                    .root?;
                let ((min, max), frame) =
                    (model.parts[jaw].shape.as_ref()?.bounds(), self.frame(jaw));
                let nearest = frame.inverse_transform_point(centre).clamp(min, max);
                let stated = self
                    .now
                    .fields
                    .of(jaw)
                    .and_then(|own| own.touch_of(payload));
                let point = frame.transform_point(stated.map_or(nearest, |region| region.centre));
                Some((jaw, point, tree.axis(slide).linear))
            }));
            let count = jaws.len() as f64;
            let middle = jaws.iter().map(|jaw| jaw.1).sum::<Vec3>() / count;
            let all = Resultant::of(self.sum_from(payload), middle);
            let levers = jaws.iter().map(|jaw| cross_matrix(jaw.1 - middle));
            let spread: Mat3 = levers.map(|lever| -lever * lever).sum();
            let least = 1e-6 * (spread.diagonal().element_sum() + 1e-6);
            let turn = (spread + Mat3::IDENTITY * least).inverse() * all.couple;
            for (jaw, point, closing) in jaws {
                let force = all.force / count + turn.cross(point - middle) - closing * squeeze;
                let couple = (all.couple - spread * turn) / count;
                let [on_jaw, on_payload] = [1.0, -1.0].map(|sign| Resultant {
                    point,
                    force: force * sign,
                    couple: couple * sign,
                });
                let site = |tally: &Self, _| tally.interface(payload, Some(jaw));
                self.add(jaw, &model.parts[payload].label, on_jaw, site);
                self.add(payload, &model.parts[jaw].label, on_payload, site);
            }
        }
    }

    /// Moves the reactions of the shafts that have `Bearings` to those. Returns the subject's.
    pub(super) fn add_bearings(&mut self) -> Option<Site> {
        let (model, mut journals) = (self.now.model, None);
        for (body, places) in std::mem::take(&mut self.sheet.bearings) {
            let Some(root) = model.bodies[body].root else {
                continue;
            };
            let [first, second] = places.map(|place| self.frame(root).transform_point(place));
            let (span, all) = (second - first, Resultant::of(self.sum_from(root), first));
            let on_second = span.cross(all.couple) / span.length_squared();
            for (point, force) in [(first, -all.force - on_second), (second, on_second)] {
                let (couple, axis) = (Vec3::ZERO, span.normalize());
                let shaft = self.nearest(body, point).unwrap_or(root);
                self.add(
                    shaft,
                    "bearing",
                    Resultant {
                        point,
                        force,
                        couple,
                    },
                    |_, frame| {
                        let places = vec![frame.inverse_transform_point(point)];
                        (
                            Site::Journals(places, frame.rotation.inverse() * axis),
                            Spread::Bearing,
                        )
                    },
                );
                if let Some(housing) = self.nearest(model.bodies[body].parent, point) {
                    self.add_at_point(
                        housing,
                        "bearing",
                        Resultant {
                            point,
                            force: -force,
                            couple,
                        },
                    );
                }
            }
            if root == self.subject {
                journals = Some(Site::Journals(
                    places.into(),
                    (places[1] - places[0]).normalize(),
                ));
            }
        }
        journals
    }

    /// Where `upper` stands on a holder. One of the two is the subject.
    pub(super) fn interface(&self, upper: PartId, holder: Option<PartId>) -> (Site, Spread) {
        let (model, tree) = (self.now.model, &self.now.state.tree);
        let body = model.parts[upper].body;
        let lower_body = holder.map_or(GROUND, |holder| model.parts[holder].body);
        let joints = tree.joints_of(model, body).filter(|_| self.is_root(upper));
        let interface = Interface {
            upper,
            holder,
            travels: joints
                .map(|joint| (joint, self.now.state.position[joint]))
                .collect(),
            lower_from_upper: tree.poses[lower_body].inverse() * tree.poses[body],
        };
        let spread = if self.is_root(upper) {
            Spread::Bearing
        } else {
            Spread::Bonded
        };
        match self.stated_touch(upper).filter(|_| upper != self.subject) {
            Some(stated) => (stated, spread),
            None => (Site::Interface(interface), spread),
        }
    }

    pub(super) fn support(&self) -> (Site, Spread) {
        let (found, spread) = self.interface(self.subject, self.holders[self.subject.index()]);
        let stated = self
            .now
            .fields
            .of(self.subject)
            .and_then(|field| field.held_on.clone());
        (stated.map_or(found, Site::Stated), spread)
    }
}
