//! A run that can be revisited: any moment is a checkpoint plus a replay of the inputs since.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::error::Result;
use crate::sim::{Input, Machine, Plan, Simulation, TimedInput, Trace};

/// When there are this many, every second one is dropped.
pub(super) const MOST_CHECKPOINTS: usize = 128;
/// Steps between checkpoints until they are first thinned.
const FIRST_STRIDE: u64 = 64;

/// The samples of a run, which its thread writes while a window plots them.
#[derive(Clone)]
pub struct SharedTrace(Arc<Mutex<Trace>>);

impl SharedTrace {
    pub fn lock(&self) -> MutexGuard<'_, Trace> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A moment of the run, and how many of the inputs it has had.
#[derive(Clone)]
struct Cursor {
    simulation: Simulation,
    applied: usize,
}

impl Cursor {
    fn step(&self) -> u64 {
        self.simulation.step_count()
    }

    fn apply_due(&mut self, inputs: &[TimedInput]) {
        while let Some(due) = inputs.get(self.applied).filter(|i| i.step <= self.step()) {
            // An input that this machine does not know, as after an edit of its scene, does nothing.
            _ = self.simulation.apply(&due.input);
            self.applied += 1;
        }
    }

    fn advance(&mut self, inputs: &[TimedInput]) {
        self.simulation.step();
        self.apply_due(inputs);
    }
}

/// Events only ever accumulate, so a checkpoint keeps their count and not a copy.
struct Checkpoint {
    cursor: Cursor,
    events: usize,
}

impl Checkpoint {
    fn of(cursor: &Cursor) -> Self {
        let mut cursor = cursor.clone();
        let events = std::mem::take(&mut cursor.simulation.events).len();
        Self { cursor, events }
    }
}

pub(super) struct History {
    /// In order of step. Some may still lie ahead of `head`.
    inputs: Arc<Vec<TimedInput>>,
    /// One every `stride` steps, from the start.
    checkpoints: Vec<Checkpoint>,
    stride: u64,
    /// The latest moment worked out.
    head: Cursor,
    /// The present, where it is earlier than `head`.
    earlier: Option<Cursor>,
    trace: SharedTrace,
}

impl History {
    pub fn new(machine: Arc<Machine>, plan: &Plan, inputs: Vec<TimedInput>) -> Result<Self> {
        let mut trace = Trace::new(&machine, 0.0);
        let mut head = Cursor {
            simulation: Simulation::new(machine, plan)?,
            applied: 0,
        };
        head.apply_due(&inputs);
        trace.record(&head.simulation);
        Ok(Self {
            inputs: Arc::new(inputs),
            checkpoints: vec![Checkpoint::of(&head)],
            stride: FIRST_STRIDE,
            head,
            earlier: None,
            trace: SharedTrace(Arc::new(Mutex::new(trace))),
        })
    }

    pub fn now(&self) -> &Simulation {
        &self.earlier.as_ref().unwrap_or(&self.head).simulation
    }

    pub fn head(&self) -> &Simulation {
        &self.head.simulation
    }

    pub fn is_at_head(&self) -> bool {
        self.earlier.is_none()
    }

    pub fn inputs(&self) -> &Arc<Vec<TimedInput>> {
        &self.inputs
    }

    pub fn trace(&self) -> &SharedTrace {
        &self.trace
    }

    #[cfg(test)]
    pub fn checkpoint_count(&self) -> usize {
        self.checkpoints.len()
    }

    /// Moves the present on by one step.
    pub fn advance(&mut self) {
        let Some(earlier) = &mut self.earlier else {
            return self.extend();
        };
        earlier.advance(&self.inputs);
        if earlier.step() >= self.head.step() {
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
        if step >= self.head.step() {
            self.earlier = None;
            return;
        }
        let checkpoint = &self.checkpoints[(step / self.stride) as usize];
        if !(checkpoint.cursor.step()..=step).contains(&self.now().step_count()) {
            let mut cursor = checkpoint.cursor.clone();
            cursor.simulation.events = self.head().events[..checkpoint.events].to_vec();
            cursor.apply_due(&self.inputs);
            self.earlier = Some(cursor);
        }
    }

    /// Acts on the present. What was known of the future no longer holds, and is dropped.
    pub fn apply(&mut self, input: Input) -> Result<()> {
        let present = self.earlier.as_mut().unwrap_or(&mut self.head);
        present.simulation.apply(&input)?;
        let step = present.step();
        if let Some(earlier) = self.earlier.take() {
            self.head = earlier;
            self.checkpoints.truncate((step / self.stride) as usize + 1);
            self.trace.lock().forget_after(self.head().time());
        }
        let inputs = Arc::make_mut(&mut self.inputs);
        inputs.truncate(self.head.applied);
        inputs.push(TimedInput { step, input });
        self.head.applied = inputs.len();
        Ok(())
    }

    fn extend(&mut self) {
        if self.head().is_halted() {
            return;
        }
        self.head.advance(&self.inputs);
        self.trace.lock().record(self.head());
        if !self.head.step().is_multiple_of(self.stride) {
            return;
        }
        self.checkpoints.push(Checkpoint::of(&self.head));
        if self.checkpoints.len() >= MOST_CHECKPOINTS {
            self.stride *= 2;
            let stride = self.stride;
            (self.checkpoints).retain(|kept| kept.cursor.step().is_multiple_of(stride));
        }
    }
}
