//! How a scene is stepped.

use super::Read;
use crate::error::{Error, Result};
use crate::geometry::Vec3;
use crate::scene::{Kind, Node};
use crate::units::Dim;

pub const SETTINGS: Kind = Kind {
    name: "Settings",
    fields: &["time_step", "integrator", "gravity", "settle", "duration"],
};

const SHORTEST_STEP: f64 = 1e-6;
const LONGEST_STEP: f64 = 0.1;
/// Seconds.
pub const LONGEST_RUN: f64 = 86_400.0;
const MOST_SETTLING_STEPS: f64 = 1e6;

/// The error for a time beyond [`LONGEST_RUN`].
pub fn outlasts_run(time: &Node) -> Error {
    time.error("this is too long: a run lasts 24 h at most")
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Integrator {
    /// Implicit Euler: impacts never bounce, but oscillations die too soon.
    Euler,
    /// Two-step backward differences: keeps the oscillations that the step resolves.
    SecondOrder,
}

pub struct Settings {
    pub time_step: f64,
    pub integrator: Integrator,
    pub gravity: Vec3,
    /// Time given to the machine to come to rest before the clock starts.
    pub settle: f64,
    /// Length of a run of a scene that has no sequence.
    pub duration: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            time_step: 1e-3,
            integrator: Integrator::Euler,
            gravity: Vec3::new(0.0, 0.0, -9.81),
            settle: 0.0,
            duration: 1.0,
        }
    }
}

impl Settings {
    /// A later `Settings` item overrides the fields it gives, so a variant can change the step.
    pub(super) fn read(source: &impl Read) -> Result<Self> {
        let mut settings = Self::default();
        let mut settle = None;
        for item in source.items(&SETTINGS)? {
            settings.time_step =
                source.number_or(item, "time_step", Dim::TIME, settings.time_step)?;
            if !(SHORTEST_STEP..=LONGEST_STEP).contains(&settings.time_step) {
                let step = item.need("time_step")?;
                return Err(step.error("the time step must be between 1 µs and 100 ms"));
            }
            settings.settle = source.at_least_zero(item, "settle", Dim::TIME, settings.settle)?;
            settings.duration =
                source.positive_or(item, "duration", Dim::TIME, settings.duration)?;
            if settings.duration > LONGEST_RUN {
                return Err(outlasts_run(item.need("duration")?));
            }
            settle = item.get("settle").or(settle);
            if let Some(node) = item.get("integrator") {
                settings.integrator = node.choice(&[
                    ("Euler", Integrator::Euler),
                    ("SecondOrder", Integrator::SecondOrder),
                ])?;
            }
            if let Some(node) = item.get("gravity") {
                settings.gravity = Vec3::from_array(source.numbers(node, Dim::ACCELERATION)?);
            }
        }
        match settle {
            Some(node) if settings.settle > MOST_SETTLING_STEPS * settings.time_step => Err(node
                .error(format!(
                    "a machine may settle for {MOST_SETTLING_STEPS} time steps at most"
                ))),
            _ => Ok(settings),
        }
    }
}
