//! A column's name and unit, from its heading.

use crate::error::{Error, Result, Span};
use crate::units::{Dim, Unit};

pub struct Column {
    /// The heading without its unit.
    pub name: String,
    /// The heading's place, for errors.
    pub span: Span,
    /// As written. It is parsed on demand, so that an odd unit in an unused column does no harm.
    unit: Option<String>,
}

/// A cell of a row of units, without its brackets.
pub(super) fn bare_unit(cell: &str) -> &str {
    let cell = cell.trim();
    let inside = |open, close| cell.strip_prefix(open)?.strip_suffix(close);
    inside('[', ']').or(inside('(', ')')).unwrap_or(cell)
}

/// Splits `force [kN]`, `force (kN)`, `force / kN`, `force, kN` and `force in kN`.
fn name_and_unit(heading: &str) -> Option<(&str, &str)> {
    if let Some(split) = heading
        .strip_suffix(']')
        .and_then(|rest| rest.rsplit_once('['))
    {
        return Some(split);
    }
    let bracketed = heading.strip_suffix(')');
    let candidates = [
        bracketed.and_then(|rest| rest.rsplit_once('(')),
        bracketed.and_then(|rest| rest.split_once('(')),
        heading.split_once('/'),
        heading.rsplit_once(", "),
        heading.rsplit_once(" in "),
    ];
    let is_unit = |text: &str| !matches!(text.trim(), "" | "1") && Unit::parse(text).is_ok();
    candidates
        .into_iter()
        .flatten()
        .find(|(name, unit)| !name.is_empty() && is_unit(unit))
}

impl Column {
    pub(super) fn new(heading: &str, unit_below: Option<&str>, span: Span) -> Column {
        let heading = heading.trim();
        let (name, unit) =
            name_and_unit(heading).unwrap_or((heading, unit_below.map_or("", bare_unit)));
        Column {
            name: name.trim().into(),
            span,
            unit: Some(unit.trim().to_owned()).filter(|unit| !unit.is_empty()),
        }
    }

    /// The unit that the header states.
    pub fn unit(&self) -> Result<Option<Unit>> {
        let unit = self.unit.as_deref().map(Unit::parse).transpose();
        unit.map_err(|error| error.or_at(&self.span))
    }

    /// The unit of a header that is all in capitals, such as `[MM]` or `[KN]`. Nobody logs
    /// megametres or millipascals.
    fn shouted_unit(&self) -> Option<Unit> {
        const MIXED_CASE: [&str; 8] = ["kN", "daN", "Pa", "kPa", "MPa", "Nm", "kW", "Hz"];
        let written = self
            .unit
            .as_deref()
            .filter(|unit| *unit == unit.to_uppercase())?;
        let mixed = MIXED_CASE
            .iter()
            .find(|unit| unit.eq_ignore_ascii_case(written));
        Unit::parse(mixed.unwrap_or(&&*written.to_lowercase())).ok()
    }

    /// The unit of a column known to hold `dim`. That knowledge makes it safe to read the
    /// end of a name like `time_ms` as a unit.
    pub fn unit_for(&self, dim: Dim) -> Result<Option<Unit>> {
        let suits =
            |unit: &Unit| unit.dim().fits(dim) && unit.dim().is_angular() == dim.is_angular();
        let stated = self
            .unit()
            .or_else(|error| self.shouted_unit().filter(suits).map(Some).ok_or(error));
        match stated? {
            Some(unit) if suits(&unit) => Ok(Some(unit)),
            Some(unit) => {
                let (name, wanted) = (&self.name, dim.describe());
                Err(Error::at(
                    &self.span,
                    format!("the column `{name}` is in {unit}, but {wanted} is expected"),
                ))
            }
            None if dim == Dim::NONE => Ok(Some(Unit::si(dim))),
            None => {
                // `_min` and `_in` mean "minimum" and "inlet" as often as minutes and inches.
                let suffix = self.name.rsplit_once(['_', ' ']).map(|(_, suffix)| suffix);
                let suffix = suffix.filter(|suffix| !matches!(*suffix, "min" | "in"));
                Ok(suffix
                    .and_then(|suffix| Unit::parse(suffix).ok())
                    .filter(suits))
            }
        }
    }
}
