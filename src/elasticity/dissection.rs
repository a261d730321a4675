//! Nested dissection (George, 1973): halves the elements again and again by the plane that the
//! fewest nodes lie on. A node is eliminated in the smallest group that holds all its elements.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::nodes::Element;
use crate::geometry::Vec3;

/// A group of this many elements or fewer is assembled whole.
const LEAF: usize = 4;

/// A group of elements. Its nodes are numbered in the order of their elimination.
pub struct Front {
    /// Only in a leaf.
    pub elements: Vec<usize>,
    pub children: Vec<Front>,
    /// The nodes that are eliminated here, after all the children's.
    pub own: Range<u32>,
    /// Those that it shares with other groups, in order.
    pub border: Vec<u32>,
}

impl Front {
    /// Returns the tree, and the new number of each node.
    pub fn dissect(elements: &[Element], centres: &[Vec3], nodes: usize) -> (Self, Vec<u32>) {
        let mut root = halve((0..elements.len()).collect(), elements, centres);
        let mut uses = vec![0; nodes];
        for &node in elements.iter().flat_map(|element| &element.nodes) {
            uses[node as usize] += 1;
        }
        let mut numbers = vec![0; nodes];
        root.eliminate(elements, &uses, &mut numbers, &mut 0);
        root.renumber(&numbers);
        (root, numbers)
    }

    /// The rows of its matrix, counted in nodes: its own, then its border.
    pub fn size(&self) -> usize {
        self.own.len() + self.border.len()
    }

    pub fn row_of(&self, node: u32) -> usize {
        match self.own.contains(&node) {
            true => (node - self.own.start) as usize,
            false => self.own.len() + self.border.partition_point(|&other| other < node),
        }
    }

    /// Of the whole factor, at three unknowns to a node.
    pub fn entries(&self) -> usize {
        9 * self.own.len() * self.size() + self.children.iter().map(Self::entries).sum::<usize>()
    }

    /// Returns the border's nodes, each with the count of its elements within the group.
    fn eliminate(
        &mut self,
        elements: &[Element],
        uses: &[u32],
        numbers: &mut [u32],
        next: &mut u32,
    ) -> Vec<(u32, u32)> {
        let own = self
            .elements
            .iter()
            .flat_map(|&index| &elements[index].nodes);
        let mut seen = Vec::from_iter(own.map(|&node| (node, 1)));
        for child in &mut self.children {
            seen.extend(child.eliminate(elements, uses, numbers, next));
        }
        seen.sort_unstable();
        let (first, mut border) = (*next, Vec::new());
        for same in seen.chunk_by(|a, b| a.0 == b.0) {
            let (node, count) = (same[0].0, same.iter().map(|seen| seen.1).sum());
            if count == uses[node as usize] {
                numbers[node as usize] = *next;
                *next += 1;
            } else {
                border.push((node, count));
            }
        }
        (self.own, self.border) = (first..*next, border.iter().map(|seen| seen.0).collect());
        border
    }

    fn renumber(&mut self, numbers: &[u32]) {
        (self.border.iter_mut()).for_each(|node| *node = numbers[*node as usize]);
        self.border.sort_unstable();
        (self.children.iter_mut()).for_each(|child| child.renumber(numbers));
    }
}

fn halve(group: Vec<usize>, elements: &[Element], centres: &[Vec3]) -> Front {
    let front = |elements, children| Front {
        elements,
        children,
        own: 0..0,
        border: Vec::new(),
    };
    if group.len() <= LEAF {
        return front(group, Vec::new());
    }
    let mut best = (f64::INFINITY, Vec::new(), 0);
    for axis in Vec3::AXES {
        let mut sorted = group.clone();
        sorted.sort_by(|&a, &b| centres[a].dot(axis).total_cmp(&centres[b].dot(axis)));
        let (cost, cut) = cheapest_cut(&sorted, elements);
        if cost < best.0 {
            best = (cost, sorted, cut);
        }
    }
    let (first, second) = best.1.split_at(best.2);
    let [first, second] = [first, second].map(|half| || halve(half.to_vec(), elements, centres));
    front(
        Vec::new(),
        <[Front; 2]>::from(rayon::join(first, second)).into(),
    )
}

/// Where to part a row of elements: few shared nodes for halves of like size.
fn cheapest_cut(row: &[usize], elements: &[Element]) -> (f64, usize) {
    let (mut last_seen, mut steps) = (FxHashMap::default(), vec![0_i32; row.len()]);
    for (place, &element) in row.iter().enumerate() {
        for &node in &elements[element].nodes {
            if let Some(before) = last_seen.insert(node, place) {
                steps[before] += 1;
                steps[place] -= 1;
            }
        }
    }
    let (mut shared, mut best) = (0, (f64::INFINITY, 0));
    for cut in 1..row.len() {
        shared += steps[cut - 1];
        let cost = f64::from(shared) / ((cut * (row.len() - cut)) as f64).sqrt();
        if cost < best.0 && 8 * cut.min(row.len() - cut) >= row.len() {
            best = (cost, cut);
        }
    }
    best
}
