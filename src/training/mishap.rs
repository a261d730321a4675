//! Crashes and unsafe acts as they happen, each with its words and the machine's state at the time.

use std::sync::Arc;

use super::attempt::Attempt;
use super::language::{Phrase, phrase};
use super::rules::is_from;
use super::wording::event_in_words;
use crate::model::{Event, EventKind, PartId};
use crate::sim::Simulation;

/// Seconds. Harm that follows other harm this soon is part of it, as a trip is of its crash.
const AFTERMATH: f64 = 1.0;

/// An instant worth seeing again.
pub struct Moment {
    pub state: Simulation,
    /// Those that met, fell or gave way.
    pub parts: Vec<PartId>,
    /// Whether the parts have met.
    pub is_contact: bool,
    /// The view that the lesson names for it.
    pub view: Option<usize>,
}

/// An unsafe act, or a crash with all that comes of it.
#[derive(Clone)]
pub struct Mishap {
    pub time: f64,
    /// Of its first event; `None` for an unsafe act.
    pub kind: Option<EventKind>,
    /// Of its first event, or the name of the act.
    pub source: String,
    /// What its first event says to an engineer.
    pub detail: Option<String>,
    pub is_trainees: bool,
    pub what: Phrase,
    /// What the trainee had done last.
    pub after: Option<Phrase>,
    pub instead: Option<String>,
    pub moment: Arc<Moment>,
    /// The more the event behind `what` tells, the higher.
    rank: u8,
    /// The time of its last event.
    until: f64,
}

pub fn is_harmful(event: &Event) -> bool {
    use EventKind::{Collision, Dropped, Overload};
    event.fails && matches!(event.kind, Collision | Overload | Dropped)
}

impl Attempt {
    /// Takes in the events that have come since the last call.
    pub(super) fn watch_for_harm(&mut self) {
        while let Some(event) = self.simulation().events.get(self.events_seen) {
            let harm = is_harmful(event).then(|| self.harm(event));
            self.events_seen += 1;
            harm.into_iter().for_each(|harm| self.add_harm(harm));
        }
    }

    /// Takes in the unsafe acts that the examiner has newly seen.
    pub(super) fn watch_for_unsafe_acts(&mut self) {
        while let Some(index) = self.examiner.take_newly_committed() {
            let (act, time) = (&self.case().unsafe_acts[index], self.simulation().time());
            self.mishaps.push(Mishap {
                kind: None,
                source: act.name.clone(),
                detail: None,
                is_trainees: true,
                what: Phrase::of(&act.message),
                after: self.last_action.clone(),
                instead: act.instead.clone().or(self.last_hint.clone()),
                moment: self.this_moment(None, self.lesson.view),
                rank: 0,
                until: time,
                time,
            });
        }
    }

    pub(super) fn this_moment(&self, event: Option<&Event>, view: Option<usize>) -> Arc<Moment> {
        Arc::new(Moment {
            state: self.simulation().clone(),
            parts: event.map_or(Vec::new(), |event| event.parts.clone()),
            is_contact: event.is_some_and(|event| event.kind == EventKind::Collision),
            view,
        })
    }

    fn harm(&self, event: &Event) -> Mishap {
        let now = self.simulation();
        // Nobody can tell what a fault that the trainer has put in would have done by itself.
        let is_injected = |&fault: &usize| {
            now.values
                .is_on(now.machine.controller.faults[fault].active)
        };
        let is_trainees = self.handover.is_some()
            && !is_from(&self.case().excused, event)
            && !self.injected.iter().any(is_injected);
        let mut rules = self.lesson.damage.iter();
        let rule = rules.find(|rule| rule.fits(event, &now.values));
        let said = rule.filter(|_| is_trainees);
        let message = said.and_then(|rule| rule.message.as_deref());
        let what = (message.map(Phrase::of))
            .or_else(|| event_in_words(&now.machine, event))
            .unwrap_or(phrase("The machine was overloaded"));
        // A state is large, so harm that comes again is shown by its first time.
        let is_same = |old: &&Mishap| {
            (&old.source, &old.what, old.is_trainees) == (&event.source, &what, is_trainees)
        };
        let earlier = self.mishaps.iter().find(is_same);
        Mishap {
            time: event.time,
            kind: Some(event.kind),
            source: event.source.clone(),
            detail: Some(event.message.clone()),
            after: self.last_action.clone(),
            instead: (said.and_then(|rule| rule.instead.clone())).or(self.last_hint.clone()),
            moment: earlier.map_or_else(
                || self.this_moment(Some(event), rule.and_then(|rule| rule.view)),
                |earlier| earlier.moment.clone(),
            ),
            rank: match event.kind {
                _ if message.is_some() => 3,
                _ if event.is_alarm => 2,
                EventKind::Overload => 0,
                _ => 1,
            },
            until: event.time,
            is_trainees,
            what,
        }
    }

    fn add_harm(&mut self, harm: Mishap) {
        let is_its_cause = |old: &&mut Mishap| {
            old.kind.is_some()
                && old.is_trainees == harm.is_trainees
                && harm.time - old.until < AFTERMATH
        };
        let Some(crash) = self.mishaps.iter_mut().rfind(is_its_cause) else {
            return self.mishaps.push(harm);
        };
        crash.until = harm.until;
        let tells_more = harm.rank > crash.rank;
        if (harm.moment.is_contact, tells_more) > (crash.moment.is_contact, false) {
            crash.moment = harm.moment;
        }
        if tells_more {
            (crash.rank, crash.what, crash.instead) = (harm.rank, harm.what, harm.instead);
        }
    }

    /// The trainee's unsafe acts and damage in order of time, without repeats.
    pub fn mistakes(&self) -> Vec<&Mishap> {
        let own = || self.mishaps.iter().filter(|mishap| mishap.is_trainees);
        let mut mistakes: Vec<&Mishap> = Vec::new();
        for mishap in own() {
            // Damage that an unsafe act has the same words for is told once, as that act.
            let acts = own().filter(|act| act.kind.is_none());
            let mut told = acts.chain(mistakes.iter().copied());
            if mishap.kind.is_none() || told.all(|old| old.what != mishap.what) {
                mistakes.push(mishap);
            }
        }
        mistakes
    }

    /// What the lesson is about: its `moment`; else the first crash that is not the trainee's, the
    /// striking of a fault, or the end. A moment in a crash is shown by that crash's contact.
    pub fn lesson_moment(&self) -> Arc<Moment> {
        let mut crashes = self.mishaps.iter().filter(|mishap| !mishap.is_trainees);
        let Some(named) = &self.moment else {
            return (crashes.next().map(|crash| crash.moment.clone()))
                .or(self.struck.clone())
                .unwrap_or_else(|| self.this_moment(None, self.case().replay_view));
        };
        let is_then = |crash: &&Mishap| (crash.time - named.state.time()).abs() < AFTERMATH;
        let crash = crashes.find(|crash| crash.moment.is_contact && is_then(crash));
        crash.map_or(named, |crash| &crash.moment).clone()
    }
}
