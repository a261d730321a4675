//! The state of stress at a point.

use nalgebra::Matrix3;

use crate::geometry::{Mat3, Vec3};

/// xx, yy, zz, xy, yz and zx, as VTK orders them.
pub type Stress = [f32; 6];

pub trait Tensor {
    fn von_mises(&self) -> f32;

    /// The strains along the surface are kept, as a strain gauge would read them. Those across it,
    /// which elements give worst, follow from there being no traction.
    fn on_free_surface(&self, normal: Vec3, poisson: f64) -> Self;

    /// The greatest principal stress; negative under pressure all round.
    fn principal(&self) -> f32;
}

impl Tensor for Stress {
    #[inline]
    fn von_mises(&self) -> f32 {
        let [x, y, z, xy, yz, zx] = *self;
        let normal = (x - y).powi(2) + (y - z).powi(2) + (z - x).powi(2);
        (normal / 2.0 + 3.0 * (xy * xy + yz * yz + zx * zx)).sqrt()
    }

    fn on_free_surface(&self, normal: Vec3, poisson: f64) -> Self {
        let [x, y, z, xy, yz, zx] = self.map(f64::from);
        let tensor = Mat3::from_cols_array(&[x, xy, zx, xy, y, yz, zx, yz, z]);
        let lacking = -tensor * normal;
        let (across, lateral) = (lacking.dot(normal), poisson / (1.0 - poisson));
        let (a, n) = (lacking - normal * across * (1.0 + lateral) / 2.0, normal);
        let added = |i: usize, j: usize| a[i] * n[j] + a[j] * n[i];
        let [x, y, z] = [0, 1, 2].map(|i| [x, y, z][i] + added(i, i) + lateral * across);
        [
            x,
            y,
            z,
            xy + added(0, 1),
            yz + added(1, 2),
            zx + added(2, 0),
        ]
        .map(|own| own as f32)
    }

    /// By Smith's closed form (1961).
    fn principal(&self) -> f32 {
        let [x, y, z, xy, yz, zx] = *self;
        let (mean, radius) = ((x + y + z) / 3.0, self.von_mises() / 3.0);
        if radius == 0.0 {
            return mean;
        }
        let deviator = Matrix3::new(x - mean, xy, zx, xy, y - mean, yz, zx, yz, z - mean) / radius;
        let angle = (deviator.determinant() / 2.0).clamp(-1.0, 1.0).acos() / 3.0;
        mean + 2.0 * radius * angle.cos()
    }
}
