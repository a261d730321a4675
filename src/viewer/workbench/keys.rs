//! The workbench's keys, and the help overlay that lists them.

use bevy_egui::egui::{self, Context, Grid, Key, Modifiers, RichText, Ui};

use super::{Desk, Workbench, panels, timeline, view_tools};
use crate::sim::Machine;
use crate::viewer::DIGITS;
use crate::viewer::pendant::key_of;
use crate::viewer::theme;

type Action = fn(&mut Workbench, &mut Desk, &Context);

/// No letters and no arrows, which belong to the machines' pendants.
const SHORTCUTS: &[(Key, &str, Action)] = &[
    (Key::Space, "Play or pause", |_, desk, _| {
        timeline::toggle_play(desk)
    }),
    (Key::Period, "One step on", |_, desk, _| {
        timeline::step(desk, 1)
    }),
    (Key::Comma, "One step back", |_, desk, _| {
        timeline::step(desk, -1)
    }),
    (Key::CloseBracket, "Next event or step", |_, desk, _| {
        timeline::jump(desk, true)
    }),
    (Key::OpenBracket, "Previous event or step", |_, desk, _| {
        timeline::jump(desk, false)
    }),
    (Key::Equals, "Faster", |_, desk, _| {
        timeline::change_speed(desk, 1)
    }),
    (Key::Minus, "Slower", |_, desk, _| {
        timeline::change_speed(desk, -1)
    }),
    (Key::Home, "Go to the start", |_, desk, _| {
        desk.live.go_to(0.0)
    }),
    (Key::End, "Go to the end", |_, desk, _| {
        desk.live.go_to(f64::INFINITY)
    }),
    (Key::F1, "This help", |bench, _, _| bench.shows_help ^= true),
    (Key::F2, "Section on or off", |_, desk, _| {
        view_tools::toggle_section(desk.stage.viewpoint(&desk.now.machine));
    }),
    (Key::F3, "Measure", |bench, _, _| bench.ruler.toggle()),
    (
        Key::F4,
        "Fold or open the side panels",
        |_, desk, context| panels::toggle(&mut desk.preferences.layout, context),
    ),
    (Key::F5, "Reset", |_, desk, _| timeline::reset(desk)),
    (Key::F6, "Gantt chart", |_, desk, _| {
        desk.preferences.layout.shows_gantt ^= true
    }),
    (Key::F7, "Orthographic or perspective", |_, desk, _| {
        desk.preferences.layout.is_orthographic ^= true
    }),
    (Key::F9, "Stress fields", |_, desk, _| {
        desk.attention.fields.is_on ^= true
    }),
    (Key::Num0, "Zoom to fit", |_, desk, _| {
        desk.stage.fit(&desk.now, None)
    }),
    (Key::Escape, "Select nothing", |_, desk, _| {
        desk.select_part(None)
    }),
];

/// With Ctrl, or on a Mac with Command.
const COMMANDS: &[(Key, &str, Action)] = &[
    (Key::O, "Open a file", |bench, desk, _| {
        bench.documents.ask_what_to_open(desk)
    }),
    (Key::S, "Save", |bench, desk, _| bench.documents.save(desk)),
    (Key::Q, "Quit", |bench, desk, _| {
        bench.documents.leave(super::Leave::Quit, desk)
    }),
    (Key::Z, "Undo a change of a parameter", |_, desk, _| {
        desk.live.step_edits(-1)
    }),
    (Key::Y, "Redo it", |_, desk, _| desk.live.step_edits(1)),
];

const POINTER: &[(&str, &str)] = &[
    ("Drag", "Turn about that point"),
    ("Right or Shift drag", "Move it"),
    ("Wheel", "Zoom at the pointer"),
    ("Click", "Inspect a part or a label"),
    ("1 to 9", "Named views"),
    ("Ctrl + and Ctrl -", "Larger or smaller text"),
    ("F8", "Dark or light theme"),
];

/// Call before the panels. A field that is being typed in keeps undo and redo; before a save it
/// gives up its value.
pub fn obey_commands(context: &Context, is_typing: bool, bench: &mut Workbench, desk: &mut Desk) {
    let is_struck = |modifiers, key| context.input_mut(|input| input.consume_key(modifiers, key));
    if !is_typing && is_struck(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z) {
        desk.live.step_edits(1);
    }
    for &(key, _, action) in COMMANDS {
        if !(is_typing && matches!(key, Key::Z | Key::Y)) && is_struck(Modifiers::COMMAND, key) {
            context.memory_mut(|memory| memory.stop_text_input());
            action(bench, desk, context);
            context.request_repaint();
        }
    }
}

pub fn obey(context: &Context, bench: &mut Workbench, desk: &mut Desk) {
    if context.egui_wants_keyboard_input() || context.input(|input| input.modifiers.command) {
        return;
    }
    let is_pressed = |key| context.input(|input| input.key_pressed(key));
    for (_, _, action) in SHORTCUTS.iter().filter(|(key, ..)| is_pressed(*key)) {
        action(bench, desk, context);
        context.request_repaint();
    }
    let views = desk.now.machine.presentation.views.iter();
    if let Some((view, _)) = views.zip(DIGITS).find(|(_, key)| is_pressed(*key)) {
        desk.stage.set_view(&desk.now.machine, view);
    }
}

pub fn help(context: &Context, is_open: &mut bool, machine: &Machine) {
    if !*is_open {
        return;
    }
    let modal = egui::Modal::new("help".into()).show(context, |ui| {
        ui.set_max_width(720.0);
        ui.heading(&machine.scene.title);
        ui.label(&machine.scene.about);
        let height = context.content_rect().height() - 180.0;
        egui::ScrollArea::vertical()
            .max_height(height)
            .min_scrolled_height(height)
            .show(ui, |ui| {
                ui.columns_const(|[left, right]| {
                    let shortcuts = SHORTCUTS.iter();
                    table(
                        left,
                        "Keys",
                        shortcuts.map(|(key, does, _)| (key.symbol_or_name(), *does)),
                    );
                    let commands = Vec::from_iter(
                        COMMANDS
                            .iter()
                            .map(|(key, does, _)| (format!("Ctrl+{}", key.name()), *does)),
                    );
                    table(
                        left,
                        "Files and changes",
                        commands.iter().map(|(key, does)| (key.as_str(), *does)),
                    );
                    table(right, "View", POINTER.iter().copied());
                    let controls = machine.controller.controls.iter();
                    let keyed =
                        controls.filter_map(|c| Some((key_of(c)?.name(), c.label.as_str())));
                    table(right, "This machine's pendant", keyed);
                });
            });
        ui.add_space(6.0);
        ui.button("Close").clicked()
    });
    *is_open = !(modal.inner || modal.should_close());
}

fn table<'a>(ui: &mut Ui, title: &str, rows: impl Iterator<Item = (&'a str, &'a str)>) {
    theme::caption(ui, title);
    Grid::new(title)
        .min_row_height(16.0)
        .min_col_width(64.0)
        .show(ui, |ui| {
            for (key, does) in rows {
                ui.label(RichText::new(key).monospace());
                ui.label(does);
                ui.end_row();
            }
        });
}
