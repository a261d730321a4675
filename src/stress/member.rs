//! A part of one machine under analysis: its cells, its material, and the patches found on it so far.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::analysis::Analysis;
use super::patch::{Patch, Traction};
use super::read::{Declared, USUAL_CELLS};
use super::section::Section;
use super::sites::{Finder, Found, Site};
use crate::error::{Error, Result};
use crate::geometry::Vec3;
use crate::model::{Model, PartId, STEEL_MODULUS};

/// Past this many, what is remembered is found anew.
const MOST_SITES: usize = 20_000;
const MOST_PATCHES: usize = 500;

pub struct Member {
    pub part: PartId,
    pub name: String,
    pub yield_strength: Option<f64>,
    pub(super) modulus: f64,
    /// The material, if it states no modulus.
    pub(super) without_modulus: Option<String>,
    pub(super) analysis: Arc<Analysis>,
    pub(super) section: Mutex<Option<Arc<Section>>>,
    known: Mutex<Known>,
}

#[derive(Default)]
struct Known {
    sites: FxHashMap<Vec<i64>, Found>,
    patches: FxHashMap<u64, Arc<Patch>>,
    resultants: FxHashMap<(u64, Traction), [Vec3; 2]>,
}

/// What is remembered stays sound whatever panics.
pub(super) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Member {
    pub(super) fn new(model: &Model, id: PartId, declared: Option<&Declared>) -> Result<Self> {
        let part = &model.parts[id];
        let (cells, focus) =
            declared.map_or((USUAL_CELLS, None), |own| (own.cells, own.focus.as_ref()));
        let analysis = (part
            .shape
            .as_ref()
            .ok_or_else(|| Error::new("it has no shape")))
        .and_then(|shape| {
            Analysis::shared(shape.fine_mesh(), part.elasticity.poisson, cells, focus)
        });
        let written = declared.map_or(&part.written, |own| &own.written);
        Ok(Self {
            analysis: analysis
                .map_err(|error| refusal(&part.name, &error).or_at(written.span()))?,
            yield_strength: (declared.and_then(|own| own.yield_strength))
                .or(part.elasticity.yield_strength),
            modulus: part.elasticity.modulus.unwrap_or(STEEL_MODULUS),
            without_modulus: part
                .elasticity
                .modulus
                .is_none()
                .then(|| part.material.clone()),
            name: part.name.clone(),
            section: Mutex::default(),
            known: Mutex::default(),
            part: id,
        })
    }

    pub(super) fn find(&self, model: &Model, mut site: Site) -> Found {
        let (part, surface) = (self.part, &self.analysis.surface);
        let finder = Finder {
            model,
            part,
            surface,
        };
        let (key, mut known) = (finder.round(&mut site), locked(&self.known));
        if known.sites.len() > MOST_SITES || known.patches.len() > MOST_PATCHES {
            *known = Known::default();
        }
        let Known { sites, patches, .. } = &mut *known;
        let shared = |(patch, basis): (Arc<Patch>, _)| {
            (patches.entry(patch.id).or_insert(patch).clone(), basis)
        };
        sites
            .entry(key)
            .or_insert_with(|| finder.find(&site).map(shared))
            .clone()
    }

    pub(super) fn resultant(&self, patch: &Patch, traction: Traction) -> [Vec3; 2] {
        let mut known = locked(&self.known);
        let entry = known.resultants.entry((patch.id, traction));
        *entry.or_insert_with(|| patch.resultant(&self.analysis.surface, traction))
    }

    /// The share that is done of the factorisation under way, if one is.
    #[cfg(feature = "viewer")]
    pub fn progress(&self) -> Option<f64> {
        self.analysis.progress()
    }
}

pub(super) fn refusal(name: &str, cause: &Error) -> Error {
    let error = Error::new(format!(
        "`{name}` can have no stress field: {}",
        cause.message()
    ));
    cause.help().into_iter().fold(error, Error::with_help)
}
