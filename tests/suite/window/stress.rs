//! Stress fields in the window.

use super::driver::Screen;
use super::{STAGE, scene_file, share_of, view};

/// A bar of 120 mm that is pulled at both ends: with 100 MPa at 0.5 s, and with 50 MPa at the end.
const BAR: &str = r#"Scene(format: 1, items: [
    Settings(duration: "0.75 s", time_step: "50 ms", gravity: (0, 0, 0)),
    Parameter(name: "pull", value: "100 MPa"),
    Part(name: "bar", shape: Box(unit: "mm", x: 60, y: 10, z: 10)),
    Pressure(name: "ends", part: "bar", pressure: "-pull * (1 - abs(time / 0.5 s - 1))",
        on: Group(unit: "mm", shapes: [Box(x: (60, 61), y: 10, z: 10), Box(x: (-61, -60), y: 10, z: 10)])),
    View(name: "cut", target: mm(0, 0, 0), size: "0.16 m", from: "-Y", section: "-Y"),
])"#;

#[test]
#[ignore = "needs a display"]
fn a_clicked_part_shows_its_stress_at_the_moment_and_at_its_worst() {
    let (_folder, scene) = scene_file(BAR);
    let mut window = view(&scene, &[]);
    let probes = |unit: &'static str, wanted: f64| {
        move |screen: &Screen| {
            let value = screen.number("bar: ", &format!(" {unit} here"));
            value.is_some_and(|value| (value / wanted - 1.0).abs() < 0.03)
                && !screen.says("Coarse cells")
        }
    };
    let choose = |window: &mut super::Window, what: &str| {
        window.click("Stress ⏷");
        window.click(what);
        window.key("Escape");
        window.point_at(STAGE, [0.5, 0.5]);
    };
    window.key("End");
    choose(&mut window, "Show stress fields");
    window.wait_for_text("Click a part to see its stress");
    window.click(STAGE);
    window.wait_for("the stress at the end", probes("MPa", 50.0));
    // The cut face has the scale's top colour.
    let hot = share_of(&window.pixels_of(STAGE), |[red, green, _]| {
        red > 120 && green < 60
    });
    assert!(hot > 0.03, "{hot}");
    window.picture("stress-now");

    choose(&mut window, "The worst over the run");
    let screen = window.wait_for("the worst stress", probes("MPa", 100.0));
    assert_eq!(screen.cut_off(), [""; 0]);
    choose(&mut window, "Go to the highest stress");
    window.wait_for("its moment", |screen| {
        (screen.signals["time"] - 0.5).abs() < 1e-9
    });

    // No field of the old value stays on show.
    super::change(&mut window, "100 MPa", "200");
    window.point_at(STAGE, [0.5, 0.5]);
    window.wait_for("twice the stress", probes("MPa", 200.0));
    choose(&mut window, "Exaggerate the deformation");
    choose(&mut window, "Deflection");
    window.wait_for("the deformed bar", |screen| {
        screen.says("Deformed ×") && screen.says("Deflection, µm")
    });
    window.picture("stress-deformed");
    window.click(STAGE);
    window.wait_for_text("Click a part to see its stress");
}
