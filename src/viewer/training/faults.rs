//! The trainer's choice of a fault for a running practice.

use bevy_egui::egui::{Key, Label, ScrollArea, Ui};

use super::widgets::{action, dialog, headline, toggle};
use crate::sim::{Input, Machine};
use crate::training::Words;

/// `Some` once the dialog is closed, with the order if one was given.
pub fn choose(ui: &Ui, machine: &Machine, words: &Words) -> Option<Option<Input>> {
    let height = 0.62 * ui.ctx().content_rect().height();
    dialog(ui, 680.0, |ui| {
        ui.label(headline(words.say("Inject a fault")));
        ui.weak(words.say("It strikes at its own moment. Damage while it acts does not count against the trainee."));
        let mut order = None;
        ScrollArea::vertical()
            .min_scrolled_height(height)
            .max_height(height)
            .show(ui, |ui| {
                for fault in machine
                    .controller
                    .faults
                    .iter()
                    .filter(|fault| !fault.is_built_in)
                {
                    ui.horizontal(|ui| {
                        if toggle(ui, words.say("Inject"), false).clicked() {
                            order = Some(Input::InjectFault(fault.name.clone()));
                        }
                        if toggle(ui, words.say("Clear"), false).clicked() {
                            order = Some(Input::ClearFault(fault.name.clone()));
                        }
                        ui.add(Label::new(words.of(&fault.about)).wrap());
                    });
                }
            });
        (action(ui, words.say("Close"), Key::Escape, false) || order.is_some()).then_some(order)
    })
}
