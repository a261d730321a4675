//! A run as a GIF: which moments it shows, and for how long.

use super::Image;
use super::animation::Animation;
use crate::error::{Error, Result};

/// In hundredths of a second: a frame, and the last one before the animation starts again.
const FRAME_DELAY: u16 = 8;
const LAST_DELAY: u16 = 150;
/// Seconds that an animation lasts at least and at most, unless its speed is given.
const PLAY_TIME: [f64; 2] = [6.0, 12.0];
const MOST_FRAMES: usize = 3000;
/// Frames that are drawn beforehand to choose the palette.
const PALETTE_FRAMES: usize = 8;

/// The moments of a run that a GIF shows, evenly spaced and with both ends.
pub fn frame_times(from: f64, until: f64, speed: Option<f64>) -> Result<Vec<f64>> {
    let span = until - from;
    if span < 0.0 {
        return Err(Error::new(format!(
            "the GIF would start at {from} s, after its end at {until} s"
        )));
    }
    let play_time = match speed {
        Some(speed) if speed > 0.0 => span / speed,
        Some(_) => return Err(Error::new("`--speed` must be greater than zero")),
        None => span.clamp(PLAY_TIME[0], PLAY_TIME[1]),
    };
    let steps = ((100.0 * play_time / f64::from(FRAME_DELAY)).round() as usize).max(1);
    if steps > MOST_FRAMES {
        return Err(
            Error::new(format!("the GIF would have over {MOST_FRAMES} frames")).with_help(
                "raise `--speed`, or choose a part of the run with `--at` and `--until`",
            ),
        );
    }
    Ok((0..=steps)
        .map(|step| from + span * step as f64 / steps as f64)
        .collect())
}

/// `take` begins the run anew, and gives what draws its moments in order. `on_frame` is told the
/// number of each frame, and may end the work with an error.
pub fn film<Draw: FnMut(f64) -> Result<Image>>(
    times: &[f64],
    size: [usize; 2],
    take: impl Fn() -> Draw,
    mut on_frame: impl FnMut(usize) -> Result<()>,
) -> Result<Vec<u8>> {
    let spread = (0..PALETTE_FRAMES).map(|i| times[i * (times.len() - 1) / (PALETTE_FRAMES - 1)]);
    let mut animation = Animation::new(size, &spread.map(take()).collect::<Result<Vec<_>>>()?)?;
    for (number, frame) in (1..).zip(times.iter().copied().map(take())) {
        on_frame(number)?;
        let is_last = number == times.len();
        animation.add(&frame?, if is_last { LAST_DELAY } else { FRAME_DELAY })?;
    }
    animation.finish()
}
