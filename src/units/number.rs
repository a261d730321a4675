//! Numbers as people type and read them.

use crate::error::{Error, Result, abridged};

/// What a comma between two digits means.
#[derive(Clone, Copy, PartialEq)]
pub enum Comma {
    /// A decimal comma, as in `1,5 mm`.
    Decimal,
    /// The end of the number, as in `clamp(x,0,1)`.
    Separator,
}

/// Reads the unsigned number that `text` starts with, giving its value and its length in bytes.
///
/// Spaces may group thousands. `1,500` is refused, because countries disagree on what it is.
pub fn scan_number(text: &str, comma: Comma) -> Result<Option<(f64, usize)>> {
    let digits = |from: usize| text[from..].bytes().take_while(u8::is_ascii_digit).count();
    let mut end = digits(0);
    let may_group = (1..=3).contains(&end) && !text.starts_with('0');
    let ungrouped = end;
    while let Some(gap) = text[end..].chars().next().filter(|&c| is_group_gap(c)) {
        if !may_group || digits(end + gap.len_utf8()) != 3 {
            break;
        }
        end += gap.len_utf8() + 3;
    }
    let whole = end;
    if text[end..].starts_with('.') && !text[end..].starts_with("..") {
        end += 1 + digits(end + 1);
    } else if comma == Comma::Decimal && end > 0 && text[end..].starts_with(',') {
        let decimals = digits(end + 1);
        if decimals == 3 && may_group && whole == ungrouped {
            let (before, after) = (&text[..end], &text[end + 1..end + 4]);
            return Err(Error::new(format!(
                "`{before},{after}` is ambiguous: write {before}.{after} or {before}{after}"
            )));
        }
        end += if decimals > 0 { 1 + decimals } else { 0 };
    }
    if whole == 0 && end <= 1 {
        return Ok(None);
    }
    if text[end..].starts_with(['e', 'E']) {
        let first = end + 1 + usize::from(text[end + 1..].starts_with(['+', '-']));
        if digits(first) > 0 {
            end = first + digits(first);
        }
    }
    let written = &text[..end];
    let value = written
        .parse()
        .or_else(|_| written.replace(is_group_gap, "").replace(',', ".").parse());
    match value {
        Ok(value) if f64::is_finite(value) => Ok(Some((value, end))),
        _ => Err(Error::new(format!("`{}` is too large", abridged(written)))),
    }
}

/// A plain, no-break, thin or narrow space.
fn is_group_gap(c: char) -> bool {
    matches!(c, ' ' | '\u{a0}' | '\u{2009}' | '\u{202f}')
}

/// `value` to `digits` significant digits, without trailing zeros.
pub fn significant(value: f64, digits: usize) -> String {
    let rounded = format!("{value:.*e}", digits.saturating_sub(1));
    let rounded: f64 = rounded.parse().unwrap_or(value);
    if rounded == 0.0 {
        "0".into()
    } else if (1e-4..1e9).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}
