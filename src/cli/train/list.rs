//! What a scene has for training: its lessons, and its texts.

use std::path::Path;
use std::sync::Arc;

use serde_json::json;

use super::Args;
use crate::cli::output::{say, say_json, say_table};
use crate::error::Result;
use crate::files;
use crate::sim::Machine;
use crate::training::{self, Lesson, Words};

pub fn list(args: &Args, machine: &Arc<Machine>) -> Result<()> {
    let (lessons, as_json) = (training::read_lessons(machine)?, args.json);
    let [words, _] = args.words(machine)?;
    if !as_json && lessons.is_empty() {
        return say(&format!("{} has no lessons.", machine.scene.name));
    }
    if !as_json {
        say_lessons(&lessons, &words)?;
        let answers = lessons.iter().flat_map(|lesson| {
            let answers = lesson.answers.iter();
            answers.map(|answer| {
                vec![
                    lesson.name.clone(),
                    answer.name.clone(),
                    words.of(&answer.text).to_owned(),
                ]
            })
        });
        return say_table("Answers", &["lesson", "name", "text"], answers);
    }
    let describe = |lesson: &Arc<Lesson>| {
        let case = |case: &training::Situation| {
            let answer = case.answer.map(|answer| &lesson.answers[answer].name);
            let evidence: Vec<_> = case
                .evidence
                .iter()
                .map(|evidence| &evidence.about)
                .collect();
            json!({"name": case.name, "answer": answer, "evidence": evidence})
        };
        json!({
            "name": lesson.name,
            "title": lesson.title,
            "briefing": lesson.briefing,
            "time_limit_s": lesson.time_limit,
            "cases": lesson.cases.iter().map(case).collect::<Vec<_>>(),
            "answers": lesson.answers.iter().map(|a| &a.name).collect::<Vec<_>>(),
        })
    };
    let lessons: Vec<_> = lessons.iter().map(describe).collect();
    say_json(&json!({"format": 1, "scene": machine.scene.name, "lessons": lessons}))
}

pub fn say_lessons(lessons: &[Arc<Lesson>], words: &Words) -> Result<()> {
    let rows = lessons.iter().map(|lesson| {
        let cases: Vec<_> = lesson.cases.iter().map(|case| case.name.as_str()).collect();
        vec![
            lesson.name.clone(),
            words.of(&lesson.title).to_owned(),
            cases.join(", "),
        ]
    });
    say_table("Lessons", &["name", "title", "cases"], rows)
}

pub fn write_texts(args: &Args, machine: &Machine, path: &Path) -> Result<()> {
    let (lessons, language) = (training::read_lessons(machine)?, args.language.as_deref());
    let file = training::template(machine, &lessons, language.unwrap_or_default());
    files::write_atomic(path, file.as_bytes())?;
    say(&format!("Wrote {}", path.display()))
}
