//! On a slow renderer a whole click or key stroke falls in one frame. This keeps `egui` from
//! misreading those.

use bevy::input::keyboard::{Key, KeyboardInput};
use bevy::prelude::*;
use bevy::window::RequestRedraw;
use bevy_egui::EguiInput;
use bevy_egui::egui::{Event, Modifiers};

pub struct SlowFramesPlugin;

impl Plugin for SlowFramesPlugin {
    fn build(&self, app: &mut App) {
        app.add_systems(Update, (restore_modifiers, hold_back_release));
    }
}

/// Keys come with the modifiers of the frame's end, so a quick Ctrl+S would be a plain S, and might
/// start a spindle.
fn restore_modifiers(
    mut input: Single<&mut EguiInput>,
    mut keys: MessageReader<KeyboardInput>,
    mut held: Local<Modifiers>,
) {
    let mut with_command = None;
    for key in keys.read() {
        let is_down = key.state.is_pressed();
        match key.logical_key {
            Key::Shift => held.shift = is_down,
            Key::Super if cfg!(target_os = "macos") => {
                (held.mac_cmd, held.command) = (is_down, is_down)
            }
            Key::Control if !cfg!(target_os = "macos") => {
                (held.ctrl, held.command) = (is_down, is_down)
            }
            _ if is_down && held.command => with_command = Some(*held),
            _ => {}
        }
    }
    *held = input.modifiers;
    if let Some(true_ones) = with_command.filter(|_| !held.command) {
        input
            .events
            .retain(|event| !matches!(event, Event::Text(_)));
        for event in &mut input.events {
            if let Event::Key { modifiers, .. } = event {
                *modifiers = true_ones;
            }
        }
        input.modifiers = true_ones;
    }
}

/// Spreads a click over two frames, or else a slider or a hold-to-run button would see no drag.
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
