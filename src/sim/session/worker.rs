//! The session's thread: takes commands, and steps the run in time with the clock.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError};

use super::history::History;
use super::{Command, End, Hook, Playback};
use crate::error::Error;
use crate::sim::{Input, Pacer, Simulation};

/// The longest stretch of work between two looks at the commands, and the pause between snapshots.
const SLICE: Duration = Duration::from_millis(8);
/// Simulated seconds after which a plan that has not ended is no longer worked out ahead.
const LONGEST_FORESIGHT: f64 = 600.0;

impl End {
    fn is_reached(self, simulation: &Simulation) -> bool {
        match self {
            Self::OfPlan => simulation.is_over(),
            Self::AtStep(step) => simulation.step_count() >= step,
        }
    }
}

pub(super) struct Worker {
    history: History,
    hook: Option<Hook>,
    is_playing: bool,
    speed: f64,
    pacer: Pacer,
    seeking: Option<u64>,
    end: Option<End>,
    is_foreseeing: bool,
    error: Option<Error>,
    commands_taken: u64,
}

fn pacer_for(history: &History, speed: f64) -> Pacer {
    Pacer::new(history.now().machine.model.settings.time_step, speed)
}

impl Worker {
    pub fn new(history: History) -> Self {
        Self {
            pacer: pacer_for(&history, 1.0),
            history,
            hook: None,
            is_playing: false,
            speed: 1.0,
            seeking: None,
            end: None,
            is_foreseeing: false,
            error: None,
            commands_taken: 0,
        }
    }

    /// Returns when the sender of `commands` is gone.
    pub fn serve(mut self, commands: &Receiver<Command>, publish: impl Fn(Playback)) {
        loop {
            let is_behind = self.is_working() || self.is_step_due();
            let first = match (is_behind, self.is_playing) {
                (true, _) => commands.recv_timeout(Duration::ZERO),
                (false, true) => commands.recv_timeout(SLICE),
                (false, false) => commands.recv().map_err(Into::into),
            };
            if matches!(first, Err(RecvTimeoutError::Disconnected)) {
                return;
            }
            for command in first.into_iter().chain(commands.try_iter()) {
                self.take(command);
            }
            self.work(Instant::now() + SLICE);
            publish(self.snapshot());
        }
    }

    pub fn snapshot(&mut self) -> Playback {
        let head = self.history.shared_head();
        Playback {
            now: match self.history.is_at_head() {
                true => head.clone(),
                false => Arc::new(self.history.now().clone()),
            },
            head,
            inputs: self.history.inputs().clone(),
            is_playing: self.is_playing,
            speed: self.speed,
            is_lagging: self.is_playing && self.pacer.is_lagging(),
            is_foreseeing: self.is_foreseeing,
            error: self.error.clone(),
            is_seeking: self.seeking.is_some(),
            commands_taken: self.commands_taken,
        }
    }

    fn is_working(&self) -> bool {
        self.seeking.is_some() || self.is_foreseeing
    }

    fn is_step_due(&self) -> bool {
        self.is_playing && self.pacer.is_step_due()
    }

    fn take(&mut self, command: Command) {
        self.commands_taken += 1;
        match command {
            Command::Play if self.is_playing => {}
            Command::Play => {
                self.is_playing = true;
                self.pacer.wait();
            }
            Command::Pause => self.is_playing = false,
            Command::Speed(speed) => {
                (self.speed, self.pacer) = (speed, pacer_for(&self.history, speed))
            }
            Command::Seek(step) => {
                self.history.approach(step);
                self.seeking = Some(step);
            }
            Command::Foresee(end) => (self.end, self.is_foreseeing) = (Some(end), true),
            Command::Input(input) => {
                // An input belongs to the moment that was asked for, not to one on the way there.
                self.seek(None);
                self.apply(input);
            }
            Command::Hook(hook) => self.hook = Some(hook),
        }
    }

    fn apply(&mut self, input: Input) {
        self.error = self.history.apply(input).err();
        if self.error.is_none() {
            self.is_foreseeing = false;
            self.end = self.end.filter(|&end| end == End::OfPlan);
        }
    }

    fn work(&mut self, deadline: Instant) {
        self.seek(Some(deadline));
        if self.is_playing && self.seeking.is_none() {
            self.pacer.look_at_clock();
            self.play(deadline);
        } else {
            self.pacer.wait();
        }
        self.foresee(deadline);
    }

    fn seek(&mut self, deadline: Option<Instant>) {
        while let Some(target) = self.seeking {
            let now = self.history.now();
            if now.step_count() >= target || now.is_halted() {
                self.seeking = None;
            } else if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                return;
            } else {
                self.advance();
            }
        }
    }

    fn play(&mut self, deadline: Instant) {
        let has_ended = |worker: &Self| {
            let now = worker.history.now();
            worker.end.is_some_and(|end| end.is_reached(now))
        };
        while self.is_playing && Instant::now() < deadline && self.pacer.take_step() {
            let had_ended = has_ended(self);
            self.advance();
            if self.history.now().is_halted() || (has_ended(self) && !had_ended) {
                self.is_playing = false;
            }
        }
    }

    fn foresee(&mut self, deadline: Instant) {
        while self.is_foreseeing && Instant::now() < deadline {
            let head = self.history.head();
            let is_endless = self.end == Some(End::OfPlan) && head.time() >= LONGEST_FORESIGHT;
            if is_endless || head.is_halted() || self.end.is_none_or(|end| end.is_reached(head)) {
                self.is_foreseeing = false;
            } else {
                self.history.explore();
            }
        }
    }

    fn advance(&mut self) {
        if let Some(hook) = self.hook.as_mut().filter(|_| self.history.is_at_head()) {
            for input in hook(self.history.now()) {
                self.apply(input);
            }
        }
        self.history.advance();
    }
}
