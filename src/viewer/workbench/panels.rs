//! Where each panel stands, and how the side panels fold away.

use bevy_egui::egui::{self, Frame, Margin, Panel, ScrollArea, Ui, WidgetInfo, WidgetType};

use super::widgets::{scrolled, tabs};
use super::{Desk, Workbench, events, inspector, parts, timeline, toolbar, verdict, view_tools};
use crate::checks::Status;
use crate::picture::palette::{ACCENT, status_color};
use crate::viewer::live::Live;
use crate::viewer::preferences::{Layout, LeftTab, Side};
use crate::viewer::{index, theme};

/// In points. A narrower window leaves the machine less than half of itself between two panels, so
/// there the right one starts folded.
const ROOM_FOR_BOTH: f32 = 1200.0;

/// Whether the left and the right panel are open.
fn are_open(layout: &Layout, context: &egui::Context) -> [bool; 2] {
    let is_wide = context.content_rect().width() >= ROOM_FOR_BOTH;
    [
        layout.left.is_open.unwrap_or(true),
        layout.right.is_open.unwrap_or(is_wide),
    ]
}

/// Folds both away, or opens both.
pub fn toggle(layout: &mut Layout, context: &egui::Context) {
    let opens = Some(are_open(layout, context) == [false; 2]);
    (layout.left.is_open, layout.right.is_open) = (opens, opens);
}

fn padded() -> Frame {
    Frame::new().inner_margin(Margin::symmetric(8, 5))
}

pub fn lay_out(ui: &mut Ui, bench: &mut Workbench, desk: &mut Desk) {
    (Panel::top("toolbar").frame(padded())).show_inside(ui, |ui| toolbar::show(ui, bench, desk));
    let tight = Frame::new().inner_margin(Margin::symmetric(8, 3));
    (Panel::bottom("verdict").frame(tight)).show_inside(ui, |ui| verdict::show(ui, desk));
    (Panel::bottom("timeline").frame(tight)).show_inside(ui, |ui| timeline::show(ui, desk));

    let (layout, widest) = (
        desk.preferences.layout,
        (0.35 * ui.available_width()).max(300.0),
    );
    let [has_left, has_right] = are_open(&layout, ui.ctx());
    if has_left {
        let panel = Panel::left("machine").default_size(layout.left.width.unwrap_or(264.0));
        let shown = (panel.size_range(240.0..=widest).frame(padded()))
            .show_inside(ui, |ui| left(ui, bench, desk));
        desk.preferences.layout.left.width = Some(shown.response.rect.width().round());
    }
    // A selection is shown even while its panel is folded.
    if has_right || desk.selected_check().is_some() || desk.stage.selected.is_some() {
        let panel = Panel::right("results").default_size(layout.right.width.unwrap_or(290.0));
        let shown = (panel.size_range(220.0..=widest).frame(padded())).show_inside(ui, |ui| {
            ui.set_min_width(ui.available_width());
            desk.results(ui, |ui, desk| right(ui, bench, desk, has_right));
        });
        desk.preferences.layout.right.width = Some(shown.response.rect.width().round());
    }
    (Panel::top("view tools").frame(padded())).show_inside(ui, |ui| {
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Min), |ui| {
            let layout = &mut desk.preferences.layout;
            fold(ui, &mut layout.right, has_right, "right", ["⏵", "⏴ Plots"]);
            let wrapping = egui::Layout::left_to_right(egui::Align::Center).with_main_wrap(true);
            let row = egui::vec2(ui.available_width(), ui.spacing().interact_size.y);
            ui.allocate_ui_with_layout(row, wrapping, |ui| {
                ui.set_min_width(row.x);
                let layout = &mut desk.preferences.layout;
                fold(ui, &mut layout.left, has_left, "left", ["⏴", "Machine ⏵"]);
                view_tools::show(ui, desk, &mut bench.ruler);
            });
        });
        messages(ui, desk.live);
    });
    let response = desk.stage.show(ui, &desk.now);
    bench.click_stage(&response, desk);
    super::stress::annotate(ui, &response, desk);
    bench.ruler.paint(ui, response.rect, desk);
}

/// `texts` stand on the button while the panel is open, and while it is folded.
fn fold(ui: &mut Ui, side: &mut Side, is_open: bool, name: &str, texts: [&str; 2]) {
    let does = format!("{} the {name} panel", if is_open { "Fold" } else { "Open" });
    let button = ui.button(texts[usize::from(!is_open)]);
    button.widget_info(|| WidgetInfo::labeled(WidgetType::Button, true, &does));
    if button.on_hover_text(does).clicked() {
        side.is_open = Some(!is_open);
    }
}

fn left(ui: &mut Ui, bench: &mut Workbench, desk: &mut Desk) {
    let names = [
        (LeftTab::Pendant, "Pendant"),
        (LeftTab::Parameters, "Parameters"),
        (LeftTab::Parts, "Parts"),
        (LeftTab::Checks, "Checks"),
    ];
    let (controller, shown) = (&desk.now.machine.controller, &desk.now.machine.presentation);
    let is_bare =
        controller.controls.is_empty() && shown.lamps.is_empty() && shown.gauges.is_empty();
    let names = &names[usize::from(is_bare)..];
    // The choice of the pendant outlasts a scene that has none.
    let chosen = &mut desk.preferences.layout.left_tab;
    let offered = names
        .iter()
        .find(|(tab, _)| tab == chosen)
        .unwrap_or(&names[0])
        .0;
    let mut tab = offered;
    tabs(ui, &mut tab, names);
    if tab != offered {
        *chosen = tab;
    }
    match tab {
        LeftTab::Pendant => scrolled(ui, "pendant", |ui| {
            hint(ui, desk);
            bench.pendant.show(ui, &desk.now);
        }),
        LeftTab::Parameters => bench.parameters.show(ui, desk),
        LeftTab::Parts => parts::show(ui, desk),
        LeftTab::Checks => desk.results(ui, |ui, desk| bench.checks.show(ui, desk)),
    }
}

fn right(ui: &mut Ui, bench: &mut Workbench, desk: &mut Desk, is_open: bool) {
    inspector::show(ui, desk, if is_open { 0.6 } else { 1.0 });
    if !is_open {
        return;
    }
    let events = format!("Events ({})", desk.head.events.len());
    let shows_events = &mut desk.preferences.layout.shows_events;
    tabs(ui, shows_events, &[(false, "Plots"), (true, &events)]);
    match *shows_events {
        false => bench.plots.show(ui, desk),
        true => events::show(ui, desk),
    }
}

/// What to try first on a machine that waits for the user.
fn hint(ui: &mut Ui, desk: &Desk) {
    let is_offered = desk.live.plan().manual && !desk.live.is_served();
    if let Some(hint) = index::hint(&desk.now.machine.scene.name).filter(|_| is_offered) {
        theme::card(ACCENT).show(ui, |ui| {
            ui.set_width(ui.available_width());
            ui.label(hint);
        });
        ui.add_space(2.0);
    }
}

fn messages(ui: &mut Ui, live: &mut Live) {
    let banner = |ui: &mut Ui, color, heading: &str, details: &str| {
        let card = theme::card(color).show(ui, |ui| {
            let row = egui::Sides::new().shrink_left().wrap();
            let (_, is_closed) = row.show(
                ui,
                |ui| ui.label(heading),
                |ui| ui.button("Close").clicked(),
            );
            if !details.is_empty() {
                let area = ScrollArea::vertical()
                    .max_height(130.0)
                    .min_scrolled_height(130.0);
                area.show(ui, |ui| ui.monospace(details));
            }
            is_closed
        });
        card.inner
    };
    let red = status_color(Status::Fail);
    (live.problem).take_if(|problem| banner(ui, red, &problem.heading, &problem.details));
    live.notice.take_if(|notice| banner(ui, ACCENT, notice, ""));
    if let Some(error) = &live.snapshot().error {
        ui.colored_label(ui.visuals().error_fg_color, error.message());
    }
}
