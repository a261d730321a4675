//! Stress and displacement at chosen points, from the nodes' displacements.
//!
//! A cube with little material in it has a poorly held polynomial, so near its faces each cube's
//! stress is blended with its neighbours', by their filled shares.

use rayon::prelude::*;

use super::cells::Cells;
use super::serendipity::{Lame, NODES, monomials, slopes};
use super::tensor::Stress;
use crate::geometry::{Mesh, Vec3};

/// How far a cube's stress counts beyond its faces, in half sides.
const OVERLAP: f64 = 0.6;

/// Points of a part, each with the pieces that tell its state, and their weights.
pub struct Probes(Vec<(Vec3, Vec<(usize, f64)>)>);

/// At each of some probes.
#[derive(Default)]
pub struct Samples {
    pub stress: Vec<Stress>,
    /// Times the modulus.
    pub displacement: Vec<[f32; 3]>,
}

/// By monomial, axis and load.
type Coefficients<const N: usize> = [[[f32; N]; 3]; NODES];

impl Cells {
    /// At the vertices of the part's surface, or of a cut through it.
    pub fn probes(&self, mesh: &Mesh) -> Probes {
        let probe = |(&point, &normal): (&Vec3, &Vec3)| {
            let found = self.piece_under(point, normal);
            found.map_or((point, Vec::new()), |(piece, point)| {
                (point, self.blend(piece, point))
            })
        };
        Probes(
            mesh.positions
                .par_iter()
                .zip(&mesh.normals)
                .map(probe)
                .collect(),
        )
    }

    /// Only through material, so that nothing is blended across a slot.
    fn blend(&self, first: usize, point: Vec3) -> Vec<(usize, f64)> {
        let weight = |index: usize| {
            let piece = &self.pieces.all[index];
            let ramps = (1.0 + OVERLAP - piece.cube.local(point).abs()) / (2.0 * OVERLAP);
            ramps.clamp(Vec3::ZERO, Vec3::ONE).element_product() * piece.moments.fill().max(1e-12)
        };
        let (mut found, mut next) = (vec![(first, weight(first))], 0);
        while let Some(&(piece, _)) = found.get(next) {
            for &other in &self.pieces.all[piece].neighbours {
                if found.iter().all(|known| known.0 != other) && weight(other) > 0.0 {
                    found.push((other, weight(other)));
                }
            }
            next += 1;
        }
        let total: f64 = found.iter().map(|own| own.1).sum();
        found.retain(|own| own.1 > 0.01 * total);
        let total: f64 = found.iter().map(|own| own.1).sum();
        found.iter_mut().for_each(|own| own.1 /= total);
        found.sort_by(|a, b| b.1.total_cmp(&a.1));
        found
    }

    /// One set of samples for each set of the nodes' displacements.
    pub fn sample(&self, probes: &Probes, solved: &[&[Vec3]], poisson: f64) -> Vec<Samples> {
        match solved.len() {
            0 | 1 => self.sample_lanes::<1>(probes, solved, poisson),
            2..=4 => self.sample_lanes::<4>(probes, solved, poisson),
            _ => (solved
                .chunks(8)
                .flat_map(|some| self.sample_lanes::<8>(probes, some, poisson)))
            .collect(),
        }
    }

    fn sample_lanes<const N: usize>(
        &self,
        probes: &Probes,
        solved: &[&[Vec3]],
        poisson: f64,
    ) -> Vec<Samples> {
        let mut is_read = vec![false; self.elements.len()];
        (probes.0.iter().flat_map(|probe| &probe.1)).for_each(|own| is_read[own.0] = true);
        let of_piece = |(piece, &is_read): (usize, &bool)| {
            is_read.then(|| Box::new(self.coefficients::<N>(piece, solved)))
        };
        let coefficients: Vec<_> = is_read.par_iter().enumerate().map(of_piece).collect();
        let (axes, Lame { lambda, mu }) = (self.frame.axes.as_mat3(), Lame::new(poisson));
        let at_probe = |(point, pieces): &(Vec3, Vec<(usize, f64)>)| {
            let (mut along_grid, mut moved) = ([[[0.0; N]; 3]; 3], [[0.0; N]; 3]);
            for (rank, &(piece, weight)) in pieces.iter().enumerate() {
                let Some(own) = &coefficients[piece] else {
                    continue;
                };
                let cube = self.pieces.all[piece].cube;
                let (local, half) = (
                    cube.local(*point),
                    f64::from(cube.size) / 2.0 * self.frame.unit,
                );
                for (sum, slopes) in along_grid.iter_mut().zip(slopes(local)) {
                    accumulate(sum, own, &slopes, weight / half);
                }
                if rank == 0 {
                    accumulate(&mut moved, own, &monomials(local), 1.0);
                }
            }
            std::array::from_fn::<_, N, _>(|lane| {
                let slope = |i: usize, j: usize| -> f32 {
                    (0..3)
                        .map(|k| along_grid[k][i][lane] * axes.col(k)[j])
                        .sum()
                };
                let [x, y, z] = [0, 1, 2].map(|axis| slope(axis, axis));
                let [x, y, z] =
                    [x, y, z].map(|own| lambda as f32 * (x + y + z) + 2.0 * mu as f32 * own);
                let [xy, yz, zx] =
                    [(0, 1), (1, 2), (2, 0)].map(|(i, j)| mu as f32 * (slope(i, j) + slope(j, i)));
                ([x, y, z, xy, yz, zx], moved.map(|axis| axis[lane]))
            })
        };
        let all: Vec<_> = probes.0.par_iter().map(at_probe).collect();
        let of_lane = |lane: usize| {
            let (stress, displacement) = all.iter().map(|probe| probe[lane]).unzip();
            Samples {
                stress,
                displacement,
            }
        };
        (0..solved.len()).into_par_iter().map(of_lane).collect()
    }

    fn coefficients<const N: usize>(&self, piece: usize, solved: &[&[Vec3]]) -> Coefficients<N> {
        let (element, mut sums) = (&self.elements[piece], [[[0.0; N]; 3]; NODES]);
        for (&node, function) in element.nodes.iter().zip(&element.functions) {
            let moved = |lane: usize| {
                solved
                    .get(lane)
                    .map_or(Vec3::ZERO, |own| own[node as usize])
            };
            let moved: [[f64; N]; 3] =
                [0, 1, 2].map(|axis| std::array::from_fn(|lane| moved(lane)[axis]));
            for (sum, share) in sums
                .iter_mut()
                .zip(function)
                .filter(|own| own.1.abs() > 1e-12)
            {
                let lanes = sum.as_flattened_mut().iter_mut().zip(moved.as_flattened());
                lanes.for_each(|(sum, moved)| *sum += share * moved);
            }
        }
        sums.map(|axes| axes.map(|lanes| lanes.map(|sum: f64| sum as f32)))
    }
}

#[inline]
fn accumulate<const N: usize>(
    sum: &mut [[f32; N]; 3],
    own: &Coefficients<N>,
    values: &[f64; NODES],
    scale: f64,
) {
    let mut total = *sum;
    for (own, value) in own.iter().zip(values) {
        let factor = (value * scale) as f32;
        let lanes = total.as_flattened_mut().iter_mut().zip(own.as_flattened());
        lanes.for_each(|(sum, own)| *sum += factor * own);
    }
    *sum = total;
}
