//! HTTP/2 clients that read slowly or not at all, and those that open many streams.

use std::io::Write;
use std::thread::sleep;
use std::time::Duration;

use super::frames::{DATA, Frames, HEADERS};
use crate::support::{Backend, Http2, Reply, Signal, eventually, start};

/// This is longer than sealgate waits for an idle connection during a drain.
const PAUSE: Duration = Duration::from_secs(3);

#[test]
fn a_drain_waits_for_a_client_that_is_slow_to_open_its_window() {
    // hyper takes this body in one chunk, so the stream has nothing left to do while the client has yet to get it.
    read_slowly_during_a_drain(100, 3000);
}

#[test]
fn and_for_one_whose_answer_waits_in_the_kernel() {
    read_slowly_during_a_drain(1 << 30, 1 << 20);
}

fn read_slowly_during_a_drain(window: u32, length: usize) {
    let (backend, mut gate) = start("server.drain = '10m'");
    backend.reply(Reply::new("application/zip", vec![7; length]));
    let mut client = Frames::connect(&gate, window);
    client.get(1, "/file");
    let mut frame = client.next(DATA);
    gate.signal(Signal::TERM);
    sleep(PAUSE);
    let mut received = frame.payload.len();
    while !frame.ends_stream {
        client.grant(1, frame.payload.len());
        frame = client.next(DATA);
        received += frame.payload.len();
    }
    assert_eq!(received, length);
    assert!(gate.wait().success());
}

#[test]
fn an_idle_client_that_answers_nothing_does_not_hold_a_drain_up() {
    let (_backend, mut gate) = start("server.drain = '10m'");
    let mut client = Frames::connect(&gate, 1 << 16);
    client.get(1, "/");
    client.next(DATA);
    gate.signal(Signal::TERM);
    assert!(gate.wait().success());
}

#[test]
fn a_client_that_stops_reading_is_dropped_with_its_backend_connection() {
    for window in [1000, 1 << 30] {
        let (backend, gate) = start("limits.idle = '1s'");
        let hung_up = endless_download(&backend);
        let mut client = Frames::connect(&gate, window);
        client.get(1, "/file");
        client.next(HEADERS);
        eventually("the backend's connection is closed", || hung_up.try_recv().is_ok());
        eventually("the client's is closed", || gate.metric("sealgate_connections", &[]) == 0.0);
    }
}

#[test]
fn one_stalled_stream_is_dropped_while_its_connection_goes_on() {
    let (backend, gate) = start("limits.idle = '1s'");
    let mut client = Frames::connect(&gate, 1000);
    let release = backend.hold();
    client.get(1, "/slow");
    eventually("the slow request is at the backend", || backend.count() == 1);
    let hung_up = endless_download(&backend);
    client.get(3, "/file");
    client.next(HEADERS);
    eventually("the download's backend connection is closed", || hung_up.try_recv().is_ok());
    release.open();
    assert!(client.next(HEADERS).ends_stream);
}

#[test]
fn streams_share_a_bounded_number_of_backend_connections() {
    let (backend, gate) = start("limits.connections = 4\nserver.workers = 2\nupstream.idle = '10m'");
    let release = backend.hold();
    let clients = [(); 2].map(|()| Http2::in_clear(gate.port));
    let open = |client: &Http2| (0..20).map(|_| client.open("GET", "/", &[], true).unwrap().0).collect::<Vec<_>>();
    let streams = clients.each_ref().map(open);
    eventually("each client has its own and the shared ones are taken", || backend.count() >= 2 + 4);
    let mut newcomer = gate.client().begin("GET", "/newcomer");
    eventually("a newcomer still gets one", || backend.requests().iter().any(|request| request.target == "/newcomer"));
    assert_eq!(backend.connections(), 3 + 4);

    release.open();
    assert_eq!(newcomer.response().status, 200);
    for (client, streams) in clients.iter().zip(streams) {
        assert!(streams.into_iter().all(|stream| client.response(stream).unwrap().status == 200));
    }
}

/// The receiver hears when sealgate has closed the connection.
fn endless_download(backend: &Backend) -> std::sync::mpsc::Receiver<()> {
    let (tell, hung_up) = std::sync::mpsc::channel();
    backend.take_over(move |_, wire| {
        wire.send("HTTP/1.1 200 OK\r\nContent-Length: 1000000000000\r\n\r\n");
        while wire.write_all(&[0; 1 << 16]).is_ok() {}
        let _ = tell.send(());
        Ok(())
    });
    hung_up
}
