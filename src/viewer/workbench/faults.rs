//! The fault menu.

use bevy_egui::egui::{self, Button, Checkbox, RichText, ScrollArea, Ui, WidgetInfo, WidgetType};

use super::Desk;
use super::widgets::{self, colored};
use crate::checks::Status;
use crate::sim::{FaultRequest, Input, Plan};

#[derive(Clone, Copy, PartialEq)]
enum State {
    Absent,
    /// For its moment, or for the run that has it to load.
    Waiting,
    Active,
}

/// At the moment on show, or in the run that is about to take its place.
fn state(desk: &Desk, index: usize) -> State {
    let (now, wanted) = (&desk.now, desk.live.wanted_plan());
    let fault = &now.machine.controller.faults[index];
    let has = |plan: &Plan| plan.faults.iter().any(|planned| planned.name == fault.name);
    match (has(desk.live.plan()), has(wanted)) {
        (false, true) => State::Waiting,
        (true, false) => State::Absent,
        _ if now.values.is_on(fault.active) => State::Active,
        _ if now.control.is_injected(index) => State::Waiting,
        _ => State::Absent,
    }
}

pub fn menu(ui: &mut Ui, desk: &mut Desk) {
    let all = 0..desk.now.machine.controller.faults.len();
    if all.is_empty() {
        return;
    }
    let title = match all
        .clone()
        .filter(|&i| state(desk, i) != State::Absent)
        .count()
    {
        0 => RichText::new("Faults ⏷"),
        count => colored(format!("Faults ({count}) ⏷"), Status::Fail),
    };
    widgets::menu(ui, title, |ui| {
        ui.set_width(700.0);
        ui.weak("Click a name to run the sequence that shows it. Tick it to make it happen in this run.");
        if ui.button("Start again with no fault").clicked() {
            let (faults, plan) = (Vec::new(), desk.live.wanted_plan().clone());
            desk.live.restart(Plan { faults, ..plan });
            ui.close();
        }
        ui.separator();
        let height = 0.7 * ui.content_rect().height();
        let area = ScrollArea::vertical().max_height(height);
        area.min_scrolled_height(height).show(ui, |ui| {
            all.for_each(|index| _ = ui.horizontal(|ui| row(ui, desk, index)));
        });
    });
}

fn row(ui: &mut Ui, desk: &mut Desk, index: usize) {
    let (machine, state) = (desk.now.machine.clone(), state(desk, index));
    let (fault, mut is_injected) = (&machine.controller.faults[index], state != State::Absent);
    let request = FaultRequest {
        name: fault.name.clone(),
        at: None,
    };
    let tick =
        ui.add(Checkbox::without_text(&mut is_injected).indeterminate(state == State::Waiting));
    let label = format!("Inject {}", fault.name);
    tick.widget_info(|| WidgetInfo::selected(WidgetType::Checkbox, true, is_injected, &label));
    if tick.changed() {
        let mut plan = desk.live.wanted_plan().clone();
        match (fault.is_built_in || plan != *desk.live.plan(), is_injected) {
            (false, true) => desk.live.act(Input::InjectFault(fault.name.clone())),
            (false, false) => desk.live.act(Input::ClearFault(fault.name.clone())),
            (true, _) => {
                // A fault that has chosen the sequence must not take it along when it goes.
                let running = desk.now.sequence.filter(|_| plan == *desk.live.plan());
                plan.sequence = (plan.sequence)
                    .or(running.map(|index| machine.controller.sequences[index].name.clone()));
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
    match state {
        State::Absent => {}
        State::Waiting => _ = ui.label(colored("not struck yet", Status::Warn)),
        State::Active => _ = ui.label(colored("active", Status::Fail)),
    }
    ui.add(egui::Label::new(RichText::new(&fault.about).weak()).wrap());
}
