//! What a folder of records holds, without their inputs and scenes. Each file is read only once.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use serde::Deserialize;

use super::attempt::Ending;
use super::debrief::{Debrief, Reason};
use super::language::Phrase;
use super::lesson::find_lesson;
use super::record::{Record, Records, read_as};
use super::roster::tidy_name;
use super::seat::is_running;
use crate::error::{Error, Result};
use crate::sim::Machine;

/// The head of a [`Record`].
#[derive(Deserialize)]
pub struct Filed {
    pub trainee: String,
    pub finished: String,
    pub result: Debrief,
    #[serde(default)]
    pub cases: Vec<String>,
    #[serde(default)]
    pub mistakes: Vec<(Reason, Phrase)>,
    #[serde(skip)]
    pub path: PathBuf,
    /// Its seat is still at work, so it has no result yet.
    #[serde(skip)]
    pub is_running: bool,
    #[serde(skip)]
    modified: Option<SystemTime>,
}

pub struct Register {
    pub records: Records,
    /// Oldest first.
    pub filed: Vec<Filed>,
    /// An error for each record that cannot be read.
    pub damaged: Vec<Error>,
    /// By scene. Those that are not given are loaded from a record when first needed.
    machines: HashMap<String, Option<Arc<Machine>>>,
}

impl Filed {
    pub fn is_abandoned(&self) -> bool {
        self.result.ending == Ending::Abandoned
    }

    #[cfg(feature = "viewer")]
    pub fn is_of(&self, scene: &str, lesson: &str) -> bool {
        self.result.scene == scene && self.result.lesson == lesson
    }

    #[cfg(feature = "viewer")]
    pub fn outcome(&self) -> Phrase {
        use super::language::phrase;
        match self.result.passed {
            _ if self.is_running => phrase("running"),
            _ if self.is_abandoned() => phrase("abandoned"),
            true => phrase("passed"),
            false => phrase("failed"),
        }
    }
}

impl Register {
    pub fn read(records: &Records, machines: &[Arc<Machine>]) -> Result<Self> {
        let known = |machine: &Arc<Machine>| (machine.scene.name.clone(), Some(machine.clone()));
        let mut register = Self {
            records: records.clone(),
            filed: Vec::new(),
            damaged: Vec::new(),
            machines: machines.iter().map(known).collect(),
        };
        register.refresh().map(|()| register)
    }

    pub fn refresh(&mut self) -> Result<()> {
        let paths = self.records.paths()?;
        let old = self
            .filed
            .drain(..)
            .map(|filed| (filed.path.clone(), filed));
        let mut old: HashMap<_, _> = old.collect();
        self.damaged.clear();
        for path in paths {
            let modified = path.metadata().and_then(|file| file.modified()).ok();
            let kept = old
                .remove(&path)
                .filter(|kept| kept.modified == modified && !kept.is_running);
            match kept.map_or_else(|| self.read_one(&path), Ok) {
                Ok(filed) => self.filed.push(Filed {
                    path,
                    modified,
                    ..filed
                }),
                Err(error) => self.damaged.push(error),
            }
        }
        Ok(())
    }

    fn read_one(&mut self, path: &Path) -> Result<Filed> {
        // Asked first: a seat that hands in just after this has not abandoned its attempt.
        let is_running = is_running(path);
        let mut filed: Filed = read_as(path)?;
        (filed.trainee, filed.is_running) = (tidy_name(&filed.trainee), is_running);
        if filed.cases.is_empty() {
            let (result, machine) = (&filed.result, self.machine(&filed.result.scene, path));
            let lesson = machine.and_then(|machine| find_lesson(&machine, &result.lesson).ok());
            filed.cases = lesson.map_or(vec![result.case.clone()], |lesson| lesson.case_names());
            let findings = result.findings.iter();
            filed.mistakes = findings
                .map(|f| (f.reason, Phrase::of(&f.message)))
                .collect();
        }
        Ok(filed)
    }

    fn machine(&mut self, scene: &str, record: &Path) -> Option<Arc<Machine>> {
        let load = || {
            Record::read(record)
                .and_then(|record| record.machine())
                .ok()
        };
        self.machines
            .entry(scene.to_owned())
            .or_insert_with(load)
            .clone()
    }

    /// Those that were given, and for any other scene the machine of its last record.
    pub fn machines(&mut self) -> Vec<Arc<Machine>> {
        let last = self
            .filed
            .iter()
            .map(|f| (f.result.scene.clone(), f.path.clone()));
        for (scene, path) in last.collect::<HashMap<_, _>>() {
            self.machine(&scene, &path);
        }
        self.machines.values().flatten().cloned().collect()
    }

    /// Those that have a result.
    pub fn finished(&self) -> impl Iterator<Item = &Filed> + Clone {
        self.filed.iter().filter(|filed| !filed.is_running)
    }
}
