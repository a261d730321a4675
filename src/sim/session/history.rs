//! A run that can be revisited: any moment is a checkpoint plus a replay of the inputs since.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::error::Result;
use crate::sim::{Checkpoints, Input, Run, Simulation, TimedInput, Trace};

/// The samples of a run, which its thread writes while a window plots them.
#[derive(Clone)]
pub struct SharedTrace(Arc<Mutex<Trace>>);

impl SharedTrace {
    pub fn lock(&self) -> MutexGuard<'_, Trace> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) struct History {
    /// The latest moment worked out.
    head: Run,
    /// A copy of it, until it changes.
    shared_head: Option<Arc<Simulation>>,
    /// The present, where it is earlier than `head`.
    earlier: Option<Run>,
    checkpoints: Checkpoints,
    trace: SharedTrace,
}

impl History {
    pub fn new(start: Run) -> Self {
        let mut trace = Trace::with_peaks(&start.simulation().machine);
        trace.record(start.simulation());
        Self {
            checkpoints: Checkpoints::new(&start),
            head: start,
            shared_head: None,
            earlier: None,
            trace: SharedTrace(Arc::new(Mutex::new(trace))),
        }
    }

    pub fn now(&self) -> &Simulation {
        self.earlier.as_ref().unwrap_or(&self.head).simulation()
    }

    pub fn head(&self) -> &Simulation {
        self.head.simulation()
    }

    pub fn shared_head(&mut self) -> Arc<Simulation> {
        let copy = || Arc::new(self.head.simulation().clone());
        self.shared_head.get_or_insert_with(copy).clone()
    }

    pub fn is_at_head(&self) -> bool {
        self.earlier.is_none()
    }

    pub fn inputs(&self) -> &Arc<Vec<TimedInput>> {
        self.head.inputs()
    }

    pub fn trace(&self) -> &SharedTrace {
        &self.trace
    }

    /// Moves the present on by one step.
    pub fn advance(&mut self) {
        let Some(earlier) = &mut self.earlier else {
            return self.extend();
        };
        earlier.make_step();
        if earlier.step_count() >= self.head.step_count() {
            self.earlier = None;
        }
    }

    /// Works out one more step of the future, and leaves the present where it is.
    pub fn explore(&mut self) {
        if !self.head().is_halted() {
            self.earlier.get_or_insert_with(|| self.head.clone());
            self.extend();
        }
    }

    /// Jumps to the nearest stored moment that is not after `step`; advancing does the rest.
    pub fn approach(&mut self, step: u64) {
        if step >= self.head.step_count() {
            self.earlier = None;
        } else if !(self.checkpoints.step_before(step)..=step).contains(&self.now().step_count()) {
            self.earlier = Some(self.checkpoints.rewind(&self.head, step));
        }
    }

    /// Acts on the present. What was known of the future no longer holds, and is dropped.
    pub fn apply(&mut self, input: Input) -> Result<()> {
        self.shared_head = None;
        self.earlier
            .as_mut()
            .unwrap_or(&mut self.head)
            .apply(input)?;
        if let Some(earlier) = self.earlier.take() {
            self.head = earlier;
            self.checkpoints.forget_after(self.head.step_count());
            self.trace.lock().forget_after(self.head.time());
        }
        Ok(())
    }

    fn extend(&mut self) {
        if !self.head().is_halted() {
            self.shared_head = None;
            self.head.make_step();
            self.trace.lock().record(self.head());
            self.checkpoints.follow(&self.head);
        }
    }
}
