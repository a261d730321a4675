//! Newton's method on one connected group of coordinates. See [`super::solver`] for the problem.

use super::solver::{Row, RowId};
use crate::model::CoordinateId;

const MOST_NEWTON_STEPS: usize = 50;
const MOST_LINE_STEPS: usize = 30;
/// A self-locking wedge multiplies its normal force by a small factor in each pass.
const MOST_FRICTION_PASSES: usize = 60;
/// Newton stops once each row's force is within this share of its linear prediction.
const FORCE_TOLERANCE: f64 = 1e-4;
/// Friction bounds are settled once they move by less than this share.
const FRICTION_TOLERANCE: f64 = 2e-3;
/// A Newton step that promises less power than this, in W, is rounding noise.
const NEGLIGIBLE_POWER: f64 = 1e-22;

#[derive(Clone, Default)]
pub struct Island {
    coordinates: Vec<Unknown>,
    /// Off-diagonal entries of `M/β`.
    coupling: Vec<(usize, usize, f64)>,
    rows: Vec<LocalRow>,
    terms: Vec<(usize, f64)>,
}

#[derive(Clone, Copy)]
struct Unknown {
    id: CoordinateId,
    /// `M/β`.
    inertia: f64,
    coasting: f64,
    force: f64,
    velocity: f64,
}

#[derive(Clone, Copy, Default)]
struct LocalRow {
    id: RowId,
    terms: (usize, usize),
    speed: f64,
    /// Change of `speed` over the whole Newton step.
    change: f64,
    response: Response,
}

/// A row's force and how fast it falls with its own speed and with its partner's.
#[derive(Clone, Copy, Default)]
struct Response {
    force: f64,
    slope: f64,
    cross: f64,
}

#[derive(Clone, Default)]
pub struct Scratch {
    hessian: Vec<f64>,
    /// Inertia and constant forces alone, without the rows.
    smooth: Vec<f64>,
    step: Vec<f64>,
    kinks: Vec<f64>,
}

impl Island {
    pub fn clear(&mut self) {
        self.coordinates.clear();
        self.coupling.clear();
        self.rows.clear();
        self.terms.clear();
    }

    pub fn add_coordinate(
        &mut self,
        id: CoordinateId,
        inertia: f64,
        coasting: f64,
        force: f64,
    ) -> usize {
        self.coordinates.push(Unknown {
            id,
            inertia,
            coasting,
            force,
            velocity: 0.0,
        });
        self.coordinates.len() - 1
    }

    pub fn couple(&mut self, a: usize, b: usize, inertia: f64) {
        self.coupling.push((a, b, inertia));
    }

    pub fn add_row(&mut self, id: RowId, terms: impl Iterator<Item = (usize, f64)>) {
        let start = self.terms.len();
        self.terms.extend(terms);
        self.rows.push(LocalRow {
            id,
            terms: (start, self.terms.len()),
            ..LocalRow::default()
        });
    }

    /// Friction bounds are fixed while Newton runs, which keeps the problem convex, and are then
    /// corrected from the normal forces found. Bounds that lagged by a whole step would let a
    /// light, self-locking wedge slip away before its normal force had built up.
    pub fn solve(&mut self, laws: &mut [Row], velocity: &mut [f64], scratch: &mut Scratch) {
        for unknown in &mut self.coordinates {
            unknown.velocity = velocity[unknown.id];
        }
        for row in &mut self.rows {
            let terms = self.terms[row.terms.0..row.terms.1].iter();
            row.speed = terms.map(|&(i, w)| w * self.coordinates[i].velocity).sum();
        }
        for pass in 0..MOST_FRICTION_PASSES {
            self.newton(laws, scratch);
            for row in &self.rows {
                laws[row.id].force = row.response.force;
                laws[row.id].speed = row.speed;
            }
            if self.settle_friction(laws, pass) {
                break;
            }
        }
        for unknown in &self.coordinates {
            velocity[unknown.id] = unknown.velocity;
        }
    }

    /// Updates the friction bounds, and tells whether the solution still stands under them.
    fn settle_friction(&self, laws: &mut [Row], pass: usize) -> bool {
        // Friction that unloads its own normal force overshoots; half steps stop the swinging.
        let share = if pass < 4 { 1.0 } else { 0.5 };
        let mut settled = true;
        for row in &self.rows {
            let law = laws[row.id];
            let Some(grip) = law.grip else { continue };
            let bound = grip.base + grip.coefficient * laws[grip.normal].force.abs();
            let trial = |law: &Row| law.bias - law.slope * law.speed;
            let demand = if law.paired {
                trial(&law).hypot(trial(&laws[row.id + 1]))
            } else {
                trial(&law).abs()
            };
            let (used, allowed) = (demand.min(law.high), demand.min(bound));
            settled &= (used - allowed).abs() <= FRICTION_TOLERANCE * allowed.max(used) + 1e-9;
            let next = if bound == 0.0 {
                0.0
            } else {
                law.high + share * (bound - law.high)
            };
            (laws[row.id].low, laws[row.id].high) = (-next, next);
        }
        settled
    }

    fn newton(&mut self, laws: &[Row], scratch: &mut Scratch) {
        self.advance(laws, 0.0);
        for _ in 0..MOST_NEWTON_STEPS {
            self.linearise(laws, scratch);
            let promise = solve_in_place(&mut scratch.hessian, &mut scratch.step);
            if promise < NEGLIGIBLE_POWER {
                return;
            }
            for row in &mut self.rows {
                let terms = self.terms[row.terms.0..row.terms.1].iter();
                row.change = terms.map(|&(i, w)| w * scratch.step[i]).sum();
            }
            // A step that is not a number ends the solve, and the caller reports the divergence.
            let done = !promise.is_finite() || self.prediction_holds(laws);
            let length = if done {
                1.0
            } else {
                self.line_search(laws, scratch, promise)
            };
            for (unknown, step) in self.coordinates.iter_mut().zip(&scratch.step) {
                unknown.velocity += length * step;
            }
            self.advance(laws, length);
            if done {
                return;
            }
        }
    }

    /// Calls `visit` with each row's index and its response `length` along the Newton step.
    #[inline]
    fn respond(
        rows: &[LocalRow],
        laws: &[Row],
        length: f64,
        mut visit: impl FnMut(usize, Response),
    ) {
        let speed = |index: usize| rows[index].speed + length * rows[index].change;
        let mut index = 0;
        while index < rows.len() {
            let law = &laws[rows[index].id];
            if law.paired {
                let partner = &laws[rows[index].id + 1];
                let [first, second] = respond_pair(law, partner, speed(index), speed(index + 1));
                visit(index, first);
                visit(index + 1, second);
                index += 2;
            } else {
                visit(index, respond_single(law, speed(index)));
                index += 1;
            }
        }
    }

    /// Moves the rows `length` along the Newton step and renews their responses.
    fn advance(&mut self, laws: &[Row], length: f64) {
        for row in &mut self.rows {
            row.speed += length * row.change;
        }
        let mut rows = self.rows.iter_mut();
        while let Some(row) = rows.next() {
            let law = &laws[row.id];
            if law.paired
                && let Some(next) = rows.next()
            {
                [row.response, next.response] =
                    respond_pair(law, &laws[next.id], row.speed, next.speed);
            } else {
                row.response = respond_single(law, row.speed);
            }
        }
    }

    /// Fills the Hessian's lower triangle, and `step` with the unbalanced force.
    fn linearise(&self, laws: &[Row], scratch: &mut Scratch) {
        let size = self.coordinates.len();
        let Scratch {
            hessian,
            smooth,
            step,
            ..
        } = scratch;
        hessian.clear();
        hessian.resize(size * size, 0.0);
        smooth.clear();
        let gain = |i: usize| self.coordinates[i].velocity - self.coordinates[i].coasting;
        for (i, unknown) in self.coordinates.iter().enumerate() {
            hessian[i * size + i] = unknown.inertia;
            smooth.push(unknown.force - unknown.inertia * gain(i));
        }
        for &(a, b, inertia) in &self.coupling {
            hessian[a.max(b) * size + a.min(b)] += inertia;
            smooth[a] -= inertia * gain(b);
            smooth[b] -= inertia * gain(a);
        }
        step.clone_from(smooth);
        let terms = |row: &LocalRow| &self.terms[row.terms.0..row.terms.1];
        let mut add_outer = |left: &[(usize, f64)], right: &[(usize, f64)], scale: f64| {
            for &(i, a) in left {
                let (row, scaled) = (&mut hessian[i * size..=i * size + i], scale * a);
                for &(j, b) in right {
                    if let Some(entry) = row.get_mut(j) {
                        *entry += scaled * b;
                    }
                }
            }
        };
        for (index, row) in self.rows.iter().enumerate() {
            let Response {
                force,
                slope,
                cross,
            } = row.response;
            for &(i, weight) in terms(row) {
                step[i] += weight * force;
            }
            if slope != 0.0 {
                add_outer(terms(row), terms(row), slope);
            }
            if cross != 0.0 {
                add_outer(terms(row), terms(self.partner(laws, index)), cross);
            }
        }
    }

    fn partner(&self, laws: &[Row], index: usize) -> &LocalRow {
        let is_first = laws[self.rows[index].id].paired;
        &self.rows[if is_first { index + 1 } else { index - 1 }]
    }

    /// Whether every row behaves over the full step as its slope foretold.
    fn prediction_holds(&self, laws: &[Row]) -> bool {
        let mut holds = true;
        Self::respond(&self.rows, laws, 1.0, |index, actual| {
            let row = &self.rows[index];
            let mut predicted = row.response.force - row.response.slope * row.change;
            if row.response.cross != 0.0 {
                predicted -= row.response.cross * self.partner(laws, index).change;
            }
            let law = &laws[row.id];
            let size = law.bias.abs() + law.slope * (row.speed.abs() + row.change.abs());
            let rounding = 4.0 * f64::EPSILON * size;
            holds &=
                (actual.force - predicted).abs() <= FORCE_TOLERANCE * actual.force.abs() + rounding;
        });
        holds
    }

    /// The length along the step, at most 1, at which the unbalanced force does no more work.
    /// That work falls with the length and is linear between the rows' kinks, unless a row is
    /// curved or a pair slides.
    fn line_search(&self, laws: &[Row], scratch: &mut Scratch, promise: f64) -> f64 {
        let step = &scratch.step;
        let smooth: f64 = scratch.smooth.iter().zip(step).map(|(f, d)| f * d).sum();
        let diagonal = self
            .coordinates
            .iter()
            .zip(step)
            .map(|(c, d)| c.inertia * d * d);
        let coupled = self
            .coupling
            .iter()
            .map(|&(a, b, m)| 2.0 * m * step[a] * step[b]);
        let inertia: f64 = diagonal.chain(coupled).sum();
        let work = |length: f64| {
            let mut work = smooth - length * inertia;
            Self::respond(&self.rows, laws, length, |index, response| {
                work += response.force * self.rows[index].change;
            });
            work
        };
        let (mut near, mut far) = ((0.0, promise), (1.0, work(1.0)));
        if far.1 >= 0.0 {
            return 1.0;
        }
        self.find_kinks(laws, &mut scratch.kinks);
        let mut kinks = &scratch.kinks[..];
        while let Some(&length) = kinks.get(kinks.len() / 2) {
            let probe = (length, work(length));
            if probe.1 > 0.0 {
                (near, kinks) = (probe, &kinks[kinks.len() / 2 + 1..]);
            } else {
                (far, kinks) = (probe, &kinks[..kinks.len() / 2]);
            }
        }
        // False position, Illinois variant: exact at once where the work is linear.
        let mut length = far.0;
        for _ in 0..MOST_LINE_STEPS {
            length = near.0 + (far.0 - near.0) * near.1 / (near.1 - far.1);
            let left = work(length);
            if left.abs() <= 1e-6 * promise {
                break;
            }
            if left > 0.0 {
                (near, far.1) = ((length, left), far.1 / 2.0);
            } else {
                (far, near.1) = ((length, left), near.1 / 2.0);
            }
        }
        length
    }

    /// Sorted lengths along the step at which a row reaches or leaves a bound.
    fn find_kinks(&self, laws: &[Row], kinks: &mut Vec<f64>) {
        kinks.clear();
        for (index, row) in self.rows.iter().enumerate() {
            let line = |row: &LocalRow| {
                let law = &laws[row.id];
                (law.bias - law.slope * row.speed, law.slope * row.change)
            };
            let (law, (force, fall)) = (&laws[row.id], line(row));
            if law.paired {
                // Where the pair's force crosses its circle, or else comes nearest to it.
                let (other, other_fall) = line(&self.rows[index + 1]);
                let rate = fall * fall + other_fall * other_fall;
                let nearest = (force * fall + other * other_fall) / rate;
                let miss = (force - nearest * fall).hypot(other - nearest * other_fall);
                let half = ((law.high.powi(2) - miss * miss).max(0.0) / rate).sqrt();
                kinks.extend([nearest - half, nearest + half]);
            } else {
                kinks.extend([(force - law.low) / fall, (force - law.high) / fall]);
            }
        }
        kinks.retain(|&length| length > 0.0 && length < 1.0);
        kinks.sort_unstable_by(f64::total_cmp);
    }
}

#[inline]
fn respond_single(law: &Row, speed: f64) -> Response {
    let drag = law.curve * speed.abs();
    let trial = law.bias - (law.slope + drag) * speed;
    let (force, slope) = if trial < law.low {
        (law.low, 0.0)
    } else if trial > law.high || law.low == law.high {
        (law.high, 0.0)
    } else {
        (trial, law.slope + 2.0 * drag)
    };
    Response {
        force,
        slope,
        cross: 0.0,
    }
}

/// Two tangents of equal slope, limited together to a circle.
fn respond_pair(law: &Row, partner: &Row, speed: f64, partner_speed: f64) -> [Response; 2] {
    let x = law.bias - law.slope * speed;
    let y = partner.bias - law.slope * partner_speed;
    let size = (x * x + y * y).sqrt();
    if law.high == 0.0 {
        return [Response::default(); 2];
    }
    if size <= law.high {
        return [x, y].map(|force| Response {
            force,
            slope: law.slope,
            cross: 0.0,
        });
    }
    // Sliding resists only a change of direction.
    let (x, y, slope) = (x / size, y / size, law.slope * law.high / size);
    [(x, y), (y, x)].map(|(own, other)| Response {
        force: own * law.high,
        slope: slope * other * other,
        cross: -slope * x * y,
    })
}

/// Solves `H·x = b` by `LDLᵀ` in the lower triangle of `matrix`, and returns `b·x`.
/// Written out because the matrices are tiny and this runs without allocating.
fn solve_in_place(matrix: &mut [f64], vector: &mut [f64]) -> f64 {
    let size = vector.len();
    // Eliminating from the last coordinate, the leaves of the tree, keeps most zeros zero.
    for k in (0..size).rev() {
        let (above, row) = matrix.split_at_mut(k * size);
        let inverse = 1.0 / row[k];
        for i in (0..k).rev() {
            if row[i] == 0.0 {
                continue;
            }
            let factor = row[i] * inverse;
            for (entry, pivot) in above[i * size..=i * size + i].iter_mut().zip(&row[..=i]) {
                *entry -= factor * pivot;
            }
            vector[i] -= factor * vector[k];
            row[i] = factor;
        }
        row[k] = inverse;
    }
    let mut product = 0.0;
    for k in 0..size {
        let row = &matrix[k * size..=k * size + k];
        let scaled = vector[k] * row[k];
        product += scaled * vector[k];
        vector[k] = scaled
            - row[..k]
                .iter()
                .zip(&*vector)
                .map(|(l, x)| l * x)
                .sum::<f64>();
    }
    product
}
