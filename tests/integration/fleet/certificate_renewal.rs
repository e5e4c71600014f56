//! Renewed certificates are picked up with no signal.

use crate::support::{Authority, Backend, Gate, Identity, eventually};

#[test]
fn the_listeners_certificate_changes_once_its_key_has_too() {
    let (old, new, backend) = (Authority::generate(), Authority::generate(), Backend::start());
    let gate = Gate::new(&backend.url(), "server.tls = { cert = 'tls.crt', key = 'tls.key' }");
    install(&gate, &old.localhost());
    let gate = gate.start();
    let is_trusted_by = |authority: &Authority| {
        gate.client().with_tls(authority.client_config()).try_request("GET", "/other", b"").is_ok()
    };
    let client = gate.client().with_tls(old.client_config());
    let mut open = client.begin("GET", "/other");
    assert_eq!(open.response().status, 200);

    let renewed = new.localhost();
    gate.write("tls.crt", &renewed.cert);
    gate.wait_for_log(&["tls.crt", "does not go with"]);
    assert!(is_trusted_by(&old));

    gate.write("tls.key", &renewed.key);
    eventually("the new certificate is served", || is_trusted_by(&new));
    assert!(!is_trusted_by(&old));
    assert_eq!(open.send(client.head("GET", "/other")).response().status, 200);
}

#[test]
fn the_certificate_for_the_backend_and_its_authority_change() {
    let (old, new) = (Authority::generate(), Authority::generate());
    let backend = Backend::start_tls(new.localhost().server_config(Some(&new)));
    let gate = Gate::new(&backend.url(), "upstream.tls = { ca = 'ca.crt', cert = 'tls.crt', key = 'tls.key' }");
    install(&gate, &old.localhost());
    let gate = gate.with_file("ca.crt", old.pem()).start();
    assert_eq!(gate.client().get("/other").outcome(), "502 UPSTREAM_FAILED");
    install(&gate, &new.localhost());
    gate.write("ca.crt", new.pem());
    eventually("the backend is reached", || gate.client().get("/other").status == 200);
}

fn install(gate: &Gate, identity: &Identity) {
    gate.write("tls.crt", &identity.cert);
    gate.write("tls.key", &identity.key);
}
