//! Ball and free joints, impacts, friction, struts and reactions, against closed forms and
//! conservation laws. `docs/validation.md` names the published cases.

use std::f64::consts::TAU;

use mechtwin::{Summary, Twin};

use crate::dynamics::{assert_within, result, run_scene};
use crate::{assert_near, has_event, mechtwin, stderr};

const G: f64 = 9.81;

fn run(case: &str, set: &[(&str, &str)]) -> Summary {
    run_scene(&format!("tests/bodies/{case}.ron"), set)
}

fn last(summary: &Summary, signal: &str) -> f64 {
    summary.signals[signal].last
}

/// What `check` says of a scene with these items.
fn complaint(items: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("scene.ron");
    std::fs::write(&path, format!("Scene(format: 1, items: [{items}])")).unwrap();
    stderr(&mechtwin(&["check", path.to_str().unwrap()]))
}

#[test]
fn a_heavy_top_passes_through_the_vertical() {
    for case in ["heavy-top", "gimballed-top"] {
        assert_near(result(&run(case, &[]), "height"), -0.673022, 0.01);
    }
}

#[test]
fn a_thrown_body_tumbles_and_keeps_its_energy_and_momentum() {
    let thrown = run("tumbling-block", &[]);
    assert_near(last(&thrown, "flip"), 1.772078, 0.01);
    assert_near(last(&thrown, "block.spin_y"), -9.70081, 0.01);
    for (name, kept) in [("energy", 100.0175), ("momentum", 20.0)] {
        assert_near(thrown.signals[name].min, kept, 1e-4);
        assert_near(thrown.signals[name].max, kept, 1e-4);
    }
    assert_near(last(&thrown, "block.position_x"), 30.0, 1e-6);
    assert_near(last(&thrown, "block.position_z"), 400.0 - 50.0 * G, 1e-6);
}

#[test]
fn a_ball_joint_also_turns_with_fixed_steps() {
    let twin = Twin::load("tests/bodies/conical-pendulum.ron", &[]).unwrap();
    let swung = twin.with_accuracy(None).unwrap().run(None, &[]).unwrap();
    assert_near(last(&swung, "bob.reaction_force_z"), 2.0 * G, 0.01);
}

#[test]
fn a_conical_pendulum_pulls_along_its_rod() {
    let (swung, cosine) = (run("conical-pendulum", &[]), 30_f64.to_radians().cos());
    assert_near(last(&swung, "bob.reaction_force"), 2.0 * G / cosine, 1e-4);
    assert_near(
        last(&swung, "bob.angle"),
        TAU * 2.0 - 3.0 * (G / cosine).sqrt(),
        1e-4,
    );
}

#[test]
fn a_dropped_block_weighs_on_a_scale_whether_or_not_a_contact_names_it() {
    for set in [
        [("named", "true"), ("height", "1 mm")],
        [("named", "false"), ("height", "50 mm")],
    ] {
        let weighed = run("scale", &set);
        assert_near(result(&weighed, "weight"), 10.0 * G, 1e-3);
        assert_eq!(has_event(&weighed, "collision"), set[0].1 == "false");
    }
}

#[test]
fn a_pushed_payload_slides_or_tips() {
    assert_near(result(&run("pusher", &[]), "force"), 0.4 * 2.0 * G, 0.01);
    assert_near(
        result(&run("pusher", &[("named", "false")]), "force"),
        0.3 * 2.0 * G,
        0.01,
    );
    // Tipping takes the weight times 25 mm over 150 mm at first, and less as the box leans.
    let tipped = result(&run("pusher", &[("height", "150 mm")]), "force");
    assert!(tipped > 0.0 && tipped < 2.0 * G / 6.0, "{tipped}");
}

#[test]
fn a_payload_that_is_set_down_is_not_dropped() {
    for (height, is_set_down) in [("0.5 mm", true), ("20 mm", false)] {
        let placed = run("pick-and-place", &[("height", height)]);
        assert_eq!(placed.passed, is_set_down);
        assert_near(last(&placed, "rest.force"), 2.0 * G, 1e-3);
    }
}

#[test]
fn free_boxes_stack_and_weigh_on_what_carries_them() {
    let stacked = run("stack", &[]);
    assert_near(last(&stacked, "between.force"), (1.0 + 2.0 + 3.0) * G, 1e-4);
    assert_near(last(&stacked, "lift.stop_force"), 5.0 * G, 1e-4);
    assert_near(last(&stacked, "box_1.position_z"), -0.004, 1e-3);
}

#[test]
fn a_resting_stack_keeps_its_forces_and_gives_way_to_a_push_or_a_blow() {
    let rested = run("resting-stack", &[]);
    assert_near(last(&rested, "rest.force"), (2.0 + 1.0) * G, 1e-4);
    // The lower box slides out, and drags the upper one by friction for 0.2 s.
    let pushed = run("resting-stack", &[("push", "10 N")]);
    assert_near(last(&pushed, "upper.speed_x"), 0.2 * (0.2 * G), 0.01);
    let struck = run("resting-stack", &[("shot", "1 m/s")]);
    assert!(struck.signals["lower.speed_x"].max > 0.3);
    let dropped = run("resting-stack", &[("holds_until", "0.8 s")]);
    assert_near(last(&dropped, "upper.speed_z"), -0.2 * G, 0.01);
}

#[test]
fn a_blow_keeps_momentum_and_rebounds_as_stated() {
    for restitution in [0.2, 0.9, 1.0] {
        let hit = run("collision", &[("restitution", &restitution.to_string())]);
        // They meet along (0.8, 0.6), at 1.6 m/s.
        let given = (1.0 + restitution) * 1.6 / 4.0;
        for (axis, normal, before) in [("x", 0.8, 2.0), ("y", 0.6, 0.0)] {
            let [cue, ball] =
                ["cue", "ball"].map(|name| last(&hit, &format!("{name}.speed_{axis}")));
            assert_near(ball, given * normal, 0.01);
            assert_within(cue + 3.0 * ball, before, 1e-9);
        }
    }
}

#[test]
fn a_stop_rebounds_as_stated_whatever_its_joint_drags_along() {
    for restitution in [0.3, 0.8] {
        let hit = run("flail", &[("restitution", &restitution.to_string())]);
        assert_near(last(&hit, "outer.speed"), -restitution, 0.01);
    }
}

#[test]
fn a_sliding_ball_ends_up_rolling_at_five_sevenths_of_its_speed() {
    let rolled = run("rolling-ball", &[]);
    assert_near(last(&rolled, "ball.speed_x"), 0.6 * 5.0 / 7.0, 1e-3);
    assert_near(last(&rolled, "ball.speed_y"), 0.8 * 5.0 / 7.0, 1e-3);
}

#[test]
fn static_friction_holds_what_sliding_friction_would_not() {
    let (held, slid) = (
        run("static-friction", &[]),
        run("static-friction", &[("slope", "23 deg")]),
    );
    let (sine, cosine) = 23_f64.to_radians().sin_cos();
    for name in ["free.position_x", "guided.position", "loaded.position"] {
        assert_within(last(&held, name), 0.0, 2e-6);
        assert_near(last(&slid, name), G * (sine - 0.3 * cosine) / 2.0, 0.01);
    }
}

#[test]
fn a_cylinder_and_a_spring_act_between_two_points() {
    let lifted = run("boom", &[]);
    assert_near(last(&lifted, "ram.stroke"), 0.15, 2e-3);
    // The cylinder is 1.15 m long, between points 0.6 m below the pivot and 0.8 m along the boom.
    let angle = ((1.15_f64.powi(2) - 1.0) / 0.96).asin();
    let force = 200.0 * G * angle.cos() / (0.48 * angle.cos() / 1.15);
    assert_near(last(&lifted, "boom.angle"), angle, 2e-3);
    assert_near(last(&lifted, "ram.force"), force, 2e-3);
    assert_near(
        last(&lifted, "boom.reaction_force_x"),
        -force * 0.8 * angle.cos() / 1.15,
        2e-3,
    );
    assert_near(last(&lifted, "stay.force"), 10.0 * G * 5.0 / 3.0, 1e-6);
    assert_near(
        last(&lifted, "lid.reaction_force_x"),
        10.0 * G * 4.0 / 3.0,
        1e-6,
    );
}

#[test]
fn bearings_feel_a_chain_a_pin_and_an_imbalance() {
    let turned = run("shafts", &[]);
    let pull = 4000.0 * ((91.03 - 30.54) / 500_f64).asin().cos();
    for (name, right) in [
        ("wheel.reaction_force", pull),
        ("chained.first", pull / 2.0),
        ("crank.reaction_force", 10e3),
        ("crank.reaction_moment", 200.0),
        ("cranked.first", 2e3),
        ("cranked.second", 12e3),
        ("fan.reaction_force", 100.0),
        ("shaken.first", 75.0),
    ] {
        assert_near(last(&turned, name), right, 1e-3);
    }
}

#[test]
fn a_joint_bears_weight_and_inertia_but_not_what_acts_along_it() {
    let swung = run("swinging-rod", &[]);
    assert_near(swung.signals["rod.reaction_force"].max, 2.5 * 3.0 * G, 1e-3);
    assert_near(
        swung.signals["rod.reaction_force_x"].min,
        -9.0 / 8.0 * 3.0 * G,
        1e-3,
    );
    assert_within(last(&swung, "lift.reaction_force"), 0.0, 1e-9);
    assert_near(last(&swung, "lift.reaction_moment_y"), -2.0 * G, 1e-9);
}

#[test]
fn a_linkage_starts_with_its_pin_closed_and_at_speed() {
    let started = run("slider-crank", &[]);
    let (sine, cosine) = 120_f64.to_radians().sin_cos();
    let rod = (0.2_f64.powi(2) - (0.05 * sine).powi(2)).sqrt();
    assert_near(
        last(&started, "first_position"),
        0.05 * cosine + rod - 0.25,
        1e-3,
    );
    assert_near(
        last(&started, "first_speed"),
        -0.5 * sine * (1.0 + 0.05 * cosine / rod),
        1e-3,
    );
    assert!(started.signals["wrist.force"].max < 10.0);
}

#[test]
fn a_follower_feels_no_facets_on_a_cam() {
    let pull = TAU.powi(2) * 100.0;
    // The spring, and the mass times the second derivative of the lift, where each is extreme.
    for (form, least, most) in [
        ("circle", 100.0 + pull * 0.01, 200.0 - pull * 0.01),
        (
            "points",
            115.0 - pull * 0.189 / 33.0,
            100.0 + pull * 0.189 / 30.0,
        ),
    ] {
        let turned = run("cam", &[("form", form)]);
        assert_near(result(&turned, "least"), least, 5e-3);
        assert_near(result(&turned, "most"), most, 5e-3);
    }
    // A roller's centre lifts by √(50² − 10² sin²θ) − 10 cos θ − 40 mm, so its force peaks at θ = 118°.
    let roller = |accuracy| run("cam", &[("form", "roller"), ("accuracy", accuracy)]);
    assert_near(result(&roller("1 %"), "least"), 100.0 + pull * 0.008, 5e-3);
    assert_near(result(&roller("0.1 %"), "most"), 155.44, 5e-3);
    assert_near(result(&roller("1 %"), "most"), 155.44, 0.02);
    // It lifts off at 1350 rpm.
    assert!(result(&run("cam", &[("speed", "1330 rpm")]), "least") > 0.0);
    assert_eq!(result(&run("cam", &[("speed", "1370 rpm")]), "least"), 0.0);
}

#[test]
fn a_section_lets_go_of_a_part_that_has_left_it() {
    let fallen = run("off-the-table", &[]);
    assert_near(
        last(&fallen, "z.position"),
        -G * 0.3_f64.powi(2) / 2.0,
        0.01,
    );
}

#[test]
fn a_slider_with_play_ends_where_rigid_stepping_has_it() {
    let rattled = run("clearance-slider-crank", &[]);
    assert_near(last(&rattled, "crank.angle"), 9.0, 0.01);
    assert_near(last(&rattled, "crank.speed"), 135.9, 0.03);
}

/// The fall depends on the law of the beak's blow. Rigid stepping that follows the slip through
/// the blow (Darboux and Keller, with Stronge's restitution) gives this; Newton's law gives half.
#[test]
fn the_woodpecker_pecks_its_way_down() {
    let pecked = run("woodpecker", &[]);
    assert_within(last(&pecked, "height.position"), -0.286, 0.068);
    assert!(pecked.signals["peck.force"].max > 0.0);
}

#[test]
fn a_long_chain_moves_alike_whether_or_not_its_inertia_is_written_out() {
    let [open, tied] = ["false", "true"].map(|tied| run("long-chain", &[("tied", tied)]));
    for name in [
        "link_1.angle",
        "link_9.angle",
        "branch.position",
        "link_1.reaction_force",
    ] {
        assert_near(last(&open, name), last(&tied, name), 1e-4);
    }
}

#[test]
fn a_start_that_cannot_be_is_named() {
    let cube = r#"shape: Box(unit: "mm", x: 10, y: 10, z: 10)"#;
    let pinned = |joint: &str| {
        format!(
            r#"Part(name: "a", {cube}, joint: Slide({joint}: "1 m{}")),
            Part(name: "b", {cube}, joint: Slide({joint}: 0)), Pin(name: "pin", parts: ("a", "b"))"#,
            if joint == "start" { "" } else { "/s" }
        )
    };
    let sunk = format!(
        r#"Part(name: "a", {cube}, joint: Free()), Part(name: "b", {cube}, at: mm(0, 0, -15)),
        Contact(name: "rest", parts: ("a", "b"))"#
    );
    for (items, words) in [
        (
            &*pinned("start"),
            "the pin between `a` and `b` starts 1000 mm open",
        ),
        (
            &pinned("start_speed"),
            "the pin between `a` and `b` would start to part at 1 m/s",
        ),
        (&sunk, "`a` starts 5 mm inside `b`"),
        (
            r#"Part(name: "a", joint: Free())"#,
            "the free part `a` has no mass",
        ),
        (
            r#"Part(name: "a", parent: "b"), Part(name: "b", parent: "a")"#,
            "`a` stands on itself",
        ),
    ] {
        let said = complaint(items);
        assert!(said.contains(words), "{said}");
    }
}
