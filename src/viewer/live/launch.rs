//! The ways in which a run begins. Any of them may take seconds.

use std::sync::Arc;

use crossbeam_channel::Sender;
use rayon::prelude::*;

use crate::error::Result;
use crate::sim::session::{Command, End, Playback, Session};
use crate::sim::{Input, Machine, Plan, Recording, Run, TimedInput};

/// A run on its thread, with the plan that it began with.
pub struct Launch {
    pub session: Session,
    pub plan: Plan,
}

/// How far a run had come, in seconds, since a changed scene may have another time step.
pub struct Resumption {
    inputs: Vec<(f64, Input)>,
    now: f64,
    head: f64,
    /// Whether it stood where its plan had ended.
    was_over: bool,
    was_playing: bool,
    /// Whether inputs have kept it going after its plan had ended.
    goes_past_plan: bool,
}

impl Resumption {
    pub fn of(snapshot: &Playback) -> Self {
        let time_step = snapshot.now.machine.model.settings.time_step;
        let in_seconds = |timed: &TimedInput| (timed.step as f64 * time_step, timed.input.clone());
        let head = &snapshot.head;
        let end = head
            .ended_at()
            .unwrap_or(head.machine.model.settings.duration);
        let goes_past_plan =
            head.is_over() && !snapshot.inputs.is_empty() && head.time() > end + 2.0 * time_step;
        Self {
            inputs: snapshot.inputs.iter().map(in_seconds).collect(),
            now: snapshot.now.time(),
            head: snapshot.head.time(),
            was_over: snapshot.now.is_over()
                && (!goes_past_plan || snapshot.now.time() >= snapshot.head.time()),
            goes_past_plan,
            was_playing: snapshot.is_playing,
        }
    }
}

impl Launch {
    pub fn machine(&self) -> &Arc<Machine> {
        &self.session.latest().now.machine
    }

    /// On opening. A scene waits for an outside controller, or for the user if it has controls and
    /// nothing else was asked for.
    pub fn first(
        machine: Arc<Machine>,
        mut plan: Plan,
        recording: Option<&Recording>,
        is_served: bool,
    ) -> Result<Self> {
        if let Some(recording) = recording {
            return Self::replay(machine, recording);
        }
        plan.manual =
            is_served || plan == Plan::default() && !machine.controller.controls.is_empty();
        Self::fresh(machine, plan)
    }

    pub fn fresh(machine: Arc<Machine>, plan: Plan) -> Result<Self> {
        let mut run = Self::start(Run::start(machine, &plan)?)?;
        if !run.plan.manual {
            run.session.send(Command::Foresee(End::OfPlan));
            run.session.send(Command::Play);
        }
        Ok(run)
    }

    fn replay(machine: Arc<Machine>, recording: &Recording) -> Result<Self> {
        let mut run = Self::start(recording.start(machine)?)?;
        (run.session).send(Command::Foresee(End::AtStep(recording.steps)));
        run.session.send(Command::Play);
        Ok(run)
    }

    /// `progress` is told the time reached. If nobody listens, the run is not wanted, and is cut short.
    pub fn resume(
        machine: Arc<Machine>,
        plan: Plan,
        from: &Resumption,
        progress: &Sender<f64>,
    ) -> Result<Self> {
        let time_step = machine.model.settings.time_step;
        let step_at = |time: f64| (time / time_step).round() as u64;
        let inputs = from.inputs.iter().map(|(time, input)| TimedInput {
            step: step_at(*time),
            input: input.clone(),
        });
        let mut run = Self::start(Run::replay(machine, &plan, inputs.collect())?)?;
        let (session, is_planned) = (&mut run.session, !run.plan.manual);
        session.send(match is_planned {
            true => Command::Foresee(End::OfPlan),
            false => Command::Seek(step_at(from.head)),
        });
        let goes_on = |snapshot: &Playback| progress.send(snapshot.head.time()).is_ok();
        session.wait(goes_on);
        // What the user did after the plan's end belongs to the run, and to its verdict.
        if is_planned && from.goes_past_plan {
            session.send(Command::Seek(step_at(from.head)));
            session.wait(goes_on);
        }
        let last = session.latest().head.step_count();
        let step = match is_planned && from.was_over {
            true => last,
            false => step_at(from.now).min(last),
        };
        session.send(Command::Seek(step));
        session.wait(goes_on);
        if from.was_playing && !(is_planned && step == last) {
            session.send(Command::Play);
        }
        Ok(run)
    }

    fn start(run: Run) -> Result<Self> {
        let (machine, plan) = (run.simulation().machine.clone(), run.plan().clone());
        let session = Session::start(run)?;
        // Meshes are built on first use, which must not be in the middle of a frame.
        let shapes = machine.model.parts.par_iter().flat_map(|part| &part.shape);
        shapes.for_each(|shape| _ = shape.mesh());
        Ok(Self { session, plan })
    }
}

/// The machine for `plan`, given one that was loaded for `before`.
pub fn refit(machine: &Arc<Machine>, before: &Plan, plan: &Plan) -> Result<Arc<Machine>> {
    let mut built_in = machine.controller.faults.iter().filter(|f| f.is_built_in);
    let has = |plan: &Plan, name: &str| plan.faults.iter().any(|fault| fault.name == name);
    if built_in.all(|fault| has(before, &fault.name) == has(plan, &fault.name)) {
        return Ok(machine.clone());
    }
    machine.reload(&machine.overrides, plan).map(Arc::new)
}
