//! The factorised stiffness of a free part. What a load leaves unbalanced is met by the part's own
//! inertia (inertia relief), so loads that balance one another need no supports.

use std::sync::atomic::{AtomicUsize, Ordering};

use nalgebra::{Matrix6, Vector6};
use rayon::prelude::*;

use super::cells::{Cells, Load, self_crossing};
use super::cholesky::{Add, Factor};
use super::dense::LANES;
use super::serendipity::{self, Lame};
use crate::error::Result;
use crate::geometry::{Mat3, Vec3};

/// For a modulus of one.
pub struct Stiffness {
    factor: Factor,
    pub bytes: usize,
    /// The inverse of the inertia at unit density, about the first node.
    mobility: Matrix6<f64>,
    /// For each rigid motion, the displacements under a body force of that shape.
    relief: Vec<Vec<Vec3>>,
}

impl Stiffness {
    /// `progress` hears the share that is done.
    pub fn new(cells: &Cells, poisson: f64, progress: &(dyn Fn(f64) + Sync)) -> Result<Self> {
        let (material, pins) = ((cells.frame.axes, Lame::new(poisson)), pins(cells));
        let assemble = |index: usize, add: Add| {
            let (piece, element) = (&cells.pieces.all[index], &cells.elements[index]);
            let half = f64::from(piece.cube.size) / 2.0 * cells.frame.unit;
            serendipity::stiffness(
                &element.functions,
                &piece.moments,
                material,
                |a, b, block| {
                    add(element.nodes[a], element.nodes[b], block * half);
                },
            );
            for &node in element.nodes.iter().filter(|_| cells.is_crumb[index]) {
                add(node, node, Mat3::IDENTITY * half);
            }
            for &(_, node, axis) in pins.iter().filter(|pin| pin.0 == index) {
                add(node, node, Mat3::from_diagonal(Vec3::AXES[axis] * half));
            }
        };
        let (done, whole) = (AtomicUsize::new(0), cells.tree.entries() as f64);
        let count = |entries| progress(done.fetch_add(entries, Ordering::Relaxed) as f64 / whole);
        let factor = Factor::new(&cells.tree, &assemble, &count).ok_or_else(self_crossing)?;

        let origin = cells.places[0];
        let slides = Vec3::AXES.map(|axis| (axis, Mat3::ZERO));
        let turns = Vec3::AXES.map(|axis| (origin.cross(axis), cross_matrix(axis)));
        let of_motion = |&(constant, gradient)| cells.forces(&Load::Body { constant, gradient });
        let forces: Vec<_> = [slides, turns]
            .as_flattened()
            .par_iter()
            .map(of_motion)
            .collect();
        let inertia = Matrix6::from_columns(&Vec::from_iter(
            forces.iter().map(|own| resultant(cells, own)),
        ));
        Ok(Self {
            mobility: inertia.cholesky().ok_or_else(self_crossing)?.inverse(),
            relief: solve_pinned(&factor, &Vec::from_iter(forces.iter().map(Vec::as_slice))),
            bytes: cells.factor_bytes(),
            factor,
        })
    }

    /// The nodes' displacements under each set of [`Cells::forces`].
    pub fn solve(&self, cells: &Cells, forces: &[&[Vec3]]) -> Vec<Vec<Vec3>> {
        let mut solved = solve_pinned(&self.factor, forces);
        for (displacements, forces) in solved.iter_mut().zip(forces) {
            let acceleration = self.mobility * resultant(cells, forces);
            for (relief, share) in self.relief.iter().zip(&acceleration) {
                (displacements.iter_mut().zip(relief))
                    .for_each(|(own, relief)| *own -= relief * share);
            }
        }
        solved
    }
}

/// The matrix of `axis × ·`.
pub fn cross_matrix(axis: Vec3) -> Mat3 {
    let [x, y, z] = Vec3::AXES.map(|other| axis.cross(other));
    Mat3::from_cols(x, y, z)
}

fn solve_pinned(factor: &Factor, forces: &[&[Vec3]]) -> Vec<Vec<Vec3>> {
    let mut solved = Vec::new();
    for batch in forces.chunks(LANES) {
        let mut rows = vec![[0.0; LANES]; 3 * batch[0].len()];
        for (lane, forces) in batch.iter().enumerate() {
            let components = forces.iter().flat_map(|force| force.to_array());
            (rows.iter_mut().zip(components)).for_each(|(row, force)| row[lane] = force);
        }
        factor.solve(&mut rows);
        solved.extend((0..batch.len()).map(|lane| {
            let nodes = rows.as_chunks::<3>().0.iter();
            Vec::from_iter(nodes.map(|[x, y, z]| Vec3::new(x[lane], y[lane], z[lane])))
        }));
    }
    solved
}

/// The work of a force at a place on the six rigid motions.
fn rigid_work(cells: &Cells, place: Vec3, force: Vec3) -> Vector6<f64> {
    let moment = (place - cells.places[0]).cross(force);
    Vector6::from_iterator(force.to_array().into_iter().chain(moment.to_array()))
}

fn resultant(cells: &Cells, forces: &[Vec3]) -> Vector6<f64> {
    (cells
        .places
        .iter()
        .zip(forces)
        .map(|(&place, &force)| rigid_work(cells, place, force)))
    .sum()
}

/// Six springs that just stop the rigid motions, and so bear nothing under a balanced load: each as
/// its element, node and axis. They stand far apart, on nodes that much material moves with.
fn pins(cells: &Cells) -> Vec<(usize, u32, usize)> {
    let length = cells
        .places
        .iter()
        .map(|place| place.distance(cells.places[0]))
        .fold(0.0, f64::max);
    let mut candidates = Vec::new();
    for (index, (piece, element)) in cells.pieces.all.iter().zip(&cells.elements).enumerate() {
        let weight = if cells.is_crumb[index] {
            0.0
        } else {
            piece.moments.fill().powi(3)
        };
        for &node in &element.nodes {
            for axis in 0..3 {
                let mut work = rigid_work(
                    cells,
                    cells.places[node as usize],
                    Vec3::AXES[axis] * weight,
                );
                work.rows_mut(3, 3).unscale_mut(length);
                candidates.push(((index, node, axis), work));
            }
        }
    }
    let take_best = |_| {
        let sizes = candidates.iter().map(|own| (own.1.norm_squared(), own));
        let &(pin, work) = sizes.max_by(|a, b| a.0.total_cmp(&b.0))?.1;
        let stopped = work.normalize();
        (candidates.iter_mut()).for_each(|(_, own)| *own -= stopped * own.dot(&stopped));
        Some(pin)
    };
    (0..6).filter_map(take_best).collect()
}
