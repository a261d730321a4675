//! A trainee's lessons with their briefings, and the start of an attempt.

use std::sync::Arc;

use bevy_egui::egui::{Button, Key, Panel, RichText, ScrollArea, Ui, vec2};

use super::cameras::{Cameras, Sight};
use super::widgets::{
    FINGER, action, banner, headline, is_struck, padded, prose, standing_color, title_bar,
    verdict_color,
};
use super::work::Work;
use super::{Class, Turn};
use crate::picture::palette::ACCENT;
use crate::sim::{Plan, Simulation};
use crate::training::{
    Attempt, Choice, Mode, Offer, Phrase, Progress, Words, clock, phrase, seed_for,
};
use crate::viewer::DIGITS;
use crate::viewer::stage::Stage;
use crate::viewer::theme::{self, paint};

#[derive(Default)]
pub struct Menu {
    trainee: String,
    offers: Vec<Offer>,
    /// Index into the offers.
    pub(super) chosen: usize,
    /// Why the records could not be read, or a lesson begun.
    problem: Option<String>,
    progress: Vec<Progress>,
    /// The chosen lesson's machine, sound and at rest.
    preview: Option<(usize, Simulation, Cameras)>,
}

impl Menu {
    pub fn of(trainee: &str, class: &Class) -> Self {
        let mut offers = class.room.course.offers_for(trainee);
        offers.retain(|offer| class.room.has(offer));
        Self {
            trainee: trainee.to_owned(),
            offers,
            ..Self::default()
        }
    }

    pub fn refresh(&mut self, class: &mut Class) {
        self.problem = class.refresh();
        let own = class
            .register
            .finished()
            .filter(|filed| filed.trainee == self.trainee);
        (self.progress, self.preview) = (Progress::of(own), None);
    }

    /// Why the chosen lesson's exam may not be taken now.
    fn bar(&self, class: &Class) -> Option<Phrase> {
        let Offer {
            machine, lesson, ..
        } = &self.offers[self.chosen];
        (class.room.course).bar(
            &machine.scene.name,
            &lesson.name,
            &self.trainee,
            &self.progress,
        )
    }

    /// `None` if it may not or cannot be begun, which the list then says.
    pub fn begin(&mut self, mode: Mode, class: &Class) -> Option<Work> {
        if mode == Mode::Exam && self.bar(class).is_some() {
            return None;
        }
        let offer = &self.offers[self.chosen];
        let (lesson, seed) = (offer.lesson.name.clone(), self.seed(mode, class));
        let words = class.tongue.words(Some(&offer.machine));
        let work = Attempt::begin(&offer.machine, Choice { lesson, mode, seed })
            .and_then(|attempt| Work::new(attempt, &self.trainee, &class.room.records, words));
        work.inspect_err(|error| self.problem = Some(error.to_string()))
            .ok()
    }

    /// Demonstrations go through the cases in turn, as they are written. The rest is drawn.
    fn seed(&self, mode: Mode, class: &Class) -> u64 {
        let (room, offer) = (&class.room, &self.offers[self.chosen]);
        let (cases, row) = (offer.lesson.case_names(), offer.progress(&self.progress));
        let any_round = fastrand::u32(1..).into();
        let (case, round) = match (mode, row) {
            (Mode::Demonstration, _) => (
                row.map_or(0, |row| row.demonstrations as usize % cases.len()),
                0,
            ),
            (Mode::Exam, Some(row)) => (
                fastrand::choice(row.cases_due(&cases)).unwrap_or(0),
                any_round,
            ),
            _ => (fastrand::usize(..cases.len()), any_round),
        };
        match (room.case, room.seed) {
            (None, Some(seed)) => seed,
            _ => seed_for(
                room.case.unwrap_or(case),
                cases.len(),
                room.seed.unwrap_or(round),
            ),
        }
    }

    pub fn show(&mut self, ui: &mut Ui, stage: &mut Stage, class: &mut Class) -> Option<Turn> {
        let words = &class
            .tongue
            .words(self.offers.get(self.chosen).map(|offer| &offer.machine));
        let passed = self
            .offers
            .iter()
            .filter_map(|offer| offer.progress(&self.progress));
        let standing = phrase("lessons passed: {passed} of {all}")
            .with("passed", passed.filter(|row| row.passed).count())
            .with("all", self.offers.len());
        let standing = format!("{}, {}", self.trainee, words.tell(&standing));
        let is_leaving = title_bar(ui, [words.say("Operator training"), &standing], |ui| {
            let may_leave = class.room.trainee.is_none() || class.room.is_for_trainer;
            let is_leaving = may_leave && action(ui, words.say("Change trainee"), Key::F4, false);
            class.tongue.choose(ui);
            is_leaving
        });
        if self.offers.is_empty() {
            padded().show(ui, |ui| {
                banner(
                    ui,
                    ACCENT,
                    prose(words.say("No lesson is assigned to you.")),
                )
            });
            return is_leaving.then_some(Turn::ToWelcome);
        }
        let width = (0.37 * ui.available_width()).min(480.0);
        let list = Panel::left("lessons").resizable(false).exact_size(width);
        (list.frame(padded())).show_inside(ui, |ui| self.list(ui, class));
        let words = &class.tongue.words(Some(&self.offers[self.chosen].machine));
        let briefing = Panel::top("briefing").frame(padded());
        let mode = briefing.show_inside(ui, |ui| self.briefing(ui, class, words));
        self.show_machine(ui, stage);
        is_leaving
            .then_some(Turn::ToWelcome)
            .or(mode.inner.map(Turn::Begin))
    }

    fn list(&mut self, ui: &mut Ui, class: &Class) {
        let [up, down] = [Key::ArrowUp, Key::ArrowDown].map(|key| usize::from(is_struck(ui, key)));
        let offers = &self.offers;
        self.chosen = (self.chosen + down)
            .saturating_sub(up)
            .min(offers.len() - 1);
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for (index, offer) in offers.iter().enumerate() {
                let words = class.tongue.words(Some(&offer.machine));
                if index == 0 || !Arc::ptr_eq(&offer.machine, &offers[index - 1].machine) {
                    ui.add_space(4.0);
                    theme::caption(ui, words.of(&offer.machine.scene.title));
                }
                let progress = offer.progress(&self.progress);
                let standing =
                    RichText::new(words.tell(&progress.map_or(phrase("new"), Progress::standing)));
                let row =
                    Button::selectable(index == self.chosen, prose(words.of(&offer.lesson.title)))
                        .right_text(standing.small().color(paint(standing_color(progress))))
                        .min_size(vec2(ui.available_width(), FINGER));
                let row = ui.add(row.wrap());
                if row.clicked() {
                    self.chosen = index;
                }
                if index == self.chosen && up + down > 0 {
                    row.scroll_to_me(None);
                }
            }
        });
    }

    fn briefing(&self, ui: &mut Ui, class: &Class, words: &Words) -> Option<Mode> {
        let (lesson, bar) = (&self.offers[self.chosen].lesson, self.bar(class));
        ui.spacing_mut().item_spacing.y = 7.0;
        if let Some(problem) = &self.problem {
            let problem = phrase("Tell your trainer: {problem}").with("problem", problem);
            banner(ui, verdict_color(false), words.tell(&problem));
        }
        ui.label(headline(words.of(&lesson.title)));
        ui.label(prose(words.of(&lesson.briefing)));
        let rules: Vec<_> = self.rules().iter().map(|rule| words.tell(rule)).collect();
        ui.weak(rules.join(" "));
        let modes = [
            (
                Mode::Demonstration,
                phrase("Watch the right way, from inside."),
            ),
            (Mode::Practice, phrase("Do it yourself, with hints.")),
            (
                Mode::Exam,
                bar.clone()
                    .unwrap_or(phrase("No help: only what an operator sees.")),
            ),
        ];
        let mut wanted = None;
        ui.columns(modes.len(), |columns| {
            for ((ui, (mode, about)), key) in columns.iter_mut().zip(modes).zip(DIGITS) {
                let is_barred = mode == Mode::Exam && bar.is_some();
                let is_open = !is_barred && class.room.mode.is_none_or(|only| only == mode);
                let button = |ui: &mut Ui| action(ui, &words.tell(&mode.title()), key, true);
                wanted = wanted.or(ui.add_enabled_ui(is_open, button).inner.then_some(mode));
                let about = RichText::new(words.tell(&about));
                ui.vertical(|ui| {
                    ui.label(if is_barred {
                        about.strong()
                    } else {
                        about.weak()
                    })
                });
            }
        });
        if let Some(caveat) = words.caveat() {
            ui.label(RichText::new(caveat).small().weak());
        }
        wanted
    }

    fn rules(&self) -> Vec<Phrase> {
        let offer = &self.offers[self.chosen];
        let (lesson, cases) = (&offer.lesson, offer.lesson.cases.len());
        let general =
            phrase("Time limit {limit}. Pass mark {mark}. An unsafe act fails the attempt.");
        let best = offer
            .progress(&self.progress)
            .and_then(|row| row.best_exam_score);
        let rules = [
            Some(
                general
                    .with("limit", clock(lesson.time_limit))
                    .with("mark", lesson.pass_mark),
            ),
            (lesson.cases.iter().any(|case| !case.evidence.is_empty())).then(|| {
                phrase("A diagnosis counts only once you have checked it at the machine.")
            }),
            (cases > 1)
                .then(|| phrase("Cases to pass, in random order: {count}.").with("count", cases)),
            (offer.attempts)
                .map(|count| phrase("Exams allowed for each case: {count}.").with("count", count)),
            best.map(|score| phrase("Your best exam: {score}.").with("score", score)),
        ];
        rules.into_iter().flatten().collect()
    }

    fn show_machine(&mut self, ui: &mut Ui, stage: &mut Stage) {
        let offer = &self.offers[self.chosen];
        self.preview.take_if(|(shown, ..)| *shown != self.chosen);
        if self.preview.is_none() {
            let cameras = Cameras::new(&offer.machine, Sight::Operator, offer.lesson.view);
            let at_rest = Simulation::new(offer.machine.clone(), &Plan::default());
            self.preview = at_rest.ok().map(|at_rest| (self.chosen, at_rest, cameras));
        }
        if let Some((_, at_rest, cameras)) = &mut self.preview {
            cameras.show(ui, stage, at_rest);
        }
    }
}
