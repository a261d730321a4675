//! Arithmetic, comparison and logic, with their rules for dimensions.

use super::ast::{Ast, Comparison, Operator};
use super::compile::{Compiler, as_condition, within_limits};
use super::term::{Operation, Term};
use super::value::{Basis, Number, Value};
use crate::error::{Error, Result};
use crate::units::Dim;

impl Compiler<'_> {
    pub(super) fn chain(&self, first: &Ast, rest: &[(Operator, Ast)]) -> Result<Value> {
        let mut value = self.value(first)?;
        let mut range = first.range.clone();
        for (operator, next) in rest {
            let result = match *operator {
                Operator::Compare(comparison) => compare(value, comparison, self.value(next)?),
                Operator::And | Operator::Or => {
                    let left = self.placed(value.number.and_then(as_condition), &range)?;
                    self.logic(left, *operator == Operator::And, next)
                }
                _ => arithmetic(
                    self.placed(value.number, &range)?,
                    *operator,
                    self.number(next)?,
                ),
            };
            range.end = next.range.end;
            value = self.placed(result.map(Value::from).and_then(within_limits), &range)?;
        }
        Ok(value)
    }

    /// A constant left side that settles the answer leaves the right side unread.
    fn logic(&self, left: Term, both: bool, right: &Ast) -> Result<Number> {
        if left.constant().is_some_and(|left| (left != 0.0) != both) {
            return Ok(Number::switch(Term::Constant(f64::from(!both))));
        }
        let combine = if both { Operation::And } else { Operation::Or };
        Ok(Number::switch(Term::of(combine(
            left,
            self.condition(right)?,
        ))))
    }
}

fn arithmetic(a: Number, operator: Operator, b: Number) -> Result<Number> {
    let basis = joint_basis(a.basis, b.basis);
    let zero = Term::Constant(0.0);
    let (term, dim, basis) = match operator {
        // A bare 0 may stand for any dimension, so its multiples may too.
        Operator::Multiply if a.is_bare_zero() || b.is_bare_zero() => {
            (zero, a.dim * b.dim, Basis::Zero)
        }
        Operator::Divide if a.is_bare_zero() && b.constant() != Some(0.0) => {
            (zero, a.dim / b.dim, Basis::Zero)
        }
        Operator::Add | Operator::Subtract => {
            let (dim, basis) = common([&a, &b], "add or subtract")?;
            let combine = if operator == Operator::Add {
                Term::plus
            } else {
                Term::minus
            };
            (combine(a.term, b.term), dim, basis)
        }
        Operator::Multiply => (a.term.times(b.term), a.dim * b.dim, basis),
        Operator::Divide => (a.term.over(b.term), a.dim / b.dim, basis),
        _ => return power(a, b),
    };
    Ok(Number { term, dim, basis })
}

pub(super) fn power(base: Number, exponent: Number) -> Result<Number> {
    if !exponent.dim.fits(Dim::NONE) {
        let found = exponent.dim.describe();
        return Err(Error::new(format!(
            "an exponent must be a plain number, not {found}"
        )));
    }
    let dim = match exponent.constant() {
        Some(exponent) => base.dim.pow(exponent),
        None => base.dim.fits(Dim::NONE).then_some(Dim::NONE),
    };
    let dim = dim.ok_or_else(|| {
        let base = base.dim.describe();
        Error::new(format!(
            "{base} can be raised only to a constant, simple fraction"
        ))
        .with_help("for an empirical law, divide by the unit first: (d / 1 mm)^0.107")
    })?;
    let term = base.term.power(exponent.term);
    let basis = match term.constant() {
        Some(0.0) => base.basis,
        _ => joint_basis(base.basis, Basis::Bare),
    };
    Ok(Number { term, dim, basis })
}

pub(super) fn joint_basis(a: Basis, b: Basis) -> Basis {
    if a < b { b } else { a }
}

/// The one dimension that all `numbers` must have for someone to `verb` them.
pub(super) fn common<'a>(
    numbers: impl IntoIterator<Item = &'a Number> + Clone,
    verb: &str,
) -> Result<(Dim, Basis)> {
    let (mut dim, mut basis) = (Dim::NONE, Basis::Zero);
    for number in numbers.clone().into_iter().filter(|n| !n.is_bare_zero()) {
        if basis == Basis::Zero || dim.fits(number.dim) && number.dim.is_angular() {
            dim = number.dim;
        } else if !dim.fits(number.dim) {
            let bare = |number: &Number| number.dim == Dim::NONE && number.basis == Basis::Bare;
            let lacks_unit = numbers.clone().into_iter().find(|number| bare(number));
            let (a, b) = (dim.describe(), number.dim.describe());
            let other = if dim == Dim::NONE { number.dim } else { dim };
            return Err(match lacks_unit.and_then(Number::constant) {
                Some(value) if dim == Dim::NONE || bare(number) => other.missing_unit(value),
                _ => Error::new(format!("wrong dimension: cannot {verb} {a} and {b}")),
            });
        }
        basis = joint_basis(basis, number.basis);
    }
    if basis == Basis::Zero {
        let mut dims = numbers.into_iter().map(|zero| zero.dim);
        dim = dims.find(|dim| *dim != Dim::NONE).unwrap_or(dim);
    } else if dim.is_angular() {
        for number in numbers {
            number.clone().fitted(dim)?;
        }
    }
    Ok((dim, basis))
}

pub(super) fn compare(a: Value, comparison: Comparison, b: Value) -> Result<Number> {
    let equality = matches!(comparison, Comparison::Equal | Comparison::Unequal);
    if let (true, Some(a_text), Some(b_text)) = (equality, &a.text, &b.text)
        && (a.is_only_text() || b.is_only_text() || a.number.is_err() && b.number.is_err())
    {
        for (choices, text) in [(&a.choices, b_text), (&b.choices, a_text)] {
            let plain = a.choices.is_none() || b.choices.is_none();
            if let Some(choices) = choices.as_ref().filter(|_| plain)
                && !choices.iter().any(|choice| **choice == **text)
            {
                return Err(Error::unknown("choice", text, choices.iter()));
            }
        }
        let holds = (a_text == b_text) == (comparison == Comparison::Equal);
        return Ok(Number::switch(Term::Constant(f64::from(holds))));
    }
    let (a, b) = (a.number?, b.number?);
    common([&a, &b], "compare")?;
    Ok(Number::switch(a.term.compared(comparison, b.term)))
}
