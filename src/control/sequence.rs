//! Sequences, compiled to graphs: a step starts once all the steps before it have ended.

use super::action::{Action, Names, names};
use super::spelled;
use crate::error::{Error, Result};
use crate::expr::Expr;
use crate::model::{Builder, LONGEST_RUN, Read, Slot, outlasts_run};
use crate::scene::{Kind, Node};
use crate::units::Dim;

pub const SEQUENCE: Kind = Kind {
    name: "Sequence",
    fields: &["name", "about", "prepare", "steps", "hold_when", "internal"],
};
pub const STEP: Kind = Kind {
    name: "Step",
    fields: &[
        "name", "about", "lane", "when", "require", "set", "press", "release", "select", "run",
        "stop", "wait", "until", "timeout", "carry_on",
    ],
};
pub const PARALLEL: Kind = Kind {
    name: "Parallel",
    fields: &["branches"],
};

pub struct Sequence {
    pub name: String,
    pub about: String,
    /// Started by the machine's own logic, and not offered to users.
    pub internal: bool,
    /// The index of the hidden sequence that brings the machine to this one's starting state.
    pub preparation: Option<usize>,
    /// Each step stands after those it waits for.
    pub steps: Vec<SequenceStep>,
    pub(super) running: Option<Slot>,
    pub(super) hold_when: Option<Expr>,
}

pub struct SequenceStep {
    /// Empty for a step that only keeps books, which is left out of the records.
    pub name: String,
    pub about: String,
    /// The axis or actor that does it: a row of the Gantt chart.
    pub lane: String,
    /// The steps that must end first.
    pub after: Vec<usize>,
    pub(super) when: Option<Expr>,
    pub(super) requires: Vec<usize>,
    pub(super) actions: Vec<Action>,
    pub(super) wait: Option<Expr>,
    /// With its text, for the timeout message.
    pub(super) until: Option<(Expr, String)>,
    pub(super) timeout: Option<Expr>,
    pub(super) carry_on: bool,
}

fn signal_name(sequence: &str) -> String {
    format!("{}.running", spelled(sequence))
}

pub fn declare(builder: &mut Builder) -> Result<Vec<String>> {
    let mut declared = Vec::new();
    for item in builder.scene.items_of(&SEQUENCE)? {
        let name = builder.text(item, "name")?;
        builder.publish(item, signal_name(&name), Dim::NONE, 0.0)?;
        declared.push(name);
    }
    Ok(declared)
}

/// The scene's sequences in order, followed by their preparations.
pub fn read(builder: &Builder, known: &Names) -> Result<Vec<Sequence>> {
    let (mut sequences, mut preparations) = (Vec::new(), Vec::new());
    let graph = |list: &Node| {
        let mut steps = Vec::new();
        read_chain(builder, known, list, Vec::new(), &mut steps).map(|_| steps)
    };
    for (item, name) in builder.items(&SEQUENCE)?.into_iter().zip(&known.sequences) {
        let preparation = item
            .get("prepare")
            .map(|_| known.sequences.len() + preparations.len());
        if let Some(list) = item.get("prepare") {
            preparations.push(Sequence {
                name: format!("preparation of {name}"),
                about: String::new(),
                internal: true,
                preparation: None,
                steps: graph(list)?,
                running: None,
                hold_when: None,
            });
        }
        sequences.push(Sequence {
            name: name.clone(),
            about: builder.text_or(item, "about", "")?,
            internal: builder.flag(item, "internal", false)?,
            preparation,
            steps: graph(item.need("steps")?)?,
            running: Some(builder.model.signals.get(&signal_name(name))?.slot),
            hold_when: builder.condition(item, "hold_when")?,
        });
    }
    sequences.append(&mut preparations);
    Ok(sequences)
}

/// Appends steps that follow one another and `after`, and returns the last of them.
fn read_chain(
    builder: &Builder,
    known: &Names,
    list: &Node,
    mut after: Vec<usize>,
    steps: &mut Vec<SequenceStep>,
) -> Result<Vec<usize>> {
    for node in list.one_or_many() {
        after = match node.kind() {
            Some("Step") => {
                steps.push(read_step(builder, known, node, after)?);
                vec![steps.len() - 1]
            }
            Some("Parallel") => {
                node.expect(&PARALLEL)?;
                let mut ends = Vec::new();
                for branch in node.need("branches")?.list()? {
                    ends.extend(read_chain(builder, known, branch, after.clone(), steps)?);
                }
                ends.sort_unstable();
                ends.dedup();
                if ends.is_empty() { after } else { ends }
            }
            other => {
                let kinds = ["Step", "Parallel"].map(str::to_owned);
                let kinds = kinds.into_iter().chain(builder.scene.template_names());
                return Err(
                    Error::unknown("step kind", other.unwrap_or(""), kinds).or_at(node.span())
                );
            }
        };
    }
    Ok(after)
}

fn read_step(
    builder: &Builder,
    known: &Names,
    node: &Node,
    after: Vec<usize>,
) -> Result<SequenceStep> {
    node.expect(&STEP)?;
    let interlock = |name: &Node| name.index_among("interlock", known.interlocks.iter());
    Ok(SequenceStep {
        name: builder.text_or(node, "name", "")?,
        about: builder.text_or(node, "about", "")?,
        lane: builder.text_or(node, "lane", "")?,
        after,
        when: builder.condition(node, "when")?,
        requires: names(node, "require")
            .iter()
            .map(interlock)
            .collect::<Result<_>>()?,
        actions: known.read_actions(builder, node)?,
        wait: read_time(builder, node, "wait", LONGEST_RUN)?,
        until: builder
            .condition(node, "until")?
            .zip(node.get("until").map(Node::source_text)),
        timeout: read_time(builder, node, "timeout", f64::INFINITY)?,
        carry_on: builder.flag(node, "carry_on", false)?,
    })
}

/// A time that may be live. A constant one must lie between zero and `longest`.
fn read_time(builder: &Builder, step: &Node, field: &str, longest: f64) -> Result<Option<Expr>> {
    let Some(node) = step.get(field) else {
        return Ok(None);
    };
    let time = builder.formula(node, Dim::TIME)?;
    match time.constant() {
        Some(seconds) if seconds < 0.0 => {
            Err(node.error(format!("`{field}` must be zero or more")))
        }
        Some(seconds) if seconds > longest => Err(outlasts_run(node)),
        _ => Ok(Some(time)),
    }
}
