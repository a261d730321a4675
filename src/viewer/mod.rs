//! The window. This is the only module that knows Bevy.
//!
//! [`app::run`] opens a window with what every screen needs: the theme and the 3D [`stage`]. A
//! screen is a plugin that lays out `egui` panels round the stage, as the [`workbench`] does.

mod app;
mod frame_cost;
mod frame_rate;
mod index;
mod live;
mod pendant;
mod preferences;
mod probe;
mod slow_frames;
mod stage;
mod theme;
mod training;
mod workbench;

pub use index::scene_names;
pub use live::Start;
pub use training::{Classroom, train, view_record};

use bevy_egui::egui::Key;

use crate::error::Result;

/// These choose a view, a mode or an answer. Letters and arrows belong to the pendant.
const DIGITS: [Key; 9] = [
    Key::Num1,
    Key::Num2,
    Key::Num3,
    Key::Num4,
    Key::Num5,
    Key::Num6,
    Key::Num7,
    Key::Num8,
    Key::Num9,
];

/// Opens the workbench, and returns when its window is closed. `on_ready` is called once the machine
/// has settled, just before the window opens.
pub fn view(start: Start, prints_frame_rate: bool, on_ready: impl FnOnce()) -> Result<()> {
    let live = live::Live::new(start)?;
    on_ready();
    // A frame rate is that of the usual size and layout.
    let store = match prints_frame_rate {
        true => preferences::Store::default(),
        false => preferences::Store::of_user(),
    };
    app::run_with(store, |app| {
        app.insert_resource(live)
            .add_plugins((live::LivePlugin, workbench::WorkbenchPlugin));
        if prints_frame_rate {
            app.add_plugins(frame_rate::FrameRatePlugin);
        }
    })
}
