//! The bar over the stage: named views, the section, the exploded view and the overlays.

use bevy_egui::egui::{Button, ComboBox, Slider, SliderClamping, Ui};

use super::Desk;
use super::measure::Ruler;
use super::widgets::{item, menu, width_of};
use crate::geometry::Vec3;
use crate::viewer::stage::{Viewpoint, part_bounds};
use crate::viewer::theme;

/// Points kept for the tools that follow the views' buttons.
const ROOM_FOR_TOOLS: f32 = 560.0;

/// Each with the direction from the machine to the eye.
const STANDARD_VIEWS: [(&str, Vec3); 7] = [
    ("Front", Vec3::NEG_Y),
    ("Back", Vec3::Y),
    ("Left", Vec3::NEG_X),
    ("Right", Vec3::X),
    ("Top", Vec3::Z),
    ("Bottom", Vec3::NEG_Z),
    ("Isometric", Vec3::new(1.0, -1.0, 1.0)),
];

pub fn show(ui: &mut Ui, desk: &mut Desk, ruler: &mut Ruler) {
    ui.spacing_mut().item_spacing.x = 4.0;
    views(ui, desk);
    ui.menu_button("Camera ⏷", |ui| camera(ui, desk));
    menu(ui, "Section ⏷", |ui| section(ui, desk));
    menu(ui, "Explode ⏷", |ui| {
        let explosion = &mut desk.stage.viewpoint(&desk.now.machine).explosion;
        ui.add(Slider::new(explosion, 0.0..=3.0).text("Spread"));
    });
    menu(ui, "Overlays ⏷", |ui| {
        let options = &mut desk.stage.options;
        ui.checkbox(&mut options.places, "Checked places");
        ui.checkbox(&mut options.labels, "Labels");
        ui.checkbox(&mut options.worst, "Worst so far, not the present");
        ui.checkbox(&mut options.arrows, "Forces");
        ui.checkbox(
            &mut desk.stage.shows_free_body,
            "Free-body diagram of the selected part",
        );
        ui.checkbox(&mut options.status, "Status and least clearance");
        ui.checkbox(&mut options.messages, "Messages");
        ui.checkbox(&mut desk.stage.shows_colliders, "Colliders");
    });
    super::stress::menu(ui, desk);
    let button = ui.add(Button::new("Measure").selected(ruler.is_on));
    if button
        .on_hover_text("Click two points of the machine")
        .clicked()
    {
        ruler.toggle();
    }
}

fn camera(ui: &mut Ui, desk: &mut Desk) {
    if item(ui, "Zoom to fit", "0") {
        desk.stage.fit(&desk.now, None);
    }
    ui.checkbox(&mut desk.preferences.layout.is_orthographic, "Orthographic");
    ui.separator();
    for (name, from) in STANDARD_VIEWS {
        if ui.button(name).clicked() {
            desk.stage.viewpoint(&desk.now.machine).look_from(from);
        }
    }
}

/// Buttons if they all fit, and a list if not.
fn views(ui: &mut Ui, desk: &mut Desk) {
    let machine = &desk.now.machine;
    let views = &machine.presentation.views;
    let current = desk.stage.viewpoint(machine).view.name.clone();
    let needed: f32 = views
        .iter()
        .map(|view| width_of(ui, &view.name, theme::BODY) + 18.0)
        .sum();
    let fits = needed + ROOM_FOR_TOOLS < ui.max_rect().width();
    let mut buttons = |ui: &mut Ui| {
        for view in views {
            let button = ui.selectable_label(view.name == current, &view.name);
            if button.clicked() {
                desk.stage.set_view(machine, view);
            }
            if !view.about.is_empty() {
                button.on_hover_text(&view.about);
            }
        }
    };
    if fits {
        buttons(ui);
    } else {
        let list = ComboBox::from_id_salt("view").selected_text(format!("View: {current}"));
        list.height(400.0).show_ui(ui, buttons);
    }
}

/// Takes the section away, or cuts along the axis that most nearly faces the camera.
pub fn toggle_section(viewpoint: &mut Viewpoint) {
    if viewpoint.view.section.take().is_none() {
        let from = viewpoint.view.from;
        let axis = from.abs().max_position();
        viewpoint.cut(Vec3::AXES[axis] * from[axis].signum());
    }
}

fn section(ui: &mut Ui, desk: &mut Desk) {
    let now = &desk.now;
    let viewpoint = desk.stage.viewpoint(&now.machine);
    let normal = viewpoint.view.section.map(|plane| plane.normal);
    ui.horizontal(|ui| {
        if ui.selectable_label(normal.is_none(), "Off").clicked() {
            viewpoint.view.section = None;
        }
        for (name, axis) in ["X", "Y", "Z"].into_iter().zip(Vec3::AXES) {
            let is_chosen = normal.is_some_and(|normal| normal.dot(axis).abs() > 0.9999);
            if ui.selectable_label(is_chosen, name).clicked() {
                viewpoint.cut(axis * viewpoint.view.from.dot(axis).signum());
            }
        }
        if ui.button("Facing me").clicked() {
            viewpoint.cut(viewpoint.view.from);
        }
        if let Some(plane) = &mut viewpoint.view.section
            && ui.button("Flip").clicked()
        {
            (plane.normal, viewpoint.depth) = (-plane.normal, -viewpoint.depth);
        }
    });
    let Some(plane) = viewpoint.look(now).section else {
        return;
    };
    // The slider spans the machine, but no more than is in the picture, to stay fine enough.
    let parts = now.machine.model.part_ids();
    let corners = parts.flat_map(|id| part_bounds(now, id).corners());
    let reach = corners.map(|corner| (viewpoint.depth - plane.height_of(corner)).abs());
    let reach = 1e3
        * reach
            .fold(0.0, f64::max)
            .min(viewpoint.view.size.max_element() / 2.0);
    let mut depth = 1e3 * viewpoint.depth;
    ui.spacing_mut().slider_width = 220.0;
    let slider = Slider::new(&mut depth, -reach..=reach)
        .suffix(" mm")
        .text("Depth");
    let slider = slider.clamping(SliderClamping::Never);
    if ui.add(slider).changed() && depth.is_finite() {
        viewpoint.depth = depth / 1e3;
    }
}
