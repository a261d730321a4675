//! Tells a test what the window shows, so that it can aim real clicks and wait for their effect.
//!
//! If `MECHTWIN_PROBE` names a file, it is rewritten after every frame.

use std::path::PathBuf;
use std::time::Duration;

use bevy::diagnostic::FrameCount;
use bevy::prelude::*;
use bevy::winit::{UpdateMode, WinitSettings};
use bevy_egui::egui::{self, Shape};
use bevy_egui::{EguiContext, EguiFullOutput, EguiOutput, EguiPostUpdateSet};
use serde::Serialize;
use serde_json::{Map, json};

use super::stage::Stage;
use crate::files;

/// A test counts frames, so a still window draws more of them.
const IDLE_FRAME: Duration = Duration::from_millis(120);

pub struct ProbePlugin;

/// A text as it is painted, whether or not it is a widget.
#[derive(Serialize)]
struct Text {
    text: String,
    /// Left, top, right and bottom of what can be seen of it, in points.
    rect: [f32; 4],
    /// Whether it ends in an ellipsis, or reaches out of its panel sideways.
    is_cut: bool,
    /// Whether something opaque, such as a menu, is painted over some of it.
    is_covered: bool,
}

#[derive(Resource, Default)]
struct Texts(Vec<Text>);

#[derive(Resource)]
struct ProbeFile(PathBuf);

impl Plugin for ProbePlugin {
    fn build(&self, app: &mut App) {
        if let Some(path) = std::env::var_os("MECHTWIN_PROBE") {
            let mode = UpdateMode::reactive_low_power(IDLE_FRAME);
            let read_texts = read_texts
                .after(EguiPostUpdateSet::EndPass)
                .before(EguiPostUpdateSet::ProcessOutput);
            app.insert_resource(ProbeFile(path.into()))
                .insert_resource(WinitSettings {
                    focused_mode: mode,
                    unfocused_mode: mode,
                })
                .init_resource::<Texts>()
                .add_systems(PostUpdate, read_texts)
                .add_systems(Last, report);
        }
    }
}

fn read_texts(output: Single<&EguiFullOutput>, mut texts: ResMut<Texts>) {
    texts.0.clear();
    for clipped in output.0.iter().flat_map(|output| &output.shapes) {
        texts.read(&clipped.shape, clipped.clip_rect);
    }
}

impl Texts {
    fn read(&mut self, shape: &Shape, clip: egui::Rect) {
        let whole = shape.visual_bounding_rect();
        let seen = whole.intersect(clip);
        match shape {
            Shape::Vec(shapes) => shapes.iter().for_each(|shape| self.read(shape, clip)),
            Shape::Text(text) if seen.is_positive() && !text.galley.text().trim().is_empty() => {
                self.0.push(Text {
                    text: text.galley.text().to_owned(),
                    rect: [seen.min.x, seen.min.y, seen.max.x, seen.max.y],
                    is_cut: text.galley.elided || seen.width() < whole.width() - 1.0,
                    is_covered: false,
                })
            }
            Shape::Rect(rect) if rect.fill.is_opaque() => {
                for text in &mut self.0 {
                    let [left, top, right, bottom] = text.rect;
                    let own = egui::Rect::from_x_y_ranges(left..=right, top..=bottom);
                    text.is_covered |= own.intersects(seen);
                }
            }
            _ => {}
        }
    }
}

fn report(
    texts: Res<Texts>,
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
            "is_on": node.toggled().map(|state| format!("{state:?}") == "True"),
            "rect": corners.map(|end| end * f64::from(output.pixels_per_point)),
        }))
    });
    let signals = stage.signals();
    let signals: Map<_, _> = signals.map(|(n, value)| (n.into(), value.into())).collect();
    let state = json!({
        "frame": frame.0,
        "widgets": Vec::from_iter(widgets),
        "texts": texts.0,
        "signals": signals,
        "camera": stage.camera().map(|camera| json!({
            "eye": camera.eye.to_array(),
            "target": camera.target.to_array(),
        })),
    });
    if let Err(error) = files::write_atomic(&file.0, state.to_string().as_bytes()) {
        error_once!("{error}");
    }
}
