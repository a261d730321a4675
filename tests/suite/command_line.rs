//! The contract of the command line: exit status, JSON, CSV and error messages.

use serde_json::Value;

use crate::{mechtwin, shipped_scenes, stderr, stdout};

fn json(arguments: &[&str], status: i32) -> Value {
    let output = mechtwin(arguments);
    assert_eq!(output.status.code(), Some(status), "{}", stderr(&output));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn every_shipped_scene_is_listed_and_passes_its_design_checks() {
    let listing = stdout(&mechtwin(&["list"]));
    for scene in shipped_scenes() {
        assert!(listing.contains(&scene));
        assert!(stdout(&mechtwin(&["list", &scene])).contains("Signals"));
        assert_eq!(json(&["check", &scene, "--json"], 0)["passed"], true);
    }
}

#[test]
fn the_json_of_a_run_has_the_promised_fields() {
    let run = json(
        &["run", "spindle-clamp", "--fault", "stone-jam", "--json"],
        1,
    );
    assert_eq!((&run["format"], &run["passed"]), (&1.into(), &false.into()));
    assert_eq!(
        (&run["scene"], &run["sequence"]),
        (&"spindle-clamp".into(), &"tool-change".into())
    );
    assert!(run["duration_s"].is_f64() && run["state_hash"].is_string());
    let has =
        |object: &Value, fields: &[&str]| fields.iter().all(|&field| !object[field].is_null());
    assert!(has(&run["steps"][0], &["name", "start_s", "end_s"]));
    assert!(has(
        &run["signals"]["drawbar.force"],
        &["unit", "min", "max", "final"]
    ));
    assert!(has(
        &run["results"]["place_3_pressure"],
        &["value", "unit", "limit", "status"]
    ));
    assert!(has(
        &run["events"][1],
        &["time_s", "kind", "message", "parts"]
    ));
}

#[test]
fn a_failed_design_check_exits_with_one() {
    let check = json(
        &[
            "check",
            "spindle-clamp",
            "--set",
            "check_force=50 kN",
            "--json",
        ],
        1,
    );
    assert_eq!(check["results"]["place_3_pressure"]["status"], "fail");
}

#[test]
fn the_csv_has_a_row_for_each_interval() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.csv");
    mechtwin(&[
        "run",
        "wedge",
        "--csv",
        path.to_str().unwrap(),
        "--interval",
        "0.1 s",
    ]);
    let text = std::fs::read_to_string(path).unwrap();
    assert!(text.starts_with("time [s],cage.position [m],"));
    let times: Vec<_> = text
        .lines()
        .skip(1)
        .filter_map(|line| line.split(',').next())
        .collect();
    assert_eq!(times, ["0.0", "0.1", "0.2", "0.3", "0.4", "0.5"]);
}

#[test]
fn bad_arguments_exit_with_two_and_say_what_was_meant() {
    for (arguments, words) in [
        (&["run", "spindel-clamp"][..], "`spindle-clamp`"),
        (
            &["run", "spindle-clamp", "--sequence", "unclam"],
            "`unclamp`",
        ),
        (
            &["run", "spindle-clamp", "--fault", "stonejam"],
            "`stone-jam`",
        ),
        (
            &["run", "spindle-clamp", "--fault", "dry-ramps@-1"],
            "between 0 and",
        ),
        (
            &["run", "spindle-clamp", "--fault", "wrong-stud@1"],
            "without a time",
        ),
        (
            &["check", "spindle-clamp", "--set", "frction=0.1"],
            "`friction`",
        ),
        (&["check", "spindle-clamp", "--set", "pump_flow=2"], "unit"),
        (
            &["check", "spindle-clamp", "--set", "pump_flow=2 kN"],
            "flow",
        ),
        (&["check", "spindle-clamp", "--set", "disc_count=400"], "40"),
    ] {
        let output = mechtwin(arguments);
        assert_eq!(
            (output.status.code(), stdout(&output).as_str()),
            (Some(2), ""),
            "{arguments:?}"
        );
        assert!(stderr(&output).contains(words), "{}", stderr(&output));
    }
}

#[test]
fn a_bad_scene_is_shown_with_file_line_and_excerpt() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("bad.ron");
    for item in [
        r#"Part(name: "a" mass: "1 kg")"#,
        r#"Part(name: "a", mas: "1 kg")"#,
        r#"Part(name: "a", mass: "1 m")"#,
        r#"Part(name: "a", mass: 1)"#,
        r#"Part(name: "a", mass: "-1 kg")"#,
        r#"Part(name: "a", shape: Cylinder(unit: "mm", radius: (42, 40), span: 5))"#,
        r#"Spring(name: "a", along: "nothing")"#,
        r#"Let({"a": "b", "b": "a"}), Check(id: "c", value: "a")"#,
        r#"Let({"unused": "1 m + 1 kg"})"#,
        r#"Include("bad.ron")"#,
    ] {
        std::fs::write(
            &path,
            format!("Scene(format: 1, items: [\n\n    {item},\n])"),
        )
        .unwrap();
        let output = mechtwin(&["check", path.to_str().unwrap()]);
        let message = stderr(&output);
        assert_eq!(output.status.code(), Some(2), "{item}");
        assert!(
            message.contains("bad.ron:3:") && message.contains(item),
            "{message}"
        );
    }
}

#[test]
fn outputs_that_cannot_be_written_or_would_replace_an_input_are_refused_first() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).display().to_string();
    let (scene, table) = (path("upínač.ron"), path("průběh.csv"));
    let text = r#"Scene(format: 1, items: [Include("wedge")])"#;
    std::fs::write(&scene, text).unwrap();
    for (report, cause) in [
        (path("./upínač.ron"), "this command reads it"),
        (table.clone(), "named for two outputs"),
        (path(""), "it is a folder"),
        (path("absent/"), "its folder does not exist"),
        (path("absent/run.html"), "its folder does not exist"),
    ] {
        for command in [&["run"][..], &["sweep", "--samples", "2"]] {
            let options = [&scene, "--json", "--csv", &table, "--report", &report];
            let output = mechtwin(&[command, &options].concat());
            assert_eq!(output.status.code(), Some(2));
            assert!(stderr(&output).contains(cause), "{}", stderr(&output));
            assert_eq!(stdout(&output), "");
        }
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    assert_eq!(std::fs::read_to_string(&scene).unwrap(), text);
}
