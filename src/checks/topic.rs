//! What a check is about, and how near it is to its limit.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::{Bound, Check, Reading, Status};
use crate::units::Dim;

/// From this many times its limit, a share says nothing that the value does not say better.
const FAR_PAST: f64 = 10.0;

/// What a check is about. Lists are grouped by it, in this order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Topic {
    Strength,
    Life,
    Time,
    Clearance,
    #[default]
    Function,
}

impl Topic {
    /// As scenes spell them.
    pub const ALL: [(&str, Self); 5] = [
        ("Strength", Self::Strength),
        ("Life", Self::Life),
        ("Time", Self::Time),
        ("Clearance", Self::Clearance),
        ("Function", Self::Function),
    ];

    /// Of a check that names none. A plain number with a minimum is taken for a safety factor.
    pub(super) fn usual(dim: Dim, bound: Option<Bound>) -> Self {
        let is = |other: Dim| dim.plain() == other.plain();
        match bound == Some(Bound::Minimum) {
            true if is(Dim::TIME) => Self::Life,
            true if is(Dim::NONE) => Self::Strength,
            false if is(Dim::TIME) => Self::Time,
            false if is(Dim::FORCE) || is(Dim::TORQUE) => Self::Strength,
            _ if is(Dim::PRESSURE) => Self::Strength,
            _ if is(Dim::LENGTH) => Self::Clearance,
            _ => Self::Function,
        }
    }

    /// What people are told of a check that passes its limit: only a load is an overload.
    pub fn breach(self) -> &'static str {
        match self {
            Self::Strength => "overload",
            Self::Life => "life",
            Self::Time => "time",
            Self::Clearance => "clearance",
            Self::Function => "limit",
        }
    }
}

/// The share of a limit that is used. One that is past it never reads 100 %, nor one short of it.
pub fn share_text(share: f64) -> String {
    let percent = 100.0 * share;
    if share >= FAR_PAST {
        "far past".to_owned()
    } else if (share - 1.0).abs() <= 1e-9 || (percent - 100.0).abs() >= 0.51 {
        format!("{percent:.0} %")
    } else if share < 1.0 {
        format!("{:.1} %", percent.min(99.9))
    } else {
        format!("{:.1} %", percent.max(100.1))
    }
}

/// How bad a check's reading is. Every list and picture ranks by it.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Rank(Status, f64);

impl Rank {
    /// Past its limit, a result with no share is as bad as any can be.
    pub fn new(status: Status, share: Option<f64>) -> Self {
        let unknown = if status.is_past_limit() {
            f64::INFINITY
        } else {
            0.0
        };
        Self(
            status,
            share.filter(|share| !share.is_nan()).unwrap_or(unknown),
        )
    }

    pub fn worst_first(self, other: Self) -> Ordering {
        other.partial_cmp(&self).unwrap_or(Ordering::Equal)
    }
}

impl Check {
    #[cfg(any(test, feature = "viewer"))]
    pub fn rank(&self, reading: Option<Reading>) -> Rank {
        Rank::new(
            self.verdict(reading),
            reading.and_then(|reading| self.share(reading)),
        )
    }

    /// The share of its limit that it uses, in words. A distance has none: it is no load.
    pub fn used(&self, reading: Reading) -> Option<String> {
        (self
            .share(reading)
            .filter(|_| self.topic != Topic::Clearance))
        .map(share_text)
    }
}

/// Of the checks of strength and life, the worst over a run; none while nothing is loaded.
#[cfg(any(test, feature = "viewer"))]
pub fn nearest_to_failing(checks: &[Check], run: &super::Tracker) -> Option<usize> {
    let rank = |index: usize| checks[index].rank(run.verdict_reading(index));
    (0..checks.len())
        .filter(|&index| checks[index].topic <= Topic::Life && rank(index) > Rank(Status::Ok, 0.0))
        .min_by(|&a, &b| rank(a).worst_first(rank(b)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::rig::simulate;

    #[test]
    fn a_share_reads_100_only_at_the_limit_and_never_in_thousands() {
        let shares = [
            0.431,
            0.9999,
            1.0,
            1.0001,
            1.004,
            2.27,
            18.16,
            f64::INFINITY,
        ];
        let texts = [
            "43 %", "99.9 %", "100 %", "100.1 %", "100.4 %", "227 %", "far past", "far past",
        ];
        assert_eq!(shares.map(share_text), texts);
    }

    #[test]
    fn the_nearest_to_failing_is_a_strength_or_a_life_and_a_distance_is_no_overload() {
        let run = simulate(
            r#"Check(id: "stress", value: "80 MPa", limit: "100 MPa"),
            Check(id: "safety", value: 2.2, at_least: 2),
            Check(id: "life", value: "100 h", at_least: "95 h"),
            Check(id: "cycle", value: "3 s", limit: "1 s"),
            Check(id: "gap", value: "2 mm - time * 1 m/s", at_least: "1 mm"),
            Check(id: "pull", value: "1 kN", at_least: "2 kN"),
            Check(id: "ratio", value: 1, at_least: 2, subject: Function)"#,
            0.01,
        );
        let checks = &run.machine.checks;
        use Topic::*;
        let topics = Vec::from_iter(checks.iter().map(|check| check.topic));
        assert_eq!(
            topics,
            [
                Strength, Strength, Life, Time, Clearance, Function, Function
            ]
        );
        assert_eq!(nearest_to_failing(checks, &run.checks), Some(2));
        let summary = run.summary();
        assert_eq!(summary.events[0].kind, "overload");
        assert_eq!(summary.word_for(&summary.events[0]), "clearance");
        assert_eq!(run.machine.word_for(&run.events[0]), "clearance");
    }
}
