//! How the run stands: its verdict with its accuracy, what is in doubt, and whether it keeps pace.

use bevy_egui::egui::{Label, RichText, Sense, Ui};

use super::Desk;
use crate::checks::Status;
use crate::picture::palette::status_color;
use crate::sim::{Summary, named};
use crate::viewer::theme::paint;

fn colored(text: impl Into<String>, status: Status) -> RichText {
    RichText::new(text).color(paint(status_color(status)))
}

/// From right to left. The verdict is that of `mechtwin run`, once the plan's end is known.
pub fn show(ui: &mut Ui, desk: &Desk) {
    let (head, accuracy, snapshot) = (&desk.head, &desk.accuracy, desk.live.snapshot());
    ui.spacing_mut().item_spacing.x = 12.0;
    let summary = (!desk.live.plan().manual && head.is_over()).then(|| head.summary());
    let headline = summary.as_ref().map(Summary::headline);
    if let Some(headline) = &headline {
        ui.label(colored(headline.word, headline.status))
            .on_hover_ui(|ui| {
                ui.label(format!("{headline}\n\n{}", head.conditions()));
            });
    } else if snapshot.is_foreseeing {
        ui.spinner();
        ui.label(format!("Worked out to {:.1} s", head.time()));
    }
    let mut texts = Vec::new();
    if snapshot.is_lagging {
        texts.push(colored(
            "Behind the clock: the computer cannot keep up this speed",
            Status::Warn,
        ));
    }
    let statement = format!("accuracy {}", accuracy.statement());
    texts.push(match accuracy.met {
        true if summary.is_none() => RichText::new(statement + " so far").weak(),
        true => RichText::new(statement).weak(),
        false => colored(statement, Status::Warn),
    });
    texts.extend(
        summary
            .zip(headline)
            .map(|(summary, headline)| match headline.reason {
                Some(reason) => colored(reason, headline.status),
                None => RichText::new(summary.tally()).weak(),
            }),
    );
    for text in texts {
        ui.add(Label::new(text).truncate());
    }
}

/// The verdict in full, once there is one, and what is run.
pub fn show_conditions(ui: &mut Ui, desk: &Desk) {
    let head = &desk.head;
    if !head.plan.manual && head.is_over() {
        let summary = head.summary();
        let headline = summary.headline();
        ui.label(colored(
            format!("{headline} ({})", summary.tally()),
            headline.status,
        ));
        if let Some(names) = named(&summary.not_checked) {
            ui.label(RichText::new(format!("Not checked: {names}")).small());
        }
    }
    ui.label(RichText::new(head.conditions().to_string()).small());
}

/// Where and when the accuracy was not met, and the balance that checks it.
pub fn show_doubts(ui: &mut Ui, desk: &mut Desk) {
    let (accuracy, energy) = (&desk.accuracy, desk.accuracy.energy.statement());
    let balance = format!("{} substeps. Energy: {energy}.", accuracy.substeps);
    ui.label(RichText::new(balance).small().weak());
    for doubt in &accuracy.doubts {
        let heading = colored(format!("UNRESOLVED {}", doubt.when()), Status::Warn).small();
        let texts = [heading, RichText::new(&doubt.message)];
        let [a, b] = texts.map(|text| ui.add(Label::new(text).wrap().sense(Sense::click())));
        if (a | b).clicked() {
            desk.live.go_to(doubt.from_s);
        }
    }
    if let Some(names) = accuracy.named_in_doubt() {
        ui.label(colored(format!("Results in doubt: {names}"), Status::Warn));
    }
    ui.separator();
}
