//! Faults. Each changes a cause; what follows is left to the physics.

use super::action::Names;
use super::{ControlState, Tick, spelled};
use crate::error::Result;
use crate::expr::Expr;
use crate::model::{Builder, Event, EventKind, Read, Slot, index_of};
use crate::scene::define::*;
use crate::scene::{Item, Node, Scene};

const ACTIVE: &str = "fault.NAME";

#[rustfmt::skip]
pub const KIND: Kind = Kind::item("Fault", Subject::Sequences)
    .about("Changes a cause, and leaves the symptom to the physics.")
    .terms(&["fault injection", "failure mode", "FMEA", "malfunction"])
    .fields(&[
        text("name", "As `--fault` takes it."),
        text("about", "The cause."),
        text("symptom", "What an operator sees.").or_word(""),
        text("response", "What an operator should do.").or_word(""),
        other("set", "map", "Variables that it overrides while it is active.").live().optional("none"),
        other("parameters", "map", "Parameters that it changes. Such a fault is built in at load, so it takes no `@TIME`.").optional("none"),
        condition("when", "The moment it strikes, unless `--fault NAME@TIME` gives one.").optional("at once"),
        condition("cleared_when", "The repair.").optional("never"),
        other("sequence", "sequence", "The one that shows it.").optional("the default one"),
    ])
    .signals(&[signal(ACTIVE, PLAIN, "Whether it is active. A `-` in the name is spelled `_`.")])
    .example(r#"
Variable(name: "lining", start: 1),
Part(name: "weight", mass: "10 kg", joint: Slide(axis: Z)),
Brake(name: "brake", along: "weight", holds: "lining * 200 N"),
Fault(name: "oily-brake", about: "Oil on the lining", symptom: "The weight sinks", set: {"lining": 0.3}),"#);

pub struct Fault {
    pub name: String,
    /// The cause.
    pub about: String,
    pub symptom: String,
    /// What an operator should do.
    #[cfg_attr(not(feature = "viewer"), allow(dead_code))]
    pub response: String,
    /// The sequence that shows it, where the default one does not.
    pub sequence: Option<usize>,
    /// It changes parameters, so the machine must be loaded with it.
    pub is_built_in: bool,
    pub active: Slot,
    /// Each variable, its value under the fault, and its sound value.
    overrides: Vec<(Slot, Expr, f64)>,
    when: Option<Expr>,
    cleared_when: Option<Expr>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum FaultPhase {
    Absent,
    /// Strikes at this time, or else once its own condition holds.
    Armed(Option<f64>),
    Active,
}

pub fn declare(builder: &mut Builder) -> Result<()> {
    for item in &builder.scene.items_of(&KIND)? {
        builder.publish(item, ACTIVE, &[&spelled(&item.text("name")?)], 0.0)?;
    }
    Ok(())
}

pub fn read(builder: &Builder, names: &Names) -> Result<Vec<Fault>> {
    let sound = builder.model.signals.initial();
    let read = |item: &Item| {
        let name = item.text("name")?;
        for (parameter, _) in item.entries("parameters")? {
            parameter.index_among(
                "parameter",
                builder.scene.parameters.iter().map(|p| &p.name),
            )?;
        }
        let assignments = names.read_assignments(builder, item)?.into_iter();
        let sequence = |node: &Node| node.index_among("sequence", names.sequences.iter());
        Ok(Fault {
            about: item.text("about")?,
            symptom: item.text("symptom")?,
            response: item.text("response")?,
            sequence: item.get("sequence").map(sequence).transpose()?,
            is_built_in: item.get("parameters").is_some(),
            active: builder.published(item, ACTIVE, &spelled(&name))?,
            overrides: assignments
                .map(|(slot, formula)| (slot, formula, sound[slot]))
                .collect(),
            when: builder.optional_expression(item, "when")?,
            cleared_when: builder.optional_expression(item, "cleared_when")?,
            name,
        })
    };
    builder.items(&KIND)?.iter().map(read).collect()
}

/// The parameter values that a fault builds into the machine, as `--set` would give them.
pub fn built_in_parameters(scene: &Scene, fault: &str) -> Result<Vec<(String, String)>> {
    let items = scene.items_of(&KIND)?;
    let names = items
        .iter()
        .map(|item| item.need("name")?.text())
        .collect::<Result<Vec<_>>>()?;
    let item = &items[index_of("fault", fault, names.iter())?];
    let as_text = |(name, value): &(Node, Node)| Ok((name.text()?.to_owned(), value.source_text()));
    item.entries("parameters")?.iter().map(as_text).collect()
}

impl Fault {
    /// Whether it overrides this variable.
    pub fn sets(&self, variable: Slot) -> bool {
        self.overrides.iter().any(|(slot, ..)| *slot == variable)
    }
}

impl ControlState {
    /// Makes a fault give one of its variables this value, in place of its own.
    pub fn resize_fault(&mut self, fault: usize, variable: Slot, value: f64) {
        self.fault_sizes.push(((fault, variable), value));
    }

    /// Whether a fault is active, or waiting for its moment.
    pub fn is_injected(&self, fault: usize) -> bool {
        self.faults[fault] != FaultPhase::Absent
    }
}

impl Tick<'_> {
    /// Makes a fault strike at `time`; without one, as soon as its own condition holds.
    pub fn inject_fault(&mut self, fault: usize, time: Option<f64>) {
        if self.state.faults[fault] != FaultPhase::Active {
            self.state.faults[fault] = FaultPhase::Armed(time);
        }
    }

    pub fn clear_fault(&mut self, index: usize) {
        let fault = &self.controller.faults[index];
        if std::mem::replace(&mut self.state.faults[index], FaultPhase::Absent)
            == FaultPhase::Active
        {
            self.values.switch(fault.active, false);
            for &(slot, _, sound) in &fault.overrides {
                self.values[slot] = sound;
            }
            self.refresh();
        }
    }

    pub(super) fn update_faults(&mut self) {
        for (index, fault) in self.controller.faults.iter().enumerate() {
            let holds = |condition: &Option<Expr>| condition.as_ref().map(|c| self.values.holds(c));
            let strikes = match self.state.faults[index] {
                FaultPhase::Absent => continue,
                FaultPhase::Armed(Some(time)) => {
                    self.time + self.model.settings.time_step / 2.0 >= time
                }
                FaultPhase::Armed(None) => holds(&fault.when).unwrap_or(true),
                FaultPhase::Active if holds(&fault.cleared_when) == Some(true) => {
                    self.clear_fault(index);
                    continue;
                }
                FaultPhase::Active => false,
            };
            if strikes {
                self.state.faults[index] = FaultPhase::Active;
                self.values.switch(fault.active, true);
                let message = format!("{}: {}", fault.name, fault.about);
                self.events
                    .push(Event::new(EventKind::Fault, &fault.name, message));
            }
            if self.state.faults[index] == FaultPhase::Active
                && (strikes || !fault.overrides.is_empty())
            {
                for (slot, formula, _) in &fault.overrides {
                    let mut sizes = self.state.fault_sizes.iter();
                    let size = sizes.find(|(whose, _)| *whose == (index, *slot));
                    self.values[*slot] = size.map_or(self.values.eval(formula), |size| size.1);
                }
                self.refresh();
            }
        }
    }
}
