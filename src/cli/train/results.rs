//! The trainer's side: the class's results, and faults for a running practice.

use serde_json::json;

use super::Args;
use crate::cli::output::{say, say_json, say_table};
use crate::error::{Error, Result, warn};
use crate::files;
use crate::model::index_of;
use crate::review::class_page;
use crate::scene::Origin;
use crate::sim::Input;
use crate::training::{
    self, Course, Filed, Mode, Progress, Record, Records, Register, Words, finds, tidy_name,
};

/// Which records SCENE, `--trainee` and `--lesson` leave.
struct Filter<'a> {
    scene: Option<String>,
    lesson: Option<&'a String>,
    search: String,
    /// Somebody has just this name, so that nobody else is meant.
    is_exact: bool,
}

impl<'a> Filter<'a> {
    fn new(args: &'a Args, register: &Register) -> Self {
        let search = tidy_name(args.trainee.as_deref().unwrap_or_default());
        // Records outlive their scenes, so a name that is no longer found still narrows them down.
        let name_of = |scene: &String| Origin::find(scene).map_or(scene.clone(), |o| o.name());
        Self {
            scene: args.scene.as_ref().map(name_of),
            lesson: args.lesson.as_ref(),
            is_exact: args.trainee.is_some()
                && register.filed.iter().any(|filed| filed.trainee == search),
            search,
        }
    }

    fn has_trainee(&self, name: &str) -> bool {
        match self.is_exact {
            true => name == self.search,
            false => finds(&self.search, name),
        }
    }

    fn has_lesson(&self, scene: &String, lesson: &String) -> bool {
        self.scene.iter().all(|wanted| wanted == scene)
            && self.lesson.iter().all(|wanted| *wanted == lesson)
    }

    fn has(&self, filed: &Filed) -> bool {
        self.has_trainee(&filed.trainee)
            && self.has_lesson(&filed.result.scene, &filed.result.lesson)
    }
}

pub fn say_results(args: &Args) -> Result<()> {
    let (records, roster, course) = args.class()?;
    let folder = records.folder().display();
    if args.records.is_some() && !records.folder().exists() {
        return Err(Error::new(format!("there is no folder {folder}")));
    }
    let mut register = Register::read(
        &records,
        &course.as_ref().map_or(Vec::new(), Course::machines),
    )?;
    for error in &register.damaged {
        warn(format!("left out: {error}"));
    }
    let is_translated = args.report.is_some() || args.language.is_some();
    let machines = if is_translated {
        register.machines()
    } else {
        Vec::new()
    };
    let language = training::choose_language(args.language.as_deref(), &machines)?;
    let filter = Filter::new(args, &register);
    let chosen: Vec<_> = register
        .finished()
        .filter(|filed| filter.has(filed))
        .collect();
    let rows = Progress::of(chosen.iter().copied());
    if let Some(path) = &args.xapi {
        let statements = training::statements(chosen.iter().copied(), &roster, &args.xapi_home)?;
        files::write_atomic(path, format!("{:#}\n", json!(statements)).as_bytes())?;
    }
    if let Some(path) = &args.csv {
        files::write_atomic(path, &training::progress_csv(&rows)?)?;
    }
    if let Some(path) = &args.report {
        let names: Vec<_> = roster
            .names()
            .filter(|name| filter.has_trainee(name))
            .collect();
        let offers = course.iter().flat_map(|course| &course.offers);
        let assigned: Vec<_> = offers
            .filter(|o| filter.has_lesson(&o.machine.scene.name, &o.lesson.name))
            .collect();
        let page = class_page(&chosen, &names, &assigned, &language, &machines);
        files::write_atomic(path, page.as_bytes())?;
    }
    if args.json {
        let damaged: Vec<_> = register.damaged.iter().map(Error::message).collect();
        return say_json(&json!({"format": 1, "results": rows, "damaged": damaged}));
    }
    if rows.is_empty() {
        return say(&format!("No attempts found in {folder}."));
    }
    let words = args
        .language
        .as_ref()
        .map_or(Words::default(), |_| Words::new(&language, None));
    say_rows(&format!("Passed/tried, from {folder}"), &rows, &words)
}

fn say_rows(title: &str, rows: &[Progress], words: &Words) -> Result<()> {
    let printable = |text: &str| text.replace(char::is_control, " ");
    let rows = rows.iter().map(|row| {
        vec![
            printable(&row.trainee),
            printable(&row.scene),
            printable(&row.lesson),
            words.tell(&row.standing()),
            format!("{}/{}", row.practices_passed, row.practices),
            format!("{}/{}", row.exams_passed, row.exams),
            format!("{}/{}", row.first_tries_passed, row.first_tries),
            (row.best_exam_score).map_or("-".to_owned(), |score| score.to_string()),
            row.abandoned.to_string(),
            row.unsafe_acts.to_string(),
            printable(&row.last_attempt),
        ]
    });
    let headings = [
        "trainee",
        "scene",
        "lesson",
        "standing",
        "practice>",
        "exam>",
        "first tries>",
        "best exam>",
        "abandoned>",
        "unsafe acts>",
        "last attempt",
    ];
    say_table(title, &headings, rows)
}

/// Sends `--inject` or `--clear` to the one running practice that is meant.
pub fn intervene(args: &Args) -> Result<()> {
    let register = Register::read(&Records::at(args.records.as_deref())?, &[])?;
    let filter = Filter::new(args, &register);
    let is_meant = |filed: &&Filed| {
        filed.is_running && filed.result.mode == Mode::Practice && filter.has(filed)
    };
    let practice = match register.filed.iter().filter(is_meant).collect::<Vec<_>>()[..] {
        [only] => only,
        [] => {
            let folder = register.records.folder().display();
            return Err(Error::new(format!(
                "no such practice is running in {folder}"
            )));
        }
        ref several => {
            let names: Vec<_> = several.iter().map(|filed| &*filed.trainee).collect();
            let error = Error::new(format!("several are practising: {}", names.join(", ")));
            return Err(error.with_help("choose with --trainee"));
        }
    };
    let name = args
        .inject
        .clone()
        .or(args.clear.clone())
        .unwrap_or_default();
    let machine = Record::read(&practice.path)?.machine()?;
    let faults = &machine.controller.faults;
    if faults[index_of("fault", &name, faults.iter().map(|fault| &fault.name))?].is_built_in {
        let message = format!("`{name}` changes a part, so it cannot come or go during a practice");
        return Err(Error::new(message));
    }
    let order = match args.inject {
        Some(_) => Input::InjectFault(name),
        None => Input::ClearFault(name),
    };
    training::send_order(&practice.path, &order)?;
    say(&format!("Sent to the practice of {}.", practice.trainee))
}
