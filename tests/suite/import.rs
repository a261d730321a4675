//! `mechtwin import`: finding meshes, saying what is amiss, and making a scene that runs.

use std::fs;
use std::path::Path;
use std::process::Output;

use crate::{assert_near, mechtwin, run, stderr, stdout};

const ARM: &str = "tests/fixtures/arm.urdf";

fn write(path: &Path, text: &str) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
}

/// One triangle, in millimetres: like most robots' meshes, it is not closed.
fn write_mesh(package: &Path) {
    let stl = "solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 400 0 0\n\
               vertex 0 50 0\nendloop\nendfacet\nendsolid a\n";
    write(&package.join("meshes/upper.stl"), stl);
}

fn import(urdf: &Path, scene: &Path, options: &[&str]) -> Output {
    let [urdf, scene] = [urdf, scene].map(|path| path.to_str().unwrap());
    mechtwin(&[&["import", urdf, "-o", scene], options].concat())
}

#[test]
fn an_imported_robot_runs_without_the_files_it_came_from() {
    let (source, target) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let urdf = source.path().join("arm_bringup/urdf/arm.urdf");
    write(&urdf, &fs::read_to_string(ARM).unwrap());
    write_mesh(&source.path().join("arm_description"));
    let scene = target.path().join("můj robot");
    let output = import(&urdf, &scene, &[]);
    assert_eq!(output.status.code(), Some(0), "{}", stderr(&output));
    assert!(!stdout(&output).contains("Missing"));
    drop(source);

    let scene = scene.to_str().unwrap();
    let summary = run(scene, &[], None, &[]);
    assert!(summary.passed && summary.events.is_empty());
    let shoulder = &summary.signals["shoulder.angle"];
    assert_near(shoulder.min, -30_f64.to_radians(), 1e-2);
    assert!(shoulder.last.abs() < 2e-3);
    assert_eq!(stderr(&mechtwin(&["check", scene])), "");
}

#[test]
fn all_that_is_missing_or_assumed_is_listed_and_kept_in_the_scene() {
    let scene = tempfile::tempdir().unwrap();
    let said = stdout(&import(Path::new(ARM), scene.path(), &[]));
    let kept = fs::read_to_string(scene.path().join("scene.ron")).unwrap();
    for words in [
        "package://arm_description/meshes/upper.stl",
        "COLLADA",
        "column.dae",
        "Drawn by its collision geometry",
        "drawn as rods",
        "No effort limit",
        "has no mass",
        "<transmission>",
    ] {
        assert!(
            said.contains(words) && kept.contains(words),
            "{words}: {said}"
        );
    }
}

#[test]
fn a_package_may_lie_anywhere() {
    let folder = tempfile::tempdir().unwrap();
    write_mesh(&folder.path().join("elsewhere"));
    let package = format!("arm_description={}/elsewhere", folder.path().display());
    let scene = folder.path().join("arm");
    import(Path::new(ARM), &scene, &["--package", &package]);
    assert!(scene.join("meshes/upper.stl").is_file());
}

#[test]
fn nothing_is_overwritten_and_a_failure_leaves_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let own = folder.path().join("scene.ron");
    write(&own, "mine");
    let output = import(Path::new(ARM), folder.path(), &[]);
    assert_eq!(output.status.code(), Some(2));
    assert!(stderr(&output).contains("already exists"));
    assert_eq!(fs::read_to_string(&own).unwrap(), "mine");

    let output = import(&own, &folder.path().join("new"), &[]);
    assert!(stderr(&output).contains("scene.ron:1:1: this is not well-formed XML"));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
