//! Follows one part's stress through a run, and keeps its worst moments.

use std::sync::{Arc, OnceLock};

use super::peak::{Measure, Sum, Tracker};
use super::result::MOST_IMBALANCE;
use super::{LoadCase, Member, Moment, Resolution, StressResult};
use crate::error::{Error, Result};

/// Two load cases that are more alike than this are one, of which the higher is kept.
const ALIKE: f64 = 0.99;
const MOST_CASES: usize = 40;
/// A survey looks for a new highest peak in every substep, and for a new kind of load case in one of this many.
const SURVEYED_EVERY: u64 = 8;

#[derive(Clone)]
pub struct Watch {
    pub member: Arc<Member>,
    /// Whether a formula reads its stress, and its deflection.
    pub is_read: [bool; 2],
    /// Whether it keeps every kind of load case, for a picture of the worst over the run.
    pub is_surveyed: bool,
    trackers: [Tracker; 2],
    moments: u64,
    /// Each kind of load case at its highest, with that stress; the highest of all comes first.
    highest: Vec<(f32, Arc<LoadCase>, Sum)>,
    greatest_deflection: f32,
    /// The moment with the greatest imbalance, and the greatest sum of loads.
    worst_balanced: Arc<LoadCase>,
    greatest_total: f64,
    failure: Option<Error>,
    result: Arc<OnceLock<Result<StressResult>>>,
}

impl Watch {
    pub fn new(member: Arc<Member>) -> Self {
        Self {
            member,
            is_read: [false; 2],
            is_surveyed: false,
            trackers: Default::default(),
            moments: 0,
            highest: Vec::new(),
            greatest_deflection: 0.0,
            worst_balanced: Arc::default(),
            greatest_total: 0.0,
            failure: None,
            result: Arc::default(),
        }
    }

    /// Returns the stress and the deflection, of which those count that are read. They are zero once the field
    /// has failed, which [`Self::result`] then tells.
    pub fn observe(&mut self, now: Moment) -> [f64; 2] {
        if self.failure.is_some() {
            return [0.0; 2];
        }
        let peaks = self.follow(Arc::new(self.member.load_case(now)));
        let peaks =
            peaks.map_err(|error| (self.failure, self.result) = (Some(error), Arc::default()));
        peaks.unwrap_or_default().map(f64::from)
    }

    fn follow(&mut self, case: Arc<LoadCase>) -> Result<[f32; 2]> {
        let member = &*self.member;
        self.moments += 1;
        let records = [
            self.highest.first().map_or(0.0, |first| first.0),
            self.greatest_deflection,
        ];
        let is_exact = [
            self.is_read[0] || self.moments.is_multiple_of(SURVEYED_EVERY),
            self.is_read[1],
        ];
        let floors = [0, 1].map(|index| if is_exact[index] { 0.0 } else { records[index] });
        let mut peak_of = |measure: Measure| -> Result<_> {
            let (sum, index) = (
                member.sum(&case, Resolution::Fine, measure)?,
                measure as usize,
            );
            Ok((
                self.trackers[index].peak(
                    &member.analysis.surface,
                    (&case, &sum),
                    measure,
                    floors[index],
                ),
                sum,
            ))
        };
        let (stress, sum) = peak_of(Measure::Stress)?;
        let is_wanted = self.is_read[1] || self.is_surveyed;
        let deflection = if is_wanted {
            peak_of(Measure::Deflection)?.0
        } else {
            0.0
        };

        let imbalance = |own: &LoadCase| member.size_of(own.imbalance[0], own.imbalance[1]);
        let is_worse_balanced = imbalance(&case) > imbalance(&self.worst_balanced);
        let is_highest = self.highest.first().is_none_or(|first| stress > first.0);
        if is_highest || is_worse_balanced || deflection > self.greatest_deflection {
            self.result = Arc::default();
        }
        if is_worse_balanced {
            self.worst_balanced = case.clone();
        }
        self.greatest_total = self.greatest_total.max(case.total);
        self.greatest_deflection = self.greatest_deflection.max(deflection);
        let is_alike = |own: &(f32, _, Sum)| !self.is_surveyed || own.2.likeness(&sum) > ALIKE;
        if is_highest
            || stress > floors[0]
                && !self
                    .highest
                    .iter()
                    .any(|own| own.0 >= stress && is_alike(own))
        {
            self.highest.retain(|own| !is_alike(own));
            self.highest.insert(
                self.highest.partition_point(|own| own.0 >= stress),
                (stress, case, sum),
            );
            self.highest.truncate(MOST_CASES);
        }
        Ok([stress, deflection])
    }

    /// The worst moment, and if it is surveyed each other kind of load case after it.
    pub fn worst_cases(&self) -> Vec<Arc<LoadCase>> {
        self.highest.iter().map(|own| own.1.clone()).collect()
    }

    /// At the worst moment, with the greatest deflection and imbalance of the whole run.
    pub fn result(&self) -> &Result<StressResult> {
        self.result.get_or_init(|| {
            self.failure.clone().map_or(Ok(()), Err)?;
            let worst = self
                .highest
                .first()
                .map_or_else(Arc::default, |first| first.1.clone());
            let mut result = self.member.result(&worst, Resolution::Fine)?;
            result.deflection_m = result.deflection_m.max(self.greatest_deflection.into());
            let [force, moment] = self.worst_balanced.imbalance;
            if self.member.size_of(force, moment) > MOST_IMBALANCE * self.greatest_total {
                result.doubt_balance(&self.worst_balanced);
            }
            if self.is_read[1] {
                result.doubts.extend(self.member.modulus_warning());
            }
            Ok(result)
        })
    }
}
