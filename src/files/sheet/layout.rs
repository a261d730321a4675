//! Tells the header from title rows above it, and the data from footers below.

use csv::StringRecord;

use super::clock::is_clock;
use super::column::{Column, bare_unit};
use super::numerals::{is_blank, is_number, is_quantity};
use super::records::{SAMPLE, cell_span, is_comment};
use crate::error::{Error, Result, Span};
use crate::units::Unit;

/// What the data rows look like, judged by the lower half of the file.
struct Shape {
    width: usize,
    /// For each column, whether it mostly holds numbers or times.
    numeric: Vec<bool>,
}

fn filled(row: &StringRecord) -> impl Iterator<Item = (usize, &str)> {
    row.iter()
        .map(str::trim)
        .enumerate()
        .filter(|(_, cell)| !is_blank(cell))
}

/// Cells up to the last filled one.
fn width(row: &StringRecord) -> usize {
    filled(row).last().map_or(0, |(column, _)| column + 1)
}

fn is_value(cell: &str) -> bool {
    is_number(cell) || is_clock(cell) || is_quantity(cell)
}

impl Shape {
    fn of(rows: &[StringRecord]) -> Shape {
        let lower = rows[rows.len() / 2..]
            .iter()
            .rev()
            .filter(|row| !is_comment(row));
        let sample: Vec<_> = lower.take(SAMPLE).collect();
        let mut widths: Vec<usize> = sample.iter().map(|row| width(row)).collect();
        widths.sort_unstable();
        let mut votes = vec![None; widths.last().copied().unwrap_or(0)];
        for (column, cell) in sample.iter().flat_map(|row| filled(row)) {
            *votes[column].get_or_insert(0) += if is_value(cell) { 1 } else { -1 };
        }
        Shape {
            width: widths.get(widths.len() / 2).copied().unwrap_or(1),
            numeric: votes
                .iter()
                .map(|vote| vote.is_some_and(|vote: i32| vote >= 0))
                .collect(),
        }
    }

    fn in_numeric_columns<'a>(&self, row: &'a StringRecord) -> impl Iterator<Item = &'a str> {
        let numeric = filled(row).filter(|(column, _)| self.numeric.get(*column) == Some(&true));
        numeric.map(|(_, cell)| cell)
    }

    fn is_data(&self, row: &StringRecord) -> bool {
        let mut cells = self.in_numeric_columns(row).peekable();
        !is_comment(row) && cells.peek().is_some() && cells.all(is_value)
    }

    /// Whether a row has words over most columns. `1` counts as a word, being a unit.
    fn is_heading(&self, row: &StringRecord) -> bool {
        let words = self
            .in_numeric_columns(row)
            .all(|cell| cell == "1" || !is_value(cell));
        words
            && !self.is_data(row)
            && 2 * filled(row).count() >= self.width + usize::from(self.width == 2)
    }
}

fn is_summary(row: &StringRecord) -> bool {
    let label = row.get(0).unwrap_or_default().trim().trim_end_matches(':');
    ["total", "sum", "mean", "average", "celkem", "summe"]
        .iter()
        .any(|word| word.eq_ignore_ascii_case(label))
}

fn is_unit_row(row: &StringRecord) -> bool {
    let is_unit = |cell: &str| cell.starts_with('[') || Unit::parse(bare_unit(cell)).is_ok();
    let cells = || row.iter().map(str::trim).filter(|cell| !cell.is_empty());
    let units = cells().filter(|cell| is_unit(cell)).count();
    2 * units >= cells().count() && cells().all(|cell| cell == "1" || !is_number(cell))
}

/// The row of names, and the row of units below it if there is one.
fn find_header(rows: &[StringRecord], shape: &Shape) -> Option<(usize, Option<usize>)> {
    let first = rows.iter().position(|row| shape.is_heading(row))?;
    let Some(data) = (first..rows.len()).find(|&row| shape.is_data(&rows[row])) else {
        let names = (first..rows.len())
            .find(|&row| !is_comment(&rows[row]) && shape.is_heading(&rows[row]));
        return Some((names?, None));
    };
    // Some loggers write the header as a comment, but a real one wins.
    let headings = |commented: bool| {
        (first..data)
            .rev()
            .filter(move |&row| shape.is_heading(&rows[row]) && is_comment(&rows[row]) == commented)
    };
    let mut names = headings(false).next().or(headings(true).next())?;
    let as_wide_above = names > 0
        && shape.is_heading(&rows[names - 1])
        && width(&rows[names - 1]) >= width(&rows[names]);
    if as_wide_above && is_unit_row(&rows[names]) {
        names -= 1;
    }
    let units = Some(names + 1).filter(|&row| row < data && is_unit_row(&rows[row]));
    Some((names, units))
}

/// Reads the columns, and leaves only the data in `rows`.
pub(super) fn take_header(file: &Span, rows: &mut Vec<StringRecord>) -> Result<Vec<Column>> {
    let shape = Shape::of(rows);
    let Some((names, units)) = find_header(rows, &shape) else {
        let error = Error::at(
            &cell_span(file, &rows[0], 0),
            "found no row of column names",
        );
        return Err(error.with_help(
            "put one above the data, with commas, semicolons or tabs: `time [s];force [kN]`",
        ));
    };
    let mut head: Vec<_> = rows.drain(..=units.unwrap_or(names)).collect();
    let head = head.split_off(names);
    let (names, units) = (&head[0], head.get(1));
    // Files joined end to end repeat their headers.
    rows.retain(|row| !is_comment(row) && !head.contains(row));
    let is_footer = |row: &mut StringRecord| {
        shape.width > 1
            && width(row) == 1
            && shape.in_numeric_columns(row).any(|cell| !is_value(cell))
    };
    while rows
        .pop_if(|row| is_summary(row) || is_footer(row))
        .is_some()
    {}
    let count = width(names).max(1);
    if let Some(row) = rows.iter().find(|row| width(row) > count) {
        let message = format!(
            "this row has {} cells, but the header names {count}",
            width(row)
        );
        let error = Error::at(&cell_span(file, row, count), message);
        return Err(
            error.with_help("name every column; with decimal commas, separate cells by semicolons")
        );
    }
    let column = |index: usize| {
        let heading = names.get(index).unwrap_or_default();
        let heading = if index == 0 {
            heading.trim_start_matches(['#', '/'])
        } else {
            heading
        };
        let unit = units.and_then(|units| units.get(index));
        Column::new(heading, unit, cell_span(file, names, index))
    };
    Ok((0..count).map(column).collect())
}
