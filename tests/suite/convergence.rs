//! Holds runs of the shipped scenes to runs ten times finer, and to runs at a quarter of the tick.
//!
//! `tests/reference/convergence.csv` names the exceptions, and `docs/validation.md` shows them.
//! `cargo test every_sequence_and_fault -- --ignored` tries all runs; `ONLY_SCENE=NAME` narrows it,
//! and so does `ONLY_SCENE="NAME RUN"`.

use std::collections::HashMap;

use mechtwin::{Summary, Twin};
use rayon::prelude::*;
use serde::Deserialize;

use crate::{mechtwin, shipped_scenes, stdout};

const ACCURACY: f64 = 0.01;
const FINER: f64 = 0.001;
const MOST_CHANGE: f64 = 0.02;
/// Under this share of its limit, its design value or the largest peak in its unit, a value is near zero.
const NEAR_ZERO: f64 = 0.1;
/// What is smaller is rounding: in SI units, and in a check's own unit.
const LEAST_PEAK: f64 = 1e-6;
const LEAST_RESULT: f64 = 1e-3;
/// Each run of an ensemble moves a parameter by this share more than the last.
const NUDGE: f64 = 2e-3;
/// A few runs give a poor standard error, so a mean that seems to differ is taken again from more.
const ENSEMBLES: [i32; 2] = [5, 20];
const STANDARD_ERRORS: f64 = 3.0;

/// Chaotic values, which no two runs repeat.
#[derive(Deserialize)]
pub struct Exception {
    pub scene: String,
    /// Ids of checks and names of signals, between spaces. `*` stands for any letters.
    pub names: String,
    /// The parameter that differs from run to run of an ensemble.
    pub nudged: String,
    /// `NAME=VALUE` for all runs of the ensemble, or nothing. It breaks a symmetry that else only
    /// rounding would break, sooner or later as the accuracy has it.
    pub set: String,
    pub cause: String,
}

pub fn exceptions() -> Vec<Exception> {
    let mut table = csv::Reader::from_path("tests/reference/convergence.csv").unwrap();
    table.deserialize().map(Result::unwrap).collect()
}

impl Exception {
    fn covers(&self, scene: &str, name: &str) -> bool {
        self.scene == scene && self.names.split(' ').any(|pattern| is_like(pattern, name))
    }
}

pub fn is_exception(scene: &str, name: &str) -> bool {
    (exceptions().iter()).any(|exception| exception.covers(scene, name))
}

pub fn is_like(pattern: &str, name: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('*') else {
        return pattern == name;
    };
    (name.strip_prefix(start)).is_some_and(|tail| {
        (0..=tail.len())
            .filter_map(|at| tail.get(at..))
            .any(|end| is_like(rest, end))
    })
}

struct Case {
    scene: String,
    sequence: Option<String>,
    fault: Option<String>,
}

/// Each signal's peak, and each check's share of its limit or else its value. Beside each is the
/// size against which a change is measured.
type Figures = HashMap<String, (f64, f64)>;

fn figures(summary: &Summary, design: &Summary) -> Figures {
    let peaks = (summary.signals.iter())
        .map(|(name, signal)| (name, &signal.unit, signal.min.abs().max(signal.max.abs())));
    let mut largest = HashMap::<_, f64>::new();
    for (_, unit, peak) in peaks.clone() {
        let most = largest.entry(unit).or_default();
        *most = most.max(peak);
    }
    let peaks = peaks.map(|(name, unit, peak)| {
        let size = peak.max(NEAR_ZERO * largest[unit]).max(LEAST_PEAK);
        (name.clone(), (peak, size))
    });
    let checks = summary.results.iter().filter_map(|(id, result)| {
        let designed = design.results.get(id).and_then(|result| result.value);
        let (value, large) = match result.share {
            Some(share) => (share, 1.0),
            None => (result.value?, designed.unwrap_or(0.0).abs()),
        };
        let is_small = value.abs() < NEAR_ZERO * large;
        let size = if is_small { large } else { value.abs() };
        Some((id.clone(), (value, size.max(LEAST_RESULT))))
    });
    peaks.chain(checks).collect()
}

/// The mean, and the square of its standard error.
fn statistics(runs: &[Figures], name: &str) -> (f64, f64) {
    let values: Vec<_> = (runs.iter().filter_map(|run| Some(run.get(name)?.0))).collect();
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let squares = values.iter().map(|value| (value - mean).powi(2));
    (mean, squares.sum::<f64>() / (count * (count - 1.0)))
}

impl Case {
    fn run(&self, accuracy: f64, set: &[(&str, &str)]) -> Summary {
        let twin = Twin::load(&self.scene, set).and_then(|twin| twin.with_accuracy(Some(accuracy)));
        let faults = Vec::from_iter(self.fault.as_deref());
        (twin.unwrap().run(self.sequence.as_deref(), &faults)).unwrap()
    }

    fn complaints(&self, set: &[(&str, &str)]) -> Vec<String> {
        let [coarse, fine] = [ACCURACY, FINER].map(|accuracy| self.run(accuracy, set));
        let mut complaints = Vec::new();
        if !coarse.accuracy.as_ref().unwrap().met {
            complaints.push("the accuracy is not met".to_owned());
        }
        if coarse.passed != fine.passed {
            complaints.push("a finer run changes the verdict".to_owned());
        }
        if let Some(tick) = coarse.parameters.get("time_step") {
            let quarter = format!("({tick}) / 4");
            let set = [set, &[("time_step", &quarter)]].concat();
            if coarse.passed != self.run(ACCURACY, &set).passed {
                complaints.push("a quarter of the tick changes the verdict".to_owned());
            }
        }

        let parameters = coarse.parameters.clone();
        let design = Twin::load(&self.scene, set).unwrap().check();
        let figures = |summary: &Summary| figures(summary, &design);
        let [coarse, fine] = [&coarse, &fine].map(figures);
        let exceptions = exceptions();
        let mut chaotic = Vec::new();
        for (name, &(right, size)) in &fine {
            let Some(&(value, _)) = coarse.get(name) else {
                complaints.push(format!("only the finer run has {name}"));
                continue;
            };
            match (exceptions.iter()).position(|exception| exception.covers(&self.scene, name)) {
                _ if value == right || (value - right).abs() <= MOST_CHANGE * size => {}
                Some(exception) => chaotic.push((name.as_str(), exception)),
                None => complaints.push(format!("{name} is {value:.4e}, and finer {right:.4e}")),
            }
        }
        let exception = (chaotic.iter().map(|found| found.1).min()).map(|at| &exceptions[at]);
        let own_setting = exception.and_then(|exception| exception.set.split_once('='));
        let mut ensembles = match own_setting {
            Some(_) => Default::default(),
            None => [vec![coarse.clone()], vec![fine.clone()]],
        };
        let mut differing = Vec::new();
        for count in ENSEMBLES {
            let Some(Exception { nudged, .. }) = exception.filter(|_| !chaotic.is_empty()) else {
                break;
            };
            for nth in ensembles[0].len() as i32..count {
                let value = format!(
                    "({}) * {}",
                    parameters[nudged],
                    1.0 + NUDGE * f64::from(nth / 2 + 1) * (-1_f64).powi(nth)
                );
                let set = [set, own_setting.as_slice(), &[(nudged, &value)]].concat();
                for (runs, accuracy) in ensembles.iter_mut().zip([ACCURACY, FINER]) {
                    runs.push(figures(&self.run(accuracy, &set)));
                }
            }
            differing.clear();
            chaotic.retain(|&(name, _)| {
                let size = ensembles[1][0].get(name).unwrap_or(&fine[name]).1;
                let [coarse, fine] = ensembles.each_ref().map(|runs| statistics(runs, name));
                let allowed = MOST_CHANGE * size + STANDARD_ERRORS * (coarse.1 + fine.1).sqrt();
                let differs = (coarse.0 - fine.0).abs() > allowed;
                differing.extend(differs.then(|| {
                    format!("{name} averages {:.4e}, and finer {:.4e}", coarse.0, fine.0)
                }));
                differs
            });
        }
        complaints.extend(differing);
        complaints.sort();
        let place = self.name();
        let complaints = Vec::from_iter(complaints.iter().map(|text| format!("{place}: {text}")));
        println!(
            "{place}: {} of each accuracy, {complaints:?}",
            ensembles[0].len()
        );
        complaints
    }

    fn name(&self) -> String {
        let run = self.fault.as_ref().or(self.sequence.as_ref());
        format!("{} {}", self.scene, run.map_or("", String::as_str))
    }
}

/// The first column of a table of `mechtwin list`.
fn listed(scene: &str, title: &str) -> Vec<String> {
    let list = stdout(&mechtwin(&["list", scene]));
    let table = list.split("\n\n").find(|table| table.starts_with(title));
    let rows = table.into_iter().flat_map(|table| table.lines().skip(2));
    (rows.filter_map(|row| Some(row.split_whitespace().next()?.to_owned()))).collect()
}

fn assert_converge(cases: impl Iterator<Item = Case>) {
    let only = std::env::var("ONLY_SCENE").unwrap_or_default();
    let cases: Vec<_> = cases.filter(|case| case.name().contains(&only)).collect();
    assert!(!cases.is_empty());
    let complaints = cases.par_iter().flat_map(|case| {
        // A cut is steady after a second, and the rest of it only costs time.
        let has_cuts = listed(&case.scene, "Parameters").contains(&"cut_time".to_owned());
        case.complaints(if has_cuts {
            &[("cut_time", "1.5 s")]
        } else {
            &[]
        })
    });
    let complaints: Vec<_> = complaints.collect();
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));
}

#[test]
fn a_sequence_of_each_machine_agrees_with_a_finer_run() {
    let sequences = [
        ("head-manipulator", "head-change"),
        ("insert-clamp", "tighten-and-cut"),
        ("milling-head", "cut"),
        ("press-anvil", "turn"),
        ("spindle-clamp", "unclamp"),
    ];
    assert_converge(sequences.into_iter().map(|(scene, sequence)| Case {
        scene: scene.to_owned(),
        sequence: Some(sequence.to_owned()),
        fault: None,
    }));
}

#[test]
#[ignore = "takes too long for every change"]
fn every_sequence_and_fault_agrees_with_a_finer_run() {
    assert_converge(shipped_scenes().into_iter().flat_map(|scene| {
        let sequences = listed(&scene, "Sequences").into_iter();
        let faults = listed(&scene, "Faults").into_iter();
        let runs =
            (sequences.map(|name| (Some(name), None))).chain(faults.map(|name| (None, Some(name))));
        runs.map(move |(sequence, fault)| Case {
            scene: scene.clone(),
            sequence,
            fault,
        })
    }));
}
