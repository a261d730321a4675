//! The top bar: which scene, which sequence, which faults.

use bevy_egui::egui::{self, Button, Sides, Ui};

use super::{Desk, Workbench, faults, save};
use crate::scene::Origin;
use crate::sim::Plan;
use crate::viewer::index::scene_names;
use crate::viewer::theme;

/// Points kept for the menus that follow the sequences' buttons.
const ROOM_FOR_MENUS: f32 = 250.0;

pub fn show(ui: &mut Ui, bench: &mut Workbench, desk: &mut Desk) {
    let (loading, has_files) = (
        desk.live.loading_stage(),
        save::can_include(&desk.now.machine),
    );
    let name = desk.now.machine.scene.name.clone();
    let left = |ui: &mut Ui| {
        scene_picker(ui, desk);
        ui.separator();
        sequences(ui, desk);
        ui.separator();
        faults::menu(ui, desk);
    };
    let right = |ui: &mut Ui| {
        ui.toggle_value(&mut bench.shows_help, "Help");
        theme::switch(ui);
        ui.menu_button("Save", |ui| {
            if ui
                .add_enabled(has_files, Button::new("Parameters as a scene…"))
                .clicked()
            {
                bench.saving = Some(save::Dialog::for_scene(&name));
            }
            if ui.button("Recording of this run…").clicked() {
                bench.saving = Some(save::Dialog::for_recording(&name));
            }
        });
        if let Some(stage) = loading {
            ui.spinner();
            ui.label(stage);
        }
    };
    Sides::new().show(ui, left, right);
}

fn scene_picker(ui: &mut Ui, desk: &mut Desk) {
    let scene = &desk.now.machine.scene;
    let title = theme::one_line(ui, &scene.title, 14.0, crate::picture::palette::INK, 260.0);
    let picker = egui::ComboBox::from_id_salt("scene").selected_text(title);
    let picker = picker.height(500.0).show_ui(ui, |ui| {
        for name in scene_names() {
            if ui.selectable_label(name == scene.name, name).clicked() {
                desk.live.open(Origin::Shipped(name.into()));
            }
        }
    });
    (picker.response).on_hover_text(format!("{}\n{}", scene.title, scene.about));
}

/// As many buttons as fit, and a menu of the rest.
fn sequences(ui: &mut Ui, desk: &mut Desk) {
    let (machine, plan) = (desk.now.machine.clone(), desk.live.plan().clone());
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
        let text = theme::one_line(ui, name, theme::BODY, [0; 3], f32::INFINITY);
        text.size().x + ROOM_FOR_MENUS + 60.0 < ui.available_width()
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
