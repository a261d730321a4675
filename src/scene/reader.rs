//! Reads RON text into nodes that know their place.
//!
//! The `ron` crate gives places only through `RawValue`, which parses each value again at every
//! level above it; that alone takes several times as long as all of loading should. The tests
//! hold this reader to that crate's results.

use std::collections::HashSet;
use std::sync::Arc;

use super::node::{Data, Node, Scope};
use crate::error::{Error, Result, Span, abridged};

/// Brackets within one another.
pub(super) const MAX_NESTING: usize = 64;

/// Reads the one value that `file` holds.
pub(super) fn read(file: &Span) -> Result<Node> {
    let mut reader = Reader {
        file,
        text: file.text(),
        position: 0,
    };
    reader.skip_attributes()?;
    let root = reader.value(0)?;
    match reader.peek()? {
        None => Ok(root),
        Some(_) => Err(reader.expected("the end of the file")),
    }
}

struct Reader<'a> {
    file: &'a Span,
    text: &'a str,
    position: usize,
}

fn continues_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

impl<'a> Reader<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|c| !wanted(c)).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }

    fn error(&self, start: usize, message: impl Into<String>) -> Error {
        Error::at(&self.file.slice(start..self.position), message)
    }

    fn expected(&self, wanted: &str) -> Error {
        let found = match self.rest().chars().next() {
            None => "the end of the file".into(),
            Some(c) if continues_word(c) => {
                let word = self.rest().split(|c| !continues_word(c)).next();
                format!("`{}`", abridged(word.unwrap_or_default()))
            }
            Some(c) if c.is_control() => format!("`{}`", c.escape_debug()),
            Some(c) => format!("`{c}`"),
        };
        self.error(self.position, format!("expected {wanted}, found {found}"))
    }

    /// The next character that is not a space or in a comment.
    fn peek(&mut self) -> Result<Option<char>> {
        loop {
            self.take_while(|c| c.is_whitespace() || c == '\u{feff}');
            if self.rest().starts_with("//") {
                self.take_while(|c| c != '\n');
            } else if self.rest().starts_with("/*") {
                self.skip_block_comment()?;
            } else {
                return Ok(self.rest().chars().next());
            }
        }
    }

    fn skip_block_comment(&mut self) -> Result<()> {
        let (start, mut depth) = (self.position, 0);
        loop {
            self.take_while(|c| c != '/' && c != '*');
            let (change, length) = match self.rest().as_bytes() {
                [] => return Err(self.error(start, "this comment is never closed")),
                [b'/', b'*', ..] => (1, 2),
                [b'*', b'/', ..] => (-1, 2),
                _ => (0, 1),
            };
            depth += change;
            self.position += length;
            if depth == 0 {
                return Ok(());
            }
        }
    }

    /// Lines like `#![enable(implicit_some)]` change nothing here.
    fn skip_attributes(&mut self) -> Result<()> {
        while self.peek()?.is_some() && self.rest().starts_with("#![") {
            self.take_while(|c| c != ']');
            self.eat(']')?;
        }
        Ok(())
    }

    fn eat(&mut self, wanted: char) -> Result<bool> {
        let found = self.peek()? == Some(wanted);
        self.position += usize::from(found);
        Ok(found)
    }

    fn node(&self, start: usize, data: Data) -> Node {
        Node::new(
            data,
            self.file.slice(start..self.position),
            Scope::default(),
        )
    }

    fn value(&mut self, depth: usize) -> Result<Node> {
        let first = self.peek()?;
        let start = self.position;
        if depth > MAX_NESTING {
            return Err(self.error(
                start,
                format!("brackets are nested over {MAX_NESTING} deep"),
            ));
        }
        let data = match first {
            Some('"') => Data::Text(self.string()?),
            Some('r') if self.rest()[1..].trim_start_matches('#').starts_with('"') => {
                Data::Text(self.raw_string()?)
            }
            Some('[') => Data::List(self.sequence(']', |reader| reader.value(depth + 1))?),
            Some('{') => Data::Map(self.pairs('}', depth, |reader| reader.value(depth + 1))?),
            Some('(') => self.bracketed(None, depth)?,
            Some('0'..='9' | '-' | '+' | '.') => Data::Number(self.number()?),
            Some(c) if continues_word(c) => return self.word(depth),
            Some('\'' | '“' | '„' | '”') => {
                return Err(self
                    .expected("a value")
                    .with_help("put text in \"plain double quotes\""));
            }
            Some('#') => return Err(self.expected("a value").with_help("comments start with //")),
            _ => return Err(self.expected("a value")),
        };
        Ok(self.node(start, data))
    }

    fn identifier(&mut self) -> &'a str {
        self.position += if self.rest().starts_with("r#") { 2 } else { 0 };
        self.take_while(continues_word)
    }

    fn word(&mut self, depth: usize) -> Result<Node> {
        let start = self.position;
        let word = self.identifier();
        let end = self.position;
        if self.peek()? == Some('(') {
            return Ok(match self.bracketed(Some(word.into()), depth)? {
                Data::Tuple(_, mut inner) if word == "Some" && inner.len() == 1 => inner.remove(0),
                data => self.node(start, data),
            });
        }
        self.position = end;
        let data = match word {
            "true" | "false" => Data::Bool(word == "true"),
            _ => Data::Identifier(word.into()),
        };
        Ok(self.node(start, data))
    }

    /// Round brackets hold either named fields or plain values.
    fn bracketed(&mut self, kind: Option<Arc<str>>, depth: usize) -> Result<Data> {
        let open = self.position;
        self.position += 1;
        self.peek()?;
        let named = !self.identifier().is_empty() && self.eat(':')?;
        self.position = open;
        Ok(match named {
            true => Data::Record(kind, self.pairs(')', depth, Self::field_name)?),
            false => Data::Tuple(kind, self.sequence(')', |reader| reader.value(depth + 1))?),
        })
    }

    fn field_name(&mut self) -> Result<Node> {
        let start = self.position;
        if self.rest().starts_with(|c: char| c.is_ascii_digit()) {
            return Err(self
                .expected("a field name")
                .with_help("write decimals with a point"));
        }
        match self.identifier() {
            "" => Err(self.expected("a field name or `)`")),
            name => Ok(self.node(start, Data::Identifier(name.into()))),
        }
    }

    fn pairs(
        &mut self,
        closer: char,
        depth: usize,
        key: impl Fn(&mut Self) -> Result<Node>,
    ) -> Result<Vec<(Node, Node)>> {
        let pairs = self.sequence(closer, |reader| {
            let key = key(reader)?;
            if !reader.eat(':')? {
                let error = reader.expected("`:`");
                return Err(match reader.rest().starts_with('(') {
                    true => error.with_help("is a `)` missing before this item?"),
                    false if matches!(key.data(), Data::Number(_)) => {
                        error.with_help("write decimals with a point")
                    }
                    false => error,
                });
            }
            Ok((key, reader.value(depth + 1)?))
        })?;
        let mut seen = HashSet::with_capacity(pairs.len());
        if let Some((key, _)) = pairs
            .iter()
            .find(|(key, _)| !seen.insert(key.span().text()))
        {
            return Err(key.error(format!("`{}` is given twice", abridged(&key.source_text()))));
        }
        Ok(pairs)
    }

    /// Reads from an opening bracket to `closer`.
    fn sequence<T>(
        &mut self,
        closer: char,
        element: impl Fn(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let open = self.position;
        self.position += 1;
        let mut elements = Vec::new();
        let mut separated = true;
        while !self.eat(closer)? {
            if self.rest().is_empty() {
                self.position = open + 1;
                return Err(self.error(open, format!("this bracket has no closing `{closer}`")));
            }
            if !separated || self.rest().starts_with([')', ']', '}']) {
                return Err(self.unseparated(open, closer));
            }
            elements.push(element(self)?);
            separated = self.eat(',')?;
        }
        Ok(elements)
    }

    fn unseparated(&self, open: usize, closer: char) -> Error {
        let before = &self.text[..self.position];
        let same_line = !before[before.trim_end().len()..].contains('\n');
        let help = if self.rest().starts_with([')', ']', '}']) {
            format!(
                "the bracket opened on line {} is still open",
                self.file.slice(open..open).line()
            )
        } else if same_line && before.trim_end().ends_with(continues_word) {
            "a formula, or a number with a unit, goes in quotes: \"20 mm\"".into()
        } else {
            "is a comma missing before this?".into()
        };
        self.expected(&format!("`,` or `{closer}`")).with_help(help)
    }

    fn number(&mut self) -> Result<f64> {
        let start = self.position;
        let written = self.take_while(|c| continues_word(c) || matches!(c, '.' | '+' | '-'));
        let digits = written.replace('_', "");
        let whole = |prefix, radix| u32::from_str_radix(digits.strip_prefix(prefix)?, radix).ok();
        let value = digits.parse().ok().filter(|value: &f64| value.is_finite());
        value
            .or_else(|| {
                whole("0x", 16)
                    .or(whole("0o", 8))
                    .or(whole("0b", 2))
                    .map(f64::from)
            })
            .ok_or_else(|| {
                let written = abridged(written);
                self.error(start, format!("`{written}` is not a number"))
                    .with_help(format!(
                        "a formula, a range or a number with a unit goes in quotes: \"{written}\""
                    ))
            })
    }

    fn string(&mut self) -> Result<Arc<str>> {
        let start = self.position;
        self.position += 1;
        let mut text = String::new();
        loop {
            let plain = self.take_while(|c| c != '"' && c != '\\');
            let stop = self.rest().chars().next();
            self.position += usize::from(stop.is_some());
            match stop {
                Some('"') if text.is_empty() => return Ok(plain.into()),
                Some('"') => return Ok((text + plain).into()),
                Some(_) => {
                    text += plain;
                    text.extend(self.escape()?);
                }
                None => return Err(self.error(start, "this text has no closing quote")),
            }
        }
    }

    /// What follows a backslash. One at the end of a line joins it to the next.
    fn escape(&mut self) -> Result<Option<char>> {
        let start = self.position - 1;
        let letter = self.rest().chars().next();
        self.position += letter.map_or(0, char::len_utf8);
        let coded = |digits: &str| char::from_u32(u32::from_str_radix(digits, 16).ok()?);
        let escaped = match letter {
            Some('\n') => {
                self.take_while(char::is_whitespace);
                return Ok(None);
            }
            Some('"' | '\'' | '\\') => letter,
            Some('n') => Some('\n'),
            Some('r') => Some('\r'),
            Some('t') => Some('\t'),
            Some('x') => {
                let code = self.rest().get(..2).and_then(coded).filter(char::is_ascii);
                code.inspect(|_| self.position += 2)
            }
            Some('u') if self.eat('{')? => {
                let code = coded(self.take_while(|c| c.is_ascii_hexdigit()));
                if self.eat('}')? { code } else { None }
            }
            _ => None,
        };
        let unknown = || {
            self.error(start, "unknown escape")
                .with_help("write \\\\ for a backslash, and / in paths")
        };
        escaped.map(Some).ok_or_else(unknown)
    }

    fn raw_string(&mut self) -> Result<Arc<str>> {
        let start = self.position;
        self.position += 1;
        let closer = format!("\"{}", self.take_while(|c| c == '#'));
        self.position += 1;
        let Some((text, _)) = self.rest().split_once(&closer) else {
            return Err(self.error(start, "this text has no closing quote"));
        };
        self.position += text.len() + closer.len();
        Ok(text.into())
    }
}
