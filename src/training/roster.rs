//! The trainees of a class, and how names are compared.

use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::record::Records;
use crate::error::{Error, Result, Span};
use crate::files::{self, Sheet};

/// What a roster is called in a folder of records.
const FILE_NAMES: &[&str] = &["roster.txt", "roster.csv", "roster.xlsx"];
const MOST_TRAINEES: usize = 10_000;
const LONGEST_NAME: usize = 80;

#[derive(Clone, Default)]
pub struct Roster {
    /// `None` if there is no roster, so that any name will do.
    pub path: Option<PathBuf>,
    pub trainees: Vec<Trainee>,
}

#[derive(Clone)]
pub struct Trainee {
    pub name: String,
    /// By which a learning platform knows them.
    pub email: Option<String>,
}

/// One spelling of a name, however it was spaced and its accents were composed.
pub fn tidy_name(name: &str) -> String {
    let words: Vec<_> = name.split_whitespace().collect();
    words.join(" ").nfc().collect()
}

/// In small letters without accents.
pub fn folded(text: &str) -> String {
    let letters = tidy_name(text).to_lowercase();
    let bare: String = letters.nfkd().filter(|&c| !is_combining_mark(c)).collect();
    // These have no decomposition.
    let strokes = [
        ("ß", "ss"),
        ("ł", "l"),
        ("đ", "d"),
        ("ø", "o"),
        ("ı", "i"),
        ("æ", "ae"),
    ];
    strokes
        .iter()
        .fold(bare, |text, (from, to)| text.replace(from, to))
}

/// Whether a search finds a name: each of its words is in it, whatever their case and accents.
pub fn finds(search: &str, name: &str) -> bool {
    let name = folded(name);
    folded(search).split(' ').all(|word| name.contains(word))
}

/// The column that has one of these headings, whatever its case and accents.
pub(super) fn column_among(sheet: &Sheet, headings: &[&str]) -> Option<usize> {
    let mut columns = sheet.columns.iter();
    columns.position(|column| headings.contains(&&*folded(&column.name)))
}

impl Roster {
    /// The file that is given, or else the one in the folder of records, if there is one.
    pub fn find(given: Option<&Path>, records: &Records) -> Result<Self> {
        let path = given.map(Path::to_owned).or(records.holding(FILE_NAMES));
        path.map_or(Ok(Self::default()), Self::read)
    }

    fn read(path: PathBuf) -> Result<Self> {
        let name = path.display().to_string();
        let rows = match Sheet::is_file_name(&name) {
            true => rows_of_table(&Sheet::read(&path)?)?,
            false => rows_of_list(&Span::whole(&name, files::read_text(&path)?)),
        };
        if !(1..=MOST_TRAINEES).contains(&rows.len()) {
            let message = format!("{name} must name from 1 to {MOST_TRAINEES} trainees");
            return Err(Error::new(message));
        }
        let mut seen = std::collections::HashSet::new();
        for (trainee, place) in &rows {
            if trainee.name.chars().count() > LONGEST_NAME {
                let message = format!("a name may have {LONGEST_NAME} letters");
                return Err(Error::at(place, message));
            }
            if !seen.insert(trainee.name.to_lowercase()) {
                let error = Error::at(place, format!("`{}` is here twice", trainee.name));
                return Err(error.with_help("records go by name, so add something to one of them"));
            }
        }
        Ok(Self {
            path: Some(path),
            trainees: rows.into_iter().map(|(trainee, _)| trainee).collect(),
        })
    }

    pub fn names(&self) -> impl Iterator<Item = &String> {
        self.trainees.iter().map(|trainee| &trainee.name)
    }

    /// The name as the roster spells it. Without a roster, any name will do.
    pub fn spelling(&self, typed: &str) -> Result<String> {
        let (typed, Some(path)) = (tidy_name(typed), &self.path) else {
            return Ok(tidy_name(typed));
        };
        let alike: Vec<_> = self
            .names()
            .filter(|name| folded(name) == folded(&typed))
            .collect();
        match alike[..] {
            _ if alike.contains(&&typed) => Ok(typed),
            [only] => Ok(only.clone()),
            _ => Err(Error::unknown("trainee", &typed, self.names())
                .with_note(format!("in the roster {}", path.display()))),
        }
    }

    /// Whether [`Roster::add`] can add to it: a table is left to the program that made it.
    #[cfg(feature = "viewer")]
    pub fn is_list(&self) -> bool {
        !(self.path.iter()).any(|path| Sheet::is_file_name(&path.display().to_string()))
    }

    /// Adds a line to a list of names, or starts one among the records.
    #[cfg(feature = "viewer")]
    pub fn add(&mut self, name: &str, records: &Records) -> Result<()> {
        let path = (self.path.clone()).unwrap_or_else(|| records.folder().join(FILE_NAMES[0]));
        let old = path.exists().then(|| files::read_text(&path)).transpose()?;
        let text = format!(
            "{}\n{}\n",
            old.unwrap_or_default().trim_end(),
            tidy_name(name)
        );
        files::write_atomic(&path, text.trim_start().as_bytes())?;
        *self = Self::read(path)?;
        Ok(())
    }
}

fn rows_of_list(file: &Span) -> Vec<(Trainee, Span)> {
    let (mut rows, mut offset) = (Vec::new(), 0);
    for line in file.text().split('\n') {
        let (name, place) = (tidy_name(line), file.slice(offset..offset + line.len()));
        offset += line.len() + 1;
        if !name.is_empty() && !name.starts_with('#') {
            rows.push((Trainee { name, email: None }, place));
        }
    }
    rows
}

fn rows_of_table(sheet: &Sheet) -> Result<Vec<(Trainee, Span)>> {
    let column = |headings| column_among(sheet, headings);
    let whole = column(&["name", "trainee", "jmeno"]);
    let first = column(&["first name", "given name", "vorname"]);
    let last = column(&[
        "surname",
        "last name",
        "family name",
        "prijmeni",
        "nachname",
    ]);
    let parts: Vec<_> = [first, whole, last].into_iter().flatten().collect();
    let Some(&main) = parts.first() else {
        let error = Error::at(&sheet.columns[0].span, "no column is headed `name`");
        return Err(error.with_help("add that heading, or list the names in a .txt file"));
    };
    let emails = column(&["email", "e-mail", "mail"]);
    let mut rows = Vec::new();
    for row in 0..sheet.row_count() {
        let cells: Vec<_> = parts.iter().map(|&part| sheet.text(row, part)).collect();
        let email = emails.filter(|&column| !sheet.is_blank(row, column));
        if let Some(column) = email.filter(|&column| !is_address(sheet.text(row, column))) {
            return Err(Error::at(
                &sheet.span(row, column),
                "this is no email address",
            ));
        }
        let trainee = Trainee {
            name: tidy_name(&cells.join(" ")),
            email: email.map(|column| sheet.text(row, column).to_owned()),
        };
        if !trainee.name.is_empty() {
            rows.push((trainee, sheet.span(row, main)));
        }
    }
    Ok(rows)
}

fn is_address(text: &str) -> bool {
    let is_plain = |part: &str| {
        !part.is_empty()
            && part
                .chars()
                .all(|c| c.is_alphanumeric() || "._+-'".contains(c))
    };
    (text.split_once('@')).is_some_and(|(user, host)| is_plain(user) && is_plain(host))
}
