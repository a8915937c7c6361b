//! The clock of a time limit, which stands still while a solver is installed.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

#[derive(Debug)]
pub(super) struct Clock(Mutex<Reading>);

#[derive(Debug)]
struct Reading {
    /// The time shown at `resumed`.
    shown: Duration,
    resumed: Instant,
    pauses: usize,
}

impl Reading {
    fn now(&self) -> Duration {
        if self.pauses > 0 { self.shown } else { self.shown + self.resumed.elapsed() }
    }
}

impl Clock {
    pub fn start() -> Self {
        Self(Mutex::new(Reading { shown: Duration::ZERO, resumed: Instant::now(), pauses: 0 }))
    }

    fn reading(&self) -> MutexGuard<'_, Reading> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn now(&self) -> Duration {
        self.reading().now()
    }

    /// Stops the clock until the result is dropped. Pauses may overlap.
    pub fn pause(&self) -> Pause<'_> {
        let mut reading = self.reading();
        reading.shown = reading.now();
        reading.pauses += 1;
        Pause(self)
    }
}

pub(super) struct Pause<'c>(&'c Clock);

impl Drop for Pause<'_> {
    fn drop(&mut self) {
        let mut reading = self.0.reading();
        reading.pauses -= 1;
        reading.resumed = Instant::now();
    }
}
