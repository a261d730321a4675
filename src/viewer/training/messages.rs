//! What the machine and the lesson say while the trainee works.

use bevy_egui::egui::{
    Align, Label, RichText, Sense, Stroke, StrokeKind, Ui, WidgetInfo, WidgetType,
};

use super::widgets::{READING_SIZE, banner, prose, verdict_color};
use crate::checks::Status;
use crate::picture::palette::{ACCENT, FAINT_INK, INK, PAPER, RULE, mix, status_color};
use crate::review::when;
use crate::training::{Attempt, Tone, Words, phrase};
use crate::viewer::pendant::fitted;
use crate::viewer::theme::paint;

const NOTICES_SHOWN: usize = 12;
/// Seconds for which a notice stands out.
const NEWS_TIME: f64 = 6.0;

/// Fills the rest of a strip with the alarms that stand.
pub fn alarms(ui: &mut Ui, attempt: &Attempt, words: &Words) {
    let alarms: Vec<_> = attempt
        .alarms()
        .iter()
        .map(|alarm| words.tell(alarm))
        .collect();
    let (text, rim, ink) = match alarms.is_empty() {
        true => (words.say("No alarm").to_owned(), RULE, FAINT_INK),
        false => (
            alarms.join("  •  "),
            verdict_color(false),
            verdict_color(false),
        ),
    };
    let (rect, response) = ui.allocate_exact_size(ui.available_size(), Sense::hover());
    let (wash, rim) = (paint(mix(PAPER, rim, 0.1)), Stroke::new(1.0, paint(rim)));
    ui.painter().rect(rect, 4, wash, rim, StrokeKind::Inside);
    fitted(
        ui,
        &text,
        READING_SIZE,
        paint(ink),
        rect.shrink2([10.0, 2.0].into()),
        Align::Min,
    );
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Label, true, &text));
}

/// The caption or hint, then what the machine and the trainee's own checks have said, newest first.
pub fn show(ui: &mut Ui, attempt: &Attempt, is_slow: bool, words: &Words) {
    if !attempt.caption.is_empty() {
        banner(
            ui,
            ACCENT,
            RichText::new(words.of(&attempt.caption)).size(16.0),
        );
    }
    if let Some(hint) = attempt.hint() {
        banner(
            ui,
            ACCENT,
            prose(&words.tell(&phrase("Hint: {hint}").with("hint", hint))),
        );
    }
    let notices = attempt.notices();
    if notices.is_empty() {
        ui.weak(words.say("What you find when you check the machine appears here."));
    }
    ui.spacing_mut().interact_size.y = 0.0;
    let together = notices.chunk_by(|a, b| (a.time, a.tone) == (b.time, b.tone));
    for (index, some) in together.take(NOTICES_SHOWN).enumerate() {
        let (kind, color) = match some[0].tone {
            Tone::Found => (words.say("You find"), ACCENT),
            Tone::Done => (words.say("Done"), ACCENT),
            Tone::Refused => (words.say("Refused"), status_color(Status::Warn)),
            Tone::Alarm => (words.say("Alarm"), status_color(Status::Warn)),
            Tone::Damage => (words.say("Damage"), verdict_color(false)),
            Tone::Unsafe => (words.say("Unsafe"), verdict_color(false)),
        };
        let is_news = index == 0 || attempt.simulation().time() - some[0].time < NEWS_TIME;
        let told: Vec<_> = some.iter().map(|notice| words.tell(&notice.what)).collect();
        let told =
            RichText::new(told.join(". ")).color(paint(if is_news { INK } else { FAINT_INK }));
        ui.horizontal_top(|ui| {
            ui.weak(when(attempt.since_handover(some[0].time), words));
            ui.colored_label(paint(color), kind);
            ui.add(Label::new(told).wrap());
        });
    }
    if is_slow {
        let warning = words.say("The computer cannot keep up. It costs you no time.");
        ui.colored_label(paint(status_color(Status::Warn)), warning);
    }
}
