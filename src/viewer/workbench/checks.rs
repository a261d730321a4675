//! Every check and result, worst first.

use bevy_egui::egui::{
    Align2, FontId, Rect, Response, ScrollArea, Sense, Ui, WidgetInfo, WidgetType, vec2,
};

use super::{Desk, search_box};
use crate::checks::{Bound, Check, Reading, Status};
use crate::picture::palette::{ACCENT, INK, PAPER, RULE, load_color, mix, status_color};
use crate::sim::Simulation;
use crate::viewer::theme::{self, one_line, paint};

const ROW: f32 = 33.0;

#[derive(Default)]
pub struct List {
    search: String,
}

/// The worst reading of the run as far as it goes.
pub fn worst(run: &Simulation, check: usize) -> Option<Reading> {
    run.checks.verdict_reading(check)
}

impl List {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk) {
        let (head, matches) = (desk.head.clone(), search_box(ui, &mut self.search));
        let checks = &head.machine.checks;
        let is_wanted = |&i: &usize| matches(&checks[i].id) || matches(&checks[i].about);
        let mut shown: Vec<usize> = (0..checks.len()).filter(is_wanted).collect();
        let utilisation = |i: usize| {
            worst(&head, i)
                .and_then(|r| checks[i].share(r))
                .unwrap_or(-1.0)
        };
        shown.sort_by(|&a, &b| utilisation(b).total_cmp(&utilisation(a)));
        ui.weak("Worst of this run, and utilisation (load over limit)");
        let area = ScrollArea::vertical().id_salt("checks").auto_shrink(false);
        area.show_rows(ui, ROW, shown.len(), |ui, range| {
            for &index in &shown[range] {
                let is_selected = desk.check.as_ref() == Some(&checks[index].id);
                let is_in_doubt = desk.accuracy.is_in_doubt(&checks[index].id);
                if row(
                    ui,
                    &checks[index],
                    worst(&head, index),
                    is_selected,
                    is_in_doubt,
                )
                .clicked()
                {
                    desk.select_check(index);
                }
            }
        });
    }
}

/// What is checked, over a bar of its utilisation and its value.
pub fn row(
    ui: &mut Ui,
    check: &Check,
    reading: Option<Reading>,
    is_selected: bool,
    is_in_doubt: bool,
) -> Response {
    let (whole, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW), Sense::click());
    let (painter, rect) = (ui.painter(), whole.shrink2(vec2(3.0, 1.0)));
    if is_selected || response.hovered() {
        painter.rect_filled(
            whole,
            3,
            paint(mix(PAPER, ACCENT, if is_selected { 0.2 } else { 0.08 })),
        );
    }
    let marks = [
        (!check.is_live(), "design"),
        (check.is_floor(), Bound::Minimum.mark()),
    ];
    let marks = marks
        .into_iter()
        .filter_map(|(applies, mark)| applies.then_some(mark));
    let marks = painter.text(
        rect.right_top(),
        Align2::RIGHT_TOP,
        marks.collect::<Vec<_>>().join(", "),
        FontId::proportional(theme::SMALL),
        paint(ACCENT),
    );
    painter.galley(
        rect.min,
        one_line(
            ui,
            &check.about,
            12.0,
            INK,
            rect.width() - marks.width() - 4.0,
        ),
        paint(INK),
    );
    let status = check.verdict(reading);
    let ink = match status {
        Status::Ok if is_in_doubt => status_color(Status::Warn),
        Status::Ok => INK,
        status => status_color(status),
    };
    let write = |at, align, text: String| {
        painter.text(
            at,
            align,
            text,
            FontId::proportional(theme::SMALL + 1.0),
            paint(ink),
        )
    };
    let mut value = reading.map_or(status.to_string(), |reading| check.show(reading));
    if is_in_doubt {
        value += ", in doubt";
    }
    write(rect.right_bottom(), Align2::RIGHT_BOTTOM, value);
    if let Some(utilisation) = reading.and_then(|reading| check.share(reading)) {
        let scale = Rect::from_min_size(
            rect.left_bottom() - vec2(0.0, 10.0),
            vec2(0.4 * rect.width(), 6.0),
        );
        let filled = scale.with_max_x(scale.left() + scale.width() * utilisation.min(1.0) as f32);
        painter.rect_filled(scale, 2, paint(mix(RULE, PAPER, 0.4)));
        painter.rect_filled(filled, 2, paint(load_color(utilisation)));
        let percent = format!("{:.0} %", (100.0 * utilisation).min(9999.0));
        write(
            rect.left_bottom() + vec2(scale.width() + 6.0, 0.0),
            Align2::LEFT_BOTTOM,
            percent,
        );
    }
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Button, true, &check.id));
    response.on_hover_text(&check.about)
}
