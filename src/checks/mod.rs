//! Stress, life and timing checks: one formula each, at its design load and live in a run.

mod explain;
mod status;
#[cfg(test)]
mod tests;
mod topic;
mod tracker;

pub use explain::{Explanation, Input};
pub use status::{Bound, Status, YIELDS};
#[cfg(feature = "viewer")]
pub use topic::nearest_to_failing;
pub use topic::{Rank, Topic, share_text};
pub use tracker::Tracker;

use std::collections::HashMap;

use crate::error::Result;
use crate::expr::Expr;
use crate::geometry::Vec3;
use crate::model::{Builder, PartId, Read, Values};
use crate::scene::define::*;
use crate::scene::{Case, Item, LiveCondition, Node};
use crate::units::{Dim, Unit};

#[rustfmt::skip]
pub const KIND: Kind = Kind::item("Check", Subject::Checks)
    .about("A result, and the limit that it must keep.\n\
        `check` evaluates it with each `Load` at its design value, and a run at its start and at every step with each at its live \
        value. A check that reads signals directly appears only in runs. One that reads neither a signal nor a live \
        `Load` is marked as a design check. A run skips the moments at which the value or the limit is not a number, \
        as with 0/0. If that leaves none, or `Final` ends on one, the check warns or fails.")
    .terms(&["requirement", "allowable stress", "safety factor", "utilisation", "assertion", "onset of yield"])
    .fields(&[
        text("id", "It names the value in other formulas. No two checks share one."),
        text("about", "What is checked.").optional("the id"),
        live("value", OWN, "The formula."),
        unit("unit", "Of the result.").optional("mm, MPa, N, rpm…"),
        live("limit", OWN, "The most that the value may be. Without this or `at_least`, it is a plain result.").optional("none"),
        live("at_least", OWN, "The least that it may be, in place of `limit`.").optional("none"),
        choice("severity", &["Fail", "Warn"], "Past the limit. A live check also raises an `overload` event, which people see named by its `subject`."),
        choice("subject", &["Strength", "Life", "Time", "Clearance", "Function"], "Its group in the viewer. By its unit, a stress, \
            the most of a force or torque and the least of a plain number are `Strength`; the least of a time is `Life`, and the \
            most `Time`; a length is `Clearance`; all else is `Function`.").optional("by its unit"),
        number("strength", OWN, "What the safety factor on the label refers to.").optional("the limit").positive(),
        number("yields_at", OWN, "Where an elastic formula ends. Past it the result is shown as `yields`, not as a figure. \
            For a peak Hertz pressure it is 1.6 times the softer part's yield strength (Johnson, Contact Mechanics). \
            It is the limit, if no other is given.").optional("none").positive(),
        choice("report", &["Worst", "Smallest", "Final"], "Which of a run's values counts. The worst uses most of its limit."),
        condition("when", "A run looks only while this holds. If it never does, the status is `not checked`.").optional("always"),
        part("part", "Where it is shown on the model.").optional("none"),
        point("at", "In the part's frame.").said("the part's middle").with("part"),
        text("label", "Short text. Checks that have one are labelled on the model.").optional("none"),
    ])
    .example(r#"
Check(id: "rod_stress", value: "20 kN / 300 mm^2", unit: "MPa", limit: "200 MPa", about: "Tension in the rod"),"#);

/// Which of a run's values a live check reports.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Report {
    /// The one that uses most of its limit; without a limit, furthest from zero.
    Worst,
    Smallest,
    Final,
}

pub struct Check {
    pub id: String,
    pub about: String,
    /// Short text for the label on the model. Only checks that have one are labelled.
    pub label: Option<String>,
    pub unit: Unit,
    pub place: Option<Place>,
    /// `None` for a plain result.
    pub bound: Option<Bound>,
    pub topic: Topic,
    /// The status once the limit is passed.
    pub severity: Status,
    /// The material's strength, where the safety factor refers to it and not to the limit.
    pub strength: Option<f64>,
    /// The value beyond which the formula, being elastic, no longer holds.
    yields_at: Option<f64>,
    pub report: Report,
    /// `None` for a check that only a run can answer.
    pub design: Option<Reading>,
    /// The formula as written, for showing it with the numbers put in.
    pub written: Node,
    /// `None` for a check that no run changes.
    live: Option<Live>,
}

#[derive(Clone, Copy)]
pub struct Place {
    pub part: PartId,
    /// In the part's frame.
    pub point: Vec3,
}

struct Live {
    value: Expr,
    limit: Option<Expr>,
    when: Option<Expr>,
    /// The ranges of the templates and functions that it rests on.
    ranges: Vec<LiveCondition>,
}

/// A value and its limit, in SI units.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    pub value: f64,
    pub limit: Option<f64>,
}

impl Reading {
    /// Whether there is a limit, but it or the value is not a number.
    pub fn is_undecided(self) -> bool {
        (self.limit).is_some_and(|limit| limit.is_nan() || self.value.is_nan())
    }
}

pub fn read(builder: &Builder) -> Result<Vec<Check>> {
    let (mut checks, mut places) = (Vec::new(), HashMap::new());
    let items = builder.items(&KIND)?;
    for item in &items {
        checks.push(Check::read(builder, item)?);
        // Results are kept by id, so a second check would hide the first one's verdict.
        let id = item.need("id")?;
        if let Some(first) = places.insert(id.text()?, id.span()) {
            let message = format!("there is already a check with the id `{}`", id.text()?);
            return Err(id
                .error(message)
                .with_help(format!("the first is at {first}")));
        }
    }
    Ok(checks)
}

impl Check {
    fn read(builder: &Builder, item: &Item) -> Result<Self> {
        if item.get("limit").and(item.get("at_least")).is_some() {
            return Err(item.error("give `limit` or `at_least`, not both"));
        }
        let written = item.need("value")?;
        let bounds = [
            ("limit", Bound::Maximum),
            ("at_least", Bound::Minimum),
            ("yields_at", Bound::Maximum),
        ];
        let (written_limit, bound) = (bounds.into_iter())
            .find_map(|(field, bound)| Some((item.get(field)?, bound)))
            .unzip();
        let compile = |node, dim, case| {
            builder
                .scene
                .compile(node, dim, &builder.model.signals, case)
        };
        let unit = builder.value_unit(item)?;
        let value = compile(written, unit.as_ref().map(Unit::dim), Case::Live)?;
        let unit = unit.unwrap_or_else(|| Unit::customary(value.dim()));
        let dim = Some(unit.dim());
        let limit = written_limit
            .map(|node| compile(node, dim, Case::Live))
            .transpose()?;
        let design_limit = written_limit
            .map(|node| compile(node, dim, Case::Design))
            .transpose()?;
        let design = match (
            compile(written, dim, Case::Design)?.constant(),
            design_limit.map(|l| l.constant()),
        ) {
            (Some(value), _) if value.is_nan() => {
                return Err(written.error("this is not a number with the present parameters"));
            }
            (None, _) | (_, Some(None)) => None,
            (Some(value), limit) => Some(Reading {
                value,
                limit: limit.flatten(),
            }),
        };
        let when = builder.optional_expression(item, "when")?;
        let is_live = design.is_none()
            || [Some(&value), limit.as_ref()]
                .iter()
                .flatten()
                .any(|f| f.constant().is_none());
        let ranges = match is_live {
            true => builder.scene.live_conditions(
                item,
                [written].into_iter().chain(written_limit),
                &builder.model.signals,
            )?,
            false => Vec::new(),
        };
        let severities = [("Fail", Status::Fail), ("Warn", Status::Warn)];
        let reports = [
            ("Worst", Report::Worst),
            ("Smallest", Report::Smallest),
            ("Final", Report::Final),
        ];
        let in_own_unit = |field| builder.optional_number(&item.measuring(unit.dim()), field);
        let (strength, yields_at) = (in_own_unit("strength")?, in_own_unit("yields_at")?);
        let id = item.text("id")?;
        Ok(Self {
            about: item
                .optional_text("about")?
                .unwrap_or_else(|| id.replace('_', " ")),
            label: item.optional_text("label")?,
            place: item
                .get("part")
                .map(|part| read_place(builder, item, part))
                .transpose()?,
            topic: match item.has("subject") {
                true => item.choice("subject", &Topic::ALL)?,
                false => Topic::usual(unit.dim(), bound),
            },
            bound,
            severity: item.choice("severity", &severities)?,
            strength,
            yields_at,
            report: item.choice("report", &reports)?,
            live: is_live.then_some(Live {
                value,
                limit,
                when,
                ranges,
            }),
            written: written.clone(),
            id,
            unit,
            design,
        })
    }

    /// Its live value and limit, and the condition under which it looks.
    pub fn formulas(&self) -> (Vec<&Expr>, Option<&Expr>) {
        let live = self.live.as_ref();
        let read = live
            .iter()
            .flat_map(|live| live.limit.iter().chain([&live.value]));
        (read.collect(), live.and_then(|live| live.when.as_ref()))
    }

    fn ranges(&self) -> &[LiveCondition] {
        self.live.as_ref().map_or(&[], |live| &live.ranges)
    }

    /// Whether the simulation feeds it. If not, it is a design check.
    pub fn is_live(&self) -> bool {
        self.live.is_some()
    }

    pub fn is_floor(&self) -> bool {
        self.bound == Some(Bound::Minimum)
    }

    /// The limit at a reading. Without one, the limit that is known beforehand, if any is.
    pub fn limit(&self, reading: Option<Reading>) -> Option<f64> {
        match reading.or(self.design) {
            Some(reading) => reading.limit,
            None => self.live.as_ref()?.limit.as_ref()?.constant(),
        }
    }

    /// The reading at a moment of a run; `None` while the check's `when` does not hold.
    #[inline]
    pub fn now(&self, values: &Values) -> Option<Reading> {
        let Some(live) = &self.live else {
            return self.design;
        };
        live.when
            .as_ref()
            .is_none_or(|when| values.holds(when))
            .then(|| Reading {
                value: values.eval(&live.value),
                limit: live.limit.as_ref().map(|limit| values.eval(limit)),
            })
    }

    /// How far the value is past its limit, or else past zero; negative while it is within.
    pub fn excess(&self, reading: Reading) -> f64 {
        let above = reading.value - reading.limit.unwrap_or(0.0);
        if self.is_floor() { -above } else { above }
    }

    /// How much of the limit is used: above 1 it is passed. It is the ratio of value and limit
    /// where they have one sign, and else nothing or infinite.
    pub fn share(&self, reading: Reading) -> Option<f64> {
        let (value, limit) = (
            reading.value,
            reading.limit.filter(|_| !reading.is_undecided())?,
        );
        let (small, large) = if self.is_floor() {
            (limit, value)
        } else {
            (value, limit)
        };
        Some(if large > 0.0 {
            (small / large).max(0.0)
        } else if small < 0.0 {
            (large / small).abs()
        } else if small > large {
            f64::INFINITY
        } else {
            1.0
        })
    }

    pub fn safety_factor(&self, reading: Reading) -> Option<f64> {
        let of_strength = self.strength.map(|strength| strength / reading.value.abs());
        of_strength.or_else(|| self.share(reading).map(f64::recip))
    }

    /// At one moment.
    pub fn status(&self, reading: Reading) -> Status {
        // A value that equals its limit must not fail on the last bit of a unit conversion.
        match self.share(reading) {
            Some(share) if share > 1.0 + 1e-9 => self.severity,
            None if reading.is_undecided() => Status::NotChecked,
            _ => Status::Ok,
        }
    }

    /// On the reading that a run or the design has ended with. One that is no number meets no limit.
    pub fn verdict(&self, reading: Option<Reading>) -> Status {
        match reading {
            None => Status::NotChecked,
            Some(reading) if reading.is_undecided() => self.severity,
            Some(reading) => self.status(reading),
        }
    }

    /// How many times the value is that at which the material yields, if it does.
    pub fn yielding(&self, reading: Reading) -> Option<f64> {
        Some(reading.value.abs() / self.yields_at?).filter(|&times| times > 1.0 + 1e-9)
    }

    /// The value with its unit, unless the material yields before it.
    pub fn show(&self, reading: Reading) -> String {
        match self.yielding(reading) {
            Some(_) => YIELDS.to_owned(),
            None => self.unit.show(reading.value),
        }
    }

    /// Whether the value is a stress or a pressure.
    pub fn is_stress(&self) -> bool {
        self.unit.dim() == Dim::PRESSURE
    }
}

/// Without `at`, the place is the middle of the part.
fn read_place(builder: &Builder, item: &Item, part: &Node) -> Result<Place> {
    let part = builder.part(part)?;
    let point = match (item.get("at"), &builder.model.parts[part].shape) {
        (None, Some(shape)) => shape.bounds().0.midpoint(shape.bounds().1),
        _ => builder.point(item, "at")?,
    };
    Ok(Place { part, point })
}
