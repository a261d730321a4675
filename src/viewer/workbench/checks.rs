//! The checks by subject, worst first, under the one that is nearest to failing.

use std::collections::BTreeSet;

use bevy_egui::egui::{
    Align2, FontId, Rect, Response, RichText, Sense, Ui, WidgetInfo, WidgetType, vec2,
};

use super::Desk;
use super::focus::Target;
use super::widgets::{link, scrolled, search_box};
use crate::checks::{Check, Reading, Status, Topic};
use crate::picture::palette::{
    self, ACCENT, FAINT_INK, INK, PAPER, RULE, load_color, mix, status_color,
};
use crate::sim::Simulation;
use crate::viewer::theme::{self, paint};

/// A group shows all that are past their limits, and at least this many.
const FEW: usize = 3;
/// In points: a row's figures, and the widest bar beside them.
const FIGURES: f32 = 16.0;
const BAR: f32 = 56.0;
const TYPE: f32 = 12.0;

#[derive(Default)]
pub struct List {
    search: String,
    /// The groups that show all their checks.
    unfolded: BTreeSet<&'static str>,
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
        let found = (0..checks.len()).filter(is_wanted);
        let (mut limited, plain): (Vec<_>, Vec<_>) =
            found.partition(|&i| checks[i].bound.is_some());
        let rank = |index: usize| checks[index].rank(worst(&head, index));
        limited.sort_by(|&a, &b| rank(a).worst_first(rank(b)));
        scrolled(ui, "checks", |ui| {
            if self.search.is_empty() {
                nearest(ui, desk);
            }
            for (name, topic) in Topic::ALL {
                let own = Vec::from_iter(
                    limited
                        .iter()
                        .copied()
                        .filter(|&i| checks[i].topic == topic),
                );
                let has_clearance = topic == Topic::Clearance
                    && matches("least clearance")
                    && head
                        .physics
                        .least_clearance(&head.machine.physics)
                        .is_some();
                if own.is_empty() && !has_clearance {
                    continue;
                }
                theme::caption(ui, name);
                if has_clearance {
                    least_clearance(ui, desk);
                }
                if topic == Topic::Time && own.iter().any(|&i| !checks[i].is_live()) {
                    ui.label(
                        RichText::new(
                            "A design time is a sum on paper. The others are measured in this run.",
                        )
                        .small()
                        .weak(),
                    );
                }
                let past = own
                    .iter()
                    .filter(|&&i| checks[i].verdict(worst(&head, i)).is_past_limit());
                self.group(ui, desk, name, &own, past.count().max(FEW));
            }
            if !plain.is_empty() {
                theme::caption(ui, "Results with no limit");
                self.group(ui, desk, "Results", &plain, 0);
            }
        });
    }

    fn group(
        &mut self,
        ui: &mut Ui,
        desk: &mut Desk,
        name: &'static str,
        all: &[usize],
        few: usize,
    ) {
        let can_fold = self.search.is_empty() && all.len() > few + 1;
        let is_folded = can_fold && !self.unfolded.contains(name);
        for &index in &all[..if is_folded { few } else { all.len() }] {
            if row(ui, desk, index, worst(&desk.head, index)).clicked() {
                desk.select_check(index);
            }
        }
        let text = match is_folded {
            true => format!("Show all {}", all.len()),
            false => "Show fewer".to_owned(),
        };
        if can_fold
            && link(ui, RichText::new(text).size(TYPE).color(paint(ACCENT))).clicked()
            && !self.unfolded.remove(name)
        {
            self.unfolded.insert(name);
        }
    }
}

fn nearest(ui: &mut Ui, desk: &mut Desk) {
    let Some((index, reading)) = desk.stage.nearest else {
        return;
    };
    let machine = desk.head.machine.clone();
    let check = &machine.checks[index];
    let part = (check.place).map(|place| format!(": {}", machine.model.parts[place.part].label));
    theme::card(ACCENT).inner_margin(4).show(ui, |ui| {
        let heading = link(
            ui,
            format!("Nearest to failing{}", part.unwrap_or_default()).into(),
        );
        if (heading | row(ui, desk, index, Some(reading))).clicked() {
            desk.go_to_worst(index);
        }
    });
    ui.label(
        RichText::new("Each at its worst in this run, against its limit")
            .small()
            .weak(),
    );
}

fn least_clearance(ui: &mut Ui, desk: &mut Desk) {
    let head = desk.head.clone();
    let Some(least) = head.physics.least_clearance(&head.machine.physics) else {
        return;
    };
    let [a, b] = least
        .parts
        .map(|part| &head.machine.model.parts[part].label);
    let distance = crate::sim::quantity(Some(1e3 * least.distance.max(0.0)), "mm");
    let text = format!(
        "Least clearance: {distance} from {a} to {b}, at {:.3} s",
        least.time
    );
    if link(
        ui,
        RichText::new(text)
            .size(TYPE)
            .color(paint(ACCENT))
            .underline(),
    )
    .clicked()
    {
        desk.go_there(Some(least.time), Target::Clearance);
    }
}

/// What is checked, over a bar of how much of its limit is used, its value and that limit.
pub fn row(ui: &mut Ui, desk: &Desk, index: usize, reading: Option<Reading>) -> Response {
    let (check, width) = (&desk.head.machine.checks[index], ui.available_width());
    let is_in_doubt = desk.accuracy.is_in_doubt(&check.id);
    let lay_out = |text: &str, size, color, width| {
        (ui.painter()).layout(
            text.to_owned(),
            FontId::proportional(size),
            paint(color),
            width,
        )
    };
    let (mark, color) = match check.is_live() {
        _ if is_in_doubt => ("in doubt", status_color(Status::Warn)),
        true => ("", INK),
        false => ("design", ACCENT),
    };
    let mark = lay_out(mark, theme::SMALL, color, width);
    let title = lay_out(&check.about, TYPE, INK, width - mark.size().x - 12.0);
    let ink = match check.verdict(reading) {
        Status::Ok => INK,
        status => status_color(status),
    };
    let [used, value, limit] = figures(check, reading);
    let [used, value, limit] = [(used, ink), (value, ink), (limit, FAINT_INK)]
        .map(|(text, color)| lay_out(&text, TYPE, color, width));

    let size = vec2(width, title.size().y + FIGURES + 2.0);
    let (whole, response) = ui.allocate_exact_size(size, Sense::click());
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Button, true, &check.id));
    if !ui.is_rect_visible(whole) {
        return response;
    }
    let (painter, rect) = (ui.painter(), whole.shrink2(vec2(3.0, 1.0)));
    let is_selected = desk.attention.check.as_ref() == Some(&check.id);
    if is_selected || response.hovered() {
        painter.rect_filled(
            whole,
            3,
            paint(mix(PAPER, ACCENT, if is_selected { 0.2 } else { 0.08 })),
        );
    }
    let put = |at, align: Align2, text: std::sync::Arc<bevy_egui::egui::Galley>| {
        let place = align.anchor_size(at, text.size());
        painter.galley(place.min, text, paint(INK));
        place
    };
    put(rect.left_top(), Align2::LEFT_TOP, title);
    put(rect.right_top(), Align2::RIGHT_TOP, mark);
    let limit = put(rect.right_bottom(), Align2::RIGHT_BOTTOM, limit);
    let value = put(limit.left_bottom(), Align2::RIGHT_BOTTOM, value);
    let room = value.left() - rect.left() - used.size().x - 12.0;
    if let Some(share) = reading
        .and_then(|reading| check.share(reading))
        .filter(|_| room > 0.0)
    {
        let bar = Rect::from_min_size(
            rect.left_bottom() - vec2(0.0, 10.0),
            vec2(room.min(BAR), 6.0),
        );
        painter.rect_filled(bar, 2, paint(mix(RULE, PAPER, 0.4)));
        let filled = bar.split_left_right_at_fraction(share.min(1.0) as f32).0;
        painter.rect(
            filled,
            2,
            palette::paint(load_color(share)),
            (0.5, paint(FAINT_INK)),
            bevy_egui::egui::StrokeKind::Outside,
        );
        put(
            rect.left_bottom() + vec2(bar.width() + 6.0, 0.0),
            Align2::LEFT_BOTTOM,
            used,
        );
    }
    response
}

/// The share that is used, the value, and the limit.
fn figures(check: &Check, reading: Option<Reading>) -> [String; 3] {
    let Some(reading) = reading.filter(|reading| !reading.is_undecided()) else {
        let why = reading.map_or(Status::NotChecked.to_string(), |_| {
            "not a number".to_owned()
        });
        return [String::new(), why, String::new()];
    };
    let limit = check
        .bound
        .zip(reading.limit)
        .filter(|_| check.yielding(reading).is_none());
    let limit = limit.map(|(bound, limit)| {
        format!(
            ", {} {}",
            bound.mark(),
            crate::units::significant(check.unit.from_si(limit), 4)
        )
    });
    [
        check.used(reading).unwrap_or_default(),
        check.show(reading),
        limit.unwrap_or_default(),
    ]
}
