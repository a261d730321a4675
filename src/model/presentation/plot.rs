//! Which signals a scene wants plotted.

use crate::error::Result;
use crate::model::{Model, Read, Slot};
use crate::scene::define::*;
use crate::scene::{Item, Node};
use crate::units::{Conversion, Unit};

#[rustfmt::skip]
pub const KIND: Kind = Kind::item("Plot", Subject::Views)
    .about("Signals drawn against time, or against another signal. Pictures have room for the first few plots; the \
        viewer and the report show them all.")
    .terms(&["chart", "graph", "trace", "scope", "XY plot"])
    .fields(&[
        text("title", "Written above it."),
        other("signals", "signals", "One, a list, or a map from labels to signals. To plot a formula, make it a `Signal`."),
        unit("unit", "Every signal must fit it.").optional("mm, MPa, N, rpm…"),
        other("against", "signal", "What runs along the bottom, as for force against stroke.").or_word("time"),
        unit("against_unit", "Its unit.").optional("mm, MPa, N, rpm…"),
    ])
    .example(r#"
Part(name: "weight", mass: "2 kg", joint: Slide(axis: "-Z")),
Spring(name: "spring", along: "weight", stiffness: "1 N/mm"),
Plot(title: "Spring", signals: {"force": "spring.force"}, unit: "N", against: "weight.position"),"#);

#[derive(Clone)]
pub struct Plot {
    pub title: String,
    /// Never empty.
    pub curves: Vec<Curve>,
    pub unit: Unit,
    /// What runs along the bottom: `time`, unless the scene says otherwise.
    pub against: Curve,
    pub against_unit: Unit,
}

#[derive(Clone)]
pub struct Curve {
    pub label: String,
    /// Place among the model's named signals, which is its column in a trace.
    pub signal: usize,
    pub slot: Slot,
}

impl Curve {
    /// The signal at this place among the named ones, under its own name.
    pub fn of(model: &Model, signal: usize) -> Self {
        let named = &model.signals.named()[signal];
        Self {
            label: named.name.clone(),
            signal,
            slot: named.slot,
        }
    }

    fn read(source: &impl Read, name: &Node) -> Result<Self> {
        let names = source.model().signals.named().iter().map(|s| &s.name);
        Ok(Self::of(source.model(), name.index_among("signal", names)?))
    }
}

impl Plot {
    pub(super) fn read(source: &impl Read, item: &Item) -> Result<Self> {
        let written = item.need("signals")?;
        let labelled = labelled(written);
        let Some(&(_, first)) = labelled.first() else {
            return Err(written.error("a plot needs at least one signal"));
        };
        let unit = read_unit(source, item.get("unit"), first)?;
        let read_curve = |&(label, name): &(&Node, &Node)| {
            require_fit(source, &unit, name)?;
            Ok(Curve {
                label: label.text()?.to_owned(),
                ..Curve::read(source, name)?
            })
        };
        let against = &item.value("against")?;
        let against_unit = read_unit(source, item.get("against_unit"), against)?;
        require_fit(source, &against_unit, against)?;
        Ok(Self {
            title: item.text("title")?,
            curves: labelled.iter().map(read_curve).collect::<Result<_>>()?,
            against: Curve::read(source, against)?,
            unit,
            against_unit,
        })
    }

    pub fn is_against_time(&self) -> bool {
        self.against.slot == Slot::TIME
    }
}

fn read_unit(source: &impl Read, unit: Option<&Node>, signal: &Node) -> Result<Unit> {
    let dim = source.named_signal(signal)?.dim;
    let Some(node) = unit else {
        return Ok(Unit::customary(dim));
    };
    let fitted = |unit: Unit| match unit.dim().fits(dim) {
        true => unit.showing(dim),
        false => Ok(unit),
    };
    (Unit::parse(node.text()?).and_then(fitted)).map_err(|error| error.or_at(node.span()))
}

fn require_fit(source: &impl Read, unit: &Unit, signal: &Node) -> Result<()> {
    let dim = source.named_signal(signal)?.dim;
    if unit.dim().fits(dim)
        && dim
            .conversion(unit.dim())
            .is_ok_and(|c| c == Conversion::NONE)
    {
        return Ok(());
    }
    Err((unit.dim().mismatch(dim).or_at(signal.span()))
        .with_help("the signals on one axis of a plot share one unit"))
}

/// The signals that the scene's plots name.
pub fn plotted_names(source: &impl Read) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for item in &source.items(&KIND)? {
        let curves = labelled(item.need("signals")?)
            .into_iter()
            .map(|curve| curve.1);
        names.extend(
            curves
                .chain(item.get("against"))
                .filter_map(|name| Some(name.text().ok()?.to_owned())),
        );
    }
    Ok(names)
}

/// Each curve's label and signal.
fn labelled(written: &Node) -> Vec<(&Node, &Node)> {
    match written.entries() {
        Ok(entries) => entries.iter().map(|(label, name)| (label, name)).collect(),
        Err(_) => (written.one_or_many().iter())
            .map(|name| (name, name))
            .collect(),
    }
}
