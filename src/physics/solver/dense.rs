//! A symmetric linear solve, written out because the matrices are tiny and it must not allocate.

/// Solves `H·x = b` by `LDLᵀ` in the lower triangle of `matrix`, and returns `b·x`.
pub fn solve_in_place(matrix: &mut [f64], vector: &mut [f64]) -> f64 {
    // A size known when compiling lets the loops unroll.
    match vector.len() {
        1 => eliminate(&mut matrix[..1], &mut vector[..1]),
        2 => eliminate(&mut matrix[..4], &mut vector[..2]),
        3 => eliminate(&mut matrix[..9], &mut vector[..3]),
        4 => eliminate(&mut matrix[..16], &mut vector[..4]),
        _ => eliminate(matrix, vector),
    }
}

#[inline(always)]
fn eliminate(matrix: &mut [f64], vector: &mut [f64]) -> f64 {
    let size = vector.len();
    // Eliminating from the last coordinate, the leaves of the tree, keeps most zeros zero.
    for k in (0..size).rev() {
        let (above, row) = matrix.split_at_mut(k * size);
        let inverse = 1.0 / row[k];
        for i in (0..k).rev() {
            if row[i] == 0.0 {
                continue;
            }
            let factor = row[i] * inverse;
            for (entry, pivot) in above[i * size..=i * size + i].iter_mut().zip(&row[..=i]) {
                *entry -= factor * pivot;
            }
            vector[i] -= factor * vector[k];
            row[i] = factor;
        }
        row[k] = inverse;
    }
    let mut product = 0.0;
    for k in 0..size {
        let row = &matrix[k * size..=k * size + k];
        let scaled = vector[k] * row[k];
        product += scaled * vector[k];
        vector[k] = scaled
            - row[..k]
                .iter()
                .zip(&*vector)
                .map(|(l, x)| l * x)
                .sum::<f64>();
    }
    product
}
