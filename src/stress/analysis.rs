//! The elastic model of one shape, and its answers to unit loads. Equal shapes share one, among
//! the parts of a pattern and the cases of a study.

use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, OnceLock};

use indexmap::IndexMap;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::cache;
use super::load_case::{SPINS, UnitKey, UnitLoad};
use super::member::locked;
use super::patch::Patch;
use super::peak::Highs;
use super::surface::Surface;
use crate::elasticity::{
    Cells, Grid, Load, Probes, Resolution, Samples, Stiffness, Tensor, cross_matrix,
};
use crate::error::Result;
use crate::files::fingerprint;
use crate::geometry::{Mat3, Mesh, Solid, Vec3};

/// Shapes that are kept for reuse, and the bytes that the factors of all but the newest may take.
const MOST_KEPT: usize = 6;
const MOST_FACTOR_BYTES: usize = 700 << 20;
/// Of the unit fields of one shape, by resolution. Past it, those go that are not in use, the oldest first.
const MOST_FIELD_BYTES: [usize; 3] = [10 << 20, 10 << 20, 200 << 20];

pub struct Analysis {
    pub grid: Grid,
    pub surface: Surface,
    /// The closed surface from which it was made.
    pub solid: Mesh,
    pub poisson: f64,
    pub volume: f64,
    pub length: f64,
    /// Twice the volume over the area.
    pub wall: f64,
    most_cells: usize,
    levels: [Level; 3],
    rigid: OnceLock<Rigid>,
    /// In thousandths; zero while nothing is being factorised.
    progress: AtomicU32,
    factor_bytes: AtomicUsize,
}

/// Three slides and three turns about the origin, which have no stress; and the whole surface.
type Rigid = ([Arc<UnitField>; 6], Option<Arc<Patch>>);

#[derive(Default)]
struct Level {
    cells: OnceLock<Result<(Cells, Probes)>>,
    stiffness: Mutex<Option<Stiffness>>,
    /// The latest used comes last.
    fields: Mutex<IndexMap<UnitKey, Arc<UnitField>>>,
}

/// What one unit load does to a part of unit modulus.
pub struct UnitField {
    /// At the vertices of the surface.
    pub samples: Samples,
    pub highs: Highs,
    /// The nodes' displacements, for points within.
    pub solution: Vec<Vec3>,
    mean_motions: Mutex<FxHashMap<u64, [Vec3; 2]>>,
}

static KEPT: LazyLock<Mutex<IndexMap<String, Arc<Analysis>>>> = LazyLock::new(Mutex::default);

/// Runs parallel work while a lock is held. A thread of a study would else take up another case
/// while it waits, and that case could want the same lock.
pub fn apart<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    static POOL: LazyLock<Option<rayon::ThreadPool>> =
        LazyLock::new(|| rayon::ThreadPoolBuilder::new().build().ok());
    let in_pool = || match &*POOL {
        Some(pool) => pool.install(work),
        None => work(),
    };
    std::thread::scope(|scope| scope.spawn(in_pool).join())
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

impl UnitField {
    fn new(surface: &Surface, samples: Samples, solution: Vec<Vec3>) -> Arc<Self> {
        Arc::new(Self {
            highs: Highs::new(surface, &samples),
            mean_motions: Mutex::default(),
            samples,
            solution,
        })
    }

    pub fn mean_motion(&self, surface: &Surface, patch: &Patch) -> [Vec3; 2] {
        let mut known = locked(&self.mean_motions);
        *known
            .entry(patch.id)
            .or_insert_with(|| patch.mean_motion(surface, &self.samples.displacement))
    }
}

impl Analysis {
    pub fn shared(
        solid: &Mesh,
        poisson: f64,
        most_cells: usize,
        focus: Option<&Solid>,
    ) -> Result<Arc<Self>> {
        let corners = solid
            .facets()
            .flatten()
            .chain(solid.normals.iter().copied());
        let numbers = corners
            .flat_map(|at| at.to_array())
            .flat_map(f64::to_le_bytes);
        let key =
            fingerprint(numbers.chain(format!("{poisson} {most_cells} {focus:?}").into_bytes()));
        let known = locked(&KEPT).shift_remove(&key);
        let analysis = match known {
            Some(known) => known,
            None => Arc::new(Self::new(solid, poisson, most_cells, focus)?),
        };
        let mut kept = locked(&KEPT);
        let analysis = kept.entry(key).or_insert(analysis).clone();
        if kept.len() > MOST_KEPT {
            kept.shift_remove_index(0);
        }
        Ok(analysis)
    }

    fn new(solid: &Mesh, poisson: f64, most_cells: usize, focus: Option<&Solid>) -> Result<Self> {
        let grid = Grid::new(solid, most_cells, focus)?;
        let analysis = Self {
            surface: Surface::new(&grid, solid),
            solid: solid.clone(),
            volume: solid.volume(),
            length: solid.bounds().size().max_element(),
            wall: 2.0 * solid.volume() / solid.area(),
            levels: Default::default(),
            rigid: OnceLock::new(),
            progress: AtomicU32::new(0),
            factor_bytes: AtomicUsize::new(0),
            grid,
            poisson,
            most_cells,
        };
        // Even the sketch finds a part that is not one sound solid.
        analysis.cells(Resolution::Sketch)?;
        Ok(analysis)
    }

    pub fn cells(&self, resolution: Resolution) -> Result<&(Cells, Probes)> {
        let build = || {
            let cells = Cells::new(&self.grid, resolution, self.most_cells)?;
            let probes = cells.probes(&self.surface.mesh);
            Ok((cells, probes))
        };
        self.levels[resolution as usize]
            .cells
            .get_or_init(|| apart(build))
            .as_ref()
            .map_err(Clone::clone)
    }

    #[cfg(feature = "viewer")]
    pub fn progress(&self) -> Option<f64> {
        Some(self.progress.load(Ordering::Relaxed))
            .filter(|&done| done > 0)
            .map(|done| f64::from(done) / 1e3)
    }

    fn drop_factors(&self) {
        // One that is in use is left alone.
        for mut stiffness in self
            .levels
            .iter()
            .flat_map(|level| level.stiffness.try_lock())
        {
            let freed = stiffness.take().map_or(0, |own| own.bytes);
            self.factor_bytes.fetch_sub(freed, Ordering::Relaxed);
        }
    }

    pub fn rigid(&self) -> &Rigid {
        self.rigid.get_or_init(|| {
            let motion = |index: usize| {
                let axis = Vec3::AXES[index % 3];
                let moved = |&at: &Vec3| {
                    if index < 3 { axis } else { axis.cross(at) }
                        .as_vec3()
                        .to_array()
                };
                let displacement = self.surface.mesh.positions.iter().map(moved).collect();
                UnitField::new(
                    &self.surface,
                    Samples {
                        stress: Vec::new(),
                        displacement,
                    },
                    Vec::new(),
                )
            };
            let all = (0..self.surface.mesh.triangles.len() as u32).map(|triangle| (triangle, 1.0));
            (
                std::array::from_fn(motion),
                Patch::new(&self.surface, all.collect()).map(Arc::new),
            )
        })
    }

    /// Solves those that are not known yet.
    pub fn fields(
        &self,
        units: &[&UnitLoad],
        resolution: Resolution,
    ) -> Result<Vec<Arc<UnitField>>> {
        let level = &self.levels[resolution as usize];
        let known = || {
            let fields = locked(&level.fields);
            Vec::from_iter(units.iter().map(|unit| fields.get(&unit.key()).cloned()))
        };
        if let Some(all) = known().into_iter().collect() {
            return Ok(all);
        }
        let (cells, probes) = self.cells(resolution)?;
        let mut stiffness = locked(&level.stiffness);
        let mut found = known();
        let missing = Vec::from_iter((0..units.len()).filter(|&index| found[index].is_none()));
        for some in missing.chunks(16) {
            let (wanted, stiffness) = (
                Vec::from_iter(some.iter().map(|&index| units[index])),
                &mut *stiffness,
            );
            let solved = apart(|| self.solve(&wanted, (cells, probes), stiffness))?;
            (some.iter().zip(solved)).for_each(|(&index, field)| found[index] = Some(field));
        }
        let (found, mut fields) = (
            Vec::from_iter(found.into_iter().flatten()),
            locked(&level.fields),
        );
        for (unit, field) in units.iter().zip(&found) {
            fields.shift_remove(&unit.key());
            fields.insert(unit.key(), field.clone());
        }
        let each = 36 * self.surface.mesh.positions.len() + size_of::<Vec3>() * cells.nodes();
        let too_many = fields
            .len()
            .saturating_sub((MOST_FIELD_BYTES[resolution as usize] / each).max(units.len()));
        fields.drain(..too_many);
        Ok(found)
    }

    fn solve(
        &self,
        units: &[&UnitLoad],
        (cells, probes): (&Cells, &Probes),
        stiffness: &mut Option<Stiffness>,
    ) -> Result<Vec<Arc<UnitField>>> {
        let of_unit = |unit: &&UnitLoad| {
            let forces = self.forces(cells, unit);
            let entry = match unit {
                UnitLoad::Whole(_) => cache::Entry::default(),
                _ => cache::Entry::new(cells, self.poisson, &forces),
            };
            (entry.read(), entry, forces)
        };
        let mut cases: Vec<_> = units.par_iter().map(of_unit).collect();
        let mut unknown = Vec::from_iter(cases.iter_mut().filter(|case| case.0.is_none()));
        if !unknown.is_empty() {
            let stiffness = match stiffness {
                Some(known) => known,
                None => stiffness.insert(self.factorise(cells)?),
            };
            let solved = stiffness.solve(
                cells,
                &Vec::from_iter(unknown.iter().map(|case| &case.2[..])),
            );
            unknown
                .par_iter_mut()
                .zip(solved)
                .for_each(|((known, entry, _), solution)| {
                    entry.write(known.insert(solution));
                });
        }
        let solutions = Vec::from_iter(cases.into_iter().filter_map(|case| case.0));
        let samples = cells.sample(
            probes,
            &Vec::from_iter(solutions.iter().map(Vec::as_slice)),
            self.poisson,
        );
        let field = |((unit, mut samples), solution): ((&&UnitLoad, Samples), _)| {
            self.free_the_surface(unit, &mut samples);
            UnitField::new(&self.surface, samples, solution)
        };
        Ok(units
            .par_iter()
            .zip(samples)
            .zip(solutions)
            .map(field)
            .collect())
    }

    fn factorise(&self, cells: &Cells) -> Result<Stiffness> {
        let mut bytes = cells.factor_bytes();
        for other in locked(&KEPT)
            .values()
            .rev()
            .filter(|other| !std::ptr::eq(&***other, self))
        {
            bytes += other.factor_bytes.load(Ordering::Relaxed);
            // One that a machine still holds would only be factorised again.
            if bytes > MOST_FACTOR_BYTES && Arc::strong_count(other) == 1 {
                other.drop_factors();
            }
        }
        let tell = |done: f64| {
            self.progress
                .store(1 + (999.0 * done) as u32, Ordering::Relaxed)
        };
        let stiffness = Stiffness::new(cells, self.poisson, &tell);
        self.progress.store(0, Ordering::Relaxed);
        stiffness.inspect(|own| _ = self.factor_bytes.fetch_add(own.bytes, Ordering::Relaxed))
    }

    fn forces(&self, cells: &Cells, unit: &UnitLoad) -> Vec<Vec3> {
        match *unit {
            UnitLoad::On(ref patch, traction) => {
                let tractions = patch.tractions(&self.surface, traction);
                let facets =
                    tractions.map(|(triangle, own)| (self.surface.facet(triangle).corners, own));
                cells.forces(&Load::Surface(facets.collect()))
            }
            UnitLoad::Spin(index) => {
                let [a, b] = SPINS[index].map(|axis| cross_matrix(Vec3::AXES[axis]));
                let gradient: Mat3 = if a == b { -a * a } else { -a * b - b * a };
                cells.forces(&Load::Body {
                    constant: Vec3::ZERO,
                    gradient,
                })
            }
            UnitLoad::Whole(ref terms) => {
                let each: Vec<_> = terms
                    .par_iter()
                    .map(|term| self.forces(cells, &term.0))
                    .collect();
                let at = |node: usize| {
                    each.iter()
                        .zip(terms)
                        .map(|(own, term)| own[node] * term.1)
                        .sum()
                };
                (0..cells.nodes()).map(at).collect()
            }
        }
    }

    /// Under its own load, the stress is left as the elements give it.
    fn free_the_surface(&self, unit: &UnitLoad, samples: &mut Samples) {
        for (vertex, (stress, &normal)) in samples
            .stress
            .iter_mut()
            .zip(&self.surface.mesh.normals)
            .enumerate()
        {
            if !unit.bears_on(vertex) {
                *stress = stress.on_free_surface(normal, self.poisson);
            }
        }
    }
}
