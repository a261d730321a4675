//! Records summed up by trainee and lesson.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::Value;

use super::attempt::Mode;
use super::debrief::Reason;
use super::language::{Phrase, phrase};
use super::register::Filed;
use crate::error::{Error, Result};
use crate::files::csv_text;

#[derive(Clone, Debug, Default, Serialize)]
pub struct Progress {
    pub trainee: String,
    pub scene: String,
    pub lesson: String,
    pub demonstrations: u32,
    pub practices: u32,
    pub practices_passed: u32,
    pub exams: u32,
    pub exams_passed: u32,
    pub best_exam_score: Option<u32>,
    pub unsafe_acts: usize,
    pub last_attempt: String,
    /// Whether each of the lesson's cases has been passed in an exam.
    pub passed: bool,
    pub cases: usize,
    pub cases_passed: usize,
    /// The cases that have had an exam, and those that were passed at their first.
    pub first_tries: usize,
    pub first_tries_passed: usize,
    pub abandoned: u32,
    /// The cases of the lesson as it was at the last attempt.
    pub by_case: Vec<CaseProgress>,
    #[serde(skip)]
    pub title: String,
    /// The case of the last exam, if that was failed.
    #[serde(skip)]
    just_failed: Option<String>,
}

/// The exams at one case.
#[derive(Clone, Debug, Default, Serialize)]
pub struct CaseProgress {
    pub case: String,
    pub attempts: u32,
    pub passed: bool,
    pub first_try_passed: Option<bool>,
    pub first_try_score: Option<u32>,
}

impl Progress {
    /// A row for each trainee and lesson, from records in order of time.
    pub fn of<'a>(records: impl Iterator<Item = &'a Filed>) -> Vec<Self> {
        let mut rows = BTreeMap::new();
        for filed in records {
            let key = [&filed.trainee, &filed.result.scene, &filed.result.lesson];
            rows.entry(key).or_insert_with(Self::default).count(filed);
        }
        rows.into_values().collect()
    }

    pub fn is_of(&self, scene: &str, lesson: &str) -> bool {
        self.scene == scene && self.lesson == lesson
    }

    /// The furthest that the trainee has come.
    pub fn standing(&self) -> Phrase {
        if self.passed {
            phrase("exam passed")
        } else if self.cases_passed > 0 {
            let standing = phrase("cases: {passed} of {all}");
            standing
                .with("passed", self.cases_passed)
                .with("all", self.cases)
        } else if self.practices_passed > 0 {
            phrase("practice passed")
        } else if self.exams + self.practices > 0 {
            phrase("tried")
        } else {
            phrase("watched")
        }
    }

    /// How hard it has been, in a few short lines.
    pub fn figures(&self) -> Vec<Phrase> {
        let first_tries = phrase("first tries: {passed} of {all}");
        let first_tries = first_tries
            .with("passed", self.first_tries_passed)
            .with("all", self.first_tries);
        let lines = [
            (self.first_tries, first_tries),
            (
                self.exams as usize,
                phrase("exams: {count}").with("count", self.exams),
            ),
            (
                self.abandoned as usize,
                phrase("abandoned: {count}").with("count", self.abandoned),
            ),
            (
                self.unsafe_acts,
                phrase("unsafe acts: {count}").with("count", self.unsafe_acts),
            ),
        ];
        lines
            .into_iter()
            .filter(|(count, _)| *count > 0)
            .map(|(_, line)| line)
            .collect()
    }

    pub(super) fn count(&mut self, filed: &Filed) {
        let result = &filed.result;
        self.trainee.clone_from(&filed.trainee);
        self.scene.clone_from(&result.scene);
        self.lesson.clone_from(&result.lesson);
        self.title.clone_from(&result.title);
        let fresh = |case: &String| CaseProgress {
            case: case.clone(),
            ..CaseProgress::default()
        };
        let kept = |case| self.case(case).cloned().unwrap_or_else(|| fresh(case));
        self.by_case = filed.cases.iter().map(kept).collect();
        match result.mode {
            Mode::Demonstration => self.demonstrations += 1,
            Mode::Practice => {
                self.practices += 1;
                self.practices_passed += u32::from(result.passed);
            }
            Mode::Exam => self.count_exam(filed),
        }
        let cases =
            |is: fn(&CaseProgress) -> bool| self.by_case.iter().filter(|case| is(case)).count();
        (
            self.cases,
            self.cases_passed,
            self.first_tries,
            self.first_tries_passed,
        ) = (
            self.by_case.len(),
            cases(|case| case.passed),
            cases(|case| case.attempts > 0),
            cases(|case| case.first_try_passed == Some(true)),
        );
        self.passed = self.cases_passed == self.cases;
        self.abandoned += u32::from(filed.is_abandoned());
        let findings = result.findings.iter();
        self.unsafe_acts += findings.filter(|f| f.reason == Reason::Unsafe).count();
        if filed.finished > self.last_attempt {
            self.last_attempt.clone_from(&filed.finished);
        }
    }

    fn count_exam(&mut self, filed: &Filed) {
        let result = &filed.result;
        self.exams += 1;
        self.exams_passed += u32::from(result.passed);
        self.best_exam_score = self.best_exam_score.max(Some(result.score));
        self.just_failed = (!result.passed).then(|| result.case.clone());
        if let Some(case) = self.by_case.iter_mut().find(|c| c.case == result.case) {
            case.attempts += 1;
            case.passed |= result.passed;
            case.first_try_passed.get_or_insert(result.passed);
            case.first_try_score.get_or_insert(result.score);
        }
    }

    fn case(&self, name: &String) -> Option<&CaseProgress> {
        self.by_case.iter().find(|case| case.case == *name)
    }

    /// Those of a lesson's cases from which the next exam is drawn: the ones not yet passed. The
    /// debrief has told the answer to a failed one, so that is never sure to come next.
    #[cfg(any(feature = "viewer", test))]
    pub fn cases_due(&self, cases: &[String]) -> Vec<usize> {
        let is_due = |&index: &usize| {
            let case = &cases[index];
            !self.case(case).is_some_and(|case| case.passed)
                && self.just_failed.as_ref() != Some(case)
        };
        let due: Vec<_> = (0..cases.len()).filter(is_due).collect();
        match due.is_empty() {
            true => (0..cases.len()).collect(),
            false => due,
        }
    }
}

/// A mistake, and the attempts at one lesson in which it was made.
pub struct Tally<'a> {
    pub reason: Reason,
    pub what: &'a Phrase,
    pub count: usize,
    /// The last of them.
    pub example: &'a Filed,
}

/// The commonest first. Goals that were missed count as one mistake, and slowness as none.
pub fn commonest_mistakes<'a>(records: impl Iterator<Item = &'a Filed>) -> Vec<Tally<'a>> {
    let mut tallies = BTreeMap::new();
    for example in records {
        let mut mistakes: Vec<_> = example
            .mistakes
            .iter()
            .filter(|m| m.0 != Reason::Time)
            .collect();
        mistakes.dedup_by(|a, b| a == b || (a.0, b.0) == (Reason::Goal, Reason::Goal));
        for &(reason, ref what) in mistakes {
            let key = (reason, &example.result.scene, &example.result.lesson, what);
            let count = tallies.get(&key).map_or(0, |tally: &Tally| tally.count) + 1;
            tallies.insert(
                key,
                Tally {
                    reason,
                    what,
                    count,
                    example,
                },
            );
        }
    }
    let mut tallies: Vec<_> = tallies.into_values().collect();
    tallies.sort_by_key(|tally| Reverse(tally.count));
    tallies
}

/// Every field but `by_case`.
pub fn progress_csv(rows: &[Progress]) -> Result<Vec<u8>> {
    let failed = |error: &dyn std::error::Error| Error::new(format!("cannot write CSV: {error}"));
    let cells = |row: &Progress| {
        let fields = serde_json::json!(row)
            .as_object()
            .cloned()
            .unwrap_or_default();
        fields.into_iter().filter(|(_, value)| !value.is_array())
    };
    let written = |(_, value): (String, Value)| match value {
        Value::Null => String::new(),
        Value::String(text) => csv_text(&text).into_owned(),
        other => other.to_string(),
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    let header = cells(&Progress::default()).map(|(name, _)| name);
    (writer.write_record(header)).map_err(|error| failed(&error))?;
    for row in rows {
        (writer.write_record(cells(row).map(written))).map_err(|error| failed(&error))?;
    }
    writer.into_inner().map_err(|error| failed(&error))
}
