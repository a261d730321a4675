//! The viewer. Tests that need a display are ignored; `.ci/run` runs them under Xvfb.

mod camera;
pub mod driver;
mod files;
mod layout;
mod stress;
mod training;
mod verdict;
mod x11;

use std::path::PathBuf;
use std::process::Command;

use driver::{Screen, Window};

use crate::{assert_near, mechtwin, run, stderr};

const STAGE: &str = "3D view";

/// A carriage that a hold-to-run button drives along at 10 mm/s.
const CARRIAGE: &str = r##"Scene(format: 1, items: [
    Parameter(name: "thrust", value: "10 N"),
    Part(name: "carriage", color: "#2060c0", joint: Slide(axis: X), shape: Cylinder(unit: "mm", radius: 50, span: (-20, 20))),
    Spring(name: "drag", along: "carriage", damping: "1000 N*s/m"),
    Control(name: "jog", kind: Hold, key: "J"),
    Force(name: "drive", along: "carriage", force: "jog.on * thrust"),
    View(name: "side", target: mm(0, 0, 0), size: "3 m", follow: "carriage"),
])"##;

/// A press whose ram is pushed 15 mm at 10 mm/s, to stop 5 mm over its table. It can be jogged into it.
const PRESS: &str = r##"Scene(format: 1, items: [
    Settings(gravity: (0, 0, 0)),
    Parameter(name: "thrust", value: "10 N"),
    Variable(name: "pushing", start: false),
    Variable(name: "gain", start: 1),
    Part(name: "table", color: "#808080", shape: Box(unit: "mm", x: 400, y: 200, z: (-40, 0))),
    Part(name: "ram", color: "#b09070", mass: "1 kg", joint: Slide(axis: "-Z"),
        shape: Box(unit: "mm", x: (100, 140), y: 20, z: (20, 120))),
    Spring(name: "drag", along: "ram", damping: "1000 N*s/m"),
    Control(name: "jog", kind: Hold, key: "J"),
    Control(name: "stop", kind: EmergencyStop, key: "E"),
    Force(name: "drive", along: "ram", force: "(jog.on + pushing) * gain * thrust"),
    CrashWatch(name: "crash", parts: ("ram", "table")),
    Sequence(name: "stroke", steps: [
        Step(name: "Push", set: {"pushing": true}, wait: "1.5 s"), Step(set: {"pushing": false}, wait: "0.2 s"),
    ]),
    Fault(name: "surge", about: "The drive pushes twice as hard", set: {"gain": 2}),
    Fault(name: "late", about: "It fades", set: {"gain": 0.5}, when: "jog.on", cleared_when: "stop.on"),
    Check(id: "ram_stress", about: "Stress in the ram, at the corner where its pocket for the tool begins",
        value: "drive.force / 1 mm^2", unit: "MPa", limit: "25 MPa", part: "ram", at: mm(120, 20, 100)),
    Check(id: "table_stress", about: "Stress in the table", value: "5 MPa", limit: "50 MPa", part: "table"),
    Check(id: "seal_life", about: "Life of the seal", value: "9000 h", unit: "h", at_least: "1000 h"),
    Check(id: "cycle", about: "Time of a stroke", value: "1.7 s", limit: "2 s"),
    Check(id: "gap", about: "Room under the ram", value: "clearance.least", at_least: "2 mm", severity: Warn),
    View(name: "front", target: mm(0, 0, 40), size: "0.6 m", from: (0.2, -1, 0.4)),
    Plot(title: "Travel", signals: "ram.position", unit: "mm"),
])"##;

/// A scene's file, which lasts as long as the folder.
fn scene_file(text: &str) -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("press.ron");
    std::fs::write(&file, text).unwrap();
    (folder, file)
}

fn view(scene: &std::path::Path, options: &[&str]) -> Window {
    Window::open(&[&["view", scene.to_str().unwrap()], options].concat())
}

/// Types over a parameter's value.
fn change(window: &mut Window, from: &str, to: &str) {
    window.click("Parameters");
    window.click(from);
    window.xdotool(&["type", &format!("{to}\r")]);
}

fn share_of(pixels: &[[u8; 3]], is_counted: impl Fn([i32; 3]) -> bool) -> f64 {
    let counted = pixels
        .iter()
        .filter(|pixel| is_counted(pixel.map(i32::from)));
    counted.count() as f64 / pixels.len() as f64
}

fn share_that_differs(a: &[[u8; 3]], b: &[[u8; 3]]) -> f64 {
    let differs = |(a, b): &(&[u8; 3], &[u8; 3])| (0..3).any(|i| a[i].abs_diff(b[i]) > 40);
    a.iter().zip(b).filter(differs).count() as f64 / a.len() as f64
}

#[test]
#[cfg_attr(
    any(windows, target_os = "macos"),
    ignore = "there is always a display"
)]
fn with_no_display_it_names_the_commands_that_need_none() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_mechtwin"));
    let output = command.env_remove("DISPLAY").output().unwrap();
    let said = stderr(&output);
    assert_eq!(output.status.code(), Some(2));
    assert!(
        said.contains("cannot open a window") && said.contains("`render`"),
        "{said}"
    );
    assert!(!said.contains("panic"), "{said}");
}

#[test]
#[ignore = "needs a display"]
fn unclamp_and_clamp_open_and_close_the_stones() {
    let mut window = Window::open(&[]);
    let pulls = |screen: &Screen| (screen.signals["drawbar.force"] - 19.6e3).abs() < 200.0;
    assert!(pulls(&window.wait_for_text("Clamp sensor: on")));
    let clamped = window.pixels_of(STAGE);
    let is_stone = |[red, green, blue]: [i32; 3]| green - red > 80 && green - blue > 30;
    assert!(share_of(&clamped, is_stone) > 0.002, "no stones are drawn");

    window.click("UNCLAMP");
    let is_open =
        |screen: &Screen, stone| screen.signals[&format!("stone_{stone}.position")] > 1.5e-3;
    window.wait_for("four open stones", |screen| {
        (1..=4).all(|stone| is_open(screen, stone))
    });
    window.wait_for_text("Clamp sensor: off");
    let open = window.pixels_of(STAGE);
    assert!(share_that_differs(&clamped, &open) > 0.05);

    window.click("CLAMP");
    let screen = window.wait_for("the full pull", pulls);
    assert!((1..=4).all(|stone| !is_open(&screen, stone)));
    window.wait_for_text("Clamp sensor: on");
    let again = window.pixels_of(STAGE);
    assert!(share_that_differs(&clamped, &again) < share_that_differs(&open, &again) / 2.0);
}

#[test]
#[ignore = "needs a display"]
fn a_sequence_can_be_scrubbed_changed_and_saved() {
    let mut window = Window::open(&["view", "spindle-clamp"]);
    window.click("unclamp");
    let ends_as_in_a_run = |window: &mut Window, set: &[(&str, &str)]| {
        let summary = run("spindle-clamp", set, Some("unclamp"), &[]);
        let is_at_end =
            |s: &Screen| s.signals["time"] == summary.signals["time"].last && s.says("PASSED");
        let screen = window.wait_for("the end of the run", is_at_end);
        assert_near(
            screen.signals["ram.force"],
            summary.signals["ram.force"].last,
            1e-12,
        );
        summary.duration_s
    };
    let duration = ends_as_in_a_run(&mut window, &[]);
    window.click("Timeline");
    let is_half_way = |screen: &Screen| (screen.signals["time"] / duration - 0.5).abs() < 0.02;
    window.wait_for("the middle of the run", is_half_way);

    window.key("End");
    window.click("Parameters");
    window.click("3.5 L/min");
    window.xdotool(&["type", "2\r"]);
    assert!(ends_as_in_a_run(&mut window, &[("pump_flow", "2 L/min")]) > duration);
    window.wait_for_text("Forget earlier run");

    for button in ["File", "Save the parameters", "Save file"] {
        window.click(button);
    }
    window.wait_for_text("Saved ");
    let saved = window.folder().join("spindle-clamp-variant.ron");
    let twin = mechtwin::Twin::load(saved.to_str().unwrap(), &[]).unwrap();
    assert_eq!(twin.check().parameters["pump_flow"], "2 L/min");
}

#[test]
#[ignore = "needs a display"]
fn a_jog_runs_while_held_and_its_recording_needs_no_scene() {
    let folder = tempfile::tempdir().unwrap();
    let scene = folder.path().join("carriage.ron");
    std::fs::write(&scene, CARRIAGE).unwrap();
    let mut window = Window::open(&["view", scene.to_str().unwrap()]);
    let speed = |screen: &Screen| screen.signals["carriage.speed"];
    window.point_at("JOG", [0.5, 0.5]);
    for [down, up] in [
        [["mousedown", "1"], ["mouseup", "1"]],
        [["keydown", "j"], ["keyup", "j"]],
    ] {
        window.xdotool(&down);
        window.wait_for("motion", |screen| speed(screen) > 0.0099);
        window.xdotool(&up);
        window.wait_for("rest", |screen| speed(screen) < 1e-9);
    }
    window.click(STAGE);
    window.wait_for_text("Mass");
    for button in ["Pause", "File", "Save a recording", "Save file"] {
        window.click(button);
    }
    let end = window.wait_for_text("Saved ").signals;

    std::fs::remove_file(&scene).unwrap();
    let recording = folder.path().join("copy.json");
    std::fs::copy(folder.path().join("carriage-run.json"), &recording).unwrap();
    drop(window);
    let mut replay = Window::open(&["view", recording.to_str().unwrap()]);
    replay.wait_for_text("matches its recording");
    replay.key("End");
    replay.wait_for("the recorded state", |screen| screen.signals == end);
}

#[test]
#[ignore = "needs a display"]
fn a_changed_file_reloads_and_a_broken_one_leaves_the_last_running() {
    let folder = tempfile::tempdir().unwrap();
    let scene = folder.path().join("carriage.ron");
    let near = CARRIAGE.replace("3 m", "0.3 m");
    std::fs::write(&scene, &near).unwrap();
    let mut window = Window::open(&["view", scene.to_str().unwrap()]);
    let is_blue = |[red, _, blue]: [i32; 3]| blue - red > 60;
    let blue = share_of(&window.pixels_of(STAGE), is_blue);
    assert!(blue > 0.03, "{blue}");

    std::fs::write(&scene, near.replace("radius: 50", "radios: 50")).unwrap();
    window.wait_for_text("carriage.ron:3:");
    assert!(share_of(&window.pixels_of(STAGE), is_blue) > 0.03);

    // The file's view is now far away, but the camera stays where it was.
    std::fs::write(&scene, CARRIAGE.replace("#2060c0", "#c06020")).unwrap();
    window.wait_for("the error to go", |screen| !screen.says("carriage.ron:3:"));
    let orange = share_of(&window.pixels_of(STAGE), |[r, g, b]| is_blue([b, g, r]));
    assert_near(orange, blue, 0.1);
}

#[test]
#[ignore = "needs a display"]
fn a_cut_part_can_be_measured_seen_through_and_hidden() {
    let folder = tempfile::tempdir().unwrap();
    let scene = folder.path().join("carriage.ron");
    let from_the_front = r#"size: "0.12 m", from: "-Y", section: "-Y""#;
    std::fs::write(&scene, CARRIAGE.replace(r#"size: "3 m""#, from_the_front)).unwrap();
    let mut window = Window::open(&["view", scene.to_str().unwrap()]);
    let [left, top, right, bottom] = window.wait_frames(1).rect_of(STAGE).unwrap();
    let (width, height) = (right - left, bottom - top);
    let pixels_per_mm = width.min(height) / 120.0;
    window.click("Measure");
    // Just inside two opposite corners of the 100 by 40 mm section, to which the points snap.
    for side in [-1.0, 1.0] {
        let [x, y] = [49.5, 19.5].map(|mm| side * mm * pixels_per_mm);
        window.click_at(STAGE, [0.5 + x / width, 0.5 + y / height]);
    }
    window.wait_for_text(&format!("Distance {:.3} mm", 100_f64.hypot(40.0)));
    window.click("Measure");

    let mut blueness_after = |button: &str| {
        window.click(button);
        let pixels = window.pixels_of(STAGE);
        let [red, _, blue] = pixels[height as usize / 2 * width as usize + width as usize / 2];
        i32::from(blue) - i32::from(red)
    };
    let [solid, glass, hidden] = ["Parts", "See through", "Hide"].map(&mut blueness_after);
    assert!(
        solid > glass + 50 && glass > hidden + 10,
        "{solid} {glass} {hidden}"
    );
}

#[test]
#[ignore = "needs a display"]
fn a_recording_from_run_replays_and_a_changed_one_says_so() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("wedge.json");
    let path = file.to_str().unwrap();
    assert!(
        mechtwin(&["run", "wedge", "--set", "pull=7 kN", "--record", path])
            .status
            .success()
    );
    Window::open(&["view", path]).wait_for_text("matches its recording");
    let changed = std::fs::read_to_string(path)
        .unwrap()
        .replace("7 kN", "8 kN");
    std::fs::write(path, changed).unwrap();
    Window::open(&["view", path]).wait_for_text("differs from the recording");
}
