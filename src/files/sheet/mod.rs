//! A CSV file as spreadsheets and loggers save it. What cannot be told for sure is refused by name.

mod clock;
mod column;
mod layout;
mod numerals;
mod records;
#[cfg(test)]
mod tests;

use std::path::Path;

use csv::StringRecord;

use crate::error::{Error, Result, Span, abridged};
use crate::units::{Dim, Unit, parse_quantity};
pub use column::Column;
use numerals::Marks;

/// Named columns of cells, without the title rows, comments and blank lines round them.
pub struct Sheet {
    pub columns: Vec<Column>,
    rows: Vec<StringRecord>,
    file: Span,
    /// For each column, the decimal mark if the file shows which it is.
    marks: Vec<Marks>,
}

impl Sheet {
    pub fn read(path: &Path) -> Result<Sheet> {
        Sheet::parse(&path.display().to_string(), &super::read_bytes(path)?)
    }

    /// Reads the bytes of a file that errors call `name`.
    pub fn parse(name: &str, bytes: &[u8]) -> Result<Sheet> {
        let file = Span::whole(name, records::decode(name, bytes)?);
        let (delimiter, mut rows) = records::split(&file)?;
        let columns = layout::take_header(&file, &mut rows)?;
        let marks = numerals::decimal_marks(&rows, columns.len(), delimiter);
        Ok(Sheet {
            columns,
            rows,
            file,
            marks,
        })
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// The index of the column called `name`, in any letter case if no exact match exists.
    pub fn column(&self, name: &str) -> Result<usize> {
        let names = || self.columns.iter().map(|column| column.name.as_str());
        let matching = |same: &dyn Fn(&str) -> bool| -> Vec<usize> {
            names()
                .enumerate()
                .filter(|(_, known)| same(known))
                .map(|(i, _)| i)
                .collect()
        };
        let mut found = matching(&|known| known == name);
        if found.is_empty() {
            found = matching(&|known| known.to_lowercase() == name.to_lowercase());
        }
        match found[..] {
            [index] => Ok(index),
            [] => Err(Error::unknown("column", name, names()).or_at(&self.columns[0].span)),
            [_, second, ..] => Err(Error::at(
                &self.columns[second].span,
                format!("two columns are called `{name}`"),
            )),
        }
    }

    /// A cell as written, trimmed; empty if the row is too short to have it.
    pub fn text(&self, row: usize, column: usize) -> &str {
        self.rows[row].get(column).unwrap_or_default().trim()
    }

    /// The place of a cell, for errors.
    pub fn span(&self, row: usize, column: usize) -> Span {
        records::cell_span(&self.file, &self.rows[row], column)
    }

    /// Whether a cell is empty or holds a mark for "no value", such as `-`, `NaN` or `#N/A`.
    pub fn is_blank(&self, row: usize, column: usize) -> bool {
        numerals::is_blank(self.text(row, column))
    }

    /// Whether a cell is written as a number without a unit.
    pub fn is_number(&self, row: usize, column: usize) -> bool {
        numerals::is_number(self.text(row, column))
    }

    /// The number in a cell as written, in the column's unit; `None` if it is blank.
    pub fn number(&self, row: usize, column: usize) -> Result<Option<f64>> {
        let number = numerals::read(self.text(row, column), self.marks[column]);
        number.map_err(|error| error.or_at(&self.span(row, column)))
    }

    /// A column in SI units. The unit is the header's, or else the one written in each cell.
    pub fn values(&self, column: usize, dim: Dim) -> Result<Vec<Option<f64>>> {
        let unit = self.columns[column].unit_for(dim)?;
        let value = |row| {
            let text = self.text(row, column);
            if let Some(is_on) = numerals::switch(text).filter(|_| dim == Dim::NONE) {
                return Ok(Some(f64::from(is_on)));
            }
            if !self.is_number(row, column) && numerals::is_quantity(text) {
                let value = parse_quantity(text, dim);
                return value
                    .map(Some)
                    .map_err(|error| error.or_at(&self.span(row, column)));
            }
            match (self.number(row, column)?, &unit) {
                (None, _) => Ok(None),
                (Some(number), Some(unit)) => Ok(Some(unit.to_si(number))),
                (Some(_), None) => Err(self.missing_unit(column, dim)),
            }
        };
        (0..self.rows.len()).map(value).collect()
    }

    fn missing_unit(&self, column: usize, dim: Dim) -> Error {
        let Column { name, span, .. } = &self.columns[column];
        let (name, unit) = (abridged(name), Unit::customary(dim));
        Error::at(
            span,
            format!(
                "the column `{name}` has no unit: expected {}",
                dim.describe()
            ),
        )
        .with_help(format!("write it in the header, as in `{name} [{unit}]`"))
    }

    /// Whether a column holds clock times such as `14:03:07.250`, with or without dates.
    pub fn is_clock(&self, column: usize) -> bool {
        let first = (0..self.rows.len()).find(|&row| !self.is_blank(row, column));
        first.is_some_and(|row| clock::is_clock(self.text(row, column)))
    }

    /// A column of times in seconds: numbers with a unit, or clock times counted from the first.
    pub fn seconds(&self, column: usize) -> Result<Vec<Option<f64>>> {
        if !self.is_clock(column) {
            return self.values(column, Dim::TIME);
        }
        let mut stopwatch = clock::Stopwatch::default();
        let time = |row| {
            let filled = (!self.is_blank(row, column)).then(|| self.text(row, column));
            let time = filled.map(|text| stopwatch.elapsed(text)).transpose();
            time.map_err(|error| error.or_at(&self.span(row, column)))
        };
        (0..self.rows.len()).map(time).collect()
    }
}
