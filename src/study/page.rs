//! A sweep as one HTML page of plots.

use indexmap::IndexMap;
use maud::{Markup, html};

use super::findings::{Spread, number};
use super::{Findings, Table, Verdict};
use crate::checks::Status;
use crate::report::page::{self, section, side_by_side};
use crate::report::plot::{Chart, ranked_bars};
use crate::units::significant;

/// More lines than this cannot be told apart.
const MOST_LINES: usize = 8;
const MOST_BARS: usize = 20;
const MOST_POINTS: usize = 2000;
const MOST_ROWS: usize = 500;

pub fn page(title: &str, table: &Table, findings: &Findings) -> String {
    let all_passed = findings.reasons.is_empty();
    let (status, word) = if all_passed {
        (Status::Ok, "ALL PASSED")
    } else {
        (Status::Warn, "SOME FAILED")
    };
    let verdict =
        html! { (findings.tally()) @if let Some(rate) = &findings.failure_rate { br; (rate) } };
    let reasons =
        (findings.reasons.iter()).map(|(reason, count)| vec![count.to_string(), reason.clone()]);
    let (headings, rows) = table.digest(findings);
    let headings: Vec<&str> = headings.iter().map(String::as_str).collect();
    let influences: Vec<_> = findings
        .influences
        .iter()
        .map(|i| (i.name.clone(), i.correlation))
        .collect();
    let body = html! {
        (page::verdict(status, word, verdict))
        @if !all_passed { (section("Why cases did not pass", page::table(&["cases>", "first reason"], reasons.take(MOST_BARS)))) }
        @if let Some(target) = &findings.influence_on {
            (section("What matters most", ranked_bars(&format!("Influence on {target}"), "rank correlation", &influences)))
        }
        (section("Extremes", page::table(&Findings::EXTREMES, findings.extremes())))
        (section("Plots", plots(table, findings)))
        (section("Cases", html! {
            (page::table(&headings, rows.take(MOST_ROWS)))
            @if table.rows.len() > MOST_ROWS { p { "These are the first " (MOST_ROWS) "; the CSV file has them all." } }
        }))
    };
    page::page(title, "Design study", body)
}

impl Findings {
    pub const EXTREMES: [&str; 5] = ["result", "least>", "in", "greatest>", "in"];

    pub fn extremes(&self) -> impl Iterator<Item = Vec<String>> {
        self.outputs.iter().map(
            |Spread {
                 name,
                 least,
                 greatest,
                 ..
             }| {
                let [low, high] = [least, greatest].map(|extreme| significant(extreme.value, 5));
                vec![
                    name.clone(),
                    low,
                    least.to_string(),
                    high,
                    greatest.to_string(),
                ]
            },
        )
    }
}

fn plots(table: &Table, findings: &Findings) -> Markup {
    if let Some(strongest) = findings.influences.first() {
        return side_by_side(findings.outputs.iter().flat_map(|output| {
            let values: Vec<f64> = table
                .rows
                .values()
                .filter_map(|row| number(row, output.column))
                .collect();
            let spread = Chart::new(&output.name, &output.name, "cases").histogram("", &values);
            [spread.figure(), scatter(table, strongest.column, output)]
        }));
    }
    let distinct = |&column: &usize| {
        let mut cells: Vec<&str> = table
            .rows
            .values()
            .map(|row| row[column].as_str())
            .collect();
        cells.sort_unstable();
        cells.dedup();
        cells.len()
    };
    let numeric = table
        .inputs()
        .filter(|&column| table.rows.values().all(|row| number(row, column).is_some()));
    match numeric
        .rev()
        .max_by_key(distinct)
        .filter(|x| table.inputs().all(|other| distinct(&other) <= distinct(x)))
    {
        Some(x) => side_by_side(
            findings
                .outputs
                .iter()
                .map(|output| lines(table, x, output)),
        ),
        None => html! { @for output in &findings.outputs { (bars(table, output)) } },
    }
}

/// The cells of a row's inputs, but for one.
fn describe(table: &Table, row: &[String], except: Option<usize>) -> String {
    let columns = table.inputs().filter(|&column| Some(column) != except);
    columns
        .map(|column| row[column].as_str())
        .collect::<Vec<_>>()
        .join(", ")
}

/// One line for each combination of the other inputs.
fn lines(table: &Table, x: usize, output: &Spread) -> Markup {
    let mut series: IndexMap<String, Vec<(f64, f64)>> = IndexMap::new();
    for row in table.rows.values() {
        series
            .entry(describe(table, row, Some(x)))
            .or_default()
            .extend(number(row, x).zip(number(row, output.column)));
    }
    if series.len() > MOST_LINES || series.values().all(|points| points.len() < 2) {
        return scatter(table, x, output);
    }
    let others: Vec<&str> = (table.inputs().filter(|&column| column != x))
        .map(|column| table.headings[column].as_str())
        .collect();
    let title = if others.is_empty() {
        output.name.clone()
    } else {
        format!("{}, by {}", output.name, others.join(", "))
    };
    let mut chart = Chart::new(&title, &table.headings[x], &output.name);
    for (label, mut points) in series {
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        chart = chart.line(&label, points);
    }
    chart.figure()
}

fn scatter(table: &Table, x: usize, output: &Spread) -> Markup {
    let mut chart = Chart::new(&output.name, &table.headings[x], &output.name);
    for verdict in [Verdict::Passed, Verdict::Failed] {
        let rows = table
            .rows
            .values()
            .step_by(table.rows.len().div_ceil(MOST_POINTS));
        let rows = rows.filter(|row| table.verdict(row) == verdict);
        chart = chart.scatter(
            verdict.name(),
            rows.filter_map(|row| number(row, x).zip(number(row, output.column))),
        );
    }
    chart.figure()
}

fn bars(table: &Table, output: &Spread) -> Markup {
    let bar = |row: &Vec<String>| Some((describe(table, row, None), number(row, output.column)?));
    let mut bars: Vec<_> = table.rows.values().filter_map(bar).collect();
    bars.sort_by(|a, b| b.1.total_cmp(&a.1));
    bars.truncate(MOST_BARS);
    ranked_bars(
        &format!("{}: the greatest {}", output.name, bars.len()),
        &output.name,
        &bars,
    )
}
