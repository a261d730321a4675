//! The cubic serendipity element: 32 nodes, at a cube's corners and at the thirds of its edges.
//!
//! A function on the cube is held as its coefficients on the 32 monomials that the element spans.

use std::sync::LazyLock;

use nalgebra::DMatrix;

use super::moments::Moments;
use crate::geometry::{Mat3, Vec3};

pub const NODES: usize = 32;
/// The share of a full cube's stiffness that its empty part keeps, so that no node hangs free.
const VOID_STIFFNESS: f64 = 1e-10;

pub type Polynomial = [f64; NODES];

/// The exponents: any in one variable up to three, times at most the first power of the others.
pub const MONOMIALS: [[usize; 3]; NODES] = {
    let (mut all, mut count, mut code) = ([[0; 3]; NODES], 0, 0);
    while code < 64 {
        let [a, b, c] = [code % 4, code / 4 % 4, code / 16];
        if a / 2 + b / 2 + c / 2 <= 1 {
            all[count] = [a, b, c];
            count += 1;
        }
        code += 1;
    }
    all
};

/// In thirds of the side, from the lowest corner.
pub fn node(index: usize) -> [i32; 3] {
    MONOMIALS[index].map(|exponent| [0, 3, 1, 2][exponent])
}

/// From −1 to 1.
pub fn place_of(index: usize) -> Vec3 {
    Vec3::from_array(node(index).map(f64::from)) / 1.5 - 1.0
}

/// For each node, the function that is one there and zero at the others.
pub static SHAPE_FUNCTIONS: LazyLock<[Polynomial; NODES]> = LazyLock::new(|| {
    let values = DMatrix::from_fn(NODES, NODES, |row, column| monomials(place_of(row))[column]);
    let inverse = (values.try_inverse()).expect("the nodes determine a polynomial");
    std::array::from_fn(|node| std::array::from_fn(|monomial| inverse[(monomial, node)]))
});

static WHOLE_CUBE: LazyLock<Moments> = LazyLock::new(Moments::of_whole_cube);

pub fn dot(a: &Polynomial, b: &Polynomial) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[inline]
fn products(x: &[f64; 4], y: &[f64; 4], z: &[f64; 4]) -> Polynomial {
    let mut all = [0.0; NODES];
    for (product, &[a, b, c]) in all.iter_mut().zip(&MONOMIALS) {
        *product = x[a % 4] * y[b % 4] * z[c % 4];
    }
    all
}

fn powers(x: f64) -> [f64; 4] {
    [1.0, x, x * x, x * x * x]
}

pub fn monomials(at: Vec3) -> Polynomial {
    products(&powers(at.x), &powers(at.y), &powers(at.z))
}

/// The monomials' derivatives along an axis.
pub fn slopes(at: Vec3, axis: usize) -> Polynomial {
    let mut factors = [powers(at.x), powers(at.y), powers(at.z)];
    factors[axis] = [0.0, 1.0, 2.0 * at[axis], 3.0 * at[axis] * at[axis]];
    products(&factors[0], &factors[1], &factors[2])
}

/// Lamé's constants for a modulus of one.
#[derive(Clone, Copy)]
pub struct Lame {
    pub lambda: f64,
    pub mu: f64,
}

impl Lame {
    pub fn new(poisson: f64) -> Self {
        Self {
            lambda: poisson / ((1.0 + poisson) * (1.0 - 2.0 * poisson)),
            mu: 0.5 / (1.0 + poisson),
        }
    }
}

/// Hands `add` the stiffness between each of the `functions` and each one up to it, in a cube of
/// side two whose axes are the columns of `axes`.
pub fn stiffness(
    functions: &[Polynomial],
    moments: &Moments,
    (axes, Lame { lambda, mu }): (Mat3, Lame),
    mut add: impl FnMut(usize, usize, Mat3),
) {
    let coefficients = DMatrix::from_column_slice(NODES, functions.len(), functions.as_flattened());
    let transposed = coefficients.transpose();
    let [xx, yy, zz, xy, xz, yz] =
        [[0, 0], [1, 1], [2, 2], [0, 1], [0, 2], [1, 2]].map(|[i, j]| {
            let products = DMatrix::from_fn(NODES, NODES, |row, column| {
                let (first, second) = (MONOMIALS[row], MONOMIALS[column]);
                let factor = (first[i] * second[j]) as f64;
                if factor == 0.0 {
                    return 0.0;
                }
                let mut exponents = [0, 1, 2].map(|axis| first[axis] + second[axis]);
                exponents[i] -= 1;
                exponents[j] -= 1;
                factor * (moments.of(exponents) + VOID_STIFFNESS * WHOLE_CUBE.of(exponents))
            });
            &transposed * (products * &coefficients)
        });
    for a in 0..functions.len() {
        for b in 0..=a {
            // The integral of ∇a ⊗ ∇b.
            let (ab, ba) = ((a, b), (b, a));
            let product = Mat3::from_cols_array_2d(&[
                [xx[ab], xy[ba], xz[ba]],
                [xy[ab], yy[ab], yz[ba]],
                [xz[ab], yz[ab], zz[ab]],
            ]);
            let trace = xx[ab] + yy[ab] + zz[ab];
            let product = axes * product * axes.transpose();
            add(
                a,
                b,
                product * lambda + (product.transpose() + Mat3::IDENTITY * trace) * mu,
            );
        }
    }
}
