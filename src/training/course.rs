//! The lessons on offer: those of some machines, or those that a trainer's file assigns.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::language::{Phrase, phrase, translation_flaw};
use super::lesson::{Lesson, find_lesson, read_lessons};
use super::progress::Progress;
use super::record::Records;
use super::roster::{Roster, column_among, folded};
use crate::error::{Error, Result};
use crate::files::Sheet;
use crate::scene::Origin;
use crate::sim::{Machine, Plan, Stepping};

/// What a course is called in a folder of records.
const FILE_NAMES: &[&str] = &["course.csv", "course.xlsx"];
const COLUMNS: [&str; 4] = ["scene", "lesson", "attempts", "trainee"];
const MOST_ROWS: usize = 1000;
const MOST_ATTEMPTS: f64 = 1000.0;

pub struct Course {
    /// `None` for lessons that may be taken in any order.
    pub path: Option<PathBuf>,
    pub offers: Vec<Offer>,
}

#[derive(Clone)]
pub struct Offer {
    pub machine: Arc<Machine>,
    pub lesson: Arc<Lesson>,
    /// The exams allowed at each case.
    pub attempts: Option<u32>,
    /// `None` for everybody.
    trainee: Option<String>,
}

impl Offer {
    pub fn is(&self, scene: &str, lesson: &str) -> bool {
        self.machine.scene.name == scene && self.lesson.name == lesson
    }

    /// Its row among one trainee's.
    pub fn progress<'a>(&self, rows: &'a [Progress]) -> Option<&'a Progress> {
        (rows.iter()).find(|row| row.is_of(&self.machine.scene.name, &self.lesson.name))
    }
}

impl Course {
    /// Every lesson of these machines, in any order and as often as one likes.
    #[cfg(feature = "viewer")]
    pub fn open(machines: &[Arc<Machine>]) -> Result<Self> {
        let mut offers = Vec::new();
        for machine in machines {
            offers.extend(read_lessons(machine)?.into_iter().map(|lesson| Offer {
                machine: machine.clone(),
                lesson,
                attempts: None,
                trainee: None,
            }));
        }
        Ok(Self { path: None, offers })
    }

    /// The file that is given, or else the one in the folder of records, if there is one.
    pub fn find(
        given: Option<&Path>,
        records: &Records,
        roster: &Roster,
        stepping: Stepping,
    ) -> Result<Option<Self>> {
        let path = given.map(Path::to_owned).or(records.holding(FILE_NAMES));
        path.map(|path| Self::read(path, roster, stepping))
            .transpose()
    }

    fn read(path: PathBuf, roster: &Roster, stepping: Stepping) -> Result<Self> {
        let sheet = Sheet::read(&path)?;
        let [scene, lesson, attempts, trainee] = columns(&sheet)?;
        let scene = scene.map_or_else(|| sheet.column("scene"), Ok)?;
        let (mut machines, mut offers) = (HashMap::new(), Vec::<Offer>::new());
        for row in 0..sheet.row_count() {
            let cell =
                |column: Option<usize>| column.filter(|&column| !sheet.is_blank(row, column));
            let at = |column| {
                let place = sheet.span(row, column);
                move |error: Error| error.or_at(&place)
            };
            let written = sheet.text(row, scene);
            if !machines.contains_key(written) {
                machines.insert(written, load(written, &path, stepping).map_err(at(scene))?);
            }
            let machine = &machines[written];
            let lessons = match cell(lesson) {
                Some(column) => {
                    vec![find_lesson(machine, sheet.text(row, column)).map_err(at(column))?]
                }
                None => read_lessons(machine)?,
            };
            let attempts = cell(attempts)
                .map(|column| read_attempts(&sheet, row, column))
                .transpose()?;
            let trainee = cell(trainee)
                .map(|column| roster.spelling(sheet.text(row, column)).map_err(at(column)));
            let trainee = trainee.transpose()?;
            for lesson in lessons {
                let is_same = |old: &Offer| {
                    old.is(&machine.scene.name, &lesson.name) && old.trainee == trainee
                };
                if offers.iter().any(is_same) {
                    let message = format!("`{}` has been assigned above", lesson.name);
                    return Err(at(scene)(Error::new(message)));
                }
                offers.push(Offer {
                    machine: machine.clone(),
                    trainee: trainee.clone(),
                    lesson,
                    attempts,
                });
            }
        }
        if offers.is_empty() {
            return Err(Error::new(format!("{} assigns no lesson", path.display())));
        }
        let path = Some(path);
        Ok(Self { path, offers })
    }

    /// A trainee's lessons in order. A row of their own takes the place of everybody's.
    pub fn offers_for(&self, trainee: &str) -> Vec<Offer> {
        let mut offers: Vec<Offer> = Vec::new();
        let is_theirs = |offer: &&Offer| {
            offer
                .trainee
                .iter()
                .all(|name| folded(name) == folded(trainee))
        };
        for offer in self.offers.iter().filter(is_theirs) {
            let (scene, lesson) = (&offer.machine.scene.name, &offer.lesson.name);
            match offers.iter_mut().find(|old| old.is(scene, lesson)) {
                Some(old) if offer.trainee.is_some() => *old = offer.clone(),
                Some(_) => {}
                None => offers.push(offer.clone()),
            }
        }
        offers
    }

    /// Why a trainee, whose rows these are, may not take an exam now.
    pub fn bar(
        &self,
        scene: &str,
        lesson: &str,
        trainee: &str,
        rows: &[Progress],
    ) -> Option<Phrase> {
        self.path.as_ref()?;
        let offers = self.offers_for(trainee);
        let Some(place) = offers.iter().position(|offer| offer.is(scene, lesson)) else {
            return Some(phrase("This lesson is not in your course."));
        };
        let is_passed = |offer: &Offer| offer.progress(rows).is_some_and(|row| row.passed);
        if !offers[..place].iter().all(is_passed) {
            return Some(phrase("Pass the lessons before this one first."));
        }
        let (allowed, row) = (offers[place].attempts?, offers[place].progress(rows)?);
        let is_spent = (row.by_case.iter()).any(|case| !case.passed && case.attempts >= allowed);
        is_spent.then(|| phrase("You have no attempts left. Ask your trainer."))
    }

    /// Each machine once.
    pub fn machines(&self) -> Vec<Arc<Machine>> {
        let mut machines: Vec<Arc<Machine>> = Vec::new();
        for Offer { machine, .. } in &self.offers {
            if !machines.iter().any(|known| Arc::ptr_eq(known, machine)) {
                machines.push(machine.clone());
            }
        }
        machines
    }
}

/// A misspelt heading would lift a limit without a word, so it is refused.
fn columns(sheet: &Sheet) -> Result<[Option<usize>; 4]> {
    if sheet.row_count() > MOST_ROWS {
        let message = format!("a course may have {MOST_ROWS} rows");
        return Err(Error::at(&sheet.span(MOST_ROWS, 0), message));
    }
    let found = COLUMNS.map(|heading| column_among(sheet, &[heading]));
    for (index, column) in sheet.columns.iter().enumerate() {
        let name = folded(&column.name);
        if !found.contains(&Some(index)) && !["", "note", "notes"].contains(&&*name) {
            return Err(Error::unknown("column", &column.name, COLUMNS).or_at(&column.span));
        }
    }
    Ok(found)
}

/// A scene's path counts from the course's folder.
fn load(scene: &str, course: &Path, stepping: Stepping) -> Result<Arc<Machine>> {
    if scene.is_empty() {
        return Err(Error::new("this row names no scene"));
    }
    let beside = course
        .parent()
        .unwrap_or(course)
        .join(scene.replace('\\', "/"));
    let origin = match beside.exists() {
        true => Origin::find(&beside.display().to_string())?,
        false => Origin::find(scene)?,
    };
    let machine = Machine::load_for(&origin, &[], &Plan::default(), stepping)?;
    translation_flaw(&machine).map_or(Ok(Arc::new(machine)), Err)
}

fn read_attempts(sheet: &Sheet, row: usize, column: usize) -> Result<u32> {
    let is_count = |count: &f64| count.fract() == 0.0 && (1.0..MOST_ATTEMPTS).contains(count);
    let count = sheet.number(row, column)?.filter(is_count).ok_or_else(|| {
        let message =
            format!("expected a whole number of attempts, from 1 and below {MOST_ATTEMPTS}");
        Error::at(&sheet.span(row, column), message).with_help("leave it empty for no limit")
    })?;
    Ok(count as u32)
}
