//! A run's verdict and its accuracy, in the words that every output uses.

use serde::Serialize;

use super::{
    Accuracy, CheckResult, Doubt, Energy, EventSummary, Machine, Stepping, Summary, Warning,
};
use crate::checks::{Bound, Status, YIELDS};
use crate::model::{Event, EventKind};
use crate::units::{Unit, significant};

/// Further results are only counted.
const MOST_NAMED: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    Passed,
    /// Nothing has failed, but the numbers are not good enough to say that nothing would.
    Unresolved,
    Failed,
}

impl Verdict {
    pub fn word(self) -> &'static str {
        match self {
            Self::Passed => "PASSED",
            Self::Unresolved => "UNRESOLVED",
            Self::Failed => "FAILED",
        }
    }
}

/// A verdict as people are told it.
#[derive(Clone)]
pub struct Headline {
    pub word: &'static str,
    /// For its colour.
    pub status: Status,
    /// What failed, what is unresolved, or the worst warning.
    pub reason: Option<String>,
}

impl Headline {
    pub const WITH_WARNINGS: &str = "PASSED WITH WARNINGS";

    pub fn unresolved(reason: Option<String>) -> Self {
        Self {
            word: Verdict::Unresolved.word(),
            status: Status::Warn,
            reason,
        }
    }

    /// Of a pass, with its worst warning if it has any.
    pub fn passed(warning: Option<String>) -> Self {
        let (word, status) = match warning {
            Some(_) => (Self::WITH_WARNINGS, Status::Warn),
            None => (Verdict::Passed.word(), Status::Ok),
        };
        Self {
            word,
            status,
            reason: warning,
        }
    }
}

impl std::fmt::Display for Headline {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(self.word)?;
        (self.reason.iter()).try_for_each(|reason| write!(formatter, ": {reason}"))
    }
}

/// What a verdict rests on.
#[derive(Clone, Copy)]
pub enum Cause<'a> {
    Event(&'a EventSummary),
    Check(&'a String, &'a CheckResult),
    Doubt(&'a Doubt),
    /// About the scene's text.
    Warning(&'a Warning),
}

impl Cause<'_> {
    fn reason(self) -> String {
        match self {
            Self::Event(event) => event.message.clone(),
            Self::Check(id, result) => breach(id, result),
            Self::Doubt(doubt) => format!("{}, {}", doubt.place, doubt.when()),
            Self::Warning(warning) => warning.message.clone(),
        }
    }
}

impl Machine {
    /// What people are told that an event is. That of a check is named by the check's subject.
    pub fn word_for(&self, event: &Event) -> &'static str {
        let check = (self.checks.iter().find(|check| check.id == event.source))
            .filter(|_| event.kind == EventKind::Overload && !event.is_alarm);
        check.map_or(event.kind.name(), |check| check.topic.breach())
    }
}

/// The first few of some ids, if there are any.
pub fn named(ids: &[String]) -> Option<String> {
    let (named, rest) = ids.split_at(ids.len().min(MOST_NAMED));
    match (named.len(), rest.len()) {
        (0, _) => None,
        (_, 0) => Some(named.join(", ")),
        (_, more) => Some(format!("{} and {more} more", named.join(", "))),
    }
}

impl Summary {
    pub(crate) fn verdict(&self) -> Verdict {
        let has_failed = self.failures().next().is_some() || self.count(Status::Fail) > 0;
        match &self.accuracy {
            _ if self.passed => Verdict::Passed,
            Some(accuracy) if accuracy.is_missed() && !has_failed => Verdict::Unresolved,
            _ => Verdict::Failed,
        }
    }

    pub(crate) fn headline(&self) -> Headline {
        let reason = self.cause().map(Cause::reason);
        match self.verdict() {
            Verdict::Passed => {
                let mut headline = Headline::passed(reason);
                // A pass whose error was not controlled is no plain green.
                if self.accuracy.as_ref().is_some_and(|accuracy| !accuracy.met) {
                    headline.status = Status::Warn;
                }
                headline
            }
            Verdict::Unresolved => Headline::unresolved(reason),
            Verdict::Failed => Headline {
                word: Verdict::Failed.word(),
                status: Status::Fail,
                reason: reason.map(|reason| reason + &self.later_crash().unwrap_or_default()),
            },
        }
    }

    /// The first failure, the first doubt, or the worst warning, as the verdict is.
    pub(crate) fn cause(&self) -> Option<Cause<'_>> {
        match self.verdict() {
            Verdict::Passed => self.warning_cause(),
            Verdict::Unresolved => self.accuracy.as_ref()?.doubts.first().map(Cause::Doubt),
            Verdict::Failed => (self.failures().next().map(Cause::Event)).or_else(|| {
                self.worst(Status::Fail)
                    .map(|(id, result)| Cause::Check(id, result))
            }),
        }
    }

    /// The first crash, where a check of the clearance or a load has just preceded it.
    fn later_crash(&self) -> Option<String> {
        let mut failures = self.failures().enumerate();
        let (place, crash) =
            failures.find(|(_, event)| event.kind == EventKind::Collision.name())?;
        (place > 0).then(|| format!("; then {}", crash.message))
    }

    /// As [`Machine::word_for`].
    pub(crate) fn word_for<'a>(&self, event: &'a EventSummary) -> &'a str {
        let check =
            (self.results.get(&event.source)).filter(|_| event.kind == EventKind::Overload.name());
        check.map_or(&event.kind, |check| check.topic.breach())
    }

    /// Of the checks that have this status, the one that uses most of its limit.
    pub(crate) fn worst(&self, status: Status) -> Option<(&String, &CheckResult)> {
        (self.worst_first().into_iter()).find(|(_, result)| result.status == status)
    }

    pub(crate) fn worst_warning(&self) -> Option<String> {
        self.warning_cause().map(Cause::reason)
    }

    /// That of a check, else the first alarm, else the first doubt about the scene's text.
    fn warning_cause(&self) -> Option<Cause<'_>> {
        (self
            .worst(Status::Warn)
            .map(|(id, result)| Cause::Check(id, result)))
        .or_else(|| self.alarms().next().map(Cause::Event))
        .or_else(|| self.warnings.first().map(Cause::Warning))
    }

    /// The events that tell of trouble, but neither fail the run nor come from a check.
    fn alarms(&self) -> impl Iterator<Item = &EventSummary> {
        use EventKind::{Alarm, Collision, Dropped, Overload};
        self.events.iter().filter(|event| {
            let is = |kind: EventKind| kind.name() == event.kind;
            let is_of_check = is(Overload) && self.results.contains_key(&event.source);
            !event.fails
                && !is_of_check
                && [Alarm, Collision, Dropped, Overload].into_iter().any(is)
        })
    }

    /// Such as `checks failed: 0, warnings: 3, not checked: 1`.
    pub(crate) fn tally(&self) -> String {
        let [failed, warnings] = [Status::Fail, Status::Warn].map(|status| self.count(status));
        let others = [
            ("not checked", self.not_checked.len()),
            ("alarms", self.alarms().count()),
            ("warnings about the scene", self.warnings.len()),
        ];
        let others = others.into_iter().filter(|&(_, count)| count > 0);
        let others: String = others
            .map(|(what, count)| format!(", {what}: {count}"))
            .collect();
        format!("checks failed: {failed}, warnings: {warnings}{others}")
    }

    pub(crate) fn failures(&self) -> impl Iterator<Item = &EventSummary> {
        self.events.iter().filter(|event| event.is_failure())
    }

    /// Of the results that have this status.
    pub(crate) fn count(&self, status: Status) -> usize {
        self.results
            .values()
            .filter(|result| result.status == status)
            .count()
    }

    pub(crate) fn is_in_doubt(&self, id: &str) -> bool {
        self.accuracy
            .as_ref()
            .is_some_and(|accuracy| accuracy.is_in_doubt(id))
    }
}

/// What is wrong with a check that is past its limit.
fn breach(id: &str, result: &CheckResult) -> String {
    let kind = if result.design_check {
        "design check "
    } else {
        ""
    };
    let side = match result.bound {
        Some(Bound::Minimum) => "below its minimum",
        _ => "above its maximum",
    };
    let [value, limit] = [result.value, result.limit].map(|value| quantity(value, &result.unit));
    let finding = match (result.yields, result.value.and(result.limit)) {
        (true, _) => format!(" {YIELDS}"),
        (_, Some(_)) => format!(" is {value}, {side} of {limit}"),
        (_, None) => " does not keep its limit".to_owned(),
    };
    format!("{} ({kind}{id}){finding}", result.about)
}

/// A value in a unit as the scene writes it.
pub fn quantity(value: Option<f64>, unit: &str) -> String {
    match (value, unit) {
        (None, _) => "-".to_owned(),
        (Some(value), unit) if Unit::is_plain(unit) => significant(value, 4),
        (Some(value), unit) => format!("{} {unit}", significant(value, 4)),
    }
}

impl EventSummary {
    /// Whether the machine fails for it, as against the accuracy of its simulation.
    pub(crate) fn is_failure(&self) -> bool {
        self.fails && self.kind != EventKind::Unresolved.name()
    }
}

impl Accuracy {
    /// Whether one was asked for and not met, or a stress field is in doubt.
    pub(crate) fn is_missed(&self) -> bool {
        !self.met && (self.asked.is_some() || self.doubts.iter().any(Doubt::is_of_stress))
    }

    pub(crate) fn is_in_doubt(&self, id: &str) -> bool {
        self.in_doubt.iter().any(|other| other == id)
    }

    /// What follows the word "accuracy" in a verdict, such as `1 % met`.
    pub(crate) fn statement(&self) -> String {
        let asked = Stepping::from(self.asked);
        match (self.asked, self.met) {
            (None, _) => format!("{asked}: the error was not controlled"),
            (_, true) => format!("{asked} met"),
            (_, false) => format!("{asked} not met"),
        }
    }

    /// The results in doubt by name, if there are any.
    pub(crate) fn named_in_doubt(&self) -> Option<String> {
        named(&self.in_doubt)
    }
}

impl Energy {
    /// Put in, stored, lost and unexplained, with their unit. Mere rounding is shown as zero.
    pub(crate) fn figures(&self) -> [String; 4] {
        let terms = [
            self.put_in_j,
            self.stored_j,
            self.lost_j,
            self.unexplained_j,
        ];
        let rounding = 1e-7 * terms.map(f64::abs).into_iter().fold(0.0, f64::max);
        terms.map(|term| {
            format!(
                "{} J",
                significant(if term.abs() < rounding { 0.0 } else { term }, 4)
            )
        })
    }

    pub(crate) fn statement(&self) -> String {
        let [put_in, stored, lost, unexplained] = self.figures();
        format!("{put_in} put in, {stored} stored, {lost} lost, {unexplained} unexplained")
    }
}

impl Doubt {
    /// Such as `from 0.100 to 0.250 s`.
    pub(crate) fn when(&self) -> String {
        let [from, to] = [self.from_s, self.to_s].map(|time| format!("{time:.3}"));
        if self.to_s == 0.0 {
            "before the clock started".to_owned()
        } else if from == to {
            format!("at {from} s")
        } else {
            format!("from {from} to {to} s")
        }
    }
}
