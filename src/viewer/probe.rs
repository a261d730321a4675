//! Tells a test what the window shows, so that it can aim real clicks and wait for their effect.
//!
//! If `MECHTWIN_PROBE` names a file, it is rewritten after every frame.

use std::path::PathBuf;

use bevy::diagnostic::FrameCount;
use bevy::prelude::*;
use bevy_egui::{EguiContext, EguiOutput};
use serde_json::{Map, json};

use super::stage::Stage;
use crate::files;

pub struct ProbePlugin;

#[derive(Resource)]
struct ProbeFile(PathBuf);

impl Plugin for ProbePlugin {
    fn build(&self, app: &mut App) {
        if let Some(path) = std::env::var_os("MECHTWIN_PROBE") {
            app.insert_resource(ProbeFile(path.into()))
                .add_systems(Last, report);
        }
    }
}

fn report(
    file: Res<ProbeFile>,
    frame: Res<FrameCount>,
    stage: Res<Stage>,
    egui: Single<(&mut EguiContext, &EguiOutput)>,
) {
    let (mut context, output) = egui.into_inner();
    // The tree that a screen reader would get has every widget's text and place.
    context.get_mut().enable_accesskit();
    let tree = output.platform_output.accesskit_update.iter();
    let widgets = tree.flat_map(|tree| &tree.nodes).filter_map(|(_, node)| {
        let (text, rect) = (node.label().or(node.value())?, node.bounds()?);
        let corners = [rect.x0, rect.y0, rect.x1, rect.y1];
        Some(json!({
            "text": text,
            "role": format!("{:?}", node.role()),
            "rect": corners.map(|end| end * f64::from(output.pixels_per_point)),
        }))
    });
    let signals = stage.signals();
    let signals: Map<_, _> = signals.map(|(n, value)| (n.into(), value.into())).collect();
    let state = json!({ "frame": frame.0, "widgets": Vec::from_iter(widgets), "signals": signals });
    if let Err(error) = files::write_atomic(&file.0, state.to_string().as_bytes()) {
        error_once!("{error}");
    }
}
