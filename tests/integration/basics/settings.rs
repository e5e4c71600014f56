//! Where settings come from, and what a mistake in them looks like.

use std::fs;

use crate::support::{Backend, Client, Finished, Gate, eventually, free_port, run, saved_on_windows, sealgate};

/// `check` never connects to it.
const UPSTREAM: &str = "http://127.0.0.1:9";

#[test]
fn variables_override_the_file_and_flags_override_both() {
    let [in_file, in_variable, in_flag] = [(); 3].map(|()| Backend::start());
    let mut gate = Gate::new(&in_file.url(), "").with_env("SEALGATE_UPSTREAM__URL", &in_variable.url()).start();
    gate.client().get("/");
    gate.launch_as(&mut gate.command(&["serve", "--upstream", &in_flag.url()]));
    gate.wait_until_ready();
    gate.client().get("/");
    assert_eq!([in_file, in_variable, in_flag].map(|backend| backend.count()), [0, 1, 1]);
}

#[test]
fn variables_hold_numbers_lists_and_rules() {
    let backend = Backend::start();
    let gate = Gate::new(&backend.url(), "decrypt = []")
        .with_env("SEALGATE_DECRYPT", r#"[{ path = "/login", fields = ["password"] }]"#)
        .with_env("SEALGATE_SERVER__WORKERS", "1")
        .with_env("SEALGATE_LOG__ACCESS", "true")
        .start();
    assert_eq!(gate.client().send_password("x").outcome(), "400 E2EE_REQUIRED");
}

#[test]
fn flags_are_enough_without_a_file() {
    let (backend, port) = (Backend::start(), free_port());
    let mut gate = Gate::new("", "");
    let listen = format!("127.0.0.1:{port}");
    let mut command = sealgate(&["serve", "--listen", &listen, "--upstream", &backend.url(), "--preset", "airlock"]);
    gate.launch_as(command.env("SEALGATE_ADMIN__LISTEN", format!("127.0.0.1:{}", gate.admin_port)));
    eventually("it is ready", || gate.is_ready());
    let response = Client::new(port).get("/rest/public/authentication/password/check?password=x");
    assert_eq!(response.outcome(), "400 E2EE_REQUIRED");
}

#[test]
fn a_variable_can_name_the_file() {
    let gate = Gate::new(UPSTREAM, "");
    run(sealgate(&["check"]).env("SEALGATE_CONFIG", gate.config()), "").exits(0).says(&["/change"]);
}

#[test]
fn a_file_saved_on_windows_gives_the_same_rules() {
    let gate = Gate::new(UPSTREAM, "decrypt = [{ path = '/login', fields = ['contraseña'] }]");
    let clean = gate.run(&["check"]).exits(0).says(&["contraseña"]).output();
    for content in saved_on_windows(&fs::read_to_string(gate.config()).unwrap()) {
        gate.write("sealgate.toml", content);
        assert_eq!(gate.run(&["check"]).exits(0).output(), clean);
    }
}

#[test]
fn a_misspelt_key_gets_its_file_and_a_suggestion() {
    rejected("limits.request_bodi = '1MiB'").says(&["limits.request_bodi", "sealgate.toml", "request_body"]);
    rejected("nonce.ttl = '1m'").says(&["nonces"]);
    rejected("decrypt = [{ path = '/a', fields = ['b'], mod = 'optional' }]").says(&["mode"]);
    rejected("presets = ['airlocks']").says(&["presets", "airlock"]);
}

#[test]
fn a_mistake_in_a_variable_names_the_variable() {
    for (name, value) in [("SEALGATE_NONCES__TLL", "1m"), ("SEALGATE_NONCES__TTL", "later"), ("SEALGATE_LISTEN", "x")] {
        Gate::new(UPSTREAM, "").with_env(name, value).run(&["check"]).exits(2).says(&[name]);
    }
}

#[test]
fn the_variables_of_a_kubernetes_service_are_ignored() {
    let variables = [
        ("SEALGATE_SERVICE_HOST", "127.0.0.1"),
        ("SEALGATE_SERVICE_PORT_HTTP", "80"),
        ("SEALGATE_PORT", "tcp://127.0.0.1:80"),
        ("SEALGATE_ADMIN_PORT_4281_TCP_PROTO", "tcp"),
    ];
    run(Gate::new(UPSTREAM, "").command(&["check"]).envs(variables), "").exits(0);
    Gate::new(UPSTREAM, "").with_env("SEALGATE_SERVER__LISTEN_PORT", "80").run(&["check"]).exits(2);
}

#[test]
fn a_bad_value_names_its_key() {
    for (key, value) in [
        ("server.listen", "'4280 please'"),
        ("server.prefix", "'no-slash'"),
        ("server.trusted_proxies", "['10.0.0.0/33']"),
        ("server.allowed_origins", "['app.example/path']"),
        ("server.workers", "0"),
        ("upstream.url", "'ftp://127.0.0.1'"),
        ("upstream.timeout", "'-1s'"),
        ("key.provider", "'vault'"),
        ("key.algorithm", "'RSAES_PKCS1_V1_5'"),
        ("nonces.store", "'memcached://127.0.0.1'"),
        ("nonces.ttl", "'0s'"),
        ("nonces.capacity", "0"),
        ("limits.request_body", "'big'"),
        ("limits.connections", "'many'"),
        ("audit.unprotected", "true"),
        ("log.level", "'loud'"),
    ] {
        rejected(&format!("{key} = {value}")).says(&[key]);
    }
}

#[test]
fn a_bad_rule_names_its_key() {
    for (rule, key) in [
        ("decrypt = [{ fields = ['a'] }]", "path"),
        ("decrypt = [{ path = 'login', fields = ['a'] }]", "path"),
        ("decrypt = [{ path = '/a' }]", "fields"),
        ("decrypt = [{ path = '/a', fields = [] }]", "fields"),
        ("decrypt = [{ path = '/a', fields = ['$.a['] }]", "fields"),
        ("decrypt = [{ path = '/a', fields = ['a'], mode = 'strict' }]", "mode"),
        ("decrypt = [{ path = '/a', fields = ['a'], methods = ['PO ST'] }]", "methods"),
        ("inject = [{ path = '/a', into = ['data'] }]", "into"),
    ] {
        rejected(rule).says(&[rule.split(' ').next().unwrap(), key]);
    }
}

#[test]
fn what_is_required_is_named() {
    Gate::new("", "").run(&["check"]).exits(2).says(&["upstream.url"]);
    rejected("decrypt = []").says(&["decrypt", "preset"]);
    rejected("key.provider = 'aws-kms'").says(&["key.id"]);
    rejected("key.provider = 'file'").says(&["key.path"]);
}

#[test]
fn all_mistakes_are_reported_at_once() {
    rejected("server.lisen = 1\nnonces.ttl = 'soon'\nlog.level = 'loud'\ndecrypt = [{ path = '/a' }]").says(&[
        "server.lisen",
        "nonces.ttl",
        "log.level",
        "fields",
    ]);
}

#[test]
fn serve_stops_for_them_as_check_does() {
    Gate::new(UPSTREAM, "nonces.ttl = 'soon'").run(&["serve"]).exits(2).says(&["nonces.ttl"]);
}

#[test]
fn a_shared_store_needs_a_shared_key() {
    rejected("nonces.store = 'redis://127.0.0.1:9'").says(&["key.provider", "ephemeral", "Redis"]);
}

#[test]
fn cleartext_beyond_loopback_needs_consent() {
    for url in ["http://iam.invalid", "http://192.0.2.1:8080", "http://[2001:db8::1]", "http://127.0.0.1.invalid"] {
        Gate::new(url, "").run(&["check"]).exits(2).says(&["upstream.url", "allow_cleartext"]);
        Gate::new(url, "upstream.allow_cleartext = true").run(&["check"]).exits(0);
    }
    for url in ["http://localhost:9", "http://127.0.0.2:9", "http://[::1]:9", "https://iam.invalid"] {
        Gate::new(url, "").run(&["check"]).exits(0);
    }
}

#[test]
fn a_file_that_is_missing_or_not_toml_is_named() {
    let gate = Gate::new(UPSTREAM, "").with_file("sealgate.toml", "[server]\nlisten = 127.0.0.1:4280\n");
    gate.run(&["check"]).exits(2).says(&["sealgate.toml", "line 2"]);
    fs::remove_file(gate.config()).unwrap();
    gate.run(&["check"]).exits(2).says(&["sealgate.toml"]);
}

#[track_caller]
fn rejected(settings: &str) -> Finished {
    let finished = Gate::new(UPSTREAM, settings).run(&["check"]);
    assert_eq!(finished.code, Some(2), "{settings}\n{}", finished.output());
    finished
}
