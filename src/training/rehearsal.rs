//! Plays lessons by their own procedures, to find what is wrong with them before a trainee does.

use std::sync::Arc;

use rayon::prelude::*;
use serde::Serialize;

use super::attempt::{Attempt, Choice, Mode};
use super::lesson::read_lessons;
use super::variation::Draw;
use crate::error::Result;
use crate::sim::Machine;

/// Seconds for which the goals must stay reached: an exam goes on until it is handed in.
const LINGER: f64 = 3.0;

#[derive(Serialize)]
pub struct Rehearsal {
    pub lesson: String,
    pub case: String,
    /// `nominal`, or the `least` or the `most` of all that the case varies.
    pub sizes: &'static str,
    /// `None` if it cannot be set up.
    pub score: Option<u32>,
    pub problems: Vec<String>,
}

/// Plays every case as it is written, and at both ends of what it varies.
pub fn rehearse(machine: &Arc<Machine>) -> Result<Vec<Rehearsal>> {
    rehearse_some(machine, |_| true)
}

/// `is_wanted` chooses by [`Rehearsal::sizes`]; a case that varies nothing is always played.
pub fn rehearse_some(
    machine: &Arc<Machine>,
    is_wanted: fn(&str) -> bool,
) -> Result<Vec<Rehearsal>> {
    let draws = [
        ("nominal", Draw::Nominal),
        ("least", Draw::Share(0.0)),
        ("most", Draw::Share(1.0)),
    ];
    let mut plays = Vec::new();
    for lesson in read_lessons(machine)? {
        for (index, case) in lesson.cases.iter().enumerate() {
            let is_due = |(sizes, _): &(&str, Draw)| match case.ranges.is_empty() {
                true => *sizes == "nominal",
                false => is_wanted(sizes),
            };
            let due = draws.into_iter().filter(is_due);
            plays.extend(due.map(|draw| (lesson.clone(), index, draw)));
        }
    }
    let played = plays.into_par_iter().map(|(lesson, case, (sizes, draw))| {
        let choice = Choice {
            lesson: lesson.name.clone(),
            mode: Mode::Demonstration,
            seed: case as u64,
        };
        let (score, problems) = match Attempt::begin_with(machine, choice, Some(draw)) {
            Ok(attempt) => attempt.try_procedure(),
            Err(error) => (None, vec![error.message().to_owned()]),
        };
        Rehearsal {
            lesson: lesson.name.clone(),
            case: lesson.cases[case].name.clone(),
            sizes,
            score,
            problems,
        }
    });
    Ok(played.collect())
}

impl Attempt {
    fn try_procedure(mut self) -> (Option<u32>, Vec<String>) {
        let mut problems = Vec::new();
        if !self.case().evidence.is_empty() && self.has_evidence() {
            problems.push("its evidence is gathered before the trainee has done anything".into());
        }
        self.demonstrate();
        let debrief = self.debrief();
        problems.extend(debrief.findings.into_iter().map(|found| found.message));
        if problems.is_empty() {
            (self.ending, self.ends_at_goals) = (None, false);
            let end = (self.time() + LINGER).min(self.lesson.time_limit);
            while self.time() < end && self.ending.is_none() {
                self.step();
            }
            self.finish();
            let lapse = self.debrief();
            let lapse = (!lapse.passed).then(|| lapse.findings.into_iter().next());
            let lapse = lapse.flatten().map(|found| found.message);
            problems.extend(lapse.map(|what| format!("within {LINGER} s of its end: {what}")));
        }
        problems.extend(self.untruths);
        (Some(debrief.score), problems)
    }
}
