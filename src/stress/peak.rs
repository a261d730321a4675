//! Sums of unit fields, and their peaks in every substep at a small share of the cost.
//!
//! Von Mises stress and deflection are norms, so neither can grow in a cluster of vertices by more
//! than each term's change times its highest value there. Only clusters that could hold the peak
//! are summed anew. The result is that of summing them all.

use std::ops::Range;
use std::sync::Arc;

use super::analysis::UnitField;
use super::load_case::UnitLoad;
use super::surface::Surface;
use super::{LoadCase, Member};
use crate::elasticity::{Resolution, Samples, Stress, Tensor};
use crate::error::Result;
use crate::geometry::Vec3;

const CLUSTER: usize = 64;
/// A term whose highest value is below this share of the largest term's is left out.
const NEGLIGIBLE: f32 = 1e-4;
/// Covers the rounding of a ceiling.
const SLACK: f32 = 1.001;

#[derive(Clone, Copy, PartialEq)]
pub enum Measure {
    Stress,
    Deflection,
}

/// Of each measure: its highest value in each cluster, and in all.
pub struct Highs([(Vec<f32>, f32); 2]);

pub fn length([x, y, z]: [f32; 3]) -> f32 {
    (x * x + y * y + z * z).sqrt()
}

impl Highs {
    pub fn new(surface: &Surface, samples: &Samples) -> Self {
        let counted = |(vertex, stress): (usize, &Stress)| {
            if surface.is_smooth(vertex, 1.0) {
                stress.von_mises()
            } else {
                0.0
            }
        };
        let stress = Vec::from_iter(samples.stress.iter().enumerate().map(counted));
        let deflection = Vec::from_iter(samples.displacement.iter().copied().map(length));
        let highest = |values: &[f32]| values.iter().copied().fold(0.0, f32::max);
        Self(
            [stress, deflection]
                .map(|all| (all.chunks(CLUSTER).map(highest).collect(), highest(&all))),
        )
    }
}

/// Unit fields, each with its share.
#[derive(Clone, Default)]
pub struct Sum(pub Vec<(Arc<UnitField>, f32)>);

impl Sum {
    fn add_up<const N: usize>(
        &self,
        into: &mut [[f32; N]],
        of: impl Fn(&UnitField) -> &[[f32; N]],
    ) {
        into.fill([0.0; N]);
        for (field, share) in &self.0 {
            let pairs = into
                .as_flattened_mut()
                .iter_mut()
                .zip(of(field).as_flattened());
            pairs.for_each(|(sum, own)| *sum += share * own);
        }
    }

    /// At as many vertices as fit, from the `first` on.
    pub fn stress(&self, first: usize, into: &mut [Stress]) {
        self.add_up(into, |field| &field.samples.stress[first..]);
    }

    pub fn displacement(&self, first: usize, into: &mut [[f32; 3]]) {
        self.add_up(into, |field| &field.samples.displacement[first..]);
    }

    /// How alike two sums are in shape, whatever their sizes: 1 at most.
    pub fn likeness(&self, other: &Self) -> f64 {
        let product = |a: &Self, b: &Self| -> f64 {
            let squared = |field: &UnitField| f64::from(field.highs.0[0].1).powi(2);
            (a.0.iter()
                .map(|(field, share)| f64::from(share * b.share_of(field)) * squared(field)))
            .sum()
        };
        product(self, other) / (product(self, self) * product(other, other)).sqrt()
    }

    fn share_of(&self, field: &Arc<UnitField>) -> f32 {
        (self.0.iter().find(|own| Arc::ptr_eq(&own.0, field))).map_or(0.0, |own| own.1)
    }
}

impl Member {
    /// In pascals, or in metres against the support.
    pub(super) fn sum(
        &self,
        case: &LoadCase,
        resolution: Resolution,
        measure: Measure,
    ) -> Result<Sum> {
        let whole =
            (resolution != Resolution::Fine).then(|| [(UnitLoad::Whole(case.terms.clone()), 1.0)]);
        let loads = whole.as_ref().map_or(&case.terms[..], |whole| whole);
        let units = Vec::from_iter(loads.iter().map(|term| &term.0));
        let fields = self.analysis.fields(&units, resolution);
        let fields = fields.map_err(|error| super::member::refusal(&self.name, &error))?;
        let scale = if measure == Measure::Stress {
            1.0
        } else {
            self.modulus.recip()
        };
        let mut terms = Vec::from_iter(
            fields
                .into_iter()
                .zip(loads.iter().map(|term| (term.1 * scale) as f32)),
        );
        let size = |(field, share): &(Arc<UnitField>, f32)| {
            share.abs() * field.highs.0[measure as usize].1
        };
        let least = NEGLIGIBLE * terms.iter().map(size).fold(0.0, f32::max);
        terms.retain(|term| size(term) >= least);
        if measure == Measure::Deflection {
            let (rigid, whole) = self.analysis.rigid();
            let mut back = [Vec3::ZERO; 2];
            for ((field, share), patch) in terms
                .iter()
                .zip(case.support.iter().chain(whole).take(1).cycle())
            {
                let motion = field.mean_motion(&self.analysis.surface, patch);
                back = [0, 1].map(|index| back[index] - motion[index] * f64::from(*share));
            }
            let shares = back.into_iter().flat_map(|own| own.as_vec3().to_array());
            terms.extend(rigid.iter().cloned().zip(shares));
        }
        Ok(Sum(terms))
    }
}

/// Follows the peak of one measure from one sum to the next.
#[derive(Clone, Default)]
pub struct Tracker {
    ceilings: Vec<f32>,
    last: Sum,
}

impl Tracker {
    /// A peak below `floor` is given as that, which is far quicker.
    pub fn peak(
        &mut self,
        surface: &Surface,
        (case, sum): (&LoadCase, &Sum),
        measure: Measure,
        floor: f32,
    ) -> f32 {
        let count = surface.mesh.positions.len();
        self.ceilings.resize(count.div_ceil(CLUSTER), 0.0);
        let gone = self.last.0.iter().filter(|own| sum.share_of(&own.0) == 0.0);
        for (field, _) in sum.0.iter().chain(gone) {
            let change = SLACK * (sum.share_of(field) - self.last.share_of(field)).abs();
            let highs = self
                .ceilings
                .iter_mut()
                .zip(&field.highs.0[measure as usize].0);
            highs.for_each(|(ceiling, high)| *ceiling += change * high);
        }
        self.last = sum.clone();

        let mut peak = floor;
        let likeliest =
            (0..self.ceilings.len()).max_by(|&a, &b| self.ceilings[a].total_cmp(&self.ceilings[b]));
        for cluster in likeliest.into_iter().chain(0..self.ceilings.len()) {
            if SLACK * self.ceilings[cluster] > peak {
                let vertices = cluster * CLUSTER..count.min((cluster + 1) * CLUSTER);
                let [high, counted] = highs_among(vertices, surface, case, sum, measure);
                (self.ceilings[cluster], peak) = (high, f32::max(peak, counted));
            }
        }
        peak
    }
}

/// The highest value clear of sharp edges, and the highest that no patch hides either.
fn highs_among(
    vertices: Range<usize>,
    surface: &Surface,
    case: &LoadCase,
    sum: &Sum,
    measure: Measure,
) -> [f32; 2] {
    if measure == Measure::Deflection {
        let mut moved = [[0.0; 3]; CLUSTER];
        sum.displacement(vertices.start, &mut moved[..vertices.len()]);
        return [moved.into_iter().map(length).fold(0.0, f32::max); 2];
    }
    let mut stress = [Stress::default(); CLUSTER];
    sum.stress(vertices.start, &mut stress[..vertices.len()]);
    let smooth = vertices
        .zip(stress)
        .filter(|own| surface.is_smooth(own.0, 1.0));
    smooth.fold([0.0; 2], |[high, counted], (vertex, stress)| {
        let value = stress.von_mises();
        [
            f32::max(high, value),
            if value > counted && !case.hides(surface, vertex, value) {
                value
            } else {
                counted
            },
        ]
    })
}
