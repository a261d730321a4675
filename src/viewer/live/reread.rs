//! Reads a scene again. What the user has asked of the old one must not keep the new one out.

use super::edits::Overrides;
use crate::error::{Error, Result};
use crate::sim::{Machine, Plan};

/// The loader names the source of a value from outside the scene so.
const OUTSIDE: &str = "--set ";

/// The parameter in whose value from outside the error lies.
fn parameter_at_fault(error: &Error) -> Option<&str> {
    error.span()?.file().strip_prefix(OUTSIDE)
}

/// An error or a warning in the window's words: the user has typed no command line.
pub fn in_words(error: &Error) -> String {
    let text = match parameter_at_fault(error) {
        Some(name) => {
            let help = error.help().map(|help| format!("\n{help}"));
            format!(
                "Parameter {name}: {}{}",
                error.message(),
                help.unwrap_or_default()
            )
        }
        None => error.to_string(),
    };
    text.replace(OUTSIDE, "parameter ")
}

/// What a changed scene has no place for.
#[derive(Default)]
pub struct Dropped {
    pub parameters: Vec<String>,
    /// A sentence for each, and for a sequence or a fault.
    pub notes: Vec<String>,
}

/// Loads the changed files of `old`, without the values, faults or sequence that no longer fit.
pub fn leniently(
    old: &Machine,
    mut overrides: Overrides,
    plan: &mut Plan,
) -> Result<(Machine, Dropped)> {
    let mut dropped = Dropped::default();
    let without_faults = loop {
        let error = match old.reload(&overrides, &Plan::default()) {
            Ok(machine) => break machine,
            Err(error) => error,
        };
        let given = |name| overrides.iter().rfind(|(given, _)| given == name);
        let Some((name, value)) = parameter_at_fault(&error).and_then(given).cloned() else {
            return Err(error);
        };
        (dropped.notes).push(format!(
            "Your {name} = {value} is dropped: {}",
            error.message()
        ));
        overrides.retain(|(other, _)| *other != name);
        dropped.parameters.push(name);
    };
    let controller = &without_faults.controller;
    let gone = (plan.faults).extract_if(.., |fault| {
        controller.faults.iter().all(|f| f.name != fault.name)
    });
    (dropped.notes)
        .extend(gone.map(|fault| format!("The scene no longer has the fault {}.", fault.name)));
    if let Some(name) =
        (plan.sequence).take_if(|name| controller.sequences.iter().all(|s| s.name != *name))
    {
        (dropped.notes).push(format!(
            "The scene no longer has the sequence {name}, so its first is taken."
        ));
    }
    let mut built_in = controller.faults.iter().filter(|fault| fault.is_built_in);
    match built_in.any(|fault| plan.faults.iter().any(|wanted| wanted.name == fault.name)) {
        true => Ok((old.reload(&overrides, plan)?, dropped)),
        false => Ok((without_faults, dropped)),
    }
}
