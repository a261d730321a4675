//! Stress fields from an empty cache, and the same parts and loads in gmsh and CalculiX.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

/// Each scene, its part, and the moment whose loads CalculiX gets.
const PARTS: [(&str, &str, &str); 7] = [
    ("benches/models/stress.ron", "plate", "0 s"),
    ("benches/models/stress.ron", "shaft", "0 s"),
    ("spindle-clamp", "cage", "0 s"),
    ("press-anvil", "t_head", "0 s"),
    ("spindle-clamp", "stone_1", "0 s"),
    ("head-manipulator", "fork_body", "worst"),
    ("spindle-clamp", "drawbar", "0 s"),
];
/// The sizes of the tetrahedra, in mechtwin's cells.
const SCALES: [&str; 3] = ["1.4", "1", "0.7"];

fn json_of(command: &mut Command) -> Result<Value, String> {
    let output = command.output().map_err(|error| error.to_string())?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    serde_json::from_slice(&output.stdout)
        .map_err(|_| complaint.lines().last().unwrap_or_default().to_owned())
}

pub fn fields() {
    let python = std::env::var("CALCULIX_PYTHON").unwrap_or_else(|_| "/usr/bin/python3".to_owned());
    for (scene, part, moment) in PARTS {
        let mechtwin = || {
            let mut command = Command::new(env!("CARGO_BIN_EXE_mechtwin"));
            command
                .env("MECHTWIN_CACHE", "")
                .args(["stress", scene, "--part", part]);
            command
        };
        let times = json_of(mechtwin().arg("--timings")).unwrap();
        let seconds = |time: &Value| time.as_f64().unwrap_or(f64::NAN);
        println!(
            "\n{part}: {} unknowns; first picture {:.2} s, refined {:.1} s; frame {:.1} ms; {} moved contacts, {:.0} ms; {} MB",
            times["result"]["unknowns"],
            seconds(&times["first_picture_s"]),
            seconds(&times["refined_s"]),
            1e3 * seconds(&times["frames"]["median_s"]),
            times["moved_contacts"]["count"],
            1e3 * seconds(&times["moved_contacts"]["median_s"]),
            times["peak_memory_mb"],
        );
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR"))
            .join("calculix")
            .join(part);
        json_of(
            mechtwin()
                .args(["--json", "--at", moment, "--calculix"])
                .arg(&folder),
        )
        .unwrap();
        for scale in SCALES {
            let mut script = Command::new(&python);
            script
                .env_remove("OMP_NUM_THREADS")
                .arg(folder.join("calculix.py"))
                .arg(&folder)
                .arg(scale);
            match json_of(&mut script) {
                Ok(result) => println!("  CalculiX at {scale}: {result}"),
                Err(cause) => println!("  CalculiX at {scale} did not run: {cause}"),
            }
        }
    }
}
