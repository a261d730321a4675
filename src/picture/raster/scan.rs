//! Which samples a triangle covers, and values that vary evenly across it.

use std::ops::{Add, Mul, Range, Sub};

use crate::geometry::Vec2;

/// Calls `fill` with each row and the columns whose centres lie in the triangle. Triangles that
/// share an edge neither overlap nor leave a crack.
pub fn spans(
    corners: [Vec2; 3],
    columns: Range<isize>,
    rows: Range<isize>,
    mut fill: impl FnMut(isize, Range<isize>),
) {
    let first_centre = |edge: f64, within: &Range<isize>| {
        ((edge - 0.5).ceil() as isize).clamp(within.start, within.end)
    };
    let [a, b, c] = corners;
    if a.y.max(b.y).max(c.y) < rows.start as f64 || a.y.min(b.y).min(c.y) > rows.end as f64 {
        return;
    }
    let mut sorted = corners;
    sorted.sort_by(|a, b| a.y.total_cmp(&b.y));
    let [top, middle, bottom] = sorted;
    for row in first_centre(top.y, &rows)..first_centre(bottom.y, &rows) {
        let y = row as f64 + 0.5;
        let crossing =
            |from: Vec2, to: Vec2| from.x + (y - from.y) * (to.x - from.x) / (to.y - from.y);
        let long = crossing(top, bottom);
        let short = if y < middle.y {
            crossing(top, middle)
        } else {
            crossing(middle, bottom)
        };
        let span = first_centre(long.min(short), &columns)..first_centre(long.max(short), &columns);
        if !span.is_empty() {
            fill(row, span);
        }
    }
}

/// A value that is linear in the picture's x and y.
#[derive(Clone, Copy)]
pub struct Gradient<T> {
    origin: Vec2,
    at_origin: T,
    pub per_x: T,
    per_y: T,
}

impl<T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f64, Output = T>> Gradient<T> {
    /// Takes these values at the corners, which must not lie on one line.
    pub fn through(corners: [Vec2; 3], values: [T; 3]) -> Self {
        let [u, v] = [corners[1] - corners[0], corners[2] - corners[0]];
        let [along_u, along_v] = [values[1] - values[0], values[2] - values[0]];
        let scale = u.perp_dot(v).recip();
        Self {
            origin: corners[0],
            at_origin: values[0],
            per_x: (along_u * v.y - along_v * u.y) * scale,
            per_y: (along_v * u.x - along_u * v.x) * scale,
        }
    }

    pub fn at(&self, x: f64, y: f64) -> T {
        self.at_origin + self.per_x * (x - self.origin.x) + self.per_y * (y - self.origin.y)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fan_of_triangles_covers_each_sample_once() {
        let mut random = fastrand::Rng::with_seed(1);
        let rim = [(0.0, 0.0), (16.0, 0.0), (16.0, 16.0), (0.0, 16.0)].map(Vec2::from);
        for _ in 0..200 {
            // On a grid of halves, edges often pass exactly through the centres of samples.
            let hub = Vec2::new(random.u8(..33).into(), random.u8(..33).into()) / 2.0;
            let mut covered = [[0; 16]; 16];
            for side in 0..4 {
                spans(
                    [hub, rim[side], rim[(side + 1) % 4]],
                    0..16,
                    0..16,
                    |y, span| {
                        span.for_each(|x| covered[y as usize][x as usize] += 1);
                    },
                );
            }
            assert_eq!(covered, [[1; 16]; 16], "{hub}");
        }
    }
}
