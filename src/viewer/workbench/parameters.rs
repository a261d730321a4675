//! The scene's parameters. A change repeats the run, and keeps the one before for comparison.

use bevy_egui::egui::{Button, ComboBox, Key, RichText, Sides, Slider, SliderClamping, Ui};

use super::Desk;
use super::widgets::{replaceable_text, scrolled, search_box, width_of};
use crate::picture::palette::ACCENT;
use crate::scene::Parameter;
use crate::units::significant;
use crate::viewer::theme::{self, paint};

const FIELD_WIDTH: f32 = 92.0;

#[derive(Default)]
pub struct Editor {
    search: String,
    /// The parameter that is being typed or dragged, and its text so far.
    draft: Option<(String, String)>,
    /// Where its slider is held, in its own unit.
    dragged: Option<f64>,
    /// Whether a field showed another value than the run has, when the list was last drawn.
    is_editing: bool,
}

enum Change {
    To(String),
    Undo,
}

impl Editor {
    /// Call once a frame. A list that is out of sight edits nothing.
    pub fn take_is_editing(&mut self) -> bool {
        std::mem::take(&mut self.is_editing)
    }

    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk) {
        let (machine, matches) = (desk.now.machine.clone(), search_box(ui, &mut self.search));
        let mut overrides = desk.live.overrides().to_vec();
        ui.horizontal(|ui| {
            for (name, key, steps) in [("Undo", "Ctrl+Z", -1), ("Redo", "Ctrl+Y", 1)] {
                let button = ui.add_enabled(desk.live.edits.has(steps), Button::new(name));
                if button.on_hover_text(key).clicked() {
                    desk.live.step_edits(steps);
                }
            }
            if (ui.add_enabled(!overrides.is_empty(), Button::new("Undo all changes"))).clicked() {
                desk.live.set_parameters(Vec::new());
            }
        });
        scrolled(ui, "parameters", |ui| {
            let all = machine.scene.parameters.iter();
            for parameter in all.filter(|p| matches(&p.name) || matches(&p.about)) {
                let given = overrides.iter().rfind(|(name, _)| *name == parameter.name);
                let pending = given.filter(|given| !machine.overrides.contains(given));
                let pending = pending.map(|(_, text)| text);
                let text = pending.unwrap_or(&parameter.text).clone();
                let row = |ui: &mut Ui| self.row(ui, parameter, text, given.is_some());
                let Some(change) = ui.push_id(&parameter.name, row).inner else {
                    continue;
                };
                overrides.retain(|(name, _)| *name != parameter.name);
                if let Change::To(text) = change {
                    overrides.push((parameter.name.clone(), text));
                }
                desk.live.set_parameters(overrides.clone());
            }
        });
    }

    fn row(
        &mut self,
        ui: &mut Ui,
        parameter: &Parameter,
        text: String,
        is_changed: bool,
    ) -> Option<Change> {
        let name = |ui: &mut Ui| {
            let name = RichText::new(&parameter.name);
            let name = if is_changed {
                name.color(paint(ACCENT))
            } else {
                name
            };
            ui.label(name).on_hover_text(describe(parameter));
        };
        let editor = |ui: &mut Ui| {
            let typed = self.value(ui, parameter, text).map(Change::To);
            let undo = is_changed.then(|| ui.add(Button::new("⟲").frame(false)));
            let undo = undo.map(|undo| undo.on_hover_text("Back to the scene's value"));
            typed.or(undo.filter(|undo| undo.clicked()).map(|_| Change::Undo))
        };
        let ((), change) = Sides::new().shrink_left().wrap().show(ui, name, editor);
        let slid = self.slider(ui, parameter).map(Change::To);
        ui.add_space(3.0);
        change.or(slid)
    }

    fn value(&mut self, ui: &mut Ui, parameter: &Parameter, text: String) -> Option<String> {
        if parameter.is_switch {
            let mut is_on = text == "true";
            return ui
                .checkbox(&mut is_on, "")
                .changed()
                .then(|| is_on.to_string());
        }
        if !parameter.choices.is_empty() {
            let list = ComboBox::from_id_salt("choice")
                .selected_text(&text)
                .width(FIELD_WIDTH);
            let chosen = list.show_ui(ui, |ui| {
                let choices = parameter.choices.iter();
                choices
                    .filter(|&choice| ui.selectable_label(*choice == text, choice).clicked())
                    .last()
                    .cloned()
            });
            return chosen.inner.flatten();
        }
        let draft = self
            .draft
            .as_ref()
            .filter(|(name, _)| *name == parameter.name);
        let mut typed = draft.map_or(&text, |(_, typed)| typed).clone();
        let width = (width_of(ui, &typed, theme::BODY) + 4.0).min(0.6 * ui.available_width());
        let field = replaceable_text(ui, &mut typed, width.max(FIELD_WIDTH));
        if field.changed() {
            self.draft = Some((parameter.name.clone(), typed.clone()));
        }
        if !field.lost_focus() {
            // The verdict's bar is drawn before this, and must follow.
            if typed != text && !std::mem::replace(&mut self.is_editing, true) && field.changed() {
                ui.request_repaint();
            }
            return None;
        }
        self.draft.take_if(|(name, _)| *name == parameter.name);
        let is_dropped = ui.input(|input| input.key_pressed(Key::Escape));
        (typed != text && !is_dropped).then(|| with_unit(parameter, typed.trim()))
    }

    /// Returns the value at which it is let go.
    fn slider(&mut self, ui: &mut Ui, parameter: &Parameter) -> Option<String> {
        let [low, high] = <[f64; 2]>::from(parameter.range?).map(|end| parameter.unit.from_si(end));
        let is_drafted = self
            .draft
            .as_ref()
            .is_some_and(|(name, _)| *name == parameter.name);
        let held = self.dragged.filter(|_| is_drafted);
        let mut value = held.unwrap_or(parameter.unit.from_si(parameter.value));
        ui.spacing_mut().slider_width = ui.available_width() - 4.0;
        ui.spacing_mut().interact_size.y = 12.0;
        ui.spacing_mut().slider_rail_height = 4.0;
        let slider = Slider::new(&mut value, low..=high).show_value(false);
        let slider = slider
            .clamping(SliderClamping::Edits)
            .logarithmic(low > 0.0 && high > 50.0 * low);
        let response = ui.add(if parameter.whole {
            slider.integer()
        } else {
            slider
        });
        let text = with_unit(
            parameter,
            &significant(value, if parameter.whole { 12 } else { 6 }),
        );
        if response.is_pointer_button_down_on() {
            (self.draft, self.dragged) = (Some((parameter.name.clone(), text)), Some(value));
            return None;
        }
        (response.changed() || held.is_some()).then(|| {
            (self.draft, self.dragged) = (None, None);
            text
        })
    }
}

/// A bare number typed over a value keeps that value's unit.
fn with_unit(parameter: &Parameter, typed: &str) -> String {
    match typed.parse() {
        Ok(number) => parameter.unit.write(parameter.unit.to_si(number)),
        Err(_) => typed.to_owned(),
    }
}

fn describe(parameter: &Parameter) -> String {
    let mut text = format!("{}\n{}", parameter.name, parameter.about);
    if let Some((low, high)) = parameter.range {
        let [low, high] = [low, high].map(|end| parameter.unit.show(end));
        text += &format!("\nFrom {low} to {high}");
    }
    text
}
