//! Printing: aligned tables, JSON, and results.

use std::io::Write;
use std::path::Path;

use serde::Serialize;

use crate::checks::{Bound, YIELDS};
use crate::error::{Error, Result, warn};
use crate::sim::{CheckResult, Recording, Run, Summary, quantity};

pub const IN_DOUBT: &str = "(in doubt)";

/// Prints a line. A reader that has closed the pipe, as `head` does, is no error.
pub fn say(text: &str) -> Result<()> {
    match writeln!(std::io::stdout(), "{text}") {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(Error::new(format!(
            "cannot write to standard output: {error}"
        ))),
        _ => Ok(()),
    }
}

pub fn say_json(value: &impl Serialize) -> Result<()> {
    let json = serde_json::to_string_pretty(value);
    say(&json.map_err(|error| Error::new(format!("cannot write JSON: {error}")))?)
}

/// Writes the run so far, and names what it takes along from outside the scene's folder.
pub fn record(run: &Run, path: &Path) -> Result<()> {
    Recording::of(run.simulation(), run.plan(), run.inputs()).write(path)?;
    (run.simulation().machine.outside_files_in(path)).for_each(warn);
    Ok(())
}

/// Prints a titled table, unless it has no rows. A heading that ends in `>` is aligned right.
pub fn say_table(
    title: &str,
    headings: &[&str],
    rows: impl IntoIterator<Item = Vec<String>>,
) -> Result<()> {
    let head = headings
        .iter()
        .map(|h| h.trim_end_matches('>').to_owned())
        .collect();
    let rows: Vec<Vec<String>> = std::iter::once(head).chain(rows).collect();
    if rows.len() == 1 {
        return Ok(());
    }
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<usize> = (0..headings.len()).filter_map(width).collect();
    let mut text = format!("\n{title}");
    for row in &rows {
        let cells = row
            .iter()
            .zip(&widths)
            .zip(headings)
            .map(|((cell, &width), heading)| {
                if heading.ends_with('>') {
                    format!("  {cell:>width$}")
                } else {
                    format!("  {cell:width$}")
                }
            });
        text.push('\n');
        text.push_str(cells.collect::<String>().trim_end());
    }
    say(&text)
}

fn value(result: &CheckResult) -> String {
    match result.yields {
        true => YIELDS.to_owned(),
        false => quantity(result.value, &result.unit),
    }
}

/// Whether the simulation feeds it.
fn kind(result: &CheckResult) -> String {
    if result.design_check {
        "design"
    } else {
        "live"
    }
    .to_owned()
}

/// What a result is, and before that whether it can be trusted.
fn describe(summary: &Summary, id: &str, result: &CheckResult) -> String {
    let mark = if summary.is_in_doubt(id) {
        IN_DOUBT
    } else {
        ""
    };
    format!("{mark} {}", result.about).trim_start().to_owned()
}

pub fn say_checks(
    title: &str,
    summary: &Summary,
    results: &[(&String, &CheckResult)],
) -> Result<()> {
    let rows = results.iter().map(|(id, result)| {
        let mark = result.bound.map_or("", Bound::mark);
        vec![
            result.status.to_string(),
            (*id).clone(),
            value(result),
            format!("{mark} {}", quantity(result.limit, &result.unit)),
            result
                .share
                .map_or("-".to_owned(), crate::checks::share_text),
            kind(result),
            describe(summary, id, result),
        ]
    });
    let headings = ["status", "id", "value>", "limit>", "used>", "kind", "what"];
    say_table(title, &headings, rows)?;
    match results.iter().any(|(_, result)| result.design_check) {
        true => say("  A design check has fixed loads: no run feeds it."),
        false => Ok(()),
    }
}

pub fn say_results<'a>(
    title: &str,
    summary: &Summary,
    results: impl Iterator<Item = (&'a String, &'a CheckResult)>,
) -> Result<()> {
    let rows = results.map(|(id, r)| vec![id.clone(), value(r), kind(r), describe(summary, id, r)]);
    say_table(title, &["id", "value>", "kind", "what"], rows)
}
