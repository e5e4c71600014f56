//! One worker's idle backend connections, which any client's request may take.

use std::{
    cell::RefCell,
    rc::{Rc, Weak},
    time::Duration,
};

use tokio::time::Instant;

use super::connector::Sender;

pub struct Pool {
    /// The newest is last and is taken first, so that after a burst the surplus ages out.
    idle: RefCell<Vec<IdleConnection>>,
    /// This is `upstream.idle`. A request that crosses the backend's close is lost, so we must close first.
    idle_timeout: Duration,
}

struct IdleConnection {
    sender: Sender,
    expires: Instant,
}

const MOST_IDLE: usize = 1024;

/// An expired connection is never taken. This only says how soon after that it is closed.
const SWEEP: Duration = Duration::from_millis(250);

impl Pool {
    pub fn start(idle_timeout: Duration) -> Rc<Self> {
        let pool = Rc::new(Self { idle: RefCell::default(), idle_timeout });
        tokio::task::spawn_local(Self::sweep(Rc::downgrade(&pool)));
        pool
    }

    pub fn take(&self) -> Option<Sender> {
        let (mut idle, now) = (self.idle.borrow_mut(), Instant::now());
        // One that is neither ready nor closed is still winding up its last exchange.
        let newest = idle.iter().rposition(|connection| connection.sender.is_ready() && connection.is_usable(now))?;
        Some(idle.remove(newest).sender)
    }

    /// The time counts from the response's head, since the backend may have finished long before a slow client has.
    pub fn put(&self, sender: Sender, answered: Instant) {
        let mut idle = self.idle.borrow_mut();
        if idle.len() < MOST_IDLE && !self.idle_timeout.is_zero() {
            idle.push(IdleConnection { sender, expires: answered + self.idle_timeout });
        }
    }

    async fn sweep(pool: Weak<Self>) {
        loop {
            tokio::time::sleep(SWEEP).await;
            let (Some(pool), now) = (pool.upgrade(), Instant::now()) else { return };
            pool.idle.borrow_mut().retain(|connection| connection.is_usable(now));
        }
    }
}

impl IdleConnection {
    fn is_usable(&self, now: Instant) -> bool {
        now < self.expires && !self.sender.is_closed()
    }
}
