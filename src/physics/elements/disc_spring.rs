//! One conical disc spring, after Almen and László (as in DIN 2092, without contact flats).
//!
//! With `δ = De/Di`, `C = 4E/((1 − ν²)·K1·De²)` and `m = (h0 − s/2)/t`, a disc deflected by `s`
//! pushes with `F = C·t³·s·(m·(h0 − s)/t + 1)`. The law holds from free (`s = 0`) to flat
//! (`s = h0`); real discs stiffen beyond about `0.75·h0`.

use std::f64::consts::PI;

pub struct Disc {
    pub outer_diameter: f64,
    pub inner_diameter: f64,
    pub thickness: f64,
    pub cone_height: f64,
    /// `C/E`, in 1/m².
    compliance: f64,
    k2: f64,
    k3: f64,
}

impl Disc {
    pub fn new(
        outer_diameter: f64,
        inner_diameter: f64,
        thickness: f64,
        cone_height: f64,
        poisson: f64,
    ) -> Self {
        let ratio = outer_diameter / inner_diameter;
        let log = ratio.ln();
        let k1 =
            ((ratio - 1.0) / ratio).powi(2) / (PI * ((ratio + 1.0) / (ratio - 1.0) - 2.0 / log));
        Self {
            outer_diameter,
            inner_diameter,
            thickness,
            cone_height,
            compliance: 4.0 / ((1.0 - poisson * poisson) * k1 * outer_diameter.powi(2)),
            k2: 6.0 * ((ratio - 1.0) / log - 1.0) / (PI * log),
            k3: 3.0 * (ratio - 1.0) / (PI * log),
        }
    }

    pub fn force(&self, modulus: f64, s: f64) -> f64 {
        let (t, h) = (self.thickness, self.cone_height);
        modulus * self.compliance * t * s * ((h - s / 2.0) * (h - s) + t * t)
    }

    /// `dF/ds`.
    pub fn rate(&self, modulus: f64, s: f64) -> f64 {
        let (t, h) = (self.thickness, self.cone_height);
        modulus * self.compliance * t * (h * h - 3.0 * h * s + 1.5 * s * s + t * t)
    }

    /// Hoop stress at the upper inner edge (I), the lower inner edge (II), the lower outer edge
    /// (III) and the neutral point of the top face (OM). Tension is positive.
    pub fn stresses(&self, modulus: f64, s: f64) -> [f64; 4] {
        let scale = -modulus * self.compliance * self.thickness * s;
        let m = (self.cone_height - s / 2.0) / self.thickness;
        let (k2, k3) = (self.k2, self.k3);
        [
            scale * (k2 * m + k3),
            scale * (k2 * m - k3),
            scale * ((k2 - 2.0 * k3) * m - k3) * self.inner_diameter / self.outer_diameter,
            scale * 3.0 / PI,
        ]
    }
}
