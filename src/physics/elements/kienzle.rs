//! Cutting force by Kienzle's law: an edge of width `b` that lifts a chip of thickness `h` carries
//! `kc1·b·h·(h / 1 mm)^−mc`. It holds for chips of about 0.05 to 2.5 mm.

use std::f64::consts::{PI, TAU};

/// The chip thickness at which the specific force is `kc1`, in m.
const UNIT_CHIP: f64 = 1e-3;
/// Below this the specific force is held, in m. The law alone would be infinitely stiff at first touch.
const THINNEST_CHIP: f64 = 1e-5;

/// A mill or a drill, in the material that it cuts.
pub struct Edges {
    pub radius: f64,
    pub count: usize,
    /// Half the arc over which a tooth is in the work, to each side of the feed.
    pub half_arc: f64,
    /// Sine of half the point angle: 1 for a flat end.
    pub point: f64,
    /// `kc1` and `mc`.
    pub specific_force: f64,
    pub exponent: f64,
}

impl Edges {
    fn force(&self, width: f64, chip: f64) -> f64 {
        if chip <= 0.0 {
            return 0.0;
        }
        self.specific_force
            * width
            * chip
            * (chip.max(THINNEST_CHIP) / UNIT_CHIP).powf(-self.exponent)
    }

    /// Summed over the end edges, each of which cuts from the axis to the rim.
    pub fn plunging_force(&self, feed_per_tooth: f64, broken: bool) -> f64 {
        let edge = |share| {
            self.force(
                self.radius / self.point,
                share * feed_per_tooth * self.point,
            )
        };
        (0..self.count).map(|i| edge(self.share(i, broken))).sum()
    }

    /// Summed over the side teeth, and averaged while the first turns from `angle` past the feed's
    /// direction through `sweep`. The average keeps the mean right however coarse the step.
    pub fn milling_force(&self, pass: Pass, angle: f64, sweep: f64) -> f64 {
        let pitch = TAU / self.count as f64;
        let half_sweep = (sweep.abs() / 2.0).clamp(1e-9, PI / 2.0);
        let tooth = |i: usize| {
            let middle = angle + sweep / 2.0 - i as f64 * pitch;
            let middle = middle - TAU * (middle / TAU).round();
            let enters = (middle - half_sweep).max(-self.half_arc);
            let leaves = (middle + half_sweep).min(self.half_arc);
            if leaves <= enters {
                return 0.0;
            }
            let chip = pass.feed_per_tooth * enters.midpoint(leaves).cos();
            let force = self.force(pass.depth, chip * self.share(i, pass.broken));
            force * (leaves - enters) / (2.0 * half_sweep)
        };
        (0..self.count).map(tooth).sum()
    }

    /// A broken first tooth leaves its chip to the next.
    fn share(&self, tooth: usize, broken: bool) -> f64 {
        match (tooth, broken) {
            (0, true) => 0.0,
            (1, true) => 2.0,
            _ => 1.0,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Pass {
    pub depth: f64,
    pub feed_per_tooth: f64,
    pub broken: bool,
}
