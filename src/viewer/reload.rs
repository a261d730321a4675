//! Loads the scene again when one of its files changes on disk.

use std::collections::HashMap;
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use bevy::prelude::*;
use bevy::time::common_conditions::on_real_timer;

use super::live::Live;

const INTERVAL: Duration = Duration::from_millis(300);

pub struct ReloadPlugin;

impl Plugin for ReloadPlugin {
    fn build(&self, app: &mut App) {
        app.add_systems(Update, watch_files.run_if(on_real_timer(INTERVAL)));
    }
}

/// When a file was written and how long it is; `None` while it is missing.
type Stamp = Option<(SystemTime, u64)>;

fn watch_files(mut live: ResMut<Live>, mut seen: Local<HashMap<PathBuf, Stamp>>) {
    // A scene that failed to load may have got as far as a file that the running one lacks.
    let at_fault = live.error.as_ref().and_then(|error| error.span());
    let at_fault = at_fault.map(|span| PathBuf::from(span.file()));
    let paths = live.machine().scene.files_on_disk().into_iter();
    let stamps: HashMap<_, Stamp> = (paths.chain(at_fault))
        .map(|path| {
            let found = path.metadata().ok();
            let stamp = found.and_then(|found| Some((found.modified().ok()?, found.len())));
            (path, stamp)
        })
        .collect();
    let has_changed = |(path, stamp)| seen.get(path).is_some_and(|before| before != stamp);
    if stamps.iter().any(has_changed) {
        let overrides = live.overrides().to_vec();
        live.rework(overrides);
    }
    *seen = stamps;
}
