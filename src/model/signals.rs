//! Every changing number of a run lives in one flat array: named signals, the results of live
//! formulas, and the private memory of elements. A snapshot is a copy of that array.

use std::collections::HashMap;
use std::ops::{Index, IndexMut};
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Error, Result};
use crate::expr::Expr;
use crate::scene::{Node, Signals};
use crate::units::Dim;

/// A place in [`Values`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Slot(pub usize);

impl Slot {
    /// The signal `time`, which every model publishes first.
    pub const TIME: Self = Self(0);
}

/// Slots side by side, which are read or written together at the price of one.
#[derive(Clone, Copy)]
pub struct Block<const N: usize>(pub(super) Slot);

#[derive(Default)]
pub struct Values(Vec<f64>);

impl Clone for Values {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }

    /// Every substep makes a copy, which must not allocate.
    fn clone_from(&mut self, source: &Self) {
        self.0.clone_from(&source.0);
    }
}

impl Values {
    pub fn all(&self) -> &[f64] {
        &self.0
    }

    #[inline]
    pub fn block<const N: usize>(&mut self, block: Block<N>) -> &mut [f64; N] {
        (self.0[block.0.0..].first_chunk_mut()).expect("a block's slots are allocated together")
    }

    pub fn is_on(&self, slot: Slot) -> bool {
        self[slot] != 0.0
    }

    pub fn switch(&mut self, slot: Slot, on: bool) {
        self[slot] = f64::from(u8::from(on));
    }

    pub fn eval(&self, formula: &Expr) -> f64 {
        formula.eval(&self.0)
    }

    pub fn holds(&self, condition: &Expr) -> bool {
        self.eval(condition) != 0.0
    }
}

impl Index<Slot> for Values {
    type Output = f64;

    fn index(&self, slot: Slot) -> &f64 {
        &self.0[slot.0]
    }
}

impl IndexMut<Slot> for Values {
    fn index_mut(&mut self, slot: Slot) -> &mut f64 {
        &mut self.0[slot.0]
    }
}

pub struct Signal {
    pub name: String,
    pub dim: Dim,
    pub slot: Slot,
}

/// A slot that follows a formula.
pub(super) struct Derived {
    pub slot: Slot,
    pub formula: Expr,
    pub written: Node,
}

#[derive(Default)]
pub struct SignalTable {
    named: Vec<Signal>,
    by_name: HashMap<String, usize>,
    /// Signals that are costly, and so are published only if something asks for them: each with
    /// whether a formula has.
    offered: Vec<(Signal, AtomicBool)>,
    /// Once the machine is loaded, no formula can ask any more.
    is_closed: bool,
    initial: Values,
    /// Each formula stands after those it reads.
    derived: Vec<Derived>,
}

impl SignalTable {
    pub fn named(&self) -> &[Signal] {
        &self.named
    }

    pub fn get(&self, name: &str) -> Result<&Signal> {
        self.look_up(name)
            .ok_or_else(|| Error::unknown("signal", name, self.names()))
    }

    fn look_up(&self, name: &str) -> Option<&Signal> {
        if let Some(&index) = self.by_name.get(name) {
            return Some(&self.named[index]);
        }
        let (signal, is_asked) =
            (self.offered.iter()).find(|own| own.0.name == name && !self.is_closed)?;
        is_asked.store(true, Ordering::Relaxed);
        Some(signal)
    }

    /// Those that nothing has asked for.
    pub fn offered(&self) -> impl Iterator<Item = &Signal> {
        self.offered.iter().map(|own| &own.0)
    }

    pub(super) fn offer(&mut self, name: String, dim: Dim) -> Result<Slot> {
        self.refuse_taken(&name)?;
        let slot = self.allocate(0.0);
        self.offered
            .push((Signal { name, dim, slot }, AtomicBool::new(false)));
        Ok(slot)
    }

    /// Publishes the offered signals that are `wanted` or that a formula has read.
    pub fn take_up_offers(&mut self, is_wanted: impl Fn(&str) -> bool) {
        let is_taken = |own: &mut (Signal, AtomicBool)| *own.1.get_mut() || is_wanted(&own.0.name);
        for (signal, _) in self.offered.extract_if(.., is_taken) {
            self.by_name.insert(signal.name.clone(), self.named.len());
            self.named.push(signal);
        }
    }

    pub fn close_offers(&mut self) {
        self.take_up_offers(|_| false);
        self.is_closed = true;
    }

    fn refuse_taken(&self, name: &str) -> Result<()> {
        if self.by_name.contains_key(name) || self.offered().any(|own| own.name == name) {
            return Err(Error::new(format!("the signal `{name}` already exists"))
                .with_help("give this item a name of its own"));
        }
        Ok(())
    }

    pub fn initial(&self) -> Values {
        self.initial.clone()
    }

    /// Brings every derived slot up to date.
    pub fn refresh(&self, values: &mut Values) {
        for derived in &self.derived {
            values[derived.slot] = values.eval(&derived.formula);
        }
    }

    /// The same for some of the [`Self::formulas`], by their places.
    pub fn refresh_some(&self, places: &[usize], values: &mut Values) {
        for derived in places.iter().map(|&place| &self.derived[place]) {
            values[derived.slot] = values.eval(&derived.formula);
        }
    }

    /// The count of slots.
    pub fn len(&self) -> usize {
        self.initial.0.len()
    }

    /// A signal's name, or else the formula that the slot follows.
    pub fn describe(&self, slot: Slot) -> String {
        let name = self.named.iter().find(|signal| signal.slot == slot);
        let formula = || self.derived.iter().find(|derived| derived.slot == slot);
        (name.map(|signal| signal.name.clone()))
            .or_else(|| formula().map(|derived| derived.written.source_text().to_string()))
            .unwrap_or_default()
    }

    /// Each after those that it reads.
    pub fn formulas(&self) -> impl DoubleEndedIterator<Item = (Slot, &Expr)> + ExactSizeIterator {
        (self.derived.iter()).map(|derived| (derived.slot, &derived.formula))
    }

    /// The first live formula whose result is not a number: the likely cause of a divergence.
    pub fn first_undefined(&self, values: &Values) -> Option<&Node> {
        let undefined = self.derived.iter().find(|d| !values[d.slot].is_finite());
        undefined.map(|derived| &derived.written)
    }

    pub(super) fn set_initial(&mut self, slot: Slot, value: f64) {
        self.initial[slot] = value;
    }

    pub(super) fn allocate(&mut self, initial: f64) -> Slot {
        self.initial.0.push(initial);
        Slot(self.initial.0.len() - 1)
    }

    pub(super) fn publish(&mut self, name: String, dim: Dim, initial: f64) -> Result<Slot> {
        self.refuse_taken(&name)?;
        let slot = self.allocate(initial);
        self.by_name.insert(name.clone(), self.named.len());
        self.named.push(Signal { name, dim, slot });
        Ok(slot)
    }

    /// Says more of what a published signal means.
    pub fn refine(&mut self, name: &str, dim: Dim) {
        self.named[self.by_name[name]].dim = dim;
    }

    /// Stores constants, and orders the other formulas by what they read.
    pub(super) fn derive(&mut self, formulas: Vec<Derived>) -> Result<()> {
        let mut live = Vec::new();
        for derived in formulas {
            match derived.formula.constant() {
                Some(value) => self.initial[derived.slot] = value,
                None => live.push(derived),
            }
        }
        let order = dependency_order(&live).map_err(|index| {
            (live[index].written)
                .error("this formula depends on itself through other signals")
                .with_help("put a `State` or a `Sensor` in the loop: they act one step later")
        })?;
        let mut live: Vec<_> = live.into_iter().map(Some).collect();
        self.derived = order.into_iter().filter_map(|i| live[i].take()).collect();
        Ok(())
    }
}

/// Kahn's ordering. The error is the index of a formula that lies on a cycle.
fn dependency_order(formulas: &[Derived]) -> std::result::Result<Vec<usize>, usize> {
    let writer: HashMap<usize, usize> = (formulas.iter().enumerate())
        .map(|(index, derived)| (derived.slot.0, index))
        .collect();
    let sources: Vec<Vec<usize>> = (formulas.iter())
        .map(|derived| derived.formula.slots())
        .map(|slots| {
            slots
                .iter()
                .filter_map(|s| writer.get(s).copied())
                .collect()
        })
        .collect();
    let mut readers = vec![Vec::new(); formulas.len()];
    for (reader, read) in sources.iter().enumerate() {
        read.iter().for_each(|&source| readers[source].push(reader));
    }
    let mut missing: Vec<usize> = sources.iter().map(Vec::len).collect();
    let mut order: Vec<usize> = (0..formulas.len()).filter(|&i| missing[i] == 0).collect();
    let mut next = 0;
    while let Some(&ready) = order.get(next) {
        next += 1;
        for &reader in &readers[ready] {
            missing[reader] -= 1;
            if missing[reader] == 0 {
                order.push(reader);
            }
        }
    }
    let Some(stuck) = missing.iter().position(|&count| count > 0) else {
        return Ok(order);
    };
    // Walking upstream through unordered formulas ends up on the cycle itself.
    let upstream = |at: usize| sources[at].iter().copied().find(|&s| missing[s] > 0);
    Err((0..formulas.len()).fold(stuck, |at, _| upstream(at).unwrap_or(at)))
}

impl Signals for SignalTable {
    fn find(&self, name: &str) -> Option<(usize, Dim)> {
        let signal = self.look_up(name)?;
        Some((signal.slot.0, signal.dim))
    }

    fn names(&self) -> Vec<String> {
        let open = self.offered().filter(|_| !self.is_closed);
        self.named
            .iter()
            .chain(open)
            .map(|s| s.name.clone())
            .collect()
    }
}
