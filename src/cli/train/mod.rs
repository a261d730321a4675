//! `mechtwin train`.

mod list;
mod play;
mod results;

use std::path::PathBuf;
use std::sync::Arc;

use clap::ArgGroup;

pub use list::say_lessons;

use super::Verdict;
use super::args::LoadArgs;
use crate::error::{Error, Result};
use crate::files;
use crate::model::index_of;
use crate::sim::{Machine, Plan};
use crate::training::{self, Course, Mode, Records, Roster, Words};

#[derive(clap::Args)]
#[command(group = ArgGroup::new("job").args(["script", "demonstrate", "list", "replay", "results", "inject", "clear"]))]
pub struct Args {
    /// A shipped name, a .ron file or a folder [default: offer every shipped lesson]
    scene: Option<String>,
    #[command(flatten)]
    options: LoadArgs,
    /// The lesson to take
    #[arg(long, value_name = "NAME")]
    lesson: Option<String>,
    /// [default: exam for a script; in the window, the trainee chooses]
    #[arg(long, value_enum, conflicts_with_all = ["demonstrate", "list", "replay", "results"])]
    mode: Option<Mode>,
    /// Picks the hidden case, and the sizes and moments of its faults [default: 0 without a window, else at random]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Name the hidden case; a seed then picks only the sizes and moments
    #[arg(long, value_name = "NAME", requires_all = ["scene", "lesson"])]
    case: Option<String>,
    /// Whose attempts these are
    #[arg(long, value_name = "NAME")]
    trainee: Option<String>,
    /// The folder of records [default: in the user's data folder]
    #[arg(long, value_name = "DIR")]
    records: Option<PathBuf>,
    /// The trainees' names, as a list or a table [default: roster.txt, .csv or .xlsx among the records]
    #[arg(long, value_name = "FILE")]
    roster: Option<PathBuf>,
    /// A table that assigns lessons in order, and limits attempts [default: course.csv or .xlsx among the records]
    #[arg(long, value_name = "FILE")]
    course: Option<PathBuf>,
    /// en, cs, de, or one that the scene brings [default: the system's for the window and pages, else en]
    #[arg(long, value_name = "CODE")]
    language: Option<String>,
    /// Open the trainer's screen
    #[arg(long, conflicts_with_all = ["job", "texts"])]
    trainer: bool,
    /// Play a file of timed inputs, without a window
    #[arg(long, value_name = "FILE", requires_all = ["scene", "lesson"])]
    script: Option<PathBuf>,
    /// Play the lesson's right procedure, without a window
    #[arg(long, requires_all = ["scene", "lesson"])]
    demonstrate: bool,
    /// List the scene's lessons, with their cases and answers
    #[arg(long, requires = "scene")]
    list: bool,
    /// Play a record again, and compare the result
    #[arg(long, value_name = "FILE", conflicts_with_all = ["scene", "set", "accuracy", "lesson", "seed"])]
    replay: Option<PathBuf>,
    /// Show the records by trainee and lesson; SCENE, --trainee and --lesson narrow them down
    #[arg(long)]
    results: bool,
    /// With --results, also write them to a file
    #[arg(long, value_name = "FILE", requires = "results")]
    csv: Option<PathBuf>,
    /// With --results, write xAPI statements for a learning platform
    #[arg(long, value_name = "FILE", requires = "results")]
    xapi: Option<PathBuf>,
    /// The address under which --xapi names activities and accounts
    #[arg(
        long,
        value_name = "URL",
        requires = "xapi",
        default_value = "https://mechtwin.invalid"
    )]
    xapi_home: String,
    /// Write the debrief, or with --results the class's results, as an HTML page
    #[arg(long, value_name = "FILE", requires = "job")]
    report: Option<PathBuf>,
    /// Put a fault into the practice that is running; --trainee says whose
    #[arg(long, value_name = "FAULT", conflicts_with = "json")]
    inject: Option<String>,
    /// Take a fault out of the practice that is running
    #[arg(long, value_name = "FAULT", conflicts_with = "json")]
    clear: Option<String>,
    /// Write the scene's texts as a gettext file, to be translated into --language
    #[arg(long, value_name = "FILE", requires_all = ["scene", "language"], conflicts_with = "job")]
    texts: Option<PathBuf>,
    /// Print only JSON
    #[arg(long, requires = "job")]
    json: bool,
}

pub fn execute(args: &Args) -> Verdict {
    if args.report.is_some() && (args.list || args.inject.is_some() || args.clear.is_some()) {
        return Err(Error::new(
            "--report goes with --script, --demonstrate, --replay or --results",
        ));
    }
    let inputs = [&args.script, &args.replay, &args.course, &args.roster];
    let inputs: Vec<_> = inputs.into_iter().flatten().cloned().collect();
    let outputs = [&args.report, &args.csv, &args.xapi, &args.texts];
    files::check_outputs(outputs.into_iter().flatten(), &inputs)?;
    if let Some(path) = &args.replay {
        return play::replay(args, path);
    }
    if args.results {
        return results::say_results(args).map(|()| true);
    }
    if args.inject.is_some() || args.clear.is_some() {
        return results::intervene(args).map(|()| true);
    }
    if args.scene.is_none() && !args.options.set.set.is_empty() {
        return Err(Error::new("--set needs a SCENE whose parameter it changes"));
    }
    let load = |scene: &String| args.options.load(scene, &Plan::default());
    let machine = args.scene.as_ref().map(load).transpose()?;
    if let Some(flaw) = machine
        .as_ref()
        .and_then(|machine| training::translation_flaw(machine))
    {
        return Err(flaw);
    }
    match (machine, &args.lesson, &args.texts) {
        (Some(machine), ..) if args.list => list::list(args, &machine).map(|()| true),
        (Some(machine), _, Some(path)) => list::write_texts(args, &machine, path).map(|()| true),
        (Some(machine), Some(lesson), _) if args.demonstrate || args.script.is_some() => {
            play::play(args, &machine, lesson)
        }
        (machine, ..) => open_window(args, machine).map(|()| true),
    }
}

impl Args {
    /// The folder of records, with the roster and the course that hold for it.
    fn class(&self) -> Result<(Records, Roster, Option<Course>)> {
        let records = Records::at(self.records.as_deref())?;
        let roster = Roster::find(self.roster.as_deref(), &records)?;
        let course = Course::find(
            self.course.as_deref(),
            &records,
            &roster,
            self.options.stepping(),
        )?;
        Ok((records, roster, course))
    }

    /// For the terminal and for pages. Programs read the terminal, so only a page follows the locale.
    fn words(&self, machine: &Arc<Machine>) -> Result<[Words; 2]> {
        let language =
            training::choose_language(self.language.as_deref(), std::slice::from_ref(machine))?;
        let words = Words::new(&language, Some(machine));
        let printed = self
            .language
            .as_ref()
            .map_or(Words::default(), |_| words.clone());
        Ok([printed, words])
    }

    /// The index of the case that `--case` names, and the number of cases.
    fn case_in(&self, machine: &Machine, lesson: &str) -> Result<Option<[usize; 2]>> {
        let cases = training::find_lesson(machine, lesson)?.case_names();
        let find = |case: &String| Ok([index_of("case", case, cases.iter())?, cases.len()]);
        self.case.as_ref().map(find).transpose()
    }
}

#[cfg(not(feature = "viewer"))]
fn open_window(_: &Args, _: Option<Arc<Machine>>) -> Result<()> {
    Err(Error::no_window(
        "this mechtwin was built without its `viewer` feature",
    ))
}

#[cfg(feature = "viewer")]
fn open_window(args: &Args, machine: Option<Arc<Machine>>) -> Result<()> {
    use crate::scene::Origin;
    use crate::viewer::{self, Classroom};

    let case = match (&machine, &args.lesson) {
        (Some(machine), Some(lesson)) => args.case_in(machine, lesson)?,
        _ => None,
    };
    let (records, roster, course) = args.class()?;
    let load = |scene| {
        let origin = Origin::Shipped(String::from(scene));
        Machine::load_for(&origin, &[], &Plan::default(), args.options.stepping()).map(Arc::new)
    };
    let course = match (course, &machine) {
        (Some(_), _) if !args.options.set.set.is_empty() => {
            return Err(Error::new(
                "a course's scenes are taken as they are, without --set",
            ));
        }
        (Some(course), _) => course,
        (None, Some(machine)) => Course::open(std::slice::from_ref(machine))?,
        (None, None) => {
            let machines = viewer::scene_names().into_iter().map(load);
            Course::open(&machines.collect::<Result<Vec<_>>>()?)?
        }
    };
    viewer::train(Classroom {
        language: training::choose_language(args.language.as_deref(), &course.machines())?,
        scene: machine.map(|machine| machine.scene.name.clone()),
        lesson: args.lesson.clone(),
        mode: args.mode,
        seed: args.seed,
        case: case.map(|[index, _]| index),
        trainee: (args.trainee.as_deref().map(|name| roster.spelling(name))).transpose()?,
        is_for_trainer: args.trainer,
        course,
        roster,
        records,
    })
}
