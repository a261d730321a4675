//! Looking back at training: the moments of an attempt with a camera on each, and pages to print.

mod class_page;
mod debrief_page;
mod spot;

pub use class_page::class_page;
pub use debrief_page::debrief_page;
#[cfg(feature = "viewer")]
pub use {
    class_page::{lessons_of, trainees_of},
    spot::walked_up,
};

use maud::{Markup, html};

use crate::model::presentation::View;
use crate::picture::overlay::Options;
use crate::report::page::page_in;
use crate::sim::Simulation;
use crate::training::{Attempt, Moment, Words, clock, phrase};

/// A moment of an attempt, in words and with its camera.
pub struct Chapter {
    pub is_mistake: bool,
    /// On the trainee's clock.
    pub when: String,
    pub what: String,
    /// What the trainee had done last, and what to do instead.
    pub remarks: Vec<String>,
    pub state: Simulation,
    pub view: View,
}

/// The trainee's own mistakes first, then crashes that were not theirs, then the lesson's moment.
pub fn chapters(attempt: &Attempt, words: &Words) -> Vec<Chapter> {
    let chapter = |moment: &Moment, what: String| {
        let time = attempt.since_handover(moment.state.time());
        Chapter {
            is_mistake: false,
            when: when(time, words),
            remarks: Vec::new(),
            view: spot::view_of(moment, attempt.case().replay_view),
            state: moment.state.clone(),
            what,
        }
    };
    let mistakes = attempt.mistakes().into_iter().map(|mistake| {
        let after = mistake
            .after
            .as_ref()
            .map(|action| phrase("Your last action: {action}").with("action", words.tell(action)));
        let after = after.unwrap_or(phrase("You had not acted in time."));
        Chapter {
            is_mistake: true,
            remarks: vec![
                words.tell(&after),
                instead(&words.tell(&mistake.flaw().instead), words),
            ],
            ..chapter(&mistake.moment, words.tell(&mistake.what))
        }
    });
    let own = attempt.lesson_moment();
    let others = attempt.mishaps.iter().filter(|mishap| {
        let is_shown = std::sync::Arc::ptr_eq(&mishap.moment, &own);
        !mishap.is_trainees
            && !is_shown
            && mishap.moment.is_contact
            && mishap.time > attempt.handover_time()
    });
    let others = others.map(|mishap| chapter(&mishap.moment, words.tell(&mishap.what)));
    let last = chapter(&own, words.say("What this lesson is about").to_owned());
    mistakes.chain(others).chain([last]).collect()
}

/// What went wrong with no moment to replay. Advice that several share stands under the last.
pub fn omissions(attempt: &Attempt, words: &Words) -> Vec<(String, Option<String>)> {
    let flaws = attempt.omissions();
    let told = flaws.iter().enumerate().map(|(index, flaw)| {
        let is_last = (flaws.get(index + 1)).is_none_or(|next| next.instead != flaw.instead);
        let advice = is_last.then(|| instead(&words.tell(&flaw.instead), words));
        (words.tell(&flaw.what), advice)
    });
    told.collect()
}

/// A time on the trainee's clock, which is negative during the setup.
pub fn when(time: f64, words: &Words) -> String {
    match time < 0.0 {
        true => words.say("before").to_owned(),
        false => clock(time),
    }
}

pub fn instead(advice: &str, words: &Words) -> String {
    words.tell(&phrase("Instead: {advice}").with("advice", advice))
}

/// What lies over the machine for a trainee: nothing, unless they ask for the stresses.
pub fn overlay(shows_stresses: bool) -> Options {
    Options {
        places: shows_stresses,
        labels: shows_stresses,
        arrows: shows_stresses,
        status: false,
        messages: false,
        ..Options::default()
    }
}

fn page(words: &Words, title: &str, subtitle: &str, body: Markup) -> String {
    let body = html! { (body) @if let Some(caveat) = words.caveat() { p.note { (caveat) } } };
    page_in(
        &words.language,
        words.say("Made by mechtwin"),
        title,
        subtitle,
        body,
    )
}
