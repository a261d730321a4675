//! Replaces the run by another. That can take seconds, during which the old one stays on show.

use std::path::PathBuf;
use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender, TryRecvError};

use super::edits::{Edits, Overrides, are_same};
use super::launch::{self, Launch, Resumption};
use super::reread::{self, Dropped, in_words};
use super::stamps::Stamps;
use super::{Earlier, Live, Problem};
use crate::error::{Error, Result};
use crate::scene::Origin;
use crate::sim::session::Command;
use crate::sim::{Machine, Plan, Recording};

pub enum Source {
    Scene(Origin),
    Recording(PathBuf),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Occasion {
    Opening,
    Restart,
    Parameters,
    Files,
}

pub struct Loading {
    occasion: Occasion,
    result: Receiver<Result<Loaded>>,
    /// That of a run that starts afresh. Without one, the old run is repeated.
    pub fresh: Option<Plan>,
    /// The file that is being opened.
    path: Option<PathBuf>,
    /// How far a repeated run has come, in seconds. The work stops once this is dropped.
    progress: Receiver<f64>,
    reached: Option<f64>,
}

struct Loaded {
    run: Launch,
    /// Of its files as they were read; `None` if the machine is the old one.
    stamps: Option<Stamps>,
    dropped: Dropped,
    recording: Option<Recording>,
}

impl Loading {
    /// Why the run on show is out of date, and how far its successor has come.
    pub fn describe(&self) -> String {
        let why = match self.occasion {
            Occasion::Opening => "Another scene is being opened",
            Occasion::Restart => "The run starts again",
            Occasion::Parameters => "A parameter has changed",
            Occasion::Files => "The scene has changed on disk",
        };
        match self.reached {
            None => format!("{why}. Loading and settling."),
            Some(time) => format!("{why}. The run is repeated, and has come to {time:.1} s."),
        }
    }
}

impl Live {
    /// Changes to another scene, or to a recording.
    pub fn open(&mut self, source: Source) {
        let (stepping, is_served) = (self.stepping, self.is_served());
        let path = match &source {
            Source::Scene(Origin::Path(path)) | Source::Recording(path) => Some(path.clone()),
            Source::Scene(_) => None,
        };
        self.load(Occasion::Opening, None, path, move |_| {
            let (machine, recording) = match source {
                Source::Scene(origin) => (
                    Arc::new(Machine::load_for(&origin, &[], &Plan::default(), stepping)?),
                    None,
                ),
                Source::Recording(_) if is_served => {
                    return Err(Error::new(
                        "a recording cannot be driven by an outside controller",
                    ));
                }
                Source::Recording(path) => {
                    let recording = Recording::read(&path)?;
                    (recording.machine(stepping)?, Some(recording))
                }
            };
            Ok(Loaded {
                stamps: Some(Stamps::default().of(machine.scene.files_on_disk())),
                run: Launch::first(machine, Plan::default(), recording.as_ref(), is_served)?,
                dropped: Dropped::default(),
                recording,
            })
        });
    }

    /// Starts the same machine afresh.
    pub fn restart(&mut self, mut plan: Plan) {
        plan.manual |= self.is_served();
        match self.loading.as_ref().map(|loading| loading.occasion) {
            Some(Occasion::Opening) => {}
            // The change that is on its way must not be lost.
            Some(occasion @ (Occasion::Parameters | Occasion::Files)) => {
                self.reload(occasion, Some(plan))
            }
            Some(Occasion::Restart) | None => {
                let (machine, before) = (self.machine().clone(), self.plan().clone());
                self.load(Occasion::Restart, Some(plan.clone()), None, move |_| {
                    Ok(Loaded {
                        run: Launch::fresh(launch::refit(&machine, &before, &plan)?, plan)?,
                        stamps: None,
                        dropped: Dropped::default(),
                        recording: None,
                    })
                });
            }
        }
    }

    /// Repeats the run with these parameters, up to the same moment.
    pub fn set_parameters(&mut self, overrides: Overrides) {
        if !self.is_opening() && !are_same(&overrides, self.edits.present()) {
            self.edits.push(overrides);
            self.problem = None;
            self.reload(Occasion::Parameters, None);
        }
    }

    /// Goes back through the changes of parameters, or on again.
    pub fn step_edits(&mut self, steps: isize) {
        if !self.is_opening() && self.edits.has(steps) {
            self.edits.go(steps);
            self.problem = None;
            self.reload(Occasion::Parameters, None);
        }
    }

    pub(super) fn watch_files(&mut self) {
        if !self.is_opening() && self.tried.renewed().differ_from(&self.tried) {
            self.problem = None;
            self.reload(Occasion::Files, None);
        }
    }

    fn is_opening(&self) -> bool {
        (self.loading.as_ref()).is_some_and(|loading| loading.occasion == Occasion::Opening)
    }

    /// Reads the scene again. A fresh start that is on its way stays one.
    fn reload(&mut self, occasion: Occasion, fresh: Option<Plan>) {
        let fresh = fresh.or_else(|| self.loading.take()?.fresh);
        let mut plan = fresh.clone().unwrap_or_else(|| self.plan().clone());
        let resumption = fresh.is_none().then(|| Resumption::of(self.snapshot()));
        self.tried = self.tried.renewed();
        let (old, overrides, stamps) = (
            self.machine().clone(),
            self.overrides().clone(),
            self.tried.clone(),
        );
        let has_new_files = self.is_behind_disk();
        self.load(occasion, fresh, None, move |progress| {
            let (machine, dropped) = match has_new_files {
                true => reread::leniently(&old, overrides, &mut plan)?,
                false => (old.reload(&overrides, &plan)?, Dropped::default()),
            };
            Ok(Loaded {
                stamps: Some(stamps.of(machine.scene.files_on_disk())),
                run: match resumption {
                    Some(from) => Launch::resume(Arc::new(machine), plan, &from, progress)?,
                    None => Launch::fresh(Arc::new(machine), plan)?,
                },
                dropped,
                recording: None,
            })
        });
    }

    fn load(
        &mut self,
        occasion: Occasion,
        fresh: Option<Plan>,
        path: Option<PathBuf>,
        make: impl FnOnce(&Sender<f64>) -> Result<Loaded> + Send + 'static,
    ) {
        let (sender, result) = crossbeam_channel::bounded(1);
        let (reporter, progress) = crossbeam_channel::unbounded();
        std::thread::spawn(move || _ = sender.send(make(&reporter)));
        let superseded = self.loading.replace(Loading {
            occasion,
            result,
            fresh,
            path,
            progress,
            reached: None,
        });
        // If the other scene does not open, a change to this one's files is still to be read.
        if occasion == Occasion::Opening
            && superseded.is_some_and(|old| old.occasion != Occasion::Restart)
        {
            self.tried = self.read.clone();
        }
    }

    pub(super) fn poll_loading(&mut self) {
        let Some(mut loading) = self.loading.take() else {
            return;
        };
        loading.reached = loading.progress.try_iter().last().or(loading.reached);
        match loading.result.try_recv() {
            Ok(Ok(loaded)) => self.replace(loaded, loading),
            Ok(Err(error)) => self.refuse(&error, loading.occasion),
            Err(TryRecvError::Empty) => self.loading = Some(loading),
            Err(TryRecvError::Disconnected) => {
                self.refuse(
                    &Error::new("loading stopped; the terminal says why"),
                    loading.occasion,
                );
            }
        }
    }

    fn refuse(&mut self, error: &Error, occasion: Occasion) {
        let heading = match occasion {
            Occasion::Opening => "That could not be opened.",
            _ if self.is_behind_disk() => {
                "The changed scene could not be loaded, so the last good one is still running."
            }
            Occasion::Restart => "That run could not be started.",
            Occasion::Parameters | Occasion::Files => {
                "That value is refused, so the one before still holds."
            }
        };
        self.problem = Some(Problem::new(heading, error));
        if occasion != Occasion::Opening {
            // It may have got as far as a file that the running scene lacks.
            (error.span().into_iter()).for_each(|span| self.tried.add(span.file().into()));
        }
        let running = self.machine().overrides.clone();
        let is_pending = |live: &Self| !are_same(live.overrides(), &running);
        // While the files are broken, no value can be judged. It is kept until they are mended.
        if is_pending(self) && (occasion == Occasion::Opening || !self.is_behind_disk()) {
            if occasion != Occasion::Opening {
                self.edits.refuse(&running);
            }
            // An earlier change was still on its way.
            if is_pending(self) {
                self.reload(Occasion::Parameters, None);
            }
        }
    }

    fn replace(&mut self, loaded: Loaded, loading: Loading) {
        let speed = self.snapshot().speed;
        let old = std::mem::replace(&mut self.run, loaded.run);
        let (before, plan) = (&old.plan, self.plan());
        let compares = match loading.occasion {
            Occasion::Opening => false,
            _ if loading.fresh.is_none() => true,
            _ => !plan.manual && !before.manual && plan.faults != before.faults,
        };
        self.earlier = compares.then(|| Earlier {
            end: old.session.latest().head.clone(),
            trace: old.session.trace().clone(),
        });
        if let Some(stamps) = loaded.stamps {
            (self.read, self.tried) = (stamps.clone(), stamps);
        }
        (loaded.dropped.parameters.iter()).for_each(|name| self.edits.forget(name));
        if loading.occasion == Occasion::Opening {
            self.edits = Edits::new(self.machine().overrides.clone());
            (self.problem, self.opened) = (None, loading.path);
        }
        let warnings = self.machine().model.warnings.iter();
        let warning = warnings
            .map(|warning| format!("Warning: {}", in_words(warning)))
            .next();
        let notes = loaded.dropped.notes.into_iter().chain(warning);
        self.notice = notes.reduce(|all, note| format!("{all}\n{note}"));
        self.unverified = loaded.recording;
        self.send(Command::Speed(speed));
        self.attach_hook();
    }
}
