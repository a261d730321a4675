//! Hands the loader the kinds of the modules that build on `sim`, which cannot name them itself.

use crate::error::{Error, Result};
use crate::scene::{self, Kind, Origin, Scene};
use crate::sim::{self, Extension, Machine, Plan, Recording, Stepping};
use crate::{fieldbus, training};

const EXTENSIONS: &[Extension] = &[
    training::LESSONS,
    training::TRANSLATIONS,
    fieldbus::map::EXTENSION,
];

/// Every built-in kind.
pub fn kinds() -> Vec<&'static Kind> {
    [scene::KINDS, &sim::kinds(EXTENSIONS)].concat()
}

/// A scene's parameters and items, with no machine built from them.
pub fn expand(origin: &Origin, overrides: &[(String, String)]) -> Result<Scene> {
    Scene::load(origin, overrides, &sim::kinds(EXTENSIONS))
}

impl Machine {
    pub fn load(origin: &Origin, overrides: &[(String, String)]) -> Result<Self> {
        Self::load_for(origin, overrides, &Plan::default(), Stepping::AsInScene)
    }

    /// Also builds in the plan's faults that change parameters; `overrides` win over those.
    pub fn load_for(
        origin: &Origin,
        overrides: &[(String, String)],
        plan: &Plan,
        stepping: Stepping,
    ) -> Result<Self> {
        Self::load_with(origin, overrides, plan, stepping, EXTENSIONS)
            .map_err(|error| match origin {
                Origin::Path(path) => Recording::mistaken_for_scene(path).unwrap_or(error),
                _ => error,
            })
            .map_err(with_advice_on_fields)
    }
}

fn with_advice_on_fields(error: Error) -> Error {
    let message = error.message();
    match message.starts_with("unknown")
        && [".stress`", ".deflection`"]
            .iter()
            .any(|end| message.contains(end))
    {
        true => error
            .with_note("a part has that signal once the scene has `StressField(part: \"NAME\")`"),
        false => error,
    }
}
