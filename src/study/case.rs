//! Works out one case of a study: loads the scene with some values, and checks or runs it.

use std::sync::Arc;

use super::axis::{Setting, heading};
use super::outcome::Outcome;
use crate::checks::Status;
use crate::error::{Error, Result};
use crate::scene::{Node, Scene};
use crate::sim::{Accuracy, Conditions, Machine, Plan, Simulation, Summary, named};
use crate::units::{Dim, Unit};

/// What is asked of every case, in formulas as they were typed.
#[derive(Debug, Default)]
pub struct Question {
    /// `None` evaluates the design checks without simulating.
    pub plan: Option<Plan>,
    /// Without any, every result.
    pub outputs: Vec<String>,
    /// Conditions that a case must meet, besides the scene's own checks.
    pub requirements: Vec<String>,
    /// A condition on the parameters; other cases are skipped.
    pub only: Option<String>,
    /// Whether a case passes whatever the scene's checks and events say.
    pub ignores_checks: bool,
}

pub struct Study {
    /// With the values that all cases share.
    pub machine: Arc<Machine>,
    pub question: Question,
    pub conditions: Conditions,
    pub outputs: Vec<Output>,
    requirements: Vec<Requirement>,
}

pub struct Output {
    pub name: String,
    pub unit: Unit,
    formula: Node,
}

struct Requirement {
    formula: Node,
    /// The two sides, if it is one comparison: their distance tells a search how far off it is.
    sides: Option<[Node; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Passed,
    Failed,
    /// Nothing failed, but the accuracy was not met.
    Unresolved,
    /// The scene cannot be loaded with these values.
    Invalid,
    Skipped,
}

#[derive(Clone)]
pub struct CaseResult {
    pub verdict: Verdict,
    pub reason: String,
    /// Of the study's outputs, in SI units; empty if the case is invalid or skipped.
    pub values: Vec<f64>,
    /// Zero if it passed, and larger the further it is from passing.
    pub violation: f64,
    /// Of its run, if it had one.
    pub accuracy: Option<Accuracy>,
    pub remarks: Remarks,
}

/// What a reader must know of a case besides its verdict and its values.
#[derive(Clone, Default)]
pub struct Remarks {
    /// The worst, in words.
    pub warning: Option<String>,
    /// The share of its limit that the worst warning uses, if it is a check's.
    pub used: Option<f64>,
    /// The ids of the checks that have a limit and were not evaluated.
    pub not_checked: Vec<String>,
    /// The places among the outputs of those whose material yields.
    pub yielding: Vec<usize>,
}

impl Question {
    fn added_to(&self, mut conditions: Conditions) -> Conditions {
        if self.ignores_checks {
            let text = "the scene's checks and events are ignored";
            conditions = conditions.with(Conditions::REQUIREMENTS, text);
        }
        for requirement in &self.requirements {
            conditions = conditions.and(Conditions::REQUIREMENTS, requirement);
        }
        match &self.only {
            Some(only) => conditions.and(Conditions::CASES, &format!("only where {only}")),
            None => conditions,
        }
    }
}

impl Verdict {
    pub const ALL: [Self; 5] = [
        Self::Passed,
        Self::Failed,
        Self::Unresolved,
        Self::Invalid,
        Self::Skipped,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Passed => "passed",
            Self::Failed => "failed",
            Self::Unresolved => "unresolved",
            Self::Invalid => "invalid",
            Self::Skipped => "skipped",
        }
    }
}

impl CaseResult {
    fn without_values(verdict: Verdict, reason: &str) -> Self {
        Self {
            verdict,
            reason: reason.to_owned(),
            values: Vec::new(),
            violation: f64::INFINITY,
            accuracy: None,
            remarks: Remarks::default(),
        }
    }
}

impl Output {
    pub fn heading(&self) -> String {
        heading(&self.name, &self.unit)
    }
}

impl Requirement {
    fn new(text: &str) -> Self {
        let node = |text: &str| Node::formula("condition", text);
        let pieces: Vec<&str> = text
            .split(['<', '>'])
            .map(|side| side.trim_start_matches('='))
            .collect();
        Self {
            formula: node(text),
            sides: <[&str; 2]>::try_from(pieces)
                .ok()
                .map(|sides| sides.map(node)),
        }
    }

    /// Why it is not met, and by how much; `None` if it is.
    fn violation(&self, outcome: &Outcome) -> Result<Option<(String, f64)>> {
        let (holds, _) = outcome.evaluate(&self.formula, Some(Dim::NONE))?;
        let why = match holds {
            0.0 => "not met".to_owned(),
            _ if holds.is_nan() => Status::NotChecked.to_string(),
            _ => return Ok(None),
        };
        let value = |side: &Node| {
            outcome
                .evaluate(side, None)
                .map_or(f64::NAN, |(value, _)| value)
        };
        let distance = self
            .sides
            .as_ref()
            .map(|[a, b]| (value(a), value(b)))
            .map(|(a, b)| (a - b).abs() / (a.abs() + b.abs()));
        Ok(Some((
            format!("{why}: {}", self.formula.source_text()),
            distance.filter(|distance| *distance > 0.0).unwrap_or(1.0),
        )))
    }
}

impl Study {
    /// Compiles every formula once, so that a slip in one is bad input and not a failed case.
    pub fn new(machine: Arc<Machine>, question: Question) -> Result<Self> {
        let formulas = [&question.outputs[..], &question.requirements].concat();
        let machine = match &question.plan {
            Some(plan) => machine.reading(&formulas, plan)?,
            None => machine,
        };
        let start = question
            .plan
            .as_ref()
            .map(|plan| Simulation::new(machine.clone(), plan))
            .transpose()?;
        let outcome = Outcome::new(&machine, start.as_ref());
        let hint = |error: Error| match start {
            None if error.message().starts_with("unknown") => {
                error.with_note("signals, and results that need a run, are known only with --run")
            }
            _ => error,
        };
        let mut names = question.outputs.clone();
        if names.is_empty() {
            let checks = machine
                .checks
                .iter()
                .filter(|check| start.is_some() || check.design.is_some());
            names.extend(start.as_ref().map(|_| "duration".to_owned()));
            names.push("worst_use".to_owned());
            names.extend(checks.map(|check| check.id.clone()));
        }
        let output = |name: String| {
            let formula = Node::formula("formula", &name);
            let (_, dim) = outcome.evaluate(&formula, None).map_err(hint)?;
            let of_check = machine
                .checks
                .iter()
                .find(|check| check.id == name)
                .map(|check| &check.unit);
            let known = machine
                .scene
                .parameter(&name)
                .ok()
                .map(|parameter| &parameter.unit)
                .or(of_check);
            Ok(Output {
                unit: known.cloned().unwrap_or_else(|| Unit::customary(dim)),
                name,
                formula,
            })
        };
        let outputs: Vec<Output> = names.into_iter().map(output).collect::<Result<_>>()?;
        let requirements: Vec<_> = question
            .requirements
            .iter()
            .map(|text| Requirement::new(text))
            .collect();
        for requirement in &requirements {
            requirement.violation(&outcome).map_err(hint)?;
        }
        if let Some(only) = &question.only {
            is_wanted(&machine.scene, only)?;
        }
        let is_shown = |id: &String| outputs.iter().any(|output| output.name == *id);
        let design = machine
            .checks
            .iter()
            .filter(|check| !check.is_live() && is_shown(&check.id));
        let design = named(&design.map(|check| check.id.clone()).collect::<Vec<_>>());
        let shared = start.map_or_else(|| machine.design_conditions(), |s| s.planned_conditions());
        let mut conditions = question.added_to(shared);
        if let Some(ids) = design {
            conditions = conditions.with("design_checks", format!("no run feeds {ids}"));
        }
        Ok(Self {
            conditions,
            machine,
            question,
            outputs,
            requirements,
        })
    }

    /// A result knows whether it is in doubt. Any other formula is, once its run has a doubt.
    pub fn is_in_doubt(&self, output: &Output, case: &CaseResult) -> bool {
        let is_result = self
            .machine
            .checks
            .iter()
            .any(|check| check.id == output.name);
        case.accuracy
            .as_ref()
            .is_some_and(|accuracy| match is_result {
                true => accuracy.is_in_doubt(&output.name),
                false => !accuracy.doubts.is_empty(),
            })
    }

    /// Never fails and never panics: one bad case must not end a study.
    pub fn case(&self, settings: &[Setting]) -> CaseResult {
        match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| self.try_case(settings))) {
            Ok(Ok(case)) => case,
            Ok(Err(error)) => CaseResult::without_values(Verdict::Invalid, error.message()),
            Err(_) => {
                CaseResult::without_values(Verdict::Invalid, "an internal error; please report it")
            }
        }
    }

    fn try_case(&self, settings: &[Setting]) -> Result<CaseResult> {
        let (origin, question) = (&self.machine.origin, &self.question);
        let mut overrides = self.machine.overrides.clone();
        overrides.extend(
            settings
                .iter()
                .filter_map(|s| Some((s.name.clone(), s.text.clone()?))),
        );
        if let Some(only) = &question.only
            && !is_wanted(&crate::loader::expand(origin, &overrides)?, only)?
        {
            return Ok(CaseResult::without_values(Verdict::Skipped, ""));
        }
        let machine = Arc::new(
            self.machine
                .reload(&overrides, &question.plan.clone().unwrap_or_default())?,
        );
        let mut run = question
            .plan
            .as_ref()
            .map(|plan| Simulation::new(machine.clone(), plan))
            .transpose()?;
        run.iter_mut().for_each(|run| run.run_to_end(|_| {}));
        let outcome = Outcome::new(&machine, run.as_ref());

        let (mut faults, mut remarks) = (Vec::new(), Remarks::default());
        if !question.ignores_checks {
            let summary =
                (run.as_ref()).map_or_else(|| machine.design_summary(), Simulation::summary);
            faults = failures(&summary);
            remarks.warning = summary.worst_warning();
            remarks.used = summary.worst(Status::Warn).map(|(_, worst)| worst.used());
            remarks.not_checked = summary.not_checked;
        }
        for requirement in &self.requirements {
            faults.extend(requirement.violation(&outcome)?);
        }
        // A choice can change which checks there are, so an output may be missing from this case.
        let value = |output: &Output| {
            outcome
                .evaluate(&output.formula, None)
                .map_or(f64::NAN, |(value, _)| value)
        };
        let values: Vec<f64> = self.outputs.iter().map(value).collect();
        remarks.yielding = (0..values.len())
            .filter(|&i| outcome.yields(values[i]))
            .collect();
        let accuracy = run.as_ref().map(Simulation::accuracy);
        let verdict = match &accuracy {
            _ if !faults.is_empty() => Verdict::Failed,
            Some(accuracy) if accuracy.is_missed() => {
                let place = accuracy
                    .doubts
                    .first()
                    .map_or("the run was halted", |doubt| &doubt.place);
                // A search puts it after every case that passes, and before every one that fails.
                faults.push((format!("unresolved: {place}"), f64::MIN_POSITIVE));
                Verdict::Unresolved
            }
            _ => Verdict::Passed,
        };
        Ok(CaseResult {
            verdict,
            accuracy,
            reason: faults
                .first()
                .map(|(reason, _)| reason.clone())
                .unwrap_or_default(),
            values,
            remarks,
            violation: faults
                .iter()
                .fold(0.0, |sum, (_, violation)| sum + violation),
        })
    }
}

fn is_wanted(scene: &Scene, condition: &str) -> Result<bool> {
    Ok(scene.number(&Node::formula("--only", condition), Dim::NONE)? != 0.0)
}

/// Why the scene itself fails this case, each reason with a size between 0 and 1.
fn failures(summary: &Summary) -> Vec<(String, f64)> {
    let event = summary.failures().next();
    let event = event.map(|event| (format!("{}: {}", event.kind, event.source), 1.0));
    let checks = (summary.results.iter()).filter(|(_, result)| result.status == Status::Fail);
    let checks = checks.map(|(id, result)| (format!("check: {id}"), 1.0 - 1.0 / result.used()));
    event.into_iter().chain(checks).collect()
}
