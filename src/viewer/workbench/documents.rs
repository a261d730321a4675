//! Opening and saving: the File menu, its dialogs, and the question before changes are lost.

use std::path::{Path, PathBuf};

use bevy_egui::egui::{self, Align2, Context, Modal, ProgressBar, Ui};
use egui_file_dialog::{DialogState, FileDialog};

use super::export::{Job, Output};
use super::widgets::item;
use super::{Desk, variant};
use crate::error::Result;
use crate::scene::{Origin, ROOT_FILE};
use crate::sim::Recording;
use crate::sim::session::Command;
use crate::training::Record;
use crate::viewer::live::{Problem, Source};
use crate::viewer::theme;
use crate::viewer::training::RecordScreen;

/// What ends the work on the open scene.
pub enum Leave {
    Quit,
    Source(Source),
    /// A scene's file or folder, a recording, or a training record.
    File(PathBuf),
}

#[derive(Default)]
enum Step {
    #[default]
    Idle,
    /// Whether to save before leaving.
    Asking,
    /// For a file to open, or to save this to.
    Choosing(Box<FileDialog>, Option<Output>),
    /// For the run to be worked out.
    Waiting(Output, PathBuf),
    Saving(Job),
}

#[derive(Default)]
pub struct Documents {
    step: Step,
    /// What follows once the changes are saved or given up.
    leaving: Option<Leave>,
    /// That of the last dialog.
    folder: Option<PathBuf>,
    pub has_quit: bool,
    /// A training record, which covers the workbench until it is closed.
    pub record: Option<RecordScreen>,
}

/// A scene goes by its folder's name, unless its file has one of its own.
pub fn name_of(path: &Path) -> String {
    let named = path
        .parent()
        .filter(|_| path.ends_with(ROOT_FILE))
        .unwrap_or(path);
    named
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into()
}

/// A scene that came out of a recording has no file or name for another scene to include.
fn usual_output(desk: &Desk) -> Output {
    match desk.now.machine.origin {
        Origin::Bundle(_) => Output::Recording,
        _ => Output::Scene,
    }
}

impl Documents {
    /// Whether a dialog covers the window.
    pub fn is_asking(&self) -> bool {
        !matches!(self.step, Step::Idle)
    }

    pub fn menu(&mut self, ui: &mut Ui, desk: &mut Desk) {
        ui.menu_button("File ⏷", |ui| {
            if item(ui, "Open…", "Ctrl+O") {
                self.ask_what_to_open(desk);
            }
            let recent = Vec::from_iter(desk.preferences.recent().cloned());
            if !recent.is_empty() {
                theme::caption(ui, "Recent");
            }
            for path in recent {
                if (ui
                    .button(name_of(&path))
                    .on_hover_text(path.display().to_string()))
                .clicked()
                {
                    self.leave(Leave::File(path), desk);
                }
            }
            ui.separator();
            let usual = usual_output(desk);
            for output in Output::ALL
                .into_iter()
                .skip_while(|&output| output != usual)
            {
                let key = if output == usual { "Ctrl+S" } else { "" };
                if item(ui, &format!("Save {}…", output.words().0), key) {
                    self.ask_where_to_save(output, desk);
                }
            }
            ui.separator();
            if item(ui, "Quit", "Ctrl+Q") {
                self.leave(Leave::Quit, desk);
            }
        });
    }

    /// Asks first if that would lose anything.
    pub fn leave(&mut self, leave: Leave, desk: &mut Desk) {
        self.leaving = Some(leave);
        match self.step {
            // It follows once the file is written.
            Step::Waiting(..) | Step::Saving(_) => {}
            _ => self.go_on(desk),
        }
    }

    fn go_on(&mut self, desk: &mut Desk) {
        let keeps_scene = matches!(&self.leaving, Some(Leave::File(path)) if Record::is_at(path));
        match self.leaving.is_some() && !keeps_scene && desk.live.edits.is_unsaved() {
            true => self.step = Step::Asking,
            false => self.leave_now(desk),
        }
    }

    fn leave_now(&mut self, desk: &mut Desk) {
        self.step = Step::Idle;
        let opened = match self.leaving.take() {
            Some(Leave::Quit) => return self.has_quit = true,
            Some(Leave::Source(source)) => return desk.live.open(source),
            Some(Leave::File(path)) => self.open(path, desk),
            None => return,
        };
        if let Err(error) = opened {
            desk.live.problem = Some(Problem::new("That could not be opened.", &error));
        }
    }

    /// What a file is shows in its content, not in its name.
    fn open(&mut self, path: PathBuf, desk: &mut Desk) -> Result<()> {
        if Record::is_at(&path) {
            self.record = Some(RecordScreen::open(&path)?);
            desk.preferences.note_recent(&path);
            return Ok(());
        }
        desk.live.open(match Recording::is_at(&path) {
            true => Source::Recording(path),
            false if path.is_file() => Source::Scene(Origin::Path(path)),
            false => Source::Scene(Origin::find(&path.to_string_lossy())?),
        });
        Ok(())
    }

    fn dialog(&self, title: &str, desk: &Desk) -> FileDialog {
        let beside_scene = match &desk.now.machine.origin {
            Origin::Path(root) => {
                (root.canonicalize().ok()).and_then(|root| Some(root.parent()?.to_owned()))
            }
            _ => None,
        };
        let folder = self.folder.clone().or(beside_scene);
        let mut dialog = FileDialog::new()
            .title(title)
            .initial_directory(folder.unwrap_or_else(|| ".".into()))
            .anchor(Align2::CENTER_CENTER, [0.0; 2])
            .default_size([680.0, 360.0])
            .show_pinned_folders(false)
            .show_devices(false);
        let labels = dialog.labels_mut();
        (labels.open_button, labels.save_button) = ("Open file".into(), "Save file".into());
        labels.cancel_button = "Cancel".into();
        dialog
    }

    pub fn ask_what_to_open(&mut self, desk: &Desk) {
        const KINDS: &str = "Scenes and runs";
        let mut dialog = (self.dialog("Open a scene, a recording or a training record", desk))
            .add_file_filter_extensions(KINDS, vec!["ron", "json"])
            .default_file_filter(KINDS);
        dialog.pick_file();
        self.step = Step::Choosing(Box::new(dialog), None);
    }

    pub fn save(&mut self, desk: &mut Desk) {
        self.ask_where_to_save(usual_output(desk), desk);
    }

    fn ask_where_to_save(&mut self, output: Output, desk: &mut Desk) {
        let ((what, ending), machine) = (output.words(), &desk.now.machine);
        let own = variant::own_file(machine).filter(|_| output == Output::Scene);
        let name = own.map_or(format!("{}{ending}", machine.scene.name), |own| {
            name_of(&own)
        });
        let mut dialog = (self.dialog(&format!("Save {what}"), desk)).default_file_name(&name);
        dialog.save_file();
        // It may tell of an earlier save.
        desk.live.notice = None;
        self.step = Step::Choosing(Box::new(dialog), Some(output));
        // What is saved is the moment that the user saw. An outside controller cannot wait.
        if !desk.live.is_served() {
            desk.live.send(Command::Pause);
        }
    }

    /// Call once a frame.
    pub fn show(&mut self, context: &Context, desk: &mut Desk) {
        if let Some(path) = desk.live.opened.take() {
            desk.preferences.note_recent(&path);
        }
        let dropped = context.input(|input| input.raw.dropped_files.first()?.path.clone());
        dropped
            .into_iter()
            .for_each(|path| self.leave(Leave::File(path), desk));
        match std::mem::take(&mut self.step) {
            Step::Idle => return,
            Step::Asking => self.ask_before_leaving(context, desk),
            Step::Choosing(dialog, output) => self.choose(context, dialog, output, desk),
            Step::Waiting(output, path)
                if desk.live.is_working()
                    || desk.attention.fields.is_working() && !desk.live.snapshot().is_playing =>
            {
                self.wait(
                    context,
                    "Waiting for the run to be worked out",
                    0.0,
                    Step::Waiting(output, path),
                );
            }
            Step::Waiting(output, path) => match Job::start(output, path, desk) {
                Ok(job) => self.step = Step::Saving(job),
                Err(error) => self.fail(&error, desk),
            },
            Step::Saving(mut job) => match job.poll() {
                None => self.wait(
                    context,
                    &format!("Saving {}", job.output.words().0),
                    job.done,
                    Step::Saving(job),
                ),
                Some(Ok(())) => self.finish(&job, desk),
                Some(Err(error)) => self.fail(&error, desk),
            },
        }
        if !matches!(self.step, Step::Asking | Step::Choosing(..)) {
            context.request_repaint_after_secs(0.1);
        }
    }

    fn ask_before_leaving(&mut self, context: &Context, desk: &mut Desk) {
        self.step = Step::Asking;
        let modal = Modal::new("unsaved".into()).show(context, |ui| {
            ui.set_width(400.0);
            ui.heading("Save the changed parameters?");
            let changes =
                (desk.live.overrides().iter()).map(|(name, value)| format!("{name} = {value}"));
            let area = egui::ScrollArea::vertical().max_height(200.0);
            area.show(ui, |ui| ui.label(Vec::from_iter(changes).join("\n")));
            ui.add_space(6.0);
            ui.horizontal(|ui| {
                ["Save them…", "Discard them", "Cancel"].map(|text| ui.button(text).clicked())
            })
            .inner
        });
        match modal.inner {
            [true, ..] => self.save(desk),
            [_, true, _] => self.leave_now(desk),
            [.., cancels] if cancels || modal.should_close() => {
                (self.step, self.leaving) = (Step::Idle, None)
            }
            _ => {}
        }
    }

    fn choose(
        &mut self,
        context: &Context,
        mut dialog: Box<FileDialog>,
        output: Option<Output>,
        desk: &mut Desk,
    ) {
        let mut path = match dialog.update(context).state().clone() {
            DialogState::Open => return self.step = Step::Choosing(dialog, output),
            DialogState::Picked(path) => path,
            _ => return self.leaving = None,
        };
        self.folder = path.parent().map(Path::to_owned);
        let Some(output) = output else {
            return self.leave(Leave::File(path), desk);
        };
        // The dialog has asked about replacing only the file as it was typed.
        let ended = path.with_extension(output.words().1.rsplit('.').next().unwrap_or_default());
        if path.extension().is_none() && !path.exists() && !ended.exists() {
            path = ended;
        }
        self.step = Step::Waiting(output, path);
    }

    fn wait(&mut self, context: &Context, text: &str, done: f32, step: Step) {
        let modal = Modal::new("saving".into()).show(context, |ui| {
            ui.set_width(320.0);
            ui.label(text);
            ui.add(ProgressBar::new(done).desired_height(8.0));
            ui.button("Cancel").clicked()
        });
        match modal.inner {
            true => self.leaving = None,
            false => self.step = step,
        }
    }

    fn finish(&mut self, job: &Job, desk: &mut Desk) {
        let mut lines = vec![format!("Saved {}", job.path.display())];
        if matches!(job.output, Output::Scene | Output::Recording) {
            desk.live.edits.saved = desk.live.overrides().clone();
            desk.preferences.note_recent(&job.path);
        }
        if job.output == Output::Recording {
            lines.extend(desk.now.machine.outside_files_in(Path::new("It")));
        }
        desk.live.notice = Some(lines.join("\n"));
        self.go_on(desk);
    }

    fn fail(&mut self, error: &crate::error::Error, desk: &mut Desk) {
        desk.live.problem = Some(Problem::new("Nothing was saved.", error));
        self.leaving = None;
    }
}
