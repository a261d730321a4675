//! The protocol, the watchdog and the options, on a small rig.

use super::*;
use crate::{assert_near, mechtwin, stderr, stdout};

const RIG: &str = "tests/fixtures/modbus-rig.ron";

/// The rig's map puts the low word first.
fn float_words(value: f32) -> [u16; 2] {
    [value.to_bits() as u16, (value.to_bits() >> 16) as u16]
}

#[test]
fn registers_drive_the_machine_with_their_scaling_and_word_order() {
    let server = Server::start(RIG, &["--lock-step"]);
    let mut plc = server.connect();
    plc.set_registers(0, &float_words(-0.08));
    plc.set_coil(0, true);
    assert_eq!(plc.words(HOLDING_REGISTERS, 0, 2), float_words(-0.08));
    assert_eq!(plc.words(INPUT_REGISTERS, 0, 2), [0, 0]);
    plc.advance(1000);
    // −0.08 kN on 1 N/mm is −80 000 µm. The scene's own sequence would have changed the push.
    let words = plc.words(INPUT_REGISTERS, 0, 2);
    let travel = (u32::from(words[1]) << 16 | u32::from(words[0])).cast_signed();
    assert_near(travel.into(), -80_000.0, 1e-4);
    assert!(plc.bit(DISCRETE_INPUTS, 0));
    assert_eq!(plc.input(3), 215, "21.5 °C in tenths");
    assert_eq!(plc.words(INPUT_REGISTERS, SYSTEM, 3), [1000, 0, 0b100]);
}

#[test]
fn a_button_acts_on_its_edge_and_an_interlock_still_refuses() {
    let server = Server::start(RIG, &["--lock-step"]);
    let mut plc = server.connect();
    for on in [true, true, true, false, true] {
        plc.set_coil(1, on);
        plc.advance(50);
    }
    assert_eq!(plc.input(2), 2);
    for (mode, is_allowed) in [(0, false), (1, true)] {
        plc.set_registers(2, &[mode]);
        plc.set_coil(2, true);
        plc.advance(50);
        assert_eq!(plc.bit(COILS, 2), is_allowed);
    }
}

#[test]
fn bad_requests_get_exceptions_and_change_nothing() {
    let server = Server::start(RIG, &[]);
    let mut plc = server.connect();
    let cases: [(&str, &[u8], u8); 14] = [
        ("unknown function", &[0x2b, 0x0e, 1, 0], 1),
        ("unknown function, no data", &[7], 1),
        ("unmapped coil", &[5, 0, 9, 0xff, 0], 2),
        ("block past the map", &[15, 0, 0, 0, 5, 1, 0x1f], 2),
        ("past the last address", &[4, 0xff, 0xff, 0, 2], 2),
        ("an input's address", &[6, 0, 3, 0, 1], 2),
        ("half a float", &[6, 0, 1, 0, 1], 2),
        ("advance in real time", &[6, 0x23, 0x28, 0, 1], 2),
        ("no count", &[3, 0, 0, 0, 0], 3),
        ("cut short", &[3, 0, 0], 3),
        ("neither on nor off", &[5, 0, 0, 0x12, 0x34], 3),
        ("wrong byte count", &[16, 0, 2, 0, 1, 200, 0, 1], 3),
        ("not a number", &[16, 0, 0, 0, 2, 4, 0, 0, 0x7f, 0xc0], 3),
        (
            "no such option",
            &[16, 0, 0, 0, 3, 6, 0, 0, 0x3d, 0, 0, 3],
            3,
        ),
    ];
    for (what, request, exception) in cases {
        assert_eq!(plc.ask(request), [request[0] | 0x80, exception], "{what}");
    }
    assert_eq!(plc.ask(&request(COILS, 0, 4)), [COILS, 1, 0]);
    assert_eq!(plc.words(HOLDING_REGISTERS, 0, 3), [0, 0, 0]);
}

#[test]
fn frames_may_come_split_or_joined_and_a_broken_stream_is_closed() {
    let server = Server::start(RIG, &["--lock-step"]);
    let mut plc = server.connect();
    let read = framed(&request(INPUT_REGISTERS, 3, 1));
    let mut foreign = read.clone();
    foreign[3] = 1;
    let bytes = [&read[..], &foreign, &read].concat();
    bytes
        .chunks(5)
        .for_each(|few| plc.0.write_all(few).unwrap());
    assert_eq!([plc.reply(), plc.reply()], [[4, 2, 0, 215]; 2]);
    plc.0.write_all(&[0, 0, 0, 0, 0xff, 0xff]).unwrap();
    assert_eq!(plc.0.read(&mut [0]).unwrap(), 0);
}

#[test]
fn stalled_clients_block_no_other() {
    let server = Server::start(RIG, &["--lock-step"]);
    let mut plc = server.connect();
    plc.set_coil(0, true);
    // One never reads its replies, until its own requests back up.
    let mut deaf = server.connect();
    deaf.0.set_write_timeout(Some(10 * POLL)).unwrap();
    let reads = framed(&request(HOLDING_REGISTERS, 100, 125)).repeat(1000);
    assert!((0..10_000).any(|_| deaf.0.write_all(&reads).is_err()));
    // More than the server has room for stop in the middle of a frame.
    let stall = |_| {
        let mut client = server.connect();
        client.0.write_all(&[0, 1, 0]).unwrap();
        client
    };
    let _stalled: Vec<_> = (0..80).map(stall).collect();
    assert!(server.connect().bit(COILS, 0));
    plc.advance(50);
}

#[test]
fn silence_trips_the_watchdog_and_only_the_next_write_ends_the_trip() {
    let server = Server::start(RIG, &["--lock-step"]);
    let mut plc = server.connect();
    plc.set_registers(0, &float_words(0.05));
    plc.set_registers(2, &[1]);
    plc.set_coil(0, true);
    plc.set_coil(2, true);
    plc.set_registers(SYSTEM, &[200]);
    assert!(!plc.has_tripped() && plc.bit(DISCRETE_INPUTS, 0));
    plc.set_registers(SYSTEM, &[1500]);
    assert!(plc.has_tripped() && plc.has_tripped());
    assert_eq!(plc.ask(&request(COILS, 0, 4)), [COILS, 1, 0b1000]);
    assert_eq!(plc.words(HOLDING_REGISTERS, 2, 1), [0]);
    assert!(!plc.bit(DISCRETE_INPUTS, 0), "the sled is back");
    plc.set_coil(3, false);
    assert!(!plc.has_tripped());
}

#[test]
fn in_real_time_the_controller_feeds_the_watchdog_and_a_display_does_not() {
    let server = Server::start(RIG, &["--set", "patience=1 s"]);
    let (mut plc, mut display) = (server.connect(), server.connect());
    plc.set_coil(0, true);
    let start = plc.input(SYSTEM);
    eventually(|| plc.input(SYSTEM) > start + 1200);
    assert!(!plc.has_tripped());
    eventually(|| display.has_tripped());
    assert!(display.bit(COILS, 3));
}

#[test]
fn a_duration_ends_the_server() {
    let (status, output) = Server::start(RIG, &["--duration", "50 ms"]).end();
    assert!(output.contains("Ended at 0.050 s"), "{output}");
    assert_eq!(status, Some(0));
}

#[test]
fn a_scene_without_a_map_and_a_taken_port_are_refused() {
    let server = Server::start(RIG, &["--lock-step"]);
    let taken = server.port.to_string();
    for (scene, port, cause) in [("wedge", "0", "no Modbus map"), (RIG, &taken, "--port")] {
        let output = mechtwin(&["serve", scene, "--port", port, "--duration", "0"]);
        assert_eq!(output.status.code(), Some(2));
        assert!(stderr(&output).contains(cause), "{}", stderr(&output));
    }
}

#[test]
fn list_prints_the_map() {
    let listing = stdout(&mechtwin(&["list", RIG]));
    let row = listing.lines().find(|row| row.contains("F32")).unwrap();
    let words: Vec<_> = row.split_whitespace().collect();
    let expected = "holding register 0 F32 low first 1 kN push keep";
    assert_eq!(words.join(" "), expected);
}
