//! Finds the controls whose keys have another use.

use std::sync::Arc;

use super::lesson::Lesson;
use crate::control::Control;
use crate::error::Error;
use crate::sim::Machine;

/// Those of the training screens and the workbench, besides the function keys.
const OF_THE_WINDOW: &[&str] = &[
    "space", "enter", "escape", "tab", "home", "end", ".", ",", "[", "]", "=", "-",
];

/// One spelling for each key.
fn canonical(key: &str) -> String {
    let key = key.to_lowercase();
    let prefixes = ["arrow", "digit", "numpad"].into_iter();
    let bare = prefixes
        .filter_map(|prefix| key.strip_prefix(prefix))
        .next();
    match bare.unwrap_or(&key) {
        " " => "space",
        "return" => "enter",
        "esc" => "escape",
        "period" => ".",
        "comma" => ",",
        "openbracket" => "[",
        "closebracket" => "]",
        "equals" | "equal" => "=",
        "minus" => "-",
        other => other,
    }
    .to_owned()
}

fn other_use(key: &str, earlier: &[Control], lessons: &[Arc<Lesson>]) -> Option<String> {
    let has_it = |control: &&Control| control.key.iter().any(|own| canonical(own) == key);
    if let Some(owner) = earlier.iter().find(has_it) {
        return Some(format!("it also works `{}`", owner.name));
    }
    let is_function_key = key
        .strip_prefix('f')
        .is_some_and(|n| n.parse::<u8>().is_ok());
    if is_function_key || OF_THE_WINDOW.contains(&key) {
        return Some("the window uses it".to_owned());
    }
    let number: usize = key.parse().ok()?;
    let lesson = (lessons.iter()).find(|lesson| (1..=lesson.answers.len()).contains(&number))?;
    Some(format!("it marks an answer in `{}`", lesson.name))
}

/// A warning for each control whose key is taken.
pub fn taken_keys(machine: &Machine, lessons: &[Arc<Lesson>]) -> Vec<Error> {
    let controls = &machine.controller.controls;
    let warning = |(index, control): (usize, &Control)| {
        let (name, key) = (&control.name, control.key.as_ref()?);
        let taker = other_use(&canonical(key), &controls[..index], lessons)?;
        let message = format!("the key `{key}` of `{name}` is taken: {taker}");
        Some(Error::at(&control.span, message).with_help("give it a free letter or arrow"))
    };
    controls.iter().enumerate().filter_map(warning).collect()
}
