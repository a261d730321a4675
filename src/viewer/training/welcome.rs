//! Who is training: a name from the roster, or one that is typed.

use bevy_egui::egui::{Key, ScrollArea, TextEdit, TextStyle, Ui, vec2};
use indexmap::IndexSet;

use super::widgets::{FINGER, action, is_struck, prose, title_bar, toggle};
use super::{Class, Turn};
use crate::training::{Words, finds, tidy_name};

const WIDTH: f32 = 620.0;
const LONGEST_NAME: usize = 80;
/// A longer list is narrowed down by typing.
const NAMES_SHOWN: usize = 200;

#[derive(Default)]
pub struct Welcome {
    typed: String,
}

impl Welcome {
    pub fn show(&mut self, ui: &mut Ui, class: &mut Class) -> Option<Turn> {
        let words = &class.words();
        // Those who follow a course must not see its answers, so their trainer uses `--trainer`.
        let is_open = class.room.course.path.is_none() || class.room.is_for_trainer;
        let to_trainer = title_bar(ui, [words.say("Operator training"), ""], |ui| {
            let to_trainer = is_open && toggle(ui, words.say("Trainer"), false).clicked();
            class.tongue.choose(ui);
            to_trainer
        });
        let room = ui.available_rect_before_wrap();
        let room = room.shrink2(vec2(
            (room.width() - WIDTH).max(20.0) / 2.0,
            0.05 * room.height(),
        ));
        let builder = bevy_egui::egui::UiBuilder::new().max_rect(room);
        let name = ui
            .scope_builder(builder, |ui| self.ask(ui, class, words))
            .inner;
        to_trainer
            .then_some(Turn::ToTrainer)
            .or(name.map(Turn::SitDown))
    }

    fn ask(&mut self, ui: &mut Ui, class: &Class, words: &Words) -> Option<String> {
        ui.spacing_mut().item_spacing.y = 8.0;
        let (roster, filed) = (&class.room.roster, class.register.filed.iter().rev());
        let has_roster = roster.path.is_some();
        let known: IndexSet<_> = match has_roster {
            true => roster.names().collect(),
            false => filed.map(|filed| &filed.trainee).collect(),
        };
        ui.label(prose(match has_roster {
            true => words.say("Pick your name. Type some of it to find it."),
            false => words.say("Type your name. Your attempts are saved under it."),
        }));
        let field = TextEdit::singleline(&mut self.typed).hint_text(words.say("Your name"));
        let field = field.font(TextStyle::Heading).char_limit(LONGEST_NAME);
        let field = ui.add(field.margin(6).desired_width(f32::INFINITY));
        if !ui.ctx().egui_wants_keyboard_input() && !field.lost_focus() {
            field.request_focus();
        }
        self.keyboard(ui, words);

        let (typed, mut picked) = (tidy_name(&self.typed), None);
        let found: Vec<_> = known
            .into_iter()
            .filter(|name| finds(&typed, name))
            .collect();
        let begin = |ui: &mut Ui| action(ui, words.say("Begin"), Key::Enter, true);
        if has_roster {
            picked = (found.len() == 1 && is_struck(ui, Key::Enter)).then(|| found[0].clone());
        } else if ui.add_enabled_ui(!typed.is_empty(), begin).inner {
            let same = found
                .iter()
                .find(|name| name.to_lowercase() == typed.to_lowercase());
            picked = Some(same.map_or(typed, |name| (*name).clone()));
        }
        if has_roster && found.is_empty() {
            ui.weak(words.say("Nobody of that name is on the roster."));
        }
        if let Some(caveat) = words.caveat() {
            ui.small(caveat);
        }
        ScrollArea::vertical().show(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                for name in found.into_iter().take(NAMES_SHOWN) {
                    if toggle(ui, name, false).clicked() {
                        picked = Some(name.clone());
                    }
                }
            });
        });
        picked
    }

    /// For a screen that has no keyboard.
    fn keyboard(&mut self, ui: &mut Ui, words: &Words) {
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing = vec2(4.0, 4.0);
            ui.spacing_mut().interact_size.y = FINGER;
            ui.horizontal_wrapped(|ui| {
                for letter in words.say("ABCDEFGHIJKLMNOPQRSTUVWXYZ").chars() {
                    let is_pressed = toggle(ui, &letter.to_string(), false).clicked();
                    if is_pressed && self.typed.chars().count() < LONGEST_NAME {
                        match self.typed.ends_with(char::is_alphabetic) {
                            true => self.typed.extend(letter.to_lowercase()),
                            false => self.typed.push(letter),
                        }
                    }
                }
                if toggle(ui, words.say("Space"), false).clicked() {
                    self.typed.push(' ');
                }
                if toggle(ui, words.say("Delete"), false).clicked() {
                    self.typed.pop();
                }
            });
        });
    }
}
