//! The top bar: which scene, which sequence, which faults.

use bevy_egui::egui::{self, Button, Sides, Ui};

use super::documents::{Leave, name_of};
use super::widgets::width_of;
use super::{Desk, Workbench, faults};
use crate::scene::Origin;
use crate::sim::Plan;
use crate::viewer::index::scene_names;
use crate::viewer::live::Source;
use crate::viewer::theme;

/// Points kept for the menus that follow the sequences' buttons.
const ROOM_FOR_MENUS: f32 = 350.0;
/// A scene with a longer title goes by its name.
const LONGEST_TITLE: f32 = 260.0;

pub fn show(ui: &mut Ui, bench: &mut Workbench, desk: &mut Desk) {
    let (documents, shows_help) = (&mut bench.documents, &mut bench.shows_help);
    let right = |ui: &mut Ui| {
        ui.toggle_value(shows_help, "Help");
        theme::switch(ui);
    };
    let left = |ui: &mut Ui| {
        documents.menu(ui, desk);
        if let Some(leave) = scene_picker(ui, desk) {
            documents.leave(leave, desk);
        }
        ui.separator();
        sequences(ui, desk);
        ui.separator();
        faults::menu(ui, desk);
    };
    Sides::new().show(ui, left, right);
}

/// The user's own scenes, and then the shipped ones.
fn scene_picker(ui: &mut Ui, desk: &Desk) -> Option<Leave> {
    let (scene, origin) = (&desk.now.machine.scene, &desk.now.machine.origin);
    let fits = width_of(ui, &scene.title, theme::BODY) <= LONGEST_TITLE;
    let picker = egui::ComboBox::from_id_salt("scene").selected_text(if fits {
        &scene.title
    } else {
        &scene.name
    });
    let mut chosen = None;
    let picker = picker.height(500.0).show_ui(ui, |ui| {
        let open = match origin {
            Origin::Path(path) => path.canonicalize().ok(),
            _ => None,
        };
        let own = (desk.preferences.recent())
            .filter(|path| path.extension().is_none_or(|end| end != "json"));
        for (place, path) in own.enumerate() {
            if place == 0 {
                theme::caption(ui, "Your scenes");
            }
            let line = ui.selectable_label(Some(path) == open.as_ref(), name_of(path));
            if line.on_hover_text(path.display().to_string()).clicked() {
                chosen = Some(Leave::File(path.clone()));
            }
        }
        theme::caption(ui, "Shipped");
        for name in scene_names() {
            let is_open = matches!(origin, Origin::Shipped(open) if open == name);
            if ui.selectable_label(is_open, name).clicked() {
                chosen = Some(Leave::Source(Source::Scene(Origin::Shipped(name.into()))));
            }
        }
    });
    (picker.response)
        .widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::ComboBox, true, "Scene"));
    (picker.response).on_hover_text(format!("{}\n{}", scene.title, scene.about));
    chosen
}

/// As many buttons as fit, and a menu of the rest.
fn sequences(ui: &mut Ui, desk: &mut Desk) {
    let (machine, plan) = (desk.now.machine.clone(), desk.live.wanted_plan().clone());
    if desk.live.is_served() {
        ui.weak("Driven by an outside controller");
        return;
    }
    if !machine.controller.controls.is_empty() {
        let button = ui.add(Button::new("By hand").selected(plan.manual));
        if button
            .on_hover_text("Start again, idle, and use the pendant")
            .clicked()
        {
            let (sequence, manual) = (None, true);
            desk.live.restart(Plan {
                sequence,
                manual,
                ..plan.clone()
            });
        }
    }
    let running = desk.now.sequence.filter(|_| !plan.manual);
    let mut button = |ui: &mut Ui, index: usize| {
        let sequence = &machine.controller.sequences[index];
        let button = ui.add(Button::new(&sequence.name).selected(running == Some(index)));
        if button
            .on_hover_text(format!("Run it from the start. {}", sequence.about))
            .clicked()
        {
            let (sequence, manual) = (Some(sequence.name.clone()), false);
            desk.live.restart(Plan {
                sequence,
                manual,
                ..plan.clone()
            });
        }
    };
    let all = machine.controller.sequences.iter().enumerate();
    let mut offered = all.filter(|(_, sequence)| !sequence.internal).peekable();
    let fits = |ui: &Ui, name: &str| {
        width_of(ui, name, theme::BODY) + ROOM_FOR_MENUS < ui.available_width()
    };
    while let Some((index, _)) = offered.next_if(|(_, sequence)| fits(ui, &sequence.name)) {
        button(ui, index);
    }
    if offered.peek().is_some() {
        ui.menu_button("More ⏷", |ui| {
            offered.for_each(|(index, _)| button(ui, index))
        });
    }
}
