//! The designer's screen: the stage, with the pendant, parameters, parts, checks, plots and
//! timeline round it.

mod checks;
mod documents;
mod events;
mod export;
mod faults;
mod focus;
mod gantt;
mod inspector;
mod keys;
mod measure;
mod panels;
mod parameters;
mod parts;
mod plots;
mod series;
mod stress;
mod timeline;
mod toolbar;
mod variant;
mod verdict;
mod view_tools;
mod widgets;

use std::sync::Arc;

use bevy::prelude::{
    App, AppExit, Local, MessageReader, MessageWriter, Plugin, ResMut, Result, Single, Window,
};
use bevy::window::WindowCloseRequested;
use bevy_egui::egui::{Context, Response, Ui};
use bevy_egui::{EguiContexts, EguiPrimaryContextPass};

use super::live::Live;
use super::pendant::Pendant;
use super::preferences::Preferences;
use super::stage::Stage;
use super::{app, theme};
use crate::checks::nearest_to_failing;
use crate::model::PartId;
use crate::picture::Subject;
use crate::sim::{Accuracy, Simulation};
use documents::Leave;

pub struct WorkbenchPlugin;

impl Plugin for WorkbenchPlugin {
    fn build(&self, app: &mut App) {
        app.insert_resource(app::AsksBeforeClosing)
            .add_systems(EguiPrimaryContextPass, draw);
    }
}

/// What the user has turned to.
#[derive(Default)]
struct Attention {
    /// The id of the check that the inspector shows. A selected part is the stage's.
    check: Option<String>,
    /// Where the camera goes once the run has come to its moment.
    focus: Option<focus::Focus>,
    fields: stress::Fields,
}

/// What every panel works on in one frame.
struct Desk<'a> {
    live: &'a mut Live,
    stage: &'a mut Stage,
    preferences: &'a mut Preferences,
    attention: &'a mut Attention,
    now: Arc<Simulation>,
    /// The run as far as it is known.
    head: Arc<Simulation>,
    /// Of `head`.
    accuracy: Accuracy,
    /// Why the results are out of date, if they are.
    outdated: Option<String>,
}

impl Desk<'_> {
    fn selected_check(&self) -> Option<usize> {
        let id = self.attention.check.as_ref()?;
        (self.now.machine.checks.iter()).position(|check| check.id == *id)
    }

    fn select_check(&mut self, index: usize) {
        self.attention.check = Some(self.now.machine.checks[index].id.clone());
        self.stage.selected = self.now.machine.checks[index].place.map(|place| place.part);
    }

    fn select_part(&mut self, part: Option<PartId>) {
        (self.attention.check, self.stage.selected) = (None, part);
    }

    /// Shows results, greyed out while they are out of date.
    fn results(&mut self, ui: &mut Ui, contents: impl FnOnce(&mut Ui, &mut Self)) {
        ui.scope(|ui| {
            if self.outdated.is_some() {
                ui.multiply_opacity(theme::OUTDATED);
            }
            contents(ui, self);
        });
    }
}

#[derive(Default)]
struct Workbench {
    pendant: Pendant,
    shows_help: bool,
    parameters: parameters::Editor,
    checks: checks::List,
    plots: plots::Plots,
    ruler: measure::Ruler,
    documents: documents::Documents,
}

fn draw(
    mut contexts: EguiContexts,
    (mut live, mut stage, mut preferences): (ResMut<Live>, ResMut<Stage>, ResMut<Preferences>),
    (mut bench, mut attention): (Local<Workbench>, Local<Attention>),
    (mut close_requests, mut exit): (MessageReader<WindowCloseRequested>, MessageWriter<AppExit>),
    mut window: Single<&mut Window>,
) -> Result {
    let context = contexts.ctx_mut()?;
    let (now, head) = (live.snapshot().now.clone(), live.snapshot().head.clone());
    let typing =
        (bench.parameters.take_is_editing()).then(|| "A parameter is being changed.".to_owned());
    let desk = &mut Desk {
        outdated: typing.or_else(|| live.outdated()),
        live: &mut live,
        stage: &mut stage,
        preferences: &mut preferences,
        attention: &mut attention,
        accuracy: head.accuracy(),
        now,
        head,
    };
    if close_requests.read().count() > 0 {
        bench.documents.record = None;
        bench.documents.leave(Leave::Quit, desk);
    }
    if let Some(record) = &mut bench.documents.record {
        let options = desk.stage.options;
        if !record.show(&mut super::app::root_ui(context), desk.stage) {
            bench.documents.record = None;
        }
        desk.stage.options = options;
    } else {
        bench.show(context, desk);
    }
    if bench.documents.has_quit {
        exit.write(AppExit::Success);
    }
    let mark = if live.edits.is_unsaved() { "* " } else { "" };
    let title = format!("{mark}{} - mechtwin", live.machine().scene.title);
    if window.title != title {
        window.title = title;
    }
    if live.is_changing() {
        context.request_repaint();
    }
    Ok(())
}

impl Workbench {
    fn show(&mut self, context: &Context, desk: &mut Desk) {
        let was_typing = context.egui_wants_keyboard_input();
        self.documents.show(context, desk);
        keys::help(context, &mut self.shows_help, &desk.now.machine);
        if self.documents.is_asking() || self.shows_help {
            // Keys belong to the dialog.
            context.input_mut(|input| {
                input
                    .events
                    .retain(|event| !matches!(event, bevy_egui::egui::Event::Key { .. }));
                input.keys_down.clear();
            });
        }
        keys::obey_commands(context, was_typing, self, desk);
        self.set_stage(desk);
        panels::lay_out(&mut app::root_ui(context), self, desk);
        for input in self.pendant.take_inputs(context, &desk.now) {
            desk.live.act(input);
        }
        if !was_typing {
            keys::obey(context, self, desk);
        }
    }

    fn set_stage(&self, desk: &mut Desk) {
        // After a reload, this renumbers the selected part before any panel reads it.
        desk.stage.viewpoint(&desk.now.machine).is_orthographic =
            desk.preferences.layout.is_orthographic;
        desk.turn_camera();
        stress::follow(desk);
        let nearest = nearest_to_failing(&desk.head.machine.checks, &desk.head.checks);
        desk.stage.nearest =
            nearest.and_then(|check| Some((check, checks::worst(&desk.head, check)?)));
        desk.stage.chosen = desk.selected_check();
        (desk.stage.shows_gizmo, desk.stage.is_outdated) = (true, desk.outdated.is_some());
    }

    fn click_stage(&mut self, response: &Response, desk: &mut Desk) {
        let Some(at) = (response.interact_pointer_pos()).filter(|_| response.clicked()) else {
            return;
        };
        if let Some(check) = desk
            .stage
            .check_at(at)
            .filter(|_| !self.ruler.is_on && desk.stage.fields.is_none())
        {
            return desk.select_check(check);
        }
        match desk.stage.pick(&desk.now, response.rect, at) {
            hit if self.ruler.is_on => self.ruler.add(hit),
            Some(hit) if let Subject::Part(id) = hit.subject => match desk.attention.fields.is_on {
                true => desk.attention.fields.toggle(&desk.now.machine, id),
                false => desk.select_part(Some(id)),
            },
            _ => desk.select_part(None),
        }
    }
}
