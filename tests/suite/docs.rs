//! Keeps the manual in step with the code.

use std::path::{Path, PathBuf};

fn files_under(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let within = |path: PathBuf| match path.is_dir() {
        true => files_under(&path, extension),
        false => Vec::from_iter(
            path.extension()
                .is_some_and(|e| e == extension)
                .then_some(path),
        ),
    };
    entries.flat_map(within).collect()
}

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap()
}

/// The name and fields of every `Kind { name: "…", fields: &[…] }` in the source. Reading the
/// source finds the kinds that stand inside others, which no list in the program holds.
fn kinds() -> Vec<(String, Vec<String>)> {
    let source: String = files_under(Path::new("src"), "rs")
        .iter()
        .filter(|path| !path.to_string_lossy().contains("tests"))
        .map(|path| read(path))
        .collect();
    let source: String = source.split_whitespace().collect();
    let kind = |text: &str| {
        let (name, rest) = text.split_once("\",fields:&[")?;
        let fields = rest.split_once(']')?.0.split('"').skip(1).step_by(2);
        Some((name.to_owned(), fields.map(str::to_owned).collect()))
    };
    source
        .split("=Kind{name:\"")
        .skip(1)
        .filter_map(kind)
        .collect()
}

#[test]
fn every_kind_of_item_has_a_heading_that_names_its_fields_and_no_others() {
    let manual: String = files_under(Path::new("docs"), "md")
        .iter()
        .map(|path| read(path))
        .collect();
    let kinds = kinds();
    assert!(kinds.len() > 50);
    let mut faults = Vec::new();
    for (name, fields) in kinds {
        let Some((_, rest)) = manual.split_once(&format!("\n### {name}\n")) else {
            faults.push(format!("no heading for {name}"));
            continue;
        };
        let section = rest.split("\n#").next().unwrap();
        let missing = fields
            .iter()
            .filter(|field| !section.contains(&format!("`{field}`")));
        faults.extend(missing.map(|field| format!("{name} does not explain `{field}`")));
        let table = section
            .split_once("| Field |")
            .map_or("", |(_, rest)| rest.split("\n\n").next().unwrap());
        let first_cells = table
            .lines()
            .skip(2)
            .filter_map(|row| row.split('|').nth(1));
        let listed = first_cells.flat_map(|cell| cell.split('`').skip(1).step_by(2));
        let unknown = listed.filter(|word| !fields.iter().any(|field| field == word));
        faults.extend(unknown.map(|word| format!("{name} has no field `{word}`")));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn every_link_in_the_manual_leads_to_a_file() {
    let mut pages = files_under(Path::new("docs"), "md");
    pages.push("README.md".into());
    for page in pages {
        for link in read(&page)
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next())
        {
            let target = page.parent().unwrap().join(link);
            assert!(
                link.is_empty() || link.starts_with("http") || target.exists(),
                "{} links to {link}",
                page.display()
            );
        }
    }
}

#[test]
fn the_readme_leads_to_every_page() {
    let readme = read(Path::new("README.md"));
    for page in files_under(Path::new("docs"), "md") {
        let link = page.to_string_lossy().replace('\\', "/");
        assert!(
            readme.contains(&format!("]({link})")),
            "README.md has no link to {link}"
        );
    }
}
