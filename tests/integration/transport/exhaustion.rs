//! Running out of memory or file descriptors. These tests read `/proc`.

use std::io::Write;
use std::net::{Ipv4Addr, TcpStream};
use std::time::Duration;

use crate::support::{Backend, Gate, JSON, eventually, isolated, start};

#[test]
fn unfinished_uploads_share_one_memory_budget() {
    const UPLOADS: usize = 100;
    const MIB_EACH: usize = 8;
    let (_backend, gate) = start(&format!("limits = {{ request_body = '{MIB_EACH}MiB', request_timeout = '10m' }}"));
    let before = gate.memory("VmHWM");
    let client = gate.client().with_header("Content-Type", JSON);
    let head = client.with_header("Content-Length", &(MIB_EACH << 20).to_string()).head("POST", "/login");
    let all_but_one_byte = [head.as_bytes(), &vec![b' '; (MIB_EACH << 20) - 1]].concat();
    let upload = |_| {
        let mut socket = TcpStream::connect((Ipv4Addr::LOCALHOST, gate.port)).unwrap();
        socket.set_write_timeout(Some(Duration::from_millis(100))).unwrap();
        // Past the budget it is refused, or no longer read.
        let _ = socket.write_all(&all_but_one_byte);
        socket
    };
    let uploads: Vec<_> = (0..UPLOADS).map(upload).collect();

    assert_eq!(gate.client().login().outcome(), "200", "a small body still finds room");
    let added = gate.memory("VmHWM") - before;
    assert!(added < UPLOADS * MIB_EACH / 2, "{added} MiB");
    drop(uploads);
    let large = format!("{}{{}}", " ".repeat(4 << 20));
    eventually("the budget is free again", || {
        client.try_request("POST", "/login", &large).is_ok_and(|response| response.status == 200)
    });
}

#[test]
fn running_out_of_file_descriptors_does_not_end_the_accept_loop() {
    const DESCRIPTORS: usize = 64;
    let backend = Backend::start();
    let mut gate = Gate::new(&backend.url(), "server.workers = 2");
    let script = format!(r#"ulimit -n {DESCRIPTORS} && exec "$0" serve --config "$1""#);
    gate.launch_as(isolated("sh").args(["-c", &script, env!("CARGO_BIN_EXE_sealgate"), &gate.config()]));
    gate.wait_until_ready();

    let crowd: Vec<_> = (0..DESCRIPTORS + 20).map(|_| gate.client().connect()).collect();
    gate.wait_for_log(&["Too many open files"]);
    drop(crowd);
    eventually("it serves again", || {
        gate.client().try_request("GET", "/", "").is_ok_and(|response| response.status == 200)
    });
    assert!(gate.is_ready());
}
