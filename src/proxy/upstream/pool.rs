//! One worker's idle backend connections.

use std::{
    cell::RefCell,
    pin::Pin,
    rc::{Rc, Weak},
    task::{Context, Poll},
    time::Duration,
};

use bytes::Bytes;
use hyper::body::{Body as _, Frame, Incoming};

use super::link::Link;

/// The newest is last and is taken first, so that after a burst the surplus ages out.
#[derive(Default)]
pub struct Pool(RefCell<Vec<Idle>>);

/// A connection whose response is still being read. Dropping it returns it to the pool.
pub struct Lease {
    link: Option<Box<Link>>,
    pool: Rc<Pool>,
}

struct Idle {
    link: Box<Link>,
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

    pub fn take(&self) -> Option<Box<Link>> {
        let mut idle = self.0.borrow_mut();
        // One that is neither ready nor closed is still winding up its last exchange.
        let newest = idle.iter().rposition(|idle| idle.link.is_ready())?;
        Some(idle.remove(newest).link)
    }

    pub fn lease(self: &Rc<Self>, link: Box<Link>) -> Lease {
        Lease { link: Some(link), pool: Rc::clone(self) }
    }

    async fn sweep(pool: Weak<Self>) {
        loop {
            tokio::time::sleep(SWEEP).await;
            let Some(pool) = pool.upgrade() else { return };
            pool.0.borrow_mut().retain_mut(|idle| {
                idle.link.run();
                idle.sweeps += 1;
                idle.sweeps < MOST_SWEEPS && !idle.link.is_closed()
            });
        }
    }
}

impl Lease {
    /// The next frame of the response that came over this connection.
    pub fn poll_frame(
        &mut self,
        body: &mut Incoming,
        cx: &mut Context<'_>,
    ) -> Poll<Option<hyper::Result<Frame<Bytes>>>> {
        let mut poll = |cx: &mut Context<'_>| Pin::new(&mut *body).poll_frame(cx);
        match &mut self.link {
            Some(link) => link.run_until(cx, poll),
            None => poll(cx),
        }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let Some(mut link) = self.link.take() else { return };
        if !link.is_ready() {
            link.run();
        }
        if !link.is_ready() {
            link.detach();
        }
        let mut idle = self.pool.0.borrow_mut();
        if idle.len() < MOST_IDLE && !link.is_closed() {
            idle.push(Idle { link, sweeps: 0 });
        }
    }
}
