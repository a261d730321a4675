//! Signals that a scene defines for itself: written, computed, integrated or captured.

use crate::error::Result;
use crate::expr::Expr;
use crate::model::{Builder, Read, Slot, Values};
use crate::scene::{Case, Kind, Node};
use crate::units::Dim;

pub const VARIABLE: Kind = Kind {
    name: "Variable",
    fields: &["name", "about", "start", "unit"],
};
pub const SIGNAL: Kind = Kind {
    name: "Signal",
    fields: &["name", "about", "value", "unit"],
};
pub const STATE: Kind = Kind {
    name: "State",
    fields: &[
        "name",
        "about",
        "start",
        "unit",
        "rate",
        "range",
        "reset_when",
    ],
};
pub const CAPTURE: Kind = Kind {
    name: "Capture",
    fields: &["name", "about", "value", "unit", "when", "keep"],
};

/// A quantity given by its rate of change: a lag, a temperature, a timer, wear.
pub struct State {
    slot: Slot,
    start: f64,
    rate: Expr,
    range: [f64; 2],
    reset_when: Option<Expr>,
}

/// A value noted while a condition holds.
pub struct Capture {
    slot: Slot,
    done: Slot,
    value: Expr,
    when: Option<Expr>,
    keep: Keep,
}

#[derive(Clone, Copy)]
enum Keep {
    First,
    Last,
    Largest,
    Smallest,
}

/// Publishes all four kinds, and returns the names of the variables.
pub fn declare(builder: &mut Builder) -> Result<Vec<String>> {
    let mut variables = Vec::new();
    for kind in [&VARIABLE, &SIGNAL, &STATE, &CAPTURE] {
        for item in builder.scene.items_of(kind)? {
            let (name, dim) = (builder.name(item)?, dimension(builder, item)?);
            let start = builder.number_or(item, "start", dim, 0.0)?;
            let slot = builder.publish(item, name.clone(), dim, start)?;
            match kind.name {
                "Variable" => variables.push(name),
                "Signal" => builder.derive(slot, item.need("value")?, dim),
                "Capture" => _ = builder.signal(item, "done", Dim::NONE)?,
                _ => {}
            }
        }
    }
    Ok(variables)
}

/// That of `unit`, else that of `start`, else none.
fn dimension(builder: &Builder, item: &Node) -> Result<Dim> {
    if let Some(unit) = builder.unit(item)? {
        return Ok(unit.dim());
    }
    let signals = &builder.model.signals;
    let of_start = |start| {
        Ok(builder
            .scene
            .compile(start, None, signals, Case::Design)?
            .dim())
    };
    item.get("start").map_or(Ok(Dim::NONE), of_start)
}

pub fn read_states(builder: &Builder) -> Result<Vec<State>> {
    let read = |item: &Node| {
        let signal = builder.named_signal(item.need("name")?)?;
        let range = item
            .get("range")
            .map(|range| builder.range(range, signal.dim));
        Ok(State {
            slot: signal.slot,
            start: builder.number_or(item, "start", signal.dim, 0.0)?,
            rate: builder.formula(item.need("rate")?, signal.dim / Dim::TIME)?,
            range: range
                .transpose()?
                .unwrap_or([f64::NEG_INFINITY, f64::INFINITY]),
            reset_when: builder.condition(item, "reset_when")?,
        })
    };
    builder.items(&STATE)?.into_iter().map(read).collect()
}

pub fn read_captures(builder: &Builder) -> Result<Vec<Capture>> {
    let choices = [
        ("First", Keep::First),
        ("Last", Keep::Last),
        ("Largest", Keep::Largest),
        ("Smallest", Keep::Smallest),
    ];
    let read = |item: &Node| {
        let signal = builder.named_signal(item.need("name")?)?;
        Ok(Capture {
            slot: signal.slot,
            done: builder
                .model
                .signals
                .get(&format!("{}.done", signal.name))?
                .slot,
            value: builder.formula(item.need("value")?, signal.dim)?,
            when: builder.condition(item, "when")?,
            keep: item
                .get("keep")
                .map_or(Ok(Keep::First), |keep| keep.choice(&choices))?,
        })
    };
    builder.items(&CAPTURE)?.into_iter().map(read).collect()
}

impl State {
    /// Explicit Euler, so a time constant must be longer than the step.
    pub fn integrate(&self, values: &mut Values, duration: f64) {
        let next = match &self.reset_when {
            Some(reset) if values.holds(reset) => self.start,
            _ => values[self.slot] + duration * values.eval(&self.rate),
        };
        values[self.slot] = next.clamp(self.range[0], self.range[1]);
    }
}

impl Capture {
    /// Returns whether this was the first capture.
    pub fn update(&self, values: &mut Values) -> bool {
        let is_first = !values.is_on(self.done);
        let is_closed = matches!(self.keep, Keep::First) && !is_first;
        if is_closed || self.when.as_ref().is_some_and(|when| !values.holds(when)) {
            return false;
        }
        let (value, kept) = (values.eval(&self.value), values[self.slot]);
        values[self.slot] = match self.keep {
            Keep::Largest if !is_first => value.max(kept),
            Keep::Smallest if !is_first => value.min(kept),
            _ => value,
        };
        values.switch(self.done, true);
        is_first
    }

    pub fn clear(&self, values: &mut Values) {
        (values[self.slot], values[self.done]) = (0.0, 0.0);
    }
}
