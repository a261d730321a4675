//! A gettext PO file, and the item by which a scene brings one.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use super::language_of;
use crate::error::{Error, Result, Span};
use crate::files;
use crate::model::Read;
use crate::scene::Item;
use crate::scene::define::*;
use crate::sim::{Extension, Machine};

/// In bytes.
const LARGEST: usize = 4 << 20;

#[rustfmt::skip]
pub const KIND: Kind = Kind::item("Translation", Subject::Lessons)
    .about("The scene's pendant, alarms and lessons in another language. `mechtwin train SCENE --texts FILE` writes \
        the file to fill in. Of two for one language, the later is looked in first.")
    .terms(&["language", "localisation", "gettext", "PO file"])
    .fields(&[
        text("language", "Its code, such as `cs`."),
        text("file", "A gettext PO file of up to 4 MB."),
    ])
    .example(r#"
Translation(language: "cs", file: "spindle-clamp/languages/cs.po"),"#);

/// A machine whose translation is faulty still runs.
pub const TRANSLATIONS: Extension = Extension {
    kinds: &[&KIND],
    is_needed_to_run: false,
    read: |machine| {
        let items = machine.items(&KIND)?;
        let catalogs = items
            .iter()
            .map(|item| Catalog::read(machine, item).map(Arc::new));
        Ok(Some(Box::new(Translations(
            catalogs.collect::<Result<_>>()?,
        ))))
    },
};

/// Why a machine has lost its translations, if it has.
pub fn translation_flaw(machine: &Machine) -> Option<Error> {
    let is_lost = machine.extension::<Translations>().is_none();
    is_lost
        .then(|| (TRANSLATIONS.read)(machine).err())
        .flatten()
}

pub struct Translations(pub Vec<Arc<Catalog>>);

pub struct Catalog {
    pub language: String,
    /// By their English wording.
    pub texts: HashMap<String, String>,
    /// Its header says `X-Model-Translated: yes`.
    pub is_by_model: bool,
}

fn gaps(text: &str) -> BTreeSet<&str> {
    let pieces = text.split('{').skip(1);
    pieces
        .filter_map(|piece| Some(piece.split_once('}')?.0))
        .collect()
}

impl Catalog {
    fn read(machine: &Machine, item: &Item) -> Result<Self> {
        let (language, file) = (language_of(&item.text("language")?), item.need("file")?);
        if !(2..=3).contains(&language.len()) || !language.chars().all(|c| c.is_ascii_lowercase()) {
            return Err(item
                .need("language")?
                .expected("a code such as `cs` or `de`"));
        }
        let (name, bytes) = machine.scene.read_file(file)?;
        if bytes.len() > LARGEST {
            return Err(file.error("a translation may have 4 MB"));
        }
        Self::parse(&language, &name, &files::decode_named(&name, &bytes)?)
    }

    /// As in gettext, an entry that is empty, fuzzy or obsolete is no translation.
    pub fn parse(language: &str, name: &str, text: &str) -> Result<Self> {
        let at_line = |number: usize, message: &str| {
            let lines = text.split_inclusive('\n');
            let start: usize = lines.take(number.saturating_sub(1)).map(str::len).sum();
            let length = text[start..].find('\n').unwrap_or(text.len() - start);
            Error::at(
                &Span::whole(name, text).slice(start..start + length),
                message,
            )
        };
        // The parser would take what stands between the outermost quotes, and drop the rest.
        let is_cut = |line: &str| {
            let line = line.trim();
            (line.starts_with("msg") || line.starts_with('"'))
                && (!line.ends_with('"') || line.matches('"').count() < 2)
        };
        if let Some(index) = text.lines().position(is_cut) {
            return Err(at_line(
                index + 1,
                "this text must stand between two plain quotes",
            ));
        }
        let file = ferrocat_po::parse_po(text).map_err(|error| {
            at_line(
                error.position().map_or(1, |place| place.line()),
                error.message(),
            )
        })?;
        let mut texts = HashMap::new();
        for entry in &file.items {
            let is_fuzzy = entry.flags.iter().any(|flag| flag == "fuzzy");
            let translated = entry.msgstr.first().filter(|text| !text.trim().is_empty());
            let Some(translated) = translated.filter(|_| !is_fuzzy && !entry.obsolete) else {
                continue;
            };
            let cause = if gaps(translated) != gaps(&entry.msgid) {
                "must keep the names in braces"
            } else if texts
                .insert(entry.msgid.clone(), translated.to_owned())
                .is_some()
            {
                "is given twice"
            } else {
                continue;
            };
            let written = format!("\"{}\"", ferrocat_po::escape_string(&entry.msgid));
            let line = text.lines().position(|line| line.ends_with(&written));
            let message = format!("the translation of {written} {cause}");
            return Err(at_line(line.unwrap_or(0) + 1, &message));
        }
        let mut headers = file.headers.iter();
        Ok(Self {
            language: language.to_owned(),
            is_by_model: headers.any(|h| h.key == "X-Model-Translated" && h.value.trim() == "yes"),
            texts,
        })
    }
}
