//! The run that the workbench shows, and its replacement by another.

mod edits;
mod launch;
mod loading;
mod reread;
mod stamps;

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use bevy::prelude::{App, IntoScheduleConfigs, Plugin, PreUpdate, ResMut, Resource};
use bevy::time::common_conditions::on_real_timer;

pub use edits::Overrides;
pub use loading::Source;

use crate::error::{Error, Result, warn};
use crate::scene::Origin;
use crate::sim::session::{Command, Hook, Playback, SharedTrace};
use crate::sim::{Input, Machine, Plan, Recording, Simulation, Stepping};
use edits::Edits;
use launch::Launch;
use loading::Loading;
use stamps::Stamps;

/// Between two looks at the scene's files.
const WATCH_INTERVAL: Duration = Duration::from_millis(300);

/// What the window opens on.
pub struct Start {
    pub machine: Arc<Machine>,
    /// For the other scenes that the user opens.
    pub stepping: Stepping,
    /// An empty plan leaves a machine that has controls to the user.
    pub plan: Plan,
    /// To replay, if the machine and the plan come from it.
    pub recording: Option<Recording>,
    /// An outside controller. With one, the clock runs from the start and no sequence does.
    /// It goes on into later runs, whose machine may be another.
    pub hook: Option<Hook>,
}

/// The run before the last change, to compare with.
pub struct Earlier {
    pub end: Arc<Simulation>,
    pub trace: SharedTrace,
}

/// What could not be done, and why.
pub struct Problem {
    pub heading: String,
    pub details: String,
}

impl Problem {
    pub fn new(heading: &str, error: &Error) -> Self {
        Self {
            heading: heading.to_owned(),
            details: reread::in_words(error),
        }
    }
}

#[derive(Resource)]
pub struct Live {
    run: Launch,
    pub earlier: Option<Earlier>,
    pub problem: Option<Problem>,
    /// Something to tell the user.
    pub notice: Option<String>,
    /// A file that has just been opened, to be taken for the recent ones.
    pub opened: Option<PathBuf>,
    pub edits: Edits,
    /// The scene's files as the running machine has read them, and as they were last tried.
    read: Stamps,
    tried: Stamps,
    stepping: Stepping,
    loading: Option<Loading>,
    /// A recording whose replay has yet to be compared with it.
    unverified: Option<Recording>,
    hook: Option<Arc<Mutex<Hook>>>,
}

pub struct LivePlugin;

impl Plugin for LivePlugin {
    fn build(&self, app: &mut App) {
        let watch = |mut live: ResMut<Live>| live.watch_files();
        app.add_systems(PreUpdate, |mut live: ResMut<Live>| live.poll())
            .add_systems(PreUpdate, watch.run_if(on_real_timer(WATCH_INTERVAL)));
    }
}

impl Live {
    pub fn new(start: Start) -> Result<Self> {
        let stamps = Stamps::default().of(start.machine.scene.files_on_disk());
        let mut live = Self {
            edits: Edits::new(start.machine.overrides.clone()),
            opened: match &start.machine.origin {
                Origin::Path(path) => Some(path.clone()),
                _ => None,
            },
            run: Launch::first(
                start.machine,
                start.plan,
                start.recording.as_ref(),
                start.hook.is_some(),
            )?,
            earlier: None,
            problem: None,
            notice: None,
            read: stamps.clone(),
            tried: stamps,
            stepping: start.stepping,
            loading: None,
            unverified: start.recording,
            hook: start.hook.map(|hook| Arc::new(Mutex::new(hook))),
        };
        live.attach_hook();
        Ok(live)
    }

    pub fn snapshot(&self) -> &Playback {
        self.run.session.latest()
    }

    pub fn trace(&self) -> &SharedTrace {
        self.run.session.trace()
    }

    pub fn machine(&self) -> &Arc<Machine> {
        self.run.machine()
    }

    pub fn plan(&self) -> &Plan {
        &self.run.plan
    }

    /// The plan last asked for, though its run may still be loading.
    pub fn wanted_plan(&self) -> &Plan {
        (self
            .loading
            .as_ref()
            .and_then(|loading| loading.fresh.as_ref()))
        .unwrap_or(self.plan())
    }

    /// Likewise the parameter values.
    pub fn overrides(&self) -> &Overrides {
        self.edits.present()
    }

    pub fn is_served(&self) -> bool {
        self.hook.is_some()
    }

    pub fn is_loading(&self) -> bool {
        self.loading.is_some()
    }

    fn is_behind_disk(&self) -> bool {
        self.tried.differ_from(&self.read)
    }

    /// Why the run on show is not that of the scene and the values that the user sees, if it is not.
    pub fn outdated(&self) -> Option<String> {
        let broken = "The scene on disk has an error. This run is of the last one that loaded.";
        (self.loading.as_ref().map(Loading::describe))
            .or_else(|| self.is_behind_disk().then(|| broken.to_owned()))
            .or_else(|| {
                (self.run.session.is_overtaken())
                    .then(|| "The run goes on from your input.".to_owned())
            })
    }

    pub fn is_seeking(&self) -> bool {
        self.run.session.is_seeking()
    }

    /// Whether more of the run is about to be known.
    pub fn is_working(&self) -> bool {
        self.is_loading() || self.run.session.is_working()
    }

    /// Whether the next frame may differ from this one with no input.
    pub fn is_changing(&self) -> bool {
        self.is_working() || self.snapshot().is_playing
    }

    pub fn send(&mut self, command: Command) {
        self.run.session.send(command);
    }

    /// Acts on the machine, and lets time run so that the effect shows.
    pub fn act(&mut self, input: Input) {
        self.unverified = None;
        self.send(Command::Input(input));
        self.send(Command::Play);
    }

    /// The first tick that shows what happened at `time`, which may be in a substep.
    pub fn tick_of(&self, time: f64) -> u64 {
        (time / self.machine().model.settings.time_step - 1e-6).ceil() as u64
    }

    /// Pauses at a time of the run as far as it is known.
    pub fn go_to(&mut self, time: f64) {
        let step = self.tick_of(time);
        let last = self.snapshot().head.step_count();
        self.send(Command::Pause);
        self.send(Command::Seek(step.min(last)));
    }

    pub fn recording(&self) -> Recording {
        let snapshot = self.snapshot();
        Recording::of(&snapshot.head, self.plan(), &snapshot.inputs)
    }

    fn poll(&mut self) {
        self.poll_loading();
        self.run.session.poll();
        if !self.run.session.is_working()
            && let Some(recording) = self.unverified.take()
        {
            let difference = recording.difference(&self.snapshot().head);
            difference.iter().for_each(warn);
            let agreement = "This replay matches its recording exactly.";
            self.notice = Some(difference.unwrap_or(agreement.into()));
        }
    }

    fn attach_hook(&mut self) {
        if let Some(hook) = self.hook.clone() {
            let shared =
                move |now: &Simulation| hook.lock().unwrap_or_else(PoisonError::into_inner)(now);
            self.send(Command::Hook(Box::new(shared)));
            self.send(Command::Play);
        }
    }
}
