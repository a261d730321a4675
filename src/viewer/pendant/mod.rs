//! The machine's own buttons, lamps and gauges, worked by mouse, finger and keyboard.

mod widgets;

use bevy_egui::egui::{self, Event, Key, Response, RichText, Ui};
use indexmap::IndexMap;

pub use widgets::fitted;

use super::theme;
use crate::control::{Control, ControlKind};
use crate::model::presentation::{Gauge, Lamp};
use crate::sim::{Input, Simulation};
use crate::training::Words;

/// A button is at least this wide.
const BUTTON_WIDTH: f32 = 104.0;
const STOP_WIDTH: f32 = 226.0;

/// Call [`Pendant::show`] wherever it should appear, and [`Pendant::take_inputs`] once a frame.
#[derive(Default)]
pub struct Pendant {
    /// Leaves out the gauges that the real machine does not have.
    pub is_as_fitted: bool,
    pub words: Words,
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

/// What stands together under one caption.
#[derive(Default)]
struct Group<'a> {
    selectors: Vec<(usize, &'a Control)>,
    buttons: Vec<(usize, &'a Control)>,
    lamps: Vec<&'a Lamp>,
    gauges: Vec<&'a Gauge>,
}

impl Group<'_> {
    /// Roughly, in rows of buttons, two abreast.
    fn height(&self) -> f32 {
        let options = self
            .selectors
            .iter()
            .map(|(_, control)| 0.4 + control.options.len().div_ceil(5) as f32);
        let rows = |count: usize| count.div_ceil(2) as f32;
        0.5 + options.sum::<f32>()
            + rows(self.buttons.len())
            + 0.7 * rows(self.lamps.len())
            + 0.8 * self.gauges.len() as f32
    }
}

impl Pendant {
    /// Everything, in one column.
    pub fn show(&mut self, ui: &mut Ui, now: &Simulation) {
        self.show_stops(ui, now, ui.available_width());
        for (name, group) in &self.groups(now, |control| !is_stop(control)) {
            self.show_group(ui, now, *name, group);
        }
    }

    /// The emergency stops and the selector called `mode`, side by side.
    pub fn show_essentials(&mut self, ui: &mut Ui, now: &Simulation) {
        self.show_stops(ui, now, STOP_WIDTH);
        let controls = now.machine.controller.controls.iter().enumerate();
        for (index, control) in controls.filter(|(_, control)| is_mode(control)) {
            ui.add_space(8.0);
            ui.weak(widgets::with_key(control, &self.words));
            let chosen = widgets::options(ui, control, now.values[control.slot], &self.words);
            (self.operated).extend(chosen.map(|option| (index, option as f64)));
        }
    }

    /// All but the essentials, in two columns of much the same height.
    pub fn show_rest(&mut self, ui: &mut Ui, now: &Simulation) {
        let groups = self.groups(now, |control| !is_stop(control) && !is_mode(control));
        let mut tallest_first = Vec::from_iter(0..groups.len());
        tallest_first.sort_by(|&a, &b| groups[b].height().total_cmp(&groups[a].height()));
        let (mut sides, mut heights) = (vec![0; groups.len()], [0.0; 2]);
        for index in tallest_first {
            sides[index] = usize::from(heights[1] < heights[0]);
            heights[sides[index]] += groups[index].height();
        }
        let gap = std::mem::replace(&mut ui.spacing_mut().item_spacing.x, 12.0);
        ui.columns(2, |columns| {
            for ((name, group), side) in groups.iter().zip(&sides) {
                let ui = &mut columns[side ^ sides[0]];
                ui.spacing_mut().item_spacing.x = gap.min(4.0);
                self.show_group(ui, now, *name, group);
            }
        });
    }

    fn show_stops(&mut self, ui: &mut Ui, now: &Simulation, width: f32) {
        let controls = now.machine.controller.controls.iter().enumerate();
        for (index, control) in controls.filter(|(_, control)| is_stop(control)) {
            let value = now.values[control.slot];
            if is_tapped(&widgets::emergency_stop(
                ui,
                control,
                value != 0.0,
                width,
                &self.words,
            )) {
                self.operated.push((index, next_value(control, value)));
            }
        }
    }

    /// By name. What is done by hand has none, and comes last.
    fn groups<'a>(
        &self,
        now: &'a Simulation,
        is_wanted: fn(&Control) -> bool,
    ) -> IndexMap<Option<&'a str>, Group<'a>> {
        let (mut groups, shown) = (IndexMap::<_, Group>::new(), &now.machine.presentation);
        let controls = now.machine.controller.controls.iter().enumerate();
        for (index, control) in controls.filter(|(_, control)| is_wanted(control)) {
            let group = groups
                .entry((!control.by_hand).then_some(&*control.group))
                .or_default();
            match control.kind {
                ControlKind::Selector => group.selectors.push((index, control)),
                _ => group.buttons.push((index, control)),
            }
        }
        for lamp in &shown.lamps {
            groups
                .entry(Some(&lamp.group))
                .or_default()
                .lamps
                .push(lamp);
        }
        for gauge in shown
            .gauges
            .iter()
            .filter(|gauge| gauge.is_fitted || !self.is_as_fitted)
        {
            groups
                .entry(Some(&gauge.group))
                .or_default()
                .gauges
                .push(gauge);
        }
        groups.sort_by_key(|name, _| name.is_none());
        groups
    }

    fn show_group(&mut self, ui: &mut Ui, now: &Simulation, name: Option<&str>, group: &Group) {
        let words = &self.words;
        match name {
            Some("") => ui.add_space(6.0),
            Some(name) => theme::caption(ui, words.of(name)),
            None => theme::caption(ui, words.say("By hand, at the machine")),
        }
        for &(index, control) in &group.selectors {
            ui.label(
                RichText::new(widgets::with_key(control, words))
                    .small()
                    .weak(),
            );
            let row = |ui: &mut Ui| widgets::options(ui, control, now.values[control.slot], words);
            let chosen = ui.horizontal_wrapped(row).inner;
            (self.operated).extend(chosen.map(|option| (index, option as f64)));
        }
        in_columns(ui, &group.buttons, |ui, &(index, control), width| {
            let value = now.values[control.slot];
            let response = widgets::button(ui, control, value != 0.0, width, words);
            if control.kind == ControlKind::Hold {
                if response.is_pointer_button_down_on() {
                    self.under_mouse = Some(index);
                }
            } else if is_tapped(&response) {
                self.operated.push((index, next_value(control, value)));
            }
        });
        in_columns(ui, &group.lamps, |ui, lamp, width| {
            widgets::lamp(ui, lamp, now.values.holds(&lamp.on), width, words);
        });
        for gauge in &group.gauges {
            widgets::gauge(ui, gauge, &now.values, words);
        }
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

fn is_mode(control: &Control) -> bool {
    control.kind == ControlKind::Selector && control.name == "mode"
}

/// A finger slides a little as it presses, which would otherwise make a drag of its click.
fn is_tapped(response: &Response) -> bool {
    let is_on_it = |at| response.rect.contains(at);
    response.clicked()
        || response.drag_stopped() && response.interact_pointer_pos().is_some_and(is_on_it)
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
