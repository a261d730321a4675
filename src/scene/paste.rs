//! Pastes names and constants into strings: `"stone{i}"`, `"{shape}"`, `"{i + 1}"`.

use super::expand::Expander;
use super::node::{Data, Node};
use super::resolve::finite;
use crate::error::{Error, Result};
use crate::units::Unit;

/// Bytes in a string after pasting.
const MAX_LENGTH: usize = 64 << 10;

impl Expander {
    /// What the string `node`, which holds `text`, becomes.
    pub fn paste(&self, node: &Node, text: &str) -> Result<Node> {
        let inner = text
            .strip_prefix('{')
            .and_then(|rest| rest.strip_suffix('}'));
        if let Some(bound) = inner.and_then(|name| node.scope().get(name)) {
            self.spend_on_copy(bound, 0, node)?;
            return Ok(bound.clone());
        }
        let mut pasted = String::new();
        let mut rest = text;
        while let Some(brace) = rest.find(['{', '}']) {
            pasted += &rest[..brace];
            rest = &rest[brace..];
            if rest.starts_with("{{") || rest.starts_with('}') {
                pasted += &rest[..1];
                rest = &rest[if rest.starts_with("{{") || rest.starts_with("}}") {
                    2
                } else {
                    1
                }..];
                continue;
            }
            let Some((inner, after)) = rest[1..].split_once('}') else {
                let place = text.len() - rest.len();
                let error = Error::at(&node.locate(place..place + 1), "this `{` is never closed");
                return Err(error.with_help("write `{{` for a brace"));
            };
            pasted += &self.text_of(node, inner.trim())?;
            rest = after;
            if pasted.len() > MAX_LENGTH {
                return Err(node.error(format!("this text grows to over {} kB", MAX_LENGTH >> 10)));
            }
        }
        pasted += rest;
        self.spend(pasted.len() / 32, node.span())?;
        Ok(node.replaced(Data::Text(pasted.into())))
    }

    fn text_of(&self, node: &Node, inner: &str) -> Result<String> {
        if let Some(bound) = node.scope().get(inner) {
            return match bound.data() {
                Data::Number(_) | Data::Bool(_) | Data::Text(_) | Data::Identifier(_) => {
                    Ok(bound.source_text())
                }
                _ => Err(node
                    .error(format!(
                        "`{inner}` is not text or a number, so it cannot be pasted into text"
                    ))
                    .with_help(format!("write just \"{{{inner}}}\" to put it here whole"))),
            };
        }
        let formula = node.replaced(Data::Text(inner.into()));
        self.evaluate(node, |resolver| {
            let value = resolver.value(&formula)?;
            if let Some(parameter) = self.definitions.parameter(inner) {
                return Ok(parameter.text.clone());
            }
            match (value.text, value.number) {
                (Some(text), _) => Ok(text.to_string()),
                (None, number) => {
                    let number = number?;
                    Ok(Unit::customary(number.dim).write(finite(&number, node)?))
                }
            }
        })
    }

    /// A bound value is shared, but whoever reads the scene walks it at every use.
    fn spend_on_copy(&self, bound: &Node, depth: usize, at: &Node) -> Result<()> {
        if depth > super::reader::MAX_NESTING {
            return Err(at.error("the value pasted here is nested too deeply"));
        }
        self.spend(1, at.span())?;
        let (values, pairs): (&[Node], &[(Node, Node)]) = match bound.data() {
            Data::List(values) | Data::Tuple(_, values) => (values, &[]),
            Data::Record(_, pairs) | Data::Map(pairs) => (&[], pairs),
            _ => return Ok(()),
        };
        let mut inner = values.iter().chain(pairs.iter().map(|pair| &pair.1));
        inner.try_for_each(|inner| self.spend_on_copy(inner, depth + 1, at))
    }
}
