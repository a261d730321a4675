//! The trainer's screen: trainees by lessons, the commonest mistakes, and every attempt.

mod table;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use bevy_egui::egui::{Key, Panel, RichText, ScrollArea, TextEdit, Ui};

use super::record::RecordScreen;
use super::widgets::{action, banner, padded, row, title_bar, toggle, verdict_color};
use super::{Class, Turn, faults};
use crate::error::Result;
use crate::picture::palette::{ACCENT, FAINT_INK};
use crate::sim::Machine;
use crate::training::{
    Filed, Mode, Progress, Record, Words, commonest_mistakes, date_of, finds, send_order, tidy_name,
};
use crate::viewer::stage::Stage;
use crate::viewer::theme;
use table::{ATTEMPT_HEIGHT, cell};

/// How often the folder is read again, since other seats write to it.
const REFRESH_TIME: Duration = Duration::from_secs(2);
const MISTAKES_SHOWN: usize = 10;

#[derive(Default)]
pub struct Trainer {
    search: String,
    /// The row and the column that are chosen; a lesson by its scene and name.
    trainee: Option<String>,
    lesson: Option<[String; 2]>,
    /// Of the lessons.
    page: usize,
    rows: Vec<Progress>,
    refreshed: Option<Instant>,
    /// What is wrong with the records, and what has just failed.
    problems: [Option<String>; 2],
    replay: Option<RecordScreen>,
    /// The practice for which a fault is being chosen.
    injecting: Option<(PathBuf, Arc<Machine>)>,
}

impl Trainer {
    pub fn show(&mut self, ui: &mut Ui, stage: &mut Stage, class: &mut Class) -> Option<Turn> {
        if let Some(replay) = &mut self.replay {
            if !replay.show(ui, stage) {
                self.replay = None;
                ui.ctx().request_repaint();
            }
            return None;
        }
        if self
            .refreshed
            .is_none_or(|then| then.elapsed() > REFRESH_TIME)
        {
            (self.problems[0], self.refreshed) = (class.refresh(), Some(Instant::now()));
            self.rows = Progress::of(class.register.finished());
            let offered =
                |machine: &Arc<Machine>| class.machines.iter().any(|own| Arc::ptr_eq(own, machine));
            let others: Vec<_> = class
                .register
                .machines()
                .into_iter()
                .filter(|m| !offered(m))
                .collect();
            class.machines.extend(others);
        }
        let words = &class.words();
        let turn = self.title_bar(ui, class, words);
        let attempts = Panel::right("attempts")
            .resizable(false)
            .exact_size(0.27 * ui.available_width());
        let opened = attempts
            .frame(padded())
            .show_inside(ui, |ui| self.attempts(ui, class, words));
        let mistakes = Panel::bottom("mistakes")
            .resizable(false)
            .exact_size(0.3 * ui.available_height());
        let example = mistakes
            .frame(padded())
            .show_inside(ui, |ui| self.mistakes(ui, class, words));
        padded().show(ui, |ui| {
            for problem in self.problems.iter().flatten() {
                banner(ui, verdict_color(false), problem);
            }
            self.table(ui, class, words);
        });
        if let Some(filed) = opened.inner.or(example.inner) {
            self.problems[1] = self.open(filed, class).err().map(|error| error.to_string());
            ui.ctx().request_repaint();
        }
        self.inject(ui, class);
        turn
    }

    fn title_bar(&mut self, ui: &mut Ui, class: &mut Class, words: &Words) -> Option<Turn> {
        title_bar(ui, [words.say("Trainer"), ""], |ui| {
            let mut turn =
                action(ui, words.say("Training"), Key::F4, false).then_some(Turn::ToWelcome);
            class.tongue.choose(ui);
            ui.add_space(10.0);
            let field = TextEdit::singleline(&mut self.search).hint_text(words.say("Find a name"));
            if ui
                .add(field.char_limit(80).margin(8).desired_width(170.0))
                .changed()
            {
                self.trainee = None;
            }
            let (roster, name) = (&mut class.room.roster, tidy_name(&self.search));
            let name = self.trainee.clone().unwrap_or(name);
            let is_new = !name.is_empty() && !roster.names().any(|known| finds(&name, known));
            if is_new
                && roster.is_list()
                && toggle(ui, words.say("Add to the roster"), false).clicked()
            {
                self.problems[1] = roster
                    .add(&name, &class.room.records)
                    .err()
                    .map(|e| e.to_string());
            }
            if self.trainee.is_some() && toggle(ui, words.say("Seat this trainee"), false).clicked()
            {
                turn = Some(Turn::SitDown(name));
            }
            turn
        })
    }

    fn is_chosen(&self, filed: &Filed) -> bool {
        self.lesson
            .iter()
            .all(|[scene, lesson]| filed.is_of(scene, lesson))
            && self.trainee.iter().all(|name| *name == filed.trainee)
            && (self.search.is_empty() || finds(&self.search, &filed.trainee))
    }

    /// Returns the one that was pressed.
    fn attempts<'a>(&self, ui: &mut Ui, class: &'a Class, words: &Words) -> Option<&'a Filed> {
        theme::caption(ui, words.say("Attempts: press one to replay it"));
        let mut chosen: Vec<_> = class
            .register
            .filed
            .iter()
            .rev()
            .filter(|f| self.is_chosen(f))
            .collect();
        chosen.sort_by_key(|filed| !filed.is_running);
        if chosen.is_empty() {
            ui.weak(words.say("None yet."));
        }
        let mut pressed = None;
        ScrollArea::vertical().auto_shrink(false).show_rows(
            ui,
            ATTEMPT_HEIGHT,
            chosen.len(),
            |ui, shown| {
                for &filed in &chosen[shown] {
                    let (result, words) = (&filed.result, class.words_of(&filed.result.scene));
                    let (mode, outcome) = (
                        words.tell(&result.mode.title()),
                        words.tell(&filed.outcome()),
                    );
                    let (color, last) = match (filed.is_running, result.mode) {
                        (true, Mode::Practice) => (ACCENT, words.say("Inject a fault").to_owned()),
                        (true, _) => (FAINT_INK, String::new()),
                        _ => (
                            verdict_color(result.passed),
                            format!("{} · {}", result.score, date_of(&filed.finished)),
                        ),
                    };
                    let head = format!("{}: {mode}, {outcome}", filed.trainee);
                    let body = format!("{}\n{last}", words.of(&result.title));
                    if cell(
                        ui,
                        [ui.available_width(), ATTEMPT_HEIGHT],
                        (&head, color),
                        &body,
                        false,
                    )
                    .clicked()
                    {
                        pressed = Some(filed);
                    }
                }
            },
        );
        pressed
    }

    /// Returns the last attempt with the mistake that was pressed.
    fn mistakes<'a>(&self, ui: &mut Ui, class: &'a Class, words: &Words) -> Option<&'a Filed> {
        theme::caption(ui, words.say("The commonest mistakes"));
        let tallies = commonest_mistakes(class.register.finished().filter(|f| self.is_chosen(f)));
        if tallies.is_empty() {
            ui.weak(words.say("None yet."));
        }
        let mut pressed = None;
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            for tally in tallies.iter().take(MISTAKES_SHOWN) {
                let (result, words) = (
                    &tally.example.result,
                    class.words_of(&tally.example.result.scene),
                );
                let text = format!(
                    "{} ×  {}  ({})",
                    tally.count,
                    words.tell(tally.what),
                    words.of(&result.title)
                );
                pressed = pressed.or(row(ui, RichText::new(text), false)
                    .clicked()
                    .then_some(tally.example));
            }
        });
        pressed
    }

    /// A running exam stays shut, since its replay would give its case away.
    fn open(&mut self, filed: &Filed, class: &Class) -> Result<()> {
        let path: &Path = &filed.path;
        match (filed.is_running, filed.result.mode) {
            (true, Mode::Practice) => {
                self.injecting = Some((path.to_owned(), Record::read(path)?.machine()?))
            }
            (true, _) => {}
            (false, _) => {
                self.replay = Some(RecordScreen::open_in(path, Some(&class.tongue.language))?)
            }
        }
        Ok(())
    }

    fn inject(&mut self, ui: &Ui, class: &Class) {
        let Some((path, machine)) = &self.injecting else {
            return;
        };
        if let Some(order) = faults::choose(ui, machine, &class.tongue.words(Some(machine))) {
            let sent = order.iter().try_for_each(|order| send_order(path, order));
            (self.problems[1], self.injecting) = (sent.err().map(|error| error.to_string()), None);
        }
    }
}
