//! The files of an upload, while they wait for its fields to be judged.
//!
//! They wait in one temporary file that has no name, so nothing is left behind however the process ends. Its reads
//! and writes run on blocking threads, since a slow disk must not hold up a worker's other connections.

use std::{
    fs::File,
    io::{self, Write},
    os::unix::fs::FileExt,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
};

use bytes::Bytes;
use tokio::{runtime::Handle, task::spawn_blocking};

use crate::proxy::{message::buffer::Buffer, refusal::Refusal};

/// This much is gathered for one write, and fetched by one read.
const BATCH: usize = 64 << 10;

/// The bytes that all uploads have on disk.
#[derive(Default)]
pub struct DiskSpace(AtomicU64);

/// Bytes that are written once and then read once. The start is on disk, and the rest in memory.
pub struct Spool {
    file: Option<Arc<File>>,
    on_disk: u64,
    in_memory: Buffer,
    /// Why the disk takes no more.
    failure: Option<Refusal>,
    space: Arc<DiskSpace>,
    /// How far this spool may fill the space.
    ceiling: u64,
    /// How much has been read from the disk, and the part of that which has not been handed out.
    read: u64,
    ahead: Bytes,
}

impl Spool {
    pub fn new(in_memory: Buffer, space: Arc<DiskSpace>, ceiling: u64) -> Self {
        Self { file: None, on_disk: 0, in_memory, failure: None, space, ceiling, read: 0, ahead: Bytes::new() }
    }

    /// If the disk fails us, a body that `fits_in_memory` stays there.
    pub async fn write(&mut self, bytes: &[u8], fits_in_memory: bool) -> Result<(), Refusal> {
        for piece in bytes.chunks(BATCH) {
            if self.failure.is_none() && self.in_memory.bytes.len() + piece.len() > BATCH {
                self.failure = self.flush().await.err();
            }
            if let Some(refusal) = self.failure.take_if(|_| !fits_in_memory) {
                return Err(refusal);
            }
            if !self.in_memory.append(piece, if self.failure.is_none() { BATCH } else { usize::MAX }) {
                return Err(Refusal::NO_ROOM);
            }
        }
        Ok(())
    }

    /// The next bytes, at least one and at most `most`. It is an error to read past the end.
    pub async fn read(&mut self, most: u64) -> io::Result<Bytes> {
        if self.ahead.is_empty() {
            self.ahead = match self.file.clone().filter(|_| self.read < self.on_disk) {
                Some(file) => {
                    let (offset, length) = (self.read, (self.on_disk - self.read).min(BATCH as u64));
                    self.read += length;
                    let mut batch = vec![0; length as usize];
                    spawn_blocking(move || file.read_exact_at(&mut batch, offset).map(|()| batch)).await??.into()
                }
                None if self.in_memory.bytes.is_empty() => return Err(io::ErrorKind::UnexpectedEof.into()),
                None => std::mem::take(&mut self.in_memory.bytes).into(),
            };
        }
        Ok(self.ahead.split_to(most.min(self.ahead.len() as u64) as usize))
    }

    /// Moves what is in memory to the disk. After an error it is still in memory.
    async fn flush(&mut self) -> Result<(), Refusal> {
        let file = match &self.file {
            Some(file) => Arc::clone(file),
            None => Arc::clone(self.file.insert(temporary_file().await?)),
        };
        let length = self.in_memory.bytes.len() as u64;
        let take = |used: u64| used.checked_add(length).filter(|&sum| sum <= self.ceiling);
        let taken = self.space.0.fetch_update(Relaxed, Relaxed, take);
        taken.map_err(|_| Refusal::Overloaded("waiting uploads have used up limits.upload_space"))?;
        // Counted now, so that dropping the spool during the write gives the space back.
        self.on_disk += length;

        let batch = self.in_memory.bytes.clone();
        if !matches!(spawn_blocking(move || (&*file).write_all(&batch)).await, Ok(Ok(()))) {
            self.on_disk -= length;
            self.space.0.fetch_sub(length, Relaxed);
            return Err(Refusal::Overloaded("an upload cannot be written; give TMPDIR room for limits.upload_space"));
        }
        self.in_memory.bytes.clear();
        Ok(())
    }
}

impl Drop for Spool {
    fn drop(&mut self) {
        self.space.0.fetch_sub(self.on_disk, Relaxed);
        // Closing a large file takes a while, since the kernel then frees it.
        if let (Some(file), Ok(runtime)) = (self.file.take(), Handle::try_current()) {
            runtime.spawn_blocking(move || drop(file));
        }
    }
}

async fn temporary_file() -> Result<Arc<File>, Refusal> {
    let made = async { spawn_blocking(tempfile::tempfile).await? };
    made.await.map(Arc::new).map_err(|error: io::Error| {
        Refusal::NoTemporaryFile(format!("no file for an upload can be made: {error}; set TMPDIR to a writable folder"))
    })
}
