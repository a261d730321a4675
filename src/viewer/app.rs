//! The Bevy app that every screen runs in.

use std::panic::{self, AssertUnwindSafe};
use std::time::Duration;

use bevy::app::PanicHandlerPlugin;
use bevy::camera::visibility::RenderLayers;
use bevy::log::{Level, LogPlugin};
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::window::{WindowCloseRequested, WindowResizeConstraints};
use bevy::winit::{UpdateMode, WinitSettings};
use bevy_egui::{EguiGlobalSettings, EguiPlugin, PrimaryEguiContext, egui};

use super::frame_cost;
use super::preferences::{self, SMALLEST, Store};
use super::probe::ProbePlugin;
use super::slow_frames::SlowFramesPlugin;
use super::stage::StagePlugin;
use super::theme::ThemePlugin;
use crate::error::{Error, Result};

/// With no input and no `request_repaint`, a frame is drawn this often.
const IDLE_FRAME: Duration = Duration::from_millis(500);

/// A screen that inserts this answers `WindowCloseRequested` itself.
#[derive(Resource)]
pub struct AsksBeforeClosing;

/// Opens a window, lets `add_screen` fill it, and returns when it is closed.
///
/// A screen draws in the `EguiPrimaryContextPass` schedule, starting from [`root_ui`], and calls
/// `request_repaint` while anything moves.
pub fn run(add_screen: impl FnOnce(&mut App)) -> Result<()> {
    run_with(Store::of_user(), add_screen)
}

pub fn run_with(store: Store, add_screen: impl FnOnce(&mut App)) -> Result<()> {
    let mut app = without_panic(|| base_app(store))?;
    add_screen(&mut app);
    frame_cost::lower(&mut app);
    match app.run() {
        AppExit::Success => Ok(()),
        AppExit::Error(_) => Err(Error::new("the window closed after a graphics error")),
    }
}

/// The whole window, to put panels in.
pub fn root_ui(context: &egui::Context) -> egui::Ui {
    let builder = egui::UiBuilder::new().layer_id(egui::LayerId::background());
    let builder = builder.max_rect(context.viewport_rect());
    egui::Ui::new(context.clone(), "window".into(), builder)
}

/// Bevy reports a missing display, library or adapter only by panicking.
fn without_panic(build: impl FnOnce() -> App) -> Result<App> {
    let usual_hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let built = panic::catch_unwind(AssertUnwindSafe(build));
    panic::set_hook(usual_hook);
    built.map_err(|payload| {
        let said = (payload.downcast_ref::<String>().map(String::as_str))
            .or(payload.downcast_ref::<&str>().copied())
            .unwrap_or_default();
        Error::no_window(if said.contains("event loop") {
            "there is no display to open it on"
        } else if said.contains("GPU") {
            "no graphics adapter was found; without one, Mesa's software Vulkan driver will do"
        } else {
            said
        })
    })
}

fn base_app(store: Store) -> App {
    let window = Window {
        title: "mechtwin".into(),
        resolution: store.known.size().as_uvec2().into(),
        resize_constraints: WindowResizeConstraints {
            min_width: SMALLEST.x,
            min_height: SMALLEST.y,
            ..default()
        },
        ..default()
    };
    let plugins = DefaultPlugins
        .set(WindowPlugin {
            primary_window: Some(window),
            close_when_requested: false,
            ..default()
        })
        .set(LogPlugin {
            level: Level::ERROR,
            filter: "wgpu_hal=off".into(),
            ..default()
        })
        // The stage is drawn only when it changes, so no frame of it may lack a pipeline.
        .set(RenderPlugin {
            synchronous_pipeline_compilation: true,
            ..default()
        })
        .disable::<PanicHandlerPlugin>()
        // It would show each frame one frame late, which is long when frames are drawn on demand.
        .disable::<PipelinedRenderingPlugin>();
    let mut app = App::new();
    app.add_plugins(plugins)
        .add_plugins(EguiPlugin {
            bindless_mode_array_size: None,
            ..default()
        })
        .insert_resource(WinitSettings {
            focused_mode: UpdateMode::reactive_low_power(IDLE_FRAME),
            unfocused_mode: UpdateMode::reactive_low_power(IDLE_FRAME),
        })
        .insert_resource(store.known.clone())
        .insert_resource(store)
        .add_plugins((ThemePlugin, StagePlugin, SlowFramesPlugin, ProbePlugin))
        .add_systems(PreStartup, add_window_camera)
        .add_systems(
            Update,
            close.run_if(not(resource_exists::<AsksBeforeClosing>)),
        )
        .add_systems(Last, preferences::remember);
    app
}

fn close(mut requests: MessageReader<WindowCloseRequested>, mut exit: MessageWriter<AppExit>) {
    if requests.read().count() > 0 {
        exit.write(AppExit::Success);
    }
}

fn add_window_camera(mut commands: Commands, mut egui: ResMut<EguiGlobalSettings>) {
    egui.auto_create_primary_context = false;
    commands.spawn((
        Camera2d,
        CompositingSpace::Srgb,
        Msaa::Off,
        RenderLayers::none(),
        PrimaryEguiContext,
    ));
}
