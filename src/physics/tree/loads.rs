//! The loads on each body, and from them what each joint carries.

use super::{Spatial, Tree};
use crate::geometry::Vec3;
use crate::model::{BodyId, CoordinateId, Id, Model, PartId};

/// A force through a point of a body, and a couple, in the world's frame.
#[derive(Clone, Copy)]
pub struct BodyLoad {
    pub body: BodyId,
    pub point: Vec3,
    pub force: Vec3,
    pub couple: Vec3,
    pub cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cause {
    Teeth,
    Cut,
    Applied,
    /// With this part.
    Contact(PartId),
    Pin,
    Chain,
    Spring,
    Cylinder,
    Grip,
    /// By d'Alembert: the weight, less the mass times the acceleration.
    Mass,
}

impl Cause {
    pub fn name(self, model: &Model) -> &str {
        match self {
            Self::Teeth => "teeth",
            Self::Cut => "cut",
            Self::Applied => "applied",
            Self::Contact(part) => &model.parts[part].label,
            Self::Pin => "pin",
            Self::Chain => "chain",
            Self::Spring => "spring",
            Self::Cylinder => "cylinder",
            Self::Grip => "grip",
            Self::Mass => "inertia",
        }
    }
}

impl BodyLoad {
    /// `force` on the first body, and its opposite on the second.
    pub fn between(bodies: [BodyId; 2], point: Vec3, force: Vec3, cause: Cause) -> [Self; 2] {
        let load = Self {
            body: bodies[0],
            point,
            force,
            couple: Vec3::ZERO,
            cause,
        };
        [load, load.opposite(bodies[1])]
    }

    pub fn opposite(self, body: BodyId) -> Self {
        Self {
            body,
            ..self.scaled(-1.0)
        }
    }

    pub fn scaled(mut self, factor: f64) -> Self {
        (self.force, self.couple) = (self.force * factor, self.couple * factor);
        self
    }

    pub fn wrench(&self) -> Spatial {
        Spatial::force(self.force, self.point) + Spatial::moment(self.couple)
    }
}

impl Tree {
    /// Adds a load of [`Cause::Mass`] for each body that moves. `gains` is a buffer.
    pub fn add_mass_loads(
        &self,
        model: &Model,
        acceleration: impl Fn(CoordinateId) -> f64,
        gains: &mut Vec<Spatial>,
        loads: &mut Vec<BodyLoad>,
    ) {
        gains.resize(self.poses.len(), Spatial::default());
        for mover in &self.movers {
            let Some(tip) = self.tips[mover.body] else {
                continue;
            };
            let from_support = self.tips[mover.support].map(|_| gains[mover.support.index()]);
            let gain = (mover.joints.clone()).fold(from_support.unwrap_or_default(), |sum, id| {
                sum + self.links[id].axis * acceleration(id)
            });
            gains[mover.body.index()] = gain;

            let (link, pose) = (&self.links[tip], &self.poses[mover.body]);
            let (own, whole, spin) = (
                &model.bodies[mover.body].mass,
                gain + link.drift,
                link.twist.angular,
            );
            let point = pose.transform_point(own.centre);
            let mut couple = Vec3::ZERO;
            if spin != Vec3::ZERO || whole.angular != Vec3::ZERO {
                // Euler's equation, in the body's frame.
                let [spin, rate] = [spin, whole.angular].map(|v| pose.rotation.conjugate() * v);
                couple = -(pose.rotation * (own.inertia * rate + spin.cross(own.inertia * spin)));
            }
            loads.push(BodyLoad {
                body: mover.body,
                point,
                force: -own.mass * (whole.at(point) + spin.cross(link.twist.at(point))),
                couple,
                cause: Cause::Mass,
            });
        }
    }

    /// For each body that moves, the sum of the loads on it and on all that hangs on it.
    pub fn sum_loads<'a>(
        &self,
        loads: impl Iterator<Item = &'a BodyLoad>,
        sums: &mut Vec<Spatial>,
    ) {
        sums.clear();
        sums.resize(self.poses.len(), Spatial::default());
        for load in loads {
            sums[load.body.index()] = sums[load.body.index()] + load.wrench();
        }
        for mover in self.movers.iter().rev() {
            let [own, support] = [mover.body, mover.support].map(Id::index);
            sums[support] = sums[support] + sums[own];
        }
    }

    /// The joints on which a body now moves.
    pub fn joints_of(&self, model: &Model, body: BodyId) -> crate::model::Ids<CoordinateId> {
        self.mounts[body].joints(&model.bodies[body])
    }

    /// A joint's twist per unit of its speed.
    pub fn axis(&self, joint: CoordinateId) -> Spatial {
        self.links[joint].axis
    }

    /// The last pivot among a body's joints, or else its origin.
    pub fn joint_point(&self, model: &Model, body: BodyId) -> Vec3 {
        let turns = (self.joints_of(model, body)).filter(|&id| self.axis(id).angular != Vec3::ZERO);
        let pivot = turns.last().and_then(|id| model.coordinates[id].axis);
        self.poses[body].transform_point(pivot.map_or(Vec3::ZERO, |axis| axis.through))
    }
}
