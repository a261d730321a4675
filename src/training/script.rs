//! Scripts: what is done to a machine, a line at a time. A lesson's setup and procedure are
//! scripts, and so is the file given to `train --script`.

use std::sync::Arc;

use super::lesson::Answer;
use crate::control::{Control, ControlKind};
use crate::error::{Error, Result, Span};
use crate::expr::Expr;
use crate::model::{Read, index_of};
use crate::scene::Node;
use crate::sim::{Input, Machine, Simulation, parse_time};
use crate::units::Dim;

const OPERATOR_WORDS: &[&str] = &[
    "press", "release", "select", "wait", "until", "say", "expect", "diagnose", "finish",
];
const TRAINER_WORDS: &[&str] = &[
    "press", "release", "select", "wait", "until", "run", "stop", "set", "inject", "clear",
];

/// Who may write a script's lines: an operator has only the controls.
#[derive(Clone, Copy, PartialEq)]
pub enum Author {
    Operator,
    Trainer,
}

/// What the lines of a script can name.
pub struct Cast<'a> {
    pub machine: &'a Machine,
    pub answers: &'a [Answer],
}

#[derive(Clone, Default)]
pub struct Script(Arc<[Line]>);

struct Line {
    /// Seconds from the script's start.
    not_before: f64,
    command: Command,
    span: Span,
}

enum Command {
    Do(Deed),
    Wait(f64),
    Until(Expr),
    Expect(Expr),
}

#[derive(Clone)]
pub enum Deed {
    Input(Input),
    Say(String),
    /// An `expect` line whose condition does not hold.
    Belie(Span),
    Diagnose(usize),
    Finish,
}

impl Script {
    /// Reads a file of lines, in which `#` starts a comment.
    pub(super) fn from_text(name: &str, text: &str, cast: &Cast) -> Result<Self> {
        let whole = Span::whole(name, text);
        let (mut lines, mut offset) = (Vec::new(), 0);
        for written in text.split_inclusive('\n') {
            let code = written.split('#').next().unwrap_or_default();
            let start = offset + code.len() - code.trim_start().len();
            let span = whole.slice(start..start + code.trim().len());
            offset += written.len();
            if !code.trim().is_empty() {
                let node = Node::formula(name, span.text());
                let line = read_line(&node, cast, Author::Operator).map_err(|e| e.moved_to(&span));
                lines.push(Line { span, ..line? });
            }
        }
        Self::in_order(lines)
    }

    pub(super) fn from_scene<'a>(
        nodes: impl Iterator<Item = &'a Node>,
        cast: &Cast,
        author: Author,
    ) -> Result<Self> {
        let read = |node: &Node| read_line(node, cast, author).map_err(|e| e.or_at(node.span()));
        Self::in_order(nodes.map(read).collect::<Result<_>>()?)
    }

    fn in_order(lines: Vec<Line>) -> Result<Self> {
        let mut latest = 0.0;
        for line in lines.iter().filter(|line| line.not_before > 0.0) {
            if line.not_before < latest {
                let message = format!("this time is before the {latest} s of a line above");
                let help = "times count from the start; `wait` counts from the line before";
                return Err(Error::at(&line.span, message).with_help(help));
            }
            latest = line.not_before;
        }
        Ok(Self(lines.into()))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The texts of its `say` lines.
    pub fn captions(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter_map(|line| match &line.command {
            Command::Do(Deed::Say(text)) => Some(text.as_str()),
            _ => None,
        })
    }
}

fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    (word, rest.trim())
}

fn read_line(node: &Node, cast: &Cast, author: Author) -> Result<Line> {
    let text = node.text()?.trim();
    let (not_before, text) = match text.split_once(':') {
        _ if !text.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == '-') => (0.0, text),
        Some((time, rest)) => (parse_time(time)?, rest.trim()),
        None => {
            let help = "write it as in `1.5 s: press start`";
            return Err(Error::new("a time needs a `:` after it").with_help(help));
        }
    };
    let (word, rest) = first_word(text);
    let words = match author {
        Author::Operator => OPERATOR_WORDS,
        Author::Trainer => TRAINER_WORDS,
    };
    index_of("command", word, words.iter())?;
    if rest.is_empty() != (word == "finish") {
        let wanted = if rest.is_empty() { "more" } else { "nothing" };
        return Err(Error::new(format!("expected {wanted} after `{word}`")));
    }
    let answers = cast.answers.iter().map(|answer| &answer.name);
    let command = match word {
        "wait" => Command::Wait(parse_time(rest)?),
        "until" => Command::Until(cast.machine.formula(&node.with_text(rest), Dim::NONE)?),
        "expect" => Command::Expect(cast.machine.formula(&node.with_text(rest), Dim::NONE)?),
        "say" => Command::Do(Deed::Say(rest.to_owned())),
        "diagnose" => Command::Do(Deed::Diagnose(index_of("answer", rest, answers)?)),
        "finish" => Command::Do(Deed::Finish),
        _ => Command::Do(Deed::Input(read_input(cast.machine, node, word, rest)?)),
    };
    Ok(Line {
        not_before,
        command,
        span: node.span().clone(),
    })
}

fn read_input(machine: &Machine, node: &Node, word: &str, rest: &str) -> Result<Input> {
    let controller = &machine.controller;
    let sequences = controller.sequences.iter().map(|sequence| &sequence.name);
    let sequence = || index_of("sequence", rest, sequences).map(|_| rest.to_owned());
    let faults = controller.faults.iter().map(|fault| &fault.name);
    let fault = || index_of("fault", rest, faults).map(|_| rest.to_owned());
    Ok(match word {
        "run" => Input::StartSequence(sequence()?),
        "stop" => Input::StopSequence(sequence()?),
        "inject" => Input::InjectFault(fault()?),
        "clear" => Input::ClearFault(fault()?),
        "set" => {
            let no_value = || Error::new("expected `set VARIABLE = VALUE`");
            let (name, value) = rest.split_once('=').ok_or_else(no_value)?;
            index_of("variable", name.trim(), controller.variables.iter())?;
            let dim = machine.model.signals.get(name.trim())?.dim;
            Input::Set {
                variable: name.trim().to_owned(),
                value: machine.scene.number(&node.with_text(value), dim)?,
            }
        }
        _ => {
            let (name, option) = first_word(rest);
            let names = controller.controls.iter().map(|control| &control.name);
            let control = &controller.controls[index_of("control", name, names)?];
            Input::Operate {
                control: name.to_owned(),
                value: position(control, word, option)?,
            }
        }
    })
}

/// Where `press`, `release` or `select` puts a control.
fn position(control: &Control, word: &str, option: &str) -> Result<f64> {
    let name = &control.name;
    match (control.kind == ControlKind::Selector, word) {
        (true, "select") => Ok(index_of("option", option, control.options.iter())? as f64),
        (true, _) => Err(Error::new(format!("`{name}` is a selector"))
            .with_help(format!("write `select {name} {}`", control.options[0]))),
        (false, "select") => Err(Error::new(format!("`{name}` has no options to select"))
            .with_help("use `press` or `release`")),
        _ if !option.is_empty() => Err(Error::new(format!("expected nothing after `{name}`"))
            .with_help("give each control, and each `wait`, a line of its own")),
        _ => Ok(f64::from(u8::from(word == "press"))),
    }
}

/// Works through a script as a simulation goes on.
pub struct Player {
    script: Script,
    next: usize,
    /// The time of the first call.
    began: Option<f64>,
    waiting_since: Option<f64>,
    /// The step of the last input. The machine gets a step to react to each.
    acted_at: Option<u64>,
}

impl Player {
    pub fn new(script: &Script) -> Self {
        Self {
            script: script.clone(),
            next: 0,
            began: None,
            waiting_since: None,
            acted_at: None,
        }
    }

    /// The line that is being waited on; `None` once the script has ended.
    pub(super) fn place(&self) -> Option<&Span> {
        self.script.0.get(self.next).map(|line| &line.span)
    }

    /// The next thing to do, if its time has come.
    pub(super) fn due(&mut self, simulation: &Simulation) -> Option<Deed> {
        let (now, step) = (simulation.time(), simulation.step_count());
        let half_step = simulation.machine.model.settings.time_step / 2.0;
        let began = *self.began.get_or_insert(now);
        loop {
            let line = self.script.0.get(self.next)?;
            if now + half_step < began + line.not_before {
                return None;
            }
            let since = *self.waiting_since.get_or_insert(now);
            let has_reacted = self.acted_at != Some(step);
            let is_due = match &line.command {
                Command::Wait(time) => now + half_step >= since + time,
                Command::Until(condition) => has_reacted && simulation.values.holds(condition),
                Command::Do(_) | Command::Expect(_) => has_reacted,
            };
            if !is_due {
                return None;
            }
            self.next += 1;
            self.waiting_since = None;
            if let Command::Expect(claim) = &line.command
                && !simulation.values.holds(claim)
            {
                return Some(Deed::Belie(line.span.clone()));
            }
            if let Command::Do(deed) = &line.command {
                if matches!(deed, Deed::Input(_)) {
                    self.acted_at = Some(step);
                }
                return Some(deed.clone());
            }
        }
    }

    /// The first caption or `expect` among the lines not yet played.
    pub(super) fn claim_to_come(&self) -> Option<&Span> {
        let is_claim =
            |line: &&Line| matches!(line.command, Command::Expect(_) | Command::Do(Deed::Say(_)));
        Some(&self.script.0[self.next..].iter().find(is_claim)?.span)
    }

    /// The last diagnosis in the lines not yet played.
    pub(super) fn diagnosis_to_come(&self) -> Option<usize> {
        let mut rest = self.script.0[self.next..].iter().rev();
        rest.find_map(|line| match line.command {
            Command::Do(Deed::Diagnose(answer)) => Some(answer),
            _ => None,
        })
    }
}
