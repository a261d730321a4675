//! What damps two faces while they bear on each other.

use super::solver::{Matrix, System};
use super::step::{Terms, impedance};
use crate::error::Result;
use crate::model::{Builder, Read};
use crate::scene::Item;

/// Of critical damping. A spring and damper that cannot pull then give a restitution of 0.5.
const NATURAL_RATIO: f64 = 0.2553;
/// Seconds: damping over stiffness of faces that stay together. It is what that ratio gives 10 kg
/// on 10⁹ N/m, and it damps a heavy part that bears through a light one.
pub const RELAXATION_TIME: f64 = 5e-5;
/// Seconds over which a damper comes on as its faces meet. With a true jump, faces that meet together
/// would strike one by one, in the order that rounding gives them.
pub const ONSET: f64 = 1e-8;
/// The relaxation time is at most this share of the time in contact, so that it alters no blow.
const SEATING_RATE: f64 = 0.1;
/// A lively blow is over within this angle of its ringing.
const BLOW_ANGLE: f64 = 4.0;
/// It gives a restitution of 0.01, which stands for none.
const GREATEST_RATIO: f64 = 4.9;

#[derive(Clone, Copy)]
pub enum Damping {
    /// Enough that a blow rebounds at half its speed, and that faces which stay together do not ring.
    Natural,
    /// The same for a stated restitution, with one over the mass that the blow meets.
    Rebound(Rebound, f64),
    Stated(f64),
}

/// A restitution, as the share of critical damping that gives it.
#[derive(Clone, Copy)]
pub struct Rebound(f64);

impl Rebound {
    /// The item's `restitution`, which takes the place of the field `damping`.
    pub fn read(builder: &Builder, item: &Item, damping: &str) -> Result<Option<Self>> {
        if item.has("restitution") && item.has(damping) {
            return Err(item.error(format!("give `restitution` or `{damping}`, not both")));
        }
        Ok(builder.optional_number(item, "restitution")?.map(Self::new))
    }

    fn new(restitution: f64) -> Self {
        let [mut low, mut high] = [0.0, GREATEST_RATIO];
        for _ in 0..50 {
            let middle = f64::midpoint(low, high);
            *(if restitution_of(middle) > restitution {
                &mut low
            } else {
                &mut high
            }) = middle;
        }
        Self(low)
    }
}

/// Of a spring and damper that part as their force ends (Schwager and Pöschel, 2007).
fn restitution_of(ratio: f64) -> f64 {
    let angle = if ratio < 1.0 {
        ratio.acos()
    } else {
        ratio.acosh()
    };
    (-2.0 * ratio * angle / (1.0 - ratio * ratio).abs().sqrt()).exp()
}

impl Damping {
    /// `mobility` is one over the mass along the faces, roughly; `closed_for` is in seconds.
    #[inline]
    pub(super) fn coefficient(
        self,
        stiffness: f64,
        mobility: impl FnOnce() -> f64,
        closed_for: f64,
    ) -> f64 {
        let (ratio, mobility, seated_for) = match self {
            Self::Stated(damping) => return damping,
            Self::Natural => (NATURAL_RATIO, mobility(), closed_for),
            Self::Rebound(Rebound(0.0), _) => return 0.0,
            Self::Rebound(Rebound(ratio), mobility) => (
                ratio,
                mobility,
                closed_for - BLOW_ANGLE / (stiffness * mobility).sqrt(),
            ),
        };
        let seated = stiffness * (SEATING_RATE * seated_for).min(RELAXATION_TIME);
        seated.max(2.0 * ratio * impedance(stiffness, mobility))
    }
}

/// One over the mass that a blow along `terms` meets, with all the joints that those drag along.
pub(super) fn true_mobility(system: &System, terms: &Terms) -> f64 {
    let mut joints = Vec::from_iter(terms.iter().map(|term| term.0));
    let mut known = 0;
    while std::mem::replace(&mut known, joints.len()) < joints.len() {
        for (a, b, _) in system.couplings() {
            match [a, b].map(|id| joints.contains(&id)) {
                [true, false] => joints.push(b),
                [false, true] => joints.push(a),
                _ => {}
            }
        }
    }
    let place = |id| joints.iter().position(|&joint| joint == id);
    let mut inertia = Matrix::full(joints.len());
    for (nth, &id) in joints.iter().enumerate() {
        *inertia.diagonal(nth) = system.inertia[id];
    }
    for (a, b, shared) in system.couplings() {
        if let Some((a, b)) = place(a).zip(place(b)) {
            inertia.add_to_row(a.max(b), [(a.min(b), shared)].into_iter());
        }
    }
    let mut push = vec![0.0; joints.len()];
    push.iter_mut()
        .zip(terms)
        .for_each(|(push, term)| *push = term.1);
    inertia.solve(&mut push)
}
