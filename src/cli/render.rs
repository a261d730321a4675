//! `mechtwin render`.

use std::path::PathBuf;

use super::Verdict;
use super::args::{PlanArgs, SceneArgs};
use super::output::say;
use super::progress::{Progress, SETTLING};
use super::stress::{StyleArgs, parts_named, say_fields, sources_at};
use super::verdict::{say_verdict, warn_of_run};
use crate::error::{Error, Result};
use crate::files;
use crate::model::{Id, PartId, index_of};
use crate::picture::{FieldLayer, FieldSource, Image, Look, Panel, Renderer, film, frame_times};
use crate::sim::{Simulation, Trace, parse_time};

const PNG_SIZE: [usize; 2] = [1280, 720];
const GIF_SIZE: [usize; 2] = [960, 540];
const SHORTEST_SIDE: usize = 16;
const LONGEST_PNG_SIDE: usize = 8192;
const LONGEST_GIF_SIDE: usize = 2048;
/// Seconds past the end of its run that a machine can still be shown.
pub const LONGEST_WAIT: f64 = 60.0;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    scene: SceneArgs,
    #[command(flatten)]
    plan: PlanArgs,
    /// The picture to write: a .png of one moment, or a .gif of the run
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The moment to show, or where a GIF starts [default: 0; for a PNG of a run that fails, its end]
    #[arg(long, value_name = "TIME")]
    at: Option<String>,
    /// Where a GIF ends [default: the end of the run]
    #[arg(long, value_name = "TIME")]
    until: Option<String>,
    /// Simulated seconds per second of a GIF [default: so that it plays for 6 to 12 s]
    #[arg(long, value_name = "FACTOR")]
    speed: Option<f64>,
    /// One of the scene's views [default: its first]
    #[arg(long, value_name = "NAME")]
    view: Option<String>,
    /// In pixels [default: 1280x720, or 960x540 for a GIF]
    #[arg(long, value_name = "WxH")]
    size: Option<String>,
    /// Colour and label each checked place by its worst load so far, not its present one
    #[arg(long)]
    worst: bool,
    /// Draw this part's free-body diagram
    #[arg(long, value_name = "PART")]
    free_body: Option<String>,
    /// Paint the stress in these parts [without names: in those that have a `StressField`]
    #[arg(long, value_name = "PART", num_args = 0..=1, value_delimiter = ',')]
    stress: Option<Vec<String>>,
    #[command(flatten)]
    style: StyleArgs,
    /// Leave out the lamps, gauges and plots
    #[arg(long)]
    no_panel: bool,
}

pub fn execute(args: &Args) -> Verdict {
    let is_gif = args.is_gif()?;
    let (usual_size, longest) = if is_gif {
        (GIF_SIZE, LONGEST_GIF_SIDE)
    } else {
        (PNG_SIZE, LONGEST_PNG_SIDE)
    };
    let size = args
        .size
        .as_deref()
        .map_or(Ok(usual_size), |text| parse_size(text, longest))?;
    let at = args.at.as_deref().map(parse_time).transpose()?;
    let until = args.until.as_deref().map(parse_time).transpose()?;
    let plan = args.plan.plan()?;
    let machine = args.scene.load(&plan)?;
    files::check_outputs([&args.output], &machine.scene.files_on_disk())?;
    let view = machine.presentation.view(args.view.as_deref())?;
    let names = machine.model.parts.iter().map(|part| &part.name);
    let free_body = (args.free_body.as_ref())
        .map(|name| index_of("part", name, names).map(PartId::new))
        .transpose()?;

    let painted = args
        .stress
        .as_ref()
        .map(|names| parts_named(&machine, names));
    let painted = painted.transpose()?.unwrap_or_default();

    // The plots and the verdict are those of the whole run, whichever moment is shown.
    let mut progress = Progress::new(SETTLING);
    let start = Simulation::new(machine.clone(), &plan)?;
    progress.begin("Running");
    let (mut end, mut trace) = (start.clone(), Trace::with_peaks(&machine));
    // One moment needs only its own loads.
    if is_gif || args.worst || at.is_none() {
        end.survey(&painted)?;
    }
    end.run_to_end(|now| {
        trace.record(now);
        progress.follow(now);
    });
    progress.begin("Drawing");
    let (summary, conditions) = (end.summary(), end.conditions());
    if let Some(late) = at
        .into_iter()
        .chain(until)
        .find(|&time| time > end.time() + LONGEST_WAIT)
    {
        return Err(Error::new(format!(
            "{late} s is long after the run, which ends at {:.3} s",
            end.time()
        )));
    }
    let panel = Panel::new(&machine, &trace).filter(|_| !args.no_panel);
    let renderer = || {
        let mut renderer = Renderer::new(view, size, panel.as_ref());
        (renderer.options.worst, renderer.options.free_body) = (args.worst, free_body);
        renderer.state_verdict(summary.headline());
        renderer
    };
    let worst = end
        .surveyed_parts()
        .into_iter()
        .map(|part| FieldSource::worst_of(&end, part));
    let worst = worst.collect::<Result<Vec<_>>>()?;
    let (bytes, shown) = if is_gif {
        let times = frame_times(at.unwrap_or(0.0), until.unwrap_or(end.time()), args.speed)?;
        let shown = format!("{:.3} s to {:.3} s", times[0], times[times.len() - 1]);
        // One scale serves the whole run.
        let mut style = args.style.style(&start, &worst)?;
        style.top = Some(FieldLayer::new(&start, &Look::default(), &worst, style)?.top);
        let draw = |renderer: &mut Renderer, now: &Simulation| {
            let sources = worst.iter().map(|own| {
                if args.worst {
                    own.clone()
                } else {
                    own.moved_to(now)
                }
            });
            renderer.draw_fields(now, &Vec::from_iter(sources), style)
        };
        (
            animate(&start, &times, size, (renderer, draw), &mut progress)?,
            shown,
        )
    } else {
        let mut moment = if at.is_none() && !summary.passed && worst.is_empty() {
            end
        } else {
            start
        };
        let sources = match worst.first().filter(|_| at.is_none() || args.worst) {
            Some(_) if args.worst => {
                step_to(&mut moment, at.unwrap_or(0.0));
                worst
            }
            Some(first) => {
                // The first part's worst moment may lie between two ticks.
                step_to(
                    &mut moment,
                    first.result.as_ref().map_or(0.0, |own| own.time_s),
                );
                let others = sources_at(&mut moment, &painted[1..])?;
                [vec![first.clone().at_its_highest()], others].concat()
            }
            None => {
                step_to(&mut moment, at.unwrap_or(0.0));
                sources_at(&mut moment, &painted)?
            }
        };
        let results = sources
            .iter()
            .filter_map(|own| Some((&own.member.name, own.result.as_ref()?)));
        progress.suspend(|| say_fields(results))?;
        let style = args.style.style(&moment, &sources)?;
        let image = renderer().draw_fields(&moment, &sources, style)?;
        (image.to_png()?, format!("{:.3} s", moment.time()))
    };
    drop(progress);
    files::write_atomic(&args.output, &bytes)?;
    let (path, kilobytes) = (args.output.display(), bytes.len().div_ceil(1000));
    say(&format!(
        "Wrote {path}: view {}, {shown}, {kilobytes} kB",
        view.name
    ))?;
    warn_of_run(&machine, &summary);
    say_verdict(&summary, &conditions, None)?;
    Ok(summary.passed)
}

impl Args {
    fn is_gif(&self) -> Result<bool> {
        let extension = self
            .output
            .extension()
            .unwrap_or_default()
            .to_ascii_lowercase();
        match extension.to_str() {
            Some("gif") => Ok(true),
            Some("png") if self.until.is_none() && self.speed.is_none() => Ok(false),
            Some("png") => Err(Error::new(
                "`--until` and `--speed` are for a .gif; a .png shows the moment `--at`",
            )),
            _ => Err(Error::new(format!(
                "`{}` must end in .png or .gif",
                self.output.display()
            ))),
        }
    }
}

fn parse_size(text: &str, longest: usize) -> Result<[usize; 2]> {
    let is_allowed = |side: &usize| (SHORTEST_SIDE..=longest).contains(side);
    let side = |text: &str| text.trim().parse().ok().filter(is_allowed);
    let sides = text.split_once(['x', 'X', '×']);
    (sides.and_then(|(width, height)| Some([side(width)?, side(height)?]))).ok_or_else(|| {
        Error::new(format!("`{text}` is not a size in pixels")).with_help(format!(
            "write it like 1280x720, each side from {SHORTEST_SIDE} to {longest}"
        ))
    })
}

fn animate<'a>(
    start: &Simulation,
    times: &[f64],
    size: [usize; 2],
    (renderer, draw): (
        impl Fn() -> Renderer<'a>,
        impl Fn(&mut Renderer, &Simulation) -> Result<Image>,
    ),
    progress: &mut Progress,
) -> Result<Vec<u8>> {
    let take = || {
        let (mut renderer, mut moment) = (renderer(), start.clone());
        let draw = &draw;
        renderer.samples = 2;
        move |time: f64| {
            step_to(&mut moment, time);
            draw(&mut renderer, &moment)
        }
    };
    film(times, size, take, |number| {
        progress.begin(&format!("Drawing frame {number} of {}", times.len()));
        Ok(())
    })
}

pub fn step_to(simulation: &mut Simulation, time: f64) {
    let half_step = simulation.machine.model.settings.time_step / 2.0;
    while simulation.time() + half_step < time && !simulation.is_halted() {
        simulation.step();
    }
}
