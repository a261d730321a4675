//! A run in one file: the scene with all it includes, the plan, and every input.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Machine, Plan, Run, Simulation, Stepping, TimedInput};
use crate::error::{Error, Result};
use crate::files;
use crate::scene::{Bundle, Origin};

const FORMAT: u32 = 2;
/// More than a day at a step of 1 ms.
const MOST_STEPS: u64 = 100_000_000;

#[derive(Clone, Serialize, Deserialize)]
pub struct Recording {
    recording_format: u32,
    /// The version of mechtwin that made it.
    pub version: String,
    pub steps: u64,
    /// After the last step and the last input.
    pub state_hash: String,
    /// Parameters, as `--set` gives them.
    pub set: Vec<(String, String)>,
    /// That it ran with, as a share. `None` is `off`, as in every recording of format 1.
    accuracy: Option<f64>,
    pub plan: Plan,
    pub inputs: Vec<TimedInput>,
    pub scene: Bundle,
}

/// The one field that every format has, and one that shows a training record for what it is.
#[derive(Deserialize)]
struct Header {
    recording_format: Option<u32>,
    trainee: Option<String>,
}

fn training_record(name: &str) -> Error {
    Error::new(format!("{name} is a training record")).with_help(format!(
        "`mechtwin view {name}` or `mechtwin train --replay {name}` replays it"
    ))
}

impl Machine {
    /// A warning for each file from outside the scene's folder that `holder`, which stores the scene,
    /// has a copy of. Whoever passes the one on passes the other on too.
    pub fn outside_files_in(&self, holder: &Path) -> impl Iterator<Item = String> {
        let files = self.origin.outside_folder(self.scene.files_on_disk());
        files.into_iter().map(move |file| {
            format!(
                "{} holds a copy of {file}, which lies outside the scene's folder",
                holder.display()
            )
        })
    }
}

impl Recording {
    /// The run that led to `end`.
    pub fn of(end: &Simulation, plan: &Plan, inputs: &[TimedInput]) -> Self {
        let had = inputs.iter().filter(|input| input.step <= end.step_count());
        Self {
            recording_format: FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            steps: end.step_count(),
            state_hash: end.state_hash(),
            set: end.machine.overrides.clone(),
            accuracy: end.machine.model.settings.accuracy,
            plan: plan.clone(),
            inputs: had.cloned().collect(),
            scene: end.machine.scene.bundle(),
        }
    }

    pub fn to_json(&self) -> Result<Vec<u8>> {
        serde_json::to_vec_pretty(self)
            .map_err(|cause| Error::new(format!("cannot write the recording: {cause}")))
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        files::write_atomic(path, &self.to_json()?)
    }

    /// Whether a file opens with `{`, as a recording does and a scene cannot.
    pub fn is_at(path: &Path) -> bool {
        let mut start = Vec::new();
        let file = std::fs::File::open(path).ok().filter(|_| path.is_file());
        _ = file.map(|file| file.take(64).read_to_end(&mut start));
        start.iter().find(|byte| byte.is_ascii_graphic()) == Some(&b'{')
    }

    /// Says what a file that was given as a scene is, if it is a recording or a training record.
    pub fn mistaken_for_scene(path: &Path) -> Option<Error> {
        let json = Self::is_at(path).then(|| files::read_text(path))?.ok()?;
        let (header, name): (Header, _) = (serde_json::from_str(&json).ok()?, path.display());
        if header.trainee.is_some() {
            return Some(training_record(&name.to_string()));
        }
        header.recording_format.map(|_| {
            Error::new(format!("{name} is a recording, not a scene")).with_help(format!(
                "`mechtwin view {name}` or `mechtwin run {name}` replays it"
            ))
        })
    }

    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&path.display().to_string(), &files::read_text(path)?)
    }

    fn parse(name: &str, json: &str) -> Result<Self> {
        let damaged = |cause: &dyn std::fmt::Display| {
            Error::new(format!("{name} is damaged, or is no recording: {cause}"))
        };
        let header: Header = serde_json::from_str(json).map_err(|cause| damaged(&cause))?;
        if header.trainee.is_some() {
            return Err(training_record(name));
        }
        if header.recording_format > Some(FORMAT) {
            let message = format!("{name} was recorded by a newer version of mechtwin");
            return Err(Error::new(message).with_help("update mechtwin to replay it"));
        }
        let recording: Self = serde_json::from_str(json).map_err(|cause| damaged(&cause))?;
        let steps = recording.inputs.iter().map(|input| input.step);
        if !steps.chain([recording.steps]).is_sorted() {
            return Err(damaged(&"its inputs are out of order"));
        }
        if recording.steps > MOST_STEPS {
            return Err(damaged(&format!("it has more than {MOST_STEPS} steps")));
        }
        Stepping::new(recording.accuracy).map_err(|cause| damaged(&cause.message()))?;
        Ok(recording)
    }

    /// Loads the scene that it holds, at the recorded accuracy unless `stepping` gives another.
    pub fn machine(&self, stepping: Stepping) -> Result<Arc<Machine>> {
        let stepping = stepping.accuracy(self.accuracy).into();
        let origin = Origin::bundle(self.scene.clone());
        Machine::load_for(&origin, &self.set, &self.plan, stepping).map(Arc::new)
    }

    /// The start of its run. An input that the machine does not know is an error, here and not later.
    pub fn start(&self, machine: Arc<Machine>) -> Result<Run> {
        let run = Run::replay(machine, &self.plan, self.inputs.clone())?;
        let mut trial = run.clone().without_log();
        for TimedInput { step, input } in &self.inputs {
            let note = || format!("the recording has this input at step {step}");
            (trial.apply(input.clone())).map_err(|error| error.with_note(note()))?;
        }
        Ok(run)
    }

    /// Takes its run to the end, showing `watch` the start and the state after each step.
    pub fn play(&self, run: &mut Run, mut watch: impl FnMut(&Simulation)) {
        watch(run.simulation());
        run.step_to(self.steps, watch);
        // A run that was given up as endless failed, and so must its replay.
        if !self.plan.manual && self.inputs.is_empty() && !run.simulation().is_halted() {
            run.give_up_if_endless();
        }
    }

    /// Says so if a replay, taken to [`Self::steps`], has not ended in the recorded state.
    pub fn difference(&self, replayed: &Simulation) -> Option<String> {
        let accuracy = replayed.machine.model.settings.accuracy;
        if accuracy != self.accuracy {
            let [now, then] = [accuracy, self.accuracy].map(Stepping::from);
            return Some(format!(
                "This replay has the recording's inputs, but its accuracy is {now}, not {then}."
            ));
        }
        let (hash, recorded) = (replayed.state_hash(), &self.state_hash);
        (hash != *recorded).then(|| {
            format!(
                "This replay differs from the recording: its state hash is {hash}, not {recorded}. \
                 It was recorded by mechtwin {}; another version or processor may round differently.",
                self.version
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FORMAT_1: &str = include_str!("../../tests/fixtures/recording-format-1.json");

    fn replay(recording: &Recording) -> Result<Simulation> {
        let mut run = recording.start(recording.machine(Stepping::AsInScene)?)?;
        recording.play(&mut run, |_| {});
        Ok(run.simulation().clone())
    }

    #[test]
    fn format_1_still_replays() {
        let recording = Recording::parse("fixture", FORMAT_1).unwrap();
        let position = replay(&recording).unwrap().signal("sled.position").unwrap();
        // The recorded 20 N, on a spring of 1 N/mm.
        assert!((position - 0.020).abs() < 1e-5, "{position}");
    }

    #[test]
    fn a_written_recording_replays_to_its_hash_and_an_edited_one_says_so() {
        let old = Recording::parse("fixture", FORMAT_1).unwrap();
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("run.json");
        let fresh = Recording::of(&replay(&old).unwrap(), &old.plan, &old.inputs);
        fresh.write(&path).unwrap();
        assert!(Recording::is_at(&path) && !Recording::is_at(folder.path()));
        let mut read = Recording::read(&path).unwrap();
        assert_eq!(read.difference(&replay(&read).unwrap()), None);
        read.inputs[0].step += 1;
        let difference = read.difference(&replay(&read).unwrap()).unwrap();
        assert!(difference.contains(&fresh.state_hash));
    }

    #[test]
    fn damaged_and_newer_files_are_refused_by_name() {
        let refusal = |json: &str| {
            Recording::parse("run.json", json)
                .err()
                .unwrap()
                .to_string()
        };
        assert!(refusal(&FORMAT_1[..200]).contains("run.json is damaged"));
        assert!(refusal(r#"{"format": 1}"#).contains("no recording"));
        assert!(refusal(r#"{"recording_format": 3}"#).contains("newer version"));
        let late = FORMAT_1.replace(r#""step": 100"#, r#""step": 9000"#);
        assert!(refusal(&late).contains("out of order"));
    }
}
