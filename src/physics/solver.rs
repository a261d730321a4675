//! One implicit step as a convex problem in the new velocities.
//!
//! Every force is a *row*: a sparse direction `J` and a law `f(s)` that never rises with the
//! speed `s = J·v`. The step finds the `v` at which
//!
//! ```text
//! M·(v − v₀)/β = τ + Σ Jᵀ·f(J·v)
//! ```
//!
//! That is the minimum of a convex function, so Newton's method with an exact line search finds
//! it from any start, however stiff the rows are. Coordinates that share no row and no inertia
//! are solved apart, which keeps the cost linear in the number of separate mechanisms.

use super::island::{Island, Scratch};
use crate::model::CoordinateId;

pub type RowId = usize;

/// `f(s) = clamp(bias − slope·s − curve·s·|s|, low, high)`.
#[derive(Clone, Copy, Default)]
pub struct Row {
    pub bias: f64,
    pub slope: f64,
    pub curve: f64,
    pub low: f64,
    pub high: f64,
    pub grip: Option<Grip>,
    /// This row and the next are the two tangents of one contact: together they stay inside a
    /// circle of radius `high`.
    pub paired: bool,
    /// Where the row's direction lies in [`System::terms`].
    pub terms: (usize, usize),
    /// Results of the solve.
    pub speed: f64,
    pub force: f64,
}

/// Friction: the row's bounds are `±(base + coefficient·|force of row normal|)`.
#[derive(Clone, Copy)]
pub struct Grip {
    pub normal: RowId,
    pub coefficient: f64,
    pub base: f64,
}

/// The equations of one step. Reused from step to step to avoid allocation.
#[derive(Clone, Default)]
pub struct System {
    /// Diagonal of the mass matrix.
    pub inertia: Vec<f64>,
    /// Its other entries, each pair once.
    pub coupling: Vec<(CoordinateId, CoordinateId, f64)>,
    /// Forces that do not depend on the step's outcome.
    pub force: Vec<f64>,
    /// Coordinates held still in this step, as the flow through a shut valve.
    pub frozen: Vec<bool>,
    pub rows: Vec<Row>,
    pub terms: Vec<(CoordinateId, f64)>,
    leader: Vec<CoordinateId>,
    islands: Vec<Island>,
    /// For each coordinate, its island and its place in it.
    homes: Vec<(usize, usize)>,
    scratch: Scratch,
}

impl System {
    pub fn clear(&mut self, size: usize) {
        for vector in [&mut self.inertia, &mut self.force] {
            vector.clear();
            vector.resize(size, 0.0);
        }
        self.frozen.clear();
        self.frozen.resize(size, false);
        self.coupling.clear();
        self.rows.clear();
        self.terms.clear();
    }

    /// `velocity` comes in as the first guess. `coasting` is `v₀` and `beta` is `β` above.
    pub fn solve(&mut self, velocity: &mut [f64], coasting: &[f64], beta: f64) {
        let count = self.partition(velocity, coasting, beta);
        for island in &mut self.islands[..count] {
            island.solve(&mut self.rows, velocity, &mut self.scratch);
        }
    }

    /// Deals coordinates and rows out to islands, and returns how many there are.
    fn partition(&mut self, velocity: &mut [f64], coasting: &[f64], beta: f64) -> usize {
        self.connect();
        let mut count = 0;
        self.homes.clear();
        for id in 0..velocity.len() {
            if self.frozen[id] {
                velocity[id] = 0.0;
                self.homes.push((usize::MAX, 0));
                continue;
            }
            let leader = find(&mut self.leader, id);
            let island = if leader == id {
                if count == self.islands.len() {
                    self.islands.push(Island::default());
                }
                self.islands[count].clear();
                count += 1;
                count - 1
            } else {
                self.homes[leader].0
            };
            let inertia = self.inertia[id] / beta;
            let place =
                self.islands[island].add_coordinate(id, inertia, coasting[id], self.force[id]);
            self.homes.push((island, place));
        }
        for &(a, b, inertia) in &self.coupling {
            if !self.frozen[a] && !self.frozen[b] {
                let ((island, a), (_, b)) = (self.homes[a], self.homes[b]);
                self.islands[island].couple(a, b, inertia / beta);
            }
        }
        let mut id = 0;
        while id < self.rows.len() {
            let group = id..id + 1 + usize::from(self.rows[id].paired);
            let terms = self.rows[id].terms.0..self.rows[group.end - 1].terms.1;
            let moving = self.terms[terms].iter().find(|term| !self.frozen[term.0]);
            for member in group.clone() {
                let row = &mut self.rows[member];
                let Some(&(first, _)) = moving else {
                    row.force = row.bias.max(row.low).min(row.high);
                    continue;
                };
                let terms = self.terms[row.terms.0..row.terms.1].iter();
                let terms = terms.filter(|term| !self.frozen[term.0]);
                let local = terms.map(|&(id, weight)| (self.homes[id].1, weight));
                self.islands[self.homes[first].0].add_row(member, local);
            }
            id = group.end;
        }
        count
    }

    /// Union-find over shared inertia and rows. Each set is led by its lowest coordinate.
    fn connect(&mut self) {
        self.leader.clear();
        self.leader.extend(0..self.inertia.len());
        let (leader, frozen) = (&mut self.leader, &self.frozen);
        let mut join = |a: CoordinateId, b: CoordinateId| {
            if leader[a] != leader[b] {
                let (a, b) = (find(leader, a), find(leader, b));
                leader[a.max(b)] = a.min(b);
            }
        };
        for &(a, b, _) in &self.coupling {
            if !frozen[a] && !frozen[b] {
                join(a, b);
            }
        }
        for (id, row) in self.rows.iter().enumerate() {
            // A row on one coordinate, as most are, joins nothing.
            if row.terms.1 - row.terms.0 < 2 && !row.paired && row.grip.is_none() {
                continue;
            }
            let end = self.rows[id + usize::from(row.paired)].terms.1;
            let moving = |terms: std::ops::Range<usize>| {
                self.terms[terms]
                    .iter()
                    .map(|term| term.0)
                    .filter(|&id| !frozen[id])
            };
            let mut own = moving(row.terms.0..end);
            let Some(first) = own.next() else { continue };
            own.for_each(|other| join(first, other));
            // Friction follows its normal force within the step, so the two are solved together.
            let (start, end) = row.grip.map_or((0, 0), |grip| self.rows[grip.normal].terms);
            if let Some(other) = moving(start..end).next() {
                join(first, other);
            }
        }
    }
}

fn find(leader: &mut [CoordinateId], mut id: CoordinateId) -> CoordinateId {
    while leader[id] != id {
        leader[id] = leader[leader[id]];
        id = leader[id];
    }
    id
}
