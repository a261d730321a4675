//! What other programs can do with a [`Run`].

use std::sync::Arc;

use super::Run;
use crate::control::{Control, ControlKind};
use crate::error::{Error, Result};
use crate::model::{EventKind, LONGEST_RUN, index_of};
use crate::sim::{Input, Summary};

/// A moment of a [`Run`], to go back to any number of times.
#[derive(Clone)]
pub struct Snapshot(Run);

impl Run {
    /// Seconds since the clock started.
    pub fn time(&self) -> f64 {
        self.simulation.time()
    }

    /// The seconds that one [`step`](Self::step) takes.
    pub fn time_step(&self) -> f64 {
        self.simulation.machine.model.settings.time_step
    }

    /// Advances by one time step.
    ///
    /// It is an error if the run has diverged, in this step or before. A crash or an overload is
    /// none: the machine goes on, and the [`summary`](Self::summary) tells of it.
    ///
    /// ```
    /// let mut run = mechtwin::Twin::load("spindle-clamp", &[])?.start(Some("unclamp"), &[])?;
    /// let mut peak: f64 = 0.0;
    /// while !run.is_over() {
    ///     run.step()?;
    ///     peak = peak.max(run.signal("drawbar.force")?);
    /// }
    /// assert!(peak > 15e3);
    /// # Ok::<(), mechtwin::Error>(())
    /// ```
    pub fn step(&mut self) -> Result<()> {
        self.make_step();
        self.require_going()
    }

    /// Advances by the whole steps nearest to `seconds`, which is from 0 to 24 h. What is left over
    /// counts towards the next call, so short times add up. It fails as [`step`](Self::step) does.
    ///
    /// ```
    /// let mut run = mechtwin::Twin::load("spindle-clamp", &[])?.start(None, &[])?;
    /// for _ in 0..100 {
    ///     run.advance(0.3 * run.time_step())?;
    /// }
    /// assert!((run.time() / run.time_step() - 30.0).abs() < 1e-9);
    /// assert!(run.advance(f64::NAN).is_err() && run.advance(-1.0).is_err());
    /// # Ok::<(), mechtwin::Error>(())
    /// ```
    pub fn advance(&mut self, seconds: f64) -> Result<()> {
        if !(0.0..=LONGEST_RUN).contains(&seconds) {
            let message =
                format!("cannot advance by {seconds:?} s: the time must be from 0 to 24 h");
            return Err(Error::new(message));
        }
        let steps = self.steps_for(seconds);
        self.step_to(self.step_count() + steps, |_| {});
        self.require_going()
    }

    /// Whether `mechtwin run` would stop here. Stepping on is allowed. A manual run has no end of
    /// its own, and is over only if it diverges.
    pub fn is_over(&self) -> bool {
        self.simulation.is_halted() || !self.plan().manual && self.simulation.is_over()
    }

    /// Steps until the run [is over](Self::is_over), and sums it up. One that diverges or never
    /// ends has not passed. For a manual run this is an error.
    pub fn finish(&mut self) -> Result<Summary> {
        if self.plan().manual {
            return Err(Error::new("a manual run has no end of its own")
                .with_help("advance it as far as you want, and take its summary"));
        }
        self.run_to_end(|_| {});
        Ok(self.summary())
    }

    /// The present value of a signal. `mechtwin list SCENE` names them.
    pub fn signal(&self, name: &str) -> Result<f64> {
        if let Some(worked_out) = self.simulation.unread_signal(name) {
            return worked_out;
        }
        let signal = self.simulation.machine.model.signals.get(name)?;
        Ok(self.simulation.values[signal.slot])
    }

    /// The name and present value of every signal, in the order of [`Summary::signals`], which has
    /// their units. The first is `time`.
    pub fn signals(&self) -> impl ExactSizeIterator<Item = (&str, f64)> {
        let signals = self.simulation.machine.model.signals.named().iter();
        signals.map(|signal| (signal.name.as_str(), self.simulation.values[signal.slot]))
    }

    /// Works a control: 1 presses it or switches it on, and 0 lets go. A selector takes the number
    /// of an option, from 0. A button lets go by itself after one step.
    ///
    /// Returns false if an interlock refused; the summary's events say which.
    pub fn operate(&mut self, control: &str, position: f64) -> Result<bool> {
        let known = self.control(control)?;
        let last = match known.kind {
            ControlKind::Selector => known.options.len() - 1,
            _ => 1,
        };
        if !(0..=last).any(|allowed| allowed as f64 == position) {
            return Err(Error::new(format!(
                "`{control}` takes a whole number from 0 to {last}, not {position:?}"
            )));
        }
        self.apply(Input::Operate {
            control: control.to_owned(),
            value: position,
        })
    }

    /// Puts a selector to an option, by name. It returns what [`operate`](Self::operate) does.
    pub fn select(&mut self, control: &str, option: &str) -> Result<bool> {
        let known = self.control(control)?;
        if known.kind != ControlKind::Selector {
            return Err(Error::new(format!("`{control}` has no options to select")));
        }
        let position = index_of("option", option, known.options.iter())?;
        self.operate(control, position as f64)
    }

    /// Writes one of the scene's `Variable`s. The value must be finite.
    pub fn set(&mut self, variable: &str, value: f64) -> Result<()> {
        let variable = variable.to_owned();
        self.apply(Input::Set { variable, value }).map(drop)
    }

    /// Brings a fault in. One that changes a part can only be given when the run is started.
    pub fn inject_fault(&mut self, fault: &str) -> Result<()> {
        self.apply(Input::InjectFault(fault.to_owned())).map(drop)
    }

    /// Takes a fault's cause away. What it has done stays done.
    pub fn clear_fault(&mut self, fault: &str) -> Result<()> {
        self.apply(Input::ClearFault(fault.to_owned())).map(drop)
    }

    /// Keeps this moment, with the events and worst readings so far.
    ///
    /// ```
    /// let mut run = mechtwin::Twin::load("spindle-clamp", &[])?.start(None, &[])?;
    /// run.advance(0.1)?;
    /// let before = run.snapshot();
    ///
    /// run.inject_fault("stone-jam")?;
    /// assert!(!run.finish()?.passed);
    ///
    /// run.restore(&before)?;
    /// assert!(run.finish()?.passed);
    /// # Ok::<(), mechtwin::Error>(())
    /// ```
    pub fn snapshot(&self) -> Snapshot {
        Snapshot(self.clone())
    }

    /// Goes back, or forward, to a snapshot. It may come from another run of the same
    /// [`Twin`](crate::Twin), unless one of the two was started with a fault that changes a part.
    pub fn restore(&mut self, snapshot: &Snapshot) -> Result<()> {
        if !Arc::ptr_eq(&self.simulation.machine, &snapshot.0.simulation.machine) {
            return Err(Error::new(
                "this snapshot is of another machine, or another load of it",
            ));
        }
        self.clone_from(&snapshot.0);
        Ok(())
    }

    /// The run so far, as `mechtwin run --json` prints it. Its verdict covers only that much.
    pub fn summary(&self) -> Summary {
        self.simulation.summary()
    }

    fn control(&self, name: &str) -> Result<&Control> {
        let controls = &self.simulation.machine.controller.controls;
        let names = controls.iter().map(|control| &control.name);
        Ok(&controls[index_of("control", name, names)?])
    }

    fn require_going(&self) -> Result<()> {
        if !self.simulation.is_halted() {
            return Ok(());
        }
        let mut events = self.simulation.events.iter();
        let cause =
            events.rfind(|event| matches!(event.kind, EventKind::Diverged | EventKind::Timeout));
        let cause = cause.map_or("the run is halted", |event| &event.message);
        Err(Error::new(format!("at {} s {cause}", self.time())))
    }
}
