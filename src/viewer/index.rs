//! `scenes/index.ron`: the order of the shipped scenes, and a hint for a first try of each.

use std::sync::LazyLock;

use serde::Deserialize;

use crate::scene::shipped;

#[derive(Deserialize)]
struct Entry {
    scene: String,
    #[serde(default)]
    hint: String,
}

static ENTRIES: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    ron::from_str(include_str!("../../scenes/index.ron")).expect("a test reads the index")
});

/// Every shipped scene, the default one first.
pub fn scene_names() -> Vec<&'static str> {
    let mut names = shipped();
    let place = |name: &str| ENTRIES.iter().position(|entry| entry.scene == name);
    names.sort_by_key(|name| place(name).unwrap_or(usize::MAX));
    names
}

pub fn hint(scene: &str) -> Option<&'static str> {
    let entry = ENTRIES.iter().find(|entry| entry.scene == scene)?;
    Some(entry.hint.as_str()).filter(|hint| !hint.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_index_names_only_shipped_scenes_and_sets_their_order() {
        let listed = Vec::from_iter(ENTRIES.iter().map(|entry| entry.scene.as_str()));
        assert_eq!(scene_names()[..listed.len()], listed);
    }
}
