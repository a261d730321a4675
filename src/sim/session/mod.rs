//! A run on its own thread: commands go in, snapshots come out.
//!
//! The tick is fixed and inputs are logged by step number, so the pace of whoever watches never
//! changes a result.

mod history;
#[cfg(test)]
mod tests;
mod worker;

use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender};

pub use history::SharedTrace;

use super::{Input, Run, Simulation, TimedInput};
use crate::error::{Error, Result};
use history::History;
use worker::Worker;

/// Sees the machine before each step that is new, not replayed, and may act on it.
/// It runs on the session's thread, and its inputs are logged like any others.
pub type Hook = Box<dyn FnMut(&Simulation) -> Vec<Input> + Send>;

/// A moment at which playing pauses by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// Where `mechtwin run` would stop.
    OfPlan,
    AtStep(u64),
}

pub enum Command {
    Play,
    Pause,
    /// Simulated seconds for each real one.
    Speed(f64),
    /// Goes to the moment after this many steps, working it out first if it is new.
    Seek(u64),
    /// Works the run out as far as this at full speed, without moving the present, and pauses
    /// when playing gets there. An input cancels the working out.
    Foresee(End),
    /// Acts on the present moment, and drops what came after it.
    Input(Input),
    Hook(Hook),
}

/// The run as it stood a moment ago.
pub struct Playback {
    pub now: Arc<Simulation>,
    /// The latest moment worked out; its steps, events and worst readings cover the whole run.
    pub head: Arc<Simulation>,
    pub inputs: Arc<Vec<TimedInput>>,
    pub is_playing: bool,
    pub speed: f64,
    /// Whether the computer is too slow for that speed.
    pub is_lagging: bool,
    /// Whether `head` is still being worked out ahead of the present.
    pub is_foreseeing: bool,
    /// Why the latest input was not understood.
    pub error: Option<Error>,
    is_seeking: bool,
    commands_taken: u64,
}

/// The watcher's end of a run. Dropping it ends the thread.
pub struct Session {
    commands: Sender<Command>,
    snapshots: Receiver<Playback>,
    latest: Playback,
    commands_sent: u64,
    /// How many had been sent with the latest input.
    last_input: u64,
    trace: SharedTrace,
}

impl Session {
    /// Takes over a run that has made no step yet, and leaves it paused.
    pub fn start(run: Run) -> Result<Self> {
        let history = History::new(run);
        let trace = history.trace().clone();
        let mut worker = Worker::new(history);
        let latest = worker.snapshot();
        let (commands, orders) = crossbeam_channel::unbounded();
        let (reports, snapshots) = crossbeam_channel::bounded(1);
        let unread = snapshots.clone();
        let publish = move |snapshot| {
            // Only the newest is of use, so one that nobody has taken makes way.
            _ = unread.try_recv();
            _ = reports.try_send(snapshot);
        };
        (std::thread::Builder::new().name("simulation".into()))
            .spawn(move || worker.serve(&orders, publish))
            .map_err(|cause| Error::new(format!("cannot start the simulation: {cause}")))?;
        Ok(Self {
            commands,
            snapshots,
            latest,
            commands_sent: 0,
            last_input: 0,
            trace,
        })
    }

    pub fn send(&mut self, command: Command) {
        let is_input = matches!(command, Command::Input(_));
        self.commands_sent += u64::from(self.commands.send(command).is_ok());
        if is_input {
            self.last_input = self.commands_sent;
        }
    }

    /// Takes the newest snapshot, and returns whether there was one.
    pub fn poll(&mut self) -> bool {
        let fresh = self.snapshots.try_recv();
        fresh.map(|snapshot| self.latest = snapshot).is_ok()
    }

    /// Blocks until the commands sent have had their whole effect, or `goes_on` refuses a snapshot.
    pub fn wait(&mut self, mut goes_on: impl FnMut(&Playback) -> bool) {
        while self.is_working()
            && goes_on(&self.latest)
            && let Ok(snapshot) = self.snapshots.recv()
        {
            self.latest = snapshot;
        }
    }

    pub fn latest(&self) -> &Playback {
        &self.latest
    }

    /// Whether [`Self::latest`] does not yet show the whole effect of the commands sent.
    pub fn is_working(&self) -> bool {
        self.latest.is_foreseeing || self.is_seeking()
    }

    /// Whether the present is still on its way to the moment that was asked for.
    pub fn is_seeking(&self) -> bool {
        self.latest.is_seeking || self.latest.commands_taken < self.commands_sent
    }

    /// Whether [`Self::latest`] shows a future that an input is about to drop.
    #[cfg(feature = "viewer")]
    pub fn is_overtaken(&self) -> bool {
        let latest = &self.latest;
        latest.commands_taken < self.last_input
            && latest.now.step_count() < latest.head.step_count()
    }

    /// Every signal from the start to [`Playback::head`].
    pub fn trace(&self) -> &SharedTrace {
        &self.trace
    }
}
