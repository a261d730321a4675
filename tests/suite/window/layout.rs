//! The panels, the themes, and what is remembered.

use super::driver::{Screen, Window};
use super::{PRESS, STAGE, scene_file, share_of};

fn share_of_stage(screen: &Screen) -> f64 {
    let [left, top, right, bottom] = screen.rect_of(STAGE).unwrap();
    (right - left) * (bottom - top) / (1024.0 * 600.0)
}

fn is_dark(window: &mut Window) -> bool {
    let is_dim = |pixel: [i32; 3]| pixel.iter().sum::<i32>() < 300;
    let [panel, stage] =
        ["Help", STAGE].map(|place| share_of(&window.pixels_of(place), is_dim) > 0.5);
    assert_eq!(panel, stage);
    panel
}

#[test]
#[ignore = "needs a display"]
fn panels_fold_away_and_the_layout_and_theme_are_remembered() {
    let (home, scene) = scene_file(PRESS);
    let open = || Window::open_at_home(&["view", scene.to_str().unwrap()], home.path());
    let mut window = open();
    window.resize(1024, 600);
    assert!(share_of_stage(&window.wait_frames(1)) > 0.5 && !is_dark(&mut window));
    for button in ["Checks", "Fold the left panel", "Dark theme"] {
        window.click(button);
    }
    let folded = share_of_stage(&window.wait_frames(1));
    assert!(folded > 0.7 && is_dark(&mut window));
    window.ask_to_close();
    window.wait_for_end();

    let mut window = open();
    assert!(share_of_stage(&window.wait_frames(1)) == folded && is_dark(&mut window));
    window.key("F4");
    assert!(window.wait_for_text("STRENGTH").says("Plot a signal"));
    drop(window);

    let stored = home.path().join("mechtwin/window.json");
    std::fs::write(&stored, &std::fs::read(&stored).unwrap()[..40]).unwrap();
    let mut window = open();
    assert!(window.wait_frames(1).says("JOG") && !is_dark(&mut window));
}

#[test]
#[ignore = "needs a display"]
fn no_text_is_cut_off_or_overlaps_on_any_machine() {
    let runs: [&[&str]; 5] = [
        &["spindle-clamp", "--fault", "stone-jam"],
        &["press-anvil", "--sequence", "release"],
        &["head-manipulator", "--sequence", "head-change"],
        &[
            "milling-head",
            "--sequence",
            "cut",
            "--set",
            "cut_time=1.5 s",
        ],
        &["insert-clamp", "--sequence", "tighten"],
    ];
    let mut faults = Vec::new();
    for run in runs {
        let mut window = Window::open(&[&["view", "--accuracy", "off"], run].concat());
        window.key("space");
        window.wait_for("the verdict", |screen| {
            screen.says("PASSED") || screen.says("FAILED")
        });
        window.key("End");
        for (size, steps) in [
            (
                "large",
                &[
                    "Pendant",
                    "Parameters",
                    "Parts",
                    "Checks",
                    "Nearest to failing:",
                    "Events",
                    "Gantt chart",
                ][..],
            ),
            (
                "small",
                &[
                    "Dark theme",
                    "Open the right panel",
                    "Plots",
                    "Gantt chart",
                    "Faults",
                    "Faults",
                    "Help",
                ],
            ),
        ] {
            for step in steps {
                window.click(step);
                let screen = window.wait_frames(1);
                faults.extend(
                    screen
                        .cut_off()
                        .into_iter()
                        .map(|text| format!("{}, {size}, {step}: {text}", run[0])),
                );
                window.picture(&format!(
                    "{}-{size}-{}",
                    run[0],
                    step.split(' ').next().unwrap()
                ));
            }
            window.resize(1024, 600);
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
