//! A warning about a scene, as the JSON gives it.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Span};

/// Something in a scene's text that is probably a mistake.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Warning {
    /// In plain words.
    pub message: String,
    /// Advice on what to change.
    pub help: Option<String>,
    /// The file in which it is written.
    pub file: Option<String>,
    /// From 1.
    pub line: Option<usize>,
    /// From 1, in characters.
    pub column: Option<usize>,
}

impl std::fmt::Display for Warning {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        if let (Some(file), Some(line), Some(column)) = (&self.file, self.line, self.column) {
            write!(formatter, "{file}:{line}:{column}: ")?;
        }
        formatter.write_str(&self.message)?;
        (self.help.iter()).try_for_each(|help| write!(formatter, "\n  help: {help}"))
    }
}

impl Warning {
    pub(crate) fn new(warning: &Error) -> Self {
        let span = warning.span();
        Self {
            message: warning.message().to_owned(),
            help: warning.help().map(str::to_owned),
            file: span.map(|span| span.file().to_owned()),
            line: span.map(Span::line),
            column: span.map(Span::column),
        }
    }
}
