//! Alarms set on a distance travelled.

/// A fixed set of alarms, kept as a tree of minima so that those not due cost nothing.
#[derive(Clone)]
pub struct Alarms {
    /// Node n holds the earlier of nodes 2n and 2n + 1; the upper half are the alarms themselves.
    tree: Vec<f64>,
}

impl Alarms {
    /// All are due at once.
    pub fn new(count: usize) -> Self {
        let mut alarms = Self {
            tree: vec![f64::INFINITY; 2 * count.next_power_of_two()],
        };
        (0..count).for_each(|alarm| alarms.set(alarm, f64::NEG_INFINITY));
        alarms
    }

    pub fn earliest(&self) -> f64 {
        self.tree[1]
    }

    pub fn set(&mut self, alarm: usize, distance: f64) {
        let mut node = self.tree.len() / 2 + alarm;
        self.tree[node] = distance;
        while node > 1 {
            node /= 2;
            let earlier = self.tree[2 * node].min(self.tree[2 * node + 1]);
            if self.tree[node] == earlier {
                break;
            }
            self.tree[node] = earlier;
        }
    }

    /// Calls `ring` for each alarm set before `distance`, in order.
    pub fn due(&self, distance: f64, ring: &mut impl FnMut(usize)) {
        self.due_under(1, distance, ring);
    }

    fn due_under(&self, node: usize, distance: f64, ring: &mut impl FnMut(usize)) {
        if self.tree[node] < distance {
            if let Some(alarm) = node.checked_sub(self.tree.len() / 2) {
                return ring(alarm);
            }
            self.due_under(2 * node, distance, ring);
            self.due_under(2 * node + 1, distance, ring);
        }
    }
}
