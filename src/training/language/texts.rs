//! The texts of a scene that a trainee may read.

use std::sync::Arc;

use ferrocat_po::escape_string;
use indexmap::IndexSet;

use super::catalog::Translations;
use super::{BUILT_IN, Words, numbered};
use crate::error::Error;
use crate::sim::Machine;
use crate::training::lesson::Lesson;
use crate::training::wording::spoken;

/// In the order in which a translator would want them.
pub fn texts_of(machine: &Machine, lessons: &[Arc<Lesson>]) -> IndexSet<String> {
    let (controller, shown) = (&machine.controller, &machine.presentation);
    let mut texts = vec![&machine.scene.title];
    for control in &controller.controls {
        texts.extend([&control.group, &control.label, &control.about]);
        texts.extend(&control.options);
    }
    texts.extend(
        shown
            .lamps
            .iter()
            .flat_map(|lamp| [&lamp.group, &lamp.label]),
    );
    texts.extend(
        shown
            .gauges
            .iter()
            .flat_map(|gauge| [&gauge.group, &gauge.label]),
    );
    texts.extend(shown.views.iter().map(|view| &view.name));
    texts.extend(
        controller
            .interlocks
            .iter()
            .map(|interlock| &interlock.message),
    );
    let alarms = controller.sensors.iter().flat_map(|sensor| &sensor.event);
    texts.extend(alarms.map(|alarm| &alarm.message));
    let injectable = controller.faults.iter().filter(|fault| !fault.is_built_in);
    texts.extend(injectable.map(|fault| &fault.about));

    let of_lessons = lessons.iter().flat_map(|lesson| of_lesson(machine, lesson));
    let parts = machine
        .model
        .parts
        .iter()
        .filter(|part| part.shape.is_some());
    let parts =
        parts.map(|part| numbered(&part.label).map_or(part.label.clone(), |(stem, _)| stem));
    let axes_and_chains = machine.model.signals.named().iter().filter_map(|signal| {
        let name = (signal.name.strip_suffix(".tripped")).or(signal.name.strip_suffix(".broken"));
        name.map(spoken)
    });
    let all = texts
        .into_iter()
        .cloned()
        .chain(of_lessons.map(str::to_owned));
    // `X` and `N2` are the same in every language.
    let is_word = |text: &String| text.chars().filter(|c| c.is_alphabetic()).count() > 1;
    all.chain(parts)
        .chain(axes_and_chains)
        .filter(is_word)
        .collect()
}

fn of_lesson<'a>(machine: &'a Machine, lesson: &'a Lesson) -> Vec<&'a str> {
    let mut texts = vec![&*lesson.title, &lesson.briefing];
    texts.extend(lesson.answers.first().map(|_| &*lesson.question));
    texts.extend(lesson.answers.iter().map(|answer| &*answer.text));
    for case in &lesson.cases {
        texts.extend(case.goals.iter().map(|goal| &*goal.about));
        texts.extend(case.evidence.iter().map(|evidence| &*evidence.about));
        texts.extend(case.hints.iter().map(|hint| &*hint.text));
        texts.extend(case.procedure.captions());
        texts.push(&case.why);
        texts.extend(
            case.causes(machine)
                .filter(|_| case.why.is_empty())
                .map(String::as_str),
        );
        for act in &case.unsafe_acts {
            texts.extend(
                [Some(&*act.message), act.instead.as_deref()]
                    .into_iter()
                    .flatten(),
            );
        }
    }
    for damage in &lesson.damage {
        texts.extend(
            [damage.message.as_deref(), damage.instead.as_deref()]
                .into_iter()
                .flatten(),
        );
    }
    texts
}

/// A warning for each of a scene's languages that lacks some of its texts.
pub fn untranslated(machine: &Machine, lessons: &[Arc<Lesson>]) -> Vec<Error> {
    let catalogs = machine
        .extension::<Translations>()
        .into_iter()
        .flat_map(|own| &own.0);
    let languages: IndexSet<_> = catalogs.map(|catalog| &catalog.language).collect();
    let texts = texts_of(machine, lessons);
    let warning = |language: &String| {
        let words = Words::new(language, Some(machine));
        let missing: Vec<_> = texts
            .iter()
            .filter(|text| words.find(text).is_none())
            .collect();
        let (count, first) = (missing.len(), missing.first()?);
        let message =
            format!("the translation `{language}` lacks {count} of the texts, such as \"{first}\"");
        let help =
            format!("`mechtwin train SCENE --language {language} --texts FILE` lists them all");
        Some(Error::new(message).with_help(help))
    };
    languages.into_iter().filter_map(warning).collect()
}

/// A PO file of a scene's texts, with those that the language has filled in. For a language that
/// the program does not speak, the screens' texts follow.
pub fn template(machine: &Machine, lessons: &[Arc<Lesson>], language: &str) -> String {
    let language = super::language_of(language);
    let (words, mut texts) = (
        Words::new(&language, Some(machine)),
        texts_of(machine, lessons),
    );
    if BUILT_IN.iter().all(|catalog| catalog.language != language) {
        let mut screens: Vec<_> = BUILT_IN[0].texts.keys().cloned().collect();
        screens.sort();
        texts.extend(screens);
    }
    let mark = words
        .caveat()
        .map_or("", |_| "\"X-Model-Translated: yes\\n\"\n");
    let mut file = format!(
        "msgid \"\"\nmsgstr \"\"\n\"Language: {language}\\n\"\n\
        \"Content-Type: text/plain; charset=UTF-8\\n\"\n{mark}"
    );
    for text in &texts {
        let [source, translated] = [text, words.find(text).unwrap_or_default()].map(escape_string);
        file += &format!("\nmsgid \"{source}\"\nmsgstr \"{translated}\"\n");
    }
    file
}
