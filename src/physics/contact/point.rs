//! The law at one contact point: a one-sided spring of physical stiffness, and Coulomb friction
//! as a tangential spring that slips at μ times the normal force.

use super::outline::FLANK_TOLERANCE;
use super::{Source, SourceId};
use crate::geometry::{Pose, Vec3};
use crate::model::{Id, Model, Motion, PartId};
use crate::physics::element::{Damping, Law, Solved, Step};
use crate::physics::solver::RowId;
use crate::physics::step::time_closed;
use crate::physics::stiction::weakened;
use crate::physics::tree::{BodyLoad, Cause, Spatial};

/// Metres. Faces that bore on each other still do, though a foretold pose parts them by this much.
const FORETOLD_GAP: f64 = 1e-6;
/// Cosine above which two points belong to one pair of faces, and metres by which their gaps may differ.
const SAME_FACE: (f64, f64) = (0.999, 1e-4);

/// Metres: the least and the most lift over which a corner hands over its share of a face's stiffness.
const HANDOVER: (f64, f64) = (1e-6, 5e-5);

#[derive(Clone, Copy)]
pub struct ContactPoint {
    pub parts: [PartId; 2],
    pub point: Vec3,
    /// Direction of the force on the first part.
    pub normal: Vec3,
    pub normal_force: f64,
    /// On the first part.
    pub friction: Vec3,
    /// To an end of the flat face that it stands for, if its parts cannot turn against each other.
    pub half_face: Vec3,
    pub(super) source: SourceId,
    pub(super) gap: f64,
    /// This point's part of the stiffness of its pair of faces.
    pub(super) share: f64,
    /// A section contact slides one way only.
    pub(super) only_tangent: Option<Vec3>,
    /// Points too far off to touch in this step need no friction rows.
    pub(super) may_touch: bool,
    /// The part of `friction` that its spring holds.
    wound_up: Vec3,
    /// How fast that grew in the last step.
    winding: Vec3,
    /// Seconds for which it has borne load, under error control.
    closed_for: f64,
    /// How far it has slid since it last stuck.
    slip: f64,
    /// One over the mass that its blow met, where a restitution is stated; else zero.
    mobility: f64,
    /// The speed at which its faces were expected to close.
    pub(super) closing: f64,
    /// It keeps its forces, and has no rows.
    pub(super) is_asleep: bool,
    /// A point and the direction of an axis, if it stands for like faces all round that axis.
    pub(super) balanced_about: Option<[Vec3; 2]>,
    first_row: RowId,
    /// Directions of the friction rows; zero where there is none.
    tangents: [Vec3; 2],
}

impl ContactPoint {
    pub(super) fn new(
        source: SourceId,
        parts: [PartId; 2],
        point: Vec3,
        normal: Vec3,
        gap: f64,
        share: f64,
    ) -> Self {
        Self {
            parts,
            point,
            normal,
            normal_force: 0.0,
            friction: Vec3::ZERO,
            half_face: Vec3::ZERO,
            source,
            gap,
            share,
            only_tangent: None,
            may_touch: true,
            wound_up: Vec3::ZERO,
            winding: Vec3::ZERO,
            closed_for: 0.0,
            slip: 0.0,
            mobility: 0.0,
            closing: 0.0,
            is_asleep: false,
            first_row: RowId::default(),
            balanced_about: None,
            tangents: [Vec3::ZERO; 2],
        }
    }

    /// Shares a face's stiffness among the points of `pair`. A corner has handed its share over by
    /// the time that it is no longer listed, so nothing jumps as it comes and goes; substeps would
    /// follow such a jump to and fro without end.
    pub(super) fn share_smoothly(pair: &mut [Self]) {
        for index in 0..pair.len() {
            let own = pair[index];
            let face = pair
                .iter()
                .filter(|other| other.normal.dot(own.normal) > SAME_FACE.0);
            let bears = |other: &Self| {
                let lift = (FLANK_TOLERANCE * other.point.distance(own.point))
                    .clamp(HANDOVER.0, HANDOVER.1);
                (1.0 - (other.gap - own.gap).abs() / lift).max(0.0)
            };
            pair[index].share = face.map(bears).sum::<f64>().recip();
        }
    }

    /// Takes over the forces of the same place in the last step, so that friction stays wound up.
    /// `carried` is how far the two parts have moved together since.
    pub(super) fn inherit(&mut self, last: &[Self], carried: Option<&Pose>) {
        let (point, normal) = carried.map_or((self.point, self.normal), |carried| {
            let back = carried.inverse();
            (
                back.transform_point(self.point),
                back.rotation * self.normal,
            )
        });
        let alike = last.iter().filter(|old| old.normal.dot(normal) > 0.9);
        let distance =
            |old: &&Self| old.point.distance_squared(point) + (1.0 - old.normal.dot(normal));
        if let Some(old) = alike.min_by(|a, b| distance(a).total_cmp(&distance(b))) {
            self.closed_for = if self.gap < FORETOLD_GAP {
                old.closed_for
            } else {
                0.0
            };
            let scale = if self.gap > 0.0 && self.closed_for == 0.0 {
                0.0
            } else {
                self.share / old.share
            };
            let turned =
                |held: Vec3| carried.map_or(held, |carried| carried.rotation * held) * scale;
            self.normal_force = old.normal_force * scale;
            self.slip = old.slip;
            self.mobility = if old.normal_force > 0.0 {
                old.mobility
            } else {
                0.0
            };
            (self.wound_up, self.winding) = (turned(old.wound_up), turned(old.winding));
        }
    }

    /// Of one of the points in `pair`, which holds all of the two parts'.
    pub(super) fn damping(
        pair: &mut [Self],
        index: usize,
        source: &Source,
        step: &Step,
    ) -> Damping {
        let own = pair[index];
        if source.is_damping_stated {
            return Damping::Stated(own.share * step.values[source.damping]);
        }
        let is_closed = own.gap < 0.0 || own.closed_for > 0.0;
        match source.rebound {
            None if own.share == 1.0 || !is_closed => return Damping::Natural,
            Some(_) if !is_closed => return Damping::Stated(0.0),
            _ => {}
        }
        // Flat faces meet as one blow, with the mass that is felt at their middle.
        let face = pair.iter().filter(|other| {
            other.normal.dot(own.normal) > SAME_FACE.0 && (other.gap - own.gap).abs() < SAME_FACE.1
        });
        let (sum, count) = face.fold((Vec3::ZERO, 0.0), |(sum, count), other| {
            (sum + other.point, count + 1.0)
        });
        let bodies = own.parts.map(|id| step.model.parts[id].body);
        let wrench = Spatial::force(own.normal, sum / count);
        let damping = source.rebound.map_or(Damping::Natural, |rebound| {
            if own.mobility == 0.0 {
                pair[index].mobility = step.mobility(&step.terms_between(bodies, wrench));
            }
            Damping::Rebound(rebound, pair[index].mobility)
        });
        let stiffness = step.values[source.stiffness];
        let whole = step.damping_between((bodies, wrench), damping, stiffness, own.closed_for);
        Damping::Stated(own.share * whole)
    }

    pub(super) fn apply(&mut self, source: &Source, damping: Damping, step: &mut Step) {
        let bodies = self.parts.map(|id| step.model.parts[id].body);
        let stiffness = self.share * step.values[source.stiffness];
        let push = Law::floor(self.gap, stiffness).closed_for(self.closed_for);
        let (wrench, push) = (
            Spatial::force(self.normal, self.point),
            push.on_gauge(self.source.index()),
        );
        self.first_row = step.add_bearing_between(bodies, wrench, push, damping);

        let speed =
            step.tree.twist(bodies[0]).at(self.point) - step.tree.twist(bodies[1]).at(self.point);
        self.closing = -speed.dot(self.normal);
        let mut mu = step.values[source.friction];
        if let Some(at_rest) = source.static_friction {
            self.slip += speed.reject_from_normalized(self.normal).length() * step.duration;
            mu = weakened([step.values[at_rest], mu], self.slip, Motion::Linear);
        }
        if mu <= 0.0 || !self.may_touch {
            return;
        }
        self.tangents = match self.only_tangent {
            Some(tangent) => [tangent, Vec3::ZERO],
            None => self.normal.any_orthonormal_pair().into(),
        };
        for tangent in self.tangents.into_iter().filter(|&t| t != Vec3::ZERO) {
            let law = Law::spring(self.wound_up.dot(tangent), stiffness).ungauged();
            let law = law.winding(self.winding.dot(tangent));
            let law = law.gripped(self.first_row, self.normal_force, mu, 0.0);
            step.add_between(bodies, Spatial::force(tangent, self.point), law);
        }
        if self.only_tangent.is_none() {
            step.pair(self.first_row.after(1));
        }
    }

    /// `solved` must hold all rows of the step.
    pub(super) fn finish(&mut self, solved: &Solved) {
        let force = |nth: usize| solved.force(self.first_row.after(nth).index());
        self.normal_force = force(0);
        let is_closed = solved.is_error_controlled() && self.normal_force > 0.0;
        self.closed_for = time_closed(self.closed_for, is_closed, solved.duration);
        self.friction = self.tangents[0] * force(1) + self.tangents[1] * force(2);
        if self.slip > 0.0
            && self.normal_force > 0.0
            && !solved.slips(self.first_row.after(1).index())
        {
            self.slip = 0.0;
        }
        let held = |nth: usize| solved.wound_up(self.first_row.after(nth).index());
        let wound_up = self.tangents[0] * held(1) + self.tangents[1] * held(2);
        (self.winding, self.wound_up) = ((wound_up - self.wound_up) / solved.duration, wound_up);
    }

    pub fn loads(&self, model: &Model) -> [BodyLoad; 2] {
        let bodies = self.parts.map(|id| model.parts[id].body);
        let cause = Cause::Contact(self.parts[1]);
        let [mut first, _] = BodyLoad::between(bodies, self.point, self.force(), cause);
        if let Some([foot, axis]) = self.balanced_about {
            first.couple = ((self.point - foot).cross(first.force)).project_onto_normalized(axis);
            (first.point, first.force) = (foot, first.force.project_onto_normalized(axis));
        }
        let mut second = first.opposite(bodies[1]);
        second.cause = Cause::Contact(self.parts[0]);
        [first, second]
    }

    /// If it stands for like faces all round an axis.
    pub fn axis_of_ring(&self) -> Option<Vec3> {
        self.balanced_about.map(|[_, axis]| axis)
    }

    /// The whole force on the first part.
    pub fn force(&self) -> Vec3 {
        self.normal * self.normal_force + self.friction
    }
}
