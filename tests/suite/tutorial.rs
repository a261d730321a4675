//! Follows the tutorial as a reader would, and tries `mechtwin new`.

use std::fs;
use std::path::Path;

use mechtwin::Twin;

use crate::{assert_near, mechtwin, run, shipped_scenes, stderr};

const FINISHED: &str = "docs/tutorial/toggle-clamp.ron";

fn text(path: &Path) -> &str {
    path.to_str().unwrap()
}

#[test]
fn the_page_builds_the_finished_file_and_every_stage_runs() {
    let page = fs::read_to_string("docs/tutorial.md").unwrap();
    let blocks = page.split("```ron\n").skip(1);
    let blocks: Vec<_> = blocks.map(|b| b.split_once("```").unwrap().0).collect();
    // The first block opens and closes the scene, and the others go in before its last line.
    let mut scene = blocks[0].strip_suffix("])\n").unwrap().to_owned();
    let folder = tempfile::tempdir().unwrap();
    for block in &blocks[1..] {
        scene = format!("{scene}\n{block}");
        fs::write(folder.path().join("scene.ron"), format!("{scene}])\n")).unwrap();
        assert!(run(text(folder.path()), &[], None, &[]).passed, "{block}");
    }
    let finished = fs::read_to_string(FINISHED).unwrap();
    assert_eq!(format!("{scene}])\n"), finished);
    assert!(finished.lines().count() < 100);
}

#[test]
fn the_toggle_multiplies_the_force_as_its_statics_say() {
    for degrees in [7.0_f64, 10.0, 15.0] {
        let angle = format!("{degrees} deg");
        let summary = run(FINISHED, &[("closed_angle", &angle)], None, &[]);
        let loaded = degrees.to_radians() + summary.signals["crank.angle"].min;
        let piston = std::f64::consts::FRAC_PI_4 * 0.032_f64.powi(2) * 60e5;
        let force = summary.results["clamp_force"].value.unwrap() * 1e3;
        assert_near(force, piston / (2.0 * loaded.tan()), 0.01);
    }
}

#[test]
fn a_new_scene_runs_and_is_never_overwritten() {
    let home = tempfile::tempdir().unwrap();
    let folder = home.path().join("my machine");
    assert!(mechtwin(&["new", text(&folder)]).status.success());
    assert!(run(text(&folder), &[], None, &[]).passed);

    let root = folder.join("scene.ron");
    fs::write(&root, "mine").unwrap();
    for taken in [&folder, &root] {
        let output = mechtwin(&["new", text(taken), "--from", "wedge"]);
        assert_eq!(output.status.code(), Some(2));
        assert!(stderr(&output).contains("already exists"));
        assert_eq!(fs::read_to_string(&root).unwrap(), "mine");
    }
}

#[test]
fn a_copy_has_the_results_of_its_original() {
    let home = tempfile::tempdir().unwrap();
    let results = |scene: &str| {
        serde_json::to_value(Twin::load(scene, &[]).unwrap().check().results).unwrap()
    };
    let others = ["scenes/spindle-clamp", FINISHED].map(String::from);
    for (index, scene) in shipped_scenes().iter().chain(&others).enumerate() {
        let copy = home.path().join(index.to_string());
        let output = mechtwin(&["new", text(&copy), "--from", scene]);
        assert!(output.status.success(), "{}", stderr(&output));
        assert_eq!(results(text(&copy)), results(scene), "{scene}");
    }
}

#[test]
fn a_copy_takes_files_that_only_other_parameters_read() {
    let home = tempfile::tempdir().unwrap();
    let (source, copy) = (home.path().join("source"), home.path().join("copy"));
    fs::create_dir_all(source.join("options")).unwrap();
    let scene = r#"Scene(format: 1, items: [
        Parameter(name: "guard", value: false), If(when: "guard", then: [Include("options/guard.ron")])])"#;
    fs::write(source.join("scene.ron"), scene).unwrap();
    fs::write(source.join("options/guard.ron"), "[]").unwrap();
    assert!(
        mechtwin(&["new", text(&copy), "--from", text(&source)])
            .status
            .success()
    );
    assert!(Twin::load(text(&copy), &[("guard", "true")]).is_ok());
}

#[test]
fn a_failed_copy_leaves_nothing_behind() {
    let home = tempfile::tempdir().unwrap();
    let (source, copy) = (home.path().join("a/source"), home.path().join("copy"));
    fs::create_dir_all(&source).unwrap();
    fs::write(home.path().join("a/common.ron"), "[]").unwrap();
    let scene = r#"Scene(format: 1, items: [Include("../common.ron")])"#;
    fs::write(source.join("scene.ron"), scene).unwrap();
    for (from, words) in [(text(&source), "not copied"), ("wedg", "did you mean")] {
        let output = mechtwin(&["new", text(&copy), "--from", from]);
        assert_eq!(output.status.code(), Some(2));
        assert!(stderr(&output).contains(words), "{}", stderr(&output));
        assert!(!copy.exists());
    }
}
