//! The changed parameters as a short scene that includes the original.

use std::path::{Component, Path, PathBuf};

use indexmap::IndexMap;
use serde::Deserialize;

use crate::error::Result;
use crate::files;
use crate::scene::Origin;
use crate::sim::Machine;

#[derive(Deserialize)]
#[serde(rename = "Scene")]
struct Variant {
    set: IndexMap<String, String>,
    items: Vec<Item>,
}

#[derive(Deserialize)]
enum Item {
    Include(String),
}

impl Variant {
    /// The one at `path`, if the file is just as this wrote it, so that writing it again loses nothing.
    fn at(path: &Path) -> Option<Self> {
        let text = files::read_text(path).ok()?;
        ron::from_str(&text)
            .ok()
            .filter(|variant: &Self| variant.text() == text)
    }

    fn text(&self) -> String {
        let quoted = |text: &str| ron::to_string(text).unwrap_or_default();
        let lines = (self.set.iter())
            .map(|(name, value)| format!("        {}: {},\n", quoted(name), quoted(value)));
        let items =
            (self.items.iter()).map(|Item::Include(name)| format!("Include({})", quoted(name)));
        let (set, items) = (String::from_iter(lines), Vec::from_iter(items).join(", "));
        format!("Scene(\n    format: 1,\n    set: {{\n{set}    }},\n    items: [{items}],\n)\n")
    }
}

/// The open scene's own file, if that is a variant, which can then be saved again.
pub fn own_file(machine: &Machine) -> Option<PathBuf> {
    match &machine.origin {
        Origin::Path(root) => Variant::at(root).and(root.canonicalize().ok()),
        _ => None,
    }
}

/// The text of a scene, to be saved at `path`, that is `machine` with these values.
pub fn text(machine: &Machine, overrides: &[(String, String)], path: &Path) -> Result<String> {
    let is_own =
        own_file(machine).is_some_and(|own| path.canonicalize().is_ok_and(|path| path == own));
    let mut variant = match Variant::at(path).filter(|_| is_own) {
        Some(own) => own,
        None => {
            super::export::refuse_own_file(machine, path)?;
            let original = match &machine.origin {
                Origin::Path(root) => relative(root, path).to_string_lossy().replace('\\', "/"),
                other => other.name(),
            };
            Variant {
                set: IndexMap::new(),
                items: vec![Item::Include(original)],
            }
        }
    };
    variant.set.extend(overrides.iter().cloned());
    Ok(variant.text())
}

/// The way to `target` from the folder of `file`, so that the two can be moved together.
fn relative(target: &Path, file: &Path) -> PathBuf {
    let real = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.into());
    let (target, folder) = (real(target), real(file.parent().unwrap_or(file)));
    let shared = folder.ancestors().enumerate();
    let mut ways = shared.filter_map(|(ups, base)| Some((ups, target.strip_prefix(base).ok()?)));
    match ways.next() {
        Some((ups, rest)) => PathBuf::from_iter(vec![Component::ParentDir; ups]).join(rest),
        None => target.clone(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_saved_variant_loads_with_the_changed_values() {
        let folder = tempfile::tempdir().unwrap();
        let [original, saved] = ["in/rod.ron", "out/mine.ron"].map(|path| folder.path().join(path));
        for path in [&original, &saved] {
            std::fs::create_dir(path.parent().unwrap()).unwrap();
        }
        let scene = r#"Scene(format: 1, items: [Parameter(name: "pull", value: "1 kN")])"#;
        std::fs::write(&original, scene).unwrap();
        for origin in [Origin::Path(original), Origin::Shipped("wedge".into())] {
            let machine = Machine::load(&origin, &[("pull".into(), "2.5 kN".into())]).unwrap();
            let text = text(&machine, &machine.overrides, &saved).unwrap();
            assert!(
                text.contains(r#""../in/rod.ron""#) || text.contains(r#""wedge""#),
                "{text}"
            );
            std::fs::write(&saved, &text).unwrap();
            let again = Machine::load(&Origin::Path(saved.clone()), &[]).unwrap();
            assert_eq!(again.scene.parameter("pull").unwrap().value, 2500.0);

            let over_itself = super::text(&again, &[("pull".into(), "3 kN".into())], &saved);
            assert_eq!(over_itself.unwrap(), text.replace("2.5 kN", "3 kN"));
            // A comment of the user's would be lost.
            std::fs::write(&saved, format!("// Mine\n{text}")).unwrap();
            assert!(super::text(&again, &[], &saved).is_err());
        }
    }
}
