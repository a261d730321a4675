//! Speed and memory. `benches/run` runs it all; name sections after it to run only those.

mod beside_mujoco;
mod lessons;
mod measure;
mod precision;
mod stress;

use std::process::{Command, Stdio};
use std::time::Instant;

use measure::{fastest, peak_heap};
use mechtwin::{Summary, Twin};
use serde_json::json;

/// Where the other engines' results are kept.
const PEERS_FOLDER: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/peers");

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
    if let [first, request @ ..] = &wanted[..]
        && first == "measure"
    {
        return precision::measure(request);
    }
    let sections: [(&str, fn()); 7] = [
        ("machines", machines),
        ("lessons", lessons::keep_up),
        ("copies", copies),
        ("cores", cores),
        ("mujoco", beside_mujoco::compare),
        ("precision", precision::compare),
        ("stress", stress::fields),
    ];
    let names = sections.map(|(name, _)| name);
    if let Some(word) = wanted.iter().find(|word| !names.contains(&word.as_str())) {
        eprintln!("error: no section `{word}`; there are {}", names.join(", "));
        std::process::exit(2);
    }
    for (name, section) in sections {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            section();
        }
    }
}

fn load(scene: &str, set: &[(&str, &str)]) -> Twin {
    Twin::load(scene, set).unwrap_or_else(|error| panic!("{error}"))
}

/// CPU seconds for one run of the default sequence, with its preparation and its summary.
fn run_time(twin: &Twin, budget: f64) -> f64 {
    fastest(budget, || drop(twin.run(None, &[]).unwrap()))
}

/// How many substeps a run took, and whether they met its accuracy.
fn substeps(summary: &Summary) -> String {
    let accuracy = &json!(summary)["accuracy"];
    match (accuracy["substeps"].as_u64(), accuracy["met"].as_bool()) {
        (Some(count), Some(true)) => format!("{count} substeps, met"),
        (Some(count), Some(false)) => format!("{count} substeps, NOT met"),
        _ => "fixed step".to_owned(),
    }
}

fn run_program(arguments: &[&str]) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_mechtwin"));
    let status = command.args(arguments).stdout(Stdio::null()).status();
    assert!(status.unwrap().success());
}

fn machines() {
    println!(
        "\n| Machine | Simulated | Tick | Accuracy | Verdict | Takes | × real time | Load | Peak heap |\n|---|--:|--:|---|---|--:|--:|--:|--:|"
    );
    for scene in MACHINES {
        let (summary, heap) = peak_heap(|| load(scene, &[]).run(None, &[]).unwrap());
        // A fresh process each time, since a second load would reuse the shapes of the first.
        let loading = fastest(0.3, || run_program(&["check", scene]));
        let (time, simulated) = (run_time(&load(scene, &[]), 3.0), summary.duration_s);
        let (tick, speed) = (&summary.parameters["time_step"], simulated / time);
        let verdict = if summary.passed { "passed" } else { "failed" };
        let [time, loading, heap] = [1e3 * time, 1e3 * loading, heap / 1e6];
        println!(
            "| `{scene}` | {simulated:.1} s | {tick} | {} | {verdict} | {time:.0} ms | {speed:.0} | {loading:.0} ms | {heap:.1} MB |",
            substeps(&summary)
        );
    }
}

fn copies() {
    println!("\n| Ten times the parts | Time | Memory |\n|---|--:|--:|");
    for model in ["wedge", "manipulator", "train", "arm"] {
        let path = format!("benches/models/{model}.ron");
        let [one, ten] = ["1", "10"].map(|copies| {
            let set = [("copies", copies)];
            let time = run_time(&load(&path, &set), 1.0);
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
        // By the wall clock, since a second core saves no CPU time.
        let elapsed = |_| {
            let start = Instant::now();
            run_program(&sweep);
            start.elapsed().as_secs_f64()
        };
        (0..3).map(elapsed).fold(f64::MAX, f64::min)
    });
    println!(
        "\nA sweep of 200 runs takes {one:.1} s on one core and {two:.1} s on two: {:.2}× as fast.",
        one / two
    );
}
