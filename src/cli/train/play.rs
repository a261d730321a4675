//! An attempt without a window: by a script, by the procedure, or from a record.

use std::path::Path;
use std::sync::Arc;

use serde_json::json;

use super::Args;
use crate::cli::Verdict;
use crate::cli::output::{say, say_json, say_table};
use crate::cli::progress::{self, SETTLING, during};
use crate::cli::verdict::say_doubts;
use crate::error::{Error, Result, warn};
use crate::files;
use crate::review::debrief_page;
use crate::sim::Machine;
use crate::training::{
    Attempt, Choice, Mode, Progress, Record, Register, Seat, Words, seed_for, tidy_name,
};

/// The trainee of a script that is given no name.
const NOBODY: &str = "script";

pub fn play(args: &Args, machine: &Arc<Machine>, lesson: &str) -> Verdict {
    let mode = match args.mode {
        _ if args.demonstrate => Mode::Demonstration,
        Some(Mode::Demonstration) => {
            return Err(Error::new("a demonstration plays its own script")
                .with_help("use --demonstrate instead of --script"));
        }
        mode => mode.unwrap_or(Mode::Exam),
    };
    let (seed, case) = (args.seed.unwrap_or(0), args.case_in(machine, lesson)?);
    let choice = Choice {
        seed: case.map_or(seed, |[case, cases]| seed_for(case, cases, seed)),
        lesson: lesson.to_owned(),
        mode,
    };
    let ([printed, of_page], (records, roster, course)) = (args.words(machine)?, args.class()?);
    let trainee = match args
        .trainee
        .as_deref()
        .filter(|name| !tidy_name(name).is_empty())
    {
        Some(name) => roster.spelling(name)?,
        None => NOBODY.to_owned(),
    };
    if let Some(course) = course.filter(|_| mode == Mode::Exam) {
        let register = Register::read(&records, &course.machines())?;
        let rows = Progress::of(register.finished().filter(|filed| filed.trainee == trainee));
        if let Some(bar) = course.bar(&machine.scene.name, lesson, &trainee, &rows) {
            let error = Error::new(format!("{trainee} may not take the exam `{lesson}`"));
            return Err(error.with_note(printed.tell(&bar)));
        }
    }
    let mut progress = progress::Progress::new(SETTLING);
    let mut attempt = Attempt::begin(machine, choice)?;
    let read =
        |path: &Path| attempt.read_script(&path.display().to_string(), &files::read_text(path)?);
    let script = args.script.as_deref().map(read).transpose()?;
    let seat = Seat::take(&records, &attempt, &trainee)?;
    let path = seat.path().to_owned();
    progress.begin("Playing");
    match &script {
        Some(script) => attempt.play(script),
        None => attempt.demonstrate(),
    }
    drop(progress);
    let record = seat.hand_in(&attempt)?;
    (attempt.simulation().machine.outside_files_in(&path)).for_each(warn);
    attempt.untruths.iter().for_each(warn);
    write_report(args, &attempt, &record, &of_page)?;
    if args.json {
        let mut result = json!(record.result);
        result["accuracy"] = json!(attempt.simulation().accuracy());
        result["untrue"] = json!(attempt.untruths);
        result["record"] = json!(path.display().to_string());
        say_json(&result)?;
    } else {
        say_debrief(&attempt, &printed)?;
        say(&format!("Saved as {}", path.display()))?;
    }
    Ok(record.result.passed)
}

/// Passes if the result is the recorded one.
pub fn replay(args: &Args, path: &Path) -> Verdict {
    let record = Record::read(path)?;
    let in_record = |error: Error| error.with_note(format!("in the record {}", path.display()));
    let attempt = during("Replaying", || record.replay()).map_err(in_record)?;
    let [printed, of_page] = args.words(&attempt.simulation().machine)?;
    let (then, now) = (&record.result, attempt.debrief());
    let (is_same, is_exact) = (now.has_result_of(then), now.state_hash == then.state_hash);
    write_report(args, &attempt, &record, &of_page)?;
    if args.json {
        let mut result = json!(now);
        result["accuracy"] = json!(attempt.simulation().accuracy());
        result["trainee"] = json!(record.trainee);
        result["same_result"] = json!(is_same);
        result["same_state"] = json!(is_exact);
        return say_json(&result).map(|()| is_same);
    }
    say(&format!("{}, {}", record.trainee, record.finished))?;
    say_debrief(&attempt, &printed)?;
    say(&match (is_same, is_exact) {
        (true, true) => "The replay matches the record exactly.".to_owned(),
        (true, false) => "The result is the recorded one; the machine's last state differs.".into(),
        (false, _) => format!(
            "The replay DIFFERS from the record, made by mechtwin {}: {}",
            record.program,
            then.verdict(&Words::default())
        ),
    })?;
    Ok(is_same)
}

fn write_report(args: &Args, attempt: &Attempt, record: &Record, words: &Words) -> Result<()> {
    let Some(path) = &args.report else {
        return Ok(());
    };
    let page = during("Drawing", || debrief_page(attempt, record, words))?;
    files::write_atomic(path, page.as_bytes())
}

fn say_debrief(attempt: &Attempt, words: &Words) -> Result<()> {
    let (debrief, accuracy) = (attempt.debrief_in(words), &attempt.simulation().accuracy());
    let (title, mode, case) = (&debrief.title, debrief.mode.name(), &debrief.case);
    let time = debrief.duration_s;
    say(&format!("{title}: {mode}, case {case}, {time:.1} s"))?;
    let (kind, what) = (words.say("kind"), words.say("what"));
    let timeline = debrief.timeline.iter().map(|entry| {
        let time = format!("{:.2}", entry.time_s);
        vec![time, entry.kind.clone(), entry.message.clone()]
    });
    let headings = [&format!("{}, s>", words.say("time")), kind, what];
    say_table(words.say("What happened"), &headings, timeline)?;
    if !debrief.why.is_empty() {
        say(&format!("\n{}\n  {}", words.say("Why"), debrief.why))?;
    }
    let steps = (1..).zip(&debrief.right_procedure);
    let steps = steps.map(|(number, text): (u32, _)| vec![number.to_string(), text.clone()]);
    say_table(words.say("The right procedure"), &["#>", what], steps)?;
    let findings = debrief.findings.iter().flat_map(|finding| {
        let advice = crate::review::instead(&finding.instead, words);
        let kind = words.tell(&finding.reason.title());
        [
            vec![kind, finding.message.clone()],
            vec![String::new(), advice],
        ]
    });
    say_table(words.say("What went wrong"), &[kind, what], findings)?;
    let points = (debrief.points.iter())
        .map(|p| vec![words.tell(&p.title()), format!("{}/{}", p.won, p.possible)]);
    say_table(
        words.say("Points"),
        &[kind, &format!("{}>", words.say("won"))],
        points,
    )?;
    say_doubts(accuracy)?;
    say(&format!(
        "\n{}\n\n{}; accuracy {}",
        attempt.conditions(),
        debrief.verdict(words),
        accuracy.statement()
    ))
}
