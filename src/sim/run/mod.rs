//! The one way to step a machine and act on it. A run is its plan plus its timed inputs.
//!
//! This file is the crate's side of [`Run`], and `public.rs` is what other programs see.

#[cfg(any(test, feature = "viewer"))]
mod checkpoints;
mod log;
mod public;
#[cfg(test)]
mod tests;

use std::sync::Arc;

#[cfg(any(test, feature = "viewer"))]
pub use checkpoints::Checkpoints;
pub use public::Snapshot;

use super::{Input, Machine, Plan, Simulation, TimedInput};
use crate::checks::Tracker;
use crate::error::{Error, Result};
use crate::model::Slot;
use log::InputLog;

/// A machine in motion, which the caller steps and acts on. [`Twin::start`](crate::Twin::start) and
/// [`Twin::start_manual`](crate::Twin::start_manual) make one.
///
/// All numbers are in SI units. The same calls give the same result, bit for bit, on one build. A
/// call that is refused changes nothing. A run can move to another thread, and a clone goes its own way.
///
/// ```
/// let twin = mechtwin::Twin::load("spindle-clamp", &[])?;
/// let mut run = twin.start_manual(None, &[])?;
/// assert!(run.signal("drawbar.force")? > 15e3);
///
/// run.operate("hold_tool", 1.0)?;
/// run.operate("unclamp", 1.0)?;
/// run.advance(3.0)?;
/// assert_eq!(run.signal("sensor.on")?, 0.0);
/// assert!(run.summary().passed);
/// # Ok::<(), mechtwin::Error>(())
/// ```
#[derive(Clone)]
pub struct Run {
    simulation: Simulation,
    log: InputLog,
    /// Whether new inputs go into the log.
    is_logged: bool,
    /// The part of a step, from −½ to ½, that has been asked for and not made.
    carry: f64,
}

impl Run {
    /// Prepares the machine, lets it settle, and starts the clock.
    pub(crate) fn start(machine: Arc<Machine>, plan: &Plan) -> Result<Self> {
        Self::replay(machine, plan, Vec::new())
    }

    /// A run that takes `inputs`, which are in order of step, as it gets to them.
    pub(crate) fn replay(
        machine: Arc<Machine>,
        plan: &Plan,
        inputs: Vec<TimedInput>,
    ) -> Result<Self> {
        let mut run = Self {
            simulation: Simulation::new(machine, plan)?,
            log: InputLog::to_replay(inputs),
            is_logged: true,
            carry: 0.0,
        };
        run.replay_due();
        Ok(run)
    }

    /// For a run that will not be recorded or rewound: its memory then stays the same for ever.
    pub(crate) fn without_log(mut self) -> Self {
        self.is_logged = false;
        self
    }

    /// For a report, which shows each check's numbers at its worst moment.
    pub(crate) fn keep_worst_moments(&mut self) {
        self.simulation.keep_worst_moments();
    }

    pub(crate) fn survey(&mut self, parts: &[crate::model::PartId]) -> Result<()> {
        self.simulation.survey(parts)
    }

    pub(crate) fn simulation(&self) -> &Simulation {
        &self.simulation
    }

    pub(crate) fn plan(&self) -> &Plan {
        &self.simulation.plan
    }

    /// In order of step. In a replay, some may be still to come.
    pub(crate) fn inputs(&self) -> &Arc<Vec<TimedInput>> {
        self.log.all()
    }

    pub(crate) fn step_count(&self) -> u64 {
        self.simulation.step_count()
    }

    /// Acts on the machine between two steps: the route of every button, variable and fault.
    /// Returns false if an interlock refused, which is an event and no error.
    pub(crate) fn apply(&mut self, input: Input) -> Result<bool> {
        if let Input::Operate {
            control: name,
            value,
        }
        | Input::Set {
            variable: name,
            value,
        } = &input
            && !value.is_finite()
        {
            return Err(Error::new(format!(
                "`{name}` needs a finite number, not {value}"
            )));
        }
        let is_taken = self.simulation.apply(&input)?;
        if self.is_logged {
            let step = self.step_count();
            self.log.push(TimedInput { step, input });
        }
        Ok(is_taken)
    }

    /// Advances by one time step. Once the run is halted it does nothing.
    pub(crate) fn make_step(&mut self) {
        self.simulation.step();
        self.replay_due();
    }

    /// Goes on to the moment after `step` steps, showing `watch` the state after each.
    pub(crate) fn step_to(&mut self, step: u64, mut watch: impl FnMut(&Simulation)) {
        while self.step_count() < step && !self.simulation.is_halted() {
            self.make_step();
            watch(&self.simulation);
        }
    }

    /// Steps until the plan is over, showing `watch` the present and the state after each step.
    pub(crate) fn run_to_end(&mut self, mut watch: impl FnMut(&Simulation)) {
        watch(&self.simulation);
        while !self.simulation.is_over() {
            self.make_step();
            watch(&self.simulation);
            self.give_up_if_endless();
        }
    }

    /// Halts a run that nobody tends, once it is clear that it will not end by itself.
    pub(super) fn give_up_if_endless(&mut self) {
        self.simulation.give_up_if_endless();
    }

    /// The whole steps nearest to `seconds` more. What is left over counts towards the next call.
    pub(crate) fn steps_for(&mut self, seconds: f64) -> u64 {
        let wanted = self.carry + seconds / self.time_step();
        // Half a step waits for the other half, whichever way it was rounded.
        let steps = (wanted - 0.5 - 1e-9).ceil().max(0.0);
        self.carry = wanted - steps;
        steps as u64
    }

    /// Forgets the checks' worst readings, so that each overload is reported anew. This is not logged.
    pub(crate) fn restart_checks(&mut self) {
        self.simulation.checks = Tracker::new(&self.simulation.machine.checks);
    }

    /// Changes the value that a fault gives a variable. This is not logged.
    pub(crate) fn resize_fault(&mut self, fault: usize, variable: Slot, value: f64) {
        (self.simulation.control).resize_fault(fault, variable, value);
    }

    fn replay_due(&mut self) {
        while let Some(input) = self.log.take_due(self.simulation.step_count()) {
            // An input that this machine does not know, as after an edit of its scene, does nothing.
            _ = self.simulation.apply(input);
        }
    }
}
