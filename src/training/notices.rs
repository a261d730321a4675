//! What a trainee is told while working. A real machine shows its alarms, and an operator notes
//! what a look tells; neither names a cause.

use super::attempt::{Attempt, Mode};
use super::language::{Phrase, phrase};
use super::wording::{axis_trip, event_in_words, reports, worked};
use crate::control::{Control, ControlKind};
use crate::model::{Event, EventKind};
use crate::sim::Machine;

/// Seconds within which a note or a refusal is the answer to something done by hand.
const ANSWER_TIME: f64 = 0.15;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tone {
    Found,
    Done,
    Refused,
    Alarm,
    Damage,
    Unsafe,
}

pub struct Notice {
    pub time: f64,
    pub tone: Tone,
    pub what: Phrase,
}

/// Whether working a control is a look: by its name, or since a note reads it.
fn is_look(machine: &Machine, control: &Control) -> bool {
    let reads_it = |sensor: &crate::control::Sensor| {
        let is_note = sensor.event.iter().any(|e| e.kind == EventKind::Note);
        let mut slots = sensor
            .alarm_condition()
            .into_iter()
            .flat_map(|on| on.slots());
        is_note && slots.any(|slot| slot == control.slot.0)
    };
    control.name.starts_with("look") || machine.controller.sensors.iter().any(reads_it)
}

impl Attempt {
    /// The alarms that stand on the machine's panel now, tripped axes first.
    pub fn alarms(&self) -> Vec<Phrase> {
        let now = self.simulation();
        let signals = now.machine.model.signals.named().iter();
        let trips = signals.filter_map(|signal| {
            let axis = signal.name.strip_suffix(".tripped")?;
            now.values.is_on(signal.slot).then(|| axis_trip(axis))
        });
        let sensors = now.machine.controller.sensors.iter();
        let standing = sensors.filter(|alarm| alarm.is_on_panel && now.values.is_on(alarm.output));
        let standing = standing.flat_map(|alarm| &alarm.event);
        (trips.chain(standing.map(|event| Phrase::of(&event.message)))).collect()
    }

    /// All that the trainee has been told in this mode, newest first.
    pub fn notices(&self) -> Vec<Notice> {
        let now = self.simulation();
        let by_hand: Vec<_> = (self.inputs().iter())
            .filter_map(|timed| {
                let (control, value) = worked(&now.machine, &timed.input)?;
                let time = timed.step as f64 * self.run.time_step();
                (control.by_hand && value != 0.0).then_some((time, control))
            })
            .collect();
        let answers = |time: f64, event: &Event| {
            (-self.run.time_step() / 2.0..ANSWER_TIME).contains(&(event.time - time))
        };
        let mut notices = Vec::new();
        for event in &now.events {
            let is_by_hand = || by_hand.iter().any(|(time, _)| answers(*time, event));
            let told = self.tone_of(event, is_by_hand).and_then(|tone| {
                let (time, what) = (event.time, event_in_words(&now.machine, event)?);
                Some(Notice { time, tone, what })
            });
            notices.extend(told);
        }
        for &(time, control) in by_hand
            .iter()
            .filter(|(_, c)| c.kind == ControlKind::Button)
        {
            let is_reply = |event: &Event| {
                matches!(event.kind, EventKind::Note | EventKind::Interlock) && answers(time, event)
            };
            if now.time() >= time + ANSWER_TIME && !now.events.iter().any(is_reply) {
                let (tone, what) = match is_look(&now.machine, control) {
                    true => (Tone::Found, phrase("Nothing unusual")),
                    false => (Tone::Done, Phrase::of(&control.label)),
                };
                notices.push(Notice { time, tone, what });
            }
        }
        let is_helped = self.choice.mode != Mode::Exam;
        let mistakes = self.mishaps.iter().filter(|m| is_helped && m.is_trainees);
        notices.extend(mistakes.map(|mishap| Notice {
            time: mishap.time,
            tone: mishap.kind.map_or(Tone::Unsafe, |_| Tone::Damage),
            what: mishap.what.clone(),
        }));
        notices.sort_by(|a, b| b.time.total_cmp(&a.time));
        notices
    }

    /// `None` for an event that the trainee is not told of.
    fn tone_of(&self, event: &Event, is_by_hand: impl Fn() -> bool) -> Option<Tone> {
        let machine = &self.simulation().machine;
        let is_helped = self.choice.mode != Mode::Exam;
        let is_on_panel = || match event.is_alarm {
            true => (machine
                .controller
                .sensors
                .iter()
                .filter(|alarm| alarm.is_on_panel))
            .any(|alarm| alarm.event.iter().any(|own| own.source == event.source)),
            false => event.kind == EventKind::Overload && reports(machine, event, "tripped"),
        };
        match event.kind {
            EventKind::Timeout => Some(Tone::Alarm),
            _ if is_on_panel() => Some(Tone::Alarm),
            _ if event.time < self.handover_time() => None,
            EventKind::Note => Some(Tone::Found),
            // A panel does not say why it ignores a button, but a hand feels why it cannot go on.
            EventKind::Interlock => (is_helped || is_by_hand()).then_some(Tone::Refused),
            EventKind::Dropped => (!is_helped).then_some(Tone::Damage),
            EventKind::Diverged => Some(Tone::Damage),
            _ => None,
        }
    }
}
