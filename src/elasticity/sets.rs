//! Which things belong together, as links between them come in.

use ena::unify::{InPlaceUnificationTable, UnifyKey};

pub struct Sets(InPlaceUnificationTable<Member>);

#[derive(Clone, Copy, Debug, PartialEq)]
struct Member(u32);

impl UnifyKey for Member {
    type Value = ();

    fn index(&self) -> u32 {
        self.0
    }

    fn from_index(index: u32) -> Self {
        Self(index)
    }

    fn tag() -> &'static str {
        "member"
    }
}

impl Sets {
    pub fn new(count: usize) -> Self {
        let mut table = InPlaceUnificationTable::new();
        for _ in 0..count {
            table.new_key(());
        }
        Self(table)
    }

    pub fn join(&mut self, a: usize, b: usize) {
        self.0.union(Member(a as u32), Member(b as u32));
    }

    /// The member that stands for all of its set.
    pub fn head(&mut self, member: usize) -> usize {
        self.0.find(Member(member as u32)).0 as usize
    }
}
