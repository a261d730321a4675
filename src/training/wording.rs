//! Events and actions in an operator's words: no formulas, signal names or figures of the solver.

use super::language::{Phrase, phrase};
use crate::control::{Control, ControlKind};
use crate::model::{Event, EventKind};
use crate::sim::{Input, Machine};

/// Seconds as a clock shows them.
pub fn clock(seconds: f64) -> String {
    let whole = seconds as u64;
    format!("{}:{:02}", whole / 60, whole % 60)
}

/// A record's time to the minute, as in `2026-01-31 14:05 UTC`.
pub fn date_of(stamp: &str) -> String {
    let minute: String = stamp.chars().take(16).collect();
    format!("{} UTC", minute.replace('T', " "))
}

/// What people call an axis or a chain of this name.
pub fn spoken(name: &str) -> String {
    match name.chars().count() {
        1 => name.to_uppercase(),
        _ => name.replace('_', " "),
    }
}

pub fn axis_trip(axis: &str) -> Phrase {
    phrase("Axis {axis} has tripped: following error").with("axis", spoken(axis))
}

/// Whether an element of this name has such a signal, which shows what kind of element it is.
pub fn reports(machine: &Machine, event: &Event, signal: &str) -> bool {
    let (name, signals) = (format!("{}.{signal}", event.source), &machine.model.signals);
    signals.named().iter().any(|signal| signal.name == name)
}

/// `None` for what only an engineer would want to know.
pub fn event_in_words(machine: &Machine, event: &Event) -> Option<Phrase> {
    let controller = &machine.controller;
    // The log adds the parts and rebounds of a crash to an alarm's own words.
    let mut alarms = controller.sensors.iter().flat_map(|sensor| &sensor.event);
    if let Some(alarm) = alarms.find(|alarm| event.is_alarm && alarm.source == event.source) {
        return Some(Phrase::of(&alarm.message));
    }
    let part = |index: usize| Some(&machine.model.parts[*event.parts.get(index)?].label);
    Some(match event.kind {
        EventKind::Collision => phrase("Collision: {first} and {second}")
            .with("first", part(0)?)
            .with("second", part(1)?),
        EventKind::Dropped => phrase("Dropped: {part}").with("part", part(0)?),
        EventKind::Overload if reports(machine, event, "tripped") => axis_trip(&event.source),
        EventKind::Overload if reports(machine, event, "broken") => {
            phrase("Broken: {part}").with("part", spoken(&event.source))
        }
        EventKind::Overload => part(0).map_or(phrase("The machine was overloaded"), |part| {
            phrase("Overloaded: {part}").with("part", part)
        }),
        EventKind::Interlock => (controller.interlocks.iter())
            .find(|interlock| interlock.name == event.source)
            .map_or(phrase("The emergency stop is pressed"), |interlock| {
                Phrase::of(&interlock.message)
            }),
        EventKind::Fault => {
            let mut faults = controller.faults.iter();
            Phrase::of(&faults.find(|fault| fault.name == event.source)?.about)
        }
        EventKind::Timeout => phrase("The cycle has stopped, because a step took too long"),
        EventKind::Diverged => phrase("The simulation has broken down"),
        EventKind::Alarm | EventKind::Note | EventKind::Unresolved => return None,
    })
}

/// The control that an input works, and the value that it is put to.
pub fn worked<'a>(machine: &'a Machine, input: &Input) -> Option<(&'a Control, f64)> {
    let Input::Operate { control, value } = input else {
        return None;
    };
    let mut controls = machine.controller.controls.iter();
    Some((controls.find(|known| known.name == *control)?, *value))
}

/// `None` for letting go of a button.
pub fn action_in_words(control: &Control, value: f64) -> Option<Phrase> {
    let action = match (control.kind, value != 0.0) {
        (ControlKind::Selector, _) => {
            phrase("{control}: {option}").with("option", control.options.get(value as usize)?)
        }
        (ControlKind::Button, is_pressed) => return is_pressed.then(|| Phrase::of(&control.label)),
        (ControlKind::Switch, true) => phrase("{control}: on"),
        (ControlKind::Switch, false) => phrase("{control}: off"),
        (_, true) => phrase("{control}: pressed"),
        (_, false) => phrase("{control}: released"),
    };
    Some(action.with("control", &control.label))
}
