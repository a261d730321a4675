//! How each thing on a pendant looks.

use std::sync::Arc;

use bevy_egui::egui::text::LayoutJob;
use bevy_egui::egui::{
    Align, Align2, Button, Color32, FontId, Galley, Rect, Response, Sense, Stroke, StrokeKind, Ui,
    WidgetInfo, WidgetType, pos2, vec2,
};

use super::{is_tapped, key_of};
use crate::control::{Control, ControlKind};
use crate::model::presentation::{Gauge, Lamp};
use crate::model::{Color, Values};
use crate::picture::palette::{ACCENT, COLLISION, FAINT_INK, INK, PAPER, RULE, mix, paint};
use crate::training::{Words, phrase};
use crate::viewer::theme::{self, BODY};

/// Enough for a finger.
const BUTTON_HEIGHT: f32 = 36.0;
/// The least size of type that a long label is set in.
const TINY: f32 = 9.5;
const PLAIN_BUTTON: Color = [0x55, 0x61, 0x70];
const STOP_PLATE: Color = [0xff, 0xd5, 0x1e];
const STOP_KNOB: Color = [0xd0, 0x1c, 0x24];

/// Writes `text` in `room`, in the largest type up to `size` in which it fits with no word broken.
pub fn fitted(ui: &Ui, text: &str, size: f32, color: Color32, room: Rect, align: Align) {
    let set = |size: f32| -> (Arc<Galley>, bool) {
        let font = FontId::proportional(size);
        let width = |word: &str| {
            ui.painter()
                .layout_no_wrap(word.to_owned(), font.clone(), color)
                .size()
                .x
        };
        let is_whole = text
            .split_inclusive([' ', '-'])
            .all(|word| width(word.trim()) <= room.width());
        let mut job = LayoutJob::simple(text.to_owned(), font, color, room.width());
        (job.halign, job.wrap.max_rows) =
            (align, ((room.height() / (1.15 * size)) as usize).max(1));
        let galley = ui.painter().layout_job(job);
        let fits = is_whole && !galley.elided;
        (galley, fits)
    };
    let sizes = (0..)
        .map(|step| size - 0.5 * step as f32)
        .take_while(|&size| size >= TINY);
    let (galley, _) = sizes
        .map(set)
        .find(|(_, fits)| *fits)
        .unwrap_or_else(|| set(TINY));
    let x = room.left() + align.to_factor() * room.width();
    ui.painter().galley(
        pos2(x, room.center().y - galley.size().y / 2.0),
        galley,
        color,
    );
}

/// Names the widget for screen readers, and says what the control does when it is pointed at.
fn describe(response: Response, control: &Control, is_on: bool, words: &Words) -> Response {
    let label = words.of(&control.label);
    response.widget_info(|| WidgetInfo::selected(WidgetType::Button, true, is_on, label));
    response.on_hover_ui(|ui| {
        ui.strong(label);
        if !control.about.is_empty() {
            ui.label(words.of(&control.about));
        }
        if control.kind == ControlKind::Hold {
            ui.weak(words.say("Runs only while it is held"));
        }
    })
}

/// Writes the control's key in the lower right corner of `rect`, and returns the width that it takes.
fn key_hint(ui: &Ui, control: &Control, rect: Rect, color: Color) -> f32 {
    key_of(control).map_or(0.0, |key| {
        let (place, font) = (
            rect.right_bottom() - vec2(3.0, 2.0),
            FontId::monospace(TINY),
        );
        let text = key.symbol_or_name();
        (ui.painter())
            .text(place, Align2::RIGHT_BOTTOM, text, font, paint(color))
            .width()
            + 1.0
    })
}

/// A selector's label, and its key.
pub fn with_key(control: &Control, words: &Words) -> String {
    let key = key_of(control).map_or(String::new(), |key| format!(" ({})", key.symbol_or_name()));
    format!("{}{key}", words.of(&control.label))
}

pub fn button(ui: &mut Ui, control: &Control, is_on: bool, width: f32, words: &Words) -> Response {
    let (rect, response) =
        ui.allocate_exact_size(vec2(width, BUTTON_HEIGHT), Sense::click_and_drag());
    let is_switch = control.kind == ControlKind::Switch;
    let own = match (control.color, control.by_hand) {
        (Some(color), _) => color,
        (None, true) if is_on => mix(PAPER, ACCENT, 0.2),
        (None, true) => PAPER,
        (None, false) => PLAIN_BUTTON,
    };
    let face = if response.is_pointer_button_down_on() || (is_on && !is_switch) {
        mix(own, INK, 0.3)
    } else if response.hovered() {
        mix(own, RULE, 0.22)
    } else {
        own
    };
    let brightness = 0.3 * f32::from(face[0]) + 0.6 * f32::from(face[1]) + 0.1 * f32::from(face[2]);
    let ink = if brightness > 160.0 { INK } else { PAPER };
    let rim = Stroke::new(1.0, paint(mix(own, INK, 0.3)));
    (ui.painter()).rect(rect, 4, paint(face), rim, StrokeKind::Inside);

    let mut room = rect.shrink2(vec2(3.0, 1.0));
    room.max.x -= key_hint(ui, control, rect, mix(ink, face, 0.25));
    if is_switch {
        let light = if is_on { [0x35, 0xd0, 0x6a] } else { face };
        let centre = rect.left_center() + vec2(8.0, 0.0);
        (ui.painter()).circle(centre, 4.0, paint(light), (1.0, paint(mix(ink, face, 0.4))));
        room.min.x += 11.0;
    }
    fitted(
        ui,
        words.of(&control.label),
        BODY - 0.5,
        paint(ink),
        room,
        Align::Center,
    );
    describe(response, control, is_on, words)
}

pub fn emergency_stop(
    ui: &mut Ui,
    control: &Control,
    is_pressed: bool,
    width: f32,
    words: &Words,
) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(width, 42.0), Sense::click_and_drag());
    let painter = ui.painter();
    let rim = Stroke::new(1.0, paint(mix(STOP_PLATE, INK, 0.3)));
    painter.rect(rect, 4, paint(STOP_PLATE), rim, StrokeKind::Inside);
    let centre = rect.left_center() + vec2(23.0, 0.0);
    let (radius, shade) = if is_pressed { (11.0, 0.3) } else { (14.0, 0.0) };
    painter.circle_filled(centre, 15.5, paint(mix(STOP_KNOB, INK, 0.6)));
    painter.circle_filled(centre, radius, paint(mix(STOP_KNOB, INK, shade)));
    painter.circle_stroke(
        centre,
        radius - 4.5,
        (1.0, paint(mix(STOP_KNOB, PAPER, 0.35))),
    );
    let text = match is_pressed {
        true => words.say("STOPPED: press to release"),
        false => words.of(&control.label),
    };
    let mut room = rect.with_min_x(centre.x + 25.0).shrink(2.0);
    room.max.x -= key_hint(ui, control, rect, FAINT_INK);
    fitted(ui, text, BODY, paint(INK), room, Align::Min);
    describe(response, control, is_pressed, words)
}

/// A button for each of a selector's options. Returns the one that was pressed.
pub fn options(ui: &mut Ui, control: &Control, chosen: f64, words: &Words) -> Option<usize> {
    let mut pressed = None;
    for (index, option) in control.options.iter().enumerate() {
        let button = Button::new(words.of(option)).selected(index == chosen as usize);
        let button = button
            .min_size(vec2(BUTTON_HEIGHT, BUTTON_HEIGHT - 4.0))
            .sense(Sense::click_and_drag());
        let mut response = ui.add(button);
        if !control.about.is_empty() {
            response = response.on_hover_text(words.of(&control.about));
        }
        pressed = pressed.or(is_tapped(&response).then_some(index));
    }
    pressed
}

pub fn lamp(ui: &mut Ui, lamp: &Lamp, is_on: bool, width: f32, words: &Words) {
    let (rect, response) = ui.allocate_exact_size(vec2(width, 24.0), Sense::hover());
    let (painter, centre) = (ui.painter(), rect.left_center() + vec2(9.0, 0.0));
    if is_on {
        painter.circle_filled(centre, 9.0, paint(lamp.color).gamma_multiply(0.3));
    }
    let glass = if is_on {
        lamp.color
    } else {
        mix(lamp.color, RULE, 0.88)
    };
    painter.circle(
        centre,
        6.0,
        paint(glass),
        (1.0, paint(mix(glass, INK, 0.4))),
    );
    let (ink, label) = (if is_on { INK } else { FAINT_INK }, words.of(&lamp.label));
    fitted(
        ui,
        label,
        BODY - 1.0,
        theme::paint(ink),
        rect.with_min_x(centre.x + 12.0),
        Align::Min,
    );
    let state = if is_on {
        phrase("{control}: on")
    } else {
        phrase("{control}: off")
    };
    let state = words.tell(&state.with("control", &lamp.label));
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Label, true, &state));
    response.on_hover_text(state);
}

pub fn gauge(ui: &mut Ui, gauge: &Gauge, values: &Values, words: &Words) {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 26.0), Sense::hover());
    let (painter, reading) = (ui.painter(), words.number(&gauge.reading(values)));
    let (font, label) = (FontId::proportional(BODY), words.of(&gauge.label));
    let number = painter.text(
        rect.right_top(),
        Align2::RIGHT_TOP,
        &reading,
        font,
        theme::paint(INK),
    );
    let room = rect
        .with_max_x(number.left() - 6.0)
        .with_max_y(number.bottom());
    fitted(
        ui,
        label,
        BODY - 1.0,
        theme::paint(FAINT_INK),
        room,
        Align::Min,
    );

    let scale = Rect::from_min_size(rect.min + vec2(0.0, 17.0), vec2(rect.width(), 6.0));
    let x_of = |value: f64| scale.left() + scale.width() * gauge.fraction(value) as f32;
    let (zero, needle) = (x_of(0.0), x_of(values.eval(&gauge.value)));
    let filled = Rect::from_two_pos(pos2(zero, scale.top()), pos2(needle, scale.bottom()));
    painter.rect_filled(scale, 2, theme::paint(mix(RULE, PAPER, 0.35)));
    painter.rect_filled(filled, 2, theme::paint(ACCENT));
    if let Some(mark) = gauge.mark {
        painter.vline(
            x_of(mark),
            scale.y_range().expand(2.5),
            (1.5, paint(COLLISION)),
        );
    }
    let said = || format!("{label}: {reading}");
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Label, true, said()));
}
