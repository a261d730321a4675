//! Physics simulator and digital twin for machine mechanisms.
//!
//! Machines are data, written in RON scene files. Most people use the `mechtwin` command; a
//! program can load a scene as a [`Twin`], check it and run it, or start a [`Run`] and step that
//! under a controller of its own.

mod calibrate;
mod checks;
mod cli;
mod control;
mod elasticity;
mod error;
mod expr;
mod fieldbus;
mod files;
mod geometry;
mod import;
mod loader;
mod model;
mod physics;
mod picture;
mod reference;
mod report;
mod review;
mod scene;
mod sim;
mod stress;
mod study;
#[cfg(test)]
mod tests;
mod training;
mod twin;
mod units;
#[cfg(feature = "viewer")]
mod viewer;

pub use checks::{Bound, Status};
pub use cli::command_line;
pub use error::Error;
pub use sim::{Accuracy, Doubt, Energy};
pub use sim::{CheckResult, ClearanceSummary, EventSummary, SignalSummary, StepSummary, Summary};
pub use sim::{Run, Snapshot, TimeRequirement, Timing, TimingBar, TimingLane, Warning};
pub use stress::{StressLoad, StressResult};
pub use twin::Twin;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct ExamplesOfTheManual;
