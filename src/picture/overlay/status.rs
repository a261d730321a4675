//! The card that tells how a run stands: its step and cycle time, and what is nearest to failing.

use epaint::{Rect, vec2};

use super::{GAP, Shot, is_free};
use crate::checks::{self, Reading};
use crate::control::{ControlKind, Progress};
use crate::model::{Color, EventKind};
use crate::picture::palette::{ACCENT, FAINT_INK, INK, status_color};
use crate::picture::pen::{LARGE, NORMAL, Pen, Row, SMALL, steady};
use crate::sim::{Headline, Simulation, Stepping};

const WIDTH: f32 = 236.0;
const MARGIN: f32 = 10.0;
/// Between two rows.
const LEADING: f32 = 3.0;
const MOST_STEPS: usize = 4;
const MOST_FAULTS: usize = 2;
/// For each text. Where the card would not fit its picture, the next is tried.
const MOST_LINES: [usize; 3] = [12, 4, 2];

/// Its text, what stands at its right end, and its colour.
type Line = (String, String, Color);

#[derive(Default)]
pub struct Status {
    /// The most that the steps have taken. The card does not shrink, so labels keep their place.
    steps_height: f32,
    /// Of the whole run, where that is known and is shown nowhere else.
    pub verdict: Option<Headline>,
    /// Where the card stood in the last frame, and its lines on what is nearest to failing.
    pub card: Option<Rect>,
    #[cfg_attr(not(feature = "viewer"), allow(dead_code))]
    pub nearest_rect: Option<Rect>,
}

impl Status {
    pub fn draw(
        &mut self,
        shot: &Shot,
        nearest: Option<(usize, Reading)>,
        pen: &mut Pen,
        taken: &mut Vec<Rect>,
    ) {
        (self.card, self.nearest_rect) = (None, None);
        if !shot.options.status {
            return;
        }
        let simulation = shot.simulation;
        let (name, cycle_time) = cycle(simulation);
        let verdict = self.verdict.iter();
        let blocks = [
            (
                LARGE,
                vec![(name.to_owned(), format!("{cycle_time:.3} s"), INK)],
            ),
            (NORMAL, step_lines(simulation)),
            (
                SMALL,
                nearest.map_or(Vec::new(), |nearest| nearest_lines(simulation, nearest)),
            ),
            (SMALL, note_lines(simulation)),
            (
                SMALL,
                verdict
                    .flat_map(|verdict| verdict_lines(verdict, simulation))
                    .collect(),
            ),
        ];
        let fitting = MOST_LINES.into_iter().find_map(|most| {
            let rows = blocks.each_ref().map(|(size, lines)| {
                Vec::from_iter(lines.iter().map(|(text, value, color)| {
                    pen.wrapped(
                        (WIDTH - 2.0 * MARGIN, most),
                        *size,
                        (text, *color),
                        (value, *color),
                    )
                }))
            });
            let height = |rows: &Vec<Row>| rows.iter().map(|row| row.height() + LEADING).sum();
            let mut heights: [f32; 5] = rows.each_ref().map(height);
            heights[1] = heights[1].max(self.steps_height);
            let size = vec2(WIDTH, heights.iter().sum::<f32>() + 12.0);
            let card = Rect::from_min_size(shot.rect.min + vec2(GAP, GAP), size);
            is_free(card, shot.rect, taken).then_some((card, rows, heights))
        });
        let Some((card, rows, heights)) = fitting else {
            return;
        };
        pen.card(card);
        let mut top = card.min + vec2(MARGIN, 7.0);
        for (index, (rows, height)) in rows.into_iter().zip(heights).enumerate() {
            if index == 2 {
                self.nearest_rect =
                    Some(Rect::from_min_size(top, vec2(WIDTH - 2.0 * MARGIN, height)));
            }
            (rows.into_iter()).fold(top, |corner, row| pen.put(corner, row) + vec2(0.0, LEADING));
            top.y += height;
        }
        (self.card, self.steps_height) = (Some(card), heights[1]);
        taken.push(card);
    }
}

fn plain(text: impl Into<String>, color: Color) -> Line {
    (text.into(), String::new(), color)
}

fn nearest_lines(simulation: &Simulation, (check, worst): (usize, Reading)) -> Vec<Line> {
    let check = &simulation.machine.checks[check];
    let color = match check.verdict(Some(worst)) {
        checks::Status::Ok => INK,
        status => status_color(status),
    };
    let used = check.used(worst).unwrap_or_default();
    vec![
        ("Nearest to failing in this run".to_owned(), used, color),
        plain(&check.about, FAINT_INK),
    ]
}

fn verdict_lines(verdict: &Headline, simulation: &Simulation) -> Vec<Line> {
    let color = status_color(verdict.status);
    let set = simulation.machine.changed_parameters();
    let mut lines = Vec::from_iter(set.map(|set| plain(format!("Set: {set}"), INK)));
    lines.push(plain(format!("Whole run: {}", verdict.word), color));
    lines.extend(verdict.reason.iter().map(|reason| plain(reason, color)));
    lines
}

/// The sequence that ran last and how long it has taken; without one, the time of the run.
fn cycle(simulation: &Simulation) -> (&str, f64) {
    let (records, sequences) = (
        &simulation.control.steps,
        &simulation.machine.controller.sequences,
    );
    let is_running = |sequence: usize| simulation.control.progress(sequence) == Progress::Running;
    let leading = (0..sequences.len()).find(|&s| is_running(s) && !sequences[s].internal);
    let Some(sequence) = leading.or(records.last().map(|record| record.sequence)) else {
        return ("Time", simulation.time());
    };
    let own = records.iter().filter(|record| record.sequence == sequence);
    let first_step = own.clone().next().map(|record| record.step);
    let start = own.clone().rfind(|record| Some(record.step) == first_step);
    // Steps that have no name leave no record, but belong to the planned run's time.
    let passes = own.clone().filter(|record| Some(record.step) == first_step);
    if simulation.sequence == Some(sequence) && !simulation.plan.manual && passes.count() <= 1 {
        return (
            &sequences[sequence].name,
            simulation.ended_at().unwrap_or(simulation.time()),
        );
    }
    let last_end = own.map(|record| record.end.unwrap_or(simulation.time()));
    let end = match is_running(sequence) {
        true => simulation.time(),
        false => last_end.fold(0.0, f64::max),
    };
    (
        &sequences[sequence].name,
        start.map_or(0.0, |start| end - start.start),
    )
}

/// What keeps a machine from being ready, or a sequence from having simply finished.
fn trouble(simulation: &Simulation) -> Option<Line> {
    let mut failures =
        (simulation.events.iter()).filter(|e| e.fails && e.kind != EventKind::Unresolved);
    let mut controls = simulation.machine.controller.controls.iter();
    let crash = failures
        .clone()
        .find(|event| event.kind == EventKind::Collision);
    if let Some(event) = crash.or(failures.next()) {
        let word = if crash.is_some() { "Crashed" } else { "Failed" };
        return Some((
            word.to_owned(),
            format!("at {:.3} s", event.time),
            status_color(checks::Status::Fail),
        ));
    }
    controls
        .any(|control| {
            control.kind == ControlKind::EmergencyStop && simulation.values.is_on(control.slot)
        })
        .then(|| plain("Emergency stop", status_color(checks::Status::Warn)))
}

/// Any trouble and the running steps with their times, or else how the last sequence ended.
fn step_lines(simulation: &Simulation) -> Vec<Line> {
    let (control, sequences) = (
        &simulation.control,
        &simulation.machine.controller.sequences,
    );
    let running = control.steps.iter().filter(|record| record.end.is_none());
    let lines = running.take(MOST_STEPS).map(|record| {
        let name = sequences[record.sequence].steps[record.step].name.clone();
        (
            name,
            format!("{:.3} s", simulation.time() - record.start),
            ACCENT,
        )
    });
    let mut lines = Vec::from_iter(trouble(simulation).into_iter().chain(lines));
    let last = control
        .steps
        .last()
        .map(|record| record.sequence)
        .or(simulation.sequence);
    if let Some(sequence) = last.filter(|_| lines.is_empty()) {
        let state = match control.progress(sequence) {
            Progress::Finished => "Finished",
            Progress::Stopped => "Stopped",
            Progress::Running => "Running",
            Progress::Idle => "Ready",
        };
        lines.push(plain(state, ACCENT));
    }
    lines
}

fn note_lines(simulation: &Simulation) -> Vec<Line> {
    let (machine, mut notes) = (&simulation.machine, Vec::new());
    if let Some(least) = simulation.physics.least_clearance(&machine.physics) {
        let [a, b] = least.parts.map(|id| &machine.model.parts[id].label);
        let distance = format!("{} mm", steady(1e3 * least.distance.max(0.0)));
        notes.push(("Least clearance so far".to_owned(), distance, INK));
        notes.push((format!("{a} to {b}"), String::new(), FAINT_INK));
    }
    let faults = machine.controller.faults.iter();
    let mut active = faults.filter(|fault| simulation.values.is_on(fault.active));
    let color = status_color(checks::Status::Warn);
    let named = active.by_ref().take(MOST_FAULTS);
    notes.extend(named.map(|fault| plain(format!("Fault: {}", fault.name), color)));
    if let more @ 1.. = active.count() {
        notes.push(plain(format!("and {more} more"), color));
    }
    let accuracy = simulation.accuracy();
    let (state, ink) = match (accuracy.asked, accuracy.met) {
        (None, _) => ("error not controlled", color),
        (_, true) => ("met", FAINT_INK),
        (_, false) => ("not met", color),
    };
    notes.push((
        format!("Accuracy {}", Stepping::from(accuracy.asked)),
        state.to_owned(),
        ink,
    ));
    if !accuracy.in_doubt.is_empty() {
        notes.push((
            "Results in doubt".to_owned(),
            accuracy.in_doubt.len().to_string(),
            color,
        ));
    }
    notes
}
