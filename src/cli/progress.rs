//! A line on standard error that shows how long work is getting on. Only a terminal gets it.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::sim::Simulation;
use crate::units::significant;

const REDRAWN_EVERY: Duration = Duration::from_millis(100);
/// What happens before the clock starts.
pub const SETTLING: &str = "Settling and preparing";

/// Dropping it clears the line.
pub struct Progress {
    bar: ProgressBar,
    /// When the present stage began, and when its message last changed.
    clocks: [Instant; 2],
}

impl Progress {
    pub fn new(stage: &str) -> Self {
        let mut progress = Self::styled("{spinner} {elapsed:>3} {prefix}{wide_msg}");
        progress.begin(stage);
        progress
    }

    /// For a study; [`Self::count`] moves it on.
    pub fn of_cases() -> Self {
        Self::styled("{spinner} {wide_bar} {pos}/{len} cases, {eta} left")
    }

    fn styled(template: &str) -> Self {
        let style = ProgressStyle::with_template(template);
        let bar = ProgressBar::new(0)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
        if !bar.is_hidden() {
            bar.enable_steady_tick(REDRAWN_EVERY);
        }
        Self {
            bar,
            clocks: [Instant::now(); 2],
        }
    }

    pub fn begin(&mut self, stage: &str) {
        self.bar.set_prefix(stage.to_owned());
        self.bar.set_message("");
        self.clocks = [Instant::now(); 2];
    }

    /// Takes the line away while something is printed.
    pub fn suspend<T>(&self, print: impl FnOnce() -> T) -> T {
        self.bar.suspend(print)
    }

    pub fn count(&self, done: usize, total: usize) {
        self.bar.set_length(total as u64);
        self.bar.set_position(done as u64);
    }

    /// Call after every step of a run that began with the stage.
    pub fn follow(&mut self, now: &Simulation) {
        let [began, changed] = &mut self.clocks;
        if changed.elapsed() < REDRAWN_EVERY {
            return;
        }
        *changed = Instant::now();
        let pace = significant(now.time() / began.elapsed().as_secs_f64(), 2);
        let machine = &now.machine;
        let end = match now.sequence {
            None => format!(" of {} s", machine.model.settings.duration),
            Some(_) => String::new(),
        };
        let running = now
            .control
            .steps
            .iter()
            .rfind(|record| record.end.is_none());
        let step =
            running.map(|record| &machine.controller.sequences[record.sequence].steps[record.step]);
        let step = step.map_or(String::new(), |step| format!(", {}", step.name));
        (self.bar).set_message(format!(
            ": {:.3} s{end}, {pace}× real time{step}",
            now.time()
        ));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

/// Shows `stage` and the time that it has taken, while `work` goes on.
pub fn during<T>(stage: &str, work: impl FnOnce() -> T) -> T {
    let _shown = Progress::new(stage);
    work()
}
