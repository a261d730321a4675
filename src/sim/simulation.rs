//! The changing state of a run. A clone is a snapshot that can be carried on.

use std::sync::Arc;

use super::accuracy::{self, Doubt};
use super::crashes::Crashes;
use super::plan::{find_sequence, refuse_built_in, resolve_faults, resolve_sequence};
use super::substeps::Substepper;
use super::worst_moments::WorstMoments;
use super::{Input, Machine, Plan};
use crate::checks::Tracker;
use crate::control::{ControlState, Progress, Tick};
use crate::error::Result;
use crate::geometry::Pose;
use crate::model::{Event, EventKind, LONGEST_RUN, MOST_STEPS, PartId, Slot, Values, index_of};
use crate::physics::{Drawing, PhysicsState};
use crate::stress::Watch;

/// Seconds on hold after which a run with nobody to resume it is given up.
const LONGEST_HOLD: f64 = 600.0;
/// Seconds simulated after a sequence has been stopped, to show what follows.
const RUN_OUT: f64 = 0.5;
/// Seconds that a loose body gets to come to rest after the sequence.
const LONGEST_FALL: f64 = 5.0;
/// In m/s, rad/s or m³/s: no machine part is this fast.
const RUNAWAY_SPEED: f64 = 1e5;

#[derive(Clone)]
pub struct Simulation {
    pub machine: Arc<Machine>,
    pub plan: Arc<Plan>,
    /// The planned sequence; `None` if the scene has none.
    pub sequence: Option<usize>,
    pub values: Values,
    pub physics: PhysicsState,
    pub control: ControlState,
    pub checks: Tracker,
    pub(super) worst_moments: WorstMoments,
    pub(super) watches: Vec<Watch>,
    pub events: Vec<Event>,
    pub(super) crashes: Crashes,
    /// The least and the greatest of every slot so far.
    pub extremes: [Vec<f64>; 2],
    /// Steps since the clock started.
    steps: u64,
    pub(super) time: f64,
    /// When the planned sequence ended.
    ended_at: Option<f64>,
    /// Set once the state is no longer fit to step.
    halted: bool,
    pub(super) raised: Vec<Event>,
    pub(super) doubts: Vec<Doubt>,
    pub(super) substepper: Substepper,
    /// The least and the greatest of every slot within the last tick; empty if it had one substep.
    pub(super) swing: [Vec<f64>; 2],
}

impl Simulation {
    /// Prepares the machine, lets it settle, and starts the clock.
    pub fn new(machine: Arc<Machine>, plan: &Plan) -> Result<Self> {
        let faults = resolve_faults(&machine, plan)?;
        let mut simulation = Self {
            plan: Arc::new(plan.clone()),
            sequence: resolve_sequence(&machine, plan, &faults)?,
            values: machine.model.signals.initial(),
            physics: machine.physics.start(&machine.model),
            control: machine.controller.start(),
            checks: Tracker::new(&machine.checks),
            worst_moments: Vec::new(),
            watches: Vec::new(),
            events: Vec::new(),
            crashes: Crashes::default(),
            extremes: Default::default(),
            steps: 0,
            time: 0.0,
            ended_at: None,
            halted: false,
            raised: Vec::new(),
            doubts: Vec::new(),
            substepper: Substepper::default(),
            swing: Default::default(),
            machine,
        };
        simulation.watch_read_fields()?;
        simulation.tick().refresh();
        let sequences = &simulation.machine.controller.sequences;
        let preparation = simulation.sequence.and_then(|s| sequences[s].preparation);
        let prepared = preparation.is_none_or(|steps| simulation.prepare(steps));
        // Faults that need no moment of their own are there before the machine settles.
        for &(fault, _) in faults.iter().filter(|(_, time)| time.is_none()) {
            simulation.tick().inject_fault(fault, None);
        }
        if preparation.is_none() || !faults.is_empty() {
            simulation.settle();
        }
        for &(fault, time) in faults.iter().filter(|(_, time)| time.is_some()) {
            simulation.tick().inject_fault(fault, time);
        }
        let has_stepped = preparation.is_some() || simulation.settling_steps() > 0;
        simulation.start_clock(has_stepped);
        match simulation.sequence {
            Some(_) if !prepared => simulation.ended_at = Some(0.0),
            Some(sequence) if !plan.manual => simulation.tick().start_sequence(sequence),
            _ => {}
        }
        Ok(simulation)
    }

    pub fn time(&self) -> f64 {
        self.time
    }

    /// The time so far, less the one step that a run makes as it finds its sequence finished.
    pub fn duration(&self) -> f64 {
        let just_ended =
            |end: &f64| self.time() - end < 1.5 * self.machine.model.settings.time_step;
        self.ended_at.filter(just_ended).unwrap_or(self.time())
    }

    /// Steps made since the clock started.
    pub fn step_count(&self) -> u64 {
        self.steps
    }

    /// Advances by one time step. After a divergence it does nothing.
    pub fn step(&mut self) {
        if self.halted {
            return;
        }
        self.tick().act();
        let has_ended = |sequence| {
            matches!(
                self.control.progress(sequence),
                Progress::Finished | Progress::Stopped
            )
        };
        if self.ended_at.is_none() && self.sequence.is_some_and(has_ended) {
            self.ended_at = Some(self.time());
        }
        self.log_events();
        self.steps += 1;
        // Dividing by the rate gives 0.3 where multiplying by the step gives 0.30000000000000004.
        let end = self.steps as f64 / self.machine.model.settings.time_step.recip();
        self.swing.iter_mut().for_each(Vec::clear);
        self.move_machine(Some([self.time, end]));
        self.observe_tick();
    }

    /// Whether a run without a window should end here. Stepping on is allowed.
    pub fn is_over(&self) -> bool {
        let Some(sequence) = self.sequence else {
            return self.halted || self.time() >= self.machine.model.settings.duration;
        };
        let after_end = self.ended_at.map(|end| self.time() - end);
        self.halted
            || after_end.is_some_and(|after| {
                let is_stopped = self.control.progress(sequence) == Progress::Stopped;
                (!is_stopped || after >= RUN_OUT)
                    && (after >= LONGEST_FALL
                        || !self.physics.is_anything_falling(&self.machine.model))
            })
    }

    /// Whether the run has diverged, so that time no longer advances.
    pub fn is_halted(&self) -> bool {
        self.halted
    }

    /// When the planned sequence finished or was stopped.
    pub fn ended_at(&self) -> Option<f64> {
        self.ended_at
    }

    /// Steps until the run is over, showing `watch` the start and the state after each step.
    pub fn run_to_end(&mut self, mut watch: impl FnMut(&Self)) {
        watch(self);
        while !self.is_over() {
            self.step();
            watch(self);
            self.give_up_if_endless();
        }
    }

    /// Halts a run that nobody tends, once it is clear that it will not end by itself.
    pub(super) fn give_up_if_endless(&mut self) {
        if self.is_over() {
            return;
        }
        let is_stuck = |sequence| self.control.held_for(sequence) > LONGEST_HOLD;
        let cause = if self.steps >= MOST_STEPS || self.time() >= LONGEST_RUN {
            format!("a run may last 24 h or {MOST_STEPS} steps")
        } else if self.sequence.is_some_and(is_stuck) {
            format!("its `hold_when` has held for {LONGEST_HOLD} s")
        } else {
            return;
        };
        self.halt(
            EventKind::Timeout,
            format!("the run did not finish: {cause}"),
        );
        self.log_events();
    }

    /// Acts on the machine between two steps. Only a [`super::Run`] calls this, and logs the input.
    /// Returns false if an interlock refused, which is an event and no error.
    pub fn apply(&mut self, input: &Input) -> Result<bool> {
        let machine = self.machine.clone();
        let controller = &machine.controller;
        let fault = |name| index_of("fault", name, controller.faults.iter().map(|f| &f.name));
        let (mut tick, mut is_taken) = (self.tick(), true);
        match input {
            Input::Operate { control, value } => {
                let names = controller.controls.iter().map(|control| &control.name);
                is_taken = tick.operate(index_of("control", control, names)?, *value);
            }
            Input::Set { variable, value } => {
                index_of("variable", variable, controller.variables.iter())?;
                tick.values[machine.model.signals.get(variable)?.slot] = *value;
                tick.refresh();
            }
            Input::InjectFault(name) => {
                refuse_built_in(&machine, fault(name)?)?;
                tick.inject_fault(fault(name)?, None);
            }
            Input::ClearFault(name) => {
                refuse_built_in(&machine, fault(name)?)?;
                tick.clear_fault(fault(name)?);
            }
            Input::StartSequence(name) => tick.start_sequence(find_sequence(&machine, name)?),
            Input::StopSequence(name) => tick.stop_sequence(find_sequence(&machine, name)?),
        }
        self.log_events();
        Ok(is_taken)
    }

    pub fn drawing(&self) -> Drawing<'_> {
        Drawing {
            model: &self.machine.model,
            values: &self.values,
            poses: &self.physics.tree.poses,
        }
    }

    pub fn world_from_part(&self, part: PartId) -> Pose {
        self.drawing().frame(Some(part))
    }

    /// A hash of every value and pose: equal for equal runs of one build.
    pub fn state_hash(&self) -> String {
        let poses = self.physics.tree.poses.iter();
        let poses = poses.flat_map(|pose| {
            pose.translation
                .to_array()
                .into_iter()
                .chain(pose.rotation.to_array())
        });
        // A field that is only looked at changes nothing.
        let mut values = self.values.clone();
        (self
            .machine
            .fields
            .declared
            .iter()
            .flat_map(|field| field.slots))
        .for_each(|slot| values[slot] = 0.0);
        let bytes = (values.all().iter().copied().chain(poses)).flat_map(f64::to_le_bytes);
        crate::files::fingerprint(bytes)
    }

    pub(super) fn tick(&mut self) -> Tick<'_> {
        Tick {
            time: self.time(),
            controller: &self.machine.controller,
            model: &self.machine.model,
            state: &mut self.control,
            values: &mut self.values,
            events: &mut self.raised,
        }
    }

    /// `clock` has the times of the tick's start and end, and is `None` before the clock starts.
    fn move_machine(&mut self, clock: Option<[f64; 2]>) {
        match self.machine.model.settings.accuracy {
            Some(accuracy) => self.move_in_substeps(accuracy, clock),
            None => self.move_in_one_step(clock.unwrap_or_default()[1]),
        }
        self.check_formulas();
        self.check_speeds(RUNAWAY_SPEED);
    }

    fn move_in_one_step(&mut self, time: f64) {
        let (model, physics) = (&self.machine.model, &self.machine.physics);
        let unsettled = physics.step_fixed(
            model,
            &mut self.physics,
            &mut self.values,
            time,
            &mut self.raised,
        );
        (self.raised).extend(unsettled.map(|id| accuracy::unsettled(&model.coordinates[id].name)));
        (self.time, self.values[Slot::TIME]) = (time, time);
        self.tick().sense();
    }

    /// One step before the clock starts.
    fn step_unseen(&mut self) {
        self.tick().act();
        self.move_machine(None);
        if self
            .raised
            .last()
            .is_some_and(|event| event.kind == EventKind::Unresolved)
        {
            self.log_events();
        }
    }

    fn settling_steps(&self) -> u64 {
        let settings = &self.machine.model.settings;
        (settings.settle / settings.time_step).round() as u64
    }

    fn settle(&mut self) {
        for _ in 0..self.settling_steps() {
            if self.halted {
                break;
            }
            self.step_unseen();
        }
    }

    /// Runs the sequence's `prepare` steps, and returns whether they finished.
    fn prepare(&mut self, preparation: usize) -> bool {
        self.settle();
        self.tick().start_sequence(preparation);
        let mut budget = 0..MOST_STEPS;
        while self.control.progress(preparation) == Progress::Running && !self.halted {
            self.step_unseen();
            if budget.next().is_none() {
                self.halt(
                    EventKind::Timeout,
                    "the preparation did not finish".to_owned(),
                );
            }
        }
        self.control.progress(preparation) == Progress::Finished
    }

    fn start_clock(&mut self, has_stepped: bool) {
        self.tick().restart_records();
        self.machine.physics.restart_records(&mut self.physics);
        self.substepper.count = 0;
        self.observe_start(has_stepped);
    }

    fn check_formulas(&mut self) {
        if let Some(formula) = self.machine.model.signals.first_undefined(&self.values) {
            let (text, span) = (formula.source_text(), formula.span());
            self.diverge(&format!(
                "`{text}` at {}:{} is not a finite number",
                span.file(),
                span.line()
            ));
        }
    }

    pub(super) fn check_speeds(&mut self, most: f64) {
        let is_wild = |speed: &f64| speed.is_nan() || speed.abs() > most;
        if let Some(id) = self.physics.velocity.iter().position(is_wild) {
            self.check_formulas();
            let name = &self.machine.model.coordinates[id].name;
            self.diverge(&format!(
                "`{name}` ran away; look for a force that nothing resists, or feedback too fast for the time step"
            ));
        }
    }

    fn diverge(&mut self, cause: &str) {
        if !self.halted {
            self.halt(EventKind::Diverged, format!("the run diverged: {cause}"));
        }
    }

    fn halt(&mut self, kind: EventKind, message: String) {
        self.halted = true;
        self.raised.push(Event::new(kind, "simulation", message));
    }
}
