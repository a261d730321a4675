//! Finite-element stress in a part, under the loads that the simulation puts on it.
//!
//! [`free_body`] lists what acts on the part at a moment, and [`sites`] finds the [`patch`] of
//! surface on which each does. A [`LoadCase`] then is a sum of unit loads, each of which the part's
//! [`analysis`] solves once. From that sum come the signals ([`watch`]), the whole [`Field`], and
//! the [`StressResult`] that says how far it can be trusted.

mod analysis;
mod cache;
pub mod export;
mod field;
mod free_body;
mod load_case;
mod member;
mod patch;
mod peak;
mod read;
mod result;
mod section;
mod sites;
mod surface;
mod watch;

pub use crate::elasticity::Resolution;
pub use field::Quantity;
pub use free_body::Moment;
pub use load_case::LoadCase;
pub use member::Member;
pub use read::{Fields, KIND};
pub use result::{StressLoad, StressResult};
pub use watch::Watch;
