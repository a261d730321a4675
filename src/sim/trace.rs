//! Samples of all named signals over a run, in bounded memory.

mod peaks;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;

use super::{Machine, Simulation};
use crate::error::{Error, Result};
use crate::files;
use peaks::Peaks;

/// Numbers kept at most, 32 MB. When they are used up, every second sample is dropped.
const MOST_NUMBERS: usize = 4_000_000;

#[derive(Clone)]
pub struct Trace {
    /// Signals in a sample, in the order of the model's table. The first is `time`.
    width: usize,
    numbers: Vec<f64>,
    most_numbers: usize,
    /// Steps from one sample to the next.
    stride: u64,
    /// Whether the last sample is off that beat, kept only because it is the latest.
    ends_off_beat: bool,
    /// What happened between the samples. A table has no use for it.
    peaks: Option<Peaks>,
}

impl Trace {
    /// For a table. `interval` is rounded to whole steps; zero samples every step.
    pub fn new(machine: &Machine, interval: f64) -> Self {
        Self {
            width: machine.model.signals.named().len(),
            numbers: Vec::new(),
            most_numbers: MOST_NUMBERS,
            stride: ((interval / machine.model.settings.time_step).round() as u64).max(1),
            ends_off_beat: false,
            peaks: None,
        }
    }

    /// For plots. With two bounds for each of half as many numbers, it takes 48 MB at most.
    pub fn with_peaks(machine: &Machine) -> Self {
        let plain = Self::new(machine, 0.0);
        Self {
            most_numbers: MOST_NUMBERS / 2,
            peaks: Some(Peaks::new(plain.width)),
            ..plain
        }
    }

    /// Call at the start and after every step.
    pub fn record(&mut self, simulation: &Simulation) {
        self.peaks
            .iter_mut()
            .for_each(|peaks| peaks.see(simulation));
        if simulation.step_count().is_multiple_of(self.stride) || simulation.is_over() {
            self.push(simulation);
        }
    }

    /// Makes sure of a last sample where a run stops before its plan is over.
    pub fn end_with(&mut self, end: &Simulation) {
        if self
            .numbers
            .rchunks(self.width)
            .next()
            .is_none_or(|last| last[0] < end.time())
        {
            self.push(end);
        }
    }

    fn push(&mut self, simulation: &Simulation) {
        if std::mem::take(&mut self.ends_off_beat) {
            self.numbers.truncate(self.numbers.len() - self.width);
            self.peaks.iter_mut().for_each(Peaks::reopen);
        }
        if self.numbers.len() >= self.most_numbers {
            let kept = self.numbers.chunks(self.width).step_by(2);
            self.numbers = kept.flatten().copied().collect();
            self.peaks.iter_mut().for_each(Peaks::thin);
            self.stride *= 2;
        }
        self.ends_off_beat = !simulation.step_count().is_multiple_of(self.stride);
        let signals = simulation.machine.model.signals.named().iter();
        self.numbers
            .extend(signals.map(|signal| simulation.values[signal.slot]));
        self.peaks.iter_mut().for_each(Peaks::close);
    }

    /// Drops the samples later than `time`, so that the run can go on differently from there.
    #[cfg(any(test, feature = "viewer"))]
    pub fn forget_after(&mut self, time: f64) {
        let kept = self
            .samples()
            .take_while(|sample| sample[0] <= time)
            .count();
        self.ends_off_beat &= kept * self.width == self.numbers.len();
        self.numbers.truncate(kept * self.width);
        self.peaks.iter_mut().for_each(|peaks| peaks.truncate(kept));
    }

    pub fn samples(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.numbers.chunks(self.width)
    }

    /// One signal against another in SI units: the samples within `times`, and the peaks before each.
    pub fn curve(&self, [x, y]: [usize; 2], times: RangeInclusive<f64>) -> Vec<(f64, f64)> {
        let (mut points, mut before) = (Vec::new(), None);
        // Samples lie far apart in memory, so those outside `times` are not all looked at.
        let (mut first, mut end) = (0, self.samples().len());
        while first + 1 < end {
            let middle = first.midpoint(end);
            match self.numbers[middle * self.width] < *times.start() {
                true => first = middle,
                false => end = middle,
            }
        }
        let rest = self.samples().enumerate().skip(first);
        for (index, sample) in rest.take_while(|(_, sample)| sample[0] <= *times.end()) {
            let point = (sample[x], sample[y]);
            if times.contains(&sample[0]) {
                if let Some((peaks, before)) = self.peaks.as_ref().zip(before) {
                    points.extend(peaks.between(index, [x, y], [before, point]));
                }
                points.push(point);
            }
            before = Some(point);
        }
        points
    }

    /// One column for each signal, headed `name [unit]`, in SI units.
    pub fn to_csv(&self, machine: &Machine) -> Result<Vec<u8>> {
        let failed =
            |error: &dyn std::error::Error| Error::new(format!("cannot write CSV: {error}"));
        let mut writer = csv::Writer::from_writer(Vec::new());
        let header = (machine.model.signals.named().iter()).map(|signal| {
            format!(
                "{} [{}]",
                files::csv_text(&signal.name),
                signal.dim.si_unit()
            )
        });
        writer
            .write_record(header)
            .map_err(|error| failed(&error))?;
        for sample in self.samples() {
            writer.serialize(sample).map_err(|error| failed(&error))?;
        }
        writer.into_inner().map_err(|error| failed(&error))
    }
}
