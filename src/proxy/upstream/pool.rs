//! One worker's idle backend connections.

use std::{
    cell::RefCell,
    rc::{Rc, Weak},
    time::Duration,
};

use super::connector::Sender;

/// The newest is last and is taken first, so that after a burst the surplus ages out.
#[derive(Default)]
pub struct Pool(RefCell<Vec<Idle>>);

/// A connection whose response is still being read. Dropping it returns it to the pool.
pub struct Lease {
    sender: Option<Sender>,
    pool: Rc<Pool>,
}

struct Idle {
    sender: Sender,
    sweeps: u8,
}

const MOST_IDLE: usize = 1024;

/// A connection is closed after about 30 idle seconds, before a firewall forgets it and most backends close it.
const SWEEP: Duration = Duration::from_secs(1);
const MOST_SWEEPS: u8 = 30;

impl Pool {
    pub fn start() -> Rc<Self> {
        let pool = Rc::default();
        tokio::task::spawn_local(Self::sweep(Rc::downgrade(&pool)));
        pool
    }

    pub fn take(&self) -> Option<Sender> {
        let mut idle = self.0.borrow_mut();
        // One that is neither ready nor closed is still winding up its last exchange.
        let newest = idle.iter().rposition(|idle| idle.sender.is_ready() && !idle.sender.is_closed())?;
        Some(idle.remove(newest).sender)
    }

    pub fn lease(self: &Rc<Self>, sender: Sender) -> Lease {
        Lease { sender: Some(sender), pool: Rc::clone(self) }
    }

    async fn sweep(pool: Weak<Self>) {
        loop {
            tokio::time::sleep(SWEEP).await;
            let Some(pool) = pool.upgrade() else { return };
            pool.0.borrow_mut().retain_mut(|idle| {
                idle.sweeps += 1;
                idle.sweeps < MOST_SWEEPS && !idle.sender.is_closed()
            });
        }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let mut idle = self.pool.0.borrow_mut();
        if idle.len() < MOST_IDLE {
            idle.extend(
                self.sender.take().filter(|sender| !sender.is_closed()).map(|sender| Idle { sender, sweeps: 0 }),
            );
        }
    }
}
