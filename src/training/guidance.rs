//! An attempt's words: scripts and their captions, hints, and whether either is true.

use super::attempt::{Attempt, Mode};
use super::rules::{Hint, holds};
use super::script::{Cast, Deed, Player, Script};
use crate::error::{Result, Span};

impl Attempt {
    /// Reads a script file for this lesson.
    pub fn read_script(&self, name: &str, text: &str) -> Result<Script> {
        let cast = Cast {
            machine: &self.simulation().machine,
            answers: &self.lesson.answers,
        };
        Script::from_text(name, text, &cast)
    }

    /// Does what is due in a script, and makes a step. If a new caption is due, it makes no step
    /// and returns true, so that the caller can give time to read it.
    pub fn follow(&mut self, player: &mut Player) -> bool {
        while let Some(deed) = player.due(self.simulation()) {
            match deed {
                Deed::Input(input) => {
                    let outcome = self.operate(&input);
                    debug_assert!(outcome.is_ok(), "it was checked when the script was read");
                }
                Deed::Belie(line) => match self.caption.clone().as_str() {
                    "" => self.belie(&line, "what is expected here is not so"),
                    said => self.belie(
                        &line,
                        &format!("what is expected after \"{said}\" is not so"),
                    ),
                },
                Deed::Diagnose(answer) => self.diagnose(answer),
                Deed::Finish => {
                    self.finish();
                    return false;
                }
                Deed::Say(text) => {
                    self.caption = text;
                    return true;
                }
            }
        }
        self.step();
        self.check_hints();
        false
    }

    /// Plays a script until the work ends. A diagnosis further down in it still counts.
    pub fn play(&mut self, script: &Script) {
        let mut player = Player::new(script);
        while self.ending.is_none() {
            self.follow(&mut player);
            // Evidence that is still lacking will not be gathered now.
            if player.place().is_none() && self.ends_at_goals && self.are_goals_reached() {
                self.finish();
            }
        }
        self.answer = player.diagnosis_to_come().or(self.answer);
        if let Some(line) = player
            .claim_to_come()
            .filter(|_| self.choice.mode == Mode::Demonstration)
        {
            self.belie(line, "the work ends before this line");
        }
    }

    /// Plays the right procedure, and gives the right answer.
    pub fn demonstrate(&mut self) {
        self.play(&self.case().procedure.clone());
        self.answer = self.case().answer;
    }

    /// In practice, what to do now.
    #[cfg(any(test, feature = "viewer"))]
    pub fn hint(&self) -> Option<&str> {
        self.help().filter(|_| self.choice.mode == Mode::Practice)
    }

    /// Evidence that can be had now; else the first hint that applies, and is true.
    pub(super) fn help(&self) -> Option<&str> {
        let values = &self.simulation().values;
        let true_hint = || {
            self.hints_that_apply()
                .find(|hint| holds(&hint.expect, values))
        };
        self.evidence_at_hand().or_else(|| Some(&true_hint()?.text))
    }

    fn evidence_at_hand(&self) -> Option<&str> {
        let mut evidence = self.case().evidence.iter().zip(&self.examiner.gathered);
        let (evidence, _) = evidence.find(|(evidence, is_gathered)| {
            let (trigger, values) = (&evidence.trigger, &self.simulation().values);
            !**is_gathered && !trigger.operating.is_empty() && holds(&trigger.when, values)
        })?;
        Some(&evidence.about)
    }

    fn hints_that_apply(&self) -> impl Iterator<Item = &Hint> {
        let hints = self.case().hints.iter();
        hints.filter(|hint| holds(&hint.when, &self.simulation().values))
    }

    fn check_hints(&mut self) {
        let is_false = |hint: &&Hint| !holds(&hint.expect, &self.simulation().values);
        let due = self.hints_that_apply().next().filter(is_false);
        if let Some((span, text)) = due.map(|hint| (hint.span.clone(), hint.text.clone())) {
            self.belie(
                &span,
                &format!("the hint \"{text}\" applies while it is untrue"),
            );
        }
    }

    /// A template's line stands for many captions, so the words are given with the place.
    fn belie(&mut self, place: &Span, how: &str) {
        let untruth = format!("{}:{}: {how}", place.file(), place.line());
        if !self.untruths.contains(&untruth) {
            self.untruths.push(untruth);
        }
    }
}
