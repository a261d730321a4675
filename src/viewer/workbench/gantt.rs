//! The run's steps by lane, with the critical path, the waiting and the time requirements.

use bevy_egui::egui::{
    Label, Rangef, Rect, RichText, ScrollArea, Sense, Stroke, StrokeKind, Ui, pos2, vec2,
};

use super::Desk;
use super::timeline::{Scale, paint_bar};
use super::widgets::width_of;
use crate::checks::Status;
use crate::picture::palette::{INK, PAPER, RULE, mix, series_color, status_color};
use crate::sim::{Timing, TimingBar};
use crate::viewer::theme::{self, paint};

const ROW: f32 = 18.0;
const NAME_SIZE: f32 = 12.0;

/// Points left of the bars, for the names of the lanes.
pub fn names_width(ui: &Ui, timing: &Timing) -> f32 {
    let widths = timing
        .lanes
        .iter()
        .map(|lane| width_of(ui, &lane.name, NAME_SIZE));
    widths.fold(0.0, f32::max).min(0.25 * ui.available_width()) + 10.0
}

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
        let tightest =
            (timing.requirements.iter()).min_by(|a, b| a.margin_s.total_cmp(&b.margin_s));
        if let Some(need) = tightest {
            let margin = match need.margin_s >= 0.0 {
                true => format!("{:.2} s to spare", need.margin_s),
                false => format!("{:.2} s over", -need.margin_s),
            };
            let (time, limit) = (need.time_s, need.limit_s);
            let text = format!("{}: {time:.2} of {limit:.2} s, {margin}", need.about);
            let text = RichText::new(text)
                .small()
                .color(paint(status_color(need.status)));
            ui.add(Label::new(text).extend());
        }
        let others = timing.requirements.len().saturating_sub(1) + timing.not_checked.len();
        if others > 0 {
            let text = RichText::new(format!("Times under Checks: {others} more"));
            ui.add(Label::new(text.small().weak()).extend());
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
        let name = theme::one_line(
            ui,
            &lane.name,
            NAME_SIZE,
            INK,
            scale.across.min - rect.left() - 4.0,
        );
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
        painter.hline(
            slack,
            place.bottom() - 1.0,
            (1.0, paint(mix(RULE, INK, 0.3))),
        );
        let color = match bar.timed_out {
            true => status_color(Status::Fail),
            false => series_color(bar.lane),
        };
        let later = timing.bars.iter().filter(|other| {
            other.lane == bar.lane && !std::ptr::eq(*other, bar) && other.start_s >= bar.start_s
        });
        let next = later.map(|other| other.start_s).fold(scale.end, f64::min);
        paint_bar(
            ui,
            place,
            (&bar.name, scale.x(next)),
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
