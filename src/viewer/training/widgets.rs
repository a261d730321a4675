//! What the training screens are made of. Whatever can be pressed is large enough for a finger.

use std::sync::Arc;

use bevy_egui::egui::{
    self, Align, Button, Frame, Key, Label, Layout, Margin, Modifiers, Panel, Response, RichText,
    Ui, WidgetText, vec2,
};

use crate::checks::Status;
use crate::model::Color;
use crate::picture::palette::{self, ACCENT, FAINT_INK, INK, PAPER, mix, status_color};
use crate::sim::Machine;
use crate::training::{Progress, Words, languages};
use crate::viewer::theme::{self, paint};

/// Type for what a trainee reads at length.
pub const READING_SIZE: f32 = 14.5;
const HEADLINE_SIZE: f32 = 22.0;
pub const FINGER: f32 = 32.0;

/// The language of the screens, and the choice of another.
pub struct Tongue {
    pub language: String,
    /// The code and the own name of each.
    choices: Vec<(String, String)>,
}

impl Tongue {
    pub fn new(language: &str, machines: &[Arc<Machine>]) -> Self {
        let named = |code: String| {
            let name = Words::new(&code, machines.first().map(Arc::as_ref))
                .own_name()
                .to_owned();
            (code, name)
        };
        Self {
            language: language.to_owned(),
            choices: languages(machines).into_iter().map(named).collect(),
        }
    }

    pub fn words(&self, machine: Option<&Arc<Machine>>) -> Words {
        Words::new(&self.language, machine.map(Arc::as_ref))
    }

    /// For the right end of a title bar, which fills from the right.
    pub fn choose(&mut self, ui: &mut Ui) {
        ui.add_space(10.0);
        for (code, name) in self.choices.iter().rev() {
            if toggle(ui, name, *code == self.language).clicked() {
                self.language.clone_from(code);
                ui.ctx().request_repaint();
            }
        }
    }
}

pub fn padded() -> Frame {
    Frame::new().inner_margin(Margin::symmetric(10, 6))
}

pub fn prose(text: &str) -> RichText {
    RichText::new(text).size(READING_SIZE)
}

pub fn headline(text: &str) -> RichText {
    RichText::new(text).size(HEADLINE_SIZE)
}

pub fn verdict_color(is_good: bool) -> Color {
    status_color(if is_good { Status::Ok } else { Status::Fail })
}

pub fn standing_color(progress: Option<&Progress>) -> Color {
    match progress {
        Some(row) if row.passed => mix(verdict_color(true), INK, 0.25),
        Some(_) => ACCENT,
        None => FAINT_INK,
    }
}

/// The bar over a screen. `buttons` fills it from the right.
pub fn title_bar<T>(
    ui: &mut Ui,
    [kind, title]: [&str; 2],
    buttons: impl FnOnce(&mut Ui) -> T,
) -> T {
    let bar = Panel::top("title bar")
        .exact_size(FINGER + 12.0)
        .frame(padded());
    let fill = |ui: &mut Ui| {
        let pressed = buttons(ui);
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.label(RichText::new(kind).heading().color(paint(ACCENT)));
            ui.add(Label::new(RichText::new(title).heading()).truncate());
        });
        pressed
    };
    let layout = Layout::right_to_left(Align::Center);
    bar.show_inside(ui, |ui| ui.with_layout(layout, fill).inner)
        .inner
}

/// A card as wide as the panel.
pub fn banner(ui: &mut Ui, color: Color, text: impl Into<WidgetText>) {
    theme::card(color).show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.label(text);
    });
}

/// Whether the key was struck in this frame. Holding it down does not strike it again.
pub fn is_struck(ui: &Ui, key: Key) -> bool {
    let is_fresh = |event: &egui::Event| matches!(*event, egui::Event::Key { key: k, pressed: true, repeat: false, .. } if k == key);
    !ui.ctx().egui_wants_keyboard_input()
        && ui.input_mut(|input| {
            input.events.iter().any(is_fresh) && input.consume_key(Modifiers::NONE, key)
        })
}

/// A button that a key works too. The main one of a screen stands out.
pub fn action(ui: &mut Ui, text: &str, key: Key, is_main: bool) -> bool {
    let (text, name) = (prose(text), RichText::new(key.name()).small());
    let button = match is_main {
        true => Button::new(text.color(palette::paint(PAPER)))
            .right_text(name.color(palette::paint(PAPER)))
            .fill(palette::paint(ACCENT)),
        false => Button::new(text).right_text(name.weak()),
    };
    let is_clicked = ui.add(button.min_size(vec2(0.0, FINGER))).clicked();
    is_clicked || (ui.is_enabled() && is_struck(ui, key))
}

/// A button as wide as its text, which can show that it is on.
pub fn toggle(ui: &mut Ui, text: &str, is_on: bool) -> Response {
    ui.add(
        Button::new(text)
            .selected(is_on)
            .min_size(vec2(FINGER + 4.0, FINGER)),
    )
}

/// One of a list, as wide as the panel, with its text wrapped on the left.
pub fn row(ui: &mut Ui, text: impl Into<WidgetText>, is_chosen: bool) -> Response {
    let button = Button::new(text.into())
        .right_text("")
        .selected(is_chosen)
        .wrap();
    ui.add(button.min_size(vec2(ui.available_width(), FINGER)))
}

/// A box over the screen, which keeps clicks from what is under it.
pub fn dialog<T>(ui: &Ui, width: f32, fill: impl FnOnce(&mut Ui) -> T) -> T {
    let frame = Frame::popup(ui.style()).inner_margin(16);
    let modal = egui::Modal::new("dialog".into()).frame(frame);
    let shown = modal.show(ui.ctx(), |ui| {
        ui.set_width(width);
        ui.spacing_mut().item_spacing.y = 6.0;
        fill(ui)
    });
    shown.inner
}
