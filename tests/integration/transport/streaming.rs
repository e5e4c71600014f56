//! Bodies that no rule needs flow through as they come.

use std::io::{ErrorKind, Write};
use std::sync::mpsc;
use std::thread::sleep;
use std::time::Duration;

use super::chunked_head;
use crate::support::{Latch, PATIENCE, chunk, eventually, start};

#[test]
fn an_event_arrives_before_the_next_is_sent() {
    let (backend, gate) = start("");
    for target in ["/events", "/start"] {
        let seen = Latch::default();
        let wait = seen.clone();
        backend.take_over(move |_, wire| {
            wire.send(chunked_head("text/event-stream")).send(chunk("data: 1\n\n"));
            wait.wait();
            wire.send(chunk("data: 2\n\n"));
            Ok(())
        });
        let mut wire = gate.client().begin("GET", target);
        assert_eq!(wire.response_head().unwrap().status, 200);
        assert_eq!(wire.chunk().unwrap().unwrap(), b"data: 1\n\n");
        seen.open();
        assert_eq!(wire.chunk().unwrap().unwrap(), b"data: 2\n\n");
    }
}

#[test]
fn both_directions_flow_at_once_and_outlast_the_timeouts() {
    let (backend, gate) = start("upstream.timeout = '3s'\nlimits.request_timeout = '3s'");
    backend.take_over(|_, wire| {
        wire.send(chunked_head("text/plain"));
        while let Some(data) = wire.chunk()? {
            wire.send(chunk(data.to_ascii_uppercase()));
        }
        wire.send(chunk(""));
        Ok(())
    });
    let mut wire = gate.client().with_header("Transfer-Encoding", "chunked").begin("POST", "/shout");
    wire.send(chunk("early")).response_head().unwrap();
    assert_eq!(wire.chunk().unwrap().unwrap(), b"EARLY");
    sleep(Duration::from_secs(5));
    assert_eq!(wire.send(chunk("late")).chunk().unwrap().unwrap(), b"LATE");
    assert_eq!(wire.send(chunk("")).chunk().unwrap(), None);
}

#[test]
fn a_slow_upload_does_not_count_against_the_backends_time() {
    let (backend, gate) = start("upstream.timeout = '2s'");
    let mut wire = gate.client().with_header("Content-Length", "8").begin("PUT", "/file");
    for _ in 0..8 {
        sleep(Duration::from_millis(500));
        wire.send("x");
    }
    assert_eq!(wire.response().outcome(), "200");
    assert_eq!(backend.last().text(), "xxxxxxxx");
}

#[test]
fn an_upload_that_stalls_for_the_idle_time_is_the_clients_fault() {
    let (_backend, gate) = start("limits.idle = '2s'");
    let mut wire = gate.client().with_header("Content-Length", "8").begin("PUT", "/file");
    assert_eq!(wire.send("x").response().outcome(), "408 BODY_TIMEOUT");
}

#[test]
fn a_client_that_stops_reading_is_dropped_after_the_idle_time() {
    let (backend, gate) = start("limits.idle = '2s'");
    let (report, ended) = mpsc::channel();
    backend.take_over(move |_, wire| {
        let block = chunk(vec![0; 1 << 20]);
        wire.send(chunked_head("video/mp4"));
        let written = (0..1000).try_for_each(|_| wire.write_all(&block));
        report.send(written.map_err(|error| error.kind())).unwrap();
        Ok(())
    });
    let _stalled = gate.client().begin("GET", "/film");
    let written = ended.recv_timeout(PATIENCE).unwrap();
    assert!(matches!(written, Err(ErrorKind::BrokenPipe | ErrorKind::ConnectionReset)), "{written:?}");
}

#[test]
fn a_backend_can_refuse_an_upload_before_its_end() {
    let (backend, gate) = start("");
    backend.take_over(|_, wire| {
        wire.send("HTTP/1.1 413 Too Large\r\nContent-Length: 2\r\n\r\nno").until_closed();
        Ok(())
    });
    let response = gate.client().with_header("Content-Length", "1000000000").begin("PUT", "/file").send("x").response();
    assert_eq!((response.status, &*response.text()), (413, "no"));
}

#[test]
fn an_upload_that_breaks_off_never_looks_complete() {
    let (backend, gate) = start("");
    let (report, complete) = mpsc::channel();
    backend.take_over(move |mut request, wire| {
        report.send(wire.read_body(&mut request.message).is_ok()).unwrap();
        Ok(())
    });
    let mut wire = gate.client().with_header("Transfer-Encoding", "chunked").begin("PUT", "/file");
    wire.send(chunk("half"));
    eventually("the backend has the head", || backend.count() == 1);
    drop(wire);
    assert_eq!(complete.recv_timeout(PATIENCE), Ok(false));
}

#[test]
fn a_client_that_leaves_ends_the_backends_stream() {
    let (backend, gate) = start("");
    let (report, ended) = mpsc::channel();
    backend.take_over(move |_, wire| {
        wire.send(chunked_head("text/event-stream"));
        eventually("the stream is closed", || wire.write_all(&chunk("data: tick\n\n")).is_err());
        report.send(()).unwrap();
        Ok(())
    });
    gate.client().begin("GET", "/events").response_head().unwrap();
    assert_eq!(ended.recv_timeout(PATIENCE), Ok(()));
}

#[test]
#[cfg(target_os = "linux")]
fn a_gigabyte_each_way_adds_under_20_mb_though_the_reader_stalls() {
    use std::io::{self, Read};

    const SIZE: u64 = 1 << 30;
    fn write(wire: &mut impl Write) -> io::Result<()> {
        let block = vec![b'x'; 1 << 20];
        (0..SIZE >> 20).try_for_each(|_| wire.write_all(&block))
    }
    fn read_late(wire: &mut impl Read) -> io::Result<()> {
        sleep(Duration::from_secs(1));
        let mut block = vec![0; 1 << 20];
        (0..SIZE >> 20).try_for_each(|_| wire.read_exact(&mut block))
    }

    let (backend, gate) = start("");
    gate.client().get("/warm");
    let before = gate.memory("VmHWM");
    backend.take_over(|_, wire| {
        read_late(wire)?;
        write(wire.send(format!("HTTP/1.1 200 OK\r\nContent-Length: {SIZE}\r\n\r\n")))
    });
    let mut wire = gate.client().begin_json("/backup", SIZE as usize);
    write(&mut wire).unwrap();
    assert_eq!(wire.response_head().unwrap().status, 200);
    read_late(&mut wire).unwrap();
    let added = gate.memory("VmHWM") - before;
    assert!(added < 19, "{added} MiB");
}
