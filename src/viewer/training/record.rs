//! A training record, replayed and shown as its debrief.

use std::path::Path;
use std::time::Duration;

use bevy::prelude::{App, AppExit, MessageWriter, ResMut, Resource};
use bevy_egui::egui::{Key, Ui};
use bevy_egui::{EguiContexts, EguiPrimaryContextPass};
use crossbeam_channel::Receiver;

use super::debrief::Review;
use super::widgets::{Tongue, action, banner, padded, prose, title_bar, verdict_color};
use crate::error::{Error, Result};
use crate::training::{Record, choose_language, date_of, phrase};
use crate::viewer::app;
use crate::viewer::stage::Stage;

#[derive(Resource)]
pub struct RecordScreen {
    tongue: Tongue,
    coming: Receiver<Result<Review>>,
    review: Option<Result<Review>>,
}

/// Opens a window on a record, and returns when it is closed.
pub fn view_record(path: &Path) -> Result<()> {
    let screen = RecordScreen::open(path)?;
    app::run(|app: &mut App| {
        app.insert_resource(screen)
            .add_systems(EguiPrimaryContextPass, draw);
    })
}

fn draw(
    mut contexts: EguiContexts,
    mut screen: ResMut<RecordScreen>,
    mut stage: ResMut<Stage>,
    mut exit: MessageWriter<AppExit>,
) -> bevy::prelude::Result {
    if !screen.show(&mut app::root_ui(contexts.ctx_mut()?), &mut stage) {
        exit.write(AppExit::Success);
    }
    Ok(())
}

impl RecordScreen {
    /// In the system's language. The attempt is played again on a thread of its own.
    pub fn open(path: &Path) -> Result<Self> {
        Self::open_in(path, None)
    }

    pub(super) fn open_in(path: &Path, language: Option<&str>) -> Result<Self> {
        let record = Record::read(path)?;
        let in_record = |error: Error| error.with_note(format!("in the record {}", path.display()));
        let machines = [record.machine().map_err(in_record)?];
        let language =
            choose_language(language, &machines).or_else(|_| choose_language(None, &machines))?;
        let (sender, coming) = crossbeam_channel::bounded(1);
        (std::thread::Builder::new().name("replay".into()))
            .spawn(move || _ = sender.send(review(&record)))
            .map_err(|cause| Error::new(format!("cannot start the simulation: {cause}")))?;
        Ok(Self {
            tongue: Tongue::new(&language, &machines),
            coming,
            review: None,
        })
    }

    /// Fills `ui`. Returns false once the user has closed it.
    pub fn show(&mut self, ui: &mut Ui, stage: &mut Stage) -> bool {
        self.review = self.review.take().or_else(|| self.coming.try_recv().ok());
        if let Some(Ok(review)) = &mut self.review {
            return review.show(ui, stage, &mut self.tongue).is_none();
        }
        let words = self.tongue.words(None);
        let close = |ui: &mut Ui| action(ui, words.say("Close"), Key::Escape, true);
        let is_closed = title_bar(ui, [words.say("Debrief"), ""], close);
        padded().show(ui, |ui| match &self.review {
            Some(Err(error)) => banner(ui, verdict_color(false), error.to_string()),
            _ => {
                ui.label(prose(words.say("Playing the attempt again…")));
                ui.ctx().request_repaint_after(Duration::from_millis(200));
            }
        });
        !is_closed
    }
}

fn review(record: &Record) -> Result<Review> {
    let attempt = record.replay()?;
    let problem = (!attempt.debrief().has_result_of(&record.result)).then(|| {
        phrase("The replay differs from the record, whose score is {score}.")
            .with("score", record.result.score)
    });
    let origin = format!("{} · {}", record.trainee, date_of(&record.finished));
    Ok(Review::new(attempt, Some(origin), problem))
}
