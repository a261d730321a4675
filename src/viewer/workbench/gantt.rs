//! The run's steps by lane, with the critical path, the waiting and the time requirements.

use bevy_egui::egui::{
    Label, Rangef, Rect, RichText, ScrollArea, Sense, Stroke, StrokeKind, Ui, pos2, vec2,
};

use super::Desk;
use super::timeline::{LANE_NAMES, Scale, paint_bar};
use crate::checks::Status;
use crate::picture::palette::{INK, PAPER, RULE, mix, series_color, status_color};
use crate::sim::{Timing, TimingBar};
use crate::viewer::theme::{self, paint};

const ROW: f32 = 18.0;

pub fn show(ui: &mut Ui, desk: &mut Desk, scale: Scale, timing: &Timing) {
    if timing.bars.is_empty() {
        ui.weak("No step of a sequence has run. Choose a sequence at the top of the window.");
        return;
    }
    let height = (ROW * timing.lanes.len() as f32).min(0.27 * ui.content_rect().height());
    let area = ScrollArea::vertical()
        .max_height(height)
        .min_scrolled_height(height);
    area.show(ui, |ui| lanes(ui, desk, scale, timing));
    ui.spacing_mut().interact_size.y = 16.0;
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = vec2(14.0, 0.0);
        ui.label(format!("Total {:.3} s", timing.end_s));
        if let Some(lane) = timing.governing_lane() {
            let (name, time) = (&lane.name, lane.critical_s);
            ui.label(format!(
                "Most of the critical path (outlined): {name}, {time:.3} s"
            ));
        }
        ui.label(format!(
            "Lost to interlocks and holds: {:.3} s",
            timing.blocked_s
        ));
        for need in &timing.requirements {
            let margin = match need.margin_s >= 0.0 {
                true => format!("{:.2} s to spare", need.margin_s),
                false => format!("{:.2} s over", -need.margin_s),
            };
            let (id, time, limit) = (need.id.replace('_', " "), need.time_s, need.limit_s);
            let text = format!("{id}: {time:.2} of {limit:.2} s, {margin}");
            let text = RichText::new(text)
                .small()
                .color(paint(status_color(need.status)));
            (ui.add(Label::new(text).extend())).on_hover_text(&need.about);
        }
        for id in &timing.not_checked {
            let text = format!("{}: {}", id.replace('_', " "), Status::NotChecked);
            ui.add(Label::new(RichText::new(text).small().weak()).extend());
        }
    });
}

fn lanes(ui: &mut Ui, desk: &mut Desk, scale: Scale, timing: &Timing) {
    let size = vec2(ui.available_width(), ROW * timing.lanes.len() as f32);
    let (rect, response) = ui.allocate_exact_size(size, Sense::click_and_drag());
    let rows = |lane: usize| {
        let top = rect.top() + ROW * lane as f32;
        Rangef::new(top + 1.0, top + ROW - 2.0)
    };
    let (painter, pointer) = (ui.painter(), response.hover_pos());
    let mut hovered = None;
    for (index, lane) in timing.lanes.iter().enumerate() {
        let name = theme::one_line(ui, &lane.name, 12.0, INK, LANE_NAMES - 6.0);
        painter.galley(pos2(rect.left(), rows(index).min), name, paint(INK));
        painter.hline(
            scale.across,
            rows(index).max + 1.0,
            (1.0, paint(mix(RULE, PAPER, 0.5))),
        );
        if pointer.is_some_and(|at| at.x < scale.across.min && rows(index).contains(at.y)) {
            hovered = Some(format!(
                "{}\nBusy {:.3} s, waiting {:.3} s\nOn the critical path {:.3} s",
                lane.name, lane.busy_s, lane.waiting_s, lane.critical_s
            ));
        }
    }
    for bar in &timing.bars {
        let place = scale.bar(bar, rows(bar.lane));
        let slack = scale.x(bar.end_s)..=scale.x(bar.end_s + bar.slack_s);
        painter.hline(slack, place.center().y, (1.0, paint(mix(RULE, INK, 0.3))));
        let color = match bar.timed_out {
            true => status_color(Status::Fail),
            false => series_color(bar.lane),
        };
        paint_bar(
            ui,
            place,
            &bar.name,
            mix(color, PAPER, if bar.critical { 0.5 } else { 0.75 }),
        );
        if bar.blocked_s > 0.0 {
            let held = place.left()..=scale.x(bar.start_s + bar.blocked_s);
            let strip = Rect::from_x_y_ranges(held, place.bottom() - 3.0..=place.bottom());
            painter.rect_filled(strip, 0, paint(status_color(Status::Warn)));
        }
        if bar.critical {
            painter.rect_stroke(place, 2, Stroke::new(1.0, paint(INK)), StrokeKind::Inside);
        }
        if pointer.is_some_and(|at| place.expand2(vec2(1.0, 0.0)).contains(at)) {
            hovered = Some(describe(bar));
        }
    }
    painter.vline(scale.x(desk.now.time()), rect.y_range(), (2.0, paint(INK)));
    scale.scrub(&response, desk);
    if let Some(text) = hovered {
        response.on_hover_text_at_pointer(text);
    }
}

fn describe(bar: &TimingBar) -> String {
    let (start, end, duration) = (bar.start_s, bar.end_s, bar.duration_s());
    let mut text = format!(
        "{}\n{start:.3} to {end:.3} s, takes {duration:.3} s",
        bar.name
    );
    for (what, time) in [("Held up for", bar.blocked_s), ("Then waits", bar.slack_s)] {
        if time > 0.0 {
            text += &format!("\n{what} {time:.3} s");
        }
    }
    text
}
