//! Turning and framing the machine, and what is drawn on it.

use super::driver::{Screen, Window};
use super::{PRESS, STAGE, scene_file, share_of, view};
use crate::assert_near;

/// Two blocks of 100 mm: the red one is 1 m nearer than the blue one.
const BLOCKS: &str = r##"Scene(format: 1, items: [
    Part(name: "near", color: "#d02020", at: mm(-100, -500, 0), shape: Box(unit: "mm", x: 50, y: 50, z: 50)),
    Part(name: "far", color: "#2020d0", at: mm(100, 500, 0), shape: Box(unit: "mm", x: 50, y: 50, z: 50)),
    View(name: "front", target: mm(0, 0, 0), size: "0.6 m", from: "-Y"),
])"##;

fn is_red([red, green, blue]: [i32; 3]) -> bool {
    red - green > 60 && red - blue > 60
}

fn is_blue([red, green, blue]: [i32; 3]) -> bool {
    is_red([blue, green, red])
}

fn looks_from(screen: &Screen, wanted: [f64; 3]) -> bool {
    let camera = screen.camera.unwrap();
    let from = [0, 1, 2].map(|axis| camera.eye[axis] - camera.target[axis]);
    let length = from.iter().map(|term| term * term).sum::<f64>().sqrt();
    (0..3).all(|axis| (from[axis] / length - wanted[axis]).abs() < 1e-9)
}

#[test]
#[ignore = "needs a display"]
fn the_gizmo_snaps_and_the_view_fits_with_or_without_perspective() {
    let (_folder, scene) = scene_file(BLOCKS);
    let mut window = view(&scene, &[]);
    let nearer_by = |window: &mut Window| {
        let pixels = window.pixels_of(STAGE);
        share_of(&pixels, is_red) / share_of(&pixels, is_blue)
    };
    assert!(nearer_by(&mut window) > 1.5);
    window.click("Camera");
    window.click("Orthographic");
    assert_near(nearer_by(&mut window), 1.0, 0.05);
    window.click_at(STAGE, [0.37, 0.5]);
    assert!(window.wait_for_text("Mass").says("near"));
    window.key("Escape");

    for (end, from) in [
        ("+X", [1.0, 0.0, 0.0]),
        ("+X", [-1.0, 0.0, 0.0]),
        ("+Z", [0.0, 0.0, 1.0]),
    ] {
        window.click(&format!("Look from {end}"));
        window.wait_for(end, |screen| looks_from(screen, from));
    }
    // From above, both lie outside the picture. Fitted, they span 1.1 m of its height.
    assert!(share_of(&window.pixels_of(STAGE), is_red) < 0.002);
    window.click("Camera");
    window.click("Zoom to fit");
    let [left, top, right, bottom] = window.wait_frames(1).rect_of(STAGE).unwrap();
    let side = (bottom - top) / 11.0 / 1.08;
    let red = share_of(&window.pixels_of(STAGE), is_red) * (right - left) * (bottom - top);
    assert_near(red, side * side, 0.15);
    window.picture("camera-top");
}

#[test]
#[ignore = "needs a display"]
fn the_view_turns_about_the_point_under_the_pointer() {
    let (_folder, scene) = scene_file(BLOCKS);
    let mut window = view(&scene, &[]);
    let [left, top, right, bottom] = window.wait_frames(1).rect_of(STAGE).unwrap();
    let under_pointer = ((bottom - top) / 2.0) as usize * (right - left) as usize
        + (0.32 * (right - left)) as usize;
    window.point_at(STAGE, [0.32, 0.5]);
    window.xdotool(&["mousedown", "1"]);
    for _ in 0..2 {
        window.xdotool(&["mousemove_relative", "50", "20"]);
    }
    window.xdotool(&["mouseup", "1"]);
    let camera = window.wait_frames(1).camera.unwrap();
    assert!(camera.eye[0] - camera.target[0] < -0.5, "{camera:?}");
    assert!(is_red(
        window.pixels_of(STAGE)[under_pointer].map(i32::from)
    ));
}

#[test]
#[ignore = "needs a display"]
fn of_two_cut_faces_that_overlap_the_smaller_shows_whole() {
    let (_folder, scene) = scene_file(
        r##"Scene(format: 1, items: [
        Part(name: "pin", color: "#2020d0", at: mm(3000, 7, 2000), shape: Cylinder(unit: "mm", radius: 90, span: (-90, 90))),
        Part(name: "block", color: "#d02020", at: mm(3011, -3, 1990), shape: Box(unit: "mm", x: 900, y: 900, z: 900)),
        View(name: "cut", target: mm(3000, 0, 2000), size: "60 mm", from: (0.5, -1, 0.3), section: "-Y"),
    ])"##,
    );
    let mut window = view(&scene, &[]);
    for lens in ["perspective", "orthographic"] {
        let pixels = window.pixels_of(STAGE);
        // The gizmo has a little red.
        assert!(
            share_of(&pixels, is_blue) > 0.85 && share_of(&pixels, is_red) < 0.001,
            "{lens}"
        );
        window.key("F7");
    }
}

#[test]
#[ignore = "needs a display"]
fn a_free_body_diagram_shows_a_joint_whose_origin_is_out_of_sight() {
    let close = r#"target: mm(120, 0, 70), size: "0.12 m", from: "-Y""#;
    let text = PRESS.replace(
        r#"target: mm(0, 0, 40), size: "0.6 m", from: (0.2, -1, 0.4)"#,
        close,
    );
    // Gravity across the slide is borne by its joint.
    let (_folder, scene) =
        scene_file(&text.replace("gravity: (0, 0, 0)", r#"gravity: ("10 m/s^2", 0, 0)"#));
    let mut window = view(&scene, &[]);
    window.key("period");
    window.click(STAGE);
    window.click("Overlays");
    window.click("Free-body diagram");
    window.key("Escape");
    window.click(STAGE);
    let screen = window.wait_for_text("Free body: ram");
    assert!(screen.says("joint, taken at the middle") && screen.count("10.0 N") == 2);
    // Each load's number stands in the list, and again on its arrow.
    let [left, _, right, bottom] = screen.rect_of(STAGE).unwrap();
    for number in ["1", "2"] {
        assert_eq!(
            screen
                .places_of(number)
                .filter(|rect| (left..right).contains(&rect[0]) && rect[1] < bottom)
                .count(),
            2
        );
    }
    window.picture("free-body");
}
