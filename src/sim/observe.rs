//! What a run keeps of each moment: the checks' readings, the signals' extremes and the events.

use super::{Simulation, accuracy};
use crate::model::{Event, EventKind, Values};

const MOST_EVENTS: usize = 10_000;

impl Simulation {
    /// The least and the greatest of every slot within the last tick.
    pub fn swing(&self) -> [&[f64]; 2] {
        swing_or(&self.swing, &self.values)
    }

    /// `has_stepped` is whether the machine has settled or been prepared.
    pub(super) fn observe_start(&mut self, has_stepped: bool) {
        self.observe_stress();
        self.extremes = [self.values.all().to_vec(), self.values.all().to_vec()];
        if !self.is_halted() {
            let machine = &self.machine;
            let is_known = |slot| machine.model.start.knows(slot, has_stepped);
            (self.checks).begin(&machine.checks, &self.values, is_known, &mut self.raised);
        }
        self.log_events();
    }

    /// At the end of a tick.
    pub(super) fn observe_tick(&mut self) {
        if !self.is_halted() {
            self.observe(None);
            let swing = swing_or(&self.swing, &self.values);
            widen(&mut self.extremes, swing);
        }
        self.log_events();
    }

    /// Shows the present values to the checks, and takes them into the tick's swing.
    fn observe(&mut self, fresh: Option<&Values>) {
        self.observe_stress();
        let values = (&self.values, fresh);
        (self.checks).update(&self.machine.checks, values, self.time, &mut self.raised);
        self.note_worst_moments();
        self.crashes
            .follow((&self.machine, &self.physics), self.time);
        widen(&mut self.swing, [self.values.all(); 2]);
    }

    /// Within a tick, whose swing begins with its first such moment.
    pub(super) fn observe_substep(&mut self) {
        let fresh = self.tick().without_stale_sensors();
        self.observe(fresh.as_ref());
        if self.swing[0].is_empty() {
            (self.swing.iter_mut()).for_each(|bound| bound.extend(self.values.all()));
        }
        self.log_events();
    }

    /// Past [`MOST_EVENTS`], only the first event that fails the run is still kept.
    pub(super) fn log_events(&mut self) {
        if self.raised.is_empty() {
            return;
        }
        let time = self.time();
        for mut event in self.raised.drain(..) {
            if event.kind == EventKind::Unresolved {
                if !accuracy::note(&mut self.doubts, &event, time) {
                    continue;
                }
                // With fixed steps, nothing was promised.
                event.fails = self.machine.model.settings.accuracy.is_some();
            }
            let (event, state) = (Event { time, ..event }, (&*self.machine, &self.physics));
            let Some(event) = self.crashes.absorb(event, &mut self.events, state) else {
                continue;
            };
            if self.events.len() < MOST_EVENTS
                || (event.fails && !self.events.iter().any(|e| e.fails))
            {
                self.events.push(event);
            }
        }
    }
}

/// A tick of one substep has no swing but its last values.
fn swing_or<'a>(swing: &'a [Vec<f64>; 2], last: &'a Values) -> [&'a [f64]; 2] {
    swing.each_ref().map(|bound| match bound.is_empty() {
        true => last.all(),
        false => bound.as_slice(),
    })
}

/// Stretches `[least, greatest]` over other such bounds.
fn widen([least, greatest]: &mut [Vec<f64>; 2], [low, high]: [&[f64]; 2]) {
    for (least, &value) in least.iter_mut().zip(low) {
        *least = if value < *least { value } else { *least };
    }
    for (greatest, &value) in greatest.iter_mut().zip(high) {
        *greatest = if value > *greatest { value } else { *greatest };
    }
}
