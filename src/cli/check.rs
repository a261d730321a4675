//! `mechtwin check`.

use serde_json::json;

use super::Verdict;
use super::args::SetArgs;
use super::output::{say, say_checks, say_json, say_results, say_table};
use super::progress::during;
use super::verdict::say_verdict;
use crate::error::warn;
use crate::sim::{Plan, Stepping, Warning};
use crate::training;

#[derive(clap::Args)]
pub struct Args {
    /// A shipped name, a .ron file or a folder
    scene: String,
    #[command(flatten)]
    set: SetArgs,
    /// Also play every lesson's procedure, and test its captions and hints
    #[arg(long)]
    lessons: bool,
    /// Print only JSON
    #[arg(long)]
    json: bool,
}

pub fn execute(args: &Args) -> Verdict {
    let machine = args
        .set
        .load(&args.scene, &Plan::default(), Stepping::AsInScene)?;
    if let Some(flaw) = &machine.flaw {
        return Err(flaw.clone());
    }
    let (mut summary, conditions) = (machine.design_summary(), machine.design_conditions());
    let lessons = training::read_lessons(&machine)?;
    let warnings =
        [training::taken_keys, training::untranslated].map(|find| find(&machine, &lessons));
    for warning in warnings.iter().flatten() {
        warn(warning);
        summary.warnings.push(Warning::new(warning));
    }
    let rehearse = || during("Playing the lessons", || training::rehearse(&machine));
    let played = args.lessons.then(rehearse).transpose()?;
    let flawed = played
        .iter()
        .flatten()
        .filter(|play| !play.problems.is_empty())
        .count();
    let passed = summary.passed && flawed == 0;
    if args.json {
        let mut result = json!({
            "format": summary.format,
            "scene": summary.scene,
            "passed": passed,
            "parameters": summary.parameters,
            "results": summary.results,
            "not_checked": summary.not_checked,
            "conditions": conditions,
            "warnings": summary.warnings,
        });
        if let Some(played) = &played {
            result["lessons"] = json!(played);
        }
        say_json(&result)?;
    } else {
        say(&format!(
            "{}: checks at the design loads",
            machine.scene.title
        ))?;
        say_results(
            "Results",
            &summary,
            summary.results.iter().filter(|(_, r)| r.bound.is_none()),
        )?;
        say_checks("Checks, worst first", &summary, &summary.worst_first())?;
        let rows = played.iter().flatten().map(|play| {
            let score = play.score.map_or("-".to_owned(), |score| score.to_string());
            vec![
                play.lesson.clone(),
                play.case.clone(),
                play.sizes.to_owned(),
                score,
                play.problems.join("; "),
            ]
        });
        say_table(
            "Lessons, played by their procedures",
            &["lesson", "case", "sizes", "score>", "problems"],
            rows,
        )?;
        match flawed {
            0 => say_verdict(&summary, &conditions, None)?,
            _ => say(&format!(
                "\nFAILED: {flawed} of the lessons' plays went wrong ({})",
                summary.tally()
            ))?,
        }
    }
    Ok(passed)
}
