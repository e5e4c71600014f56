//! Threads for work that would stall a worker's connections: RSA, an HSM's calls, password hashing.
//!
//! Unlike tokio's blocking pool this one has a bounded queue, and is shared by all workers.

use std::{
    io, iter,
    panic::{AssertUnwindSafe, catch_unwind},
    thread,
    time::{Duration, Instant},
};

use crossbeam_channel::{Receiver, Sender};
use tokio::{runtime::Handle, sync::oneshot};

/// Its threads end when it is dropped.
pub struct Pool {
    queue: Sender<Job>,
}

/// The pool could not do a job, because its queue is full.
#[derive(Debug, thiserror::Error)]
#[error("too much work is waiting already")]
pub struct Busy;

struct Job {
    /// Does the work, and returns what hands its result over.
    work: Box<dyn FnOnce() -> Delivery + Send>,
    caller: Handle,
}

type Delivery = Box<dyn FnOnce() + Send>;

impl Pool {
    /// Starts `threads` threads, for which at most `queue` jobs wait.
    pub fn new(name: &str, threads: usize, queue: usize) -> io::Result<Self> {
        Self::batching(name, threads, queue, Duration::ZERO)
    }

    /// For jobs so short that waking their caller costs a good part of one. While more are waiting, a thread collects
    /// results for up to `batch` and hands them over together. A job that finds the pool idle is never held back.
    pub fn batching(name: &str, threads: usize, queue: usize, batch: Duration) -> io::Result<Self> {
        let (queue, jobs) = crossbeam_channel::bounded::<Job>(queue);
        for _ in 0..threads {
            let jobs = jobs.clone();
            thread::Builder::new().name(name.to_owned()).spawn(move || serve(&jobs, batch))?;
        }
        Ok(Self { queue })
    }

    /// Runs `work` on one of the threads. Work that nobody waits for any more is skipped.
    pub async fn run<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Result<T, Busy> {
        let (sender, result) = oneshot::channel();
        let work = move || -> Delivery {
            let result = (!sender.is_closed()).then(work);
            Box::new(move || drop(result.map(|result| sender.send(result))))
        };
        self.queue.try_send(Job { work: Box::new(work), caller: Handle::current() }).map_err(|_| Busy)?;
        result.await.map_err(|_| Busy)
    }
}

fn serve(jobs: &Receiver<Job>, batch: Duration) {
    for Job { work, caller } in jobs {
        let start = Instant::now();
        let waiting = iter::from_fn(|| (start.elapsed() < batch).then(|| jobs.try_recv().ok())?);
        let works = iter::once(work).chain(waiting.map(|job| job.work));
        // A panic in a library costs its job, not the thread.
        let deliveries: Vec<_> = works.filter_map(|work| catch_unwind(AssertUnwindSafe(work)).ok()).collect();
        // From here, the first delivery would wake the caller before the others are made.
        caller.spawn(async { deliveries.into_iter().for_each(|deliver| deliver()) });
    }
}

#[cfg(test)]
mod tests {
    use std::{pin::pin, sync::mpsc};

    use futures_util::{FutureExt, future::join_all};

    use super::*;

    #[tokio::test]
    async fn each_job_of_a_batch_gets_its_own_result() {
        let pool = Pool::batching("test", 2, 100, Duration::from_secs(60)).unwrap();
        let results = join_all((0..100).map(|number| pool.run(move || number * 2))).await;
        assert!(results.into_iter().map(Result::unwrap).eq((0..200).step_by(2)));
    }

    #[tokio::test]
    async fn a_full_queue_refuses_at_once() {
        let pool = Pool::new("test", 1, 1).unwrap();
        let ((start, started), (release, released)) = (mpsc::channel(), mpsc::channel::<()>());
        let mut running = pin!(pool.run(move || start.send(()).map(|()| released.recv())));
        assert!(running.as_mut().now_or_never().is_none());
        started.recv().unwrap();
        let mut waiting = pin!(pool.run(|| ()));
        assert!(waiting.as_mut().now_or_never().is_none());
        assert!(pool.run(|| ()).await.is_err());
        drop(release);
        assert!(running.await.is_ok() && waiting.await.is_ok());
    }
}
