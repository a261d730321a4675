//! Opening and saving.

use super::driver::Window;
use super::{PRESS, change, scene_file, view};
use crate::{mechtwin, stdout};

const QUESTION: &str = "Save the changed parameters?";

#[test]
#[ignore = "needs a display"]
fn a_file_opens_by_dialog_by_drop_and_from_the_recent_ones() {
    let (folder, scene) = scene_file(PRESS);
    let recording = folder.path().join("stroke.json");
    mechtwin(&[
        "run",
        scene.to_str().unwrap(),
        "--record",
        recording.to_str().unwrap(),
    ]);
    let mut window = Window::open_at_home(&["view", "wedge"], folder.path());
    window.drop_file(&scene);
    window.wait_for_text("JOG");

    window.key("ctrl+o");
    window.picture("open");
    window.click_text("stroke.json");
    window.click("Open file");
    window.wait_for_text("matches its recording");

    let notes = folder.path().join("notes.txt");
    std::fs::write(&notes, "Oil the ram").unwrap();
    window.drop_file(&notes);
    assert!(window.wait_for_text("could not be opened").says("PASSED"));
    drop(window);

    let mut window = Window::open_at_home(&["view", "wedge"], folder.path());
    window.click("File");
    assert!(!window.wait_for_text("stroke.json").says("notes.txt"));
    window.picture("file-menu");
    window.click("press.ron");
    window.wait_for_text("JOG");
    for (scene, is_press) in [("wedge", false), ("press.ron", true)] {
        window.click("Scene");
        window.click(scene);
        window.wait_for(scene, |screen| screen.says("JOG") == is_press);
    }
}

#[test]
#[ignore = "needs a display"]
fn switching_and_closing_ask_before_changes_are_lost() {
    let (folder, scene) = scene_file(PRESS);
    let mut window = view(&scene, &[]);
    change(&mut window, "10 N", "12");
    window.click("Scene");
    window.click("wedge");
    assert!(window.wait_for_text(QUESTION).says("thrust = 12 N"));
    window.picture("unsaved");
    window.click("Cancel");

    window.key("ctrl+s");
    window.picture("save");
    window.click("Save file");
    window.wait_for_text("Saved ");
    let variant = folder.path().join("press-variant.ron");
    window.drop_file(&variant);
    window.wait_for("the variant", |screen| {
        !screen.says("Saved ") && screen.says("12 N")
    });

    change(&mut window, "12 N", "13");
    window.ask_to_close();
    for button in ["Save them", "Save file", "Overwrite"] {
        window.point_at(button, [0.5, 0.5]);
        window.click_here();
    }
    window.wait_for_end();
    let twin = mechtwin::Twin::load(variant.to_str().unwrap(), &[]).unwrap();
    assert_eq!(twin.check().parameters["thrust"], "13 N");

    let mut window = view(&scene, &[]);
    change(&mut window, "10 N", "14");
    window.key("ctrl+q");
    window.point_at("Discard them", [0.5, 0.5]);
    window.click_here();
    window.wait_for_end();
    assert_eq!(std::fs::read_to_string(&scene).unwrap(), PRESS);
}

#[test]
#[ignore = "needs a display"]
fn the_picture_an_animation_the_signals_and_the_report_are_saved() {
    let (folder, scene) = scene_file(PRESS);
    let mut window = view(&scene, &["--fault", "surge"]);
    window.resize(800, 500);
    let mut save = |what: &str, name: &str| {
        for button in ["File", what, "Save file"] {
            window.click(button);
        }
        window.wait_for("the notice", |screen| {
            screen.says("Saved ") && screen.says(name)
        });
        let stage = window.wait_frames(1).rect_of(super::STAGE).unwrap();
        (
            std::fs::read(folder.path().join(name)).unwrap(),
            stage[2] - stage[0],
        )
    };
    let (picture, width) = save("Save the picture", "press.png");
    let picture = png::Decoder::new(std::io::Cursor::new(picture))
        .read_info()
        .unwrap();
    assert_eq!(f64::from(picture.info().width), 2.0 * width);
    let animation = save("Save an animation", "press.gif").0;
    let frames = gif::DecodeOptions::new().read_info(&animation[..]).unwrap();
    assert!(frames.into_iter().count() > 20);

    let [csv, html] = ["run.csv", "run.html"].map(|name| folder.path().join(name));
    let [scene, csv_name, html_name] = [&scene, &csv, &html].map(|path| path.to_str().unwrap());
    let run = mechtwin(&[
        "run", scene, "--fault", "surge", "--csv", csv_name, "--report", html_name,
    ]);
    assert!(stdout(&run).contains("FAILED"));
    assert!(save("Save the signals", "press.csv").0 == std::fs::read(csv).unwrap());
    assert!(save("Save the report", "press-report.html").0 == std::fs::read(html).unwrap());
}
