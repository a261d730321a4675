//! What a step, a rule or an operator control can do.

use super::Tick;
use crate::error::Result;
use crate::expr::Expr;
use crate::model::{Builder, Read, Slot};
use crate::scene::Node;

pub enum Action {
    Set(Slot, Expr),
    Operate(usize, f64),
    Run(usize),
    Stop(usize),
}

/// What actions can name, in the order of the controller's lists.
pub struct Names {
    pub variables: Vec<String>,
    /// With the options of each selector.
    pub controls: Vec<(String, Vec<String>)>,
    pub interlocks: Vec<String>,
    pub sequences: Vec<String>,
}

impl Names {
    pub fn control(&self, node: &Node) -> Result<usize> {
        node.index_among("control", self.controls.iter().map(|(name, _)| name))
    }

    /// Reads `set: {"variable": formula, …}`.
    pub fn read_assignments(&self, builder: &Builder, item: &Node) -> Result<Vec<(Slot, Expr)>> {
        let read = |(name, formula): &(Node, Node)| {
            name.index_among("variable", self.variables.iter())?;
            let variable = builder.named_signal(name)?;
            Ok((variable.slot, builder.formula(formula, variable.dim)?))
        };
        entries(item, "set")?.iter().map(read).collect()
    }

    /// Reads the action fields, in the order in which they are carried out.
    pub fn read_actions(&self, builder: &Builder, item: &Node) -> Result<Vec<Action>> {
        let sequence = |node: &Node| node.index_among("sequence", self.sequences.iter());
        let mut actions = Vec::new();
        for name in names(item, "stop") {
            actions.push(Action::Stop(sequence(name)?));
        }
        let assignments = self.read_assignments(builder, item)?.into_iter();
        actions.extend(assignments.map(|(slot, formula)| Action::Set(slot, formula)));
        for (name, option) in entries(item, "select")? {
            let control = self.control(name)?;
            let option = option.index_among("option", self.controls[control].1.iter())?;
            actions.push(Action::Operate(control, option as f64));
        }
        for (field, value) in [("release", 0.0), ("press", 1.0)] {
            for name in names(item, field) {
                actions.push(Action::Operate(self.control(name)?, value));
            }
        }
        for name in names(item, "run") {
            actions.push(Action::Run(sequence(name)?));
        }
        Ok(actions)
    }
}

/// A field that holds one name, a list of names, or is absent.
pub fn names<'a>(item: &'a Node, field: &str) -> &'a [Node] {
    item.get(field).map_or(&[], Node::one_or_many)
}

pub fn entries<'a>(item: &'a Node, field: &str) -> Result<&'a [(Node, Node)]> {
    item.get(field).map_or(Ok(&[]), Node::entries)
}

impl Tick<'_> {
    pub(super) fn perform(&mut self, actions: &[Action]) {
        for action in actions {
            match *action {
                Action::Set(slot, ref formula) => self.values[slot] = self.values.eval(formula),
                Action::Operate(control, value) => _ = self.operate(control, value),
                Action::Run(sequence) => self.start_sequence(sequence),
                Action::Stop(sequence) => self.stop_sequence(sequence),
            }
            self.refresh();
        }
    }
}
