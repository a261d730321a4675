//! One run of a machine: ties physics, control and checks together, and sums the run up.

mod accuracy;
mod conditions;
mod crashes;
mod gates;
mod machine;
mod observe;
mod pacer;
mod plan;
mod recording;
mod run;
#[cfg(any(test, feature = "viewer"))]
pub mod session;
mod simulation;
mod stepping;
mod stress;
mod substeps;
mod summary;
mod timing;
mod trace;
mod verdict;
mod verification;
mod warning;
mod worst_moments;

pub use accuracy::{Accuracy, Doubt, Energy};
pub use conditions::Conditions;
pub use machine::{Extension, Machine, kinds};
pub use pacer::Pacer;
pub use plan::{FaultRequest, Input, Plan, TimedInput, parse_time};
pub use recording::Recording;
#[cfg(any(test, feature = "viewer"))]
pub use run::Checkpoints;
pub use run::{Run, Snapshot};
pub use simulation::Simulation;
pub use stepping::Stepping;
pub use summary::{
    CheckResult, ClearanceSummary, EventSummary, SignalSummary, StepSummary, Summary,
};
pub use timing::{TimeRequirement, Timing, TimingBar, TimingLane, seconds};
pub use trace::Trace;
#[cfg(feature = "viewer")]
pub use verdict::Cause;
pub use verdict::{Headline, Verdict, named, quantity};
pub use verification::Verification;
pub use warning::Warning;
