//! Lessons as a scene writes them. What a `Lesson` gives holds for each of its cases.

use std::sync::Arc;

use super::lesson_kinds::{CASE, DAMAGE, EVIDENCE, GOAL, HINT, KINDS, LESSON, UNSAFE};
use super::rules::{Damage, Evidence, Goal, Hint, UnsafeAct, read_source};
use super::script::{Author, Cast, Script};
use super::variation::Range;
use crate::error::{Error, Result};
use crate::expr::Expr;
use crate::model::{PartId, Read, index_of};
use crate::scene::{Item, Kind, Node};
use crate::sim::{Extension, Machine};

/// The loader only validates lessons: a machine with a faulty one still runs.
pub const LESSONS: Extension = Extension {
    kinds: KINDS,
    is_needed_to_run: false,
    read: |machine| read_lessons(machine).map(|_| None),
};

pub struct Lesson {
    pub name: String,
    pub title: String,
    pub briefing: String,
    /// The sequence whose preparation gives the starting state.
    pub start: Option<String>,
    pub time_limit: f64,
    /// Time within which all the points for time are won.
    pub par_time: f64,
    pub pass_mark: f64,
    /// How long all the goals must hold together.
    pub goal_time: f64,
    pub question: String,
    /// Empty if the lesson asks for no diagnosis.
    pub answers: Vec<Answer>,
    /// Index of the view in which the trainee works.
    pub view: Option<usize>,
    /// What the trainee walks up to.
    #[cfg_attr(not(feature = "viewer"), allow(dead_code))]
    pub place: Vec<PartId>,
    /// The scene's words for damage.
    pub damage: Vec<Damage>,
    /// Never empty.
    pub cases: Vec<Situation>,
}

pub struct Answer {
    pub name: String,
    pub text: String,
}

/// One of the situations that a lesson may hide.
pub struct Situation {
    pub name: String,
    /// Indices into the machine's faults.
    pub faults: Vec<usize>,
    /// Index into the lesson's answers.
    pub answer: Option<usize>,
    pub parameters: Vec<(String, String)>,
    pub ranges: Vec<Range>,
    pub setup: Script,
    pub goals: Vec<Goal>,
    pub evidence: Vec<Evidence>,
    pub unsafe_acts: Vec<UnsafeAct>,
    /// Patterns for the sources of events that do not count as damage.
    pub excused: Vec<String>,
    pub hints: Vec<Hint>,
    pub procedure: Script,
    pub why: String,
    pub moment: Option<Expr>,
    pub replay_view: Option<usize>,
}

/// Reads and validates every lesson of a machine.
pub fn read_lessons(machine: &Machine) -> Result<Vec<Arc<Lesson>>> {
    for rule in &machine.items(&UNSAFE)? {
        UnsafeAct::read(machine, rule)?;
    }
    read_damage(machine)?;
    let mut lessons: Vec<Arc<Lesson>> = Vec::new();
    for item in &machine.items(&LESSON)? {
        let lesson = read_lesson(machine, item)?;
        if lessons.iter().any(|other| other.name == lesson.name) {
            return Err(item.need("name")?.error("another lesson has this name"));
        }
        lessons.push(Arc::new(lesson));
    }
    Ok(lessons)
}

pub fn find_lesson(machine: &Machine, name: &str) -> Result<Arc<Lesson>> {
    let mut lessons = read_lessons(machine)?;
    let index = index_of("lesson", name, lessons.iter().map(|lesson| &lesson.name))?;
    Ok(lessons.swap_remove(index))
}

impl Lesson {
    pub fn case_names(&self) -> Vec<String> {
        self.cases.iter().map(|case| case.name.clone()).collect()
    }
}

impl Situation {
    /// What its faults say of themselves, for a case with no `why`.
    pub fn causes<'a>(&'a self, machine: &'a Machine) -> impl Iterator<Item = &'a String> {
        let faults = self.faults.iter().map(|&f| &machine.controller.faults[f]);
        let texts = faults.flat_map(|fault| [&fault.about, &fault.symptom]);
        texts.filter(|text| !text.is_empty())
    }
}

fn read_damage(machine: &Machine) -> Result<Vec<Damage>> {
    let read = |item| Damage::read(machine, item, read_view(machine, &[item], "view")?);
    machine.items(&DAMAGE)?.iter().map(read).collect()
}

fn read_lesson(machine: &Machine, item: &Item) -> Result<Lesson> {
    let name = item.text("name")?;
    let time_limit = machine.number(item, "time_limit")?;
    let par_time = machine.number_or(item, "par_time", time_limit / 3.0)?;
    if par_time >= time_limit {
        let message = "`par_time` must be shorter than `time_limit`";
        return Err(item.need("par_time")?.error(message));
    }
    let pass_mark = machine.number(item, "pass_mark")?;
    if let Some(start) = item.get("start") {
        let sequences = machine.controller.sequences.iter();
        start.index_among("sequence", sequences.map(|sequence| &sequence.name))?;
    }
    let answers = read_answers(item)?;
    Ok(Lesson {
        title: item.optional_text("title")?.unwrap_or_else(|| name.clone()),
        briefing: item.text("briefing")?,
        start: last_text(&[item], "start")?,
        goal_time: machine.number(item, "goal_time")?,
        question: item.text("question")?,
        view: read_view(machine, &[item], "view")?,
        place: machine.parts_in(item, "place")?,
        damage: read_damage(machine)?,
        cases: read_cases(machine, item, &answers)?,
        name,
        time_limit,
        par_time,
        pass_mark,
        answers,
    })
}

fn read_answers(item: &Item) -> Result<Vec<Answer>> {
    let Some(answers) = item.get("answers") else {
        return Ok(Vec::new());
    };
    if answers.entries()?.len() < 2 {
        return Err(answers.error("a question needs two or more answers to choose from"));
    }
    let read = |(name, text): &(Node, Node)| {
        Ok(Answer {
            name: name.text()?.to_owned(),
            text: text.text()?.to_owned(),
        })
    };
    answers.entries()?.iter().map(read).collect()
}

fn read_cases(machine: &Machine, lesson: &Item, answers: &[Answer]) -> Result<Vec<Situation>> {
    let mut cases: Vec<Situation> = Vec::new();
    for node in listed(&[lesson], "cases") {
        let case = read_case(machine, &[lesson, &expect(node, &CASE)?], answers)?;
        if cases.iter().any(|other| other.name == case.name) {
            let error = node.error(format!("another case is called `{}`", case.name));
            return Err(error.with_help("give this one a `name`"));
        }
        cases.push(case);
    }
    if cases.is_empty() {
        if let Some(answers) = lesson.get("answers") {
            return Err(answers.error("a lesson with `answers` needs `cases`"));
        }
        cases.push(read_case(machine, &[lesson], answers)?);
    }
    Ok(cases)
}

/// `layers` is the lesson's item, followed by the case's if there is one.
fn read_case(machine: &Machine, layers: &[&Item], answers: &[Answer]) -> Result<Situation> {
    let (own, faults) = (layers[layers.len() - 1], &machine.controller.faults);
    let fault = |node: &Node| node.index_among("fault", faults.iter().map(|fault| &fault.name));
    let named = last(layers, "answer").or(own.get("name"));
    let named = named.or(listed(layers, "fault").next());
    let name = own.get("name").or(listed(layers, "fault").next());
    let name = name.ok_or_else(|| own.error("a case needs a `fault` or a `name`"))?;
    let answer = named.filter(|_| !answers.is_empty() || last(layers, "answer").is_some());
    let answer = answer.map(|node| node.index_among("answer", answers.iter().map(|a| &a.name)));
    let script = |field, author| {
        let cast = Cast { machine, answers };
        Script::from_scene(listed(layers, field), &cast, author)
    };
    let general_rules = machine.items(&UNSAFE)?.into_iter().map(Ok);
    let own_rules = listed(layers, "unsafe").map(|node| expect(node, &UNSAFE));
    let inmost_first: Vec<_> = layers.iter().rev().copied().collect();
    let faults: Vec<_> = listed(layers, "fault").map(fault).collect::<Result<_>>()?;
    let case = Situation {
        name: name.text()?.to_owned(),
        ranges: Range::read_all(machine, given(layers, "vary"), &faults)?,
        faults,
        answer: answer.transpose()?,
        parameters: read_parameters(machine, layers)?,
        setup: script("setup", Author::Trainer)?,
        goals: (listed(layers, "goals").map(|node| Goal::read(machine, &expect(node, &GOAL)?)))
            .collect::<Result<_>>()?,
        evidence: (listed(layers, "evidence")
            .map(|node| Evidence::read(machine, &expect(node, &EVIDENCE)?)))
        .collect::<Result<_>>()?,
        unsafe_acts: (general_rules.chain(own_rules))
            .map(|rule| UnsafeAct::read(machine, &rule?))
            .collect::<Result<_>>()?,
        excused: (listed(layers, "excused").map(|node| read_source(machine, node)))
            .collect::<Result<_>>()?,
        hints: (listed(&inmost_first, "hints")
            .map(|node| Hint::read(machine, &expect(node, &HINT)?)))
        .collect::<Result<_>>()?,
        procedure: script("procedure", Author::Operator)?,
        why: last_text(layers, "why")?.unwrap_or_default(),
        moment: (layers.iter()).try_fold(None, |outer, layer| {
            Ok::<_, Error>(machine.optional_expression(layer, "moment")?.or(outer))
        })?,
        replay_view: read_view(machine, layers, "replay_view")?,
    };
    if case.goals.is_empty() {
        return Err(own.error("this has no `goals`, so it could never be passed"));
    }
    if let Some(evidence) = last(layers, "evidence").filter(|_| answers.is_empty()) {
        return Err(evidence.error("`evidence` backs a diagnosis, so it needs `answers`"));
    }
    if case.procedure.is_empty() {
        return Err(own.error("this has no `procedure` to demonstrate"));
    }
    Ok(case)
}

fn read_parameters(machine: &Machine, layers: &[&Item]) -> Result<Vec<(String, String)>> {
    let mut parameters = Vec::new();
    for map in layers.iter().filter_map(|layer| layer.get("parameters")) {
        for (name, value) in map.entries()? {
            let known = machine.scene.parameters.iter();
            name.index_among("parameter", known.map(|parameter| &parameter.name))?;
            parameters.push((name.text()?.to_owned(), value.source_text()));
        }
    }
    Ok(parameters)
}

fn read_view(machine: &Machine, layers: &[&Item], field: &str) -> Result<Option<usize>> {
    let views = machine.presentation.views.iter().map(|view| &view.name);
    let view = last(layers, field).map(|name| name.index_among("view", views));
    view.transpose()
}

fn expect(node: &Node, kind: &'static Kind) -> Result<Item> {
    if node.kind() != Some(kind.name) {
        return Err(node.expected(&format!("`{}(…)`", kind.name)));
    }
    Item::new(node, kind)
}

/// The values that the layers list under a field, one layer after another.
fn listed<'a>(layers: &[&'a Item], field: &str) -> impl Iterator<Item = &'a Node> {
    given(layers, field).flat_map(Node::one_or_many)
}

fn last<'a>(layers: &[&'a Item], field: &str) -> Option<&'a Node> {
    given(layers, field).last()
}

fn given<'a>(layers: &[&'a Item], field: &str) -> impl Iterator<Item = &'a Node> {
    let layers = layers.iter().filter(move |layer| layer.allows(field));
    layers.filter_map(move |layer| layer.get(field))
}

fn last_text(layers: &[&Item], field: &str) -> Result<Option<String>> {
    let text = last(layers, field).map(Node::text).transpose()?;
    Ok(text.map(str::to_owned))
}
