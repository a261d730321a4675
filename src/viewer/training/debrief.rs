//! The score, the trainee's mistakes, the cause and the right procedure, beside a replay.

use bevy_egui::egui::text::LayoutJob;
use bevy_egui::egui::{
    Color32, FontId, Key, Label, Panel, ProgressBar, RichText, ScrollArea, TextFormat, Ui,
};

use super::replay::Replay;
use super::widgets::{
    READING_SIZE, Tongue, action, banner, headline, padded, prose, row, title_bar, verdict_color,
};
use crate::picture::palette::{ACCENT, FAINT_INK, INK, mix};
use crate::review::{Chapter, chapters, omissions, when};
use crate::training::{Attempt, Debrief, Mode, Phrase, Words, phrase};
use crate::viewer::stage::Stage;
use crate::viewer::theme::{self, BODY, paint};

pub enum Leaving {
    Back,
    Again(Mode),
}

pub struct Review {
    attempt: Attempt,
    /// Whose it is and when it was, if it is shown from a record.
    origin: Option<String>,
    problem: Option<Phrase>,
    /// Made anew when the language changes.
    told: Option<Told>,
    /// Index into the chapters; `None` for the whole attempt.
    chosen: Option<usize>,
    replay: Option<Replay>,
    id: u64,
}

struct Told {
    words: Words,
    debrief: Debrief,
    chapters: Vec<Chapter>,
}

impl Review {
    pub fn new(attempt: Attempt, origin: Option<String>, problem: Option<Phrase>) -> Self {
        Self {
            // A trainer who opens a faultless record wants to see what was done.
            chosen: (origin.is_none() || !attempt.mistakes().is_empty()).then_some(0),
            told: None,
            replay: None,
            id: fastrand::u64(..),
            attempt,
            origin,
            problem,
        }
    }

    pub fn show(&mut self, ui: &mut Ui, stage: &mut Stage, tongue: &mut Tongue) -> Option<Leaving> {
        let told = self
            .told
            .take()
            .filter(|told| told.words.language == tongue.language);
        let told = told.unwrap_or_else(|| {
            let words = tongue.words(Some(&self.attempt.simulation().machine));
            Told {
                debrief: self.attempt.debrief_in(&words),
                chapters: chapters(&self.attempt, &words),
                words,
            }
        });
        let leaving = self.title_bar(ui, &told, tongue);
        let width = (0.4 * ui.available_width()).min(620.0);
        let account = Panel::left("account").resizable(false).exact_size(width);
        account.frame(padded()).show_inside(ui, |ui| {
            ScrollArea::vertical()
                .id_salt(self.id)
                .auto_shrink(false)
                .show(ui, |ui| {
                    self.score(ui, &told);
                    self.moments(ui, &told);
                    self.account(ui, &told);
                });
        });
        self.replay(ui, stage, &told);
        self.told = Some(told);
        leaving
    }

    fn title_bar(
        &self,
        ui: &mut Ui,
        Told { words, debrief, .. }: &Told,
        tongue: &mut Tongue,
    ) -> Option<Leaving> {
        title_bar(ui, [words.say("Debrief"), &debrief.title], |ui| {
            let back = if self.origin.is_some() {
                words.say("Close")
            } else {
                words.say("Lessons")
            };
            let back = action(ui, back, Key::Escape, true).then_some(Leaving::Back);
            let again = match debrief.mode {
                Mode::Exam => words.say("Next exam"),
                _ => words.say("Once more"),
            };
            let is_again = self.origin.is_none() && action(ui, again, Key::F5, false);
            tongue.choose(ui);
            back.or(is_again.then_some(Leaving::Again(debrief.mode)))
        })
    }

    fn score(&self, ui: &mut Ui, Told { words, debrief, .. }: &Told) {
        if let Some(origin) = &self.origin {
            ui.label(prose(&format!(
                "{origin} · {}",
                words.tell(&debrief.mode.title())
            )));
        }
        if let Some(problem) = &self.problem {
            banner(ui, verdict_color(false), words.tell(problem));
        }
        if debrief.mode == Mode::Demonstration && debrief.passed {
            return banner(
                ui,
                ACCENT,
                prose(words.say("That was the right way. Now practise it.")),
            );
        }
        let color = verdict_color(debrief.passed);
        theme::card(color).show(ui, |ui| {
            ui.set_width(ui.available_width());
            let word = if debrief.passed {
                words.say("Passed")
            } else {
                words.say("Failed")
            };
            ui.label(headline(word).color(paint(mix(color, INK, 0.2))));
            ui.label(prose(&debrief.score_line(words)));
            ui.columns(debrief.points.len(), |columns| {
                for (ui, points) in columns.iter_mut().zip(&debrief.points) {
                    let fill = paint(verdict_color(points.won > 0.0));
                    let share = (points.won / points.possible) as f32;
                    let bar = ProgressBar::new(share).fill(fill).desired_height(6.0);
                    ui.add(bar.desired_width(ui.available_width()));
                    let title = words.tell(&points.title());
                    ui.vertical(|ui| {
                        ui.small(format!("{title} {}/{}", points.won, points.possible))
                    });
                }
            });
            if debrief.passed && debrief.mode == Mode::Exam && self.attempt.lesson.cases.len() > 1 {
                ui.weak(
                    words.say(
                        "A lesson is passed when each of its cases has been passed in an exam.",
                    ),
                );
            }
        });
    }

    /// The mistakes, and what else can be replayed.
    fn moments(
        &mut self,
        ui: &mut Ui,
        Told {
            words,
            debrief,
            chapters,
        }: &Told,
    ) {
        let (mut wanted, is_chosen) = (None, |index| self.chosen == index);
        let mut offer = |ui: &mut Ui, is_mistake: bool| {
            for (index, chapter) in chapters
                .iter()
                .enumerate()
                .filter(|(_, c)| c.is_mistake == is_mistake)
            {
                let color = paint(if is_mistake {
                    verdict_color(false)
                } else {
                    INK
                });
                let text = statement(&chapter.when, &chapter.what, color, &chapter.remarks);
                if row(ui, text, is_chosen(Some(index))).clicked() {
                    wanted = Some(Some(index));
                }
            }
        };
        if !debrief.findings.is_empty() {
            theme::caption(ui, words.say("What went wrong"));
        }
        offer(ui, true);
        for (what, advice) in omissions(&self.attempt, words) {
            ui.label(statement(
                "",
                &what,
                paint(verdict_color(false)),
                advice.as_slice(),
            ));
        }
        theme::caption(ui, words.say("See it again"));
        offer(ui, false);
        if row(ui, prose(words.say("The whole attempt")), is_chosen(None)).clicked() {
            wanted = Some(None);
        }
        if let Some(wanted) = wanted {
            (self.chosen, self.replay) = (wanted, None);
        }
    }

    fn account(&self, ui: &mut Ui, Told { words, debrief, .. }: &Told) {
        if !debrief.why.is_empty() {
            theme::caption(ui, words.say("Why"));
            ui.label(&debrief.why);
        }
        let steps = (1..).zip(&debrief.right_procedure);
        let steps = steps.map(|(number, text): (u32, _)| (format!("{number}."), text, false));
        table(ui, words.say("The right procedure"), 22.0, steps);
        let timeline = debrief.timeline.iter();
        let timeline =
            timeline.map(|entry| (when(entry.time_s, words), &entry.message, entry.mistake));
        table(ui, words.say("What happened"), 52.0, timeline);
        for remark in [self.attempt.doubt(words), words.caveat()]
            .into_iter()
            .flatten()
        {
            ui.add_space(6.0);
            ui.label(RichText::new(remark).small().weak());
        }
    }

    fn replay(
        &mut self,
        ui: &mut Ui,
        stage: &mut Stage,
        Told {
            words,
            debrief,
            chapters,
        }: &Told,
    ) {
        let (attempt, chapter) = (&self.attempt, self.chosen.map(|index| &chapters[index]));
        let replay = self
            .replay
            .get_or_insert_with(|| Replay::new(attempt, chapter));
        let caption = match chapter {
            Some(chapter) => {
                words.tell(&phrase("In slow motion: {what}").with("what", &chapter.what))
            }
            None => (debrief
                .timeline
                .iter()
                .rfind(|entry| entry.time_s <= replay.time(attempt)))
            .map_or(String::new(), |entry| {
                format!("{}  {}", when(entry.time_s, words), entry.message)
            }),
        };
        replay.show(ui, stage, attempt, &caption, words);
    }
}

/// A time and what happened, over lines of remarks.
fn statement(when: &str, what: &str, color: Color32, remarks: &[String]) -> LayoutJob {
    let mut job = LayoutJob::default();
    let format = |size, color| TextFormat::simple(FontId::proportional(size), color);
    job.append(when, 0.0, format(READING_SIZE, paint(FAINT_INK)));
    job.append(
        what,
        if when.is_empty() { 0.0 } else { 8.0 },
        format(READING_SIZE, color),
    );
    for remark in remarks {
        job.append(&format!("\n{remark}"), 0.0, format(BODY, paint(INK)));
    }
    job
}

/// Rows of a short tag, a text, and whether that is the trainee's fault. With no rows there is no title.
fn table<'a>(
    ui: &mut Ui,
    title: &str,
    tag_width: f32,
    rows: impl Iterator<Item = (String, &'a String, bool)>,
) {
    ui.spacing_mut().interact_size.y = 0.0;
    for (index, (tag, text, is_bad)) in rows.enumerate() {
        if index == 0 {
            theme::caption(ui, title);
        }
        ui.horizontal_top(|ui| {
            let taken = ui.weak(tag).rect.width();
            ui.add_space((tag_width - taken - ui.spacing().item_spacing.x).max(0.0));
            let color = if is_bad { verdict_color(false) } else { INK };
            ui.add(Label::new(RichText::new(text).color(paint(color))).wrap());
        });
    }
}
