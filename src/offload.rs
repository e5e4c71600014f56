//! Threads for work that would stall a worker's connections: RSA, an HSM's calls, password hashing.
//!
//! Unlike tokio's blocking pool this one has a bounded queue, and is shared by all workers.

use std::{
    io,
    panic::{AssertUnwindSafe, catch_unwind},
    thread,
};

use crossbeam_channel::Sender;
use tokio::sync::oneshot;

/// Its threads end when it is dropped.
pub struct Pool {
    queue: Sender<Job>,
}

/// The pool could not do a job, because its queue is full.
#[derive(Debug, thiserror::Error)]
#[error("too much work is waiting already")]
pub struct Busy;

type Job = Box<dyn FnOnce() + Send>;

impl Pool {
    /// Starts `threads` threads, for which at most `queue` jobs wait.
    pub fn new(name: &str, threads: usize, queue: usize) -> io::Result<Self> {
        let (queue, jobs) = crossbeam_channel::bounded::<Job>(queue);
        for _ in 0..threads {
            let jobs = jobs.clone();
            // A panic in a library costs its job, not the thread.
            let work = move || jobs.iter().for_each(|job| drop(catch_unwind(AssertUnwindSafe(job))));
            thread::Builder::new().name(name.to_owned()).spawn(work)?;
        }
        Ok(Self { queue })
    }

    /// Runs `work` on one of the threads. Work that nobody waits for any more is skipped.
    pub async fn run<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Result<T, Busy> {
        let (sender, result) = oneshot::channel();
        let job = move || {
            if !sender.is_closed() {
                let _ = sender.send(work());
            }
        };
        self.queue.try_send(Box::new(job)).map_err(|_| Busy)?;
        result.await.map_err(|_| Busy)
    }
}
