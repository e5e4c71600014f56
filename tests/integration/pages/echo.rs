//! A password that a backend writes back into its form does not reach the client.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::sync::{Arc, Barrier};

use serde_json::json;

use super::site::{HTML, gunzip, gzip};
use crate::support::{JSON, PASSWORD, Reply, chunk, start};

#[test]
fn the_value_of_a_password_input_is_emptied_however_it_is_escaped() {
    let (backend, gate) = start("");
    let values: [(&str, &[u8]); 5] = [
        ("text/html; charset=utf-8", "'ä&amp;\"&lt;€'".as_bytes()),
        (HTML, "\"ä&&quot;<€\"".as_bytes()),
        ("text/html; charset=iso-8859-15", b"'\xe4&amp;&#34;&lt;\xa4'"),
        (HTML, b"&#xE4;&#38;&#x22;&#060;&#128;"),
        (HTML, b"&auml;&amp;&quot;&lt;&euro;"),
    ];
    for (content_type, value) in values {
        backend.reply(Reply::new(content_type, [b"<input TYPE=Password value=", value, b">"].concat()).chunked(4));
        let client = gate.client();
        let response = client.send_password(client.challenge().seal("ä&\"<€"));
        assert_eq!(response.text(), "<input TYPE=Password value=\"\">");
    }
    assert_eq!(gate.metric("sealgate_passwords_total", &[("outcome", "echoed"), ("route", "/login")]), 5.0);
}

#[test]
fn nothing_else_is_touched() {
    let (backend, gate) = start("");
    let page = "<p>bob<input name=user value=bob><input type=password value=bobby><input type=password value=>";
    backend.reply(Reply::new(HTML, page));
    let client = gate.client();
    assert_eq!(client.send_password(client.challenge().seal("bob")).text(), page);
}

#[test]
fn also_in_a_compressed_page_that_gets_the_script() {
    let (backend, gate) = start("page = [{ path = '/**' }]");
    let page = b"<meta charset=koi8-r><input type=password name=password value=\xc4\xc1-secret>";
    backend.reply(Reply::new(HTML, gzip(page)).header("Content-Encoding", "gzip"));
    let client = gate.client().with_header("Accept-Encoding", "gzip");
    let text = String::from_utf8(gunzip(&client.send_password(client.challenge().seal("да-secret")).body)).unwrap();
    assert!(text.contains("value=\"\"") && text.contains("sealgate.js") && !text.contains("secret"), "{text}");
}

#[test]
fn an_error_of_any_type_is_searched() {
    let (backend, gate) = start("");
    let json = format!(r#"{{"input": "{PASSWORD}", "limit": NaN}}"#);
    for content_type in [JSON, "text/json", HTML, "text/plain", "application/x-ndjson", "application/octet-stream"] {
        for reply in [Reply::new(content_type, &json), Reply::new(content_type, &json).chunked(3)] {
            backend.reply(reply.status(422));
            assert_eq!(gate.client().login().text(), r#"{"input": "", "limit": NaN}"#, "{content_type}");
        }
    }
}

#[test]
fn a_password_from_a_header_counts_too() {
    let (backend, gate) = start("decrypt = [{ path = '/api', headers = ['X-Password'] }]");
    backend.reply(Reply::json(json!({"rejected": PASSWORD})).status(401));
    let envelope = gate.client().challenge().seal_named(PASSWORD);
    assert_eq!(gate.client().with_header("X-Password", &envelope).get("/api").json(), json!({"rejected": ""}));
}

#[test]
fn of_successes_markup_is_searched_and_files_are_not() {
    let (backend, gate) = start("");
    let markup = format!("<template><textarea name=note>{PASSWORD}</textarea></template>");
    for content_type in [HTML, "text/vnd.turbo-stream.html"] {
        backend.reply(Reply::new(content_type, &markup));
        assert_eq!(gate.client().login().text(), markup.replace(PASSWORD, ""));
        backend.reply(Reply::new(content_type, &markup).header("Content-Disposition", "attachment"));
        assert_eq!(gate.client().login().text(), markup);
    }
}

#[test]
fn a_short_answer_without_an_echo_keeps_its_headers() {
    let (backend, gate) = start("");
    backend.reply(Reply::new("text/plain", "No").status(401).header("ETag", "\"1\""));
    let response = gate.client().login();
    assert_eq!((response.header("Content-Length"), response.header("ETag")), (Some("2"), Some("\"1\"")));
}

#[test]
fn a_stream_is_not_held_up_and_an_echo_across_its_pause_is_found() {
    let (backend, gate) = start("");
    let has_arrived = Arc::new(Barrier::new(2));
    let waiting = has_arrived.clone();
    let (start, end) = PASSWORD.split_at(4);
    backend.take_over(move |_, wire| {
        wire.write_all(b"HTTP/1.1 400 No\r\nContent-Type: text/event-stream\r\nTransfer-Encoding: chunked\r\n\r\n")?;
        wire.write_all(&chunk(format!("data: first\n\ndata: \"{start}")))?;
        waiting.wait();
        wire.write_all(&[chunk(format!("{end}\"\n\n")), chunk("")].concat())
    });
    let body = gate.client().login_body();
    let mut connection = TcpStream::connect(("127.0.0.1", gate.port)).unwrap();
    let head = format!("POST /login HTTP/1.0\r\nContent-Type: {JSON}\r\nContent-Length: {}\r\n\r\n", body.len());
    connection.write_all((head + &body).as_bytes()).unwrap();

    let mut lines = BufReader::new(connection).lines().map(Result::unwrap);
    assert!(lines.any(|line| line == "data: first"));
    has_arrived.wait();
    assert_eq!(lines.collect::<String>(), "data: \"\"");
}
