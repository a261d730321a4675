//! The last few substeps, as the polynomials through them, and the backward differentiation
//! formulas (BDF) that follow from those for steps of any lengths.
//!
//! With `Dⱼ` the divided differences at the latest time and `Πⱼ` the product of the spans from the
//! new time back to the latest `j` points, the polynomial of degree `k` foretells `Σ Dⱼ·Πⱼ`. The
//! formula of order `k` is `y = Σⱼ₍ⱼ<ₖ₎ Dⱼ·(Πⱼ − β·Π'ⱼ) + β·ẏ`, where `β = Πₖ/Π'ₖ`.

/// Above this the formulas are unstable for all but the slowest oscillations.
pub const HIGHEST_ORDER: usize = 5;
const LEVELS: usize = HIGHEST_ORDER + 1;

/// The times of the points, and the weights for one step onwards.
#[derive(Clone, Default)]
pub struct Formula {
    /// From the latest point back to each.
    ages: [f64; LEVELS],
    points: usize,
    pub order: usize,
    pub duration: f64,
    pub beta: f64,
    /// `Πⱼ`.
    foretelling: [f64; LEVELS + 1],
    /// `Πⱼ − β·Π'ⱼ`.
    carrying: [f64; LEVELS],
}

impl Formula {
    pub fn restart(&mut self) {
        (self.points, self.ages) = (1, [0.0; LEVELS]);
    }

    /// The highest degree that the points allow a polynomial.
    pub fn degree(&self) -> usize {
        self.points - 1
    }

    pub fn last_duration(&self) -> f64 {
        self.ages[1]
    }

    /// `β` of the second order, or of the first if the prepared step has no more.
    pub fn second_order_beta(&self) -> f64 {
        let (own, last) = (self.duration, self.last_duration());
        match self.order {
            1 => own,
            _ => own * (own + last) / (2.0 * own + last),
        }
    }

    pub fn prepare(&mut self, duration: f64, order: usize) {
        (self.duration, self.order) = (duration, order.min(self.points));
        let mut slopes = [0.0; LEVELS + 1];
        self.foretelling = [0.0; LEVELS + 1];
        self.foretelling[0] = 1.0;
        for level in 0..self.points {
            let span = duration + self.ages[level];
            slopes[level + 1] = slopes[level] * span + self.foretelling[level];
            self.foretelling[level + 1] = self.foretelling[level] * span;
        }
        self.beta = self.foretelling[self.order] / slopes[self.order];
        for (level, weight) in self.carrying.iter_mut().enumerate() {
            *weight = self.foretelling[level] - self.beta * slopes[level];
        }
    }

    /// Makes the end of the prepared step the latest point. Call it after [`History::advance`].
    pub fn advance(&mut self) {
        self.points = self.points_after();
        for level in (1..self.points).rev() {
            self.ages[level] = self.duration + self.ages[level - 1];
        }
    }

    /// Enough to judge the order above the next one.
    fn points_after(&self) -> usize {
        (self.points + 1).min(self.order + 3).min(LEVELS)
    }
}

/// The divided differences of some quantities.
#[derive(Clone, Default)]
pub struct History(Vec<[f64; LEVELS]>);

impl History {
    pub fn restart(&mut self, values: impl Iterator<Item = f64>) {
        self.0.clear();
        self.0.extend(values.map(at_rest));
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn forget(&mut self, index: usize, value: f64) {
        self.0[index] = at_rest(value);
    }

    /// The value at the step's end by the polynomial of the formula's order.
    #[inline]
    pub fn foretold(&self, index: usize, formula: &Formula) -> f64 {
        let levels = formula.order.min(formula.degree()) + 1;
        dot(&self.0[index][..levels], &formula.foretelling)
    }

    /// The value at the step's end, less `β` times its rate there.
    #[inline]
    pub fn carried(&self, index: usize, formula: &Formula) -> f64 {
        dot(&self.0[index][..formula.order], &formula.carrying)
    }

    /// From a value's miss by [`Self::foretold`], its misses by the orders below, at and above.
    #[inline]
    pub fn misses(&self, index: usize, miss: f64, formula: &Formula) -> [f64; 3] {
        let term = |level: usize| match level <= formula.degree() {
            true => self.0[index][level] * formula.foretelling[level],
            false => 0.0,
        };
        [
            miss + term(formula.order),
            miss,
            miss - term(formula.order + 1),
        ]
    }

    /// How long until a quantity turns round, and half its second derivative.
    #[inline]
    pub fn turning_point(&self, index: usize, formula: &Formula) -> (f64, f64) {
        let [_, slope, bend, ..] = self.0[index];
        (-(slope / bend + formula.last_duration()) / 2.0, bend)
    }

    #[inline]
    pub fn latest(&self, index: usize) -> f64 {
        self.0[index][0]
    }

    /// Over the last step.
    #[inline]
    pub fn rate(&self, index: usize) -> f64 {
        self.0[index][1]
    }

    /// Takes in the values at the end of the prepared step.
    pub fn advance(&mut self, values: impl Iterator<Item = f64>, formula: &Formula) {
        let levels = formula.points_after();
        let rates = formula.ages.map(|age| (formula.duration + age).recip());
        for (differences, mut value) in self.0.iter_mut().zip(values) {
            for (difference, rate) in differences[..levels].iter_mut().zip(rates) {
                (*difference, value) = (value, (value - *difference) * rate);
            }
        }
    }

    /// The same for quantities that count from the latest point, so that a shaft that has made a
    /// million turns loses no digits.
    pub fn advance_by(&mut self, changes: impl Iterator<Item = f64>, formula: &Formula) {
        self.advance(changes, formula);
        self.0.iter_mut().for_each(|levels| levels[0] = 0.0);
    }
}

fn at_rest(value: f64) -> [f64; LEVELS] {
    std::array::from_fn(|level| if level == 0 { value } else { 0.0 })
}

#[inline(always)]
fn dot(differences: &[f64], weights: &[f64]) -> f64 {
    differences.iter().zip(weights).map(|(d, w)| d * w).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_order_is_exact_for_polynomials_of_its_degree_at_uneven_steps() {
        let mut random = fastrand::Rng::with_seed(14);
        for order in 1..=HIGHEST_ORDER {
            let value = |t: f64| (t - 0.3).powi(order as i32) + 2.0;
            let rate = |t: f64| order as f64 * (t - 0.3).powi(order as i32 - 1);
            let (mut formula, mut history) = (Formula::default(), History::default());
            formula.restart();
            history.restart([value(0.0)].into_iter());
            let mut time = 0.0;
            for step in 0..12 {
                formula.prepare(0.05 + 0.1 * random.f64(), order);
                time += formula.duration;
                if step >= order {
                    let solved = history.carried(0, &formula) + formula.beta * rate(time);
                    assert!((solved - value(time)).abs() < 1e-11, "order {order}");
                    assert!((history.foretold(0, &formula) - value(time)).abs() < 1e-10);
                }
                history.advance([value(time)].into_iter(), &formula);
                formula.advance();
            }
        }
    }
}
