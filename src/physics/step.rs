//! What an element sees of a step while it states its forces, and how they become the solver's rows.

use super::damping::{Damping, ONSET, RELAXATION_TIME, true_mobility};
use super::law::{Law, Role};
use super::solver::{Curve, Row, RowId, System};
use super::tree::{BodyLoad, Spatial, Tree};
use crate::model::{BodyId, CoordinateId, Id, Model, Slot, Values, identifier, weighted_sum};

pub(super) type Terms = [(CoordinateId, f64)];

/// How the speeds `v` at the end of a step become travel from its start: `ahead + carry + beta·v`.
#[derive(Clone, Default)]
pub(super) struct Scheme {
    pub duration: f64,
    /// From the start to the pose that the elements see.
    pub ahead: Vec<f64>,
    pub carry: Vec<f64>,
    pub beta: f64,
    /// What BDF2 would have in its place.
    pub second_order_beta: f64,
    /// The speeds that no force would change: `v₀` of the solver.
    pub coasting: Vec<f64>,
}

/// A row as its element stated it.
#[derive(Clone, Copy)]
pub(super) struct Statement {
    pub role: Role,
    /// Index among all elements' gauges.
    pub gauge: Option<u32>,
    pub stiffness: f64,
    /// The force without damping or bounds, as the step began.
    pub at_start: f64,
    pub was_closed: bool,
    pub is_pinned: bool,
    /// For friction, the spring's share in a change of force; the rest is its damper's.
    pub sticking_share: f64,
}

identifier!(impl RowId: Statement);

impl Statement {
    /// The force in friction's spring at the end of the step.
    pub fn wound_up(&self, force: f64) -> f64 {
        force + (1.0 - self.sticking_share) * (self.at_start - force)
    }
}

/// What is kept of a friction row from one substep to the next.
#[derive(Clone, Copy, Default)]
pub(super) struct Friction {
    /// The force in its spring; `None` if there was no such row.
    pub wound_up: Option<f64>,
    /// How fast that grew.
    pub winding: f64,
    /// The force in its damper.
    pub viscous: f64,
}

/// What a step under error control knows beyond a fixed one.
#[derive(Clone, Copy)]
pub(super) struct Past<'a> {
    /// As the step began.
    pub values: &'a Values,
    /// One over each joint's inertia, in the last step; zero for a flow.
    pub mobility: &'a [f64],
    /// By gauge, its friction in the last step.
    pub frictions: &'a [Friction],
    /// By gauge, the seconds for which it has borne load.
    pub closed_for: &'a [f64],
    /// For each pinned row, its gap at the step's end if its speed there were zero. Empty when
    /// there is no past to go by.
    pub pin_gaps: &'a [f64],
}

/// The machine, and the equations being collected for one step.
///
/// Under error control the pose, speeds and formulas are those expected at the step's end. With a
/// fixed step they are those at its start. A step may be thrown away, and `values` with it.
pub struct Step<'a> {
    pub model: &'a Model,
    pub values: &'a mut Values,
    pub position: &'a [f64],
    pub velocity: &'a [f64],
    pub tree: &'a Tree,
    pub duration: f64,
    pub(super) scheme: &'a Scheme,
    pub(super) past: Option<Past<'a>>,
    pub(super) system: &'a mut System,
    pub(super) statements: &'a mut Vec<Statement>,
    /// Each pinned row, with its gap at the step's end if its speed there were zero.
    pub(super) pins: &'a mut Vec<(RowId, f64)>,
    /// The system's forces before any element added to them.
    pub(super) inertial_forces: &'a [f64],
    /// See [`Self::locate`].
    pub(super) located: &'a mut Vec<(RowId, BodyLoad)>,
    /// See [`Self::expect_switch`].
    pub(super) next_switch: &'a mut f64,
    /// See [`Self::pass_edge`].
    pub(super) passes_edge: &'a mut bool,
    /// Once all rows are in: a bit for each joint that they may tie to a load. The servos share it.
    pub(super) tied_joints: Option<u64>,
    /// Of the element at work.
    pub(super) first_gauge: u32,
}

impl Step<'_> {
    pub fn is_error_controlled(&self) -> bool {
        self.past.is_some()
    }

    /// How far a travel has gone from the start of the step to the pose that is seen.
    pub fn ahead(&self, terms: &Terms) -> f64 {
        match self.past {
            Some(_) => weighted_sum(terms, &self.scheme.ahead),
            None => 0.0,
        }
    }

    /// By how much a slot differs from its value at the start of the step.
    pub fn change(&self, slot: Slot) -> f64 {
        (self.past).map_or(0.0, |past| self.values[slot] - past.values[slot])
    }

    /// A force along a weighted sum of coordinates.
    #[inline]
    pub fn add(&mut self, terms: &Terms, law: Law) -> RowId {
        let start = self.push_terms(terms);
        self.close_row(start, law)
    }

    /// The same, damped while it bears load.
    #[inline]
    pub fn add_bearing(&mut self, terms: &Terms, law: Law, damping: Damping) -> RowId {
        let start = self.push_terms(terms);
        self.close_row(start, self.while_bearing(start, law, damping))
    }

    /// `law` times the unit `wrench` acts on the first body, and its opposite on the second.
    #[inline]
    pub fn add_between(&mut self, bodies: [BodyId; 2], wrench: Spatial, law: Law) -> RowId {
        let start = self.push_terms_between(bodies, wrench);
        self.close_row(start, law.turning())
    }

    /// The same, damped while it bears load.
    #[inline]
    pub fn add_bearing_between(
        &mut self,
        bodies: [BodyId; 2],
        wrench: Spatial,
        law: Law,
        damping: Damping,
    ) -> RowId {
        let start = self.push_terms_between(bodies, wrench);
        self.close_row(start, self.while_bearing(start, law, damping).turning())
    }

    /// What a damping comes to for a spring between two bodies.
    pub fn damping_between(
        &self,
        (bodies, wrench): ([BodyId; 2], Spatial),
        damping: Damping,
        stiffness: f64,
        closed_for: f64,
    ) -> f64 {
        if matches!(damping, Damping::Natural) && self.past.is_none() {
            return 0.0;
        }
        let mobility = || {
            let (mut sum, of_joints) = (0.0, self.past.map_or(&[][..], |past| past.mobility));
            (self.tree).between(bodies, |id, twist| {
                sum += twist.dot(wrench).powi(2) * of_joints[id]
            });
            sum
        };
        damping.coefficient(stiffness, mobility, closed_for)
    }

    /// One over the mass that a blow along `terms` meets.
    pub fn mobility(&self, terms: &Terms) -> f64 {
        true_mobility(self.system, terms)
    }

    /// The joints between two bodies, each with the work of `wrench` per unit of its travel.
    pub fn terms_between(&self, bodies: [BodyId; 2], wrench: Spatial) -> Vec<(CoordinateId, f64)> {
        let mut terms = Vec::new();
        (self.tree).between(bodies, |id, twist| terms.push((id, twist.dot(wrench))));
        terms
    }

    /// Tells where a row acts, by its loads per unit of its force.
    pub fn locate(&mut self, row: RowId, loads: [BodyLoad; 2]) {
        self.located.extend(loads.map(|load| (row, load)));
    }

    /// Makes `first` and the row after it one friction force that is equal in all directions.
    pub fn pair(&mut self, first: RowId) {
        let (rows, second) = (&mut self.system.rows, first.after(1));
        // The stiffer of the two serves both: along the other, nothing may be free to move.
        if self.past.is_some() {
            let stiffer =
                [first, second][usize::from(rows[second].law.slope > rows[first].law.slope)];
            for row in [first, second] {
                rows[row].law.slope = rows[stiffer].law.slope;
                self.statements[row].sticking_share = self.statements[stiffer].sticking_share;
            }
        }
        rows[first].paired = true;
        rows[second].grip = None;
    }

    /// A force that is known before the step. Cheaper than a row, and ties no joints together.
    pub fn push(&mut self, terms: &Terms, force: f64) {
        for &(id, weight) in terms {
            self.system.force[id] += weight * force;
        }
    }

    /// A known `wrench` on the first body, and its opposite on the second.
    pub fn push_between(&mut self, bodies: [BodyId; 2], wrench: Spatial) {
        self.tree.between(bodies, |id, twist| {
            self.system.force[id] += twist.dot(wrench)
        });
    }

    /// The forces known so far along a travel, gravity among them.
    pub fn known_force(&self, terms: &Terms) -> f64 {
        let sum = |(work, size), &(id, weight): &(CoordinateId, f64)| {
            (
                work + weight * self.system.force[id],
                size + weight * weight,
            )
        };
        let (work, size) = terms.iter().fold((0.0, 0.0), sum);
        work / size
    }

    /// The inertia felt along a travel, leaving out how its joints drag on others.
    pub fn inertia(&self, terms: &Terms) -> f64 {
        let mobility =
            |&(id, weight): &(CoordinateId, f64)| weight * weight / self.system.inertia[id];
        match *terms {
            [(id, 1.0)] => self.system.inertia[id],
            _ => terms.iter().map(mobility).sum::<f64>().recip(),
        }
    }

    /// Inertia that is geared to a travel for this step, as a motor's rotor is.
    pub fn add_inertia(&mut self, terms: &Terms, inertia: f64) {
        if inertia == 0.0 {
            return;
        }
        for (place, &(id, weight)) in terms.iter().enumerate() {
            self.system.inertia[id] += inertia * weight * weight;
            for &(other, other_weight) in &terms[..place] {
                (self.system.coupling).push((id, other, inertia * weight * other_weight));
            }
        }
    }

    /// Lets a later substep end just as the element switches, `after` the end of this one.
    pub fn expect_switch(&mut self, after: f64) {
        *self.next_switch = self.next_switch.min(after);
    }

    /// Tells that a timer starts somewhere in this substep, which is then halved to find where.
    pub fn pass_edge(&mut self) {
        *self.passes_edge = true;
    }

    /// For each coordinate, whether any force but gravity has been stated on it.
    pub(super) fn mark_acted_on(&self, marks: &mut Vec<bool>) {
        marks.clear();
        marks.extend(
            (self.system.force.iter().zip(self.inertial_forces)).map(|(all, own)| all != own),
        );
        self.system
            .terms
            .iter()
            .for_each(|term| marks[term.0] = true);
    }

    /// Holds a coordinate still for this step.
    pub fn freeze(&mut self, coordinate: CoordinateId) {
        self.system.frozen[coordinate] = true;
    }

    #[inline(always)]
    fn push_terms(&mut self, terms: &Terms) -> usize {
        let start = self.system.terms.len();
        match *terms {
            [only] => self.system.terms.push(only),
            _ => self.system.terms.extend_from_slice(terms),
        }
        start
    }

    fn push_terms_between(&mut self, bodies: [BodyId; 2], wrench: Spatial) -> usize {
        let start = self.system.terms.len();
        self.tree.between(bodies, |id, twist| {
            let weight = twist.dot(wrench);
            if weight.abs() > 1e-12 {
                self.system.terms.push((id, weight));
            }
        });
        start
    }

    /// By how much force a row is slack, at the start of the step and in the pose that is seen.
    #[inline(always)]
    fn gaps(&self, terms: &Terms, law: &Law) -> [f64; 2] {
        (law.at_ends(self.ahead(terms))).map(|force| (law.low - force).max(force - law.high))
    }

    #[inline(always)]
    fn while_bearing(&self, start: usize, law: Law, damping: Damping) -> Law {
        let terms = &self.system.terms[start..];
        let share = match law.closed_for {
            Some(time) if time > 0.0 => 1.0,
            _ if self.past.is_none() => f64::from(u8::from(law.bears(law.force))),
            _ => {
                let gaps = self.gaps(terms, &law);
                // Along a row that turns, the gap at the start is only a guess.
                if law.closed_for.is_some() && gaps[1] >= 0.0 {
                    0.0
                } else {
                    share_closed(gaps)
                }
            }
        };
        let share = match self.past.is_some() && self.duration < ONSET {
            true => share_at_onset(self.gaps(terms, &law), self.duration).min(share),
            false => share,
        };
        if share == 0.0 {
            return law;
        }
        law.damped(
            share
                * match (damping, self.past) {
                    (Damping::Natural, None) => 0.0,
                    (_, past) => {
                        let of_gauge = (law.gauge.zip(past))
                            .map(|(nth, past)| past.closed_for[(self.first_gauge + nth) as usize]);
                        let closed_for = law.closed_for.or(of_gauge).unwrap_or(0.0);
                        let mobility = || past.map_or(0.0, |past| mobility(terms, past.mobility));
                        damping.coefficient(law.stiffness, mobility, closed_for)
                    }
                },
        )
    }

    #[inline(always)]
    fn close_row(&mut self, start: usize, law: Law) -> RowId {
        let terms = &self.system.terms[start..];
        let gauge = law.gauge.map(|nth| self.first_gauge + nth);
        let (mut bias, slope, at_start, sticking_share);
        let mut drift = 0.0;
        if let Some(past) = self.past.filter(|_| law.role == Role::Friction) {
            // Sticking holds the speed at zero, not the travel, which a turning row knows only
            // roughly. Its spring is critically damped, or it would ring at every stop.
            let last = gauge.map_or_else(Friction::default, |id| past.frictions[id as usize]);
            let (beta, winding) = (self.scheme.second_order_beta, law.winding + last.winding);
            let spring = law.stiffness * beta;
            at_start = law.force + winding * (self.duration - beta) - last.viscous;
            let critical = 2.0 * impedance(law.stiffness, mobility(terms, past.mobility));
            slope = spring + critical.max(RELAXATION_TIME * law.stiffness);
            (bias, sticking_share) = (at_start, if slope > 0.0 { spring / slope } else { 1.0 });
        } else {
            let [began, seen] = law.at_ends(self.ahead(terms));
            bias = seen - law.stiffness * weighted_sum(terms, &self.scheme.carry);
            slope = law.stiffness * self.scheme.beta + law.damping;
            (at_start, sticking_share) = (began, 1.0);
        }
        if let Some((past, seen)) = self.past.zip(law.pin_gap) {
            let by_pose = seen - weighted_sum(terms, &self.scheme.carry);
            let gap = past
                .pin_gaps
                .get(self.pins.len())
                .copied()
                .unwrap_or(by_pose);
            (bias, drift) = (law.stiffness * gap, by_pose - gap);
            self.pins.push((RowId::new(self.system.rows.len()), gap));
        }
        self.statements.push(Statement {
            role: law.role,
            gauge,
            stiffness: law.stiffness,
            at_start,
            was_closed: law
                .closed_for
                .map_or(law.bears(at_start), |time| time > 0.0),
            is_pinned: law.pin_gap.is_some(),
            sticking_share,
        });
        self.system.rows.push(Row {
            law: Curve {
                bias,
                slope,
                curve: law.drag,
                low: law.low,
                high: law.high,
            },
            grip: law.grip,
            drift,
            terms: (start, self.system.terms.len()),
            ..Row::default()
        });
        RowId::new(self.system.rows.len() - 1)
    }
}

/// The share of a step for which a damper acts, from the gaps at its start and its end. One that
/// closes late in the step must not brake for all of it.
#[inline]
pub fn share_closed([start, end]: [f64; 2]) -> f64 {
    if start <= 0.0 {
        1.0
    } else if end < 0.0 {
        end / (end - start)
    } else {
        0.0
    }
}

/// The share of a damper that acts, by the time since its gap closed.
fn share_at_onset([start, end]: [f64; 2], duration: f64) -> f64 {
    match end < start {
        true => (end / (end - start) * duration / ONSET).max(0.0),
        false => 1.0,
    }
}

/// Counts the seconds in contact on by a step. The step that closes a gap may have done so at its very end.
pub(super) fn time_closed(so_far: f64, is_closed: bool, duration: f64) -> f64 {
    match is_closed {
        true if so_far > 0.0 => so_far + duration,
        true => f64::MIN_POSITIVE,
        false => 0.0,
    }
}

/// One over the mass felt along a row, leaving out how its joints drag on others.
#[inline]
pub(super) fn mobility(terms: &Terms, of_joints: &[f64]) -> f64 {
    (terms
        .iter()
        .map(|&(id, weight)| weight * weight * of_joints[id]))
    .sum()
}

/// `√(k·m)`: the peak force of a blow, per unit of its speed.
#[inline]
pub(super) fn impedance(stiffness: f64, mobility: f64) -> f64 {
    if mobility > 0.0 {
        (stiffness / mobility).sqrt()
    } else {
        0.0
    }
}
