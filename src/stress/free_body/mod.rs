//! What acts on one part at a moment: its own loads, and all that passes through it between the
//! parts that stand on it and the one that it stands on.

mod contacts;
mod efforts;
mod supports;

use super::Fields;
use super::sites::Site;
use crate::geometry::{Pose, Vec3};
use crate::model::{BodyId, FREE, GROUND, Id, Model, PartId, Values};
use crate::physics::{Cause, LoadSheet, Mount, Physics, PhysicsState, Resultant, Spatial, Spread};

/// A moment of a run.
#[derive(Clone, Copy)]
pub struct Moment<'a> {
    pub model: &'a Model,
    pub physics: &'a Physics,
    pub fields: &'a Fields,
    pub state: &'a PhysicsState,
    pub values: &'a Values,
    pub time: f64,
}

pub struct Action {
    /// What causes it.
    pub name: String,
    pub site: Site,
    pub spread: Spread,
    pub load: Resultant,
}

/// In the part's frame.
pub struct FreeBody {
    pub actions: Vec<Action>,
    /// Where it is held, if it is.
    pub support: Option<Site>,
    /// What the actions and the part's inertia leave over, about its origin.
    pub imbalance: Spatial,
    pub spin: Vec3,
}

/// The loads on all parts of a machine, in the world's frame.
struct Tally<'a> {
    now: Moment<'a>,
    sheet: LoadSheet<'a>,
    /// The part whose actions are wanted.
    subject: PartId,
    actions: Vec<Action>,
    /// By part: the sum of its own loads, its inertia among them, and the part that it stands on.
    sums: Vec<Spatial>,
    holders: Vec<Option<PartId>>,
}

impl FreeBody {
    pub fn of(now: Moment, part: PartId) -> Self {
        let mut tally = Tally {
            sheet: now.physics.load_sheet(now.state, now.values),
            sums: vec![Spatial::default(); now.model.parts.len()],
            holders: Vec::new(),
            actions: Vec::new(),
            subject: part,
            now,
        };
        tally.holders = now
            .model
            .part_ids()
            .map(|part| tally.holder(part))
            .collect();
        tally.add_masses();
        tally.add_placed_loads();
        let mut contacts = tally.add_contacts();
        tally.add_jaws();
        tally.add_efforts();
        tally.shift_pressures(&mut contacts);
        tally.enter_faces(&contacts);
        let journals = tally.add_bearings();
        tally.cut_free(journals)
    }
}

impl<'a> Tally<'a> {
    fn frame(&self, part: PartId) -> Pose {
        let part = &self.now.model.parts[part];
        self.now.state.tree.poses[part.body] * part.body_from_part
    }

    fn is_root(&self, part: PartId) -> bool {
        self.now.model.bodies[self.now.model.parts[part].body].root == Some(part)
    }

    /// The part of a body that is nearest to a point.
    fn nearest(&self, body: BodyId, point: Vec3) -> Option<PartId> {
        let model = self.now.model;
        let own = PartId::each(&model.parts).filter(|(_, part)| part.body == body);
        let own = Vec::from_iter(own.filter_map(|(id, part)| Some((id, part.shape.as_ref()?))));
        // Within any other body, it makes no difference which part bears it.
        if own.len() < 2 || body != model.parts[self.subject].body {
            return own
                .first()
                .map(|own| own.0)
                .filter(|_| own.len() == 1)
                .or(model.bodies[body].root);
        }
        let distances = own.into_iter().map(|(id, shape)| {
            (
                shape.distance_to(self.frame(id).inverse_transform_point(point)),
                id,
            )
        });
        distances
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|nearest| nearest.1)
    }

    fn holder(&self, part: PartId) -> Option<PartId> {
        let own = &self.now.model.parts[part];
        match self.now.state.tree.mount(own.body) {
            _ if !self.is_root(part) => own.parent,
            _ if self.is_free(part) => None,
            _ => (self.sheet.carried.iter().find(|held| held.payload == part))
                .map_or(own.parent, |held| Some(held.by)),
        }
    }

    fn is_free(&self, part: PartId) -> bool {
        let (model, body) = (self.now.model, self.now.model.parts[part].body);
        let has_free_joint =
            (model.bodies[body].joints.clone()).any(|id| model.coordinates[id].written.is(&FREE));
        let is_let_go = matches!(
            self.now.state.tree.mount(body),
            Mount::Loose | Mount::Free { .. }
        );
        self.is_root(part) && (has_free_joint || is_let_go)
    }

    /// `site` is asked only for the subject, with its pose.
    fn add(
        &mut self,
        part: PartId,
        name: &str,
        load: Resultant,
        site: impl FnOnce(&Self, Pose) -> (Site, Spread),
    ) {
        self.sums[part.index()] = self.sums[part.index()] + load.wrench();
        if part == self.subject {
            let (site, spread) = site(self, self.frame(part));
            let name = name.to_owned();
            self.actions.push(Action {
                name,
                site,
                spread,
                load,
            });
        }
    }

    fn add_at_point(&mut self, part: PartId, name: &str, load: Resultant) {
        self.add(part, name, load, |_, frame| {
            (
                Site::Point(frame.inverse_transform_point(load.point)),
                Spread::Bearing,
            )
        });
    }

    /// Shares each body's weight and inertia among its parts.
    fn add_masses(&mut self) {
        let (model, tree) = (self.now.model, &self.now.state.tree);
        let own_body = model.parts[self.subject].body;
        let mut whole = None;
        for load in self
            .sheet
            .located
            .iter()
            .filter(|load| load.cause == Cause::Mass)
        {
            let Some(root) = model.bodies[load.body].root else {
                continue;
            };
            self.sums[root.index()] = load.wrench();
            whole = whole.or((load.body == own_body).then_some((load, root)));
        }
        for (id, part) in PartId::each(&model.parts).filter(|(_, part)| part.body == own_body) {
            let mass = part.mass().placed(&self.frame(id));
            let Some((load, root)) = whole else {
                let weight = Spatial::force(model.settings.gravity * mass.mass, mass.centre);
                self.sums[id.index()] = weight * f64::from(u8::from(own_body == GROUND));
                continue;
            };
            let all = model.bodies[own_body].mass.placed(&tree.poses[own_body]);
            let spin = tree.twist(own_body).angular;
            let turning = -load.couple - spin.cross(all.inertia * spin);
            let rate = Some(all.inertia.inverse() * turning).filter(|rate| rate.is_finite());
            let (rate, lever) = (rate.unwrap_or_default(), mass.centre - all.centre);
            let carried = load.force / all.mass.max(f64::MIN_POSITIVE);
            let force = (carried - rate.cross(lever) - spin.cross(spin.cross(lever))) * mass.mass;
            let couple = -(mass.inertia * rate + spin.cross(mass.inertia * spin));
            let own = Spatial::force(force, mass.centre) + Spatial::moment(couple);
            self.sums[id.index()] = self.sums[id.index()] + own;
            self.sums[root.index()] = self.sums[root.index()] + own * -1.0;
        }
    }

    fn add_placed_loads(&mut self) {
        for load in std::mem::take(&mut self.sheet.located) {
            if load.cause != Cause::Mass
                && let Some(part) = self.nearest(load.body, load.point)
            {
                self.add_at_point(part, load.cause.name(self.now.model), load.into());
            }
        }
        for applied in std::mem::take(&mut self.sheet.applied) {
            match applied.on {
                Some((region, spread)) => {
                    self.add(applied.part, applied.name, applied.load, |_, _| {
                        (Site::Stated(region.clone()), spread)
                    })
                }
                None => self.add_at_point(applied.part, applied.name, applied.load),
            }
        }
    }

    fn stated_touch(&self, other: PartId) -> Option<Site> {
        Some(Site::Stated(
            self.now.fields.of(self.subject)?.touch_of(other)?.clone(),
        ))
    }

    /// The loads on a part and on all that stands on it.
    fn sum_from(&self, base: PartId) -> Spatial {
        let stands_on = |part: PartId| {
            let line = std::iter::successors(Some(part), |part| self.holders[part.index()]);
            line.take(self.holders.len()).any(|below| below == base)
        };
        let parts = self.now.model.part_ids().filter(|&part| stands_on(part));
        parts.fold(Spatial::default(), |sum, part| {
            sum + self.sums[part.index()]
        })
    }

    fn cut_free(mut self, journals: Option<Site>) -> FreeBody {
        let (model, part) = (self.now.model, self.subject);
        let frame = self.frame(part);
        for upper in model
            .part_ids()
            .filter(|upper| self.holders[upper.index()] == Some(part))
        {
            let middle = self
                .frame(upper)
                .transform_point(model.parts[upper].mass().centre);
            let ((site, spread), load) = (
                self.interface(upper, Some(part)),
                Resultant::of(self.sum_from(upper), middle),
            );
            let name = model.parts[upper].label.clone();
            self.actions.push(Action {
                name,
                site,
                spread,
                load,
            });
        }
        let (mut imbalance, mut support) = (self.sum_from(part), None);
        if !self.is_free(part) {
            let (site, spread) = self.support();
            let middle = frame.transform_point(model.parts[part].mass().centre);
            let load = Resultant::of(std::mem::take(&mut imbalance) * -1.0, middle);
            let name =
                self.holders[part.index()].map_or("support", |holder| &model.parts[holder].label);
            support = Some(journals.unwrap_or_else(|| site.clone()));
            self.actions.push(Action {
                name: name.to_owned(),
                site,
                spread,
                load,
            });
        }
        let part_from_world = frame.inverse();
        let mut actions = self.actions;
        (actions.iter_mut()).for_each(|action| action.load = action.load.placed(&part_from_world));
        efforts::choose_far_ends(&mut actions, model.parts[part].mass().centre);
        FreeBody {
            imbalance: Resultant::of(imbalance, frame.translation)
                .placed(&part_from_world)
                .wrench(),
            spin: part_from_world.rotation
                * self.now.state.tree.twist(model.parts[part].body).angular,
            actions,
            support,
        }
    }
}
