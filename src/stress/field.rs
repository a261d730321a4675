//! A quantity at every vertex of a part, for a picture.

use std::sync::Arc;

use rayon::prelude::*;

use super::analysis::apart;
use super::peak::{Measure, Sum, length};
use super::section::Section;
use super::{LoadCase, Member};
use crate::elasticity::{Resolution, Stress, Tensor};
use crate::error::{Error, Result};
use crate::geometry::{Mesh, Vec3};
use crate::model::presentation::Plane;

/// Vertices that one task sums. Their sums then stay in the processor's cache.
const TASK: usize = 1024;
/// A sketch is wrong this much further from a sharp edge than a fine field is.
const ROOM: [f32; 3] = [2.5, 1.5, 1.0];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Quantity {
    #[default]
    VonMises,
    /// The greatest principal stress: tension, where cracks start
    Principal,
    Deflection,
    /// Von Mises stress over the yield strength
    Utilisation,
}

/// In the part's frame and in SI units.
pub struct Field {
    /// The same `Arc` for as long as the cut stays where it is in the part.
    pub mesh: Arc<Mesh>,
    pub values: Vec<f32>,
    /// Above a half where the value is not counted. It falls evenly there, so that the rim is smooth.
    pub hatch: Vec<f32>,
    /// Empty unless it was asked for.
    pub displacement: Vec<[f32; 3]>,
    /// The highest counted value and its place, which may be in what was cut away.
    pub peak: (f32, Vec3),
}

/// At each vertex.
#[derive(Default)]
pub(super) struct State {
    pub stress: Vec<Stress>,
    pub displacement: Vec<[f32; 3]>,
}

impl Member {
    /// With several cases, each vertex has its worst of them. The displacement is the first one's.
    pub fn field(
        &self,
        cases: &[Arc<LoadCase>],
        (quantity, resolution): (Quantity, Resolution),
        cut: Option<Plane>,
        is_deformed: bool,
    ) -> Result<Field> {
        if quantity == Quantity::Utilisation && self.yield_strength.is_none() {
            return Err(Error::new(format!("`{}` has no yield strength", self.name))
                .with_help("give its `Material` or its `StressField` a `yield_strength`"));
        }
        let (section, blank) = (self.section(cut), [Arc::default()]);
        let cases = if cases.is_empty() { &blank } else { cases };
        let mut worst = self.field_of(&cases[0], (quantity, resolution), &section, is_deformed)?;
        for case in &cases[1..] {
            let next = self.field_of(case, (quantity, resolution), &section, false)?;
            let old = worst.values.iter_mut().zip(&mut worst.hatch);
            for (old, new) in old.zip(next.values.into_iter().zip(next.hatch)) {
                if new.0 > *old.0 {
                    (*old.0, *old.1) = new;
                }
            }
            worst.peak = if next.peak.0 > worst.peak.0 {
                next.peak
            } else {
                worst.peak
            };
        }
        Ok(worst)
    }

    fn field_of(
        &self,
        case: &LoadCase,
        (quantity, resolution): (Quantity, Resolution),
        section: &Section,
        is_deformed: bool,
    ) -> Result<Field> {
        let is_deflection = quantity == Quantity::Deflection;
        let sums = self.sums(
            case,
            resolution,
            [!is_deflection, is_deflection || is_deformed],
        )?;
        let (outside, inside) = (
            self.on_surface(&sums),
            self.on_face(&sums, section, resolution)?,
        );
        let (surface, room) = (&self.analysis.surface, ROOM[resolution as usize]);
        let strength = self.yield_strength.unwrap_or(1.0) as f32;
        let value = |state: &State, vertex: usize| match quantity {
            Quantity::VonMises => state.stress[vertex].von_mises(),
            Quantity::Principal => state.stress[vertex].principal(),
            Quantity::Deflection => length(state.displacement[vertex]),
            Quantity::Utilisation => state.stress[vertex].von_mises() / strength,
        };
        let near_edge = |distance: f32| match is_deflection {
            true => 0.0,
            false => (0.5 + room - distance).clamp(0.0, 1.0),
        };
        let at_vertex = |vertex: usize| {
            let is_hidden =
                !is_deflection && case.hides(surface, vertex, outside.stress[vertex].von_mises());
            let [edge, fillet] = surface.distances[vertex];
            [
                value(&outside, vertex),
                if is_hidden {
                    1.0
                } else {
                    near_edge(edge.min(fillet))
                },
            ]
        };
        let vertices = (0..surface.mesh.positions.len())
            .into_par_iter()
            .with_min_len(TASK);
        let whole: Vec<[f32; 2]> = vertices.map(at_vertex).collect();
        let counted = whole
            .iter()
            .zip(&surface.mesh.positions)
            .filter(|own| own.0[1] <= 0.5);
        let peak = counted.fold((0.0, Vec3::ZERO), |peak, (own, &at)| {
            if own[0] > peak.0 { (own[0], at) } else { peak }
        });

        let on_face = (section.distances.iter().enumerate())
            .map(|(at, &own)| [value(&inside, at), near_edge(own)]);
        let (values, hatch) = kept(section, &whole)
            .chain(on_face)
            .map(<(f32, f32)>::from)
            .unzip();
        let displacement = is_deformed.then(|| {
            kept(section, &outside.displacement)
                .chain(inside.displacement)
                .collect()
        });
        Ok(Field {
            mesh: section.mesh.clone(),
            displacement: displacement.unwrap_or_default(),
            values,
            hatch,
            peak,
        })
    }

    /// Of the stress and of the displacement, where they are wanted.
    pub(super) fn sums(
        &self,
        case: &LoadCase,
        resolution: Resolution,
        wanted: [bool; 2],
    ) -> Result<[Option<Sum>; 2]> {
        let sum = |measure: Measure| {
            wanted[measure as usize]
                .then(|| self.sum(case, resolution, measure))
                .transpose()
        };
        Ok([sum(Measure::Stress)?, sum(Measure::Deflection)?])
    }

    pub(super) fn on_surface(&self, [stress, moved]: &[Option<Sum>; 2]) -> State {
        let (count, mut state) = (self.analysis.surface.mesh.positions.len(), State::default());
        if let Some(sum) = stress {
            state.stress.resize(count, Stress::default());
            (state.stress.par_chunks_mut(TASK).enumerate())
                .for_each(|(task, own)| sum.stress(task * TASK, own));
        }
        if let Some(sum) = moved {
            state.displacement.resize(count, [0.0; 3]);
            let tasks = state.displacement.par_chunks_mut(TASK).enumerate();
            tasks.for_each(|(task, own)| sum.displacement(task * TASK, own));
        }
        state
    }

    fn on_face(
        &self,
        [stress, moved]: &[Option<Sum>; 2],
        section: &Section,
        resolution: Resolution,
    ) -> Result<State> {
        if section.face.positions.is_empty() {
            return Ok(State::default());
        }
        let (cells, _) = self.analysis.cells(resolution)?;
        let probes = section.probes[resolution as usize]
            .get_or_init(|| apart(|| cells.probes(&section.face)));
        let sample = |sum: &Sum| {
            let mut nodes = vec![Vec3::ZERO; cells.nodes()];
            nodes
                .par_chunks_mut(TASK)
                .enumerate()
                .for_each(|(task, nodes)| {
                    for (field, share) in &sum.0 {
                        let own = field.solution.get(task * TASK..).unwrap_or_default();
                        (nodes.iter_mut().zip(own))
                            .for_each(|(sum, own)| *sum += own * f64::from(*share));
                    }
                });
            cells
                .sample(probes, &[&nodes], self.analysis.poisson)
                .remove(0)
        };
        let mut state = State::default();
        if let Some(sum) = stress {
            state.stress = sample(sum).stress;
        }
        if let Some(sum) = moved {
            // The last six terms are the rigid motion that is taken away, which has no nodes.
            let rigid = Vec::from_iter(
                sum.0[sum.0.len() - 6..]
                    .iter()
                    .map(|term| f64::from(term.1)),
            );
            let [shift, turn] = [0, 3].map(|first| Vec3::from_slice(&rigid[first..]));
            let with_rigid = |(own, &at): ([f32; 3], &Vec3)| {
                (Vec3::from_array(own.map(f64::from)) + shift + turn.cross(at))
                    .as_vec3()
                    .to_array()
            };
            state.displacement = sample(sum)
                .displacement
                .into_iter()
                .zip(&section.face.positions)
                .map(with_rigid)
                .collect();
        }
        Ok(state)
    }
}

/// From the whole surface's values, those of what the cut leaves of it.
fn kept<'a, const N: usize>(
    section: &'a Section,
    whole: &'a [[f32; N]],
) -> impl Iterator<Item = [f32; N]> + 'a {
    section.sources.iter().map(|&(a, b, share)| {
        let [a, b] = [a, b].map(|vertex| whole[vertex as usize]);
        std::array::from_fn(|index| a[index] + share * (b[index] - a[index]))
    })
}
