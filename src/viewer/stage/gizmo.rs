//! The world's axes in a corner of the stage. A click on the end of one looks along it.

use bevy_egui::egui::{Align2, FontId, Rect, Sense, Ui, Vec2, WidgetInfo, WidgetType, vec2};

use super::Viewpoint;
use crate::geometry::Vec3;
use crate::model::Color;
use crate::picture::Camera;
use crate::picture::palette::{self, PAPER, RULE, mix};
use crate::viewer::theme::{SMALL, paint};

/// In points.
const ARM: f32 = 28.0;
const KNOB: f32 = 8.5;
const AXES: [(&str, Color); 3] = [
    ("X", [0xc8, 0x37, 0x2d]),
    ("Y", [0x1a, 0x82, 0x4a]),
    ("Z", [0x2a, 0x63, 0xc8]),
];

/// Over the scale bar.
pub fn rect(stage: Rect) -> Rect {
    let size = Vec2::splat(2.0 * (ARM + KNOB + 2.0));
    Align2::RIGHT_BOTTOM.anchor_size(stage.right_bottom() - vec2(10.0, 44.0), size)
}

pub fn show(ui: &Ui, rect: Rect, camera: &Camera, viewpoint: &mut Viewpoint) {
    let ([right, up, forward], painter, centre) = (camera.axes(), ui.painter(), rect.center());
    painter.circle(
        centre,
        rect.width() / 2.0,
        paint(PAPER).gamma_multiply(0.8),
        (1.0, paint(RULE)),
    );
    let mut ends = Vec::from_iter((0..3).flat_map(|axis| [1.0, -1.0].map(|sign| (axis, sign))));
    let direction = |&(axis, sign): &(usize, f64)| Vec3::AXES[axis] * sign;
    // The farthest first, so that the nearest takes the click.
    ends.sort_by(|a, b| {
        direction(b)
            .dot(forward)
            .total_cmp(&direction(a).dot(forward))
    });
    for end in ends {
        let ((name, color), from, is_positive) = (AXES[end.0], direction(&end), end.1 > 0.0);
        let at = centre + ARM * vec2(from.dot(right) as f32, -from.dot(up) as f32);
        let label = format!("Look from {}{name}", if is_positive { "+" } else { "-" });
        let knob = Rect::from_center_size(at, Vec2::splat(2.0 * KNOB));
        let response = ui.interact(knob, ui.id().with(&label), Sense::click());
        response.widget_info(|| WidgetInfo::labeled(WidgetType::Button, true, &label));
        let (radius, own) = (
            KNOB + if response.hovered() { 1.5 } else { 0.0 },
            palette::paint(color),
        );
        if is_positive {
            painter.line_segment([centre, at], (2.0, own));
            painter.circle_filled(at, radius, own);
            painter.text(
                at,
                Align2::CENTER_CENTER,
                name,
                FontId::proportional(SMALL),
                palette::paint(PAPER),
            );
        } else {
            painter.circle(at, radius - 2.0, paint(mix(color, PAPER, 0.8)), (1.5, own));
        }
        if response.on_hover_text(label).clicked() {
            // The end that faces the eye hides the other, so a second click goes there.
            let is_there = viewpoint.view.from.dot(from) > 0.9999;
            viewpoint.look_from(if is_there { -from } else { from });
        }
    }
}
