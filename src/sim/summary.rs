//! The outcome of a check or a run. These types are the JSON that the commands print.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::{Accuracy, Machine, Simulation, Timing, Warning};
use crate::checks::{Bound, Check, Rank, Reading, Status, Topic};
use crate::control::{ControlKind, Progress};
use crate::model::PartId;
use crate::stress::StressResult;

const FORMAT: u32 = 1;

/// What `check` or `run` found. After `check`, the fields that need a run are empty.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// Version of this layout.
    pub format: u32,
    /// The scene's name.
    pub scene: String,
    /// The sequence that ran.
    pub sequence: Option<String>,
    /// False after a crash, a timeout or a result of status `fail`, where the sequence was stopped
    /// before its end, and where the accuracy that was asked for was not met.
    pub passed: bool,
    /// Simulated time.
    pub duration_s: f64,
    /// Equal for equal runs of one build.
    pub state_hash: String,
    /// Each parameter's value, as `--set` would take it.
    pub parameters: IndexMap<String, String>,
    /// The named steps, in the order in which they began.
    pub steps: Vec<StepSummary>,
    /// The same steps as a Gantt chart, with the critical path and the time requirements.
    #[serde(default)]
    pub timing: Timing,
    /// By name.
    pub signals: IndexMap<String, SignalSummary>,
    /// By check id.
    pub results: IndexMap<String, CheckResult>,
    /// The ids of the checks that have a limit and were not evaluated. After `check`, they are
    /// those that need a run.
    #[serde(default)]
    pub not_checked: Vec<String>,
    /// In order of time.
    pub events: Vec<EventSummary>,
    /// The nearest miss, if the scene watches for crashes.
    pub least_clearance: Option<ClearanceSummary>,
    /// Whether the run was as accurate as asked; `None` after `check`.
    #[serde(default)]
    pub accuracy: Option<Accuracy>,
    /// By part: each stress field that was worked out, at its worst moment.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub stress: IndexMap<String, StressResult>,
    /// What is doubtful in the scene's text, such as a field that nothing reads.
    #[serde(default)]
    pub warnings: Vec<Warning>,
}

/// One step of a sequence.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StepSummary {
    /// As the scene names it.
    pub name: String,
    /// When it began.
    pub start_s: f64,
    /// When it ended, or the end of the run.
    pub end_s: f64,
    /// The axis or actor that does it.
    pub lane: String,
    /// What happens in it.
    pub about: String,
}

/// The range of a signal over a run, in SI units.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SignalSummary {
    /// The SI unit, or `-`.
    pub unit: String,
    /// Least value.
    pub min: f64,
    /// Greatest value.
    pub max: f64,
    /// Value at the end.
    #[serde(rename = "final")]
    pub last: f64,
}

/// One check's result, in the unit that the scene declares.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CheckResult {
    /// `None` where there is no finite value, as for the safety factor of an unloaded part.
    pub value: Option<f64>,
    /// As the scene writes it.
    pub unit: String,
    /// `None` for a plain result, and for a moving limit that was never evaluated.
    pub limit: Option<f64>,
    /// Whether the limit is a maximum or a minimum; `None` for a plain result.
    #[serde(default)]
    pub bound: Option<Bound>,
    /// Whether no run feeds it, so that it says nothing about what was simulated.
    #[serde(default)]
    pub design_check: bool,
    /// Whether the material yields. `value` is then what the elastic formula gives: it measures
    /// the overload, but does not occur.
    #[serde(default)]
    pub yields: bool,
    /// The verdict.
    pub status: Status,
    /// How much of the limit is used; above 1 it is passed.
    pub share: Option<f64>,
    /// When the value occurred; `None` for a design value.
    pub time_s: Option<f64>,
    /// What is checked.
    pub about: String,
    #[serde(skip)]
    pub(crate) topic: Topic,
}

/// Something that happened during a run.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EventSummary {
    /// When.
    pub time_s: f64,
    /// Such as `collision`, `overload`, `dropped`, `interlock`, `timeout`, `stopped` or `fault`.
    pub kind: String,
    /// In plain words.
    pub message: String,
    /// Names of the parts involved.
    pub parts: Vec<String>,
    /// The alarm, check, interlock, fault or step that raised it.
    pub source: String,
    /// Whether it fails the run.
    pub fails: bool,
}

/// The least distance between parts that must not touch.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ClearanceSummary {
    /// Zero after a crash.
    pub distance_m: f64,
    /// Names of the two parts.
    pub parts: Vec<String>,
    /// When.
    pub time_s: f64,
}

impl CheckResult {
    fn new(check: &Check, reading: Option<Reading>, time_s: Option<f64>) -> Self {
        let finite = |value: f64| value.is_finite().then_some(value);
        let shown = |value: f64| finite(check.unit.from_si(value));
        let remark = match reading.is_some_and(Reading::is_undecided) {
            true => " (its value or limit is not a number)",
            false => "",
        };
        Self {
            value: reading.and_then(|reading| shown(reading.value)),
            unit: check.unit.symbol().to_owned(),
            limit: check.limit(reading).and_then(shown),
            bound: check.bound,
            design_check: !check.is_live(),
            yields: reading.is_some_and(|reading| check.yielding(reading).is_some()),
            status: check.verdict(reading),
            share: reading.and_then(|reading| finite(check.share(reading)?)),
            time_s,
            topic: check.topic,
            about: format!("{}{remark}", check.about),
        }
    }

    /// Past its limit, a result with no finite share is as bad as any can be.
    pub(crate) fn used(&self) -> f64 {
        let is_past = self.status.is_past_limit();
        self.share
            .unwrap_or(if is_past { f64::INFINITY } else { 0.0 })
    }
}

impl Summary {
    /// The results that have a limit, worst first, and last those that were not checked.
    pub(crate) fn worst_first(&self) -> Vec<(&String, &CheckResult)> {
        let mut limited: Vec<_> = (self.results.iter())
            .filter(|(_, r)| r.bound.is_some())
            .collect();
        let rank = |result: &CheckResult| Rank::new(result.status, result.share);
        limited.sort_by(|(_, a), (_, b)| rank(a).worst_first(rank(b)));
        limited
    }

    fn new(machine: &Machine, results: IndexMap<String, CheckResult>) -> Self {
        let parameters = machine.scene.parameters.iter();
        let is_open = |check: &&Check| {
            let result = results.get(&check.id);
            check.bound.is_some() && result.is_none_or(|r| r.status == Status::NotChecked)
        };
        let not_checked = machine.checks.iter().filter(is_open);
        Self {
            format: FORMAT,
            scene: machine.scene.name.clone(),
            passed: results.values().all(|result| result.status != Status::Fail),
            parameters: parameters
                .map(|p| (p.name.clone(), p.text.clone()))
                .collect(),
            not_checked: not_checked.map(|check| check.id.clone()).collect(),
            results,
            warnings: machine.model.warnings.iter().map(Warning::new).collect(),
            ..Self::default()
        }
    }
}

impl Machine {
    /// Every check that has a design value, without simulating. A flaw in the scene fails it.
    pub fn design_summary(&self) -> Summary {
        let checks = self.checks.iter().filter(|check| check.design.is_some());
        let results = checks.map(|check| {
            (
                check.id.clone(),
                CheckResult::new(check, check.design, None),
            )
        });
        let mut summary = Summary::new(self, results.collect());
        summary.passed &= self.flaw.is_none();
        summary.warnings.extend(self.flaw.iter().map(Warning::new));
        summary
    }
}

impl Simulation {
    /// A sequence that was cut short has not shown what it was run to show, so it cannot pass.
    fn stoppage(&self) -> Option<EventSummary> {
        let sequence = self.sequence.filter(|_| !self.plan.manual)?;
        let progress = self.control.progress(sequence);
        // One that is idle though it has ended did not get through its preparation.
        let time_s =
            (self.ended_at()).filter(|_| matches!(progress, Progress::Stopped | Progress::Idle))?;
        let controller = &self.machine.controller;
        let mut stops =
            (controller.controls.iter()).filter(|c| c.kind == ControlKind::EmergencyStop);
        let cause = match stops.any(|stop| self.values.is_on(stop.slot)) {
            true => ", with the emergency stop pressed",
            false => "",
        };
        let name = &controller.sequences[sequence].name;
        Some(EventSummary {
            time_s,
            kind: "stopped".to_owned(),
            message: format!("\"{name}\" was stopped before its end{cause}"),
            parts: Vec::new(),
            source: name.clone(),
            fails: true,
        })
    }

    pub fn summary(&self) -> Summary {
        let machine = &*self.machine;
        let sequences = &machine.controller.sequences;
        let names = |parts: &[PartId]| {
            parts
                .iter()
                .map(|&id| machine.model.parts[id].name.clone())
                .collect()
        };
        let results = machine.checks.iter().enumerate().map(|(index, check)| {
            let worst = self.checks.worst(index);
            let time = worst.filter(|_| check.is_live()).map(|worst| worst.time);
            (
                check.id.clone(),
                CheckResult::new(check, self.checks.verdict_reading(index), time),
            )
        });
        let steps = self.control.steps.iter().map(|record| {
            let step = &sequences[record.sequence].steps[record.step];
            StepSummary {
                name: step.name.clone(),
                start_s: record.start,
                end_s: record.end.unwrap_or(self.time()),
                lane: step.lane.clone(),
                about: step.about.clone(),
            }
        });
        let signals = machine.model.signals.named().iter().map(|signal| {
            let [min, max] = self.extremes.each_ref().map(|all| all[signal.slot.0]);
            let (unit, last) = (signal.dim.si_unit(), self.values[signal.slot]);
            (
                signal.name.clone(),
                SignalSummary {
                    unit,
                    min,
                    max,
                    last,
                },
            )
        });
        let events = self.events.iter().map(|event| EventSummary {
            time_s: event.time,
            kind: event.kind.name().to_owned(),
            message: event.message.clone(),
            parts: names(&event.parts),
            source: event.source.clone(),
            fails: event.fails,
        });
        let mut events = Vec::from_iter(events);
        // A failure that has stopped it says more.
        let is_explained = |end: &EventSummary| {
            (events.iter()).any(|event| event.is_failure() && event.time_s <= end.time_s)
        };
        if let Some(end) = self.stoppage().filter(|end| !is_explained(end)) {
            events.insert(
                events.partition_point(|event| event.time_s <= end.time_s),
                end,
            );
        }
        let clearance = self.physics.least_clearance(&machine.physics);
        let accuracy = self.accuracy();
        let is_unresolved = accuracy.is_missed();
        let mut base = Summary::new(machine, results.collect());
        let outside =
            (machine.scene).live_range_warnings(self.checks.broken_ranges(&machine.checks));
        base.warnings.extend(outside.iter().map(Warning::new));
        base.warnings.extend(self.stress_warnings());
        Summary {
            stress: self.stress_results(),
            sequence: self.sequence.map(|index| sequences[index].name.clone()),
            passed: base.passed && !is_unresolved && !events.iter().any(|event| event.fails),
            duration_s: self.duration(),
            state_hash: self.state_hash(),
            steps: steps.collect(),
            timing: self.timing(),
            accuracy: Some(accuracy),
            signals: signals.collect(),
            events,
            least_clearance: clearance.map(|least| ClearanceSummary {
                distance_m: least.distance.max(0.0),
                parts: names(&least.parts),
                time_s: least.time,
            }),
            ..base
        }
    }
}
