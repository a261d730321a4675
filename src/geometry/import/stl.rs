//! STL, binary or text. Many binary files begin with "solid" too, so the length decides.

use std::io::Cursor;

use super::{Facets, check_count, point, text};
use crate::error::{Error, Result};
use crate::geometry::Vec3;

const HEADER: usize = 84;
const RECORD: usize = 50;

pub fn read(bytes: &[u8]) -> Result<Facets> {
    let count = bytes
        .get(HEADER - 4..)
        .and_then(|rest| rest.first_chunk())
        .map(|count| u32::from_le_bytes(*count) as usize);
    let length = count.map(|count| count.saturating_mul(RECORD).saturating_add(HEADER));
    if length != Some(bytes.len()) {
        let start = text(&bytes[..bytes.len().min(1024)]);
        if start.trim_start().to_lowercase().starts_with("solid") && !start.contains('\0') {
            return read_text(&text(bytes));
        }
    }
    let (Some(count), Some(length)) = (count, length) else {
        return Err(Error::new("the mesh file is too short to be an STL file"));
    };
    // Some programs pad the end, but a whole further triangle means the count is wrong.
    if !(length..length.saturating_add(RECORD)).contains(&bytes.len()) {
        let held = (bytes.len() - HEADER) / RECORD;
        return Err(Error::new(format!(
            "the mesh file's header promises {count} triangles, but it holds {held}"
        ))
        .with_help("is it cut short, or not an STL file?"));
    }
    check_count(count)?;
    read_binary(bytes).map_err(|error| Error::new(error.to_string()))
}

fn read_binary(bytes: &[u8]) -> std::io::Result<Facets> {
    // `stl_io` would take a header that starts with "solid" for text.
    let mut file = Cursor::new([&[0], &bytes[1..]].concat());
    let triangles = stl_io::create_stl_reader(&mut file)?;
    triangles
        .map(|triangle| Ok(triangle?.vertices.map(|vertex| point(vertex.0))))
        .collect()
}

/// Unlike `stl_io`, this reads every solid of a file, takes capitals, and gives line numbers.
fn read_text(text: &str) -> Result<Facets> {
    let (mut facets, mut corners, mut is_ended) = (Facets::new(), Vec::new(), false);
    for (line, number) in text.lines().zip(1..) {
        let wrong = |what: String| Error::new(format!("line {number}: {what}"));
        let mut words = line.split_whitespace();
        while let Some(word) = words.next() {
            match word.to_ascii_lowercase().as_str() {
                keyword @ ("solid" | "endsolid") => {
                    is_ended = keyword == "endsolid";
                    break;
                }
                "vertex" => {
                    let mut coordinate = || {
                        let word = words.next().unwrap_or_default();
                        // Spaces part the numbers, so a comma can only be a decimal one.
                        word.replace(',', ".").parse().map_err(|_| {
                            wrong(format!("expected a coordinate, found `{word:.20}`"))
                        })
                    };
                    corners.push(Vec3::new(coordinate()?, coordinate()?, coordinate()?));
                }
                "endloop" => {
                    let count = corners.len();
                    facets.push(
                        corners[..].try_into().map_err(|_| {
                            wrong(format!("a facet has {count} corners instead of 3"))
                        })?,
                    );
                    check_count(facets.len())?;
                    corners.clear();
                }
                _ => {}
            }
        }
    }
    if !is_ended || !corners.is_empty() {
        return Err(
            Error::new("the mesh file stops before its `endsolid`").with_help("is it cut short?")
        );
    }
    Ok(facets)
}
