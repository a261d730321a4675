//! The checks of a run: a table with the worst first, and the workings of each.

use maud::{Markup, html};

use super::accuracy::doubt_badge;
use super::page::{badge, table};
use crate::checks::{Bound, Check, Explanation, Input, Reading, Status};
use crate::picture::palette::{hex, load_color};
use crate::sim::{Simulation, Summary};
use crate::units::significant;

pub fn overview(end: &Simulation, summary: &Summary) -> Markup {
    let limited = summary.worst_first().into_iter().map(|(id, result)| {
        let index = summary.results.get_index_of(id).unwrap_or_default();
        let (check, reading) = (&end.machine.checks[index], end.checks.verdict_reading(index));
        let limit = check.limit(reading).filter(|limit| limit.is_finite());
        vec![
            badge(result.status),
            html! { a href={ "#check-" (index) } { (result.about) } (marks(check, summary)) },
            html! { (reading.filter(|_| result.value.is_some()).map_or("-".to_owned(), |r| check.show(r))) },
            html! { (check.bound.map_or("", Bound::mark)) " " (limit.map_or("-".to_owned(), |l| check.unit.show(l))) },
            html! { @if let Some(share) = result.share { (meter(share)) } },
            html! { @match result.time_s {
                Some(time) => (format!("{time:.3} s")),
                None if check.is_live() => "never",
                None => "-",
            } },
        ]
    });
    html! {
        p.note {
            "A check with a time follows the simulated loads and gives its worst value. A design check has fixed loads: \
             no run feeds it. Results that have no limit are among the workings."
        }
        (table(&["", "What is checked", "Value>", "Limit>", "Used>", "At>"], limited))
    }
}

/// What a reader must know before trusting a result.
fn marks(check: &Check, summary: &Summary) -> Markup {
    html! {
        @if !check.is_live() { " " span.badge.design { "design check" } }
        @if summary.is_in_doubt(&check.id) { " " (doubt_badge()) }
    }
}

fn meter(share: f64) -> Markup {
    let style = format!(
        "width:{:.0}%;background:{}",
        100.0 * share.min(1.0),
        hex(load_color(share))
    );
    html! { (crate::checks::share_text(share)) span.meter { i style=(style) {} } }
}

/// The run must have kept its worst moments.
pub fn workings(end: &Simulation, summary: &Summary) -> Markup {
    let machine = &*end.machine;
    html! { @for (index, (check, result)) in machine.checks.iter().zip(summary.results.values()).enumerate() {
        @let worst = end.checks.worst(index);
        @let explanation = check.explain(machine, end.worst_moment(index));
        div.check id={ "check-" (index) } {
            h3 {
                @if result.bound.is_some() || result.status == Status::NotChecked { (badge(result.status)) " " }
                (check.about) " " code { (check.id) } (marks(check, summary))
            }
            dl {
                dt { "Formula" } dd { code { (explanation.formula) } }
                @if let Some(worst) = worst {
                    (numbers(check, &explanation, worst.reading, result.time_s))
                    (margin(check, worst.reading))
                } @else {
                    dt { "Value" } dd { "None: its condition never held in this run, or it was never a number." }
                }
                @if let Some(design) = check.design.filter(|_| check.is_live()) {
                    dt { "Design" } dd { (check.show(design)) " at the design load" }
                }
            }
        }
    } }
}

fn numbers(
    check: &Check,
    explanation: &Explanation,
    reading: Reading,
    time: Option<f64>,
) -> Markup {
    let (value, yielding) = (check.show(reading), check.yielding(reading));
    let (worked_out, given): (Vec<_>, Vec<_>) = explanation
        .inputs
        .iter()
        .partition(|input| input.formula.is_some());
    let equation = |input: &Input| {
        html! {
            code { (input.name) @if let Some(formula) = &input.formula { span.note { " = " (formula) } } }
            span.quantity { " = " (input.value) }
        }
    };
    let says_more = ![&explanation.formula, &value].contains(&&explanation.with_numbers);
    html! {
        @if !explanation.inputs.is_empty() {
            dt { "Inputs" }
            dd {
                @for input in worked_out { div { (equation(input)) } }
                @for (index, input) in given.iter().enumerate() { @if index > 0 { "; " } (equation(input)) }
            }
        }
        dt { "Value" }
        dd {
            @if says_more { code { (explanation.with_numbers) } (if yielding.is_some() { ": " } else { " = " }) }
            strong.quantity { (value) }
            @if let Some(time) = time { (format!(" at {time:.3} s")) }
            @if let Some(times) = yielding {
                ". This elastic formula gives " (significant(times, 3)) " times the value at which yielding begins, \
                 and does not hold there."
            }
        }
    }
}

fn margin(check: &Check, reading: Reading) -> Markup {
    html! { @if let Some(limit) = reading.limit {
        // A difference of temperatures does not take the offset of their unit.
        @let spare = check.unit.show(check.unit.to_si(0.0) - check.excess(reading));
        dt { "Limit" }
        dd {
            @if check.is_floor() { "at least " } @else { "at most " } (check.unit.show(limit))
            @if check.yielding(reading).is_none() {
                "; margin " strong.quantity { (spare) }
                @if let Some(safety) = check.safety_factor(reading).filter(|s| check.is_stress() && *s < 1e3) {
                    "; safety factor " (significant(safety, 3))
                }
            }
        }
    } }
}
