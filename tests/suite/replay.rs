//! `mechtwin run RECORDING.json`.

use std::fs;

use serde_json::{Value, json};

use crate::{mechtwin, stderr, stdout};

const FORMAT_1: &str = "tests/fixtures/recording-format-1.json";

struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    /// A changed copy of a recording.
    fn edited(&self, recording: &str, edit: impl FnOnce(&mut Value)) -> String {
        let mut json = serde_json::from_slice(&fs::read(recording).unwrap()).unwrap();
        edit(&mut json);
        let path = self.path("edited.json");
        fs::write(&path, json.to_string()).unwrap();
        path
    }
}

#[test]
fn a_replay_gives_every_output_of_its_run() {
    let folder = Folder::new();
    let outputs_of = |name: &str, source: &[&str]| {
        let [csv, html, json] =
            ["csv", "html", "json"].map(|end| folder.path(&format!("{name}.{end}")));
        let options = [
            "--json", "--csv", &csv, "--report", &html, "--record", &json, "--stress", "none",
        ];
        let output = mechtwin(&[&["run"], source, &options].concat());
        let files = [csv, html, json].map(|path| fs::read(path).unwrap());
        (
            output.status.code(),
            stdout(&output),
            stderr(&output),
            files,
        )
    };
    let first = outputs_of(
        "first",
        &[
            "spindle-clamp",
            "--fault",
            "stone-jam",
            "--set",
            "friction=0.11",
        ],
    );
    assert_eq!(first.0, Some(1));
    assert!(first == outputs_of("again", &[&folder.path("first.json")]));
}

#[test]
fn recorded_inputs_act_and_the_table_ends_where_the_recording_does() {
    let folder = Folder::new();
    let csv = folder.path("run.csv");
    let output = mechtwin(&[
        "run",
        FORMAT_1,
        "--json",
        "--csv",
        &csv,
        "--interval",
        "77 ms",
    ]);
    let summary: Value = serde_json::from_slice(&output.stdout).unwrap();
    // The recorded 20 N, on a spring of 1 N/mm.
    let position = summary["signals"]["sled.position"]["final"]
        .as_f64()
        .unwrap();
    assert!((position - 0.020).abs() < 1e-5, "{position}");
    let table = fs::read_to_string(csv).unwrap();
    let last_time = table.lines().last().unwrap().split(',').next().unwrap();
    assert_eq!(summary["duration_s"], last_time.parse::<f64>().unwrap());
    assert!(stdout(&mechtwin(&["run", FORMAT_1])).contains("recorded input"));
}

#[test]
fn a_replay_that_differs_or_stops_short_says_so() {
    let folder = Folder::new();
    let whole = folder.path("whole.json");
    mechtwin(&["run", "spindle-clamp", "--record", &whole]);
    let short = folder.edited(&whole, |recording| recording["steps"] = json!(100));
    let warnings = stderr(&mechtwin(&["run", &short]));
    assert!(
        warnings.contains("differs from the recording"),
        "{warnings}"
    );
    assert!(warnings.contains("before its run does"), "{warnings}");
}

#[test]
fn a_run_that_was_given_up_fails_in_its_replay_too() {
    let folder = Folder::new();
    let (scene, recording) = (folder.path("held.ron"), folder.path("held.json"));
    let held = r#"Scene(format: 1, items: [Settings(time_step: "50 ms"),
        Sequence(name: "held", hold_when: "time > 0 s", steps: [Step(wait: "1 s")])])"#;
    fs::write(&scene, held).unwrap();
    let first = mechtwin(&["run", &scene, "--record", &recording]);
    assert!(stdout(&first).contains("FAILED: the run did not finish"));
    assert_eq!(mechtwin(&["run", &recording]), first);
}

#[test]
fn what_cannot_be_replayed_as_asked_is_refused() {
    let folder = Folder::new();
    let refusal = |arguments: &[&str]| {
        let output = mechtwin(&[&["run"], arguments].concat());
        assert_eq!(output.status.code(), Some(2), "{arguments:?}");
        stderr(&output)
    };
    assert!(refusal(&[FORMAT_1, "--set", "a=1"]).contains("its own parameters"));
    assert!(refusal(&[FORMAT_1, "--sequence", "a"]).contains("its own parameters"));
    let copy = folder.edited(FORMAT_1, |_| {});
    assert!(refusal(&[&copy, "--csv", &copy]).contains("this command reads it"));
    let unknown = folder.edited(FORMAT_1, |recording| {
        recording["inputs"][0]["input"] = json!({"inject_fault": "rust"});
    });
    let message = refusal(&[&unknown]);
    assert!(
        message.contains("rust") && message.contains("at step"),
        "{message}"
    );
}
