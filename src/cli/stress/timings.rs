//! Times a stress field as the window uses it, from nothing to a picture that follows the run.

use std::time::Instant;

use serde_json::json;

use crate::cli::output::say_json;
use crate::error::Result;
use crate::model::PartId;
use crate::picture::{FieldLayer, FieldSource, FieldStyle, Look};
use crate::sim::Simulation;
use crate::stress::{Quantity, Resolution};

/// Simulated seconds from one frame to the next, and the most frames.
const FRAME: f64 = 0.02;
const MOST_FRAMES: usize = 400;

pub fn say(mut now: Simulation, part: PartId) -> Result<()> {
    now.step();
    let frame = |now: &Simulation, resolution| -> Result<f64> {
        let (began, member) = (Instant::now(), now.machine.member(part)?);
        let cases = vec![now.load_case(&member)];
        let style = FieldStyle {
            resolution,
            ..FieldStyle::new(Quantity::VonMises)
        };
        FieldLayer::new(
            now,
            &Look::default(),
            &[FieldSource {
                member,
                cases,
                result: None,
            }],
            style,
        )?;
        Ok(began.elapsed().as_secs_f64())
    };
    let first_picture = frame(&now, Resolution::Sketch)?;
    let refined = first_picture + frame(&now, Resolution::Coarse)? + frame(&now, Resolution::Fine)?;
    let result = FieldSource::at_present(&now, part, Resolution::Fine)?.result;

    // A frame that needs a new patch is quick when it is drawn again.
    let (mut frames, mut moves) = (Vec::new(), Vec::new());
    while !now.is_over() && frames.len() < MOST_FRAMES {
        let until = now.time() + FRAME;
        crate::cli::render::step_to(&mut now, until);
        let [first, again] = [
            frame(&now, Resolution::Fine)?,
            frame(&now, Resolution::Fine)?,
        ];
        frames.push(again);
        moves.extend((first > 3.0 * again + 5e-3).then_some(first));
    }
    let [frames, moves] = [frames, moves].map(|mut times| {
        times.sort_by(f64::total_cmp);
        json!({"count": times.len(), "median_s": times.get(times.len() / 2), "longest_s": times.last()})
    });
    say_json(&json!({
        "first_picture_s": first_picture,
        "refined_s": refined,
        "frames": frames,
        "moved_contacts": moves,
        "peak_memory_mb": peak_memory(),
        "result": result,
    }))
}

/// Only Linux tells it.
fn peak_memory() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(kilobytes.parse::<u64>().ok()? / 1024)
}
