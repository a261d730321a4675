//! The selected part or check in detail.

use std::collections::BTreeMap;

use bevy_egui::egui::{Grid, Label, RichText, ScrollArea, Sides, Ui};

use super::focus::{Target, is_of_clearance};
use super::{Desk, checks};
use crate::checks::{Check, Reading, Report, Status};
use crate::geometry::Vec3;
use crate::model::PartId;
use crate::picture::palette::{ACCENT, status_color};
use crate::sim::Simulation;
use crate::units::{Dim, Unit, significant};
use crate::viewer::theme::{self, paint};

/// Newtons. Smaller contact forces are not listed.
const LEAST_FORCE: f64 = 0.01;

/// It takes at most this share of the panel's height.
pub fn show(ui: &mut Ui, desk: &mut Desk, share: f32) {
    let machine = desk.now.machine.clone();
    let check = desk.selected_check();
    let title = match (check, desk.stage.selected) {
        (Some(index), _) => &machine.checks[index].about,
        (None, Some(part)) => &machine.model.parts[part].label,
        (None, None) => return,
    };
    let height = share * ui.available_height() - 20.0;
    theme::card(ACCENT).show(ui, |ui| {
        let heading = |ui: &mut Ui| ui.label(RichText::new(title).size(14.0));
        let sides = Sides::new().shrink_left().wrap();
        let (_, is_closed) = sides.show(ui, heading, |ui| ui.button("🗙").clicked());
        let height = height - ui.min_rect().height();
        let area = ScrollArea::vertical().id_salt(title).max_height(height);
        area.auto_shrink([false, true])
            .show(ui, |ui| match (check, desk.stage.selected) {
                (Some(index), _) => show_check(ui, desk, index),
                (None, Some(part)) => show_part(ui, desk, part),
                (None, None) => {}
            });
        if is_closed {
            desk.select_part(None);
        }
    });
}

fn table(ui: &mut Ui, id: &str, rows: impl IntoIterator<Item = (String, RichText)>) {
    let widest = (ui.available_width() - ui.spacing().item_spacing.x) / 2.0;
    Grid::new(id)
        .num_columns(2)
        .min_row_height(15.0)
        .max_col_width(widest)
        .show(ui, |ui| {
            for (name, value) in rows {
                ui.add(Label::new(RichText::new(name).weak()).wrap());
                ui.add(Label::new(value).wrap());
                ui.end_row();
            }
        });
}

fn show_part(ui: &mut Ui, desk: &mut Desk, id: PartId) {
    let now = desk.now.clone();
    let (model, all_checks) = (&now.machine.model, &now.machine.checks);
    let part = &model.parts[id];
    if !part.about.is_empty() {
        ui.label(&part.about);
    }
    let mut rows = vec![
        ("Name".to_owned(), part.name.clone()),
        ("Material".to_owned(), part.material.clone()),
        (
            "Mass".to_owned(),
            format!("{} kg", significant(part.mass().mass, 4)),
        ),
    ];
    if let Some((min, max)) = part.shape.as_ref().map(|shape| shape.bounds()) {
        let [x, y, z] = (1e3 * (max - min))
            .to_array()
            .map(|side| significant(side, 4));
        rows.push(("Size".to_owned(), format!("{x} × {y} × {z} mm")));
    }
    let prefix = format!("{}.", part.name);
    rows.extend(model.signals.named().iter().filter_map(|signal| {
        let own = signal.name.strip_prefix(&prefix)?.to_owned();
        Some((
            own,
            Unit::customary(signal.dim).show(now.values[signal.slot]),
        ))
    }));
    table(
        ui,
        "part",
        rows.into_iter().map(|(name, value)| (name, value.into())),
    );
    ui.horizontal_wrapped(|ui| {
        if ui.button("Zoom to it").clicked() {
            desk.stage.fit(&now, Some(id));
        }
        let fields = &mut desk.attention.fields;
        let text = if fields.has(id) {
            "Hide its stress"
        } else {
            "Show its stress"
        };
        if part.shape.is_some() && ui.button(text).clicked() {
            fields.toggle(&now.machine, id);
        }
    });
    let loads = loads(&now, id);
    if !loads.is_empty() {
        theme::caption(ui, "Loads now");
        let newtons = Unit::si(Dim::FORCE);
        table(
            ui,
            "loads",
            loads
                .into_iter()
                .map(|(from, force)| (from, newtons.show(force).into())),
        );
    }
    let is_own = |&index: &usize| {
        all_checks[index]
            .place
            .is_some_and(|place| place.part == id)
    };
    for (place, index) in (0..all_checks.len()).filter(is_own).enumerate() {
        if place == 0 {
            theme::caption(ui, "Checks, at their worst in this run");
        }
        if checks::row(ui, desk, index, checks::worst(&desk.head, index)).clicked() {
            desk.select_check(index);
        }
    }
}

/// The resultant of its contacts with each other part, then the forces that the scene draws on it.
fn loads(now: &Simulation, id: PartId) -> Vec<(String, f64)> {
    let mut by_part = BTreeMap::<PartId, Vec3>::new();
    for contact in now.physics.contact_points() {
        if let Some(own) = contact.parts.iter().position(|&part| part == id) {
            let force = contact.normal * contact.normal_force + contact.friction;
            *by_part.entry(contact.parts[1 - own]).or_default() += [force, -force][own];
        }
    }
    let parts = &now.machine.model.parts;
    let contacts = by_part
        .into_iter()
        .map(|(other, force)| (format!("From {}", parts[other].label), force.length()));
    let arrows = now
        .machine
        .presentation
        .arrows
        .iter()
        .filter(|arrow| arrow.part == id);
    let arrows = arrows.map(|arrow| (arrow.label.clone(), now.values.eval(&arrow.force)));
    contacts
        .chain(arrows)
        .filter(|(_, force)| force.abs() > LEAST_FORCE)
        .collect()
}

fn rated(check: &Check, reading: Reading) -> RichText {
    let mut text = check.show(reading);
    text.extend(check.used(reading).map(|used| format!(", {used}")));
    match check.status(reading) {
        Status::Ok => RichText::new(text),
        status => RichText::new(format!("{text}, {status}")).color(paint(status_color(status))),
    }
}

fn show_check(ui: &mut Ui, desk: &mut Desk, index: usize) {
    let (now, head) = (desk.now.clone(), desk.head.clone());
    let check = &now.machine.checks[index];
    let (present, worst) = (check.now(&now.values), head.checks.worst(index));
    let earlier = desk.live.earlier.as_ref().and_then(|earlier| {
        let all = &earlier.end.machine.checks;
        let index = all.iter().position(|other| other.id == check.id)?;
        Some(rated(&all[index], checks::worst(&earlier.end, index)?))
    });
    let limit = check.limit(present.or(worst.map(|worst| worst.reading)));
    let doubt = RichText::new("in doubt; see Events").color(paint(status_color(Status::Warn)));
    // A minimum may itself be a safety factor.
    let factor = worst
        .filter(|_| !check.is_floor())
        .and_then(|worst| check.safety_factor(worst.reading));
    let is_final = check.report == Report::Final;
    let crossing = head.events.iter().find(|event| event.source == check.id);
    let rows = [
        ("Id", Some(check.id.as_str().into())),
        (
            if check.is_floor() {
                "At least"
            } else {
                "At most"
            },
            limit.map(|l| check.unit.show(l).into()),
        ),
        (
            "At the design load",
            check.design.map(|reading| rated(check, reading)),
        ),
        (
            "Now",
            present
                .filter(|_| check.is_live())
                .map(|reading| rated(check, reading)),
        ),
        (
            if is_final {
                "At the end"
            } else {
                "Worst of this run"
            },
            Some(match (check.is_live(), worst) {
                (true, Some(worst)) => rated(check, worst.reading),
                (true, None) => Status::NotChecked.to_string().into(),
                (false, _) => "design check: no run feeds it".into(),
            }),
        ),
        (
            "Past its limit from",
            crossing.map(|event| format!("{:.3} s", event.time).into()),
        ),
        (
            "Accuracy",
            desk.accuracy.is_in_doubt(&check.id).then_some(doubt),
        ),
        ("Earlier run", earlier),
        (
            "Safety factor",
            factor
                .filter(|f| f.is_finite())
                .map(|f| significant(f, 3).into()),
        ),
    ];
    let known = rows
        .into_iter()
        .filter_map(|(name, value)| Some((name.to_owned(), value?)));
    ui.horizontal_wrapped(|ui| {
        let least = (head.physics.least_clearance(&head.machine.physics))
            .filter(|_| is_of_clearance(check, &head));
        let time = least
            .map(|least| least.time)
            .or(worst.map(|worst| worst.time));
        let text = match time.filter(|_| check.is_live()) {
            Some(_) if is_final => Some("Go to its last value".to_owned()),
            time => time.map(|time| format!("Go to its worst, {time:.3} s")),
        };
        if text.is_some_and(|text| ui.button(text).clicked()) {
            desk.go_to_worst(index);
        }
        if check.place.is_some() && ui.button("Look at it").clicked() {
            desk.go_there(None, Target::Check(index));
        }
    });
    table(ui, "check", known);
    let is_missed = worst.zip(present).is_some_and(|(worst, present)| {
        desk.live.tick_of(worst.time) == now.step_count()
            && check.show(worst.reading) != check.show(present)
    });
    if is_missed && check.is_live() {
        ui.label(
            RichText::new("The worst came between two ticks, just before this one.")
                .small()
                .weak(),
        );
    }
    formula(ui, check, &now);
}

fn formula(ui: &mut Ui, check: &Check, now: &Simulation) {
    let present = check.now(&now.values).filter(|_| check.is_live());
    let (heading, values, reading) = match (present, check.design) {
        (Some(_), _) => ("Formula, now", Some(&now.values), present),
        (None, Some(_)) => ("Formula, at the design load", None, check.design),
        (None, None) => ("Formula, which does not apply now", Some(&now.values), None),
    };
    let explanation = check.explain(&*now.machine, values);
    let line =
        |ui: &mut Ui, text: String| ui.add(Label::new(RichText::new(text).monospace()).wrap());
    theme::caption(ui, heading);
    line(ui, explanation.formula);
    line(ui, format!("= {}", explanation.with_numbers));
    let result = reading.map(|reading| check.show(reading));
    if let Some(result) = result.filter(|result| *result != explanation.with_numbers) {
        line(ui, format!("= {result}"));
    }
    if !explanation.inputs.is_empty() {
        theme::caption(ui, "Where");
    }
    for input in explanation.inputs {
        let working = input.formula.map(|formula| format!("{formula} = "));
        line(
            ui,
            format!(
                "{} = {}{}",
                input.name,
                working.unwrap_or_default(),
                input.value
            ),
        );
    }
}
