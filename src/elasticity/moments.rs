//! The integrals of xᵃ·yᵇ·zᶜ over the material in a cube, exact for any polygonal surface.
//!
//! The divergence theorem, along x, turns the volume into the surface and the face x = 1; along y,
//! that face into its rim; and the rim's share of the edge x = y = 1 follows from where it ends.
//! Each antiderivative is zero at −1, so the cube's other faces and edges add nothing.

use super::octree::{Cube, Fragment};
use crate::geometry::{Vec3, fan};

/// Products of the gradients of cubic serendipity functions go no higher, in one variable and in all.
const POWERS: usize = 7;
const DEGREE: usize = 8;

/// Gauss and Legendre's six points on (0, 1), with their weights: exact to the eleventh degree.
const GAUSS: [(f64, f64); 6] = [
    (0.033_765_242_898_423_99, 0.085_662_246_189_585_17),
    (0.169_395_306_766_867_74, 0.180_380_786_524_069_3),
    (0.380_690_406_958_401_55, 0.233_956_967_286_345_52),
    (0.619_309_593_041_598_5, 0.233_956_967_286_345_52),
    (0.830_604_693_233_132_3, 0.180_380_786_524_069_3),
    (0.966_234_757_101_576, 0.085_662_246_189_585_17),
];

/// In the cube's own coordinates, from −1 to 1. The last index is padded for vector instructions.
#[derive(Clone)]
pub struct Moments(Box<[[[f64; 8]; POWERS]; POWERS]>);

type Factors = [f64; 8];

fn powers(x: f64) -> Factors {
    let mut power = 1.0;
    [(); 8].map(|()| {
        let next = power * x;
        std::mem::replace(&mut power, next)
    })
}

/// Of each power, from −1 to `x`.
fn integrals(x: f64) -> Factors {
    let (upper, lower) = (powers(x), powers(-1.0));
    std::array::from_fn(|power| (upper[power] * x + lower[power]) / (power + 1) as f64)
}

impl Moments {
    pub fn of_whole_cube() -> Self {
        Self::new(
            &Cube {
                size: 2,
                corner: [0; 3],
            },
            [].iter(),
            true,
        )
    }

    /// `holds_corner` is whether the corner (1, 1, 1) is in the material.
    pub fn new<'a>(
        cube: &Cube,
        surface: impl Iterator<Item = &'a Fragment>,
        holds_corner: bool,
    ) -> Self {
        let (mut sum, whole) = (Self(Box::default()), integrals(1.0));
        if holds_corner {
            sum.add(1.0, [whole; 3]);
        }
        for fragment in surface {
            let corners = Vec::from_iter(fragment.corners.iter().map(|&at| cube.local(at)));
            fan(&corners).for_each(|triangle| sum.add_triangle(triangle));
            // The face runs along a shared side the other way round.
            let sides = corners.iter().zip(corners.iter().cycle().skip(1));
            for (&to, &from) in sides.filter(|(to, from)| to.x == 1.0 && from.x == 1.0) {
                for (share, weight) in GAUSS {
                    let at = from.lerp(to, share);
                    sum.add(
                        weight * (to.z - from.z),
                        [whole, integrals(at.y), powers(at.z)],
                    );
                }
                for (end, sign) in [(from, 1.0), (to, -1.0)] {
                    if end.y == 1.0 {
                        sum.add(sign, [whole, whole, integrals(end.z)]);
                    }
                }
            }
        }
        sum
    }

    /// As a square with one side shrunk to a point.
    fn add_triangle(&mut self, [a, b, c]: [Vec3; 3]) {
        let shadow = (b - a).cross(c - a).x;
        if shadow.abs() < 1e-15 {
            return;
        }
        for (out, outer_weight) in GAUSS {
            for (across, inner_weight) in GAUSS {
                let at = a.lerp(b.lerp(c, across), out);
                let weight = shadow * out * outer_weight * inner_weight;
                self.add(weight, [integrals(at.x), powers(at.y), powers(at.z)]);
            }
        }
    }

    fn add(&mut self, weight: f64, [x, y, z]: [Factors; 3]) {
        for (a, plane) in self.0.iter_mut().enumerate() {
            for (row, y) in plane.iter_mut().zip(y).take(DEGREE + 1 - a) {
                let factor = weight * x[a] * y;
                row.iter_mut()
                    .zip(z)
                    .for_each(|(sum, z)| *sum += factor * z);
            }
        }
    }

    pub fn of(&self, [a, b, c]: [usize; 3]) -> f64 {
        self.0[a][b][c]
    }

    /// The share of the cube that is material.
    pub fn fill(&self) -> f64 {
        self.of([0; 3]) / 8.0
    }
}
