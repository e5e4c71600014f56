//! Timers that are used again. Moving a running timer to a later time is one store, while a new one has to be put
//! into the runtime's wheel and taken out again, each under a lock.

use std::{cell::RefCell, pin::Pin};

use tokio::time::{Instant, Sleep, sleep_until};

pub type Timer = Pin<Box<Sleep>>;

/// A spare timer that fires only wakes the task that used it last, which does no harm.
#[derive(Default)]
pub struct SpareTimers(RefCell<Vec<Timer>>);

const MOST_SPARE: usize = 256;

impl SpareTimers {
    pub fn take(&self, deadline: Instant) -> Timer {
        let Some(mut timer) = self.0.borrow_mut().pop() else { return Box::pin(sleep_until(deadline)) };
        timer.as_mut().reset(deadline);
        timer
    }

    pub fn put(&self, timer: Timer) {
        let mut spare = self.0.borrow_mut();
        if spare.len() < MOST_SPARE {
            spare.push(timer);
        }
    }
}
