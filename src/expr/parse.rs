//! The grammar of formulas, by precedence climbing.

use std::ops::Range;

use super::ast::{Ast, Form, Literal, Locate, Operator};
use super::lex::{Lexer, Token};
use crate::error::{Error, Result, abridged};

/// Brackets, calls and signs within one another.
const MAX_NESTING: usize = 64;
/// Bytes in one formula.
const MAX_LENGTH: usize = 64 << 10;

const NOT: u8 = 3;
const COMPARISON: u8 = 4;
const SIGN: u8 = 7;

/// Functions of any number of arguments, in which a decimal comma would pass for a separator.
const VARIADIC: [&str; 5] = ["min", "max", "hypot", "match", "interp"];

fn precedence(operator: Operator) -> u8 {
    match operator {
        Operator::Or => 1,
        Operator::And => 2,
        Operator::Compare(_) => COMPARISON,
        Operator::Add | Operator::Subtract => 5,
        Operator::Multiply | Operator::Divide => 6,
        Operator::Power => 8,
    }
}

pub(crate) fn parse<'a>(text: &'a str, locate: Locate) -> Result<Ast<'a>> {
    if text.len() > MAX_LENGTH {
        let message = format!("a formula may be {} kB long at most", MAX_LENGTH >> 10);
        return Err(Error::at(&locate(0..text.len()), message));
    }
    let mut lexer = Lexer::new(text, locate);
    let (token, range) = lexer.next()?;
    let mut parser = Parser {
        lexer,
        token,
        range,
        nesting: 0,
    };
    let ast = parser.expression(0)?;
    match parser.token {
        Token::End => Ok(ast),
        Token::Close => Err(parser.error("this `)` closes nothing")),
        _ => Err(parser.expected("an operator")),
    }
}

struct Parser<'a, 'l> {
    lexer: Lexer<'a, 'l>,
    token: Token<'a>,
    range: Range<usize>,
    nesting: usize,
}

impl<'a> Parser<'a, '_> {
    fn advance(&mut self) -> Result<(Token<'a>, Range<usize>)> {
        let (token, range) = self.lexer.next()?;
        Ok((
            std::mem::replace(&mut self.token, token),
            std::mem::replace(&mut self.range, range),
        ))
    }

    fn error(&self, message: impl Into<String>) -> Error {
        Error::at(&(self.lexer.locate)(self.range.clone()), message)
    }

    fn expected(&self, wanted: &str) -> Error {
        let found = abridged(&self.lexer.text[self.range.clone()]);
        let error = match self.token {
            Token::End => self.error(format!("expected {wanted}, but the formula ends")),
            _ => self.error(format!("expected {wanted}, found `{found}`")),
        };
        match self.token {
            Token::Comma if self.comma_between_digits() => {
                error.with_help("write decimals with a point")
            }
            Token::Name(name) if wanted.contains("operator") => error.with_help(format!(
                "write `* {name}` to multiply; a unit follows a number, as in `* 1 mm`"
            )),
            _ => error,
        }
    }

    fn comma_between_digits(&self) -> bool {
        let digit = |c: char| c.is_ascii_digit();
        let (before, after) = (
            &self.lexer.text[..self.range.start],
            &self.lexer.text[self.range.end..],
        );
        let in_name = before
            .trim_end_matches(digit)
            .ends_with(|c: char| c.is_alphabetic() || "_.^".contains(c));
        before.ends_with(digit) && after.starts_with(digit) && !in_name
    }

    /// An expression whose operators all bind at least as tightly as `lowest`.
    fn expression(&mut self, lowest: u8) -> Result<Ast<'a>> {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            let error = self.error(format!("this formula is nested over {MAX_NESTING} deep"));
            return Err(error.with_help("name its parts with Let"));
        }
        let first = self.operand()?;
        // Each right side takes all that binds tighter, so what is left combines from the left.
        let mut rest: Vec<(Operator, Ast)> = Vec::new();
        while let Token::Operator(operator) = self.token {
            let level = precedence(operator);
            if level < lowest {
                break;
            }
            if level == COMPARISON && rest.last().is_some_and(|last| precedence(last.0) == level) {
                let error = self.error("comparisons cannot be chained");
                return Err(error.with_help("write `a < b and b < c`"));
            }
            self.advance()?;
            let from_right = operator == Operator::Power;
            rest.push((operator, self.expression(level + u8::from(!from_right))?));
        }
        self.nesting -= 1;
        Ok(chain(first, rest))
    }

    fn operand(&mut self) -> Result<Ast<'a>> {
        let start = self.range.start;
        let (form, lowest): (fn(Box<Ast<'a>>) -> Form<'a>, u8) = match self.token {
            Token::Not => (Form::Not, NOT),
            Token::Operator(Operator::Subtract) => (Form::Negate, SIGN),
            Token::Operator(Operator::Add) => (|inner| inner.form, SIGN),
            _ => return self.raised_atom(),
        };
        self.advance()?;
        let inner = self.expression(lowest)?;
        Ok(Ast {
            range: start..inner.range.end,
            form: form(Box::new(inner)),
        })
    }

    fn raised_atom(&mut self) -> Result<Ast<'a>> {
        let atom = self.atom()?;
        let Token::Superscript(value) = self.token else {
            return Ok(atom);
        };
        let exponent = Ast {
            range: self.advance()?.1,
            form: Form::Literal(Literal {
                value,
                unit: None,
                doubtful: Vec::new(),
            }),
        };
        Ok(chain(atom, vec![(Operator::Power, exponent)]))
    }

    fn atom(&mut self) -> Result<Ast<'a>> {
        use Token::{Literal, Name, Open, Text};
        if !matches!(self.token, Literal(_) | Text(_) | Name(_) | Open) {
            return Err(self.expected("a number or a name"));
        }
        let (token, mut range) = self.advance()?;
        let form = match token {
            Literal(literal) => Form::Literal(literal),
            Text(text) => Form::Text(text),
            Name(name) if matches!(self.token, Open) => {
                self.advance()?;
                let arguments = self.arguments(name)?;
                range.end = self.close()?;
                Form::Call(name, arguments)
            }
            Name(name) => Form::Name(name),
            _ => {
                let inner = self.expression(0)?;
                range.end = self.close()?;
                inner.form
            }
        };
        Ok(Ast { range, form })
    }

    fn arguments(&mut self, function: &str) -> Result<Vec<Ast<'a>>> {
        let mut arguments = Vec::new();
        while !matches!(self.token, Token::Close) {
            arguments.push(self.expression(0)?);
            if !matches!(self.token, Token::Comma) {
                break;
            }
            if VARIADIC.contains(&function) && self.comma_between_digits() {
                let error = self.error("this comma could be a decimal comma or a separator");
                return Err(
                    error.with_help("write a point for decimals, or a space after the comma")
                );
            }
            self.advance()?;
        }
        Ok(arguments)
    }

    fn close(&mut self) -> Result<usize> {
        match self.token {
            Token::Close => Ok(self.advance()?.1.end),
            _ => Err(self.expected("an operator or `)`")),
        }
    }
}

fn chain<'a>(first: Ast<'a>, rest: Vec<(Operator, Ast<'a>)>) -> Ast<'a> {
    match rest.last() {
        None => first,
        Some((_, last)) => Ast {
            range: first.range.start..last.range.end,
            form: Form::Chain(Box::new(first), rest),
        },
    }
}
