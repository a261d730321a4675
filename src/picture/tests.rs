use std::sync::Arc;

use super::palette::{PAST_LIMIT, load_color};
use super::*;
use crate::scene::{Origin, shipped};
use crate::sim::{Machine, Plan, Simulation};

fn load(items: &str) -> crate::error::Result<Machine> {
    let part =
        r#"Part(name: "bar", at: mm(500, 0, 0), shape: Box(unit: "mm", x: 200, y: 10, z: 30)),"#;
    let scene = format!("Scene(format: 1, items: [{part} {items}])");
    Machine::load(&Origin::text("rig", &scene), &[])
}

#[test]
fn a_scene_without_a_view_gets_one_that_holds_every_part() {
    let machine = Arc::new(load("").unwrap());
    let simulation = Simulation::new(machine.clone(), &Plan::default()).unwrap();
    for size in [epaint::vec2(1600.0, 400.0), epaint::vec2(300.0, 900.0)] {
        let rect = epaint::Rect::from_min_size(epaint::pos2(50.0, 20.0), size);
        let camera = Camera::of(
            &machine.presentation.views[0],
            &simulation.drawing(),
            rect.aspect_ratio().into(),
        );
        let bar = &pieces(&simulation, &Look::default())[0];
        let corners = bar.mesh.bounds().placed(&bar.world_from_mesh).corners();
        let seen =
            epaint::Rect::from_points(&corners.map(|corner| camera.project(corner, rect).unwrap()));
        assert!(
            rect.contains_rect(seen) && (seen.size() / size).max_elem() > 0.75,
            "{seen}"
        );
        assert_eq!(camera.project(2.0 * camera.eye - camera.target, rect), None);
    }
}

#[test]
fn faulty_items_are_refused_with_the_cause() {
    for (item, message) in [
        (r#"View(name: "a", hide: "barr")"#, "did you mean `bar`"),
        (r#"View(name: "a", labels: "stress")"#, "unknown check"),
        (
            r#"View(name: "a", from: X, up: "-X")"#,
            "must not lie along",
        ),
        (r#"View(name: "a", size: 0)"#, "at least 1 µm"),
        (r#"View(name: "a", uncut: "bar")"#, "needs a `section`"),
        (r#"Plot(title: "a", signals: [])"#, "at least one signal"),
        (
            r#"Plot(title: "a", signals: "time", unit: "kN")"#,
            "share one unit",
        ),
        (
            r#"Gauge(label: "a", value: "time", range: ("1 s", "1 s"))"#,
            "must differ",
        ),
        (
            r#"Arrow(part: "bar", direction: Z, force: "time")"#,
            "a force",
        ),
    ] {
        let error = load(item).err().expect(item).to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_place_is_covered_until_the_cover_is_cut_away_or_made_glass() {
    let items = r#"Part(name: "guard", shape: Box(unit: "mm", x: (0, 1000), y: (-60, -50), z: 200)),
        Check(id: "stress", value: "1 MPa", part: "bar"),
        View(name: "shut", from: (0.1, -1, 0.2)),
        View(name: "behind", from: Y),
        View(name: "glass", from: "-Y", see_through: "guard"),
        View(name: "cut", from: "-Y", section: "-Y", section_at: mm(0, 0, 0))"#;
    let machine = Arc::new(load(items).unwrap());
    let simulation = Simulation::new(machine.clone(), &Plan::default()).unwrap();
    let covered = machine.presentation.views.iter().map(|view| {
        let (look, camera) = (
            Look::of(view, &simulation.drawing()),
            Camera::of(view, &simulation.drawing(), 1.0),
        );
        sight::is_covered(
            &hot_spots(&simulation, &look, false)[0],
            camera.eye,
            &simulation.drawing(),
            &look,
            1e-3,
        )
    });
    assert_eq!(covered.collect::<Vec<_>>(), [true, false, false, false]);
}

#[test]
fn only_a_load_past_its_limit_leaves_the_scale() {
    assert_ne!(load_color(1.0), PAST_LIMIT);
    assert_eq!([1.001, f64::INFINITY].map(load_color), [PAST_LIMIT; 2]);
    assert_eq!(load_color(-1.0), load_color(0.0));
}

#[test]
fn no_text_overlaps_in_any_view_of_a_shipped_scene() {
    let mut fonts = epaint::Fonts::new(Default::default(), Default::default());
    for name in shipped() {
        let machine = Arc::new(Machine::load(&Origin::find(name).unwrap(), &[]).unwrap());
        let simulation = Simulation::new(machine.clone(), &Plan::default()).unwrap();
        for view in &machine.presentation.views {
            for (width, height) in [(1000.0, 720.0), (480.0, 300.0)] {
                let rect = epaint::Rect::from_x_y_ranges(0.0..=width, 0.0..=height);
                let shot = overlay::Shot {
                    simulation: &simulation,
                    camera: &Camera::of(view, &simulation.drawing(), rect.aspect_ratio().into()),
                    look: &Look::of(view, &simulation.drawing()),
                    options: overlay::Options::default(),
                    rect,
                };
                let mut overlay = overlay::Overlay::default();
                // The longest reason is the press's warning.
                overlay.state_verdict(machine.design_summary().headline());
                let shapes = overlay.shapes(&shot, &mut fonts.with_pixels_per_point(1.0));
                let is_cut =
                    |shape: &_| matches!(shape, epaint::Shape::Text(text) if text.galley.elided);
                assert!(!shapes.iter().any(is_cut), "{name}, {}", view.name);
                let texts = shapes
                    .iter()
                    .filter(|shape| matches!(shape, epaint::Shape::Text(_)));
                let texts: Vec<_> = texts
                    .map(epaint::Shape::visual_bounding_rect)
                    .filter(|t| t.is_positive())
                    .collect();
                assert!(texts.len() >= 3);
                for (index, text) in texts.iter().enumerate() {
                    let overlaps = texts[..index]
                        .iter()
                        .any(|other| other.shrink(1.0).intersects(*text));
                    assert!(
                        rect.contains_rect(*text) && !overlaps,
                        "{name}, {}: {text}",
                        view.name
                    );
                }
            }
        }
    }
}
