//! More requests than the service can hash at once.

use std::{fs, thread};

use super::service::{KEY_FILE, PASSWORD, Service, kms_settings};
use crate::support::{Kms, eventually};

#[test]
fn a_full_queue_turns_requests_away_before_they_cost_anything() {
    let kms = Kms::start();
    let limits = "hashes.workers = 1\nhashes.queue = 2\naws.timeout = '5m'";
    let service = Service::start(&format!("{}{limits}", kms_settings(&kms.server.url())));
    let hash = service.hash(PASSWORD, None);
    kms.forget_calls();
    kms.hang();
    thread::scope(|scope| {
        let admitted = [(); 3].map(|()| scope.spawn(|| service.verdict(PASSWORD, &hash, None)));
        eventually("three requests wait for KMS", || kms.calls("Decrypt").len() == 3);
        let refused = service.verify(PASSWORD, &hash, None);
        assert_eq!((refused.outcome().as_str(), refused.header("retry-after")), ("429 RATE_LIMITED", Some("1")));
        kms.recover();
        assert_eq!(admitted.map(|request| request.join().unwrap()), ["valid"; 3]);
    });
    assert_eq!(kms.calls("Decrypt").len(), 3);
    assert_eq!(service.verdict(PASSWORD, &hash, None), "valid");
}

#[test]
#[cfg(target_os = "linux")]
fn a_burst_takes_the_memory_of_the_workers_only() {
    let settings = "hashes.workers = 1\nhashes.cost = { memory = '8MiB', iterations = 1 }";
    let service = Service::start(&format!("{KEY_FILE}{settings}"));
    let peak_mib = || {
        let status = fs::read_to_string(service.gate.proc("status")).unwrap();
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
        peak.trim_end_matches("kB").trim().parse::<u64>().unwrap() / 1024
    };
    let before = peak_mib();
    thread::scope(|scope| {
        for _ in 0..12 {
            scope.spawn(|| service.hash(PASSWORD, None));
        }
    });
    assert!(peak_mib() < before + 48, "from {before} to {} MiB, where all at once would add 96", peak_mib());
}
