//! `mechtwin serve`, driven over loopback as a controller would drive it.

mod machines;
mod protocol;

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Duration;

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

fn announced_port(line: &str) -> u16 {
    let (_, port) = line.trim().split_once(" on 127.0.0.1:").expect(line);
    port.parse().unwrap()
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
        Self {
            port: announced_port(&line),
            process,
            output,
        }
    }

    fn connect(&self) -> Client {
        Client::connect(self.port)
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
    fn connect(port: u16) -> Self {
        let stream = TcpStream::connect(("127.0.0.1", port)).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream.set_nodelay(true).unwrap();
        Self(stream)
    }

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

    /// Advances until a discrete input is on, for at most a minute.
    #[track_caller]
    fn advance_until(&mut self, address: u16) {
        let mut cycles = 0..1200;
        assert!(cycles.any(|_| {
            self.advance(50);
            self.bit(DISCRETE_INPUTS, address)
        }));
    }

    fn has_tripped(&mut self) -> bool {
        self.input(SYSTEM + 2) & 1 == 1
    }
}
