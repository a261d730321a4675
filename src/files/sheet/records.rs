//! From bytes to rows of cells: the code page and the delimiter.

use csv::{ReaderBuilder, StringRecord};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};

use crate::error::{Error, Result, Span};
use crate::files::{decode_named, unmarked_encoding};

const MAX_ROWS: usize = 2_000_000;
const MAX_COLUMNS: usize = 16_384;
/// Rows at each end of a file that its layout is judged by.
pub(super) const SAMPLE: usize = 500;

/// Text that is not Unicode is read in the likeliest Windows code page. They agree on digits,
/// `°` and `µ`, so a wrong guess can change a name but never a number.
pub(super) fn decode(name: &str, bytes: &[u8]) -> Result<String> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(
            Error::new(format!("{name} is a workbook, not a CSV file")).with_help("save it as CSV")
        );
    }
    let unicode = Encoding::for_bom(bytes).is_some() || unmarked_encoding(bytes) != UTF_8;
    if unicode || std::str::from_utf8(bytes).is_ok() {
        return decode_named(name, bytes);
    }
    decode_named(name, code_page(bytes).decode(bytes).0.as_bytes())
}

fn code_page(bytes: &[u8]) -> &'static Encoding {
    let count = |letters: &[u8]| bytes.iter().filter(|byte| letters.contains(byte)).count();
    // Only in Cyrillic are whole words made of high bytes.
    if bytes
        .windows(5)
        .any(|run| run.iter().all(|&byte| byte >= 0xc0))
    {
        return WINDOWS_1251;
    }
    // Central: š ž ť ý ě Č ś ź ą, and č ř if á or í are about. Western: ² à ç å æ ñ ã.
    let sure = count(b"\x8a\x8e\x9a\x9e\x8d\x9d\xfd\xec\xc8\x9c\x9f\xb9");
    let central = sure + count(b"\xe8\xf8").min(count(b"\xe1\xed"));
    let western = count(b"\xb2\xe0\xe7\xe5\xe6\xf1\xe3");
    if central > western {
        WINDOWS_1250
    } else {
        WINDOWS_1252
    }
}

fn records(text: &str, delimiter: u8) -> impl Iterator<Item = StringRecord> {
    let mut builder = ReaderBuilder::new();
    builder
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true);
    // Reading valid UTF-8 from memory with rows of any length cannot fail.
    let records = builder
        .from_reader(text.as_bytes())
        .into_records()
        .map_while(|record| record.ok());
    records.filter(|record| record.iter().any(|cell| !cell.trim().is_empty()))
}

/// The delimiter, and the rows that are not blank.
pub(super) fn split(file: &Span) -> Result<(u8, Vec<StringRecord>)> {
    let text = file.text();
    let (delimiter, declared) = match text.as_bytes() {
        [b's', b'e', b'p', b'=', delimiter @ ..0x80, b'\n', ..] => (*delimiter, 1),
        _ => (likeliest_delimiter(text), 0),
    };
    let rows: Vec<_> = records(text, delimiter)
        .skip(declared)
        .take(MAX_ROWS + 1)
        .collect();
    let name = file.file();
    if rows.len() > MAX_ROWS || rows.iter().any(|row| row.len() > MAX_COLUMNS) {
        return Err(Error::new(format!(
            "{name} has over {MAX_ROWS} rows or {MAX_COLUMNS} columns"
        )));
    }
    let last = rows
        .last()
        .ok_or_else(|| Error::new(format!("{name} is empty")))?;
    let swallowed = last.iter().position(|cell| cell.contains('\n'));
    if let Some(column) = swallowed.filter(|_| text[start(last)..].matches('"').count() % 2 == 1) {
        return Err(Error::at(
            &cell_span(file, last, column),
            "the quote round this cell is never closed",
        ));
    }
    Ok((delimiter, rows))
}

/// The first sign that splits at least half of the rows. The comma comes last, being also a decimal mark.
fn likeliest_delimiter(text: &str) -> u8 {
    let splits_most = |&delimiter: &u8| {
        let rows = records(text, delimiter).take(2 * SAMPLE);
        let split: Vec<bool> = rows
            .filter(|row| !is_comment(row))
            .map(|row| row.len() > 1)
            .collect();
        // A title block may be longer than a short table below it.
        let mostly = |rows: &[bool]| 2 * rows.iter().filter(|&&split| split).count() > rows.len();
        mostly(&split[split.len() / 2..]) || mostly(&split[split.len().saturating_sub(3)..])
    };
    b"\t;|".iter().copied().find(splits_most).unwrap_or(b',')
}

/// A size like `#10` and a spreadsheet's `#N/A` or `#DIV/0!` are data.
pub(super) fn is_comment(row: &StringRecord) -> bool {
    let first = row.get(0).unwrap_or_default();
    let Some(rest) = first.strip_prefix('#') else {
        return first.starts_with("//") || first.starts_with("```");
    };
    let is_error =
        rest.ends_with(['!', '?']) && !rest.contains(|c: char| c.is_lowercase() || c == ' ');
    !(is_error
        || rest.starts_with(|c: char| c.is_ascii_digit())
        || super::numerals::is_blank(first))
}

fn start(row: &StringRecord) -> usize {
    row.position()
        .map_or(0, |position| position.byte() as usize)
}

/// The place of a cell, found by following the row's cells through its line.
pub(super) fn cell_span(file: &Span, row: &StringRecord, column: usize) -> Span {
    let text = file.text();
    let line = text
        .get(start(row)..)
        .unwrap_or_default()
        .trim_start_matches('\n');
    let mut found = text.len() - line.len()..text.len() - line.len();
    for cell in row.iter().take(column + 1) {
        // A doubled quote makes the rest of a cell differ from its source.
        let cell = cell.trim().split('"').next().unwrap_or_default();
        let from = found.end + text[found.end..].find(cell).unwrap_or(0);
        found = from..text.floor_char_boundary(from + cell.len());
    }
    file.slice(found)
}
