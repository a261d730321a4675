//! The dense steps of a front's elimination. Matrices are in columns, and only their lower halves count.

use nalgebra::{Dyn, MatrixView, MatrixViewMut};
use rayon::prelude::*;

/// Right-hand sides that are solved together. Reading the factor takes most of the time, so
/// several cost little more than one.
pub const LANES: usize = 8;
pub type Lanes = [f64; LANES];

/// Columns that are worked one by one, and columns that one task updates.
const NARROW: usize = 16;
const TASK: usize = 192;

/// Rows and columns, and the steps in memory from one row and one column to the next.
type Shape = [usize; 4];

/// `c −= a·b`, by nalgebra's kernel.
fn subtract(c: (&mut [f64], Shape), a: (&[f64], Shape), b: (&[f64], Shape)) {
    if [c.1, a.1].iter().any(|shape| shape[0] * shape[1] == 0) {
        return;
    }
    let [a, b] = [a, b].map(|(data, [rows, columns, down, across])| {
        MatrixView::<f64, Dyn, Dyn, Dyn, Dyn>::from_slice_with_strides(
            data, rows, columns, down, across,
        )
    });
    let (data, [rows, columns, down, across]) = c;
    MatrixViewMut::<f64, Dyn, Dyn, Dyn, Dyn>::from_slice_with_strides_mut(
        data, rows, columns, down, across,
    )
    .gemm(-1.0, &a, &b, 1.0);
}

/// Takes `L·Lᵀ` from some columns of `height` entries, whose diagonal begins in the row `first`.
/// `L` is the last rows of `factor`, as many as there are from that row down.
pub fn update(
    columns: &mut [f64],
    height: usize,
    first: usize,
    factor: &[f64],
    factor_height: usize,
) {
    let depth = factor.len() / factor_height.max(1);
    if columns.is_empty() || depth == 0 {
        return;
    }
    (columns.par_chunks_mut(TASK * height).enumerate()).for_each(|(task, columns)| {
        let (width, rows) = (columns.len() / height, height - first - task * TASK);
        let factor = &factor[factor_height - rows..];
        subtract(
            (&mut columns[height - rows..], [rows, width, 1, height]),
            (factor, [rows, depth, 1, factor_height]),
            (factor, [depth, width, factor_height, 1]),
        );
    });
}

/// Cholesky's method on some columns, whose diagonal begins in the row `first`. `None` if the
/// matrix is not positive definite.
pub fn factorise(columns: &mut [f64], height: usize, first: usize) -> Option<()> {
    let width = columns.len() / height.max(1);
    if width > NARROW {
        let (left, right) = columns.split_at_mut(width / 2 * height);
        factorise(left, height, first)?;
        update(right, height, first + width / 2, left, height);
        return factorise(right, height, first + width / 2);
    }
    for index in 0..width {
        let (done, rest) = columns.split_at_mut(index * height);
        let column = &mut rest[first + index..height];
        for earlier in done.chunks(height).map(|earlier| &earlier[first + index..]) {
            let factor = earlier[0];
            (column.iter_mut().zip(earlier)).for_each(|(own, earlier)| *own -= factor * earlier);
        }
        let scale = Some(column[0]).filter(|&pivot| pivot > 0.0)?.sqrt().recip();
        column.iter_mut().for_each(|entry| *entry *= scale);
    }
    Some(())
}

/// Solves `L·y = x` for the panel's columns, and takes their share from the rows below.
pub fn forward(panel: &[f64], x: &mut [Lanes]) {
    let height = x.len();
    for (block, columns) in panel.chunks(NARROW * height).enumerate() {
        let (first, width) = (block * NARROW, columns.len() / height);
        let (own, below) = x[first..].split_at_mut(width);
        for (index, column) in columns.chunks(height).enumerate() {
            let solved = own[index].map(|lane| lane / column[first + index]);
            own[index] = solved;
            for (row, entry) in own[index + 1..]
                .iter_mut()
                .zip(&column[first + index + 1..])
            {
                (row.iter_mut().zip(solved)).for_each(|(lane, solved)| *lane -= entry * solved);
            }
        }
        let rows = below.len();
        subtract(
            (below.as_flattened_mut(), [LANES, rows, 1, LANES]),
            (own.as_flattened(), [LANES, width, 1, LANES]),
            (&columns[first + width..], [width, rows, height, 1]),
        );
    }
}

/// Solves `Lᵀ·x = y` for the panel's columns, given the rows below.
pub fn backward(panel: &[f64], x: &mut [Lanes]) {
    let height = x.len();
    for (block, columns) in panel.chunks(NARROW * height).enumerate().rev() {
        let (first, width) = (block * NARROW, columns.len() / height);
        let (own, below) = x[first..].split_at_mut(width);
        subtract(
            (own.as_flattened_mut(), [LANES, width, 1, LANES]),
            (below.as_flattened(), [LANES, below.len(), 1, LANES]),
            (&columns[first + width..], [below.len(), width, 1, height]),
        );
        for (index, column) in columns.chunks(height).enumerate().rev() {
            let mut left = own[index];
            for (row, entry) in own[index + 1..].iter().zip(&column[first + index + 1..]) {
                (left.iter_mut().zip(row)).for_each(|(lane, solved)| *lane -= entry * solved);
            }
            own[index] = left.map(|lane| lane / column[first + index]);
        }
    }
}
