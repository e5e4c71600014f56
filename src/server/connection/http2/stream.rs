//! One request on an HTTP/2 connection: its task, and how its answer is getting on.

use std::{
    cell::Cell,
    future::poll_fn,
    pin::{Pin, pin},
    rc::Rc,
    task::Poll,
};

use bytes::{Buf, Bytes};
use hyper::{body::Frame, rt::Executor};
use tokio::time::{Instant, Sleep, sleep_until};

use super::activity::Activity;
use crate::server::connection::answer::Tracker;

/// Runs each stream as a task on this thread.
#[derive(Clone)]
pub struct Streams {
    activity: Rc<Activity>,
    /// hyper first asks for a request's answer, and right after that for its task. The stream waits here in between.
    newest: Rc<Cell<Option<Rc<Stream>>>>,
}

pub struct Stream {
    activity: Rc<Activity>,
    unsent_chunks: Cell<usize>,
    /// While there are unsent chunks, this is the time since which the client has taken nothing of them.
    waiting_since: Cell<Option<Instant>>,
}

/// A piece of an answer. It counts as unsent until hyper drops it.
pub struct Chunk {
    bytes: Bytes,
    stream: Rc<Stream>,
}

/// Counts a stream as running until it is dropped, also after a panic.
struct Running(Rc<Activity>);

impl Streams {
    pub fn new(activity: Rc<Activity>) -> Self {
        Self { activity, newest: Rc::default() }
    }

    pub fn open(&self) -> Rc<Stream> {
        let activity = Rc::clone(&self.activity);
        let stream = Rc::new(Stream { activity, unsent_chunks: Cell::new(0), waiting_since: Cell::new(None) });
        self.newest.set(Some(Rc::clone(&stream)));
        stream
    }
}

impl<F: Future + 'static> Executor<F> for Streams {
    fn execute(&self, task: F) {
        let stream = self.newest.take();
        self.activity.start_stream();
        let running = Running(Rc::clone(&self.activity));
        // The task is large, and boxing it first saves copying it several times.
        let mut task = Box::pin(task);
        tokio::task::spawn_local(async move {
            let stalled = pin!(until_stalled(stream.as_deref()));
            tokio::select! {
                biased;
                _ = &mut task => drop(running.0.note_progress()),
                // Dropping the task resets the stream, and frees its backend connection.
                () = stalled => {}
            }
            drop(running);
        });
    }
}

/// Ends when the client has taken nothing of the stream's answer for `limits.idle`. It must be polled after each turn
/// of the stream's task, since only that task adds chunks.
fn until_stalled(stream: Option<&Stream>) -> impl Future<Output = ()> {
    // Most answers are sent before their task has to wait again, and never need the timer.
    let mut timer: Option<Pin<Box<Sleep>>> = None;
    poll_fn(move |cx| {
        let deadline = stream.and_then(|stream| Some(stream.waiting_since.get()? + stream.activity.idle_timeout));
        let Some(deadline) = deadline else { return Poll::Pending };
        let timer = timer.get_or_insert_with(|| Box::pin(sleep_until(deadline)));
        if timer.deadline() != deadline {
            timer.as_mut().reset(deadline);
        }
        timer.as_mut().poll(cx)
    })
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.end_stream();
    }
}

impl Stream {
    /// Call it for each head that we answer with.
    pub fn announce_head(&self) {
        self.activity.refusals.expect_head();
    }

    fn note_progress(&self) {
        self.waiting_since.set(Some(self.activity.note_progress()));
    }
}

impl Tracker for Rc<Stream> {
    type Chunk = Chunk;

    fn track(&self, frame: Frame<Bytes>) -> Frame<Chunk> {
        if frame.is_trailers() {
            self.announce_head();
        }
        frame.map_data(|bytes| {
            if self.unsent_chunks.replace(self.unsent_chunks.get() + 1) == 0 {
                self.note_progress();
            }
            self.activity.add_chunk();
            Chunk { bytes, stream: Rc::clone(self) }
        })
    }
}

impl Buf for Chunk {
    fn remaining(&self) -> usize {
        self.bytes.len()
    }

    fn chunk(&self) -> &[u8] {
        &self.bytes
    }

    fn advance(&mut self, length: usize) {
        self.bytes.advance(length);
        if length > 0 {
            self.stream.note_progress();
        }
    }
}

impl Drop for Chunk {
    fn drop(&mut self) {
        let stream = &self.stream;
        stream.activity.remove_chunk();
        if stream.unsent_chunks.replace(stream.unsent_chunks.get() - 1) == 1 {
            stream.waiting_since.set(None);
        }
    }
}
