//! Attempts on disk: a JSON file each, which holds its own copy of the scene.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::attempt::{Attempt, Choice, Ending, Phase};
use super::debrief::{Debrief, Reason};
use super::language::Phrase;
use super::roster::tidy_name;
use crate::error::{Error, Result};
use crate::files;
use crate::model::index_of;
use crate::scene::{Bundle, Origin};
use crate::sim::{Input, Machine, Plan, Stepping, TimedInput};

const FORMAT: u32 = 2;

#[derive(Serialize, Deserialize)]
pub struct Record {
    format: u32,
    pub trainee: String,
    /// Or when an abandoned attempt was last saved. UTC, as in `2026-01-31T14:05:09Z`.
    pub finished: String,
    /// The version of mechtwin that made it.
    pub program: String,
    pub result: Debrief,
    /// All those of the lesson. Format 1 has none.
    #[serde(default)]
    cases: Vec<String>,
    /// The findings, to be counted and told in any language. Format 1 has none.
    #[serde(default)]
    mistakes: Vec<(Reason, Phrase)>,
    /// The parameters given with `--set`.
    set: Vec<(String, String)>,
    /// That it ran with, as a share. `None` is `off`, as in every record of format 1.
    accuracy: Option<f64>,
    inputs: Vec<TimedInput>,
    answer: Option<String>,
    last_step: u64,
    scene: Bundle,
}

impl Record {
    pub fn of(attempt: &Attempt, trainee: &str) -> Self {
        let since_1970 = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let (given, used) = (&attempt.as_given, &attempt.simulation().machine);
        Self {
            format: FORMAT,
            trainee: tidy_name(trainee),
            finished: utc(since_1970.as_secs()),
            program: env!("CARGO_PKG_VERSION").to_owned(),
            result: attempt.debrief(),
            cases: attempt.lesson.case_names(),
            mistakes: (attempt
                .flaws()
                .into_iter()
                .map(|flaw| (flaw.reason, flaw.what)))
            .collect(),
            set: given.overrides.clone(),
            accuracy: used.model.settings.accuracy,
            inputs: attempt.inputs().to_vec(),
            answer: (attempt.answer).map(|answer| attempt.lesson.answers[answer].name.clone()),
            last_step: attempt.simulation().step_count(),
            // Other parameters may include other files, and a replay loads the scene both ways.
            scene: given.scene.bundle().joined(used.scene.bundle()),
        }
    }

    /// Whether a file is a training record, and not a scene or a recording.
    #[cfg(feature = "viewer")]
    pub fn is_at(path: &Path) -> bool {
        #[derive(Deserialize)]
        struct Header {
            #[serde(rename = "trainee")]
            _trainee: String,
        }
        let is_record = |text: String| serde_json::from_str::<Header>(&text).is_ok();
        crate::sim::Recording::is_at(path) && files::read_text(path).is_ok_and(is_record)
    }

    pub fn read(path: &Path) -> Result<Self> {
        read_as(path)
    }

    pub(super) fn write(&self, path: &Path) -> Result<()> {
        let json = serde_json::to_vec_pretty(self);
        let json = json.map_err(|cause| Error::new(format!("cannot write JSON: {cause}")))?;
        files::write_atomic(path, &json)
    }

    /// The machine of that time, at the accuracy of that time.
    pub fn machine(&self) -> Result<Arc<Machine>> {
        let (origin, stepping) = (
            Origin::bundle(self.scene.clone()),
            Stepping::new(self.accuracy)?,
        );
        Machine::load_for(&origin, &self.set, &Plan::default(), stepping).map(Arc::new)
    }

    /// Plays the inputs again.
    pub fn replay(&self) -> Result<Attempt> {
        let choice = Choice {
            lesson: self.result.lesson.clone(),
            mode: self.result.mode,
            seed: self.result.seed,
        };
        let mut attempt = Attempt::begin(&self.machine()?, choice)?;
        attempt.ends_at_goals = false;
        let advance = |attempt: &mut Attempt, step| {
            while attempt.simulation().step_count() < step && attempt.phase() == Phase::Working {
                attempt.step();
            }
        };
        for timed in &self.inputs {
            advance(&mut attempt, timed.step);
            match timed.input {
                Input::Operate { .. } => attempt.operate(&timed.input)?,
                _ => attempt.intervene(&timed.input)?,
            }
        }
        advance(&mut attempt, self.last_step);
        match self.result.ending {
            Ending::Abandoned => attempt.ending = Some(Ending::Abandoned),
            _ => attempt.finish(),
        }
        if let Some(answer) = &self.answer {
            let answers = attempt.lesson.answers.iter().map(|answer| &answer.name);
            attempt.diagnose(index_of("answer", answer, answers)?);
        }
        Ok(attempt)
    }
}

/// Reads a record, or as much of it as `T` has.
pub(super) fn read_as<T: DeserializeOwned>(path: &Path) -> Result<T> {
    #[derive(Deserialize)]
    struct Header {
        format: u32,
    }
    let (name, text) = (path.display(), files::read_text(path)?);
    let damaged = |cause| Error::new(format!("{name} is damaged or not a record: {cause}"));
    let header: Header = serde_json::from_str(&text).map_err(damaged)?;
    if header.format > FORMAT {
        let message = format!("{name} was written by a newer version of mechtwin");
        return Err(Error::new(message));
    }
    serde_json::from_str(&text).map_err(damaged)
}

/// A folder of records.
#[derive(Clone)]
pub struct Records(PathBuf);

impl Records {
    /// Without a `folder`, the user's data folder.
    pub fn at(folder: Option<&Path>) -> Result<Self> {
        let usual = || Some(dirs::data_dir()?.join("mechtwin").join("records"));
        let homeless = || {
            Error::new("there is no user's data folder to keep records in")
                .with_help("give one with --records DIR")
        };
        let folder = folder.map(Path::to_owned).or_else(usual);
        folder.map(Self).ok_or_else(homeless)
    }

    pub fn folder(&self) -> &Path {
        &self.0
    }

    /// Makes the folder, so that a bad one is found before a trainee has done the work.
    pub fn prepare(&self) -> Result<()> {
        fs::create_dir_all(&self.0).map_err(|cause| self.error("make", &cause))
    }

    /// A path that no other record has. Paths sort by time.
    pub(super) fn new_path(&self) -> PathBuf {
        // The nanoseconds put the records of one second in order; the rest keeps two seats apart.
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let stamp = utc(now.as_secs()).replace([':', '-'], "");
        let (nanoseconds, seat) = (now.subsec_nanos(), fastrand::u32(..));
        (self.0).join(format!("{stamp}-{nanoseconds:09}-{seat:08x}.json"))
    }

    /// The first file of one of these names that the folder has.
    pub fn holding(&self, names: &[&str]) -> Option<PathBuf> {
        let mut paths = names.iter().map(|name| self.0.join(name));
        paths.find(|path| path.is_file())
    }

    /// The files of the records, oldest first.
    pub fn paths(&self) -> Result<Vec<PathBuf>> {
        let entries = match fs::read_dir(&self.0) {
            Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => return Ok(Vec::new()),
            entries => entries.map_err(|cause| self.error("read", &cause))?,
        };
        let paths = entries.flatten().map(|entry| entry.path());
        let mut paths: Vec<_> = paths
            .filter(|path| path.is_file() && path.extension().is_some_and(|end| end == "json"))
            .collect();
        paths.sort();
        Ok(paths)
    }

    fn error(&self, verb: &str, cause: &std::io::Error) -> Error {
        let folder = self.0.display();
        Error::new(format!("cannot {verb} the folder {folder}: {cause}"))
    }
}

/// Seconds since 1970 as a date and time of the Gregorian calendar.
pub(super) fn utc(seconds: u64) -> String {
    let (mut year, mut month, mut days) = (1970_u64, 1, seconds / 86_400);
    loop {
        let is_leap =
            year.is_multiple_of(4) && !year.is_multiple_of(100) || year.is_multiple_of(400);
        let length = match month {
            2 => 28 + u64::from(is_leap),
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        };
        if days < length {
            break;
        }
        days -= length;
        (year, month) = (year + month / 12, month % 12 + 1);
    }
    let (hour, minute, second) = (seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
    let day = days + 1;
    format!("{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}Z")
}
