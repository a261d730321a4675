//! An attempt that keeps pace with the clock on its own thread, for a trainee at the window.
//!
//! Time is scored as simulated, so a computer that cannot keep up costs the trainee nothing.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

use super::attempt::{Attempt, Mode, Phase};
use super::script::Player;
use super::seat::Seat;
use crate::error::{Error, Result, warn};
use crate::sim::Pacer;

/// The longest stretch of stepping, and the pause after it in which the window gets its turn.
const SLICE: Duration = Duration::from_millis(5);
/// Seconds for which a demonstration stands still at a caption: so much, and so much a letter.
const READING_TIME: [f64; 2] = [1.0, 0.05];
/// How often the trainer's orders are looked for, and the record brought up to date.
const ERRAND_TIME: Duration = Duration::from_millis(500);

/// Dropping it ends the thread.
pub struct Sitting(Arc<Shared>);

struct Shared {
    desk: Mutex<Desk>,
    /// Apart from the desk, so that the window need not wait for the disk. Lock this one first.
    seat: Mutex<Option<Seat>>,
}

pub struct Desk {
    pub attempt: Attempt,
    pub is_paused: bool,
    /// Seconds left to read the caption in.
    pub reading: f64,
    demonstrator: Option<Player>,
    pacer: Pacer,
}

impl Sitting {
    /// Without a `seat`, no record is kept.
    pub fn start(mut attempt: Attempt, seat: Option<Seat>) -> Result<Self> {
        // An exam that ended by itself would let a trainee try remedies until one is the right one.
        attempt.ends_at_goals = attempt.choice.mode != Mode::Exam;
        let is_shown = attempt.choice.mode == Mode::Demonstration;
        let desk = Mutex::new(Desk {
            demonstrator: is_shown.then(|| Player::new(&attempt.case().procedure)),
            is_paused: false,
            reading: 0.0,
            pacer: Pacer::new(attempt.run.time_step(), 1.0),
            attempt,
        });
        let seat = Mutex::new(seat);
        let shared = Arc::new(Shared { desk, seat });
        let weak = Arc::downgrade(&shared);
        (std::thread::Builder::new().name("attempt".into()))
            .spawn(move || keep_pace(&weak))
            .map_err(|cause| Error::new(format!("cannot start the simulation: {cause}")))?;
        Ok(Self(shared))
    }

    /// The machine stands still while this is held.
    pub fn desk(&self) -> MutexGuard<'_, Desk> {
        locked(&self.0.desk)
    }

    /// Ends the work where it stands, and completes its record, once.
    pub fn hand_in(&self) -> Result<()> {
        let (seat, attempt) = (locked(&self.0.seat).take(), &mut self.desk().attempt);
        attempt.finish();
        seat.map_or(Ok(()), |seat| seat.hand_in(attempt).map(drop))
    }
}

fn locked<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

fn keep_pace(shared: &Weak<Shared>) {
    let (mut clock, mut last_errand) = (Instant::now(), Instant::now());
    while let Some(shared) = shared.upgrade() {
        let elapsed = std::mem::replace(&mut clock, Instant::now()).elapsed();
        let is_over = locked(&shared.desk).pass(elapsed.as_secs_f64()) != Phase::Working;
        if is_over || last_errand.elapsed() >= ERRAND_TIME {
            last_errand = Instant::now();
            shared.run_errands().unwrap_or_else(warn);
        }
        if is_over {
            return;
        }
        drop(shared);
        std::thread::sleep(SLICE);
    }
}

impl Shared {
    fn run_errands(&self) -> Result<()> {
        let Some(seat) = &mut *locked(&self.seat) else {
            return Ok(());
        };
        if let Some(order) = seat.take_order() {
            locked(&self.desk).attempt.intervene(&order)?;
        }
        let news = seat.news(&locked(&self.desk).attempt);
        news.map_or(Ok(()), |record| seat.write(&record))
    }
}

impl Desk {
    fn pass(&mut self, elapsed: f64) -> Phase {
        if !self.is_paused {
            self.reading -= elapsed;
        }
        if self.is_paused || self.reading > 0.0 {
            self.pacer.wait();
            return self.attempt.phase();
        }
        self.pacer.look_at_clock();
        let deadline = Instant::now() + SLICE;
        while self.reading <= 0.0 && Instant::now() < deadline && self.pacer.take_step() {
            self.step();
        }
        self.attempt.phase()
    }

    fn step(&mut self) {
        let Some(player) = &mut self.demonstrator else {
            return self.attempt.step();
        };
        if self.attempt.follow(player) {
            let letters = self.attempt.caption.chars().count() as f64;
            self.reading = READING_TIME[0] + READING_TIME[1] * letters;
        }
        if let (Phase::Asking, Some(answer)) = (self.attempt.phase(), self.attempt.case().answer) {
            self.attempt.diagnose(answer);
        }
    }
}
