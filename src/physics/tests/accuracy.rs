//! Error control: peaks between ticks, natural damping, the energy balance, and owning up.

use std::f64::consts::{PI, TAU};

use crate::sim::{Accuracy, Simulation};
use crate::tests::rig::{GRAVITY, assert_near, simulate};

const WEIGHTLESS: &str = "Settings(gravity: (0, 0, 0)),";

fn accuracy(run: &Simulation) -> Accuracy {
    run.summary().accuracy.unwrap()
}

fn peak(run: &Simulation, signal: &str) -> f64 {
    let signal = &run.summary().signals[signal];
    signal.max.max(-signal.min)
}

/// The greatest speed of a mass that has fallen on what `items` put under it, over that of its fall.
fn restitution(mass: &str, joint: &str, items: &str) -> f64 {
    let scene = format!(
        r#"Part(name: "body", mass: "{mass}", joint: Slide(start: "50 mm", {joint}),
            shape: Box(unit: "mm", x: 20, y: 20, z: (0, 10))), {items}"#
    );
    let speed = simulate(&scene, 0.15).summary().signals["body.speed"].clone();
    speed.max / -speed.min
}

#[test]
fn a_blow_rebounds_at_half_its_speed_unless_a_damping_is_stated() {
    let floor = |fields: &str| {
        format!(
            r#"Part(name: "floor", shape: Box(unit: "mm", x: 100, y: 100, z: (-20, 0))),
            Contact(name: "hit", parts: ("body", "floor"), {fields})"#
        )
    };
    for mass in ["3 g", "10 kg", "2 t"] {
        assert_near(restitution(mass, r#"range: (0, "1 m")"#, ""), 0.5, 0.02);
        assert_near(restitution(mass, "", &floor("")), 0.5, 0.02);
        assert_near(
            restitution(mass, "", &floor("section: Section()")),
            0.5,
            0.02,
        );
        assert_near(restitution(mass, "", &floor("damping: 0")), 1.0, 0.01);
        assert_near(
            restitution(mass, r#"range: (0, "1 m"), stop_damping: 0"#, ""),
            1.0,
            0.01,
        );
    }
}

#[test]
fn a_pin_rings_only_if_it_is_said_to_have_no_damping() {
    let late_swing = |fields: &str| {
        let scene = format!(
            r#"Part(name: "hook"), Part(name: "load", mass: "10 kg", joint: Slide()),
            Pin(name: "pin", parts: ("load", "hook"), stiffness: "1e7 N/m", {fields}),
            Check(id: "swing", unit: "N", value: "abs(pin.force - 98.1 N)", when: "time > 50 ms")"#
        );
        simulate(&scene, 0.06).summary().results["swing"]
            .value
            .unwrap()
    };
    assert!(late_swing("") < 0.1);
    assert_near(late_swing("damping: 0"), 98.1, 0.02);
}

#[test]
fn a_load_that_comes_on_at_once_doubles_within_the_tick() {
    let scene = format!(
        r#"{WEIGHTLESS} Settings(time_step: "20 ms"),
        Part(name: "block", mass: "1 kg", joint: Slide()), Spring(name: "seat", along: "block", stiffness: "1e9 N/m"),
        Force(name: "load", along: "block", force: "(time > 19.5 ms) * 1 kN"),
        Alarm(name: "snapped", kind: Overload, on: "seat.force > 1.9 kN", off: false, message: "It broke"),
        Capture(name: "most", unit: "N", value: "seat.force", keep: Largest)"#
    );
    let run = simulate(&scene, 0.02);
    assert_near(peak(&run, "seat.force"), 2e3, 0.01);
    assert_near(run.get("most"), 2e3, 0.01);
    assert!(run.events.iter().any(|event| event.source == "snapped"));
}

#[test]
fn a_pulse_between_two_ticks_gives_its_whole_impulse() {
    let scene = format!(
        r#"{WEIGHTLESS} Part(name: "block", mass: "2 kg", joint: Slide()),
        Force(name: "tap", along: "block", force: "if(time > 10.2 ms and time - 0.1 ms < 10.2 ms, 10 kN, 0)")"#
    );
    assert_near(simulate(&scene, 0.02).get("block.speed"), 0.5, 1e-3);
}

#[test]
fn a_vibration_in_time_with_the_tick_is_not_missed() {
    let scene = format!(
        r#"{WEIGHTLESS} Part(name: "block", mass: "1 kg", joint: Slide()),
        Force(name: "shaker", along: "block", force: "1 kN * sin(2 * pi * time / 1 ms)")"#
    );
    assert_near(
        peak(&simulate(&scene, 0.01), "block.speed"),
        2e3 / (TAU * 1e3),
        0.01,
    );
}

#[test]
fn a_state_quicker_than_the_tick_is_followed() {
    let scene = r#"State(name: "lag", rate: "(1 - lag) / 0.2 ms")"#;
    let run = simulate(scene, 0.001);
    assert_near(run.get("lag"), 1.0 - (-5.0_f64).exp(), 1e-3);
    assert!(peak(&simulate(scene, 0.1), "lag") < 1.005);
}

#[test]
fn a_force_written_as_a_formula_is_as_good_as_a_spring() {
    let scene = format!(
        r#"{WEIGHTLESS} Part(name: "block", mass: "1 kg", joint: Slide(start: "1 mm")),
        Force(name: "spring", along: "block", force: "-1e7 N/m * block.position")"#
    );
    let run = simulate(&scene, 0.01);
    assert_near(peak(&run, "block.speed"), 1e7_f64.sqrt() * 1e-3, 0.01);
    assert_near(peak(&run, "block.position"), 1e-3, 0.01);
}

#[test]
fn a_thousand_swings_keep_their_amplitude() {
    let scene = format!(
        r#"{WEIGHTLESS} Part(name: "block", mass: "1 kg", joint: Slide(start: "10 mm")),
        Spring(name: "spring", along: "block", stiffness: "1 kg * (2 * pi * 100 / 1 s)^2")"#
    );
    let run = simulate(&scene, 10.0);
    let amplitude = run
        .get("block.position")
        .hypot(run.get("block.speed") / (200.0 * PI));
    assert_near(amplitude, 0.01, 0.01);
    assert!(accuracy(&run).met);
}

#[test]
fn the_energy_balance_tells_work_from_store_and_loss() {
    let scene = r#"Part(name: "block", mass: "2 kg", joint: Slide(damping: "200 N*s/m")),
        Spring(name: "spring", along: "block", stiffness: "5 N/mm"), Force(name: "lift", along: "block", force: "100 N")"#;
    let energy = accuracy(&simulate(scene, 1.0)).energy;
    let (net, rise) = (100.0 - 2.0 * GRAVITY, (100.0 - 2.0 * GRAVITY) / 5e3);
    assert_near(energy.put_in_j, 100.0 * rise, 1e-3);
    assert_near(energy.stored_j, (2.0 * GRAVITY + net / 2.0) * rise, 1e-3);
    assert_near(energy.lost_j, net * rise / 2.0, 5e-3);
    assert!(energy.unexplained_j.abs() < 2e-3 * energy.put_in_j);
}

#[test]
fn fixed_steps_promise_nothing_and_show_the_energy_that_they_destroy() {
    let scene = format!(
        r#"{WEIGHTLESS} Settings(accuracy: off), Part(name: "block", mass: "1 kg", joint: Slide(start: "10 mm")),
        Spring(name: "spring", along: "block", stiffness: "100 N/mm")"#
    );
    let run = simulate(&scene, 1.0);
    let accuracy = accuracy(&run);
    assert!(accuracy.asked.is_none() && !accuracy.met && run.summary().passed);
    assert_eq!(accuracy.substeps, 1000);
    assert_near(accuracy.energy.unexplained_j, 5.0, 1e-3);
}

#[test]
fn what_is_too_fast_to_follow_is_named_within_a_bound_on_the_work() {
    let scene = format!(
        r#"{WEIGHTLESS} Part(name: "speck", mass: "1e-9 kg", joint: Slide()), Part(name: "still", mass: "1 kg", joint: Slide()),
        Spring(name: "spring", along: "speck", stiffness: "1e9 N/m"),
        Force(name: "tap", along: "speck", force: "(time > 5 ms) * 1 N"),
        Check(id: "load", unit: "N", value: "spring.force", limit: "10 N"),
        Check(id: "apart", unit: "m", value: "still.position", limit: "1 m")"#
    );
    let run = simulate(&scene, 0.01);
    let accuracy = accuracy(&run);
    assert!(!accuracy.met && !run.summary().passed);
    assert_eq!(accuracy.doubts[0].place, "speck");
    assert!((0.005..=0.006).contains(&accuracy.doubts[0].from_s));
    assert_eq!(accuracy.in_doubt, ["load"]);
    assert!(accuracy.substeps < 30_000);
    assert_near(run.get("spring.force"), 1.0, 0.01);
}

#[test]
fn a_quiet_machine_takes_one_substep_a_tick() {
    let scene = r#"Settings(settle: "0.1 s"), Part(name: "block", mass: "5 kg", joint: Slide(range: (0, "1 m")))"#;
    assert_eq!(accuracy(&simulate(scene, 1.0)).substeps, 1000);
}

#[test]
fn the_integrator_has_no_effect_under_error_control() {
    let hash = |integrator: &str| {
        let scene = format!(
            r#"Settings(integrator: {integrator}), Part(name: "x", mass: "5 kg", joint: Slide(axis: X)),
            Servo(name: "x", target: "0.1 m", speed: "1 m/s", acceleration: "5 m/s^2", limit: "1 kN")"#
        );
        simulate(&scene, 0.2).state_hash()
    };
    assert_eq!(hash("Euler"), hash("SecondOrder"));
}

#[test]
fn a_joint_that_sticks_damps_a_swing_by_its_own_damper_and_not_by_the_step() {
    // 1 N over 1 µm of presliding is as stiff as the spring, and its damper is critical for 1 kg.
    let scene = r#"Settings(gravity: (0, 0, 0), time_step: "4 ms"),
        Part(name: "base", mass: "1 kg", joint: Slide(friction: "1 N")),
        Part(name: "load", mass: "1 t", joint: Slide(start_speed: "20 µm/s")),
        Spring(name: "spring", along: {"load": 1, "base": -1}, stiffness: "1e6 N/m"),
        Check(id: "swing", unit: "m/s", value: "abs(load.speed)", when: "time > 1.9 s")"#;
    let (stiffness, damping, pace) = (1e6, 2e3, 500_f64.sqrt());
    let decay = pace * pace * damping / (4.0 * stiffness);
    let swing = simulate(scene, 2.0).summary().results["swing"].value;
    assert_near(
        swing.unwrap(),
        20e-6 * (-decay * 14.0 * PI / pace).exp(),
        0.03,
    );
}

#[test]
fn a_valves_dead_time_begins_where_its_command_changes_within_a_tick() {
    let scene = r#"Settings(gravity: (0, 0, 0), time_step: "10 ms"),
        Part(name: "cam", mass: "1 kg", joint: Slide(start_speed: "1 m/s")),
        Supply(name: "line", pressure: "100 bar"),
        Chamber(name: "load", volume: "1 L"),
        DirectionalValve(name: "valve", supply: "line", a: "load", command: "cam.position > 57 mm",
            flow: "10 L/min", drop: "5 bar", delay: "20 ms"),
        Check(id: "shut_until", unit: "s", value: "time", when: "valve.spool == 0")"#;
    let shut_until = simulate(scene, 0.1).summary().results["shut_until"].value;
    assert_near(shut_until.unwrap(), 0.077, 0.002);
}

#[test]
fn a_flat_face_in_a_section_bears_at_its_middle() {
    let scene = r#"Part(name: "table", shape: Box(unit: "mm", x: (20, 300), y: 100, z: (-20, 0))),
        Part(name: "block", mass: "10 kg", joint: Slide(), shape: Box(unit: "mm", x: 100, y: 50, z: (0, 40))),
        Contact(name: "face", parts: ("block", "table"), section: Section())"#;
    // They touch from 20 to 100 mm.
    let moment = simulate(scene, 0.1).get("block.reaction_moment");
    assert_near(moment, 10.0 * GRAVITY * 0.06, 1e-3);
}
