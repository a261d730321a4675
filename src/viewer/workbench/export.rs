//! Makes the files that the window saves, each on a thread of its own.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crossbeam_channel::{Receiver, TryRecvError};

use super::{Desk, variant, verdict};
use crate::error::{Error, Result};
use crate::files;
use crate::picture::overlay::Options;
use crate::picture::{FieldLayer, FieldSource, FieldStyle, Image, Renderer, film, frame_times};
use crate::report::RunReport;
use crate::sim::{Headline, Machine, Recording, Simulation};
use crate::viewer::stage::Viewpoint;

/// In pixels. A saved picture is twice as fine as the stage, and an animation as fine, up to these.
const LONGEST_PNG_SIDE: f32 = 4096.0;
const LONGEST_GIF_SIDE: f32 = 1280.0;
/// The longest lens whose depths the rasteriser tells apart, in radians.
const LEAST_FIELD_OF_VIEW: f64 = 2e-4;

#[derive(Clone, Copy, PartialEq)]
pub enum Output {
    Scene,
    Recording,
    Picture,
    Animation,
    Signals,
    Report,
}

impl Output {
    pub const ALL: [Self; 6] = [
        Self::Scene,
        Self::Recording,
        Self::Picture,
        Self::Animation,
        Self::Signals,
        Self::Report,
    ];

    /// What it is, and how its file's name ends.
    pub fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Scene => ("the parameters as a scene", "-variant.ron"),
            Self::Recording => ("a recording of this run", "-run.json"),
            Self::Picture => ("the picture", ".png"),
            Self::Animation => ("an animation of this run", ".gif"),
            Self::Signals => ("the signals as CSV", ".csv"),
            Self::Report => ("the report", "-report.html"),
        }
    }
}

/// Dropping it ends the work, and no file is written.
pub struct Job {
    pub output: Output,
    pub path: PathBuf,
    result: Receiver<Result<Vec<u8>>>,
    progress: Receiver<f32>,
    /// From 0 to 1.
    pub done: f32,
}

/// Is told the share that is done, and fails once nobody waits for the file.
type Progress<'a> = &'a dyn Fn(f32) -> Result<()>;
type Work = Box<dyn FnOnce(Progress) -> Result<Vec<u8>> + Send>;

pub fn refuse_own_file(machine: &Machine, path: &Path) -> Result<()> {
    let mut own = machine
        .scene
        .files_on_disk()
        .into_iter()
        .flat_map(|own| own.canonicalize());
    match path
        .canonicalize()
        .is_ok_and(|target| own.any(|own| own == target))
    {
        true => Err(Error::new(format!(
            "{} is part of the open scene; choose another name",
            path.display()
        ))),
        false => Ok(()),
    }
}

impl Job {
    /// Call while nothing is being loaded or worked out.
    pub fn start(output: Output, path: PathBuf, desk: &mut Desk) -> Result<Self> {
        let work = prepare(output, &path, desk)?;
        files::check_outputs([&path], &[])?;
        let (sender, result) = crossbeam_channel::bounded(1);
        let (reporter, progress) = crossbeam_channel::unbounded();
        let report = move |done| (reporter.send(done)).map_err(|_| Error::new("it was cancelled"));
        std::thread::spawn(move || _ = sender.send(work(&report)));
        Ok(Self {
            output,
            path,
            result,
            progress,
            done: 0.0,
        })
    }

    /// Writes the file once it is made.
    pub fn poll(&mut self) -> Option<Result<()>> {
        self.done = self.progress.try_iter().last().unwrap_or(self.done);
        match self.result.try_recv() {
            Ok(bytes) => Some(bytes.and_then(|bytes| files::write_atomic(&self.path, &bytes))),
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) => {
                Some(Err(Error::new("the work stopped; the terminal says why")))
            }
        }
    }
}

fn prepare(output: Output, path: &Path, desk: &mut Desk) -> Result<Work> {
    let (head, machine) = (desk.head.clone(), desk.head.machine.clone());
    if output != Output::Scene {
        refuse_own_file(&machine, path)?;
    }
    // A recording holds its own scene, so it is true of that.
    if let Some(why) =
        (desk.outdated.as_ref()).filter(|_| !matches!(output, Output::Scene | Output::Recording))
    {
        return Err(Error::new(format!("The results are out of date. {why}")));
    }
    Ok(match output {
        Output::Scene => {
            let text = variant::text(&machine, desk.live.overrides(), path)?;
            Box::new(|_| Ok(text.into_bytes()))
        }
        Output::Recording => {
            let recording = desk.live.recording();
            Box::new(move |_| recording.to_json())
        }
        Output::Signals => {
            let mut trace = desk.live.trace().lock().clone();
            trace.end_with(&head);
            Box::new(move |_| trace.to_csv(&machine))
        }
        Output::Picture => {
            let (shoot, now) = (Shoot::of(desk, 2.0, LONGEST_PNG_SIDE), desk.now.clone());
            Box::new(move |_| shoot.draw(&mut shoot.renderer(), &now)?.to_png())
        }
        Output::Animation if head.step_count() == 0 => {
            return Err(Error::new("Nothing has run yet."));
        }
        Output::Animation => {
            let (shoot, recording) = (
                Shoot::of(desk, 1.0, LONGEST_GIF_SIDE),
                desk.live.recording(),
            );
            Box::new(move |progress| shoot.animate(&recording, &head, progress))
        }
        Output::Report
            if !head.plan.manual && !verdict::is_complete(&head) && head.summary().passed =>
        {
            return Err(Error::new(
                "The sequence has not run to its end, so there is no verdict. Play it to its end first.",
            ));
        }
        Output::Report => {
            let recording = desk.live.recording();
            Box::new(move |progress| report(&recording, machine, progress))
        }
    })
}

/// The run is repeated, as a report keeps moments that the window does not.
fn report(recording: &Recording, machine: Arc<Machine>, progress: Progress) -> Result<Vec<u8>> {
    let mut run = recording.start(machine)?;
    run.survey(&run.simulation().machine.parts_with_fields())?;
    let mut report = RunReport::new(&mut run);
    report.record(run.simulation());
    for percent in 1..=100_u8 {
        run.step_to(recording.steps * u64::from(percent) / 100, |now| {
            report.record(now)
        });
        progress(0.009 * f32::from(percent))?;
    }
    Ok(report.to_html(&run, None)?.into_bytes())
}

/// What the stage shows, for drawing without it.
struct Shoot {
    viewpoint: Viewpoint,
    options: Options,
    nearest: Option<(usize, crate::checks::Reading)>,
    verdict: Headline,
    /// With whether they are the worst over the run.
    fields: Option<(Vec<FieldSource>, FieldStyle, bool)>,
    size: [usize; 2],
    scale: f32,
}

impl Shoot {
    fn of(desk: &mut Desk, scale: f32, longest: f32) -> Self {
        let points = desk.stage.size();
        let scale = scale.min(longest / points.max_elem());
        Self {
            viewpoint: desk.stage.viewpoint(&desk.now.machine).clone(),
            options: desk.stage.overlay_options(),
            nearest: desk.stage.nearest,
            fields: desk.attention.fields.shown(),
            verdict: verdict::standing(desk, &desk.head.summary()).0,
            size: [points.x, points.y].map(|side| (scale * side).round() as usize),
            scale,
        }
    }

    fn renderer(&self) -> Renderer<'_> {
        let mut renderer = Renderer::new(&self.viewpoint.view, self.size, None);
        (renderer.options, renderer.scale, renderer.samples) = (self.options, self.scale, 2);
        renderer.overlay.nearest = self.nearest;
        renderer.state_verdict(self.verdict.clone());
        renderer
    }

    fn draw(&self, renderer: &mut Renderer, now: &Simulation) -> Result<Image> {
        let camera = |aspect| {
            let camera = self.viewpoint.camera(now, aspect);
            camera.with_field_of_view(camera.field_of_view.max(LEAST_FIELD_OF_VIEW))
        };
        let look = self.viewpoint.marked_look(now, &self.options, None);
        if let Some((sources, style, is_worst)) = &self.fields {
            let is_shown = |source: &FieldSource| {
                *is_worst
                    || source
                        .result
                        .as_ref()
                        .is_some_and(|result| result.time_s == now.time())
            };
            let moved = sources.iter().map(|source| {
                if is_shown(source) {
                    source.clone()
                } else {
                    source.moved_to(now)
                }
            });
            // In an animation, the scale only grows.
            let top = renderer
                .overlay
                .fields
                .as_ref()
                .filter(|layer| layer.parts.iter().any(|part| part.peak.0 > 0.0))
                .map(|layer| layer.top);
            let layer = FieldLayer::new(
                now,
                &look,
                &Vec::from_iter(moved),
                FieldStyle { top, ..*style },
            )?;
            renderer.overlay.fields = Some(Arc::new(layer));
        }
        Ok(renderer.draw_from(now, camera, look))
    }

    fn animate(
        &self,
        recording: &Recording,
        head: &Simulation,
        progress: Progress,
    ) -> Result<Vec<u8>> {
        let (start, times) = (
            recording.start(head.machine.clone())?,
            frame_times(0.0, head.time(), None)?,
        );
        let take = || {
            let (mut run, mut renderer) = (start.clone(), self.renderer());
            move |time: f64| {
                run.step_to((time / run.time_step()).round() as u64, |_| {});
                self.draw(&mut renderer, run.simulation())
            }
        };
        film(&times, self.size, take, |number| {
            progress(number as f32 / times.len() as f32)
        })
    }
}
