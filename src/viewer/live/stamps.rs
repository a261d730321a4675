//! Tells whether a scene's files have changed on disk.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// When a file was written and how long it is; `None` while it is missing.
type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    let found = path.metadata().ok()?;
    Some((found.modified().ok()?, found.len()))
}

#[derive(Clone, Default)]
pub struct Stamps(HashMap<PathBuf, Stamp>);

impl Stamps {
    /// The same files as they are now.
    pub fn renewed(&self) -> Self {
        Self::default().of(self.0.keys().cloned())
    }

    /// Of other files. One that is known keeps its stamp, so a change while it is read is not missed.
    pub fn of(&self, paths: impl IntoIterator<Item = PathBuf>) -> Self {
        let stamped = paths.into_iter().map(|path| {
            let stamp = self.0.get(&path).copied().unwrap_or_else(|| stamp(&path));
            (path, stamp)
        });
        Self(stamped.collect())
    }

    pub fn add(&mut self, path: PathBuf) {
        self.0.entry(path).or_insert_with_key(|path| stamp(path));
    }

    /// Whether a file that both know has changed from the one to the other.
    pub fn differ_from(&self, other: &Self) -> bool {
        (self.0.iter()).any(|(path, own)| other.0.get(path).is_some_and(|theirs| theirs != own))
    }
}
