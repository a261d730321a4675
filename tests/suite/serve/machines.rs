//! The shipped machines, run through their maps.

use super::*;
#[cfg(feature = "viewer")]
use crate::window::driver::Window;
use crate::{stderr, stdout};

#[test]
#[cfg(feature = "viewer")]
#[ignore = "needs a display"]
fn a_controller_opens_the_clamp_in_the_window() {
    let mut window = Window::open(&["view", "spindle-clamp", "--serve", "--port", "0"]);
    window.wait_for_text("Clamp sensor: on");
    let printed = window.printed();
    let mut plc = Client::connect(announced_port(printed.lines().next().unwrap()));
    let (release, unclamped) = (0, 1);
    plc.set_coil(release, true);
    eventually(|| plc.bit(DISCRETE_INPUTS, unclamped));
    let screen = window.wait_for("an open clamp", |s| s.signals["piston.position"] > 7.5e-3);
    assert!(screen.says("Clamp sensor: off"));
}

#[test]
fn a_controller_turns_the_anvil() {
    let server = Server::start("press-anvil", &["--lock-step", "--once"]);
    let mut plc = server.connect();
    let [clamped, lowered, aligned, at_rest] = [0, 1, 2, 3];
    plc.set_coil(0, true);
    plc.advance_until(lowered);
    plc.set_registers(0, &[9000]);
    plc.set_coil(1, true);
    plc.advance(2000);
    plc.advance_until(aligned);
    plc.advance_until(at_rest);
    plc.set_coil(0, false);
    plc.advance_until(clamped);
    assert!((plc.input(0) - 9000).abs() <= 20, "within 0.2°");
    drop(plc);
    let (status, output) = server.end();
    assert_eq!(status, Some(0), "{output}");
}

#[test]
fn the_manipulator_keeps_its_head_through_a_lost_controller_and_goes_on() {
    let server = Server::start("head-manipulator", &["--lock-step", "--once"]);
    let mut plc = server.connect();
    let [y_arrived, ram_arrived, powered, fork_holds, clamp_open] = [1, 6, 9, 18, 21];
    let micrometres = |value: u32| [(value >> 16) as u16, value as u16];
    let head = plc.input(19);
    plc.set_coil(3, true);
    plc.advance_until(fork_holds);
    plc.set_coil(4, false);
    plc.advance_until(clamp_open);
    let ram = plc.words(HOLDING_REGISTERS, 12, 2);
    let ram = u32::from(ram[0]) << 16 | u32::from(ram[1]);
    plc.set_registers(12, &micrometres(ram - 400_000));
    plc.advance_until(ram_arrived);

    plc.set_registers(2, &micrometres(1_400_000));
    plc.set_registers(SYSTEM, &[5000]);
    assert!(plc.has_tripped() && !plc.bit(DISCRETE_INPUTS, powered));
    assert!(!plc.bit(DISCRETE_INPUTS, y_arrived));

    for (coil, on) in [(2, false), (1, true), (0, false)] {
        plc.set_coil(coil, on);
        plc.advance(50);
    }
    plc.advance_until(y_arrived);
    assert!(head > 0 && plc.input(18) == head);
    drop(plc);
    let (status, output) = server.end();
    assert_eq!(status, Some(0), "{output}");
}

#[test]
fn lock_step_repeats_exactly_and_ends_with_a_verdict() {
    let folder = tempfile::tempdir().unwrap();
    let record = folder.path().join("run.json");
    let unclamp_while_turning = |pause| {
        let options = [
            "--lock-step",
            "--once",
            "--record",
            record.to_str().unwrap(),
        ];
        let server = Server::start("spindle-clamp", &options);
        let mut plc = server.connect();
        for coil in [3, 1, 0] {
            plc.set_coil(coil, true);
            std::thread::sleep(pause);
            plc.advance(400);
        }
        assert_eq!(plc.input(SYSTEM + 2), 0b110);
        drop(plc);
        server.end()
    };
    let (status, output) = unclamp_while_turning(Duration::ZERO);
    assert!(output.contains("collision: The ram is rubbing"), "{output}");
    assert_eq!(status, Some(1));
    assert_eq!(unclamp_while_turning(5 * POLL), (status, output));
    assert!(
        std::fs::read_to_string(record)
            .unwrap()
            .contains("hold_tool")
    );
}

#[test]
#[ignore = "needs a python3 with examples/requirements.txt"]
fn pymodbus_changes_a_tool() {
    for (options, succeeds) in [
        (&["--once"][..], true),
        (&["--once", "--lock-step"], true),
        (&["--once", "--lock-step", "--fault", "wrong-stud"], false),
    ] {
        let server = Server::start("spindle-clamp", options);
        let script = Command::new("python3")
            .args(["examples/tool_change.py", "--port"])
            .arg(server.port.to_string())
            .output()
            .unwrap();
        let said = stdout(&script) + &stderr(&script);
        assert_eq!(script.status.success(), succeeds, "{said}");
        if succeeds {
            assert!(said.contains("Tool changed"), "{said}");
            let (status, output) = server.end();
            assert_eq!(status, Some(0), "{output}");
        } else {
            assert!(said.contains("'clamp' timed out"), "{said}");
        }
    }
}
