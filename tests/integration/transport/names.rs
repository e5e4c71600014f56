//! Headers that backends are particular about.

use crate::support::{Message, Reply, start};

#[test]
fn names_keep_their_case_on_demand() {
    for (keeps, action, session) in [(true, "SOAPAction", "sessionID"), (false, "Soapaction", "Sessionid")] {
        let (backend, gate) = start(&format!("upstream.keep_header_case = {keeps}"));
        backend.reply(Reply::new("application/json", "{}").header("sessionID", "1"));
        let client = gate.client().with_header("SOAPAction", "go");
        let passed = client.get("/service");
        assert!(has(&backend.last(), action) && has(&backend.last(), "X-Forwarded-For"));
        let (injected, opened) = (client.get("/start"), client.login());
        assert!(has(&backend.last(), action));
        assert!([passed, injected, opened].iter().all(|response| has(response, session)));
    }
}

#[test]
fn also_in_a_request_that_is_sent_again() {
    let (backend, gate) = start("server.workers = 1\nupstream = { keep_header_case = true, idle = '10m' }");
    backend.take_over(|_, wire| wire.send("HTTP/1.1 204 No Content\r\n\r\n").request_head().map(drop));
    let client = gate.client().with_header("SOAPAction", "go");
    assert_eq!([client.get("/").status, client.get("/").status], [204; 2]);
    assert!(has(&backend.last(), "SOAPAction"));
}

#[test]
fn credentials_for_a_proxy_pass_both_ways() {
    let (backend, gate) = start("");
    backend.reply(Reply::empty(407).header("Proxy-Authenticate", "Basic realm=\"portal\""));
    let response = gate.client().with_header("Proxy-Authorization", "Basic dTpw").get("/api/verify");
    assert_eq!(backend.last().header("proxy-authorization"), Some("Basic dTpw"));
    assert_eq!(response.header("proxy-authenticate"), Some("Basic realm=\"portal\""));
}

fn has(message: &Message, name: &str) -> bool {
    message.headers.iter().any(|(written, _)| written == name)
}
