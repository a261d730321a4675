//! What happened in an attempt, a line at a time.

use serde::{Deserialize, Serialize};

use super::attempt::Attempt;
use super::language::{Phrase, Words, phrase};
use super::mishap::is_harmful;
use super::wording::{action_in_words, event_in_words, worked};
use crate::model::{Event, EventKind};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    pub time_s: f64,
    /// `input`, `unsafe`, or the kind of an event.
    pub kind: String,
    pub message: String,
    /// Whether it counts against the trainee.
    #[serde(default)]
    pub mistake: bool,
}

impl Attempt {
    pub(super) fn timeline(&self, words: &Words) -> Vec<Entry> {
        let now = self.simulation();
        let entry = |time, kind: &str, what: &Phrase, mistake| Entry {
            time_s: self.since_handover(time),
            kind: kind.to_owned(),
            message: words.tell(what),
            mistake,
        };
        let inputs = self.inputs().iter().filter_map(|timed| {
            let (control, value) = worked(&now.machine, &timed.input)?;
            let time = timed.step as f64 * self.run.time_step();
            Some(entry(
                time,
                "input",
                &action_in_words(control, value)?,
                false,
            ))
        });
        let is_told = |event: &&Event| !is_harmful(event) && event.kind != EventKind::Overload;
        let events = now.events.iter().filter(is_told).filter_map(|event| {
            Some(entry(
                event.time,
                event.kind.name(),
                &self.cause_or(event)?,
                false,
            ))
        });
        let mishaps = self.mishaps.iter().map(|mishap| {
            let kind = mishap.kind.map_or("unsafe", EventKind::name);
            entry(mishap.time, kind, &mishap.what, mishap.is_trainees)
        });
        let mut timeline: Vec<_> = inputs.chain(mishaps).chain(events).collect();
        timeline.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
        timeline
            .dedup_by(|a, b| a.mistake && b.mistake && a.message == b.message && a.kind != b.kind);
        timeline
    }

    /// The case's own fault is told by its answer, which holds whatever size has been drawn.
    fn cause_or(&self, event: &Event) -> Option<Phrase> {
        let (machine, case) = (&self.simulation().machine, self.case());
        let is_source = |&fault: &usize| machine.controller.faults[fault].name == event.source;
        let told = event_in_words(machine, event)?;
        Some(match (event.kind, case.answer) {
            (EventKind::Fault, _) if self.injected.iter().any(is_source) => {
                phrase("The trainer's fault: {cause}").with("cause", told.text)
            }
            (EventKind::Fault, Some(answer)) if case.faults.iter().any(is_source) => {
                phrase("The cause: {cause}").with("cause", &self.lesson.answers[answer].text)
            }
            (EventKind::Interlock, _) => phrase("Refused: {reason}").with("reason", told.text),
            _ => told,
        })
    }
}
