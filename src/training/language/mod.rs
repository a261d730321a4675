//! The trainee's language. Texts are looked up by their English wording in gettext catalogues: a
//! scene's own first, then the program's. What neither has stays English.
//!
//! A test finds the program's texts by the calls `phrase("…")` and `.say("…")`.

mod catalog;
#[cfg(test)]
mod tests;
mod texts;

use std::fmt::Display;
use std::sync::{Arc, LazyLock};

use serde::{Deserialize, Serialize};

pub use catalog::{TRANSLATIONS, translation_flaw};
pub use texts::{template, untranslated};

use crate::error::Result;
use crate::model::index_of;
use crate::sim::Machine;
use catalog::{Catalog, Translations};

static BUILT_IN: LazyLock<[Arc<Catalog>; 2]> = LazyLock::new(|| {
    let files = [
        (
            "cs",
            include_str!("../../../assets/languages/screens-cs.po"),
        ),
        (
            "de",
            include_str!("../../../assets/languages/screens-de.po"),
        ),
    ];
    files.map(|(code, text)| Arc::new(Catalog::parse(code, code, text).expect("a test reads it")))
});

/// A text with `{gaps}`, and what goes into them, in no language yet.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Phrase {
    pub text: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    with: Vec<(String, String)>,
}

/// One of the program's own texts.
pub fn phrase(text: &'static str) -> Phrase {
    Phrase::of(text)
}

impl Phrase {
    /// A text of a scene.
    pub fn of(text: &str) -> Self {
        let (text, with) = (text.to_owned(), Vec::new());
        Self { text, with }
    }

    /// The filling is translated too, if a catalogue has it.
    pub fn with(mut self, gap: &str, filling: impl Display) -> Self {
        self.with.push((gap.to_owned(), filling.to_string()));
        self
    }
}

/// The texts of one language, for one machine or none.
#[derive(Clone)]
pub struct Words {
    pub language: String,
    catalogs: Vec<Arc<Catalog>>,
}

impl Default for Words {
    fn default() -> Self {
        Self::new(Self::SOURCE, None)
    }
}

fn catalogs(machine: Option<&Machine>) -> impl Iterator<Item = &Arc<Catalog>> {
    let own = machine.and_then(Machine::extension::<Translations>);
    own.into_iter()
        .flat_map(|own| own.0.iter().rev())
        .chain(BUILT_IN.iter())
}

/// The `cs` of `cs_CZ.UTF-8`.
fn language_of(locale: &str) -> String {
    let mut parts = locale.trim().split(['-', '_', '.', '@']);
    parts.next().unwrap_or_default().to_lowercase()
}

/// The codes of the languages that the program and these machines speak.
pub fn languages(machines: &[Arc<Machine>]) -> Vec<String> {
    let own = machines.iter().flat_map(|machine| catalogs(Some(machine)));
    let codes = catalogs(None).chain(own).map(|catalog| &*catalog.language);
    let codes: indexmap::IndexSet<_> = [Words::SOURCE].into_iter().chain(codes).collect();
    codes.into_iter().map(str::to_owned).collect()
}

/// The language that is asked for; else the first of the system's that is spoken; else English.
pub fn choose_language(asked: Option<&str>, machines: &[Arc<Machine>]) -> Result<String> {
    let mut spoken = languages(machines);
    if let Some(asked) = asked {
        let index = index_of("language", &language_of(asked), spoken.iter())?;
        return Ok(spoken.swap_remove(index));
    }
    let mut wanted = sys_locale::get_locales().map(|locale| language_of(&locale));
    let first = wanted.find(|language| spoken.contains(language));
    Ok(first.unwrap_or(Words::SOURCE.to_owned()))
}

/// `head {n}` and `12` for `head 12`, so that numbered parts share a translation.
fn numbered(text: &str) -> Option<(String, &str)> {
    let stem = text.trim_end_matches(|c: char| c.is_ascii_digit());
    let is_numbered = stem.len() < text.len() && stem.ends_with(' ');
    is_numbered.then(|| (format!("{stem}{{n}}"), &text[stem.len()..]))
}

impl Words {
    /// The language in which the program and the scenes are written.
    pub const SOURCE: &str = "en";

    pub fn new(language: &str, machine: Option<&Machine>) -> Self {
        let catalogs = catalogs(machine)
            .filter(|c| c.language == language)
            .cloned()
            .collect();
        let language = language.to_owned();
        Self { language, catalogs }
    }

    /// For the machine of this scene, if it is among these.
    pub fn for_scene(language: &str, scene: &str, machines: &[Arc<Machine>]) -> Self {
        let machine = machines.iter().find(|machine| machine.scene.name == scene);
        Self::new(language, machine.map(Arc::as_ref))
    }

    fn find(&self, text: &str) -> Option<&str> {
        let mut catalogs = self.catalogs.iter();
        catalogs.find_map(|catalog| catalog.texts.get(text).map(String::as_str))
    }

    /// A text of a scene.
    pub fn of<'a>(&'a self, text: &'a str) -> &'a str {
        self.find(text).unwrap_or(text)
    }

    /// One of the program's own texts that has no gaps.
    pub fn say(&self, text: &'static str) -> &str {
        self.of(text)
    }

    pub fn tell(&self, phrase: &Phrase) -> String {
        let mut pieces = self.of(&phrase.text).split('{');
        let mut told = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let filled = piece.split_once('}').and_then(|(gap, rest)| {
                let (_, filling) = phrase.with.iter().find(|(name, _)| name == gap)?;
                Some(self.name(filling) + rest)
            });
            told += &filled.unwrap_or_else(|| format!("{{{piece}"));
        }
        told
    }

    fn name(&self, text: &str) -> String {
        let numbered = numbered(text).filter(|_| self.find(text).is_none());
        let found =
            numbered.and_then(|(stem, number)| Some(self.find(&stem)?.replace("{n}", number)));
        found.unwrap_or_else(|| self.of(text).to_owned())
    }

    /// A number as Rust writes it, with this language's decimal mark.
    #[cfg(feature = "viewer")]
    pub fn number(&self, written: &str) -> String {
        match self.say("0.5").contains(',') {
            true => written.replace('.', ","),
            false => written.to_owned(),
        }
    }

    /// What the language calls itself.
    #[cfg(feature = "viewer")]
    pub fn own_name(&self) -> &str {
        match self.say("English") {
            "English" if self.language != Self::SOURCE => &self.language,
            name => name,
        }
    }

    /// A word of warning, if a model has translated any of it.
    pub fn caveat(&self) -> Option<&str> {
        let is_by_model = self.catalogs.iter().any(|catalog| catalog.is_by_model);
        is_by_model
            .then(|| self.say("Translated by a language model, and not checked by a person."))
    }
}
