//! Records summed up by trainee and lesson.

use std::collections::BTreeMap;

use serde::Serialize;

use super::attempt::Mode;
use super::debrief::Reason;
use super::record::{Record, Records};
use crate::error::{Error, Result};
use crate::files::csv_text;

#[derive(Clone, Debug, Default, Serialize)]
pub struct Progress {
    pub trainee: String,
    pub scene: String,
    pub lesson: String,
    pub demonstrations: u32,
    pub practices: u32,
    pub practices_passed: u32,
    pub exams: u32,
    pub exams_passed: u32,
    pub best_exam_score: Option<u32>,
    pub unsafe_acts: usize,
    pub last_attempt: String,
}

impl Progress {
    /// The furthest that the trainee has come.
    pub fn standing(&self) -> &'static str {
        if self.exams_passed > 0 {
            "exam passed"
        } else if self.practices_passed > 0 {
            "practice passed"
        } else if self.exams + self.practices > 0 {
            "tried"
        } else {
            "watched"
        }
    }

    fn count(&mut self, record: &Record) {
        let result = &record.result;
        match result.mode {
            Mode::Demonstration => self.demonstrations += 1,
            Mode::Practice => {
                self.practices += 1;
                self.practices_passed += u32::from(result.passed);
            }
            Mode::Exam => {
                self.exams += 1;
                self.exams_passed += u32::from(result.passed);
                self.best_exam_score = self.best_exam_score.max(Some(result.score));
            }
        }
        let findings = result.findings.iter();
        self.unsafe_acts += findings.filter(|f| f.reason == Reason::Unsafe).count();
        if record.finished > self.last_attempt {
            self.last_attempt.clone_from(&record.finished);
        }
    }
}

/// A row for each trainee and lesson, and an error for each record that cannot be read.
pub fn progress(records: &Records) -> Result<(Vec<Progress>, Vec<Error>)> {
    let (mut rows, mut damaged) = (BTreeMap::new(), Vec::new());
    for path in records.paths()? {
        match Record::read(&path) {
            Err(error) => damaged.push(error),
            Ok(record) => {
                let result = &record.result;
                let key = [&record.trainee, &result.scene, &result.lesson].map(String::clone);
                let [trainee, scene, lesson] = key.clone();
                let fresh = Progress {
                    trainee,
                    scene,
                    lesson,
                    ..Progress::default()
                };
                rows.entry(key).or_insert(fresh).count(&record);
            }
        }
    }
    Ok((rows.into_values().collect(), damaged))
}

pub fn progress_csv(rows: &[Progress]) -> Result<Vec<u8>> {
    let failed = |error: &dyn std::error::Error| Error::new(format!("cannot write CSV: {error}"));
    let mut writer = csv::WriterBuilder::new()
        .has_headers(false)
        .from_writer(Vec::new());
    let blank = serde_json::to_value(Progress::default()).map_err(|error| failed(&error))?;
    let header = blank.as_object().into_iter().flat_map(|row| row.keys());
    (writer.write_record(header)).map_err(|error| failed(&error))?;
    for mut row in rows.iter().cloned() {
        let texts = [
            &mut row.trainee,
            &mut row.scene,
            &mut row.lesson,
            &mut row.last_attempt,
        ];
        for text in texts {
            *text = csv_text(text).into_owned();
        }
        writer.serialize(row).map_err(|error| failed(&error))?;
    }
    writer.into_inner().map_err(|error| failed(&error))
}
