//! Stress and displacement at chosen points, from the nodes' displacements.
//!
//! A cube with little material in it has a poorly held polynomial, so near its faces each cube's
//! stress is blended with its neighbours', by their filled shares.

use rayon::prelude::*;

use super::cells::Cells;
use super::serendipity::{Lame, NODES, Polynomial, monomials, slopes};
use super::tensor::Stress;
use crate::geometry::{Mat3, Mesh, Vec3};

/// How far a cube's stress counts beyond its faces, in half sides.
const OVERLAP: f64 = 0.6;
/// Probes that one task samples.
const TASK: usize = 1024;

/// Points of a part, each with the pieces that tell its state, and their weights.
pub struct Probes(Vec<(Vec3, Vec<(usize, f64)>)>);

/// At each of some probes.
#[derive(Default)]
pub struct Samples {
    pub stress: Vec<Stress>,
    /// Times the modulus.
    pub displacement: Vec<[f32; 3]>,
}

/// A piece's displacement along each axis. Only its sum over the nodes needs double precision.
type Polynomials = [[f32; NODES]; 3];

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
        let mut is_read = vec![false; self.elements.len()];
        (probes.0.iter().flat_map(|probe| &probe.1)).for_each(|own| is_read[own.0] = true);
        // For each piece, where its polynomials begin: one for each set.
        let (mut firsts, mut count) = (Vec::new(), 0);
        for &is_read in &is_read {
            firsts.push(count);
            count += usize::from(is_read) * solved.len();
        }
        let read = Vec::from_iter((0..is_read.len()).filter(|&piece| is_read[piece]));
        let mut polynomials = vec![[[0.0; NODES]; 3]; count];
        (polynomials.par_chunks_mut(solved.len().max(1)).zip(read)).for_each(|(own, piece)| {
            (own.iter_mut().zip(solved)).for_each(|(own, solved)| self.fit(piece, solved, own));
        });

        let blank = || Samples {
            stress: vec![[0.0; 6]; probes.0.len()],
            displacement: vec![[0.0; 3]; probes.0.len()],
        };
        let mut samples = Vec::from_iter(solved.iter().map(|_| blank()));
        let mut tasks = Vec::from_iter(probes.0.chunks(TASK).map(|probes| (probes, Vec::new())));
        for own in &mut samples {
            let chunks = own
                .stress
                .chunks_mut(TASK)
                .zip(own.displacement.chunks_mut(TASK));
            (tasks.iter_mut().zip(chunks)).for_each(|(task, chunk)| task.1.push(chunk));
        }
        let material = Lame::new(poisson);
        tasks.into_par_iter().for_each(|(probes, mut chunks)| {
            let mut gradients = vec![[[0.0; 3]; 3]; chunks.len()];
            for (index, (point, pieces)) in probes.iter().enumerate() {
                gradients.fill([[0.0; 3]; 3]);
                for (rank, &(piece, weight)) in pieces.iter().enumerate() {
                    let (cube, own) = (self.pieces.all[piece].cube, &polynomials[firsts[piece]..]);
                    let (local, half) = (
                        cube.local(*point),
                        f64::from(cube.size) / 2.0 * self.frame.unit,
                    );
                    for axis in 0..3 {
                        let slopes = narrowed(&slopes(local, axis), weight / half);
                        (gradients.iter_mut().zip(own))
                            .for_each(|(sum, own)| add_values(&mut sum[axis], own, &slopes));
                    }
                    if rank == 0 {
                        let values = narrowed(&monomials(local), 1.0);
                        (chunks.iter_mut().zip(own))
                            .for_each(|(chunk, own)| add_values(&mut chunk.1[index], own, &values));
                    }
                }
                for (chunk, gradient) in chunks.iter_mut().zip(&gradients) {
                    chunk.0[index] = hooke(gradient, self.frame.axes, material);
                }
            }
        });
        samples
    }

    fn fit(&self, piece: usize, solved: &[Vec3], into: &mut Polynomials) {
        let (element, mut sums) = (&self.elements[piece], [[0.0; NODES]; 3]);
        for (&node, function) in element.nodes.iter().zip(&element.functions) {
            for (sum, moved) in sums.iter_mut().zip(solved[node as usize].to_array()) {
                (sum.iter_mut().zip(function)).for_each(|(sum, share)| *sum += share * moved);
            }
        }
        (into.iter_mut().zip(&sums)).for_each(|(own, sum)| *own = narrowed(sum, 1.0));
    }
}

#[inline]
fn narrowed(values: &Polynomial, scale: f64) -> [f32; NODES] {
    let mut all = [0.0; NODES];
    (all.iter_mut().zip(values)).for_each(|(own, value)| *own = (value * scale) as f32);
    all
}

/// In four lanes, so that it takes vector instructions.
#[inline]
fn add_values(sums: &mut [f32; 3], polynomials: &Polynomials, monomials: &[f32; NODES]) {
    for (sum, own) in sums.iter_mut().zip(polynomials) {
        let mut lanes = [0.0; 4];
        for (a, b) in own
            .as_chunks::<4>()
            .0
            .iter()
            .zip(monomials.as_chunks::<4>().0)
        {
            lanes = [
                lanes[0] + a[0] * b[0],
                lanes[1] + a[1] * b[1],
                lanes[2] + a[2] * b[2],
                lanes[3] + a[3] * b[3],
            ];
        }
        *sum += (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]);
    }
}

/// From the displacement's derivatives along the grid's axes.
fn hooke(along_grid: &[[f32; 3]; 3], axes: Mat3, Lame { lambda, mu }: Lame) -> Stress {
    let column = |[x, y, z]: [f32; 3]| Vec3::new(x.into(), y.into(), z.into());
    let gradient = Mat3::from_cols(
        column(along_grid[0]),
        column(along_grid[1]),
        column(along_grid[2]),
    ) * axes.transpose();
    let shear = (gradient + gradient.transpose()) * mu;
    let normal = (shear.diagonal() + lambda * gradient.diagonal().element_sum()).as_vec3();
    [
        normal.x,
        normal.y,
        normal.z,
        shear.x_axis.y as f32,
        shear.y_axis.z as f32,
        shear.z_axis.x as f32,
    ]
}
