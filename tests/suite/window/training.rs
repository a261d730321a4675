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
        "--language",
        "en",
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
    let asked = window.wait_frames(1);
    let mut answers = (1..=4).map(|place| format!("{place}. It was loose"));
    window.click(&answers.find(|answer| asked.says(answer)).unwrap());
    window.click("Confirm");
    let debrief = window.wait_for_text("Passed");
    assert!(debrief.says("the stones closed on nothing") && debrief.says("In slow motion"));
    window.click("Lessons");
    assert!(
        window
            .wait_for_text("cases: 1 of 3")
            .says("lessons passed: 0 of 5")
    );
    drop(window);

    let saved: Vec<_> = folder.path().read_dir().unwrap().flatten().collect();
    assert_eq!(saved.len(), 1);
    let record = saved[0].path();
    let replayed = mechtwin(&["train", "--json", "--replay", record.to_str().unwrap()]);
    let replayed: Value = serde_json::from_slice(&replayed.stdout).unwrap();
    assert_eq!(replayed["trainee"], "Trainee 1");
    assert!(replayed["passed"] == true && replayed["same_state"] == true);
}

#[test]
#[ignore = "needs a display"]
fn a_trainer_finds_a_name_and_replays_a_crash_in_any_language() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).display().to_string();
    std::fs::write(path("roster.txt"), "trainee-1\nJiří\n").unwrap();
    std::fs::write(
        path("crash.txt"),
        "press reset\nwait 0.5 s\npress start\nwait 2 s\nfinish",
    )
    .unwrap();
    let class = ["train", "head-manipulator", "--records", &path("")];
    let attempt = [
        "--lesson",
        "crash-in-rack",
        "--script",
        &path("crash.txt"),
        "--trainee",
        "Jiří",
        "--json",
    ];
    let played: Value =
        serde_json::from_slice(&mechtwin(&[&class[..], &attempt].concat()).stdout).unwrap();

    let mut window = Window::open(&[&class[..], &["--trainer", "--language", "en"]].concat());
    window.wait_for_text("trainee-1");
    window.click("Find a name");
    window.xdotool(&["type", "Jiri"]);
    let screen = window.wait_for("the search", |screen| !screen.says("trainee-1"));
    assert!(screen.says("first tries: 0 of 1") && screen.says("1 ×  You restarted the cycle"));
    window.click("Jiří: Exam, failed");
    assert!(
        window
            .wait_for_text("In slow motion: You restarted")
            .says("Your last action: START")
    );
    window.click("Čeština");
    window.wait_for_text("Znovu jste spustili cyklus");
    drop(window);

    let record = played["record"].as_str().unwrap();
    let mut window = Window::open(&["view", "wedge"]);
    window.drop_file(record.as_ref());
    window.wait_for_text("Jiří");
    window.key("Escape");
    window.wait_for_text("File");
    drop(window);

    let mut window = Window::open(&["view", record]);
    window.click("Deutsch");
    window.click("Der ganze Versuch");
    window.wait_for_text("Sie haben den Zyklus neu gestartet");
}
