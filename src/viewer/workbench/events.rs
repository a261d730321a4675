//! The list of what has happened in the run.

use bevy_egui::egui::{RichText, Ui};

use super::widgets::{link, scrolled};
use super::{Desk, verdict};
use crate::checks::Status;
use crate::model::{Color, Event, EventKind};
use crate::picture::palette::{ACCENT, status_color};
use crate::viewer::theme::paint;

/// Of a longer list, only the latest are shown.
const MOST_SHOWN: usize = 200;

pub fn color(event: &Event) -> Color {
    match event.kind {
        EventKind::Unresolved => status_color(Status::Warn),
        _ if event.fails => status_color(Status::Fail),
        EventKind::Note | EventKind::Fault => ACCENT,
        _ => status_color(Status::Warn),
    }
}

pub fn show(ui: &mut Ui, desk: &mut Desk) {
    let head = desk.head.clone();
    let left_out = head.events.len().saturating_sub(MOST_SHOWN);
    scrolled(ui, "events", |ui| {
        verdict::show_conditions(ui, desk);
        verdict::show_doubts(ui, desk);
        ui.weak(match (head.events.len(), left_out) {
            (0, _) => "Nothing has happened yet.".to_owned(),
            (_, 0) => "Click one to go to its moment and its place.".to_owned(),
            _ => format!("{left_out} earlier ones are on the timeline."),
        });
        // The doubts above tell of the unresolved ones, and for how long.
        let is_own = |event: &&Event| event.kind != EventKind::Unresolved;
        for event in head.events[left_out..].iter().filter(is_own) {
            let heading = format!(
                "{:.3} s   {}",
                event.time,
                head.machine.word_for(event).to_uppercase()
            );
            let mut message = RichText::new(&event.message);
            if event.time > desk.now.time() {
                message = message.weak();
            }
            ui.add_space(3.0);
            let texts = [
                RichText::new(heading).small().color(paint(color(event))),
                message,
            ];
            let [a, b] = texts.map(|text| link(ui, text));
            if (a | b).clicked() {
                desk.go_to_event(event);
            }
        }
    });
}
