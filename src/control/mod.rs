//! What runs the machine: sensors, variables, operator controls, interlocks, sequences and faults.

mod action;
mod emergency;
mod fault;
mod interlock;
mod operator;
mod runner;
mod sensor;
mod sequence;
mod substeps;
#[cfg(test)]
mod tests;
mod variable;

pub use emergency::EmergencyStops;
pub use fault::{Fault, built_in_parameters};
pub use interlock::Interlock;
pub use operator::{Control, ControlKind};
pub use runner::{Progress, StepRecord};
pub use sequence::Sequence;

use crate::error::Result;
use crate::expr::Expr;
use crate::model::{Builder, Event, Model, Read, Slot, Values};
use crate::scene::Item;
use crate::scene::define::*;
use action::{Action, Names};
use fault::FaultPhase;
use runner::Runner;
pub use sensor::Sensor;
use variable::{Capture, State};

#[rustfmt::skip]
const RULE: Kind = Kind::item("Rule", Subject::Operator)
    .about("Takes its actions each time a condition becomes true.")
    .terms(&["rising edge", "event handler", "rung"])
    .fields(&[ABOUT, condition("when", "The condition.")])
    .sharing(action::ACTIONS)
    .example(r#"
Variable(name: "strokes"),
Rule(about: "Counts the strokes", when: "sin(2 * pi * 5 Hz * time) > 0.9", set: {"strokes": "strokes + 1"}),"#);

pub const KINDS: &[&Kind] = &[
    &variable::VARIABLE,
    &variable::SIGNAL,
    &variable::STATE,
    &variable::CAPTURE,
    &sensor::SENSOR,
    &sensor::ALARM,
    &operator::KIND,
    &interlock::KIND,
    &RULE,
    &sequence::SEQUENCE,
    &sequence::STEP,
    &sequence::PARALLEL,
    &fault::KIND,
];

pub struct Controller {
    pub controls: Vec<Control>,
    pub interlocks: Vec<Interlock>,
    pub sequences: Vec<Sequence>,
    pub faults: Vec<Fault>,
    /// Names of the signals that actions, and an outside controller, may write.
    pub variables: Vec<String>,
    /// Read last, since it tries the rules on the finished model.
    pub emergency: EmergencyStops,
    pub sensors: Vec<Sensor>,
    states: Vec<State>,
    pub captures: Vec<Capture>,
    rules: Vec<Rule>,
}

/// Actions taken each time a condition becomes true.
struct Rule {
    when: Expr,
    actions: Vec<Action>,
}

#[derive(Clone)]
pub struct ControlState {
    /// The named steps begun so far, in that order.
    pub steps: Vec<StepRecord>,
    runners: Vec<Runner>,
    faults: Vec<FaultPhase>,
    /// By fault and variable: the values that a lesson has drawn.
    fault_sizes: Vec<((usize, Slot), f64)>,
    rule_held: Vec<bool>,
    trends: Vec<substeps::Trend>,
}

/// Everything that control logic reads and changes in one step.
pub struct Tick<'a> {
    pub controller: &'a Controller,
    pub model: &'a Model,
    pub state: &'a mut ControlState,
    pub values: &'a mut Values,
    pub events: &'a mut Vec<Event>,
    pub time: f64,
}

impl Controller {
    /// Publishes the last signals of the scene, then compiles the logic that reads them.
    pub fn read(builder: &mut Builder) -> Result<Self> {
        let names = Names {
            variables: variable::declare(builder)?,
            controls: operator::declare(builder)?,
            interlocks: interlock::declare(builder)?,
            sequences: sequence::declare(builder)?,
        };
        sensor::declare(builder)?;
        fault::declare(builder)?;
        let read_rule = |item: &Item| {
            Ok(Rule {
                when: builder.expression(item, "when")?,
                actions: names.read_actions(builder, item)?,
            })
        };
        Ok(Self {
            rules: builder
                .items(&RULE)?
                .iter()
                .map(read_rule)
                .collect::<Result<_>>()?,
            controls: operator::read(builder, &names)?,
            interlocks: interlock::read(builder, &names)?,
            sequences: sequence::read(builder, &names)?,
            faults: fault::read(builder, &names)?,
            sensors: sensor::read(builder)?,
            states: variable::read_states(builder)?,
            captures: variable::read_captures(builder)?,
            variables: names.variables,
            emergency: EmergencyStops::default(),
        })
    }

    pub fn start(&self) -> ControlState {
        ControlState {
            steps: Vec::new(),
            runners: vec![Runner::default(); self.sequences.len()],
            faults: vec![FaultPhase::Absent; self.faults.len()],
            fault_sizes: Vec::new(),
            rule_held: vec![false; self.rules.len()],
            trends: vec![Default::default(); self.states.len()],
        }
    }
}

impl Tick<'_> {
    /// Decides what the machine does in the coming step.
    pub fn act(&mut self) {
        self.update_faults();
        self.apply_rules();
        for sequence in 0..self.controller.sequences.len() {
            if !self.is_barred(sequence) {
                self.advance_sequence(sequence);
            }
        }
        // A button that a step has just pressed is released before the next round.
        if self.is_button_down() {
            self.apply_rules();
        }
        self.enforce_emergency_stop();
        self.watch_interlocks();
    }

    fn apply_rules(&mut self) {
        for (index, rule) in self.controller.rules.iter().enumerate() {
            let holds = self.values.holds(&rule.when);
            if holds && !self.state.rule_held[index] {
                self.perform(&rule.actions);
            }
            self.state.rule_held[index] = holds;
        }
    }

    /// Takes in the fixed step that the physics has just made.
    pub fn sense(&mut self) {
        let (controller, duration) = (self.controller, self.model.settings.time_step);
        controller
            .states
            .iter()
            .for_each(|state| state.integrate(self.values, duration));
        self.refresh();
        let mut changed = false;
        for sensor in &controller.sensors {
            changed |= sensor.update(self.values, duration, self.events);
        }
        for capture in &controller.captures {
            changed |= capture.update(self.values);
        }
        changed |= self.release_buttons();
        if changed {
            self.refresh();
        }
    }

    /// Forgets the steps and captures of the preparation, as the clock starts.
    pub fn restart_records(&mut self) {
        self.state.steps.clear();
        self.state
            .runners
            .iter_mut()
            .for_each(Runner::forget_records);
        self.controller
            .captures
            .iter()
            .for_each(|capture| capture.clear(self.values));
        self.refresh();
    }

    pub fn refresh(&mut self) {
        self.model.signals.refresh(self.values);
    }
}

/// The name of a sequence or fault as a formula spells it.
fn spelled(name: &str) -> String {
    name.replace(|c: char| !c.is_alphanumeric(), "_")
}
