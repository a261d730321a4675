//! The machine's own buttons, lamps and gauges, worked by mouse and keyboard.

mod widgets;

use bevy_egui::egui::{self, Event, Key, Ui};

use super::theme;
use crate::control::{Control, ControlKind};
use crate::sim::{Input, Simulation};

/// A button is at least this wide.
const BUTTON_WIDTH: f32 = 104.0;

/// Call [`Pendant::show`] wherever it should appear, and [`Pendant::take_inputs`] once a frame.
#[derive(Default)]
pub struct Pendant {
    /// Leaves out the gauges that the real machine does not have.
    pub is_as_fitted: bool,
    /// Each control to be put to a value.
    operated: Vec<(usize, f64)>,
    /// The hold-to-run control that the mouse is holding down in this frame.
    under_mouse: Option<usize>,
    /// The hold-to-run controls that the machine has been told are down.
    held: Vec<String>,
    /// Whether a text field had the keyboard in the last frame; it may have had this one's keys too.
    was_typing: bool,
}

/// The key that works a control, if it has one that a keyboard has too.
pub fn key_of(control: &Control) -> Option<Key> {
    Key::from_name(control.key.as_ref()?)
}

/// What a click or a key does to a control that now stands at `value`.
fn next_value(control: &Control, value: f64) -> f64 {
    match control.kind {
        ControlKind::Button | ControlKind::Hold => 1.0,
        ControlKind::Switch | ControlKind::EmergencyStop => 1.0 - value,
        ControlKind::Selector => (value + 1.0) % control.options.len() as f64,
    }
}

impl Pendant {
    pub fn show(&mut self, ui: &mut Ui, now: &Simulation) {
        self.show_panel(ui, now);
        self.show_hand_actions(ui, now);
    }

    pub fn show_panel(&mut self, ui: &mut Ui, now: &Simulation) {
        let (controls, shown) = (&now.machine.controller.controls, &now.machine.presentation);
        let on_pendant = |control: &Control| !control.by_hand && !is_stop(control);
        for (index, control) in controls.iter().enumerate().filter(|(_, c)| is_stop(c)) {
            let value = now.values[control.slot];
            if widgets::emergency_stop(ui, control, value != 0.0).clicked() {
                self.operated.push((index, next_value(control, value)));
            }
        }
        let gauges = shown.gauges.iter();
        let gauges = Vec::from_iter(gauges.filter(|gauge| gauge.is_fitted || !self.is_as_fitted));
        let of_controls = controls.iter().filter(|c| on_pendant(c)).map(|c| &c.group);
        let groups: indexmap::IndexSet<&String> = of_controls
            .chain(shown.lamps.iter().map(|lamp| &lamp.group))
            .chain(gauges.iter().map(|gauge| &gauge.group))
            .collect();
        for group in groups {
            match group.as_str() {
                "" => ui.add_space(6.0),
                name => theme::caption(ui, name),
            }
            self.controls(ui, now, |c| on_pendant(c) && c.group == *group);
            let lamps = shown.lamps.iter().filter(|lamp| lamp.group == *group);
            in_columns(ui, &Vec::from_iter(lamps), |ui, lamp, width| {
                widgets::lamp(ui, lamp, now.values.holds(&lamp.on), width);
            });
            for gauge in gauges.iter().filter(|gauge| gauge.group == *group) {
                widgets::gauge(ui, gauge, &now.values);
            }
        }
    }

    pub fn show_hand_actions(&mut self, ui: &mut Ui, now: &Simulation) {
        if now
            .machine
            .controller
            .controls
            .iter()
            .any(|control| control.by_hand)
        {
            theme::caption(ui, "By hand, at the machine");
            self.controls(ui, now, |control| control.by_hand && !is_stop(control));
        }
    }

    fn controls(&mut self, ui: &mut Ui, now: &Simulation, wanted: impl Fn(&Control) -> bool) {
        let controls = now.machine.controller.controls.iter().enumerate();
        let (selectors, buttons): (Vec<_>, Vec<_>) = controls
            .filter(|(_, control)| wanted(control))
            .partition(|(_, control)| control.kind == ControlKind::Selector);
        for (index, control) in selectors {
            let chosen = widgets::selector(ui, control, now.values[control.slot] as usize);
            (self.operated).extend(chosen.map(|option| (index, option as f64)));
        }
        in_columns(ui, &buttons, |ui, &(index, control), width| {
            let value = now.values[control.slot];
            let response = widgets::button(ui, control, value != 0.0, width);
            if control.kind == ControlKind::Hold {
                if response.is_pointer_button_down_on() {
                    self.under_mouse = Some(index);
                }
            } else if response.clicked() {
                self.operated.push((index, next_value(control, value)));
            }
        });
    }

    /// What the operator has done since the last frame. The controls' keys are used up, so call
    /// this before looking for other keys; they work whether the pendant is shown or not.
    pub fn take_inputs(&mut self, context: &egui::Context, now: &Simulation) -> Vec<Input> {
        let controls = &now.machine.controller.controls;
        let mut down = Vec::from_iter(self.under_mouse.take());
        let is_typing = context.egui_wants_keyboard_input();
        if !std::mem::replace(&mut self.was_typing, is_typing) && !is_typing {
            context.input_mut(|input| self.read_keys(input, now, &mut down));
        }
        let name_of = |index: usize| Some(controls.get(index)?.name.clone());
        let down: Vec<String> = down.into_iter().filter_map(name_of).collect();
        let before = std::mem::replace(&mut self.held, down);
        let released = before.iter().filter(|name| !self.held.contains(name));
        let pressed = self.held.iter().filter(|name| !before.contains(name));
        let operated = self.operated.drain(..);
        (released.map(|name| (name.clone(), 0.0)))
            .chain(pressed.map(|name| (name.clone(), 1.0)))
            .chain(operated.filter_map(|(index, value)| Some((name_of(index)?, value))))
            .map(|(control, value)| Input::Operate { control, value })
            .collect()
    }

    fn read_keys(&mut self, input: &mut egui::InputState, now: &Simulation, down: &mut Vec<usize>) {
        if input.modifiers.command || input.modifiers.alt {
            return;
        }
        for (index, control) in now.machine.controller.controls.iter().enumerate() {
            let Some(own) = key_of(control) else {
                continue;
            };
            let mut is_struck = false;
            input.events.retain(|event| match *event {
                Event::Key {
                    key,
                    pressed,
                    repeat,
                    ..
                } if key == own => {
                    is_struck |= pressed && !repeat;
                    false
                }
                _ => true,
            });
            if control.kind == ControlKind::Hold {
                if input.key_down(own) && !down.contains(&index) {
                    down.push(index);
                }
            } else if is_struck {
                let value = next_value(control, now.values[control.slot]);
                self.operated.push((index, value));
            }
        }
    }
}

fn is_stop(control: &Control) -> bool {
    control.kind == ControlKind::EmergencyStop
}

/// Rows of an even number of equal cells, so that pairs such as up and down stay side by side.
fn in_columns<T>(ui: &mut Ui, items: &[T], mut cell: impl FnMut(&mut Ui, &T, f32)) {
    let gap = ui.spacing().item_spacing.x;
    let room = ui.available_width() + gap;
    let columns = 2.0 * (room / (2.0 * (BUTTON_WIDTH + gap))).floor().max(1.0);
    let width = (room / columns - gap).floor();
    for row in items.chunks(columns as usize) {
        ui.horizontal(|ui| row.iter().for_each(|item| cell(ui, item, width)));
    }
}
