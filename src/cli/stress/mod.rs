//! `mechtwin stress`, and the options with which other commands ask for stress fields.

mod timings;

use std::path::PathBuf;

use serde::Serialize;

use super::Verdict;
use super::args::{PlanArgs, SceneArgs};
use super::output::{say, say_json, say_table};
use super::progress::{Progress, SETTLING};
use super::render::{LONGEST_WAIT, step_to};
use crate::error::{Error, Result, warn};
use crate::files;
use crate::model::{Id, PartId, index_of};
use crate::picture::{FieldSource, FieldStyle, Renderer};
use crate::sim::{Conditions, Machine, Simulation, parse_time};
use crate::stress::{Quantity, Resolution, StressResult};

const PICTURE_SIZE: [usize; 2] = [1280, 720];

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    scene: SceneArgs,
    #[command(flatten)]
    plan: PlanArgs,
    /// Any part that has a shape [default: the only one that has a `StressField`]
    #[arg(long, value_name = "PART")]
    part: Option<String>,
    /// The moment of the run
    #[arg(long, value_name = "TIME|worst", default_value = "worst")]
    at: String,
    /// Write the field: a .vtu file for ParaView, or a .png
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Write the surface and its load case for CalculiX, with a script that solves it
    #[arg(long, value_name = "FOLDER")]
    calculix: Option<PathBuf>,
    #[command(flatten)]
    style: StyleArgs,
    /// For the benchmarks: print as JSON how long each stage takes, and nothing else
    #[arg(long, hide = true)]
    timings: bool,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

#[derive(clap::Args)]
pub struct StyleArgs {
    /// What a stress field's colours show
    #[arg(long, value_enum, default_value_t)]
    quantity: Quantity,
    /// Draw a stress field's deformation this many times larger [without a factor: so that it shows]
    #[arg(long, value_name = "FACTOR", num_args = 0..=1)]
    deform: Option<Option<f64>>,
}

impl StyleArgs {
    pub fn style(&self, now: &Simulation, sources: &[FieldSource]) -> Result<FieldStyle> {
        let exaggeration = match self.deform {
            None => 0.0,
            Some(None) => FieldStyle::fitted_exaggeration(now, sources),
            Some(Some(factor)) if (0.0..=1e9).contains(&factor) => factor,
            Some(Some(factor)) => {
                return Err(Error::new(format!(
                    "`--deform {factor}` must be from 0 to 1e9"
                )));
            }
        };
        Ok(FieldStyle {
            exaggeration,
            ..FieldStyle::new(self.quantity)
        })
    }
}

/// The parts that `--stress` names; with no names, those that have a `StressField`.
pub fn parts_named(machine: &Machine, names: &[String]) -> Result<Vec<PartId>> {
    let all = || machine.model.parts.iter().map(|part| &part.name);
    let mut parts = Vec::new();
    for name in names {
        let part = PartId::new(index_of("part", name, all())?);
        parts.extend((!parts.contains(&part)).then_some(part));
    }
    if names.is_empty() {
        parts = machine.parts_with_fields();
    }
    match parts.is_empty() {
        true => Err(Error::new("the scene has no `StressField`")
            .with_help("name a part, or add `StressField(part: \"NAME\")`")),
        false => Ok(parts),
    }
}

/// A run that has not settled has no loads before its first step, and so makes that.
pub fn sources_at(now: &mut Simulation, parts: &[PartId]) -> Result<Vec<FieldSource>> {
    if !parts.is_empty() && !now.physics.has_loads() {
        now.step();
    }
    (parts
        .iter()
        .map(|&part| FieldSource::at_present(now, part, Resolution::Fine)))
    .collect()
}

#[derive(Serialize)]
struct Json<'a> {
    part: &'a str,
    #[serde(flatten)]
    result: &'a StressResult,
    conditions: Conditions,
}

pub fn execute(args: &Args) -> Verdict {
    let at = (args.at != "worst")
        .then(|| parse_time(&args.at))
        .transpose()?;
    let extension = |path: &PathBuf| path.extension().unwrap_or_default().to_ascii_lowercase();
    if let Some(path) = args
        .output
        .iter()
        .find(|path| extension(path) != "vtu" && extension(path) != "png")
    {
        return Err(Error::new(format!(
            "`{}` must end in .vtu or .png",
            path.display()
        )));
    }
    let plan = args.plan.plan()?;
    let machine = args.scene.load(&plan)?;
    let part = match parts_named(&machine, args.part.as_slice())?[..] {
        [only] => only,
        ref several => {
            let names =
                Vec::from_iter(several.iter().map(|&part| &*machine.model.parts[part].name));
            return Err(Error::new("say which part with `--part`")
                .with_help(format!("{} have fields", names.join(", "))));
        }
    };
    files::check_outputs(&args.output, &machine.scene.files_on_disk())?;
    if args.timings {
        return timings::say(Simulation::new(machine, &plan)?, part).map(|()| true);
    }
    let mut progress = Progress::new(SETTLING);
    let member = machine.member(part)?;
    let mut now = Simulation::new(machine.clone(), &plan)?;
    progress.begin("Solving");
    let source = match at {
        Some(time) => {
            while !now.is_over() && now.time() < time - machine.model.settings.time_step / 2.0 {
                now.step();
                progress.follow(&now);
            }
            if time > now.time() + LONGEST_WAIT {
                return Err(Error::new(format!(
                    "{time} s is long after the run, which ends at {:.3} s",
                    now.time()
                )));
            }
            step_to(&mut now, time);
            sources_at(&mut now, &[part])?.remove(0)
        }
        None => {
            now.survey(&[part])?;
            now.run_to_end(|now| progress.follow(now));
            FieldSource::worst_of(&now, part)?.at_its_highest()
        }
    };
    let (mut result, case) = (
        source.result.clone().unwrap_or_default(),
        source.cases.first().cloned().unwrap_or_default(),
    );
    let accuracy = now.accuracy();
    if accuracy.is_missed() || now.is_halted() {
        result.doubts.push(
            "its loads come from a run that is not resolved; `mechtwin run` says why".to_owned(),
        );
    }
    progress.begin("Writing");
    for path in &args.output {
        let bytes = if extension(path) == "vtu" {
            member.to_vtu(&case)?
        } else {
            let (view, sources) = (source.view(&now), vec![source.clone()]);
            let mut renderer = Renderer::new(&view, PICTURE_SIZE, None);
            (renderer.options.status, renderer.options.messages) = (false, false);
            let style = args.style.style(&now, &sources)?;
            renderer.draw_fields(&now, &sources, style)?.to_png()?
        };
        files::write_atomic(path, &bytes)?;
    }
    if let Some(folder) = &args.calculix {
        std::fs::create_dir_all(folder)
            .map_err(|cause| Error::new(format!("cannot make {}: {cause}", folder.display())))?;
        for (name, bytes) in member.to_calculix(&machine.model, &case)? {
            files::write_atomic(&folder.join(name), &bytes)?;
        }
    }
    drop(progress);
    if args.json {
        say_json(&Json {
            part: &member.name,
            result: &result,
            conditions: now.conditions(),
        })?;
    } else {
        say_result(&member.name, &result)?;
        result.warnings.iter().for_each(warn);
        say(&format!("\n{}\n{}", StressResult::CAVEAT, now.conditions()))?;
        result
            .doubts
            .iter()
            .try_for_each(|doubt| say(&format!("\nUNRESOLVED: {doubt}")))?;
    }
    Ok(result.doubts.is_empty())
}

fn say_result(name: &str, result: &StressResult) -> Result<()> {
    let rows = result.rows().into_iter().map(Vec::from);
    say_table(&format!("Stress in {name}"), &["result", "value"], rows)?;
    let headings = StressResult::LOAD_HEADINGS.map(|own| own[..1].to_lowercase() + &own[1..]);
    say_table(
        "Loads",
        &headings.each_ref().map(String::as_str),
        result.load_rows(),
    )
}

/// A line for each field of a run.
pub fn say_fields<'a>(results: impl Iterator<Item = (&'a String, &'a StressResult)>) -> Result<()> {
    let rows = results.map(|(part, result)| {
        let [x, y, z] = result.place_m.map(|at| 1e3 * at);
        let remark = result
            .doubts
            .iter()
            .map(|own| format!("not resolved: {own}"))
            .chain(result.warnings.clone())
            .next();
        let place = format!("({x:.1}, {y:.1}, {z:.1})");
        vec![
            part.clone(),
            result.peak_text(),
            place,
            format!("{:.3}", result.time_s),
            remark.unwrap_or_default(),
        ]
    });
    say_table(
        "Stress fields",
        &[
            "part",
            "peak von Mises stress",
            "at, mm",
            "time, s>",
            "remark",
        ],
        rows,
    )
}
