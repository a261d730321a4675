//! One go at a lesson. The same choice and the same timed inputs give the same attempt.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::examiner::Examiner;
use super::language::{Phrase, phrase};
use super::lesson::{Lesson, Situation, find_lesson};
use super::mishap::{Mishap, Moment};
use super::script::{Deed, Player};
use super::variation::Draw;
use super::wording::action_in_words;
use crate::control::ControlKind;
use crate::error::{Error, Result};
use crate::model::{Event, EventKind, index_of};
#[cfg(any(test, feature = "viewer"))]
use crate::sim::Checkpoints;
use crate::sim::{FaultRequest, Input, Machine, Plan, Run, Simulation, TimedInput};

/// Seconds that a lesson's setup may take.
const LONGEST_SETUP: f64 = 600.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum Mode {
    /// Plays the right procedure, with captions
    Demonstration,
    /// Gives hints, and says why an interlock refused
    Practice,
    /// Shows only what a real operator would see
    Exam,
}

impl Mode {
    pub fn name(self) -> &'static str {
        match self {
            Self::Demonstration => "demonstration",
            Self::Practice => "practice",
            Self::Exam => "exam",
        }
    }

    pub fn title(self) -> Phrase {
        match self {
            Self::Demonstration => phrase("Demonstration"),
            Self::Practice => phrase("Practice"),
            Self::Exam => phrase("Exam"),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Choice {
    pub lesson: String,
    pub mode: Mode,
    /// Picks the case: its remainder on division by their number. It also draws what the case varies.
    pub seed: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Working,
    /// The work has ended, and the diagnosis is still to be given.
    Asking,
    Over,
}

/// Why the work ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Ending {
    Reached,
    OutOfTime,
    GaveUp,
    Diverged,
    /// It was never handed in.
    Abandoned,
}

#[derive(Clone)]
pub struct Attempt {
    pub choice: Choice,
    pub lesson: Arc<Lesson>,
    /// Whether reaching the goals ends the work. If not, they must hold when it is handed in.
    pub(super) ends_at_goals: bool,
    /// The machine before the lesson's parameters and faults were built in.
    pub(super) as_given: Arc<Machine>,
    pub(super) draw: Draw,
    pub(super) run: Run,
    /// To show a moment again.
    #[cfg(any(test, feature = "viewer"))]
    checkpoints: Checkpoints,
    pub(super) examiner: Examiner,
    /// `None` during the setup.
    pub(super) handover: Option<Handover>,
    /// Index into the lesson's answers.
    pub answer: Option<usize>,
    pub(super) ending: Option<Ending>,
    /// When the case's `moment` first held.
    pub(super) moment: Option<Arc<Moment>>,
    /// When a fault first struck during the run.
    pub(super) struck: Option<Arc<Moment>>,
    pub mishaps: Vec<Mishap>,
    pub(super) events_seen: usize,
    /// What the trainee did last, and the hint that applied before it.
    pub(super) last_action: Option<Phrase>,
    pub(super) last_hint: Option<String>,
    /// The faults that the trainer has put in.
    pub(super) injected: Vec<usize>,
    /// The captions and hints that were found untrue while a script was followed, with their places.
    pub untruths: Vec<String>,
    /// The last `say` of the script being followed.
    pub caption: String,
    case: usize,
}

/// How far the run had come when the trainee took over.
#[derive(Clone, Copy)]
pub(super) struct Handover {
    time: f64,
    inputs: usize,
}

impl Attempt {
    /// Builds the case into the machine and plays its setup, up to where the trainee takes over.
    pub fn begin(as_given: &Arc<Machine>, choice: Choice) -> Result<Self> {
        Self::begin_with(as_given, choice, None)
    }

    /// Without a `draw`, the seed decides what the case varies.
    pub(super) fn begin_with(
        as_given: &Arc<Machine>,
        choice: Choice,
        draw: Option<Draw>,
    ) -> Result<Self> {
        let lesson = find_lesson(as_given, &choice.lesson)?;
        let case = (choice.seed % lesson.cases.len() as u64) as usize;
        let draw = draw.unwrap_or(Draw::of(choice.seed, lesson.cases.len()));
        let request = |&fault: &usize| FaultRequest {
            name: as_given.controller.faults[fault].name.clone(),
            at: None,
        };
        let plan = Plan {
            sequence: lesson.start.clone(),
            faults: lesson.cases[case].faults.iter().map(request).collect(),
            manual: true,
        };
        let mut parameters = lesson.cases[case].parameters.clone();
        parameters.extend(
            lesson.cases[case]
                .ranges
                .iter()
                .filter_map(|range| range.setting(draw)),
        );
        let machine = match &parameters[..] {
            [] => as_given.fit_for(&plan)?,
            own => {
                let overrides = [&as_given.overrides, own].concat();
                Arc::new(as_given.reload(&overrides, &plan)?)
            }
        };
        // Formulas are compiled for one load of a machine, with its parameters folded in.
        let lesson = find_lesson(&machine, &choice.lesson)?;
        let changed = || Error::new("the lesson's cases depend on a parameter that it changes");
        let situation = lesson.cases.get(case).ok_or_else(changed)?;
        let mut run = Run::start(machine, &plan)?;
        for range in &situation.ranges {
            range.apply(draw, &mut run)?;
        }
        let mut attempt = Self {
            examiner: Examiner::new(situation),
            #[cfg(any(test, feature = "viewer"))]
            checkpoints: Checkpoints::new(&run),
            run,
            as_given: as_given.clone(),
            ends_at_goals: true,
            handover: None,
            answer: None,
            ending: None,
            moment: None,
            struck: None,
            mishaps: Vec::new(),
            events_seen: 0,
            last_action: None,
            last_hint: None,
            injected: Vec::new(),
            untruths: Vec::new(),
            draw,
            caption: String::new(),
            choice,
            lesson,
            case,
        };
        attempt.play_setup()?;
        Ok(attempt)
    }

    fn play_setup(&mut self) -> Result<()> {
        if self.simulation().ended_at().is_some() {
            return Err(self.broken_setup());
        }
        let mut player = Player::new(&self.case().setup);
        while let Some(place) = player.place().cloned() {
            if let Some(Deed::Input(input)) = player.due(self.simulation()) {
                self.run.apply(input).map_err(|e| e.or_at(&place))?;
            }
            self.step_machine();
            if self.simulation().is_halted() {
                return Err(self.broken_setup().or_at(&place));
            }
            if self.simulation().time() > LONGEST_SETUP {
                let message = format!("the setup still waits here after {LONGEST_SETUP} s");
                return Err(Error::at(&place, message));
            }
        }
        // An overload that is there already is reported in this step, and so is not the trainee's.
        self.run.restart_checks();
        self.step_machine();
        self.handover = Some(Handover {
            time: self.simulation().time(),
            inputs: self.run.inputs().len(),
        });
        self.last_hint = self.help().map(str::to_owned);
        self.look();
        Ok(())
    }

    fn broken_setup(&self) -> Error {
        let cause = self.simulation().events.iter().rfind(|event| event.fails);
        let cause = cause.map_or("its preparation was stopped", |event| &event.message);
        Error::new(format!("`{}` cannot be set up: {cause}", self.lesson.name))
    }

    pub fn case(&self) -> &Situation {
        &self.lesson.cases[self.case]
    }

    pub fn simulation(&self) -> &Simulation {
        self.run.simulation()
    }

    /// Seconds since the trainee took over.
    pub fn time(&self) -> f64 {
        self.since_handover(self.simulation().time())
    }

    /// The time of the simulation at which the trainee's clock starts.
    pub fn handover_time(&self) -> f64 {
        self.handover.map_or(0.0, |handover| handover.time)
    }

    /// A time of the simulation on the trainee's clock.
    pub fn since_handover(&self, time: f64) -> f64 {
        // To the microsecond, the shortest step, so that the subtraction leaves no stray digits.
        ((time - self.handover_time()) * 1e6).round() / 1e6
    }

    pub fn phase(&self) -> Phase {
        match self.ending {
            None => Phase::Working,
            Some(_) if self.answer.is_none() && !self.lesson.answers.is_empty() => Phase::Asking,
            Some(_) => Phase::Over,
        }
    }

    /// Works a control; no other input is an operator's. After the work has ended it does nothing.
    pub fn operate(&mut self, input: &Input) -> Result<()> {
        let &Input::Operate {
            control: ref name,
            value,
        } = input
        else {
            return Err(Error::new("an operator can only work the controls"));
        };
        let simulation = self.run.simulation();
        let controls = &simulation.machine.controller.controls;
        let index = index_of("control", name, controls.iter().map(|c| &c.name))?;
        if self.ending.is_some() || value == simulation.values[controls[index].slot] {
            return Ok(());
        }
        let (case, before) = (&self.lesson.cases[self.case], simulation.values.clone());
        let acts = value != 0.0 || controls[index].kind == ControlKind::Selector;
        if acts || controls[index].kind == ControlKind::Switch {
            self.last_hint = self.help().map(str::to_owned);
            self.last_action = action_in_words(&controls[index], value);
        }
        let is_taken = self.run.apply(input.clone())?;
        if acts {
            self.examiner.see_operating(case, index, &before);
        }
        if acts && is_taken {
            self.examiner.gather(case, Some(index), &before);
        }
        self.follow_machine();
        self.look();
        Ok(())
    }

    /// Injects or clears a fault, as a trainer may during practice.
    pub fn intervene(&mut self, order: &Input) -> Result<()> {
        let (Input::InjectFault(name) | Input::ClearFault(name)) = order else {
            return Err(Error::new("a trainer can only inject and clear faults"));
        };
        if self.choice.mode != Mode::Practice || self.ending.is_some() {
            return Err(Error::new(
                "faults can be injected only into a running practice",
            ));
        }
        let faults = self.simulation().machine.controller.faults.iter();
        let fault = index_of("fault", name, faults.map(|fault| &fault.name))?;
        let is_new =
            matches!(order, Input::InjectFault(_)) && !self.simulation().control.is_injected(fault);
        self.run.apply(order.clone())?;
        if is_new && !self.injected.contains(&fault) {
            self.injected.push(fault);
        }
        Ok(())
    }

    /// Gives one of the lesson's answers. The last one given counts.
    pub fn diagnose(&mut self, answer: usize) {
        self.answer = (answer < self.lesson.answers.len()).then_some(answer);
    }

    /// Ends the work where it stands.
    pub fn finish(&mut self) {
        self.end(Ending::GaveUp);
    }

    fn end(&mut self, unless_reached: Ending) {
        let ending = match self.are_goals_reached() {
            true => Ending::Reached,
            false => unless_reached,
        };
        self.ending.get_or_insert(ending);
    }

    pub(super) fn are_goals_reached(&self) -> bool {
        (self.examiner).have_goals_held_for(self.lesson.goal_time, self.simulation().time())
    }

    /// Advances by one time step, unless the work has ended.
    pub fn step(&mut self) {
        if self.ending.is_some() {
            return;
        }
        self.step_machine();
        self.look();
        if self.simulation().is_halted() {
            self.ending = Some(Ending::Diverged);
        } else if self.time() >= self.lesson.time_limit {
            self.end(Ending::OutOfTime);
        } else if self.ends_at_goals && self.are_goals_reached() && self.has_evidence() {
            self.ending = Some(Ending::Reached);
        }
    }

    fn step_machine(&mut self) {
        self.run.make_step();
        #[cfg(any(test, feature = "viewer"))]
        self.checkpoints.follow(&self.run);
        self.follow_machine();
    }

    fn follow_machine(&mut self) {
        let (now, view) = (self.run.simulation(), self.case().replay_view);
        let is_now = |moment| now.values.holds(moment);
        if self.moment.is_none() && self.case().moment.as_ref().is_some_and(is_now) {
            self.moment = Some(self.this_moment(None, view));
        }
        let strikes = |event: &Event| event.kind == EventKind::Fault && event.time > 0.0;
        if self.struck.is_none() && now.events[self.events_seen..].iter().any(strikes) {
            self.struck = Some(self.this_moment(None, view));
        }
        self.watch_for_harm();
    }

    fn look(&mut self) {
        let (case, simulation) = (&self.lesson.cases[self.case], self.run.simulation());
        self.examiner
            .see(case, &simulation.values, simulation.time());
        self.watch_for_unsafe_acts();
    }

    /// Each goal, and whether it is reached.
    pub fn goals(&self) -> impl Iterator<Item = (&str, bool)> {
        let goals = self.case().goals.iter().map(|goal| goal.about.as_str());
        goals.zip(self.examiner.goals.iter().copied())
    }

    pub fn has_evidence(&self) -> bool {
        self.examiner.gathered.iter().all(|&gathered| gathered)
    }

    /// What the trainee and the trainer did.
    pub fn inputs(&self) -> &[TimedInput] {
        let of_setup = self.handover.map_or(0, |handover| handover.inputs);
        &self.run.inputs()[of_setup..]
    }

    /// The run at a time of the simulation, from which it goes on as it did.
    #[cfg(any(test, feature = "viewer"))]
    pub fn rewound_to(&self, time: f64) -> Run {
        let step = (time / self.run.time_step()).round() as u64;
        let mut earlier = self.checkpoints.rewind(&self.run, step);
        earlier.step_to(step, |_| {});
        earlier
    }
}
