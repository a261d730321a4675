//! A lesson through the real window, with real clicks and keys.

use serde_json::Value;

use super::driver::Window;
use crate::mechtwin;

#[test]
#[ignore = "needs a display"]
fn an_exam_is_passed_by_mouse_and_keyboard_and_its_record_replays() {
    let folder = tempfile::tempdir().unwrap();
    let records = folder.path().to_str().unwrap();
    // The first case: the stones have missed the stud, and the sensor says all is well.
    let mut window = Window::open(&[
        "train",
        "spindle-clamp",
        "--seed",
        "0",
        "--records",
        records,
    ]);
    window.xdotool(&["type", "Trainee 1"]);
    for button in ["Begin", "The lamp is lit", "Exam"] {
        window.click(button);
    }
    let screen = window.wait_for_text("Hand in");
    assert!(screen.says("Clamp sensor: on") && screen.signals["drawbar.force"] < 100.0);
    for secret in ["Hint", "Drawbar pull", "gripper", "missed-stud"] {
        assert!(!screen.says(secret), "an exam shows `{secret}`");
    }

    window.click("Look it over");
    window.wait_for_text("hangs well below its seat");
    window.key("u");
    window.wait_for("an open clamp", |s| s.signals["piston.position"] > 7.9e-3);
    window.click("Push it home");
    window.wait_for("the holder", |s| s.signals["holder.position"] < 8e-3);
    window.click("CLAMP");
    window.wait_for("the pull", |s| s.signals["drawbar.force"] > 19e3);
    window.click("Push it home");
    window.key("h");
    window.click("START");
    let screen = window.wait_for("speed", |s| s.signals["spindle.speed"] > 140.0);
    window.wait_for("a second more", |s| {
        s.signals["time"] > screen.signals["time"] + 1.0
    });

    window.click("Hand in");
    window.wait_for_text("The work has ended");
    window.click("2. It was loose");
    window.click("Confirm");
    let debrief = window.wait_for_text("Passed");
    assert!(debrief.says("the stones closed on nothing") && debrief.says("In slow motion"));
    window.click("Lessons");
    window.wait_for_text("Trainee 1: 1 of ");
    drop(window);

    let saved: Vec<_> = folder.path().read_dir().unwrap().flatten().collect();
    assert_eq!(saved.len(), 1);
    let record = saved[0].path();
    let replayed = mechtwin(&["train", "--json", "--replay", record.to_str().unwrap()]);
    let replayed: Value = serde_json::from_slice(&replayed.stdout).unwrap();
    assert_eq!(replayed["trainee"], "Trainee 1");
    assert!(replayed["passed"] == true && replayed["same_state"] == true);
}
