//! Tests of the program as a whole, in one binary so that it is linked once.

mod accuracy_commands;
mod architecture;
mod bodies;
mod command_line;
mod compare;
mod convergence;
mod docs;
mod dynamics;
mod emergency_stop;
mod explain;
mod head_manipulator;
mod import;
mod insert_clamp;
mod lessons;
mod log_layouts;
mod milling_head;
mod parameters;
mod pictures;
mod press_anvil;
mod reference;
mod replay;
mod reports;
mod scene_layout;
mod screws;
mod serve;
mod spindle_clamp;
mod stress;
mod studies;
mod training;
mod tutorial;
mod verdicts;
mod wedge;
#[cfg(feature = "viewer")]
mod window;
mod workbooks;

use std::process::{Command, Output};

use mechtwin::{Summary, Twin};

/// Runs the built program.
fn mechtwin(arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_mechtwin"))
        .args(arguments)
        .output()
        .unwrap()
}

fn stdout(output: &Output) -> String {
    String::from_utf8_lossy(&output.stdout).into_owned()
}

fn stderr(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

fn shipped_scenes() -> Vec<String> {
    let folders = std::fs::read_dir("scenes")
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let scenes = folders.filter(|folder| folder.join("scene.ron").exists());
    let mut names: Vec<_> = scenes
        .map(|folder| folder.file_name().unwrap().to_string_lossy().into_owned())
        .collect();
    names.sort();
    names
}

fn run(scene: &str, set: &[(&str, &str)], sequence: Option<&str>, faults: &[&str]) -> Summary {
    let summary = Twin::load(scene, set).and_then(|twin| twin.run(sequence, faults));
    summary.unwrap_or_else(|error| panic!("{error}"))
}

fn has_event(summary: &Summary, kind: &str) -> bool {
    summary.events.iter().any(|event| event.kind == kind)
}

#[track_caller]
fn assert_near(actual: f64, expected: f64, share: f64) {
    let error = (actual - expected).abs() / expected.abs();
    assert!(
        error <= share,
        "{actual} is {:.3} % off {expected}",
        100.0 * error
    );
}
