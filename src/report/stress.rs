//! A run's stress fields, each at its worst.

use maud::{Markup, html};

use super::page::{badge, table};
use super::run::figure;
use crate::checks::Status;
use crate::error::Result;
use crate::model::PartId;
use crate::picture::overlay::Options;
use crate::picture::{FieldSource, FieldStyle};
use crate::sim::Simulation;
use crate::stress::{Quantity, StressResult};

/// The parts must have been surveyed. They are drawn as they stand at the `start`.
pub fn fields(start: &Simulation, end: &Simulation, parts: &[PartId]) -> Result<Markup> {
    Ok(html! {
        @for &part in parts {
            @let label = &end.machine.model.parts[part].label;
            h3 { (label) }
            @match FieldSource::worst_of(end, part) {
                Ok(source) => (field(start, &source, label)?),
                Err(error) => p { (badge(Status::Warn)) " " (error.message()) ". " (error.help().unwrap_or_default()) },
            }
        }
        p.note { (StressResult::CAVEAT) }
    })
}

fn field(start: &Simulation, source: &FieldSource, label: &str) -> Result<Markup> {
    let (view, result) = (
        source.view(start),
        source.result.clone().unwrap_or_default(),
    );
    let fields = (vec![source.clone()], FieldStyle::new(Quantity::VonMises));
    let options = Options {
        status: false,
        messages: false,
        ..Options::default()
    };
    Ok(html! {
        (figure(start, (&view, Some(fields)), options, label, "von Mises stress, the worst over the run")?)
        @for doubt in &result.doubts { p { (badge(Status::Warn)) " Not resolved: " (doubt) } }
        @for warning in &result.warnings { p { (badge(Status::Warn)) " " (warning) } }
        (table(&["Result", "At the worst moment"], result.rows().into_iter().map(Vec::from)))
        (table(&StressResult::LOAD_HEADINGS, result.load_rows()))
    })
}
