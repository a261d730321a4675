//! Keeps an attempt on disk from its start, and carries a trainer's orders to it.
//!
//! Until it is handed in, the record says that the attempt was abandoned. A locked `.seat` file
//! beside it shows that it is still running, since the system drops the lock of a killed program.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use super::attempt::Attempt;
use super::record::{Record, Records};
use crate::error::{Error, Result};
use crate::files;
use crate::sim::Input;

pub struct Seat {
    path: PathBuf,
    trainee: String,
    lock: Option<File>,
    /// How far the attempt had come when it was last written.
    #[cfg(any(feature = "viewer", test))]
    written: [usize; 4],
}

fn lock_path(record: &Path) -> PathBuf {
    record.with_extension("seat")
}

fn order_path(record: &Path) -> PathBuf {
    record.with_extension("order")
}

pub(super) fn is_running(record: &Path) -> bool {
    let is_locked = |file: File| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock));
    File::open(lock_path(record)).is_ok_and(is_locked)
}

/// Leaves an order for the seat that writes this record, which takes it within a second.
pub fn send_order(record: &Path, order: &Input) -> Result<()> {
    if !is_running(record) {
        return Err(Error::new("that attempt is no longer running"));
    }
    if order_path(record).exists() {
        return Err(Error::new(
            "the last order has not been taken yet; try again",
        ));
    }
    files::write_atomic(
        &order_path(record),
        serde_json::json!(order).to_string().as_bytes(),
    )
}

impl Seat {
    /// Writes a new record, and touches no other.
    pub fn take(records: &Records, attempt: &Attempt, trainee: &str) -> Result<Self> {
        records.prepare()?;
        let path = records.new_path();
        // Where files cannot be locked, a running attempt merely looks abandoned to the trainer.
        let lock = File::create(lock_path(&path)).ok();
        let seat = Self {
            lock: lock.filter(|file| file.lock().is_ok()),
            trainee: trainee.to_owned(),
            #[cfg(any(feature = "viewer", test))]
            written: Default::default(),
            path,
        };
        seat.write(&Record::of(attempt, trainee))?;
        Ok(seat)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn write(&self, record: &Record) -> Result<()> {
        record.write(&self.path)
    }

    /// Completes the record of an attempt that has ended.
    pub fn hand_in(self, attempt: &Attempt) -> Result<Record> {
        let record = Record::of(attempt, &self.trainee);
        self.write(&record).map(|()| record)
    }

    /// The record, if the attempt has had an input or a mishap, has ended, or has gone on for long.
    #[cfg(any(feature = "viewer", test))]
    pub(super) fn news(&mut self, attempt: &Attempt) -> Option<Record> {
        /// Seconds of waiting that a killed program may lose.
        const STRETCH: f64 = 10.0;
        let now = [
            attempt.inputs().len(),
            attempt.mishaps.len(),
            usize::from(attempt.ending.is_some()),
            (attempt.time() / STRETCH) as usize,
        ];
        (std::mem::replace(&mut self.written, now) != now)
            .then(|| Record::of(attempt, &self.trainee))
    }

    #[cfg(any(feature = "viewer", test))]
    pub(super) fn take_order(&self) -> Option<Input> {
        let text = files::read_text(&order_path(&self.path)).ok()?;
        fs::remove_file(order_path(&self.path)).ok()?;
        serde_json::from_str(&text).ok()
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        drop(self.lock.take());
        for path in [lock_path(&self.path), order_path(&self.path)] {
            _ = fs::remove_file(path);
        }
    }
}
