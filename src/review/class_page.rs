//! A class's results, to print.

use std::sync::Arc;

use indexmap::IndexSet;
use maud::{Markup, html};

use super::page;
use crate::report::page::{section, table};
use crate::sim::Machine;
use crate::training::{Filed, Offer, Progress, Words, commonest_mistakes, folded, phrase};

/// Columns of lessons that fit across a sheet of A4.
const LESSONS_ABREAST: usize = 5;
const MISTAKES_SHOWN: usize = 15;

/// The roster's names in its order, and then any others by the alphabet.
pub fn trainees_of<'a>(
    roster: impl Iterator<Item = &'a String>,
    rows: &'a [Progress],
) -> IndexSet<&'a String> {
    let mut others: Vec<_> = rows.iter().map(|row| &row.trainee).collect();
    others.sort_by_cached_key(|name| folded(name));
    roster.chain(others).collect()
}

/// The scene, name and title of the lessons that are assigned, and then of any others that were tried.
pub fn lessons_of<'a>(assigned: &[&'a Offer], rows: &'a [Progress]) -> Vec<[&'a String; 3]> {
    let assigned = assigned
        .iter()
        .map(|o| [&o.machine.scene.name, &o.lesson.name, &o.lesson.title]);
    let mut tried: Vec<_> = rows
        .iter()
        .map(|row| [&row.scene, &row.lesson, &row.title])
        .collect();
    tried.sort();
    let mut seen = IndexSet::new();
    assigned
        .chain(tried)
        .filter(|&[scene, lesson, _]| seen.insert([scene, lesson]))
        .collect()
}

/// The machines bring translations.
pub fn class_page<'a>(
    records: &[&'a Filed],
    roster: &[&'a String],
    assigned: &[&'a Offer],
    language: &str,
    machines: &[Arc<Machine>],
) -> String {
    let rows = Progress::of(records.iter().copied());
    let trainees = trainees_of(roster.iter().copied(), &rows);
    let words = &Words::new(language, machines.first().map(Arc::as_ref));
    let words_of = |scene: &String| Words::for_scene(language, scene, machines);
    let lessons = lessons_of(assigned, &rows);
    let matrix = |some: &[[&String; 3]]| {
        let titles: Vec<_> = some
            .iter()
            .map(|[scene, _, title]| words_of(scene).of(title).to_owned())
            .collect();
        let headings = [words.say("trainee")]
            .into_iter()
            .chain(titles.iter().map(String::as_str));
        let line = |name: &&String| {
            let cells = some.iter().map(|[scene, lesson, _]| {
                let row = rows
                    .iter()
                    .find(|row| row.trainee == **name && row.is_of(scene, lesson));
                row.map_or(html! { span.note { "–" } }, |row| cell(row, words))
            });
            [html! { strong { (name) } }]
                .into_iter()
                .chain(cells)
                .collect()
        };
        table(&headings.collect::<Vec<_>>(), trainees.iter().map(line))
    };
    let tallies = commonest_mistakes(records.iter().copied());
    let mistakes = tallies.iter().take(MISTAKES_SHOWN).map(|tally| {
        let (result, words) = (&tally.example.result, words_of(&tally.example.result.scene));
        let (kind, title) = (
            words.tell(&tally.reason.title()),
            words.of(&result.title).to_owned(),
        );
        vec![tally.count.to_string(), kind, words.tell(tally.what), title]
    });
    let count = format!("{}>", words.say("attempts"));
    let headings = [
        &count,
        words.say("kind"),
        words.say("what"),
        words.say("lesson"),
    ];
    let body = html! {
        (section(words.say("Trainees and lessons"), html! {
            p.note { (words.say("A lesson is passed when each of its cases has been passed in an exam.")) }
            @for some in lessons.chunks(LESSONS_ABREAST) { (matrix(some)) }
        }))
        @if !tallies.is_empty() { (section(words.say("The commonest mistakes"), table(&headings, mistakes))) }
    };
    let subtitle = phrase("Trainees: {trainees}. Attempts: {attempts}.");
    let subtitle = subtitle
        .with("trainees", trainees.len())
        .with("attempts", records.len());
    page(
        words,
        words.say("Results of the class"),
        &words.tell(&subtitle),
        body,
    )
}

fn cell(row: &Progress, words: &Words) -> Markup {
    let class = if row.passed {
        "badge ok"
    } else {
        "badge not-checked"
    };
    html! {
        span class=(class) style="white-space: normal" { (words.tell(&row.standing())) }
        @for figure in row.figures() { br; span.note { (words.tell(&figure)) } }
    }
}
