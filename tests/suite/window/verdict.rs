//! What the window says of a run must be true.

use super::driver::Screen;
use super::{PRESS, STAGE, change, scene_file, share_of, view};
use crate::assert_near;

const OUTDATED: &str = "OUT OF DATE";

fn has_passed(screen: &Screen) -> bool {
    screen.says("PASSED") && !screen.says(OUTDATED)
}

#[test]
#[ignore = "needs a display"]
fn no_verdict_stands_beside_a_changed_parameter() {
    // So many ticks that the repeat takes a few frames on any computer.
    let (_folder, scene) =
        scene_file(&PRESS.replace("Settings(", r#"Settings(time_step: "10 us", "#));
    let mut window = view(&scene, &["--sequence", "stroke"]);
    window.wait_for("a pass", has_passed);
    window.click("Parameters");
    window.click("10 N");
    window.xdotool(&["type", "30"]);
    assert!(
        !window
            .wait_for_text("A parameter is being changed")
            .says("PASSED")
    );
    window.picture("verdict-outdated");
    window.press("Return");
    window.wait_for("the failure", |screen| {
        assert!(!screen.says("PASSED"));
        screen.says("FAILED")
    });

    window.key("ctrl+z");
    window.wait_for("the pass again", |screen| {
        has_passed(screen) && screen.says("10 N")
    });
    // A sequence that is started while a change is on its way runs with the change.
    window.point_at("stroke", [0.5, 0.5]);
    window.xdotool(&["key", "ctrl+y", "sleep", "0.2", "click", "1"]);
    window.wait_for("the failure again", |screen| {
        screen.says("FAILED") && screen.says("30 N")
    });

    change(&mut window, "30 N", "3 mm");
    let screen = window.wait_for_text("Parameter thrust: ");
    assert!(!screen.says("--set") && screen.says("FAILED") && screen.says("30 N"));
}

#[test]
#[ignore = "needs a display"]
fn a_broken_file_leaves_no_verdict_and_a_renamed_parameter_does_not_block() {
    let (_folder, scene) = scene_file(PRESS);
    let mut window = view(&scene, &["--sequence", "stroke", "--set", "thrust=9 N"]);
    window.wait_for("a pass", has_passed);
    std::fs::write(&scene, PRESS.replace("damping:", "dumping:")).unwrap();
    window.wait_for_text("press.ron:9:");
    window.picture("verdict-broken");
    for button in ["Close", "stroke"] {
        window.click(button);
        assert!(
            !window
                .wait_for_text("The scene on disk has an error")
                .says("PASSED")
        );
    }

    let renamed = PRESS
        .replace("thrust", "push")
        .replace(r#""stroke""#, r#""press""#);
    std::fs::write(&scene, renamed).unwrap();
    let screen = window.wait_for("the renamed scene", has_passed);
    assert!(screen.says("Your thrust = 9 N is dropped") && screen.says("the sequence stroke"));
    assert!(!screen.says("--set"));
}

#[test]
#[ignore = "needs a display"]
fn a_crash_by_hand_is_a_verdict_and_a_click_goes_there() {
    let (_folder, scene) = scene_file(PRESS);
    let mut window = view(&scene, &[]);
    assert!(window.wait_for_text("NO FAILURE SO FAR").says("Ready"));
    window.xdotool(&["keydown", "j"]);
    window.wait_for_text("FAILED");
    window.xdotool(&["keyup", "j"]);
    let screen = window.wait_for("rest", |screen| screen.signals["jog.on"] == 0.0);
    assert!(screen.says("Crashed") && !screen.says("Ready") && !screen.says("checks failed: 0"));

    window.click("FAILED");
    let screen = window.wait_for("the crash", |screen| {
        screen.camera.unwrap().target[0] > 0.09
    });
    assert_near(screen.signals["ram.position"], 0.02, 0.01);
    assert!(screen.camera.unwrap().target[2].abs() < 1e-3);
    window.click("Events");
    let screen = window.wait_for_text("CLEARANCE");
    assert!(!screen.says("OVERLOAD"));
    window.picture("verdict-crash");
}

#[test]
#[ignore = "needs a display"]
fn a_run_that_is_stopped_or_unfinished_has_not_passed() {
    let (_folder, scene) = scene_file(PRESS);
    let mut window = view(&scene, &["--sequence", "stroke"]);
    window.wait_for("a pass", has_passed);
    window.key("Home");
    window.xdotool(&[
        "key", "minus", "sleep", "0.3", "key", "minus", "sleep", "0.3", "key", "minus",
    ]);
    window.click("JOG");
    assert!(!window.wait_for_text("NO VERDICT YET").says("PASSED"));
    window.key("e");
    let screen = window.wait_for_text("stopped before its end, with the emergency stop pressed");
    assert!(screen.says("FAILED") && !screen.says("PASSED"));
}

#[test]
#[ignore = "needs a display"]
fn one_check_is_nearest_to_failing_and_its_worst_can_be_seen() {
    let (_folder, scene) = scene_file(PRESS);
    let mut window = view(&scene, &["--sequence", "stroke"]);
    window.wait_for("a pass", has_passed);
    window.key("End");
    window.click("Checks");
    // In the status card, on the label and in the list; the stroke's 85 % is a time, not a part.
    let screen = window.wait_for_text("Nearest to failing: ram");
    assert_eq!(
        (screen.count("Nearest to failing"), screen.count("40 %")),
        (3, 4)
    );
    let top_of = |text| screen.rect_of(text).unwrap()[1];
    let order = [
        "STRENGTH",
        "table_stress",
        "LIFE",
        "seal_life",
        "TIME",
        "cycle",
        "CLEARANCE",
        "gap",
    ];
    assert!(order.map(top_of).is_sorted());
    assert_eq!(screen.cut_off(), [""; 0]);

    // The place is on the ram's far side.
    window.click("Nearest to failing: ram");
    let screen = window.wait_for("the place", |screen| screen.camera.unwrap().target[0] > 0.1);
    let camera = screen.camera.unwrap();
    assert!(camera.eye[1] > camera.target[1] && screen.signals["time"] < 0.01);
    window.picture("checks-worst");

    window.click("gap");
    window.click("Go to its worst");
    let screen = window.wait_for_text("5.00 mm clear");
    let camera = screen.camera.unwrap();
    assert_near(camera.target[2], 0.0025, 0.02);
    assert_near(camera.eye[2], camera.target[2], 1e-3);
    let marked = share_of(&window.pixels_of(STAGE), |[red, green, _]| green - red > 50);
    assert!(marked > 0.3, "{marked}");
    window.picture("checks-clearance");
}

#[test]
#[ignore = "needs a display"]
fn a_tick_follows_its_fault_and_a_plot_keeps_the_whole_run() {
    let (_folder, scene) = scene_file(PRESS);
    let mut window = view(&scene, &[]);
    window.click("Faults");
    window.click("Inject late");
    let screen = window.wait_for_text("not struck yet");
    assert!(screen.is_on("Inject late") && screen.says("a fault has not struck"));
    window.key("j");
    window.xdotool(&["keydown", "j"]);
    window.wait_for("the strike", |screen| {
        screen.says("active") && !screen.says("not struck")
    });
    window.xdotool(&["keyup", "j"]);
    window.picture("faults");
    window.key("e");
    window.wait_for("the repair", |screen| {
        !screen.is_on("Inject late") && !screen.says("active")
    });

    window.key("Escape");
    window.click("Speed");
    window.click("100×");
    window.wait_for("a long run", |screen| screen.signals["time"] > 60.0);
    window.click("Pause");
    // A click near the plot's left end goes to that time.
    let screen = window.wait_frames(2);
    let [left, top, ..] = screen.rect_of("Travel").unwrap();
    window.move_to([left + 60.0, top + 100.0]);
    window.xdotool(&["click", "1"]);
    let end = screen.signals["time"];
    window.wait_for("the run's start", |screen| {
        screen.signals["time"] < 0.25 * end
    });
}

#[test]
#[ignore = "needs a display"]
fn the_pump_lamp_is_lit_while_its_plot_shows_delivery() {
    let mut window = super::Window::open(&["view", "spindle-clamp", "--accuracy", "off"]);
    for (button, lamp) in [("UNCLAMP", "Pump: on"), ("CLAMP", "Pump: off")] {
        window.click(button);
        let screen = window.wait_for_text(lamp);
        assert_eq!(screen.signals["pump.flow"] > 0.0, lamp == "Pump: on");
        assert!(screen.says("Pump delivery"));
    }
}
