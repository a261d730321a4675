//! The multifrontal method (Duff and Reid, 1983) on the tree of a dissection. Each group's matrix is
//! summed from its two halves, so the whole matrix is never stored, and halves go to different cores.

use std::ops::Range;

use rayon::prelude::*;

use super::dense::{self, LANES, Lanes};
use super::dissection::Front;
use crate::geometry::Mat3;

/// Takes the block between two nodes, in either order.
pub type Add<'a> = &'a mut dyn FnMut(u32, u32, Mat3);

pub struct Factor {
    root: Block,
    /// In one piece, so that the fronts that come and go leave no holes between them.
    panels: Vec<f64>,
}

/// What is kept of a front.
struct Block {
    children: Vec<Block>,
    /// Where the columns of the unknowns that are eliminated here lie among the panels.
    panel: Range<usize>,
    /// The counts of those unknowns, of the border's, and of all eliminated here and below.
    own: usize,
    border: usize,
    subtree: usize,
    /// For each of the border's unknowns, its row in the parent's front.
    rows_in_parent: Vec<usize>,
}

/// A front's matrix: the columns that are eliminated, and the square that is handed up.
struct Matrix<'a> {
    panel: &'a mut [f64],
    rest: Vec<f64>,
    own: usize,
    border: usize,
}

impl Matrix<'_> {
    /// A column's entries, and the row with which they begin.
    fn column(&mut self, index: usize) -> (&mut [f64], usize) {
        let height = self.own + self.border;
        match index.checked_sub(self.own) {
            None => (&mut self.panel[index * height..][..height], 0),
            Some(index) => (
                &mut self.rest[index * self.border..][..self.border],
                self.own,
            ),
        }
    }

    fn add_block(&mut self, row: usize, column: usize, block: Mat3) {
        if row < column {
            return self.add_block(column, row, block.transpose());
        }
        for (index, entries) in block.to_cols_array_2d().into_iter().enumerate() {
            let (own, first) = self.column(3 * column + index);
            (own[3 * row - first..].iter_mut().zip(entries)).for_each(|(own, new)| *own += new);
        }
    }

    fn add_square(&mut self, square: &[f64], rows: &[usize]) {
        for (index, entries) in square.chunks(rows.len().max(1)).enumerate() {
            let (own, first) = self.column(rows[index]);
            for (&row, entry) in rows[index..].iter().zip(&entries[index..]) {
                own[row - first] += entry;
            }
        }
    }
}

impl Factor {
    /// `assemble` gives the blocks of an element, and `done` hears how many entries a front has
    /// added. `None` if the matrix is not positive definite.
    pub fn new(
        root: &Front,
        assemble: &(impl Fn(usize, Add) + Sync),
        done: &(impl Fn(usize) + Sync),
    ) -> Option<Self> {
        let mut panels = vec![0.0; root.entries()];
        let (root, _) = Block::eliminate(root, (&mut panels, 0), assemble, done)?;
        Some(Self { root, panels })
    }

    /// Turns loads into displacements, three rows to a node.
    pub fn solve(&self, rows: &mut [Lanes]) {
        self.root.forward(&self.panels, rows);
        self.root.backward(&self.panels, rows, Vec::new());
    }
}

impl Block {
    /// `room` is for its panel and those of all below it, and begins at `first`.
    fn eliminate(
        front: &Front,
        (mut room, mut first): (&mut [f64], usize),
        assemble: &(impl Fn(usize, Add) + Sync),
        done: &(impl Fn(usize) + Sync),
    ) -> Option<(Self, Vec<f64>)> {
        let mut halves = Vec::new();
        for half in &front.children {
            let (own, rest) = room.split_at_mut(half.entries());
            let next = first + own.len();
            halves.push((half, (own, first)));
            (room, first) = (rest, next);
        }
        let halves = halves
            .into_par_iter()
            .map(|(half, room)| Self::eliminate(half, room, assemble, done));
        let halves: Vec<_> = halves.collect::<Option<_>>()?;
        let (own, border) = (3 * front.own.len(), 3 * front.border.len());
        let mut matrix = Matrix {
            panel: room,
            rest: vec![0.0; border * border],
            own,
            border,
        };
        for &element in &front.elements {
            assemble(element, &mut |a, b, block| {
                matrix.add_block(front.row_of(a), front.row_of(b), block);
            });
        }
        let mut children = Vec::new();
        for (half, (mut child, rest)) in front.children.iter().zip(halves) {
            let rows = half.border.iter().map(|&node| 3 * front.row_of(node));
            child.rows_in_parent = rows.flat_map(|row| row..row + 3).collect();
            matrix.add_square(&rest, &child.rows_in_parent);
            children.push(child);
        }
        dense::factorise(matrix.panel, own + border, 0)?;
        dense::update(&mut matrix.rest, border, 0, matrix.panel, own + border);
        done(matrix.panel.len());
        let factor = Self {
            subtree: own + children.iter().map(|child| child.subtree).sum::<usize>(),
            panel: first..first + matrix.panel.len(),
            rows_in_parent: Vec::new(),
            children,
            own,
            border,
        };
        Some((factor, matrix.rest))
    }

    /// Its children with their rows, and its own rows.
    fn share_out<'a>(
        &self,
        mut rows: &'a mut [Lanes],
    ) -> (Vec<(&Self, &'a mut [Lanes])>, &'a mut [Lanes]) {
        let mut children = Vec::new();
        for child in &self.children {
            let (own, rest) = rows.split_at_mut(child.subtree);
            children.push((child, own));
            rows = rest;
        }
        (children, rows)
    }

    /// Returns the load that is passed to the border; nothing for a group that bears none, as most
    /// do under a small patch.
    fn forward(&self, panels: &[f64], rows: &mut [Lanes]) -> Vec<Lanes> {
        let (children, own) = self.share_out(rows);
        let passed = children
            .into_par_iter()
            .map(|(child, rows)| child.forward(panels, rows));
        let passed: Vec<_> = passed.collect();
        if passed.iter().all(Vec::is_empty) && own.as_flattened().iter().all(|&load| load == 0.0) {
            return Vec::new();
        }
        let mut front = own.to_vec();
        front.resize(self.own + self.border, [0.0; LANES]);
        for (child, passed) in self.children.iter().zip(passed) {
            for (&row, loads) in child.rows_in_parent.iter().zip(passed) {
                (front[row].iter_mut().zip(loads)).for_each(|(sum, load)| *sum += load);
            }
        }
        dense::forward(&panels[self.panel.clone()], &mut front);
        own.copy_from_slice(&front[..self.own]);
        front.split_off(self.own)
    }

    fn backward(&self, panels: &[f64], rows: &mut [Lanes], border: Vec<Lanes>) {
        let (children, own) = self.share_out(rows);
        let mut front = [own, &border[..]].concat();
        dense::backward(&panels[self.panel.clone()], &mut front);
        own.copy_from_slice(&front[..self.own]);
        children.into_par_iter().for_each(|(child, rows)| {
            child.backward(
                panels,
                rows,
                child.rows_in_parent.iter().map(|&row| front[row]).collect(),
            );
        });
    }
}
