//! The jointed bodies in joint coordinates: what hangs on what, where it is and how it moves.
//!
//! Twists, wrenches and inertias all refer to the world origin, so they add without transforms.

mod dynamics;
mod kinematics;
mod loads;
mod spatial;

pub use loads::{BodyLoad, Cause};
pub use spatial::Spatial;

use crate::geometry::{Pose, Rotation};
use crate::model::{Body, BodyId, CoordinateId, FREE, GROUND, Id, Ids, Model, identifier};
use dynamics::Dynamics;

identifier!(impl BodyId: Mount, Option<CoordinateId>);
identifier!(impl CoordinateId: Branch, Link);

/// What a body hangs on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mount {
    /// Its own joints.
    Jointed,
    /// Rigidly on another body, which bears its weight and inertia.
    Carried { by: BodyId, carrier_from_body: Pose },
    /// Nothing: it moves in the rapier world.
    Loose,
    /// Its spare joint, which counts from the pose in which it was taken.
    Free {
        world_from_rest: Pose,
        is_dropped: bool,
    },
}

impl Mount {
    /// A free joint, for [`crate::physics::Physics::remount`] to place.
    pub fn free(is_dropped: bool) -> Self {
        Self::Free {
            world_from_rest: Pose::IDENTITY,
            is_dropped,
        }
    }

    /// Whether its joints or its carrier have let it go.
    pub fn is_dropped(self) -> bool {
        matches!(
            self,
            Self::Loose
                | Self::Free {
                    is_dropped: true,
                    ..
                }
        )
    }

    fn joints(self, body: &Body) -> Ids<CoordinateId> {
        match self {
            Self::Jointed => body.joints.clone(),
            Self::Free { .. } => body.spare.clone(),
            _ => Ids::new(0..0),
        }
    }
}

/// A joint's place in the tree.
#[derive(Clone, Copy, Default)]
struct Branch {
    /// The next joint towards the ground.
    parent: Option<CoordinateId>,
    /// Joints from the ground to here, this one included.
    depth: usize,
}

/// How a joint, and what it bears, moves at present.
#[derive(Clone, Copy, Default)]
struct Link {
    /// Twist per unit speed of the joint.
    axis: Spatial,
    twist: Spatial,
    /// Acceleration that the speeds alone give, less gravity.
    drift: Spatial,
}

/// A body that moves, and what moves it.
#[derive(Clone)]
struct Mover {
    body: BodyId,
    support: BodyId,
    /// Its pose with its joints at zero; `None` for the support's own.
    support_from_rest: Option<Pose>,
    /// None while it is carried.
    joints: Ids<CoordinateId>,
}

#[derive(Clone)]
pub struct Tree {
    /// `world_from_body`.
    pub poses: Vec<Pose>,
    /// Of each ball. Its coordinates' positions only add up its spin, and place nothing.
    pub attitudes: Vec<Rotation>,
    mounts: Vec<Mount>,
    /// Each after its support.
    movers: Vec<Mover>,
    /// For each body, the last joint that moves it.
    tips: Vec<Option<CoordinateId>>,
    /// By body: see [`Self::floats_alone`].
    is_alone: Vec<bool>,
    /// Joints whose body is away.
    idle: Vec<CoordinateId>,
    branches: Vec<Branch>,
    links: Vec<Link>,
    dynamics: Dynamics,
    /// Where `poses`, `links` and `attitudes` wait during a look ahead.
    present: (Vec<Pose>, Vec<Link>, Vec<Rotation>),
}

impl Tree {
    /// With every joint at zero, as the scene draws the parts.
    pub fn as_drawn(model: &Model) -> Self {
        let zero = vec![0.0; model.coordinates.len()];
        Self::new(
            model,
            [&zero; 2],
            vec![Rotation::IDENTITY; model.balls.len()],
        )
    }

    /// With every joint where a run begins.
    pub fn at_start(model: &Model) -> Self {
        let attitudes = model.balls.iter().map(|ball| ball.start).collect();
        Self::new(
            model,
            [&model.start_position(), &model.start_velocity()],
            attitudes,
        )
    }

    fn new(model: &Model, [position, velocity]: [&[f64]; 2], attitudes: Vec<Rotation>) -> Self {
        let mount = |body: &Body| match body.joints.is_empty() {
            true => Mount::Carried {
                by: body.parent,
                carrier_from_body: body.parent_from_rest,
            },
            false => Mount::Jointed,
        };
        let mut tree = Self {
            poses: vec![Pose::IDENTITY; model.bodies.len()],
            attitudes,
            mounts: model.bodies.iter().map(mount).collect(),
            movers: Vec::new(),
            tips: vec![None; model.bodies.len()],
            is_alone: vec![false; model.bodies.len()],
            idle: Vec::new(),
            branches: vec![Branch::default(); model.coordinates.len()],
            links: vec![Link::default(); model.coordinates.len()],
            dynamics: Dynamics::default(),
            present: Default::default(),
        };
        tree.arrange(model);
        tree.locate(model, position, velocity);
        tree
    }

    pub fn mount(&self, body: BodyId) -> Mount {
        self.mounts[body]
    }

    /// The body this one hangs on; `None` for the ground and for a loose body.
    pub fn support(&self, model: &Model, body: BodyId) -> Option<BodyId> {
        match self.mounts[body] {
            _ if body == GROUND => None,
            Mount::Jointed => Some(model.bodies[body].parent),
            Mount::Carried { by, .. } => Some(by),
            Mount::Free { .. } => Some(GROUND),
            Mount::Loose => None,
        }
    }

    /// Whether `body` is `base` or hangs on it, directly or not.
    pub fn hangs_on(&self, model: &Model, body: BodyId, base: BodyId) -> bool {
        std::iter::successors(Some(body), |&b| self.support(model, b)).any(|b| b == base)
    }

    pub fn remount(&mut self, model: &Model, body: BodyId, mount: Mount) {
        self.mounts[body] = mount;
        self.arrange(model);
    }

    /// Orders the bodies after a change of mounts, and places those that stand still.
    fn arrange(&mut self, model: &Model) {
        let depth = |body| std::iter::successors(Some(body), |&b| self.support(model, b)).count();
        let mut order: Vec<BodyId> = Ids::new(1..model.bodies.len()).collect();
        order.sort_by_cached_key(|&body| depth(body));
        self.movers.clear();
        self.idle.clear();
        for body in order {
            let own = &model.bodies[body];
            let joints = self.mounts[body].joints(own);
            let all = own.joints.clone().chain(own.spare.clone());
            (self.idle).extend(all.filter(|id| joints.clone().all(|used| used != *id)));
            let (support, support_from_rest) = match self.mounts[body] {
                Mount::Jointed => (own.parent, own.parent_from_rest),
                Mount::Free {
                    world_from_rest, ..
                } => (GROUND, world_from_rest),
                Mount::Carried {
                    by,
                    carrier_from_body,
                } => {
                    self.poses[body] = self.poses[by] * carrier_from_body;
                    (by, carrier_from_body)
                }
                Mount::Loose => {
                    self.tips[body] = None;
                    continue;
                }
            };
            let mut tip = self.tips[support];
            for id in joints.clone() {
                self.branches[id] = Branch {
                    depth: 1 + self.depth(tip),
                    parent: tip.replace(id),
                };
            }
            self.tips[body] = tip;
            if tip.is_some() || !self.hangs_on(model, body, GROUND) {
                self.movers.push(Mover {
                    body,
                    support,
                    support_from_rest: Some(support_from_rest).filter(|&p| p != Pose::IDENTITY),
                    joints,
                });
            }
        }
        self.idle.sort_unstable();
        self.is_alone.fill(false);
        for mover in &self.movers {
            let is_free = |id: CoordinateId| {
                model.coordinates[id].written.is(&FREE)
                    || model.bodies[mover.body]
                        .spare
                        .clone()
                        .any(|spare| spare == id)
            };
            self.is_alone[mover.body.index()] = self.tips[mover.support].is_none()
                && mover.joints.len() == 6
                && mover.joints.clone().all(is_free);
            self.is_alone[mover.support.index()] = false;
        }
        self.dynamics = Dynamics::new(model, &self.movers);
    }

    fn depth(&self, tip: Option<CoordinateId>) -> usize {
        tip.map_or(0, |id| self.branches[id].depth)
    }

    /// Twist of a body that is not loose.
    pub fn twist(&self, body: BodyId) -> Spatial {
        self.tips[body].map_or(Spatial::default(), |tip| self.links[tip].twist)
    }

    /// Whether a body stands on a free joint from the ground, and carries nothing.
    pub fn floats_alone(&self, body: BodyId) -> bool {
        self.is_alone[body.index()]
    }

    /// Whether some joint moves the body.
    pub fn is_jointed(&self, body: BodyId) -> bool {
        self.tips[body].is_some()
    }

    /// Whether no joint lies between two bodies.
    pub fn move_as_one(&self, [a, b]: [BodyId; 2]) -> bool {
        self.tips[a] == self.tips[b]
    }

    /// Whether every joint that moves `base` moves `body` too: a quick test before [`Self::hangs_on`].
    pub fn moves_with(&self, body: BodyId, base: BodyId) -> bool {
        let (mut tip, depth) = (self.tips[body], self.depth(self.tips[base]));
        while let Some(id) = tip.filter(|&id| self.branches[id].depth > depth) {
            tip = self.branches[id].parent;
        }
        tip == self.tips[base]
    }

    /// Calls `visit` with each joint between two bodies, and the twist it gives `a` against `b`.
    pub fn between(&self, [a, b]: [BodyId; 2], mut visit: impl FnMut(CoordinateId, Spatial)) {
        let mut tips = [self.tips[a], self.tips[b]];
        while tips[0] != tips[1] {
            let (side, sign) = if self.depth(tips[0]) >= self.depth(tips[1]) {
                (0, 1.0)
            } else {
                (1, -1.0)
            };
            let Some(id) = tips[side] else { break };
            visit(id, self.links[id].axis * sign);
            tips[side] = self.branches[id].parent;
        }
    }

    /// Gravitational energy of the jointed and carried bodies, in J.
    pub fn potential_energy(&self, model: &Model) -> f64 {
        let of_body = |&Mover { body, .. }: &Mover| {
            let own = &model.bodies[body].mass;
            -own.mass * (self.poses[body].transform_point(own.centre)).dot(model.settings.gravity)
        };
        self.movers.iter().map(of_body).sum()
    }

    /// Kinetic plus gravitational energy of the jointed and carried bodies, in J.
    pub fn energy(&self, model: &Model) -> f64 {
        let of_body = |&Mover { body, .. }: &Mover| {
            let own = model.bodies[body].mass.placed(&self.poses[body]);
            let twist = self.twist(body);
            let per_kg = twist.at(own.centre).length_squared() / 2.0
                - own.centre.dot(model.settings.gravity);
            own.mass * per_kg + twist.angular.dot(own.inertia * twist.angular) / 2.0
        };
        self.movers.iter().map(of_body).sum()
    }
}
