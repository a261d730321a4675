//! How each thing on a pendant looks.

use bevy_egui::egui::{
    Align2, Button, FontId, Rect, Response, Sense, Stroke, StrokeKind, Ui, WidgetInfo, WidgetType,
    pos2, vec2,
};

use super::key_of;
use crate::control::{Control, ControlKind};
use crate::model::presentation::{Gauge, Lamp};
use crate::model::{Color, Values};
use crate::picture::palette::{ACCENT, COLLISION, FAINT_INK, INK, PAPER, RULE, mix, paint};
use crate::viewer::theme::{BODY, SMALL, one_line};

const BUTTON_HEIGHT: f32 = 30.0;
const PLAIN_BUTTON: Color = [0x55, 0x61, 0x70];
const STOP_PLATE: Color = [0xff, 0xd5, 0x1e];
const STOP_KNOB: Color = [0xd0, 0x1c, 0x24];

/// Names the widget for screen readers, and says what the control does when it is pointed at.
fn describe(response: Response, control: &Control, is_on: bool) -> Response {
    response.widget_info(|| WidgetInfo::selected(WidgetType::Button, true, is_on, &control.label));
    response.on_hover_ui(|ui| {
        ui.strong(&control.label);
        if !control.about.is_empty() {
            ui.label(&control.about);
        }
        if control.kind == ControlKind::Hold {
            ui.weak("Runs only while it is held");
        }
    })
}

/// Writes the control's key at the right end of `rect`, and returns the width that it takes.
fn key_hint(ui: &Ui, control: &Control, rect: Rect, color: Color) -> f32 {
    key_of(control).map_or(0.0, |key| {
        let (place, font) = (rect.right_center() - vec2(6.0, 0.0), FontId::monospace(9.5));
        let text = key.symbol_or_name();
        let written = (ui.painter()).text(place, Align2::RIGHT_CENTER, text, font, paint(color));
        written.width() + 6.0
    })
}

pub fn button(ui: &mut Ui, control: &Control, is_on: bool, width: f32) -> Response {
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

    let mut room = rect.shrink2(vec2(4.0, 0.0));
    room.max.x -= key_hint(ui, control, rect, mix(ink, face, 0.25));
    if is_switch {
        let light = if is_on { [0x35, 0xd0, 0x6a] } else { face };
        let centre = rect.left_center() + vec2(11.0, 0.0);
        (ui.painter()).circle(centre, 4.0, paint(light), (1.0, paint(mix(ink, face, 0.4))));
        room.min.x += 13.0;
    }
    let fitting = [BODY, SMALL].map(|size| {
        let font = FontId::proportional(size);
        (ui.painter()).layout(control.label.clone(), font, paint(ink), room.width())
    });
    let [large, small] = fitting;
    let text = if large.rows.len() == 1 { large } else { small };
    let corner = room.center() - text.size() / 2.0;
    ui.painter_at(rect).galley(corner, text, paint(ink));
    describe(response, control, is_on)
}

pub fn emergency_stop(ui: &mut Ui, control: &Control, is_pressed: bool) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 38.0), Sense::click());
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
        true => "STOPPED: press to release",
        false => &control.label,
    };
    let text = one_line(ui, text, BODY, INK, rect.width() - 66.0);
    let corner = centre + vec2(25.0, -text.size().y / 2.0);
    painter.galley(corner, text, paint(INK));
    key_hint(ui, control, rect, FAINT_INK);
    describe(response, control, is_pressed)
}

/// Returns the option that was clicked.
pub fn selector(ui: &mut Ui, control: &Control, chosen: usize) -> Option<usize> {
    let mut clicked = None;
    let (rect, heading) = ui.allocate_exact_size(vec2(ui.available_width(), 13.0), Sense::hover());
    let room = rect.width() - key_hint(ui, control, rect, FAINT_INK);
    let label = one_line(ui, &control.label, BODY - 1.0, FAINT_INK, room);
    ui.painter().galley(rect.min, label, paint(INK));
    describe(heading, control, false);
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        ui.spacing_mut().button_padding.x = 5.0;
        for (index, option) in control.options.iter().enumerate() {
            let button = Button::new(option).selected(index == chosen);
            if ui.add(button).clicked() {
                clicked = Some(index);
            }
        }
    });
    clicked
}

pub fn lamp(ui: &mut Ui, lamp: &Lamp, is_on: bool, width: f32) {
    let (rect, response) = ui.allocate_exact_size(vec2(width, 20.0), Sense::hover());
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
    let ink = if is_on { INK } else { FAINT_INK };
    let text = one_line(ui, &lamp.label, BODY - 1.0, ink, width - 22.0);
    let corner = centre + vec2(13.0, -text.size().y / 2.0);
    painter.galley(corner, text, paint(ink));
    let state = format!("{}: {}", lamp.label, if is_on { "on" } else { "off" });
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Label, true, &state));
    response.on_hover_text(state);
}

pub fn gauge(ui: &mut Ui, gauge: &Gauge, values: &Values) {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 27.0), Sense::hover());
    let (painter, reading) = (ui.painter(), gauge.reading(values));
    let font = FontId::proportional(BODY);
    let number = painter.text(
        rect.right_top(),
        Align2::RIGHT_TOP,
        &reading,
        font,
        paint(INK),
    );
    let room = rect.width() - number.width() - 8.0;
    let label = one_line(ui, &gauge.label, BODY - 1.0, FAINT_INK, room);
    painter.galley(rect.min + vec2(0.0, 1.0), label, paint(INK));

    let scale = Rect::from_min_size(rect.min + vec2(0.0, 17.0), vec2(rect.width(), 6.0));
    let x_of = |value: f64| scale.left() + scale.width() * gauge.fraction(value) as f32;
    let (zero, needle) = (x_of(0.0), x_of(values.eval(&gauge.value)));
    let filled = Rect::from_two_pos(pos2(zero, scale.top()), pos2(needle, scale.bottom()));
    painter.rect_filled(scale, 2, paint(mix(RULE, PAPER, 0.35)));
    painter.rect_filled(filled, 2, paint(ACCENT));
    if let Some(mark) = gauge.mark {
        painter.vline(
            x_of(mark),
            scale.y_range().expand(2.5),
            (1.5, paint(COLLISION)),
        );
    }
    let said = || format!("{}: {reading}", gauge.label);
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Label, true, said()));
}
