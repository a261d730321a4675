//! How the run stands: its verdict with its accuracy, what is in doubt, and whether it keeps pace.

use bevy_egui::egui::{self, Label, RichText, Ui};

use super::Desk;
use super::widgets::{colored, link};
use crate::checks::{Report, Status};
use crate::control::Progress;
use crate::sim::{Cause, Headline, Simulation, Summary, Verdict, named};

/// Whether all that was planned has been run.
pub fn is_complete(run: &Simulation) -> bool {
    // The user may have started the sequence again after its end.
    let is_running = |sequence| run.control.progress(sequence) == Progress::Running;
    !run.plan.manual && run.is_over() && (run.is_halted() || !run.sequence.is_some_and(is_running))
}

/// All that can be said of the run in truth, and whether that rests on the summary's cause.
pub fn standing(desk: &Desk, summary: &Summary) -> (Headline, bool) {
    let (head, mut headline) = (&desk.head, summary.headline());
    let open = |word, reason: String| {
        let (status, reason) = (Status::NotChecked, Some(reason));
        (
            Headline {
                word,
                status,
                reason,
            },
            false,
        )
    };
    // A final value may yet come right.
    let is_final = |id: &String| {
        (head.machine.checks.iter())
            .any(|c| c.id == *id && c.is_live() && c.report == Report::Final)
    };
    let has_failed = summary.verdict() == Verdict::Failed
        && !matches!(summary.cause(), Some(Cause::Check(id, _)) if is_final(id));
    if let Some(why) = &desk.outdated {
        return open("OUT OF DATE", why.clone());
    }
    if head.plan.manual && summary.passed {
        headline.word = "NO FAILURE SO FAR";
    } else if !head.plan.manual && !is_complete(head) && !has_failed {
        return match desk.live.snapshot().is_foreseeing {
            true => open(
                "NO VERDICT YET",
                format!("The run is worked out to {:.1} s.", head.time()),
            ),
            false => open(
                "NO VERDICT YET",
                "The sequence has not run to its end.".to_owned(),
            ),
        };
    }
    let has_cause = headline.reason.is_some();
    (headline, has_cause)
}

/// The bar at the foot of the window. For a whole run, it says what `mechtwin run` does.
pub fn show(ui: &mut Ui, desk: &mut Desk) {
    let summary = desk.head.summary();
    let (headline, has_cause) = standing(desk, &summary);
    ui.spacing_mut().interact_size.y = 17.0;
    ui.spacing_mut().item_spacing.x = 10.0;
    ui.with_layout(egui::Layout::right_to_left(egui::Align::Min), |ui| {
        remarks(ui, desk);
        ui.with_layout(egui::Layout::left_to_right(egui::Align::Min), |ui| {
            let conditions = format!("{}\n\n{}", summary.tally(), desk.head.conditions());
            let word = link(ui, colored(headline.word, headline.status)).on_hover_text(conditions);
            let reason = match headline.reason {
                Some(reason) if has_cause => {
                    let reason = link(ui, colored(reason, headline.status).underline());
                    reason.on_hover_text("Go there")
                }
                reason => ui.add(
                    Label::new(RichText::new(reason.unwrap_or_else(|| summary.tally())).weak())
                        .wrap(),
                ),
            };
            if (word | reason).clicked() {
                go_to_cause(desk, &summary, has_cause);
            }
        });
    });
}

/// From right to left.
fn remarks(ui: &mut Ui, desk: &Desk) {
    if desk.outdated.is_some() {
        return;
    }
    let (head, accuracy) = (&desk.head, &desk.accuracy);
    let statement = format!("accuracy {}", accuracy.statement());
    ui.label(match accuracy.met {
        true if !is_complete(head) => RichText::new(statement + " so far").weak(),
        true => RichText::new(statement).weak(),
        false => colored(statement, Status::Warn),
    });
    let mut faults = head.machine.controller.faults.iter().enumerate();
    let has_struck =
        |slot: crate::model::Slot| head.extremes[1][slot.0] > 0.0 || head.values.is_on(slot);
    if faults.any(|(index, fault)| head.control.is_injected(index) && !has_struck(fault.active)) {
        ui.label(colored("a fault has not struck", Status::Warn));
    }
}

fn go_to_cause(desk: &mut Desk, summary: &Summary, has_cause: bool) {
    let head = desk.head.clone();
    match summary.cause().filter(|_| has_cause) {
        Some(Cause::Event(cause)) => {
            let mut events = head.events.iter();
            match events.find(|event| event.time == cause.time_s && event.message == cause.message)
            {
                Some(event) => desk.go_to_event(event),
                None => desk.live.go_to(cause.time_s),
            }
        }
        Some(Cause::Check(id, _)) => {
            (summary.results.get_index_of(id).into_iter())
                .for_each(|check| desk.go_to_worst(check));
        }
        cause => {
            if let Some(Cause::Doubt(doubt)) = cause {
                desk.live.go_to(doubt.from_s);
            }
            let layout = &mut desk.preferences.layout;
            (layout.right.is_open, layout.shows_events) = (Some(true), true);
        }
    }
}

/// The verdict in full, and what is run.
pub fn show_conditions(ui: &mut Ui, desk: &Desk) {
    let summary = desk.head.summary();
    let (headline, _) = standing(desk, &summary);
    ui.label(colored(headline.to_string(), headline.status));
    let mut lines = vec![summary.tally()];
    lines.extend(named(&summary.not_checked).map(|names| format!("Not checked: {names}")));
    lines.extend(
        summary
            .warnings
            .iter()
            .map(|warning| format!("Warning: {}", warning.message)),
    );
    lines.push(desk.head.conditions().to_string());
    ui.label(RichText::new(lines.join("\n")).small());
}

/// Where and when the accuracy was not met, and the balance that checks it.
pub fn show_doubts(ui: &mut Ui, desk: &mut Desk) {
    let (accuracy, energy) = (&desk.accuracy, desk.accuracy.energy.statement());
    let balance = format!("{} substeps. Energy: {energy}.", accuracy.substeps);
    ui.label(RichText::new(balance).small().weak());
    for doubt in &accuracy.doubts {
        let heading = colored(format!("UNRESOLVED {}", doubt.when()), Status::Warn).small();
        let texts = [heading, RichText::new(&doubt.message)];
        let [a, b] = texts.map(|text| link(ui, text));
        if (a | b).clicked() {
            desk.live.go_to(doubt.from_s);
        }
    }
    if let Some(names) = accuracy.named_in_doubt() {
        ui.label(colored(format!("Results in doubt: {names}"), Status::Warn));
    }
    ui.separator();
}
