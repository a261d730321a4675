//! Play, pause, step and speed, over a track of the run's steps and events that can be scrubbed.

use bevy_egui::egui::{
    self, Align2, Button, FontId, Pos2, Rect, Response, RichText, Sense, Shape, Stroke, Ui,
    WidgetInfo, WidgetType, pos2, vec2,
};

use super::widgets::{colored, width_of};
use super::{Desk, events, gantt};
use crate::checks::Status;
use crate::picture::axis::PlotAxis;
use crate::picture::palette::{FAINT_INK, INK, PAPER, RULE, mix, series_color};
use crate::sim::session::Command;
use crate::sim::{Timing, TimingBar};
use crate::viewer::theme::{self, paint};

const SPEEDS: [f64; 11] = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 100.0];
/// A marker this near to the pointer, in points, is the one meant.
const NEAR: f32 = 6.0;

pub fn toggle_play(desk: &mut Desk) {
    if desk.live.snapshot().is_playing {
        return desk.live.send(Command::Pause);
    }
    // At the end of a sequence, playing means playing it again.
    if !desk.live.plan().manual && desk.now.is_over() && desk.live.snapshot().inputs.is_empty() {
        desk.live.go_to(0.0);
    }
    desk.live.send(Command::Play);
}

pub fn step(desk: &mut Desk, steps: i64) {
    desk.live.send(Command::Pause);
    (desk.live).send(Command::Seek(
        desk.now.step_count().saturating_add_signed(steps),
    ));
}

/// To the nearest moment at which an event happened or a step began; past the last, to the end.
pub fn jump(desk: &mut Desk, is_forward: bool) {
    let (head, half_step) = (&desk.head, desk.now.machine.model.settings.time_step / 2.0);
    let steps = head.control.steps.iter().map(|record| record.start);
    let moments = head.events.iter().map(|event| event.time).chain(steps);
    let moments = moments.map(|time| desk.live.tick_of(time) as f64 * 2.0 * half_step);
    let now = desk.now.time();
    desk.live.go_to(match is_forward {
        true => moments
            .filter(|&time| time > now + half_step)
            .fold(head.time(), f64::min),
        false => moments
            .filter(|&time| time < now - half_step)
            .fold(0.0, f64::max),
    });
}

pub fn change_speed(desk: &mut Desk, notches: isize) {
    let present = SPEEDS.partition_point(|&speed| speed < desk.live.snapshot().speed);
    let wanted = present.saturating_add_signed(notches).min(SPEEDS.len() - 1);
    desk.live.send(Command::Speed(SPEEDS[wanted]));
}

pub fn reset(desk: &mut Desk) {
    desk.live.restart(desk.live.wanted_plan().clone());
}

/// Turns seconds into places on the screen.
#[derive(Clone, Copy)]
pub struct Scale {
    pub across: egui::Rangef,
    pub end: f64,
}

impl Scale {
    pub fn x(self, time: f64) -> f32 {
        egui::lerp(self.across, (time / self.end) as f32)
    }

    fn time(self, x: f32) -> f64 {
        self.end * f64::from(egui::remap_clamp(x, self.across, 0.0..=1.0))
    }

    pub fn bar(self, bar: &TimingBar, rows: egui::Rangef) -> Rect {
        let (left, right) = (self.x(bar.start_s), self.x(bar.end_s));
        Rect::from_x_y_ranges(left..=(right - 1.0).max(left + 1.0), rows)
    }

    /// Dragging or clicking in `response` moves the present.
    pub fn scrub(self, response: &Response, desk: &mut Desk) {
        let has_moved = response.drag_started() || response.drag_delta().x != 0.0;
        if let Some(pointer) = response
            .interact_pointer_pos()
            .filter(|_| has_moved || response.clicked())
        {
            desk.live.go_to(self.time(pointer.x));
        }
    }
}

pub fn show(ui: &mut Ui, desk: &mut Desk) {
    let timing = desk.head.timing();
    ui.horizontal(|ui| {
        transport(ui, desk);
        ui.separator();
        let shows_gantt = &mut desk.preferences.layout.shows_gantt;
        *shows_gantt ^= ui
            .add(Button::new("Gantt chart").selected(*shows_gantt))
            .clicked();
        if desk.live.snapshot().is_lagging {
            (ui.label(colored("  Behind the clock", Status::Warn)))
                .on_hover_text("The computer cannot keep up this speed. The results are the same.");
        }
    });
    let shows_gantt = desk.preferences.layout.shows_gantt;
    let area = ui.available_rect_before_wrap();
    let indent = if shows_gantt {
        gantt::names_width(ui, &timing)
    } else {
        6.0
    };
    // A run by hand has no end, so its scale grows in jumps rather than creeping.
    let end = match desk.live.plan().manual {
        true => 5.0 * (desk.head.time() / 5.0).max(1.0).log2().ceil().exp2(),
        false => desk.head.time().max(1e-3),
    };
    let scale = Scale {
        across: (area.left() + indent..=area.right() - 10.0).into(),
        end,
    };
    desk.results(ui, |ui, desk| {
        track(ui, desk, scale, Some(&timing).filter(|_| !shows_gantt));
        if shows_gantt {
            gantt::show(ui, desk, scale, &timing);
        }
    });
}

fn transport(ui: &mut Ui, desk: &mut Desk) {
    let button = |ui: &mut Ui, symbol: &str, name: &str, width: f32| {
        let response = ui.add(Button::new(symbol).min_size(vec2(width, 0.0)));
        response.widget_info(|| WidgetInfo::labeled(WidgetType::Button, true, name));
        response.on_hover_text(name).clicked()
    };
    let (is_playing, speed) = (desk.live.snapshot().is_playing, desk.live.snapshot().speed);
    ui.spacing_mut().item_spacing.x = 3.0;
    if button(ui, "⟲ Reset", "Reset", 0.0) {
        reset(desk);
    }
    ui.add_space(6.0);
    if button(ui, "⏮", "Previous event or step", 28.0) {
        jump(desk, false);
    }
    if button(ui, "⏴", "One step back", 28.0) {
        step(desk, -1);
    }
    let (symbol, name) = if is_playing {
        ("⏸ Pause", "Pause")
    } else {
        ("▶ Play", "Play")
    };
    if button(ui, symbol, name, 72.0) {
        toggle_play(desk);
    }
    if button(ui, "⏵", "One step on", 28.0) {
        step(desk, 1);
    }
    if button(ui, "⏭", "Next event or step", 28.0) {
        jump(desk, true);
    }
    ui.add_space(6.0);
    let speeds = egui::ComboBox::from_id_salt("speed").selected_text(format!("Speed {speed}×"));
    speeds.height(400.0).show_ui(ui, |ui| {
        for offered in SPEEDS {
            if ui
                .selectable_label(offered == speed, format!("{offered}×"))
                .clicked()
            {
                desk.live.send(Command::Speed(offered));
            }
        }
    });
    ui.label(
        RichText::new(format!("{:8.3} s", desk.now.time()))
            .monospace()
            .size(13.0),
    );
}

fn track(ui: &mut Ui, desk: &mut Desk, scale: Scale, steps: Option<&Timing>) {
    let size = vec2(ui.available_width(), 40.0);
    let (rect, response) = ui.allocate_exact_size(size, Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Slider, true, "Timeline"));
    let (painter, head) = (ui.painter().clone(), desk.head.clone());
    let rows = egui::Rangef::new(rect.top() + 9.0, rect.top() + 26.0);
    let band = |until: f64| Rect::from_x_y_ranges(scale.across.min..=scale.x(until), rows);
    painter.rect_filled(band(scale.end), 2, paint(mix(RULE, PAPER, 0.6)));
    painter.rect_filled(band(head.time()), 2, paint(mix(RULE, PAPER, 0.1)));
    let intervals = (scale.across.span() / 90.0).max(2.0) as usize;
    for (time, text) in PlotAxis::spanning([0.0, scale.end], intervals)
        .ticks()
        .filter(|t| t.0 <= scale.end)
    {
        let (top, font) = (pos2(scale.x(time), rows.max), FontId::proportional(10.5));
        painter.vline(top.x, top.y..=top.y + 3.0, (1.0, paint(FAINT_INK)));
        painter.text(
            top + vec2(0.0, 3.0),
            Align2::CENTER_TOP,
            text,
            font,
            paint(FAINT_INK),
        );
    }
    let pointer = response.hover_pos();
    let mut hovered = Vec::new();
    // Steps that run side by side would hide each other here, so the critical path stands for all.
    let bars = steps.iter().flat_map(|timing| &timing.bars);
    for (bar, paleness) in bars
        .filter(|bar| bar.critical)
        .zip([0.52, 0.68].into_iter().cycle())
    {
        let place = scale.bar(bar, rows);
        paint_bar(
            ui,
            place,
            (&bar.name, place.right()),
            mix(series_color(bar.lane), PAPER, paleness),
        );
        if pointer.is_some_and(|pointer| place.contains(pointer)) {
            hovered.push(format!("{}: {:.3} s", bar.name, bar.duration_s()));
        }
    }
    let time_step = head.machine.model.settings.time_step;
    let inputs = desk.live.snapshot().inputs.iter();
    let mut marks =
        Vec::from_iter(inputs.map(|input| scale.x(input.step as f64 * time_step).round()));
    marks.dedup();
    for x in marks {
        painter.vline(x, rows.max - 5.0..=rows.max, (1.0, paint(INK)));
    }
    let mut snapped = None;
    for event in &head.events {
        let tip = pos2(scale.x(event.time), rows.min);
        marker(&painter, tip, events::color(event));
        if pointer.is_some_and(|pointer| pointer.distance(tip - vec2(0.0, 4.0)) < NEAR)
            && hovered.len() < 6
        {
            hovered.push(format!("{:.3} s  {}", event.time, event.message));
            snapped.get_or_insert(event);
        }
    }
    let x = scale.x(desk.now.time());
    painter.vline(x, rows.expand(3.0), (2.0, paint(INK)));
    painter.circle(
        pos2(x, rows.max + 1.0),
        4.0,
        paint(INK),
        Stroke::new(1.0, paint(PAPER)),
    );
    match snapped {
        Some(event) if response.clicked() => desk.go_to_event(event),
        _ => scale.scrub(&response, desk),
    }
    if !hovered.is_empty() {
        response.on_hover_text_at_pointer(hovered.join("\n"));
    }
}

/// Its name stands on it, or else after it, if it ends before `free_until`; never a part of it.
pub fn paint_bar(
    ui: &Ui,
    place: Rect,
    (name, free_until): (&str, f32),
    color: crate::model::Color,
) {
    ui.painter().rect_filled(place, 2, paint(color));
    let width = width_of(ui, name, theme::SMALL) + 6.0;
    let start = if width <= place.width() {
        place.left()
    } else {
        place.right()
    };
    if start + width <= free_until.max(place.right()) {
        let (at, font) = (
            pos2(start + 4.0, place.center().y),
            FontId::proportional(theme::SMALL),
        );
        (ui.painter()).text(at, Align2::LEFT_CENTER, name, font, paint(INK));
    }
}

fn marker(painter: &egui::Painter, tip: Pos2, color: crate::model::Color) {
    let corners = vec![tip, tip + vec2(-4.5, -8.0), tip + vec2(4.5, -8.0)];
    painter.add(Shape::convex_polygon(corners, paint(color), Stroke::NONE));
}
