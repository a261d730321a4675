//! `mechtwin run`.

use std::path::PathBuf;
use std::sync::Arc;

use serde::Serialize;

use super::Verdict;
use super::args::{PlanArgs, SceneArgs};
use super::gantt::say_timing;
use super::output::{record, say, say_checks, say_json, say_results, say_table};
use super::progress::{Progress, SETTLING};
use super::stress::{parts_named, say_fields};
use super::verdict::{say_balance, say_verdict, warn_of_run};
use crate::error::{Result, warn};
use crate::files;
use crate::report::RunReport;
use crate::sim::{Conditions, Machine, Plan, Recording, Run, Summary, Trace, Verification};
use crate::sim::{parse_time, quantity, seconds};

/// How many checks that hold are still printed.
const CHECKS_SHOWN: usize = 8;

#[derive(clap::Args)]
#[command(mut_arg("scene", |arg| arg.help("A shipped name, a .ron file, a folder, or a recording to replay")))]
pub struct Args {
    #[command(flatten)]
    scene: SceneArgs,
    #[command(flatten)]
    plan: PlanArgs,
    /// Repeat the run ten times finer, and list what moved; a changed verdict exits with 1
    #[arg(long)]
    verify: bool,
    /// Print only JSON
    #[arg(long)]
    json: bool,
    /// Write every signal over time, in SI units
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Time between the rows of --csv [default: every tick, thinned in a long run]
    #[arg(long, value_name = "TIME", requires = "csv")]
    interval: Option<String>,
    /// Write a printable HTML page: verdict, drawings, Gantt chart, plots and each check's workings
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Work out the stress in these parts, or in `none` [without names, or with --report: in those that have a `StressField`]
    #[arg(long, value_name = "PART", num_args = 0..=1, value_delimiter = ',')]
    stress: Option<Vec<String>>,
    /// Save the run with its scene, for `mechtwin view FILE` or `mechtwin run FILE` to replay anywhere
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    summary: Summary,
    conditions: Conditions,
    #[serde(skip_serializing_if = "Option::is_none")]
    verify: Option<&'a Verification>,
}

pub fn execute(args: &Args) -> Verdict {
    let plan = args.plan.plan()?;
    let interval = args.interval.as_deref().map_or(Ok(0.0), parse_time)?;
    let recording = args.scene.options.recording(&args.scene.scene, &plan)?;
    let machine = match &recording {
        Some(recording) => recording.machine(args.scene.options.stepping())?,
        None => args.scene.load(&plan)?,
    };
    let surveyed = match &args.stress {
        Some(names) if names == &["none"] => Vec::new(),
        Some(names) => parts_named(&machine, names)?,
        None if args.report.is_some() => machine.parts_with_fields(),
        None => Vec::new(),
    };
    let machine = match (&args.stress, &recording) {
        (Some(_), None) => machine.with_signals_of(&surveyed, &plan)?,
        _ => machine,
    };
    let mut read = machine.scene.files_on_disk();
    read.extend(recording.as_ref().map(|_| PathBuf::from(&args.scene.scene)));
    let outputs = [&args.csv, &args.report, &args.record];
    files::check_outputs(outputs.into_iter().flatten(), &read)?;
    let mut progress = Progress::new(SETTLING);
    let mut run = start(machine.clone(), &plan, recording.as_ref())?;
    run.survey(&surveyed)?;
    progress.begin("Running");
    let mut trace = args.csv.as_ref().map(|_| Trace::new(&machine, interval));
    let mut report = args.report.as_ref().map(|_| RunReport::new(&mut run));
    let watch = |now: &_| {
        progress.follow(now);
        trace.iter_mut().for_each(|trace| trace.record(now));
        report.iter_mut().for_each(|report| report.record(now));
    };
    match &recording {
        Some(recording) => recording.play(&mut run, watch),
        None => run.run_to_end(watch),
    }
    let verification = args
        .verify
        .then(|| verify(&run, recording.as_ref(), &mut progress));
    let verification = verification.transpose()?;
    let verify = verification.as_ref();
    progress.begin("Writing");
    let end = run.simulation();
    if let Some((path, report)) = args.report.as_ref().zip(report) {
        files::write_atomic(path, report.to_html(&run, verify)?.as_bytes())?;
    }
    if let Some((path, trace)) = args.csv.as_ref().zip(trace.as_mut()) {
        trace.end_with(end);
        files::write_atomic(path, &trace.to_csv(&machine)?)?;
    }
    drop(progress);
    if let Some(path) = &args.record {
        record(&run, path)?;
    }
    if let Some(recording) = &recording {
        warn_of_replay(recording, &run);
    }
    let (mut summary, conditions) = (run.summary(), run.conditions());
    warn_of_run(&machine, &summary);
    let passed = summary.passed && verify.and_then(Verification::disagreement).is_none();
    if args.json {
        summary.passed = passed;
        say_json(&Json {
            summary,
            conditions,
            verify,
        })?;
    } else {
        say_run(&run, &summary)?;
        say_verdict(&summary, &conditions, verify)?;
    }
    Ok(passed)
}

fn start(machine: Arc<Machine>, plan: &Plan, recording: Option<&Recording>) -> Result<Run> {
    match recording {
        Some(recording) => recording.start(machine),
        None => Run::start(machine, plan),
    }
}

/// Repeats a finished run at a finer accuracy.
fn verify(
    first: &Run,
    recording: Option<&Recording>,
    progress: &mut Progress,
) -> Result<Verification> {
    let (machine, plan) = (&first.simulation().machine, first.plan());
    let stepping = Verification::finer(machine);
    progress.begin(&format!("{SETTLING} at {stepping}"));
    let mut finer = start(
        Arc::new(machine.with_stepping(stepping, plan)?),
        plan,
        recording,
    )?;
    progress.begin(&format!("Verifying at {stepping}"));
    if let Some(recording) = recording {
        recording.play(&mut finer, |now| progress.follow(now));
    }
    // A finer run may need a few ticks more than were recorded.
    if !plan.manual && first.is_over() {
        finer.run_to_end(|now| progress.follow(now));
    }
    Ok(Verification::new(
        machine,
        &first.summary(),
        &finer.summary(),
    ))
}

fn warn_of_replay(recording: &Recording, run: &Run) {
    (run.simulation().machine.model.warnings.iter()).for_each(warn);
    if let Some(difference) = recording.difference(run.simulation()) {
        warn(difference);
    }
    if !run.plan().manual && !run.is_over() {
        warn(format!(
            "the recording ends at {:.3} s, before its run does; the verdict covers only that much",
            run.time()
        ));
    }
}

fn say_run(run: &Run, summary: &Summary) -> Result<()> {
    let machine = &run.simulation().machine;
    let planned = match summary.sequence.as_deref() {
        _ if run.plan().manual => "manual run",
        Some(sequence) => sequence,
        None => "free run",
    };
    let inputs = match run.inputs().len() {
        0 => String::new(),
        1 => " with 1 recorded input".to_owned(),
        count => format!(" with {count} recorded inputs"),
    };
    say(&format!(
        "{}: {planned}{inputs}, {:.3} s",
        machine.scene.title, summary.duration_s
    ))?;
    say_timing(summary)?;

    let only_from_run =
        (summary.results.iter().zip(&machine.checks)).filter(|((_, result), check)| {
            check.design.is_none() && result.bound.is_none() && result.value.is_some()
        });
    say_results("Results", summary, only_from_run.map(|(result, _)| result))?;
    say_fields(summary.stress.iter())?;
    let mut checks = summary.worst_first();
    checks.retain(|(_, result)| result.time_s.is_some() || result.status.is_past_limit());
    let past_limit = checks
        .iter()
        .filter(|(_, result)| result.status.is_past_limit())
        .count();
    checks.truncate(past_limit + CHECKS_SHOWN);
    say_checks("Worst checks", summary, &checks)?;

    if let Some(least) = &summary.least_clearance {
        let distance = quantity(Some(1e3 * least.distance_m), "mm");
        say(&format!(
            "\nLeast clearance: {distance} between {} at {:.3} s",
            least.parts.join(" and "),
            least.time_s
        ))?;
    }
    let events = (summary.events.iter()).map(|event| {
        vec![
            seconds(event.time_s),
            summary.word_for(event).to_owned(),
            event.message.clone(),
        ]
    });
    say_table("Events", &["time, s>", "kind", "what happened"], events)?;
    say_balance(&run.simulation().accuracy(), run.step_count())
}
