//! Builds terms, doing at load time all that does not depend on a signal.

use std::sync::Arc;

use super::ast::Comparison;
use super::term::{Branch, Operation, ROUNDING, Term, same};

impl Term {
    /// The term for `operation`, or its value if all its inputs are constant.
    pub fn of(operation: Operation) -> Term {
        let (mut size, mut depth, mut constant) = (1_usize, 0, true);
        operation.for_each_input(&mut |input| {
            let (input_size, input_depth) = input.size_and_depth();
            size = size.saturating_add(input_size);
            depth = depth.max(input_depth);
            constant &= input.constant().is_some();
        });
        if constant {
            return Term::Constant(operation.eval(&[]));
        }
        Term::Branch(Arc::new(Branch {
            operation,
            size,
            depth: depth + 1,
        }))
    }

    pub fn plus(self, other: Term) -> Term {
        match (self.constant(), other.constant()) {
            (None, Some(constant)) => self.offset_by(constant),
            (Some(constant), None) => other.offset_by(constant),
            _ => Term::of(Operation::Add(self, other)),
        }
    }

    pub fn minus(self, other: Term) -> Term {
        match (self.constant(), other.constant()) {
            (None, Some(constant)) => self.offset_by(-constant),
            (Some(constant), None) => other.offset_by(-constant).scaled_by(-1.0),
            _ => Term::of(Operation::Subtract(self, other)),
        }
    }

    pub fn times(self, other: Term) -> Term {
        match (self.constant(), other.constant()) {
            (None, Some(constant)) => self.scaled_by(constant),
            (Some(constant), None) => other.scaled_by(constant),
            _ => {
                let ((a, a_scale), (b, b_scale)) = (self.unscaled(), other.unscaled());
                Term::of(Operation::Multiply(a, b)).scaled_by(a_scale * b_scale)
            }
        }
    }

    pub fn over(self, other: Term) -> Term {
        match (self.constant(), other.constant()) {
            (None, Some(constant)) => self.scaled_by(constant.recip()),
            (Some(constant), None) => {
                let (divisor, scale) = other.unscaled();
                Term::of(Operation::Divide(Term::Constant(constant / scale), divisor))
            }
            _ => Term::of(Operation::Divide(self, other)),
        }
    }

    pub fn power(self, exponent: Term) -> Term {
        Term::of(match exponent.constant() {
            Some(1.0) => return self,
            Some(2.0) => Operation::Square(self),
            Some(0.5) => Operation::Unary(f64::sqrt, self),
            Some(whole) if whole.fract() == 0.0 && whole.abs() <= 16.0 => {
                Operation::WholePower(self, whole as i32)
            }
            _ => Operation::Binary(f64::powf, self, exponent),
        })
    }

    pub fn compared(self, comparison: Comparison, other: Term) -> Term {
        match (self.constant(), other.constant()) {
            (_, Some(bound)) if bound.is_finite() => self.compared_with(comparison, bound),
            (Some(bound), None) if bound.is_finite() => {
                other.compared_with(comparison.mirrored(), bound)
            }
            _ => {
                let test: fn(f64, f64) -> f64 = match comparison {
                    Comparison::Less => |a, b| f64::from(a < b && !same(a, b)),
                    Comparison::AtMost => |a, b| f64::from(a < b || same(a, b)),
                    Comparison::Greater => |a, b| f64::from(a > b && !same(a, b)),
                    Comparison::AtLeast => |a, b| f64::from(a > b || same(a, b)),
                    Comparison::Equal => |a, b| f64::from(same(a, b)),
                    Comparison::Unequal => |a, b| f64::from(!same(a, b)),
                };
                Term::of(Operation::Binary(test, self, other))
            }
        }
    }

    fn compared_with(self, comparison: Comparison, bound: f64) -> Term {
        let margin = ROUNDING * bound.abs();
        let (below, above) = (bound - margin, bound + margin);
        match comparison {
            Comparison::Less => self.within(f64::NEG_INFINITY, below.next_down()),
            Comparison::AtMost => self.within(f64::NEG_INFINITY, above),
            Comparison::Greater => self.within(above.next_up(), f64::INFINITY),
            Comparison::AtLeast => self.within(below, f64::INFINITY),
            Comparison::Equal => self.within(below, above),
            Comparison::Unequal => self.within(below, above).negated(),
        }
    }

    /// 1 where this is 0, and 0 elsewhere.
    pub fn negated(self) -> Term {
        self.within(0.0, 0.0)
    }

    fn within(self, low: f64, high: f64) -> Term {
        let input = self;
        Term::of(Operation::Within { input, low, high })
    }

    /// The parts of `(input + shift) * scale + offset` that equal this term.
    fn as_linear(&self) -> (Term, f64, f64, f64) {
        match self.operation() {
            Some(&Operation::Linear {
                ref input,
                shift,
                scale,
                offset,
            }) => (input.clone(), shift, scale, offset),
            _ => (self.clone(), 0.0, 1.0, 0.0),
        }
    }

    fn linear(self, shift: f64, scale: f64, offset: f64) -> Term {
        if (shift, scale, offset) == (0.0, 1.0, 0.0) {
            return self;
        }
        Term::of(Operation::Linear {
            input: self,
            shift,
            scale,
            offset,
        })
    }

    /// Splits off a constant factor, so that the factors of a product gather into one.
    fn unscaled(self) -> (Term, f64) {
        match self.as_linear() {
            (input, shift, scale, 0.0) if scale.is_normal() => {
                (input.linear(shift, 1.0, 0.0), scale)
            }
            _ => (self, 1.0),
        }
    }

    fn offset_by(self, constant: f64) -> Term {
        match self.as_linear() {
            (input, shift, 1.0, 0.0) => input.linear(shift + constant, 1.0, 0.0),
            (input, shift, scale, offset) => input.linear(shift, scale, offset + constant),
        }
    }

    pub fn scaled_by(self, factor: f64) -> Term {
        match self.as_linear() {
            (input, shift, scale, 0.0) => input.linear(shift, scale * factor, 0.0),
            _ => self.linear(0.0, factor, 0.0),
        }
    }
}
