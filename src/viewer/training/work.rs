//! The trainee at the machine: pendant, briefing, hints or captions, and the diagnosis.

use bevy_egui::egui::{Id, Key, Panel, RichText, ScrollArea, Ui};

use super::cameras::{Cameras, Sight};
use super::debrief::Review;
use super::pace::Pace;
use super::widgets::{FINGER, action, dialog, headline, is_struck, padded, prose, row, title_bar};
use super::{Turn, faults, messages};
use crate::error::{Result, warn};
use crate::training::{
    Attempt, Desk, Mode, Phase, Records, Seat, Sitting, Words, answer_order, clock, phrase,
};
use crate::viewer::DIGITS;
use crate::viewer::pendant::Pendant;
use crate::viewer::stage::Stage;
use crate::viewer::theme;

pub struct Work {
    pub(super) sitting: Sitting,
    bench: Bench,
    trainee: String,
    records: Records,
}

/// What the screen keeps from frame to frame.
struct Bench {
    /// New for each attempt, so that none inherits another's scrolling.
    id: Id,
    words: Words,
    pendant: Pendant,
    cameras: Cameras,
    /// The lesson's answers as they are shown.
    order: Vec<usize>,
    /// The answer marked, which the trainee confirms at the end.
    marked: Option<usize>,
    pace: Pace,
    is_choosing_fault: bool,
}

impl Work {
    pub fn new(attempt: Attempt, trainee: &str, records: &Records, words: Words) -> Result<Self> {
        let (sight, view) = match attempt.choice.mode {
            Mode::Demonstration => (Sight::Teacher, attempt.case().replay_view),
            Mode::Practice => (Sight::Learner, attempt.lesson.view),
            Mode::Exam => (Sight::Operator, attempt.lesson.view),
        };
        let mut pendant = Pendant::default();
        (pendant.is_as_fitted, pendant.words) = (sight != Sight::Teacher, words.clone());
        // A demonstration that is left early is no attempt.
        let seat = (sight != Sight::Teacher).then(|| Seat::take(records, &attempt, trainee));
        Ok(Self {
            bench: Bench {
                id: Id::new(fastrand::u64(..)),
                cameras: Cameras::new(&attempt.simulation().machine, sight, view),
                order: answer_order(
                    &attempt.lesson.name,
                    attempt.lesson.answers.len(),
                    attempt.choice.seed,
                ),
                marked: None,
                pace: Pace::default(),
                is_choosing_fault: false,
                pendant,
                words,
            },
            sitting: Sitting::start(attempt, seat.transpose()?)?,
            trainee: trainee.to_owned(),
            records: records.clone(),
        })
    }

    pub fn show(&mut self, ui: &mut Ui, stage: &mut Stage) -> Option<Turn> {
        let mut desk = self.sitting.desk();
        let turn = self.bench.lay_out(ui, stage, &mut desk);
        if desk.attempt.phase() != Phase::Over {
            return turn;
        }
        let attempt = desk.attempt.clone();
        drop(desk);
        let saved = match attempt.choice.mode {
            Mode::Demonstration => Seat::take(&self.records, &attempt, &self.trainee)
                .and_then(|seat| seat.hand_in(&attempt).map(drop)),
            _ => self.sitting.hand_in(),
        };
        let unsaved = phrase("This attempt was not saved. Tell your trainer: {problem}");
        let problem = saved.err().map(|error| unsaved.with("problem", error));
        Some(Turn::ToDebrief(Box::new(Review::new(
            attempt, None, problem,
        ))))
    }
}

/// Closing the window hands the attempt in.
impl Drop for Work {
    fn drop(&mut self) {
        self.sitting.hand_in().unwrap_or_else(warn);
    }
}

impl Bench {
    fn lay_out(&mut self, ui: &mut Ui, stage: &mut Stage, desk: &mut Desk) -> Option<Turn> {
        let turn = self.title_bar(ui, desk);
        let (id, whole) = (self.id, ui.available_width());
        let scrolled = |name: &str| {
            ScrollArea::vertical()
                .id_salt(id.with(name))
                .auto_shrink(false)
        };
        let fixed = |panel: Panel, size| panel.resizable(false).exact_size(size).frame(padded());
        let is_running =
            !desk.is_paused && desk.reading <= 0.0 && desk.attempt.phase() == Phase::Working;
        let (attempt, now) = (&desk.attempt, desk.attempt.simulation());
        fixed(Panel::top("essentials"), 54.0).show_inside(ui, |ui| {
            ui.horizontal_centered(|ui| {
                self.pendant.show_essentials(ui, now);
                ui.add_space(8.0);
                messages::alarms(ui, attempt, &self.words);
            });
        });
        fixed(Panel::left("pendant"), (0.365 * whole).clamp(340.0, 500.0)).show_inside(ui, |ui| {
            scrolled("pendant").show(ui, |ui| self.pendant.show_rest(ui, now));
        });
        fixed(Panel::right("task"), (0.235 * whole).clamp(190.0, 340.0)).show_inside(ui, |ui| {
            scrolled("task").show(ui, |ui| self.task(ui, attempt));
        });
        Panel::top("views").frame(padded()).show_inside(ui, |ui| {
            self.cameras
                .choose(ui, stage, now, &self.words, Some(attempt));
        });
        let is_slow = self.pace.is_slow(is_running.then(|| attempt.time()));
        // Of a fixed height, so that the picture keeps still as the words change.
        fixed(Panel::bottom("words"), 164.0).show_inside(ui, |ui| {
            scrolled("words").show(ui, |ui| messages::show(ui, attempt, is_slow, &self.words));
        });
        self.cameras.show(ui, stage, now);
        if is_running || desk.reading > 0.0 && !desk.is_paused {
            ui.ctx().request_repaint();
        }
        match desk.attempt.phase() {
            Phase::Asking => self.ask(ui, &mut desk.attempt),
            _ => self.take_inputs(ui, &mut desk.attempt),
        }
        turn
    }

    fn take_inputs(&mut self, ui: &Ui, attempt: &mut Attempt) {
        let inputs = self.pendant.take_inputs(ui.ctx(), attempt.simulation());
        let is_in_charge = attempt.choice.mode != Mode::Demonstration;
        for input in inputs.iter().filter(|_| is_in_charge) {
            let outcome = attempt.operate(input);
            debug_assert!(
                outcome.is_ok(),
                "the pendant has only this machine's controls"
            );
            ui.ctx().request_repaint();
        }
        if self.is_choosing_fault
            && let Some(order) = faults::choose(ui, &attempt.simulation().machine, &self.words)
        {
            self.is_choosing_fault = false;
            order
                .iter()
                .try_for_each(|order| attempt.intervene(order))
                .unwrap_or_else(warn);
        }
    }

    fn title_bar(&mut self, ui: &mut Ui, desk: &mut Desk) -> Option<Turn> {
        let (words, mode, lesson) = (
            &self.words,
            desk.attempt.choice.mode,
            desk.attempt.lesson.clone(),
        );
        title_bar(
            ui,
            [&words.tell(&mode.title()), words.of(&lesson.title)],
            |ui| {
                let mut turn = None;
                if mode == Mode::Demonstration {
                    turn = action(ui, words.say("Lessons"), Key::Escape, false)
                        .then_some(Turn::ToMenu);
                    if action(ui, words.say("Next"), Key::Enter, true) {
                        (desk.reading, desk.is_paused) = (0.0, false);
                    }
                } else if action(ui, words.say("Hand in"), Key::F10, false) {
                    desk.attempt.finish();
                    ui.ctx().request_repaint();
                }
                if mode != Mode::Exam {
                    let text = if desk.is_paused {
                        words.say("Go on")
                    } else {
                        words.say("Pause")
                    };
                    desk.is_paused ^= action(ui, text, Key::Space, false);
                }
                if mode == Mode::Practice {
                    self.is_choosing_fault ^=
                        action(ui, words.say("Inject a fault"), Key::F9, false);
                }
                ui.label(prose(&format!(
                    "{} / {}",
                    clock(desk.attempt.time()),
                    clock(lesson.time_limit)
                )));
                turn
            },
        )
    }

    fn task(&mut self, ui: &mut Ui, attempt: &Attempt) {
        let (words, lesson) = (&self.words, &attempt.lesson);
        theme::caption(ui, words.say("Your task"));
        ui.label(words.of(&lesson.briefing));
        if attempt.choice.mode == Mode::Exam {
            ui.strong(
                words.say("Hand in when you have finished. The machine is judged as you leave it."),
            );
        } else {
            theme::caption(ui, words.say("Goals"));
            let evidence = (
                words.say("You have found the evidence"),
                attempt.has_evidence(),
            );
            let evidence = attempt.case().evidence.first().map(|_| evidence);
            let goals = attempt
                .goals()
                .map(|(goal, is_reached)| (words.of(goal), is_reached));
            ui.scope(|ui| {
                (
                    ui.visuals_mut().disabled_alpha,
                    ui.spacing_mut().interact_size.y,
                ) = (1.0, 0.0);
                ui.disable();
                for (goal, mut is_reached) in evidence.into_iter().chain(goals) {
                    ui.checkbox(&mut is_reached, goal);
                }
            });
        }
        let is_asked = attempt.choice.mode != Mode::Demonstration;
        if is_asked && !lesson.answers.is_empty() && attempt.phase() == Phase::Working {
            theme::caption(ui, words.of(&lesson.question));
            ui.spacing_mut().item_spacing.y = 3.0;
            self.answers(ui, attempt, |text| RichText::new(text));
        }
    }

    fn answers(&mut self, ui: &mut Ui, attempt: &Attempt, set: fn(&str) -> RichText) {
        for (place, &answer) in self.order.iter().enumerate() {
            let text = format!(
                "{}. {}",
                place + 1,
                self.words.of(&attempt.lesson.answers[answer].text)
            );
            let is_clicked = row(ui, set(&text), self.marked == Some(answer)).clicked();
            if is_clicked || DIGITS.get(place).is_some_and(|&key| is_struck(ui, key)) {
                self.marked = Some(answer);
                ui.ctx().request_repaint();
            }
        }
    }

    fn ask(&mut self, ui: &Ui, attempt: &mut Attempt) {
        dialog(ui, 560.0, |ui| {
            ui.weak(self.words.say("The work has ended."));
            ui.label(headline(self.words.of(&attempt.lesson.question)));
            self.answers(ui, attempt, prose);
            ui.add_space(FINGER / 4.0);
            let confirm = |ui: &mut Ui| action(ui, self.words.say("Confirm"), Key::Enter, true);
            let is_confirmed = ui.add_enabled_ui(self.marked.is_some(), confirm).inner;
            if let Some(answer) = self.marked.filter(|_| is_confirmed) {
                attempt.diagnose(answer);
            }
        });
    }
}
