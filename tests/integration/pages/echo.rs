//! A password that a backend writes back into its form does not reach the client.

use super::{HTML, gunzip, gzip};
use crate::support::{Reply, start};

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
