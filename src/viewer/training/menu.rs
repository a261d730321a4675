//! The trainee's name, and the list of lessons with their briefings.

use std::sync::Arc;

use bevy_egui::egui::{
    self, Align, Button, Key, Layout, Panel, RichText, ScrollArea, TextEdit, Ui,
};

use super::cameras::{Cameras, Sight};
use super::{Course, Offer, Turn};
use super::{action, banner, clock, headline, is_struck, mode_title, padded, prose, verdict_color};
use crate::picture::palette::{ACCENT, FAINT_INK, INK, mix, paint};
use crate::sim::{Plan, Simulation};
use crate::training::{self, Mode, Progress, Records};
use crate::viewer::DIGITS;
use crate::viewer::stage::Stage;
use crate::viewer::theme;

const MODES: [(Mode, &str); 3] = [
    (Mode::Demonstration, "Watch the right way, from inside."),
    (Mode::Practice, "Do it yourself, with hints."),
    (Mode::Exam, "No help: only what an operator sees."),
];

pub struct Menu {
    /// Index into the offers.
    pub chosen: usize,
    /// Why the records could not be read, or a lesson begun.
    pub problem: Option<String>,
    name: String,
    /// This trainee's.
    progress: Vec<Progress>,
    /// The chosen lesson's machine, sound and at rest.
    preview: Option<(usize, Simulation, Cameras)>,
}

impl Menu {
    pub fn new(trainee: &str) -> Self {
        Self {
            chosen: 0,
            problem: None,
            name: trainee.to_owned(),
            progress: Vec::new(),
            preview: None,
        }
    }

    pub fn trainee(&self) -> &str {
        self.name.trim()
    }

    pub fn progress(&self, offer: &Offer) -> Option<&Progress> {
        let (scene, lesson) = (&offer.machine.scene.name, &offer.lesson.name);
        (self.progress.iter()).find(|row| row.scene == *scene && row.lesson == *lesson)
    }

    pub fn refresh(&mut self, records: &Records) {
        let (mut rows, damaged) =
            training::progress(records).unwrap_or_else(|error| (Vec::new(), vec![error]));
        rows.retain(|row| row.trainee == self.trainee());
        self.problem = (damaged.first()).map(|error| format!("Tell your trainer: {error}"));
        (self.progress, self.preview) = (rows, None);
    }

    pub fn welcome(&mut self, ui: &mut Ui) -> Option<Turn> {
        ui.add_space(0.25 * ui.available_height());
        let is_done = ui.vertical_centered(|ui| {
            ui.set_max_width(340.0);
            ui.spacing_mut().item_spacing.y = 12.0;
            ui.label(headline("Operator training"));
            ui.label(prose("Type your name. Your attempts are saved under it."));
            let field = TextEdit::singleline(&mut self.name).hint_text("Your name");
            let field = field.font(egui::TextStyle::Heading).char_limit(80);
            let field = ui.add(field.margin(6).desired_width(f32::INFINITY));
            if !ui.ctx().egui_wants_keyboard_input() && !field.lost_focus() {
                field.request_focus();
            }
            let begin = |ui: &mut Ui| action(ui, "Begin", Key::Enter, true);
            ui.add_enabled_ui(!self.trainee().is_empty(), begin).inner
        });
        is_done.inner.then_some(Turn::ToMenu)
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        stage: &mut Stage,
        course: &Course,
        offers: &[Offer],
    ) -> Option<Turn> {
        let mut turn = None;
        Panel::top("menu bar")
            .frame(padded())
            .show_inside(ui, |ui| {
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    if course.trainee.is_none() && action(ui, "Change trainee", Key::F4, false) {
                        self.name.clear();
                        turn = Some(Turn::ToWelcome);
                    }
                    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                        ui.heading("Operator training");
                        let passed = offers.iter().filter_map(|offer| self.progress(offer));
                        let passed = passed.filter(|row| row.exams_passed > 0).count();
                        let (name, all) = (self.trainee(), offers.len());
                        let standing = format!("{name}: {passed} of {all} exams passed");
                        ui.add(egui::Label::new(prose(&standing).weak()).truncate());
                    });
                });
            });
        let width = (0.34 * ui.available_width()).min(440.0);
        let list = Panel::left("lessons").resizable(false).exact_size(width);
        (list.frame(padded())).show_inside(ui, |ui| self.list(ui, offers));
        let offer = &offers[self.chosen];
        let briefing = Panel::top("briefing").frame(padded());
        let mode = briefing.show_inside(ui, |ui| self.briefing(ui, course, offer));
        self.show_machine(ui, stage, offer);
        turn.or(mode.inner.map(Turn::Begin))
    }

    fn list(&mut self, ui: &mut Ui, offers: &[Offer]) {
        let [up, down] = [Key::ArrowUp, Key::ArrowDown].map(|key| usize::from(is_struck(ui, key)));
        self.chosen = (self.chosen + down)
            .saturating_sub(up)
            .min(offers.len() - 1);
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            for (index, offer) in offers.iter().enumerate() {
                if index == 0 || !Arc::ptr_eq(&offer.machine, &offers[index - 1].machine) {
                    ui.add_space(4.0);
                    theme::caption(ui, &offer.machine.scene.title);
                }
                let progress = self.progress(offer);
                let color = match progress {
                    Some(row) if row.exams_passed > 0 => mix(verdict_color(true), INK, 0.25),
                    Some(_) => ACCENT,
                    None => FAINT_INK,
                };
                let standing = RichText::new(progress.map_or("new", Progress::standing));
                let row = Button::selectable(index == self.chosen, prose(&offer.lesson.title))
                    .right_text(standing.small().color(paint(color)))
                    .min_size(egui::vec2(ui.available_width(), 25.0));
                let row = ui.add(row.truncate());
                if row.clicked() {
                    self.chosen = index;
                }
                if index == self.chosen && up + down > 0 {
                    row.scroll_to_me(None);
                }
            }
        });
    }

    fn briefing(&self, ui: &mut Ui, course: &Course, offer: &Offer) -> Option<Mode> {
        let lesson = &offer.lesson;
        ui.spacing_mut().item_spacing.y = 7.0;
        if let Some(problem) = &self.problem {
            banner(ui, verdict_color(false), problem);
        }
        ui.label(headline(&lesson.title));
        ui.label(prose(&lesson.briefing));
        let (limit, mark) = (clock(lesson.time_limit), lesson.pass_mark);
        let best = self.progress(offer).and_then(|row| row.best_exam_score);
        let best = best.map_or(String::new(), |score| format!(" Your best exam: {score}."));
        ui.weak(format!(
            "Time limit {limit}. Pass mark {mark}. An unsafe act fails the lesson.{best}"
        ));
        let mut wanted = None;
        ui.columns(MODES.len(), |columns| {
            for ((ui, (mode, about)), key) in columns.iter_mut().zip(MODES).zip(DIGITS) {
                if course.mode.is_some_and(|only| only != mode) {
                    ui.disable();
                }
                if action(ui, mode_title(mode), key, true) {
                    wanted = Some(mode);
                }
                ui.weak(about);
            }
        });
        wanted
    }

    fn show_machine(&mut self, ui: &mut Ui, stage: &mut Stage, offer: &Offer) {
        self.preview.take_if(|(shown, ..)| *shown != self.chosen);
        if self.preview.is_none() {
            let cameras = Cameras::new(&offer.machine, Sight::Operator, offer.lesson.view);
            let at_rest = Simulation::new(offer.machine.clone(), &Plan::default());
            self.preview = at_rest.ok().map(|at_rest| (self.chosen, at_rest, cameras));
        }
        if let Some((_, at_rest, cameras)) = &mut self.preview {
            cameras.show(ui, stage, at_rest, 0.0);
        }
    }
}
