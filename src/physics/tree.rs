//! Kinematics and rigid-body dynamics of the jointed bodies, in joint coordinates.
//!
//! Twists, wrenches and inertias all refer to the world origin, so they add without transforms.

use std::ops::{Add, Mul};

use super::solver::System;
use crate::geometry::{Mass, Mat3, Pose, Rotation, Vec3};
use crate::model::{BodyId, CoordinateId, GROUND, Model, Motion};

/// What a body hangs on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mount {
    /// Its own joints.
    Jointed,
    /// Rigidly on another body, which bears its weight and inertia.
    Carried { by: BodyId, carrier_from_body: Pose },
    /// Nothing: it moves in the rapier world.
    Loose,
}

/// A twist (angular and linear velocity) or a wrench (moment and force).
#[derive(Clone, Copy, Default)]
pub struct Spatial {
    pub angular: Vec3,
    pub linear: Vec3,
}

impl Spatial {
    /// For a twist, the velocity of a point.
    pub fn at(self, point: Vec3) -> Vec3 {
        self.linear + self.angular.cross(point)
    }

    /// The wrench of a force acting through a point.
    pub fn force(force: Vec3, point: Vec3) -> Self {
        Self {
            angular: point.cross(force),
            linear: force,
        }
    }

    pub fn moment(moment: Vec3) -> Self {
        Self {
            angular: moment,
            linear: Vec3::ZERO,
        }
    }

    pub fn dot(self, other: Self) -> f64 {
        self.angular.dot(other.angular) + self.linear.dot(other.linear)
    }

    /// Rate of change of a twist that is carried along by this one.
    fn carry_twist(self, twist: Self) -> Self {
        Self {
            angular: self.angular.cross(twist.angular),
            linear: self.angular.cross(twist.linear) + self.linear.cross(twist.angular),
        }
    }

    /// Rate of change of a momentum that is carried along by this twist.
    fn carry_momentum(self, momentum: Self) -> Self {
        Self {
            angular: self.angular.cross(momentum.angular) + self.linear.cross(momentum.linear),
            linear: self.angular.cross(momentum.linear),
        }
    }
}

impl Add for Spatial {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            angular: self.angular + other.angular,
            linear: self.linear + other.linear,
        }
    }
}

impl Mul<f64> for Spatial {
    type Output = Self;

    fn mul(self, scale: f64) -> Self {
        Self {
            angular: self.angular * scale,
            linear: self.linear * scale,
        }
    }
}

#[derive(Clone, Copy)]
struct Inertia {
    mass: f64,
    /// Mass times centre.
    moment: Vec3,
    rotational: Mat3,
}

impl Inertia {
    const ZERO: Self = Self {
        mass: 0.0,
        moment: Vec3::ZERO,
        rotational: Mat3::ZERO,
    };

    fn of(mass: &Mass, pose: &Pose) -> Self {
        let turn = Mat3::from_quat(pose.rotation);
        let centre = pose.translation + turn * mass.centre;
        let moment = centre * mass.mass;
        let outer = Mat3::from_cols(moment * centre.x, moment * centre.y, moment * centre.z);
        let shift = Mat3::from_diagonal(Vec3::splat(moment.dot(centre))) - outer;
        Self {
            mass: mass.mass,
            moment,
            rotational: turn * mass.inertia * turn.transpose() + shift,
        }
    }

    fn absorb(&mut self, other: &Self) {
        self.mass += other.mass;
        self.moment += other.moment;
        self.rotational += other.rotational;
    }

    fn momentum(&self, twist: Spatial) -> Spatial {
        Spatial {
            angular: self.rotational * twist.angular + self.moment.cross(twist.linear),
            linear: twist.linear * self.mass - self.moment.cross(twist.angular),
        }
    }
}

/// A joint, with everything that it moves.
#[derive(Clone, Copy)]
struct Link {
    /// The next joint towards the ground.
    parent: Option<CoordinateId>,
    /// Joints from the ground to here, this one included.
    depth: usize,
    /// Twist per unit speed of the joint.
    axis: Spatial,
    twist: Spatial,
    /// Acceleration that the speeds alone give, less gravity.
    drift: Spatial,
    inertia: Inertia,
    /// Wrench needed to give the moved bodies that acceleration.
    wrench: Spatial,
}

#[derive(Clone)]
pub struct Tree {
    /// `world_from_body`.
    pub poses: Vec<Pose>,
    mounts: Vec<Mount>,
    /// Bodies that joints move, each after what it hangs on.
    moving: Vec<BodyId>,
    /// For each body, the last joint that moves it.
    tips: Vec<Option<CoordinateId>>,
    /// Joints whose body hangs on them, each after its parent.
    active: Vec<CoordinateId>,
    /// Joints whose body is away.
    idle: Vec<CoordinateId>,
    links: Vec<Link>,
}

impl Tree {
    /// With every joint at zero, as the scene draws the parts.
    pub fn as_drawn(model: &Model) -> Self {
        Self::new(model, &vec![0.0; model.coordinates.len()])
    }

    /// With every joint where a run begins.
    pub fn at_start(model: &Model) -> Self {
        Self::new(model, &model.start_position())
    }

    fn new(model: &Model, position: &[f64]) -> Self {
        let mount = |body: &crate::model::Body| match body.joints.is_empty() {
            true => Mount::Carried {
                by: body.parent,
                carrier_from_body: body.parent_from_rest,
            },
            false => Mount::Jointed,
        };
        let link = Link {
            parent: None,
            depth: 0,
            axis: Spatial::default(),
            twist: Spatial::default(),
            drift: Spatial::default(),
            inertia: Inertia::ZERO,
            wrench: Spatial::default(),
        };
        let mut tree = Self {
            poses: vec![Pose::IDENTITY; model.bodies.len()],
            mounts: model.bodies.iter().map(mount).collect(),
            moving: Vec::new(),
            tips: vec![None; model.bodies.len()],
            active: Vec::new(),
            idle: Vec::new(),
            links: vec![link; model.coordinates.len()],
        };
        tree.arrange(model);
        tree.locate(model, position, &vec![0.0; position.len()]);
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
        let mut order: Vec<BodyId> = (1..model.bodies.len()).collect();
        order.sort_by_cached_key(|&body| depth(body));
        self.moving.clear();
        self.active.clear();
        self.idle.clear();
        for body in order {
            let mut tip = self.support(model, body).and_then(|b| self.tips[b]);
            for id in model.bodies[body].joints.clone() {
                if self.mounts[body] == Mount::Jointed {
                    self.links[id].depth = 1 + tip.map_or(0, |parent| self.links[parent].depth);
                    self.links[id].parent = tip.replace(id);
                    self.active.push(id);
                } else {
                    self.idle.push(id);
                }
            }
            self.tips[body] = tip;
            if let Mount::Carried {
                by,
                carrier_from_body,
            } = self.mounts[body]
            {
                self.poses[body] = self.poses[by] * carrier_from_body;
            }
            let follows_loose = tip.is_none() && !self.hangs_on(model, body, GROUND);
            if tip.is_some() || (follows_loose && self.mounts[body] != Mount::Loose) {
                self.moving.push(body);
            }
        }
    }

    /// Forward kinematics: poses, joint axes and twists.
    pub fn locate(&mut self, model: &Model, position: &[f64], velocity: &[f64]) {
        let at_rest = Spatial {
            angular: Vec3::ZERO,
            linear: -model.settings.gravity,
        };
        for &id in &self.moving {
            if let Mount::Carried {
                by,
                carrier_from_body,
            } = self.mounts[id]
            {
                self.poses[id] = self.poses[by] * carrier_from_body;
                continue;
            }
            let body = &model.bodies[id];
            let mut pose = self.poses[body.parent] * body.parent_from_rest;
            for joint in body.joints.clone() {
                let coordinate = &model.coordinates[joint];
                let Some(line) = coordinate.axis else {
                    continue;
                };
                let direction = pose.rotation * line.direction;
                let axis = if coordinate.motion == Motion::Linear {
                    pose.translation += direction * position[joint];
                    Spatial {
                        angular: Vec3::ZERO,
                        linear: direction,
                    }
                } else {
                    let pivot = pose.transform_point(line.through);
                    pose.rotation *= Rotation::from_axis_angle(line.direction, position[joint]);
                    pose.translation = pivot - pose.rotation * line.through;
                    Spatial {
                        angular: direction,
                        linear: pivot.cross(direction),
                    }
                };
                let parent = self.links[joint].parent.map(|p| &self.links[p]);
                let (twist, drift) =
                    parent.map_or((Spatial::default(), at_rest), |p| (p.twist, p.drift));
                let own = axis * velocity[joint];
                let link = &mut self.links[joint];
                (link.axis, link.twist, link.drift) =
                    (axis, twist + own, drift + twist.carry_twist(own));
            }
            self.poses[id] = pose;
        }
    }

    /// Fills in the mass matrix and the gravity, centrifugal and Coriolis forces.
    pub fn add_dynamics(&mut self, model: &Model, system: &mut System) {
        for (inertia, coordinate) in system.inertia.iter_mut().zip(&model.coordinates) {
            *inertia = coordinate.own_inertia;
        }
        for &id in &self.idle {
            system.frozen[id] = true;
        }
        for &id in &self.active {
            self.links[id].inertia = Inertia::ZERO;
            self.links[id].wrench = Spatial::default();
        }
        for &body in &self.moving {
            let Some(tip) = self.tips[body] else { continue };
            let inertia = Inertia::of(&model.bodies[body].mass, &self.poses[body]);
            let link = &mut self.links[tip];
            let turning = link.twist.carry_momentum(inertia.momentum(link.twist));
            link.wrench = link.wrench + inertia.momentum(link.drift) + turning;
            link.inertia.absorb(&inertia);
        }
        for &id in self.active.iter().rev() {
            let link = self.links[id];
            let momentum = link.inertia.momentum(link.axis);
            system.force[id] -= link.axis.dot(link.wrench);
            system.inertia[id] += link.axis.dot(momentum);
            for other in self.chain(link.parent) {
                // Rounding noise between square joints must not tie their islands together.
                let shared = self.links[other].axis.dot(momentum);
                if shared.abs() > 1e-12 * system.inertia[id] {
                    system.coupling.push((id, other, shared));
                }
            }
            if let Some(parent) = link.parent {
                let parent = &mut self.links[parent];
                parent.inertia.absorb(&link.inertia);
                parent.wrench = parent.wrench + link.wrench;
            }
        }
    }

    fn chain(&self, tip: Option<CoordinateId>) -> impl Iterator<Item = CoordinateId> + '_ {
        std::iter::successors(tip, |&id| self.links[id].parent)
    }

    /// Twist of a body that is not loose.
    pub fn twist(&self, body: BodyId) -> Spatial {
        self.tips[body].map_or(Spatial::default(), |tip| self.links[tip].twist)
    }

    /// Whether no joint lies between two bodies.
    pub fn move_as_one(&self, [a, b]: [BodyId; 2]) -> bool {
        self.tips[a] == self.tips[b]
    }

    /// Calls `visit` with each joint between two bodies, and the twist it gives `a` against `b`.
    pub fn between(&self, [a, b]: [BodyId; 2], mut visit: impl FnMut(CoordinateId, Spatial)) {
        let mut tips = [self.tips[a], self.tips[b]];
        let depth = |tip: Option<CoordinateId>| tip.map_or(0, |id| self.links[id].depth);
        while tips[0] != tips[1] {
            let (side, sign) = if depth(tips[0]) >= depth(tips[1]) {
                (0, 1.0)
            } else {
                (1, -1.0)
            };
            let Some(id) = tips[side] else { break };
            visit(id, self.links[id].axis * sign);
            tips[side] = self.links[id].parent;
        }
    }

    /// Kinetic plus gravitational energy of the jointed and carried bodies, in J.
    #[cfg(test)]
    pub fn energy(&self, model: &Model) -> f64 {
        let of_body = |&body: &BodyId| {
            let inertia = Inertia::of(&model.bodies[body].mass, &self.poses[body]);
            let twist = self.twist(body);
            0.5 * twist.dot(inertia.momentum(twist)) - inertia.moment.dot(model.settings.gravity)
        };
        self.moving.iter().map(of_body).sum()
    }
}
