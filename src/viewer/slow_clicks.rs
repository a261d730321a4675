//! Spreads a click over two frames. On a slow renderer the press and the release often fall in
//! one, and then `egui` sees no drag: a slider or a hold-to-run button would miss it.

use bevy::prelude::*;
use bevy::window::RequestRedraw;
use bevy_egui::EguiInput;
use bevy_egui::egui::Event;

pub struct SlowClicksPlugin;

impl Plugin for SlowClicksPlugin {
    fn build(&self, app: &mut App) {
        app.add_systems(Update, hold_back_release);
    }
}

fn hold_back_release(
    mut input: Single<&mut EguiInput>,
    mut waiting: Local<Vec<Event>>,
    mut redraw: MessageWriter<RequestRedraw>,
) {
    input.events.splice(..0, waiting.drain(..));
    let is_button = |event: &Event, down: bool| matches!(event, Event::PointerButton { pressed, .. } if *pressed == down);
    let events = input.events.iter().enumerate();
    let mut since_press = events.skip_while(|(_, event)| !is_button(event, true));
    if let Some((release, _)) = since_press.find(|(_, event)| is_button(event, false)) {
        *waiting = input.events.split_off(release);
        redraw.write(RequestRedraw);
    }
}
