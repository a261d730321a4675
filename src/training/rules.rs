//! What a case watches for: goals, evidence, hints, unsafe acts and damage.

use crate::error::{Error, Result, Span};
use crate::expr::Expr;
use crate::model::{Event, Read, Values, matches_pattern};
use crate::scene::{Item, Node};
use crate::sim::Machine;

pub struct Goal {
    pub about: String,
    pub when: Expr,
    /// It stays reached once it has held.
    pub once: bool,
}

pub struct Evidence {
    pub about: String,
    pub trigger: Trigger,
}

pub struct Hint {
    pub when: Option<Expr>,
    pub text: String,
    /// What the text takes to be so.
    pub expect: Option<Expr>,
    pub span: Span,
}

pub struct UnsafeAct {
    pub name: String,
    pub message: String,
    pub instead: Option<String>,
    pub trigger: Trigger,
    pub delay: f64,
}

/// An operator's words for some damage.
pub struct Damage {
    /// Patterns for the sources of its events.
    from: Vec<String>,
    when: Option<Expr>,
    pub message: Option<String>,
    pub instead: Option<String>,
    pub view: Option<usize>,
}

/// A state, or the working of a control in that state.
pub struct Trigger {
    pub when: Option<Expr>,
    pub operating: Vec<usize>,
}

/// A condition that is not given always holds.
pub fn holds(condition: &Option<Expr>, values: &Values) -> bool {
    condition.iter().all(|condition| values.holds(condition))
}

impl Trigger {
    fn read(machine: &Machine, item: &Item) -> Result<Self> {
        let controls = machine.controller.controls.iter().map(|c| &c.name);
        let when = machine.optional_expression(item, "when")?;
        let operating: Vec<_> = (item.list("operating").iter())
            .map(|name| name.index_among("control", controls.clone()))
            .collect::<Result<_>>()?;
        if when.is_none() && operating.is_empty() {
            return Err(item.error("give `when`, `operating` or both"));
        }
        Ok(Self { when, operating })
    }

    /// `control` is the one being worked, if any.
    pub fn is_met_by(&self, control: Option<usize>, values: &Values) -> bool {
        control.map_or(self.operating.is_empty(), |c| self.operating.contains(&c))
            && holds(&self.when, values)
    }
}

impl Goal {
    pub fn read(machine: &Machine, item: &Item) -> Result<Self> {
        Ok(Self {
            about: item.text("about")?,
            when: machine.expression(item, "when")?,
            once: machine.flag(item, "once")?,
        })
    }
}

impl Evidence {
    pub fn read(machine: &Machine, item: &Item) -> Result<Self> {
        Ok(Self {
            about: item.text("about")?,
            trigger: Trigger::read(machine, item)?,
        })
    }
}

impl Hint {
    pub fn read(machine: &Machine, item: &Item) -> Result<Self> {
        Ok(Self {
            when: machine.optional_expression(item, "when")?,
            text: item.text("text")?,
            expect: machine.optional_expression(item, "expect")?,
            span: item.span().clone(),
        })
    }
}

impl UnsafeAct {
    pub fn read(machine: &Machine, item: &Item) -> Result<Self> {
        let trigger = Trigger::read(machine, item)?;
        if let Some(delay) = item.get("delay").filter(|_| !trigger.operating.is_empty()) {
            return Err(delay.error("working a control takes no time to delay"));
        }
        Ok(Self {
            name: item.text("name")?,
            message: item.text("message")?,
            instead: item.optional_text("instead")?,
            delay: machine.number(item, "delay")?,
            trigger,
        })
    }
}

impl Damage {
    pub fn read(machine: &Machine, item: &Item, view: Option<usize>) -> Result<Self> {
        let from = item.need("from")?.one_or_many().iter();
        Ok(Self {
            from: (from.map(|node| read_source(machine, node))).collect::<Result<_>>()?,
            when: machine.optional_expression(item, "when")?,
            message: item.optional_text("message")?,
            instead: item.optional_text("instead")?,
            view,
        })
    }

    pub fn fits(&self, event: &Event, values: &Values) -> bool {
        is_from(&self.from, event) && holds(&self.when, values)
    }
}

pub fn is_from(patterns: &[String], event: &Event) -> bool {
    (patterns.iter()).any(|pattern| matches_pattern(pattern, &event.source))
}

/// A pattern for the sources of events, which must match something in the scene.
pub fn read_source(machine: &Machine, node: &Node) -> Result<String> {
    let names = (machine.scene.items().iter())
        .filter_map(|item| item.get("name").or(item.get("id"))?.text().ok());
    let pattern = node.text()?;
    if !names.clone().any(|name| matches_pattern(pattern, name)) {
        return Err(Error::unknown("alarm, check or part", pattern, names).or_at(node.span()));
    }
    Ok(pattern.to_owned())
}
