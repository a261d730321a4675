//! The nodes that pieces share. Where a small cube meets a large one, its nodes hang on the large
//! one's, so the displacement has no jump.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::pieces::Pieces;
use super::serendipity::{self, NODES, Polynomial, SHAPE_FUNCTIONS, dot, monomials, place_of};
use super::sets::Sets;
use crate::geometry::Vec3;

/// A piece's displacement, as a sum over the free nodes that move it.
pub struct Element {
    pub nodes: Vec<u32>,
    pub functions: Vec<Polynomial>,
}

pub struct Nodes {
    /// One for each piece.
    pub elements: Vec<Element>,
    /// Of the free nodes, in the grid's frame.
    pub places: Vec<Vec3>,
}

/// A piece's node, as `NODES · piece + index`, with a weight.
type Masters = Vec<(usize, f64)>;

impl Nodes {
    pub fn new(pieces: &Pieces) -> Self {
        let count = NODES * pieces.all.len();
        let mut sets = Sets::new(count);
        let masters = share_nodes(pieces, &mut sets);

        // Pieces come in order of size, and a node hangs only on larger ones.
        let (mut places, mut weights) = (Vec::new(), vec![Vec::new(); count]);
        let heads = Vec::from_iter((0..count).map(|node| sets.head(node)));
        for node in (0..count).rev().filter(|&node| heads[node] == node) {
            weights[node] = match masters.get(&node) {
                Some(masters) => (masters.iter())
                    .flat_map(|&(master, share)| {
                        let own: &Vec<(u32, f64)> = &weights[heads[master]];
                        own.iter()
                            .map(move |&(free, weight)| (free, share * weight))
                    })
                    .collect(),
                None => {
                    places.push(place(pieces, node));
                    vec![(places.len() as u32 - 1, 1.0)]
                }
            };
        }
        let element = |heads: &[usize]| {
            let mut functions = BTreeMap::new();
            for (&head, shape) in heads.iter().zip(&*SHAPE_FUNCTIONS) {
                for &(free, weight) in &weights[head] {
                    let sum: &mut Polynomial = functions.entry(free).or_default();
                    (sum.iter_mut().zip(shape)).for_each(|(sum, own)| *sum += weight * own);
                }
            }
            let (nodes, functions) = functions.into_iter().unzip();
            Element { nodes, functions }
        };
        Self {
            elements: heads.par_chunks(NODES).map(element).collect(),
            places,
        }
    }
}

/// In thirds of the grid's unit.
fn thirds(pieces: &Pieces, node: usize) -> [i32; 3] {
    let (cube, own) = (
        pieces.all[node / NODES].cube,
        serendipity::node(node % NODES),
    );
    [0, 1, 2].map(|axis| 3 * cube.corner[axis] + own[axis] * cube.size)
}

fn place(pieces: &Pieces, node: usize) -> Vec3 {
    Vec3::from_array(thirds(pieces, node).map(f64::from)) / 3.0
}

/// Joins the nodes that are one, and returns what the head of each hanging set hangs on.
fn share_nodes(pieces: &Pieces, sets: &mut Sets) -> BTreeMap<usize, Masters> {
    let mut hanging = Vec::new();
    for link in &pieces.links {
        let is_level = pieces.all[link.piece].cube.size == pieces.all[link.beside].cube.size;
        for index in (0..NODES).filter(|&index| place_of(index)[link.axis] == link.side) {
            let node = NODES * link.piece + index;
            let mut others = NODES * link.beside..NODES * (link.beside + 1);
            let at = thirds(pieces, node);
            match is_level.then(|| others.find(|&other| thirds(pieces, other) == at)) {
                Some(Some(twin)) => sets.join(node, twin),
                _ => hanging.push((node, link.beside)),
            }
        }
    }
    // Links come in order of size too, so each set is whole before its masters are noted.
    let mut masters: BTreeMap<usize, Masters> = BTreeMap::new();
    for (node, large) in hanging {
        let values = monomials(pieces.all[large].cube.local(place(pieces, node)));
        let shares = (NODES * large..).zip(SHAPE_FUNCTIONS.iter().map(|shape| dot(shape, &values)));
        let own: Masters = shares.filter(|(_, share)| share.abs() > 1e-9).collect();
        // What hangs on two pieces, as the end of a slot does, ties their nodes together.
        for &(first, _) in &*masters
            .entry(sets.head(node))
            .or_insert_with(|| own.clone())
        {
            let twins = (own.iter()).filter(|own| thirds(pieces, own.0) == thirds(pieces, first));
            twins.for_each(|twin| sets.join(first, twin.0));
        }
    }
    masters
}
