//! One attempt's debrief, to print.

use base64::prelude::{BASE64_STANDARD, Engine};
use maud::{Markup, html};

use super::{Chapter, chapters, omissions, overlay, page, when};
use crate::checks::Status;
use crate::error::Result;
use crate::picture::Renderer;
use crate::report::page::{section, side_by_side, table, verdict};
use crate::training::{Attempt, Record, Words, date_of};

const PICTURE_SIZE: [usize; 2] = [720, 480];
/// Further mistakes are told without one.
const MOST_PICTURES: usize = 12;

pub fn debrief_page(attempt: &Attempt, record: &Record, words: &Words) -> Result<String> {
    let debrief = attempt.debrief_in(words);
    let (status, word) = match debrief.passed {
        true => (Status::Ok, words.say("Passed")),
        false => (Status::Fail, words.say("Failed")),
    };
    let points = debrief.points.iter().map(|points| {
        format!(
            "{} {}/{}",
            words.tell(&points.title()),
            points.won,
            points.possible
        )
    });
    let summary = html! {
        p { (debrief.score_line(words)) }
        p.note { (points.collect::<Vec<_>>().join(" · ")) }
    };
    let all = chapters(attempt, words);
    let figures = |is_mistake: bool| -> Result<Vec<Markup>> {
        let some = all
            .iter()
            .filter(|chapter| chapter.is_mistake == is_mistake);
        some.enumerate()
            .map(|(index, chapter)| figure(chapter, index < MOST_PICTURES))
            .collect()
    };
    let (mistakes, others, omissions) =
        (figures(true)?, figures(false)?, omissions(attempt, words));
    let timeline = debrief.timeline.iter().map(|entry| {
        let what = html! { @if entry.mistake { strong.fail style="color: var(--ink)" { (entry.message) } } @else { (entry.message) } };
        vec![html! { (when(entry.time_s, words)) }, what]
    });
    let body = html! {
        (verdict(status, word, summary, None))
        (section(words.say("Your task"), html! { p { (words.of(&attempt.lesson.briefing)) } }))
        @if !(mistakes.is_empty() && omissions.is_empty()) {
            (section(words.say("What went wrong"), html! {
                (side_by_side(mistakes))
                @for (what, advice) in &omissions {
                    p { strong { (what) } @if let Some(advice) = advice { br; (advice) } }
                }
            }))
        }
        (section(words.say("Why"), side_by_side(others.into_iter().chain([html! { p { (debrief.why) } }]))))
        @if !debrief.right_procedure.is_empty() {
            (section(words.say("The right procedure"), html! { ol { @for step in &debrief.right_procedure { li { (step) } } } }))
        }
        (section(words.say("What happened"), table(&[&format!("{}>", words.say("time")), words.say("what")], timeline)))
        @if let Some(doubt) = attempt.doubt(words) { p.note { (doubt) } }
    };
    let machine = words.of(&attempt.simulation().machine.scene.title);
    let date = date_of(&record.finished);
    let subtitle = [
        &record.trainee,
        &words.tell(&debrief.mode.title()),
        &date,
        machine,
    ];
    Ok(page(words, &debrief.title, &subtitle.join(" · "), body))
}

fn figure(chapter: &Chapter, has_picture: bool) -> Result<Markup> {
    let draw = || {
        let mut renderer = Renderer::new(&chapter.view, PICTURE_SIZE, None);
        renderer.options = overlay(false);
        renderer.draw(&chapter.state).to_png()
    };
    let png = has_picture.then(draw).transpose()?;
    Ok(html! { figure {
        figcaption { span.note { (chapter.when) " " } (chapter.what) }
        @if let Some(png) = png {
            img src={ "data:image/png;base64," (BASE64_STANDARD.encode(png)) } alt=(chapter.what)
                width=(PICTURE_SIZE[0]) height=(PICTURE_SIZE[1]);
        }
        @for remark in &chapter.remarks { p { (remark) } }
    } })
}
