//! What the operating system is told about this process. Each is best effort: a sandbox may forbid it.

use std::{hint::black_box, time::Duration};

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use crate::telemetry::log;

/// Keeps passwords and keys in memory from being written anywhere when something goes wrong.
pub fn keep_secrets() {
    let _ = setrlimit(Resource::Core, Rlimit { current: Some(0), maximum: Some(0) });
    // A core pattern that pipes to a collector ignores the limit. This also keeps the user's other processes out.
    #[cfg(target_os = "linux")]
    let _ = rustix::process::set_dumpable_behavior(rustix::process::DumpableBehavior::NotDumpable);
    // A panic's message can quote the data that caused it.
    std::panic::set_hook(Box::new(|panic| {
        let place = panic.location().map(ToString::to_string).unwrap_or_default();
        log::print_line(format_args!("sealgate panicked at {place}; this is a bug, please report it"));
        // The main thread's panic ends the process.
        if std::thread::current().name() == Some("main") {
            log::flush();
        }
    }));
}

/// The usual soft limit of 1,024 files is far below `limits.connections`.
pub fn raise_file_limit() {
    let Rlimit { maximum, .. } = getrlimit(Resource::Nofile);
    let _ = setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum });
}

/// Lets the memory of a burst go back to the operating system when all is quiet again. It runs for ever.
///
/// mimalloc returns what has been free for a second, but looks for it only when it frees a whole page. A large block
/// is a page of its own, and costs no memory as long as nothing is written into it.
pub async fn return_freed_memory() {
    loop {
        tokio::time::sleep(Duration::from_millis(500)).await;
        drop(black_box(Vec::<u8>::with_capacity(4 << 20)));
    }
}
