//! Flat regions as closed loops: outer ones anticlockwise, holes clockwise.

use manifold_rust::cross_section::CrossSection;
use manifold_rust::linalg;

use super::{NOISE, Vec2};

pub type Outline = Vec<Vec<Vec2>>;

/// The polygon clipper rounds to 1e-8 of its unit. Working in millimetres makes that 1e-11 m.
const CLIPPER_UNITS_PER_METRE: f64 = 1000.0;

/// Each side of a closed loop.
pub fn sides<T: Copy>(points: &[T]) -> impl Iterator<Item = (T, T)> + '_ {
    points
        .iter()
        .copied()
        .zip(points.iter().copied().cycle().skip(1))
}

/// Signed area: positive for an anticlockwise loop.
pub fn area(points: &[Vec2]) -> f64 {
    sides(points)
        .map(|(a, b)| (a - points[0]).perp_dot(b - points[0]))
        .sum::<f64>()
        / 2.0
}

pub fn encloses(points: &[Vec2], point: Vec2) -> bool {
    let crosses = |&(a, b): &(Vec2, Vec2)| {
        (a.y > point.y) != (b.y > point.y) && point.x < x_at(a, b, point.y)
    };
    sides(points).filter(crosses).count() % 2 == 1
}

pub fn contains(outline: &Outline, point: Vec2) -> bool {
    outline
        .iter()
        .filter(|points| encloses(points, point))
        .count()
        % 2
        == 1
}

fn x_at(a: Vec2, b: Vec2, y: f64) -> f64 {
    a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y)
}

pub fn rectangle(min: Vec2, max: Vec2) -> Vec<Vec2> {
    vec![min, Vec2::new(max.x, min.y), max, Vec2::new(min.x, max.y)]
}

/// Moves every point by `map`, keeping the loops' sense when the map is a mirror image.
pub fn mapped(outline: &Outline, mirrors: bool, map: impl Fn(Vec2) -> Vec2) -> Outline {
    let one = |points: &Vec<Vec2>| {
        let mut points: Vec<_> = points.iter().map(|&point| map(point)).collect();
        if mirrors {
            points.reverse();
        }
        points
    };
    outline.iter().map(one).collect()
}

pub fn for_manifold(outline: &Outline) -> Vec<Vec<linalg::Vec2>> {
    let scaled =
        |p: &Vec2| linalg::Vec2::new(p.x * CLIPPER_UNITS_PER_METRE, p.y * CLIPPER_UNITS_PER_METRE);
    outline
        .iter()
        .map(|points| points.iter().map(scaled).collect())
        .collect()
}

fn to_clipper(outline: &Outline) -> CrossSection {
    CrossSection::new(for_manifold(outline))
}

fn from_clipper(region: &CrossSection) -> Outline {
    let scaled = |p: &linalg::Vec2| Vec2::new(p.x, p.y) / CLIPPER_UNITS_PER_METRE;
    tidy(
        region
            .to_polygons()
            .iter()
            .map(|points| points.iter().map(scaled).collect())
            .collect(),
    )
}

/// Joins regions whose loops have been put in one list.
pub fn union(overlapping: &Outline) -> Outline {
    from_clipper(&to_clipper(overlapping))
}

pub fn difference(base: &Outline, tool: &Outline) -> Outline {
    from_clipper(&to_clipper(base).difference(&to_clipper(tool)))
}

pub fn intersection(a: &Outline, b: &Outline) -> Outline {
    from_clipper(&to_clipper(a).intersection(&to_clipper(b)))
}

/// Drops repeated and collinear points, hairline spikes and loops with no area.
pub fn tidy(mut outline: Outline) -> Outline {
    for points in &mut outline {
        drop_idle_points(points, |&point| point);
    }
    outline.retain(|points| points.len() >= 3);
    outline
}

/// Drops each point of a loop that spans no area with its two neighbours.
pub fn drop_idle_points<T>(points: &mut Vec<T>, place: impl Fn(&T) -> Vec2) {
    let (mut index, mut kept_in_a_row) = (0, 0);
    while points.len() >= 3 && kept_in_a_row < points.len() {
        let count = points.len();
        let [a, b, c] = [count - 1, 0, 1].map(|step| place(&points[(index + step) % count]));
        if (b - a).perp_dot(c - b).abs() <= NOISE * a.distance(b).max(b.distance(c)) {
            points.remove(index);
            kept_in_a_row = 0;
        } else {
            index += 1;
            kept_in_a_row += 1;
        }
        index %= points.len();
    }
}

/// A convex region, as its left and right flanks from the bottom up.
struct Stack {
    left: Vec<Vec2>,
    right: Vec<Vec2>,
}

impl Stack {
    /// Whether the trapezoid with these `[bottom, top]` sides sits on top and keeps it convex.
    fn takes(&self, left: [Vec2; 2], right: [Vec2; 2]) -> bool {
        let carries = |flank: &[Vec2], [foot, head]: [Vec2; 2], outward: f64| {
            let (below, top) = (flank[flank.len() - 2], flank[flank.len() - 1]);
            let bend = outward * (top - below).perp_dot(head - foot);
            top.distance(foot) < NOISE && bend > -NOISE * below.distance(head)
        };
        carries(&self.left, left, -1.0) && carries(&self.right, right, 1.0)
    }
}

/// Splits a region into convex ones, by cuts along x only.
pub fn convex_parts(outline: &Outline) -> Outline {
    let mut levels: Vec<f64> = outline.iter().flatten().map(|point| point.y).collect();
    levels.sort_by(f64::total_cmp);
    levels.dedup_by(|a, b| *a - *b < NOISE);

    let mut stacks: Vec<Stack> = Vec::new();
    for band in levels.windows(2) {
        let middle = (band[0] + band[1]) / 2.0;
        let mut flanks: Vec<[Vec2; 2]> = outline
            .iter()
            .flat_map(|points| sides(points))
            .filter(|(a, b)| (a.y > middle) != (b.y > middle))
            .map(|(a, b)| [band[0], band[1]].map(|y| Vec2::new(x_at(a, b, y), y)))
            .collect();
        flanks.sort_by(|a, b| (a[0].x + a[1].x).total_cmp(&(b[0].x + b[1].x)));
        for &[left, right] in flanks.as_chunks::<2>().0 {
            if let Some(stack) = stacks.iter_mut().find(|stack| stack.takes(left, right)) {
                stack.left.push(left[1]);
                stack.right.push(right[1]);
            } else {
                stacks.push(Stack {
                    left: left.to_vec(),
                    right: right.to_vec(),
                });
            }
        }
    }
    let closed = |stack: Stack| {
        stack
            .right
            .into_iter()
            .chain(stack.left.into_iter().rev())
            .collect()
    };
    tidy(stacks.into_iter().map(closed).collect())
}

/// The corners of a loop that is a rectangle along the axes.
pub fn as_rectangle(points: &[Vec2]) -> Option<(Vec2, Vec2)> {
    let square =
        points.len() == 4 && sides(points).all(|(a, b)| (a - b).abs().min_element() < NOISE);
    square.then(|| (points[0].min(points[2]), points[0].max(points[2])))
}
