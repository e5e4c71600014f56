//! The load that wrk cannot make: each body exactly once, or requests at a fixed rate.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::{Duration, Instant};
use std::{fs, thread};

use serde_json::json;

use crate::Result;
use crate::http::{Connection, request};

/// Time for every thread to start before the first request is due.
const HEAD_START: Duration = Duration::from_millis(100);

#[derive(clap::Args)]
pub struct Arguments {
    address: SocketAddr,
    path: String,
    /// How many GET requests to send
    #[arg(long, required_unless_present = "bodies")]
    count: Option<usize>,
    /// A file with a body on each line, to POST
    #[arg(long)]
    bodies: Option<PathBuf>,
    #[arg(long = "header")]
    headers: Vec<String>,
    #[arg(long)]
    connections: usize,
    /// Requests a second; without it, each connection sends as soon as it has its answer
    #[arg(long)]
    rate: Option<f64>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let render = |body: Option<&str>| request(&arguments.path, &arguments.headers, body);
    let requests: Vec<_> = match &arguments.bodies {
        Some(file) => fs::read_to_string(file)?.lines().map(Some).map(render).collect(),
        None => vec![render(None)],
    };
    let connections =
        (0..arguments.connections).map(|_| Connection::to(arguments.address)).collect::<Result<Vec<_>>>()?;
    let plan = Plan { arguments, requests, start: Instant::now() + HEAD_START };

    let mut latencies = Vec::new();
    thread::scope(|scope| -> Result<()> {
        let plan = &plan;
        let threads: Vec<_> =
            connections.into_iter().enumerate().map(|(n, each)| scope.spawn(move || plan.send(n, each))).collect();
        for thread in threads {
            latencies.extend(thread.join().map_err(|_| "a thread panicked")??);
        }
        Ok(())
    })?;

    latencies.sort_unstable();
    let percentile = |n: usize| {
        let rank = (latencies.len() * n).div_ceil(100);
        latencies.get(rank.saturating_sub(1)).map(Duration::as_secs_f64)
    };
    println!("{}", json!({ "requests": latencies.len(), "p50": percentile(50), "p99": percentile(99) }));
    Ok(())
}

struct Plan<'a> {
    arguments: &'a Arguments,
    requests: Vec<Vec<u8>>,
    start: Instant,
}

impl Plan<'_> {
    /// Sends one connection's share. With a rate, latency counts from when a request was due, so that a stall shows in
    /// every request that it holds up.
    fn send(&self, first: usize, mut connection: Connection) -> Result<Vec<Duration>> {
        let Arguments { count, connections, rate, .. } = *self.arguments;
        let mut latencies = Vec::new();
        for n in (first..count.unwrap_or(self.requests.len())).step_by(connections) {
            let due = rate.map_or_else(Instant::now, |rate| self.start + Duration::from_secs_f64(n as f64 / rate));
            thread::sleep(due.saturating_duration_since(Instant::now()));
            connection.call(&self.requests[n % self.requests.len()])?;
            latencies.push(due.elapsed());
        }
        Ok(latencies)
    }
}
