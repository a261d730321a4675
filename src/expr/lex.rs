//! Splits a formula into tokens. A number and its unit are one token.

use std::ops::Range;

use super::ast::{Comparison, Literal, Locate, Operator};
use crate::error::{Error, Result};
use crate::units::{Comma, Unit, is_unit_letter, scan_number};

#[derive(Clone)]
pub(super) enum Token<'a> {
    Literal(Literal<'a>),
    Text(&'a str),
    Name(&'a str),
    Operator(Operator),
    /// `²` or `³` after a name or bracket.
    Superscript(f64),
    Not,
    Open,
    Close,
    Comma,
    End,
}

/// Longer spellings come first.
const SIGNS: &[(&str, Operator)] = &[
    ("+", Operator::Add),
    ("-", Operator::Subtract),
    ("**", Operator::Power),
    ("*", Operator::Multiply),
    ("/", Operator::Divide),
    ("^", Operator::Power),
    ("<=", Operator::Compare(Comparison::AtMost)),
    (">=", Operator::Compare(Comparison::AtLeast)),
    ("==", Operator::Compare(Comparison::Equal)),
    ("!=", Operator::Compare(Comparison::Unequal)),
    ("<", Operator::Compare(Comparison::Less)),
    (">", Operator::Compare(Comparison::Greater)),
    ("−", Operator::Subtract),
    ("·", Operator::Multiply),
    ("×", Operator::Multiply),
    ("≤", Operator::Compare(Comparison::AtMost)),
    ("≥", Operator::Compare(Comparison::AtLeast)),
    ("≠", Operator::Compare(Comparison::Unequal)),
];

/// Whether a formula would read `text` as one name.
pub(crate) fn is_name(text: &str) -> bool {
    let reserved = matches!(
        text,
        "" | "and" | "or" | "not" | "true" | "false" | "pi" | "π"
    );
    !reserved && name_length(text) == text.len()
}

fn continues_name(c: char) -> bool {
    c.is_alphabetic() || c.is_ascii_digit() || c == '_'
}

/// The bytes of the dotted name that `text` starts with.
fn name_length(text: &str) -> usize {
    if !text.starts_with(|c: char| c.is_alphabetic() || c == '_') {
        return 0;
    }
    let ends = |&(i, c): &(usize, char)| {
        !(continues_name(c) || c == '.' && text[i + 1..].starts_with(continues_name))
    };
    text.char_indices()
        .find(ends)
        .map_or(text.len(), |(i, _)| i)
}

pub(super) struct Lexer<'a, 'l> {
    pub text: &'a str,
    pub locate: Locate<'l>,
    position: usize,
    /// Open brackets; outside all of them a comma can only be a decimal comma.
    brackets: usize,
}

impl<'a, 'l> Lexer<'a, 'l> {
    pub fn new(text: &'a str, locate: Locate<'l>) -> Self {
        Lexer {
            text,
            locate,
            position: 0,
            brackets: 0,
        }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    fn take(&mut self, length: usize) -> &'a str {
        self.position += length;
        &self.text[self.position - length..self.position]
    }

    pub fn next(&mut self) -> Result<(Token<'a>, Range<usize>)> {
        self.position = self.text.len() - self.rest().trim_start().len();
        let start = self.position;
        match self.token() {
            Ok(token) => Ok((token, start..self.position)),
            Err(error) => Err(error.or_at(&(self.locate)(start..self.position))),
        }
    }

    fn token(&mut self) -> Result<Token<'a>> {
        let rest = self.rest();
        let Some(first) = rest.chars().next() else {
            return Ok(Token::End);
        };
        if let length @ 1.. = name_length(rest) {
            return Ok(match self.take(length) {
                "and" => Token::Operator(Operator::And),
                "or" => Token::Operator(Operator::Or),
                "not" => Token::Not,
                name => Token::Name(name),
            });
        }
        if first.is_ascii_digit() || first == '.' {
            let comma = match self.brackets {
                0 => Comma::Decimal,
                _ => Comma::Separator,
            };
            if let Some((value, length)) = scan_number(rest, comma)? {
                self.take(length);
                return self.with_unit(value).map(Token::Literal);
            }
        }
        if let Some(&(sign, operator)) = SIGNS.iter().find(|sign| rest.starts_with(sign.0)) {
            self.take(sign.len());
            return Ok(Token::Operator(operator));
        }
        self.take(first.len_utf8());
        Ok(match first {
            '(' => {
                self.brackets += 1;
                Token::Open
            }
            ')' => {
                self.brackets = self.brackets.saturating_sub(1);
                Token::Close
            }
            ',' => Token::Comma,
            '²' => Token::Superscript(2.0),
            '³' => Token::Superscript(3.0),
            '\'' => Token::Text(self.until('\'')?),
            _ => return Err(stray(first)),
        })
    }

    fn until(&mut self, closer: char) -> Result<&'a str> {
        let length = self.rest().find(closer);
        let length =
            length.ok_or_else(|| Error::new(format!("the closing {closer} is missing")))?;
        Ok(&self.take(length + 1)[..length])
    }

    /// Reads the unit after a number. Nothing but a unit can follow a number directly, so the
    /// first symbol is certain; later ones join it only if they are units too.
    fn with_unit(&mut self, value: f64) -> Result<Literal<'a>> {
        let mut literal = Literal {
            value,
            unit: None,
            doubtful: Vec::new(),
        };
        let ahead = self.rest().trim_start();
        let start = self.text.len() - ahead.len();
        let first = symbol_length(ahead);
        let symbol = if ahead.starts_with('[') {
            self.position = start + 1;
            self.until(']')?
        } else {
            let end = match &ahead[..first] {
                "" if start > self.position && ahead.starts_with("1/") => 1,
                "" | "and" | "or" | "not" => return Ok(literal),
                _ => first,
            };
            self.position = start + end;
            while let Some(length) = self.further_symbol(&mut literal.doubtful) {
                self.take(length);
            }
            // In `1 1/2 in` the `1/` starts no unit.
            if &self.text[start..self.position] == "1" {
                return Err(Error::new("write a mixed fraction as a decimal number"));
            }
            &self.text[start..self.position]
        };
        let unit = Unit::parse(symbol).map_err(|error| {
            let error = error.or_at(&(self.locate)(start..self.position));
            match is_name(symbol) {
                true => error.with_help(format!("to multiply by a name, write `* {symbol}`")),
                false => error,
            }
        })?;
        literal.unit = Some(unit);
        Ok(literal)
    }

    /// The bytes of a joining sign and one more factor of a unit.
    fn further_symbol(&self, doubtful: &mut Vec<&'a str>) -> Option<usize> {
        let rest = self.rest();
        let factor = rest.strip_prefix(['*', '/', '·', '⋅', ' '])?;
        let joint = rest.len() - factor.len();
        let length = match factor.starts_with('(') && !rest.starts_with(' ') {
            true => factor.bytes().take(32).position(|byte| byte == b')')? + 1,
            false => symbol_length(factor),
        };
        let (factor, after) = factor.split_at(length);
        if !factor.contains(is_unit_letter) || after.starts_with('(') {
            return None;
        }
        Unit::parse(factor).ok()?;
        if rest.starts_with(['*', '/']) {
            doubtful.extend(
                factor
                    .split(|c| !continues_name(c))
                    .filter(|word| is_name(word)),
            );
        }
        Some(joint + length)
    }
}

/// The bytes of the unit symbol, with its power, that `text` starts with. A longer name that
/// merely begins like a unit (`m_total`, `h.position`) is taken whole, and then is no unit.
fn symbol_length(text: &str) -> usize {
    if !text.starts_with(is_unit_letter) {
        return 0;
    }
    let end = text.find(|c: char| !(is_unit_letter(c) || c.is_numeric() || c == '⁻'));
    let end = end.unwrap_or(text.len()).max(name_length(text));
    let Some(power) = text[end..].strip_prefix('^') else {
        return end;
    };
    let digits = power.strip_prefix('-').unwrap_or(power);
    let after = digits.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    if after.len() < digits.len() {
        text.len() - after.len()
    } else {
        end
    }
}

fn stray(found: char) -> Error {
    let error = Error::new(format!(
        "unexpected `{}` in a formula",
        found.escape_debug()
    ));
    error.with_help(match found {
        '=' => "compare with `==`",
        '&' => "write `and`",
        '|' => "write `or`, or abs(x) for a magnitude",
        '!' => "write `not`",
        '%' => "write mod(a, b) for a remainder",
        '"' => "text in a formula goes in 'single quotes', and inches are `in`",
        '?' | ':' => "write if(condition, a, b)",
        ';' => "separate arguments with commas",
        '[' | ']' | '{' | '}' => "group with round brackets",
        _ => "a formula is made of numbers with units, names, + - * / ^ and functions",
    })
}
