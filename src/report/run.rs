//! The report of one run.

use base64::Engine;
use maud::{Markup, html};

use super::page::{self, section, side_by_side, table};
use super::plot::Chart;
use super::{accuracy, checks, gantt, stress};
use crate::checks::Status;
use crate::error::Result;
use crate::model::presentation::{Plot, View};
use crate::model::{Event, EventKind};
use crate::picture::axis::curve_points;
use crate::picture::overlay::Options;
use crate::picture::{FieldSource, FieldStyle, Renderer};
use crate::sim::{Machine, Run, Simulation, Summary, Trace, Verification, named};
use crate::units::{Unit, significant};

/// The scene's first views are drawn, up to this many.
const MOST_VIEWS: usize = 3;
/// Enough pixels, and pixels per point, for print.
const DRAWING_SIZE: [usize; 2] = [1440, 780];
const DRAWING_SCALE: f32 = 1.5;
const MOST_EVENTS: usize = 200;

/// Watches a run, and keeps the moments that its report needs.
pub struct RunReport {
    start: Simulation,
    trace: Trace,
    first_failure: Option<Simulation>,
    events_seen: usize,
}

impl RunReport {
    pub fn new(run: &mut Run) -> Self {
        run.keep_worst_moments();
        let start = run.simulation();
        Self {
            start: start.clone(),
            trace: Trace::with_peaks(&start.machine),
            first_failure: None,
            events_seen: 0,
        }
    }

    /// Call at the start and after every step.
    pub fn record(&mut self, now: &Simulation) {
        self.trace.record(now);
        let is_failure = |event: &Event| event.fails && event.kind != EventKind::Unresolved;
        if self.first_failure.is_none() && now.events[self.events_seen..].iter().any(is_failure) {
            self.first_failure = Some(now.clone());
        }
        self.events_seen = now.events.len();
    }

    pub fn to_html(&self, run: &Run, verification: Option<&Verification>) -> Result<String> {
        let end = run.simulation();
        let (machine, summary) = (&*end.machine, end.summary());
        let plots = &machine.presentation.plots;
        let body = html! {
            (verdict(run, &summary, verification))
            @if !summary.warnings.is_empty() { (section("Warnings about the scene", warnings(&summary))) }
            (section("Accuracy", accuracy::details(&end.accuracy(), end.step_count(), verification)))
            (section("The machine and its checked places", self.drawings(end)?))
            @let surveyed = end.surveyed_parts();
            @if !surveyed.is_empty() { (section("Stress fields", stress::fields(&self.start, end, &surveyed)?)) }
            @if !summary.timing.bars.is_empty() { (section("Timing", gantt::timing(&summary))) }
            @if !plots.is_empty() { (section("Plots", side_by_side(plots.iter().map(|plot| self.chart(plot))))) }
            (section("Events", events(&summary)))
            @if !summary.results.is_empty() { (section("Checks", checks::overview(end, &summary))) }
            @if !summary.parameters.is_empty() { (section("Parameters", parameters(machine))) }
            @if !summary.results.is_empty() {
                (section("Workings", checks::workings(end, &summary)))
            }
        };
        Ok(page::page(&machine.scene.title, &machine.scene.about, body))
    }

    fn drawings(&self, end: &Simulation) -> Result<Markup> {
        let views = &end.machine.presentation.views;
        let mut at_rest = self.start.clone();
        at_rest.checks = end.checks.clone();
        let worst = Options {
            worst: true,
            arrows: false,
            status: false,
            messages: false,
            ..Options::default()
        };
        Ok(html! {
            @if let Some(failure) = &self.first_failure {
                @let caption = format!("The first failure, at {:.3} s", failure.time());
                (figure(failure, (&views[0], None), Options::default(), &caption, "")?)
            }
            @for view in views.iter().take(MOST_VIEWS) {
                @let caption = if view.about.is_empty() { &view.name } else { &view.about };
                (figure(&at_rest, (view, None), worst, caption, "worst loads of the run")?)
            }
        })
    }

    fn chart(&self, plot: &Plot) -> Markup {
        let symbol = |unit: &Unit| unit.symbol().trim_matches('-').to_owned();
        let across = format!("{}, {}", plot.against.label, symbol(&plot.against_unit));
        let mut chart = Chart::new(
            &plot.title,
            across.trim_end_matches(", "),
            &symbol(&plot.unit),
        );
        for curve in &plot.curves {
            chart = chart.line(&curve.label, curve_points(plot, curve, &self.trace));
        }
        chart.figure()
    }
}

pub(super) fn figure(
    moment: &Simulation,
    (view, fields): (&View, Option<(Vec<FieldSource>, FieldStyle)>),
    options: Options,
    caption: &str,
    note: &str,
) -> Result<Markup> {
    let mut renderer = Renderer::new(view, DRAWING_SIZE, None);
    (renderer.options, renderer.scale, renderer.samples) = (options, DRAWING_SCALE, 2);
    let image = match fields {
        Some((sources, style)) => renderer.draw_fields(moment, &sources, style)?,
        None => renderer.draw(moment),
    };
    let png = base64::engine::general_purpose::STANDARD.encode(image.to_png()?);
    Ok(html! { figure {
        figcaption { (caption) @if !note.is_empty() { span.note { " (" (note) ")" } } }
        img src={ "data:image/png;base64," (png) } alt=(caption) width=(DRAWING_SIZE[0]) height=(DRAWING_SIZE[1]);
    } })
}

fn verdict(run: &Run, summary: &Summary, verification: Option<&Verification>) -> Markup {
    let headline = Verification::headline(verification, summary);
    let within = summary
        .worst_first()
        .into_iter()
        .filter(|(_, result)| result.status == Status::Ok);
    let reason = html! {
        @if let Some(reason) = &headline.reason { p { b { (reason) } } }
        p { "Within their limits: " (within.count()) ", " (summary.tally()) "." }
        @if let Some(names) = named(&summary.not_checked) { p { "Not checked: " code { (names) } } }
        @if let Some(accuracy) = &summary.accuracy { (accuracy::statement(accuracy)) }
        @if let Some(least) = &summary.least_clearance {
            p { "Least clearance: " (significant(1e3 * least.distance_m, 4)) " mm between "
                (least.parts.join(" and ")) (format!(" at {:.3} s.", least.time_s)) }
        }
    };
    let simulated = format!(
        "{:.3} s in ticks of {} ms; state hash {}",
        summary.duration_s,
        significant(1e3 * run.time_step(), 4),
        summary.state_hash
    );
    let conditions = run.conditions().with("simulated", simulated);
    page::verdict(headline.status, headline.word, reason, Some(&conditions))
}

fn warnings(summary: &Summary) -> Markup {
    let rows = summary.warnings.iter().map(|warning| {
        let place = warning.file.as_ref().zip(warning.line);
        vec![
            place.map_or(String::new(), |(file, line)| format!("{file}:{line}")),
            warning.message.clone(),
            warning.help.clone().unwrap_or_default(),
        ]
    });
    table(&["Where", "What", "Advice"], rows)
}

fn events(summary: &Summary) -> Markup {
    let rows = summary.events.iter().take(MOST_EVENTS).map(|event| {
        vec![
            html! { (format!("{:.3}", event.time_s)) },
            html! { (summary.word_for(event)) },
            html! { (event.message) " " @if event.is_failure() { (page::badge(Status::Fail)) } },
            html! { (event.parts.join(", ")) },
        ]
    });
    html! {
        (table(&["Time, s>", "Kind", "What happened", "Parts"], rows))
        @match summary.events.len() {
            0 => p.note { "None: no collision, overload, alarm or timeout." },
            count if count > MOST_EVENTS => p.note { "These are the first " (MOST_EVENTS) " of " (count) " events." },
            _ => {},
        }
    }
}

fn parameters(machine: &Machine) -> Markup {
    let rows = machine.scene.parameters.iter().map(|parameter| {
        let is_changed = machine.overrides.iter().any(|(name, _)| *name == parameter.name);
        let range = parameter.range.map(|(low, high)| [low, high].map(|end| parameter.unit.show(end)));
        vec![
            html! { code { (parameter.name) } },
            html! { @if is_changed { strong { (parameter.text) " (set)" } } @else { (parameter.text) } },
            html! { @if let Some(range) = range { (range.join(" to ")) } },
            html! { (parameter.about) },
        ]
    });
    table(&["Name", "Value>", "Range>", "Meaning"], rows)
}
