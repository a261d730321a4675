//! What each joint bears, and the free-body diagram of a part.
//!
//! The loads on a body and on all that hangs on it, with their inertia, must be met at its joint.
//! What lies along the joint's own motion is met by the elements that act `along` it; the rest is
//! the reaction.

use super::tree::{BodyLoad, Cause, Mount, Spatial, Tree};
use super::{PhysicsState, Workspace};
use crate::error::Result;
use crate::geometry::{Pose, Vec3};
use crate::model::{BodyId, Builder, CoordinateId, Id, Model, PartId, Slot, Values};

/// The signals of each jointed part: the size and components of the force, then of the moment.
pub struct Reactions(Vec<(BodyId, [[Slot; 4]; 2])>);

/// A force through a point, and a couple.
#[derive(Clone, Copy, Default)]
pub struct Resultant {
    pub point: Vec3,
    pub force: Vec3,
    pub couple: Vec3,
}

/// What acts on a body, by the name that a diagram gives it. All of it adds up to `unbalanced`.
pub struct FreeBody {
    pub loads: Vec<(String, Resultant)>,
    pub unbalanced: Resultant,
}

impl Reactions {
    pub fn read(builder: &mut Builder) -> Result<Self> {
        // New signals would change the state hash of a run that the first release recorded.
        if builder.model.is_first_release {
            return Ok(Self(Vec::new()));
        }
        let names = (builder.scene.items().iter()).filter_map(|item| item.get("name")?.text().ok());
        let own: Vec<&str> = names.filter(|name| name.contains(".reaction_")).collect();
        let mut joints = Vec::new();
        for id in BodyId::all(builder.model.bodies.len()) {
            let body = &builder.model.bodies[id];
            let Some(root) = body.root.filter(|_| !body.joints.is_empty()) else {
                continue;
            };
            let part = &builder.model.parts[root];
            let (name, item) = (part.name.clone(), part.written.clone());
            let mut slots = [[Slot::default(); 4]; 2];
            for (slots, effort) in slots.iter_mut().zip(["force", "moment"]) {
                for (slot, suffix) in slots.iter_mut().zip(["", "_x", "_y", "_z"]) {
                    let suffix = format!("reaction_{effort}{suffix}");
                    // A scene's own signal of that name stands.
                    *slot = match own.contains(&&*format!("{name}.{suffix}")) {
                        true => builder.memory(0.0),
                        false => {
                            builder.publish(&item, &format!("NAME.{suffix}"), &[&name], 0.0)?
                        }
                    };
                }
            }
            joints.push((id, slots));
        }
        Ok(Self(joints))
    }

    /// `sums` are those of [`Tree::sum_loads`].
    pub fn publish(&self, model: &Model, tree: &Tree, sums: &[Spatial], values: &mut Values) {
        for &(body, slots) in &self.0 {
            let mut reaction = Resultant::default();
            if tree.mount(body) == Mount::Jointed {
                reaction = across_joints(model, tree, body, met_at_joint(model, tree, body, sums));
            }
            for ([size, x, y, z], effort) in
                slots.into_iter().zip([reaction.force, reaction.couple])
            {
                values[size] = effort.length();
                [values[x], values[y], values[z]] = effort.to_array();
            }
        }
    }
}

impl Resultant {
    pub fn of(wrench: Spatial, point: Vec3) -> Self {
        Self {
            point,
            force: wrench.linear,
            couple: wrench.angular - point.cross(wrench.linear),
        }
    }

    pub fn wrench(&self) -> Spatial {
        Spatial::force(self.force, self.point) + Spatial::moment(self.couple)
    }

    pub fn placed(self, pose: &Pose) -> Self {
        Self {
            point: pose.transform_point(self.point),
            force: pose.rotation * self.force,
            couple: pose.rotation * self.couple,
        }
    }

    /// Takes in another, and moves to a point between the two.
    pub fn absorb(&mut self, other: Self) {
        let [before, added] = [self.force, other.force].map(Vec3::length);
        let point = (self.point).lerp(other.point, added / (before + added).max(f64::MIN_POSITIVE));
        *self = Self::of(self.wrench() + other.wrench(), point);
    }
}

impl From<BodyLoad> for Resultant {
    fn from(
        BodyLoad {
            point,
            force,
            couple,
            ..
        }: BodyLoad,
    ) -> Self {
        Self {
            point,
            force,
            couple,
        }
    }
}

/// All that passes from a body's support to it.
fn met_at_joint(model: &Model, tree: &Tree, body: BodyId, sums: &[Spatial]) -> Resultant {
    Resultant::of(sums[body.index()] * -1.0, tree.joint_point(model, body))
}

/// Takes away what lies along the body's slides and about its turns.
fn across_joints(model: &Model, tree: &Tree, body: BodyId, mut load: Resultant) -> Resultant {
    // The free directions so far, made square to each other.
    let mut free = [([Vec3::ZERO; 3], 0); 2];
    for axis in tree.joints_of(model, body).map(|id| tree.axis(id)) {
        let (direction, effort, (known, count)) = match axis.angular == Vec3::ZERO {
            true => (axis.linear, &mut load.force, &mut free[0]),
            false => (axis.angular, &mut load.couple, &mut free[1]),
        };
        let new = (known[..*count].iter()).fold(direction, |rest, &old| rest - old * old.dot(rest));
        if *count < 3 && new.length_squared() > 1e-12 {
            known[*count] = if *count == 0 { new } else { new.normalize() };
            *effort = match *count {
                2 => Vec3::ZERO,
                _ => effort.reject_from_normalized(known[*count]),
            };
            *count += 1;
        }
    }
    load
}

impl Workspace {
    /// The force on a joint that the solver was given, but for gravity and inertia.
    fn applied_along(&self, joint: CoordinateId) -> f64 {
        let system = &self.system;
        let of_rows = system.rows.iter().flat_map(|row| {
            let own = system
                .terms_of(row)
                .iter()
                .filter(move |term| term.0 == joint);
            own.map(|term| term.1 * row.force)
        });
        system.force[joint] - self.inertial_forces[joint] + of_rows.sum::<f64>()
    }
}

impl PhysicsState {
    /// Of the part and all that is fixed to it, in the last step. `None` before the first step, for
    /// a part of the ground, and for one that rapier moves.
    pub fn free_body(&self, model: &Model, part: PartId) -> Option<FreeBody> {
        let (tree, work, body) = (&self.tree, &self.work, model.parts[part].body);
        let own = || work.loads.iter().filter(|load| load.body == body);
        own().find(|load| load.cause == Cause::Mass)?;
        let label = |body: BodyId| {
            model.bodies[body]
                .root
                .map_or("", |id| &model.parts[id].label)
        };

        let mut loads: Vec<(String, Resultant)> = Vec::new();
        for load in own() {
            name_load(model, load, &mut loads);
        }
        for child in
            BodyId::all(model.bodies.len()).filter(|&id| tree.support(model, id) == Some(body))
        {
            let passed = Resultant::of(work.sums[child.index()], tree.joint_point(model, child));
            loads.push((label(child).to_owned(), passed));
        }
        let whole = met_at_joint(model, tree, body, &work.sums);
        let reaction = across_joints(model, tree, body, whole);

        // The motion comes from the bodies and the efforts from the solver, so this is a check.
        let mut inertia = Vec::new();
        tree.sum_loads(
            work.loads.iter().filter(|load| load.cause == Cause::Mass),
            &mut inertia,
        );
        let mut unbalanced = Resultant {
            point: whole.point,
            ..Resultant::default()
        };
        let joints = tree.joints_of(model, body);
        for joint in joints
            .clone()
            .filter(|id| id.index() < work.inertial_forces.len())
        {
            let axis = tree.axis(joint);
            let left = axis.dot(inertia[body.index()]) + work.applied_along(joint);
            match axis.angular == Vec3::ZERO {
                true => unbalanced.force += axis.linear * left,
                false => unbalanced.couple += axis.angular * left,
            }
        }
        let along = whole.wrench() + reaction.wrench() * -1.0 + unbalanced.wrench();
        let support = if joints.is_empty() {
            "carrier"
        } else {
            "joint"
        };
        loads.push((support.to_owned(), reaction));
        loads.push((
            "along the joint".to_owned(),
            Resultant::of(along, whole.point),
        ));
        Some(FreeBody { loads, unbalanced })
    }
}

/// Adds a load to the list, or to one of its cause that is there already.
fn name_load(model: &Model, load: &BodyLoad, loads: &mut Vec<(String, Resultant)>) {
    let (mut own, name) = (Resultant::from(*load), load.cause.name(model));
    if load.cause == Cause::Mass {
        let (force, couple) = (
            model.settings.gravity * model.bodies[load.body].mass.mass,
            Vec3::ZERO,
        );
        loads.push((
            "weight".to_owned(),
            Resultant {
                force,
                couple,
                ..own
            },
        ));
        own.force -= force;
    }
    // The points of one face make one force, between them.
    let is_face = |sum: &Resultant| {
        let [a, b] = [sum.force, own.force].map(Vec3::normalize_or_zero);
        matches!(load.cause, Cause::Contact(_)) && a.dot(b) > 0.9
    };
    let is_same = |(known, sum): &&mut (String, Resultant)| {
        known == name && (sum.point == own.point || is_face(sum))
    };
    match loads.iter_mut().find(is_same) {
        Some((_, sum)) => sum.absorb(own),
        None => loads.push((name.to_owned(), own)),
    }
}
