//! Operator training: lessons from a scene, attempts at them, their scores and their records, and
//! the trainee's language.

mod attempt;
mod course;
mod debrief;
mod examiner;
mod guidance;
mod keys;
mod language;
mod lesson;
mod lesson_kinds;
mod mishap;
#[cfg(any(feature = "viewer", test))]
mod notices;
mod progress;
mod record;
mod register;
mod rehearsal;
mod roster;
mod rules;
mod script;
mod seat;
#[cfg(any(feature = "viewer", test))]
mod sitting;
#[cfg(test)]
mod tests;
mod timeline;
mod variation;
mod wording;
mod xapi;

pub use attempt::{Attempt, Choice, Mode};
pub use course::{Course, Offer};
pub use keys::taken_keys;
pub use language::{
    TRANSLATIONS, Words, choose_language, phrase, template, translation_flaw, untranslated,
};
pub use lesson::{LESSONS, Lesson, Situation, find_lesson, read_lessons};
pub use mishap::Moment;
pub use progress::{Progress, commonest_mistakes, progress_csv};
pub use record::{Record, Records};
pub use register::{Filed, Register};
pub use rehearsal::rehearse;
pub use roster::{Roster, finds, folded, tidy_name};
pub use seat::{Seat, send_order};
pub use variation::seed_for;
pub use wording::{clock, date_of};
pub use xapi::statements;
#[cfg(feature = "viewer")]
pub use {
    attempt::Phase,
    debrief::Debrief,
    language::{Phrase, languages},
    notices::Tone,
    sitting::{Desk, Sitting},
    variation::answer_order,
};
