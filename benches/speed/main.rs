//! Speed and memory. `benches/run` runs it all; name sections after it to run only those.

mod beside_mujoco;
mod measure;

use std::process::{Command, Stdio};
use std::time::Instant;

use measure::{fastest, peak_heap};
use mechtwin::Twin;

const MACHINES: [&str; 5] = [
    "spindle-clamp",
    "press-anvil",
    "head-manipulator",
    "milling-head",
    "insert-clamp",
];

fn main() {
    let wanted: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    let sections: [(&str, fn()); 4] = [
        ("machines", machines),
        ("copies", copies),
        ("cores", cores),
        ("mujoco", beside_mujoco::compare),
    ];
    for (name, section) in sections {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            section();
        }
    }
}

fn load(scene: &str, set: &[(&str, &str)]) -> Twin {
    Twin::load(scene, set).unwrap_or_else(|error| panic!("{error}"))
}

/// Seconds for one run of the default sequence, with its preparation and its summary.
fn run_time(twin: &Twin) -> f64 {
    fastest(|| assert!(twin.run(None, &[]).unwrap().passed))
}

/// Seconds that the program takes, start-up included.
fn command_time(arguments: &[&str]) -> f64 {
    let mut command = Command::new(env!("CARGO_BIN_EXE_mechtwin"));
    let start = Instant::now();
    assert!(
        command
            .args(arguments)
            .stdout(Stdio::null())
            .status()
            .unwrap()
            .success()
    );
    start.elapsed().as_secs_f64()
}

fn machines() {
    println!(
        "\n| Machine | Simulated | Step | Takes | × real time | Load | Peak heap |\n|---|--:|--:|--:|--:|--:|--:|"
    );
    for scene in MACHINES {
        let (summary, heap) = peak_heap(|| load(scene, &[]).run(None, &[]).unwrap());
        // A fresh process each time, since a second load would reuse the shapes of the first.
        let loading = (0..7)
            .map(|_| command_time(&["check", scene]))
            .fold(f64::MAX, f64::min);
        let (time, simulated) = (run_time(&load(scene, &[])), summary.duration_s);
        let (step, speed) = (&summary.parameters["time_step"], simulated / time);
        let [time, loading, heap] = [1e3 * time, 1e3 * loading, heap / 1e6];
        println!(
            "| `{scene}` | {simulated:.1} s | {step} | {time:.0} ms | {speed:.0} | {loading:.0} ms | {heap:.1} MB |"
        );
    }
}

fn copies() {
    println!("\n| Ten times the parts | Time | Memory |\n|---|--:|--:|");
    for model in ["wedge", "manipulator", "train", "arm"] {
        let path = format!("benches/models/{model}.ron");
        let [one, ten] = ["1", "10"].map(|copies| {
            let set = [("copies", copies)];
            let time = run_time(&load(&path, &set));
            (time, peak_heap(|| load(&path, &set).run(None, &[])).1)
        });
        println!(
            "| {model} | {:.1}× | {:.1}× |",
            ten.0 / one.0,
            ten.1 / one.1
        );
    }
}

fn cores() {
    let [one, two] = ["1", "2"].map(|jobs| {
        let sweep = [
            "sweep",
            "spindle-clamp",
            "--run",
            "--samples",
            "200",
            "--jobs",
            jobs,
        ];
        (0..3)
            .map(|_| command_time(&sweep))
            .fold(f64::MAX, f64::min)
    });
    println!(
        "\nA sweep of 200 runs takes {one:.1} s on one core and {two:.1} s on two: {:.2}× as fast.",
        one / two
    );
}
