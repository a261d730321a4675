//! What the window remembers from one start to the next: its size, layout, theme and recent files.

use std::path::{Path, PathBuf};

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result, warn};
use crate::files;

const FORMAT: u32 = 1;
const MOST_RECENT: usize = 10;
/// Width and height of the window, in logical pixels.
pub const SMALLEST: Vec2 = Vec2::new(800.0, 500.0);
const LARGEST: Vec2 = Vec2::new(7680.0, 4320.0);

#[derive(Resource, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    format: u32,
    pub is_dark: bool,
    size: [f32; 2],
    pub layout: Layout,
    /// The latest first.
    recent: Vec<PathBuf>,
}

/// Of the workbench.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Layout {
    pub left: Side,
    pub right: Side,
    pub left_tab: LeftTab,
    pub shows_events: bool,
    pub shows_gantt: bool,
    pub is_orthographic: bool,
}

/// A side panel. What the user has not chosen follows the size of the window.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Side {
    pub is_open: Option<bool>,
    /// In points.
    pub width: Option<f32>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum LeftTab {
    #[default]
    Pendant,
    Parameters,
    Parts,
    Checks,
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            format: FORMAT,
            is_dark: false,
            size: [1280.0, 720.0],
            layout: Layout::default(),
            recent: Vec::new(),
        }
    }
}

impl Preferences {
    pub fn size(&self) -> Vec2 {
        Vec2::from(self.size).clamp(SMALLEST, LARGEST)
    }

    /// Those that are still there, the latest first.
    pub fn recent(&self) -> impl Iterator<Item = &PathBuf> {
        self.recent.iter().filter(|path| path.exists())
    }

    pub fn note_recent(&mut self, path: &Path) {
        // JSON holds only Unicode.
        let Some(path) = (path.canonicalize().ok()).filter(|path| path.to_str().is_some()) else {
            return;
        };
        self.recent.retain(|other| *other != path);
        self.recent.insert(0, path);
        self.recent.truncate(MOST_RECENT);
    }
}

/// The file that holds the preferences.
#[derive(Resource, Default)]
pub struct Store {
    /// `None` if nothing is to be written.
    path: Option<PathBuf>,
    /// As last read or written.
    pub known: Preferences,
}

impl Store {
    pub fn of_user() -> Self {
        let path = dirs::config_dir().map(|folder| folder.join("mechtwin").join("window.json"));
        path.map(Self::at).unwrap_or_default()
    }

    /// A damaged file is set aside, and that of a later release is left alone.
    fn at(path: PathBuf) -> Self {
        let known = match read(&path) {
            Ok(Some(known)) => known,
            Ok(None) => return Self::default(),
            Err(_) if !path.exists() => Preferences::default(),
            Err(error) => {
                let aside = path.with_extension("json.damaged");
                if std::fs::rename(&path, &aside).is_err() {
                    warn(format!("{error}; the layout is not remembered"));
                    return Self::default();
                }
                warn(format!("{error}; it is now {}", aside.display()));
                Preferences::default()
            }
        };
        let path = Some(path);
        Self { path, known }
    }

    fn write(&mut self, preferences: &mut Preferences) -> Result<()> {
        let Some(path) = &self.path else {
            return Ok(());
        };
        // Another window may have opened files meanwhile.
        let theirs = read(path).ok().flatten().unwrap_or_default().recent;
        let is_news = |path: &PathBuf| !self.known.recent.contains(path);
        for path in theirs.into_iter().filter(is_news).rev() {
            if !preferences.recent.contains(&path) {
                (preferences.recent).insert(preferences.recent.len().min(1), path);
            }
        }
        preferences.recent.truncate(MOST_RECENT);
        self.known = preferences.clone();
        // If the folder cannot be made, writing says so.
        _ = path.parent().map(std::fs::create_dir_all);
        let json = serde_json::to_vec_pretty(preferences);
        files::write_atomic(path, &json.map_err(|cause| Error::new(cause.to_string()))?)
    }
}

/// `None` for the file of a later release.
fn read(path: &Path) -> Result<Option<Preferences>> {
    let damaged = |cause| Error::new(format!("{} is damaged: {cause}", path.display()));
    let json: serde_json::Value =
        serde_json::from_str(&files::read_text(path)?).map_err(damaged)?;
    if json["format"].as_u64() > Some(FORMAT.into()) {
        return Ok(None);
    }
    serde_json::from_value(json).map(Some).map_err(damaged)
}

/// Writes what has changed, once the user has let go of it.
pub fn remember(
    mut store: ResMut<Store>,
    mut preferences: ResMut<Preferences>,
    window: Single<&Window>,
    buttons: Res<ButtonInput<MouseButton>>,
) {
    let size = window.size().max(SMALLEST).to_array();
    let is_resizing = std::mem::replace(&mut preferences.size, size) != size;
    if is_resizing || buttons.pressed(MouseButton::Left) || *preferences == store.known {
        return;
    }
    if let Err(error) = store.write(&mut preferences) {
        warn(format!("{error}; the layout is not remembered"));
        store.path = None;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_windows_keep_each_others_recent_files() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("new/window.json");
        let stores = [(); 2].map(|()| Store::at(path.clone()));
        for (mut store, name) in stores.into_iter().zip(["a.ron", "b.ron"]) {
            let (mut own, file) = (store.known.clone(), folder.path().join(name));
            std::fs::write(&file, "").unwrap();
            own.note_recent(&file);
            store.write(&mut own).unwrap();
        }
        let known = Store::at(path).known;
        let names = Vec::from_iter(known.recent().flat_map(|path| path.file_name()));
        assert_eq!(names, ["b.ron", "a.ron"]);
    }

    #[test]
    fn a_damaged_file_is_set_aside_and_a_newer_one_is_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("window.json");
        let whole = serde_json::to_string(&Preferences::default()).unwrap();
        for text in (0..whole.len()).step_by(17).map(|end| &whole[..end]) {
            std::fs::write(&path, text).unwrap();
            assert_eq!(Store::at(path.clone()).known, Preferences::default());
            let kept = std::fs::read_to_string(path.with_extension("json.damaged"));
            assert_eq!(kept.unwrap(), text);
        }
        std::fs::write(&path, r#"{"size": [-3, 1e30]}"#).unwrap();
        let size = Store::at(path.clone()).known.size();
        assert_eq!(size, Vec2::new(SMALLEST.x, LARGEST.y));

        let newer = r#"{"format": 2, "size": "large"}"#;
        std::fs::write(&path, newer).unwrap();
        let written = Store::at(path.clone()).write(&mut Preferences::default());
        written.unwrap();
        assert_eq!(std::fs::read_to_string(&path).unwrap(), newer);
    }
}
