//! `mechtwin serve`, driven over loopback as a controller would drive it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Duration;

use crate::{assert_near, mechtwin, stderr, stdout};

const RIG: &str = "tests/fixtures/modbus-rig.ron";
const SYSTEM: u16 = 9000;
/// Far longer than anything here takes, so that a fault fails a test instead of hanging it.
const PATIENCE: Duration = Duration::from_secs(60);
const POLL: Duration = Duration::from_millis(10);

const COILS: u8 = 1;
const DISCRETE_INPUTS: u8 = 2;
const HOLDING_REGISTERS: u8 = 3;
const INPUT_REGISTERS: u8 = 4;

struct Server {
    process: Child,
    output: BufReader<ChildStdout>,
    port: u16,
}

impl Server {
    fn start(scene: &str, options: &[&str]) -> Self {
        let mut process = Command::new(env!("CARGO_BIN_EXE_mechtwin"))
            .args(["serve", scene, "--port", "0"])
            .args(options)
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (mut output, mut line) = (
            BufReader::new(process.stdout.take().unwrap()),
            String::new(),
        );
        output.read_line(&mut line).unwrap();
        let (_, port) = line.trim().split_once(" on 127.0.0.1:").expect(&line);
        Self {
            port: port.parse().unwrap(),
            process,
            output,
        }
    }

    fn connect(&self) -> Client {
        let stream = TcpStream::connect(("127.0.0.1", self.port)).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream.set_nodelay(true).unwrap();
        Client(stream)
    }

    /// The exit status and the rest of the output.
    fn end(mut self) -> (Option<i32>, String) {
        eventually(|| self.process.try_wait().unwrap().is_some());
        let mut rest = String::new();
        self.output.read_to_string(&mut rest).unwrap();
        (self.process.wait().unwrap().code(), rest)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

#[track_caller]
fn eventually(mut holds: impl FnMut() -> bool) {
    for _ in 0..PATIENCE.as_millis() / POLL.as_millis() {
        if holds() {
            return;
        }
        std::thread::sleep(POLL);
    }
    panic!("it never happened");
}

struct Client(TcpStream);

fn framed(body: &[u8]) -> Vec<u8> {
    [&[0xab, 0xcd, 0, 0, 0, body.len() as u8 + 1, 7], body].concat()
}

fn request(function: u8, address: u16, word: u16) -> Vec<u8> {
    [&[function][..], &address.to_be_bytes(), &word.to_be_bytes()].concat()
}

impl Client {
    fn reply(&mut self) -> Vec<u8> {
        let mut header = [0; 7];
        self.0.read_exact(&mut header).unwrap();
        assert_eq!((&header[..5], header[6]), (&[0xab, 0xcd, 0, 0, 0][..], 7));
        let mut body = vec![0; usize::from(header[5]) - 1];
        self.0.read_exact(&mut body).unwrap();
        body
    }

    fn ask(&mut self, body: &[u8]) -> Vec<u8> {
        self.0.write_all(&framed(body)).unwrap();
        self.reply()
    }

    fn bit(&mut self, function: u8, address: u16) -> bool {
        let reply = self.ask(&request(function, address, 1));
        assert_eq!(reply[..2], [function, 1]);
        reply[2] == 1
    }

    fn words(&mut self, function: u8, address: u16, count: u16) -> Vec<u16> {
        let reply = self.ask(&request(function, address, count));
        assert_eq!(reply[..2], [function, 2 * count as u8]);
        let pairs = reply[2..].as_chunks().0.iter().copied();
        pairs.map(u16::from_be_bytes).collect()
    }

    fn input(&mut self, address: u16) -> i16 {
        self.words(INPUT_REGISTERS, address, 1)[0].cast_signed()
    }

    fn set_coil(&mut self, address: u16, on: bool) {
        let write = request(5, address, if on { 0xff00 } else { 0 });
        assert_eq!(self.ask(&write), write);
    }

    fn set_registers(&mut self, address: u16, words: &[u16]) {
        let head = request(16, address, words.len() as u16);
        let mut write = [&head[..], &[2 * words.len() as u8]].concat();
        write.extend(words.iter().flat_map(|word| word.to_be_bytes()));
        assert_eq!(self.ask(&write), head);
    }

    /// In cycles short enough for any watchdog here.
    fn advance(&mut self, milliseconds: u16) {
        for _ in 0..milliseconds / 50 {
            self.set_registers(SYSTEM, &[50]);
        }
    }

    fn has_tripped(&mut self) -> bool {
        self.input(SYSTEM + 2) & 1 == 1
    }
}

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
