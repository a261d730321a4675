//! The shell and the building blocks of every report.

use maud::{DOCTYPE, Markup, PreEscaped, Render, html};

use crate::checks::Status;
use crate::sim::Conditions;

const STYLE: &str = include_str!("page.css");
/// The page loads nothing and runs nothing, whatever a scene's text may hold.
const POLICY: &str = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";

/// A whole HTML document.
pub fn page(title: &str, subtitle: &str, body: Markup) -> String {
    page_in("en", "Made by mechtwin", title, subtitle, body)
}

/// A document in the language of this code, with these words in its footer.
pub fn page_in(language: &str, made_by: &str, title: &str, subtitle: &str, body: Markup) -> String {
    let document = html! {
        (DOCTYPE)
        html lang=(language) {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                style { (PreEscaped(STYLE)) }
            }
            body {
                header {
                    h1 { (title) }
                    p { (subtitle) }
                }
                (body)
                footer { (made_by) " " (env!("CARGO_PKG_VERSION")) }
            }
        }
    };
    document.into_string()
}

pub fn section(title: &str, body: Markup) -> Markup {
    html! { section { h2 { (title) } (body) } }
}

/// The box at the top of a report: a word such as `PASSED`, why, and what was run.
pub fn verdict(
    status: Status,
    word: &str,
    reason: impl Render,
    run: Option<&Conditions>,
) -> Markup {
    html! { div id="verdict" class={ "verdict " (class(status)) } {
        strong { (word) }
        div {
            (reason)
            @if let Some(conditions) = run {
                dl { @for (heading, text) in conditions.rows() { dt { (heading) } dd { (text) } } }
            }
        }
    } }
}

pub fn badge(status: Status) -> Markup {
    html! { span class={ "badge " (class(status)) } { (status.to_string()) } }
}

fn class(status: Status) -> String {
    status.to_string().replace(' ', "-")
}

/// A table of text or markup; nothing if it has no rows. A heading that ends in `>` is aligned right.
pub fn table<C: Render>(headings: &[&str], rows: impl IntoIterator<Item = Vec<C>>) -> Markup {
    let rows: Vec<_> = rows.into_iter().collect();
    let class = |heading: &str| heading.ends_with('>').then_some("number");
    html! {
        @if !rows.is_empty() {
            div.scrolls { table {
                thead { tr { @for heading in headings {
                    th class=[class(heading)] { (heading.trim_end_matches('>')) }
                } } }
                tbody { @for row in rows { tr { @for (cell, heading) in row.iter().zip(headings) {
                    td class=[class(heading)] { (cell) }
                } } } }
            } }
        }
    }
}

/// Figures two abreast, where the page is wide enough.
pub fn side_by_side(figures: impl IntoIterator<Item = Markup>) -> Markup {
    html! { div.pairs { @for figure in figures { (figure) } } }
}
