//! The part tree: select, hide, isolate and see through.

use bevy_egui::egui::collapsing_header::CollapsingState;
use bevy_egui::egui::{Button, RichText, Sense, Sides, Ui, WidgetInfo, WidgetType, vec2};

use super::Desk;
use super::widgets::scrolled;
use crate::model::{Id, Model, PartId};
use crate::picture::palette::paint;

/// A longer list of children starts folded, and so does a deeper one.
const MOST_UNFOLDED: usize = 12;
const DEEPEST_UNFOLDED: usize = 3;

pub fn show(ui: &mut Ui, desk: &mut Desk) {
    let machine = desk.now.machine.clone();
    let (model, selected) = (&machine.model, desk.stage.selected);
    let view = &mut desk.stage.viewpoint(&machine).view;
    ui.horizontal(|ui| {
        if ui.button("Show all").clicked() {
            (view.hide, view.see_through) = Default::default();
        }
        let isolate = ui.add_enabled(selected.is_some(), Button::new("Isolate"));
        let isolate = isolate.on_hover_text("Hide all but the selected part and those on it");
        if let Some(id) = selected.filter(|_| isolate.clicked()) {
            let kept = family(model, id);
            view.hide = model.part_ids().filter(|id| !kept.contains(id)).collect();
        }
    });
    scrolled(ui, "parts", |ui| {
        ui.spacing_mut().indent = 12.0;
        ui.spacing_mut().item_spacing = vec2(3.0, 1.0);
        ui.spacing_mut().button_padding = vec2(3.0, 1.0);
        for root in children(model, None) {
            branch(ui, desk, model, root, 0);
        }
    });
}

fn children(model: &Model, parent: Option<PartId>) -> Vec<PartId> {
    let ids = model.part_ids();
    ids.filter(|&id| model.parts[id].parent == parent).collect()
}

/// A part and all that stand on it. Children always follow their parents.
fn family(model: &Model, id: PartId) -> Vec<PartId> {
    let mut members = vec![id];
    for (other, part) in PartId::each(&model.parts).skip(id.index() + 1) {
        if part.parent.is_some_and(|parent| members.contains(&parent)) {
            members.push(other);
        }
    }
    members
}

fn branch(ui: &mut Ui, desk: &mut Desk, model: &Model, id: PartId, depth: usize) {
    let below = children(model, Some(id));
    if below.is_empty() {
        ui.horizontal(|ui| {
            ui.add_space(ui.spacing().indent);
            row(ui, desk, model, id, false);
        });
        return;
    }
    let starts_open = below.len() <= MOST_UNFOLDED && depth < DEEPEST_UNFOLDED;
    let key = ui.make_persistent_id(&model.parts[id].name);
    let state = CollapsingState::load_with_default_open(ui.ctx(), key, starts_open);
    let is_folded = !state.is_open();
    let header = state.show_header(ui, |ui| row(ui, desk, model, id, is_folded));
    header.body(|ui| {
        below
            .iter()
            .for_each(|&child| branch(ui, desk, model, child, depth + 1))
    });
}

/// The switches of a folded branch, or of a part with no shape, act on all that it holds.
fn row(ui: &mut Ui, desk: &mut Desk, model: &Model, id: PartId, is_folded: bool) {
    let (part, is_selected) = (&model.parts[id], desk.stage.selected == Some(id));
    let view = &mut desk.stage.viewpoint(&desk.now.machine).view;
    let is_hidden = view.hide.contains(&id);
    let name = |ui: &mut Ui| {
        let (swatch, _) = ui.allocate_exact_size(vec2(9.0, 9.0), Sense::hover());
        if part.shape.is_some() {
            ui.painter().rect_filled(swatch, 2, paint(part.color));
        }
        let text = RichText::new(&part.label);
        let text = if is_hidden {
            text.weak().strikethrough()
        } else {
            text
        };
        ui.add(Button::selectable(is_selected, text).wrap())
            .clicked()
    };
    let switches = |ui: &mut Ui| {
        for (list, symbol, does) in [
            (&mut view.hide, "hide", "Hide"),
            (&mut view.see_through, "glass", "See through"),
        ] {
            let (is_on, text) = (list.contains(&id), RichText::new(symbol).small().weak());
            let (switch, name) = (
                ui.selectable_label(is_on, text),
                format!("{does} {}", part.label),
            );
            switch.widget_info(|| WidgetInfo::selected(WidgetType::Button, true, is_on, &name));
            if switch.on_hover_text(name).clicked() {
                let affected = match is_folded || part.shape.is_none() {
                    true => family(model, id),
                    false => vec![id],
                };
                list.retain(|other| !affected.contains(other));
                list.extend(affected.into_iter().filter(|_| !is_on));
            }
        }
    };
    let (is_clicked, ()) = Sides::new().shrink_left().wrap().show(ui, name, switches);
    if is_clicked {
        desk.select_part(Some(id).filter(|_| !is_selected));
    }
}
