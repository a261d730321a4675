//! The fault menu.

use bevy_egui::egui::containers::menu::{MenuButton, MenuConfig};
use bevy_egui::egui::{
    self, Button, PopupCloseBehavior, RichText, ScrollArea, Ui, WidgetInfo, WidgetType,
};

use super::Desk;
use crate::checks::Status;
use crate::control::Fault;
use crate::picture::palette::status_color;
use crate::sim::{FaultRequest, Input, Plan};
use crate::viewer::theme::paint;

pub fn menu(ui: &mut Ui, desk: &mut Desk) {
    let (now, plan) = (desk.now.clone(), desk.live.plan().clone());
    let faults = &now.machine.controller.faults;
    if faults.is_empty() {
        return;
    }
    let title = match (0..faults.len())
        .filter(|&i| now.control.is_injected(i))
        .count()
    {
        0 => RichText::new("Faults ⏷"),
        count => {
            RichText::new(format!("Faults ({count}) ⏷")).color(paint(status_color(Status::Fail)))
        }
    };
    let config = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    MenuButton::new(title).config(config).ui(ui, |ui| {
        ui.set_width(640.0);
        ui.weak("Click a name to run the sequence that shows it. Tick it to make it happen in this run.");
        if ui.button("Start again with no fault").clicked() {
            let faults = Vec::new();
            desk.live.restart(Plan { faults, ..plan });
            ui.close();
        }
        ui.separator();
        let height = 0.7 * ui.content_rect().height();
        ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
            for (index, fault) in faults.iter().enumerate() {
ui.horizontal(|ui| row(ui, desk, fault, now.control.is_injected(index)));
}
});
});
}

fn row(ui: &mut Ui, desk: &mut Desk, fault: &Fault, mut is_injected: bool) {
    let request = FaultRequest {
        name: fault.name.clone(),
        at: None,
    };
    let tick = ui.checkbox(&mut is_injected, "");
    let label = format!("Inject {}", fault.name);
    tick.widget_info(|| WidgetInfo::selected(WidgetType::Checkbox, true, is_injected, &label));
    if tick.changed() {
        let mut plan = desk.live.plan().clone();
        match (fault.is_built_in, is_injected) {
            (false, true) => desk.live.act(Input::InjectFault(fault.name.clone())),
            (false, false) => desk.live.act(Input::ClearFault(fault.name.clone())),
            (true, _) => {
                plan.faults.retain(|other| other.name != fault.name);
                plan.faults.extend(is_injected.then(|| request.clone()));
                desk.live.restart(plan);
            }
        }
    }
    if fault.is_built_in {
        tick.on_hover_text("It changes a part, so the run starts again");
    }
    let name = ui
        .add(Button::new((&fault.name, egui::Atom::grow())).min_size(egui::vec2(170.0, 0.0)))
        .on_hover_ui(|ui| {
            ui.label(&fault.about);
            for (heading, text) in [("Symptom", &fault.symptom), ("Response", &fault.response)] {
                if !text.is_empty() {
                    ui.label(format!("{heading}: {text}"));
                }
            }
        });
    if name.clicked() {
        let faults = vec![request];
        desk.live.restart(Plan {
            faults,
            ..Plan::default()
        });
        ui.close();
    }
    ui.add(egui::Label::new(RichText::new(&fault.about).weak()).truncate());
}
