//! Which requests a decrypt rule applies to, and in which mode.

use serde_json::json;

use crate::support::{Gate, JSON, PASSWORD, form, start};

#[test]
fn no_spelling_of_a_path_gets_plaintext_past_its_rule() {
    let (backend, gate) = start("decrypt = [{ path = '/auth/login', fields = ['password'] }]");
    for target in [
        "/auth/login/",
        "/AUTH/Login",
        "//auth///login//",
        "/auth/./login/.",
        "/auth/other/../login",
        "/../../auth/login",
        "/auth/x/%2e%2E/login",
        "/auth/x/..;/login",
        "/%61uth/%4Cogin",
        "/auth%2Flogin",
        "/auth\\login",
        "/auth//../login",
        "/auth/a%2Fb/../login",
        "/auth;v=1/login;jsessionid=2",
        "/auth/login?next=/elsewhere",
        "/auth/login#fragment",
        "http://login.test/auth/login",
    ] {
        assert!(enforces(&gate, "POST", target), "{target}");
    }
    assert_eq!(backend.count(), 0);
}

#[test]
fn the_backend_gets_the_path_as_it_was_spelt() {
    let (backend, gate) = start("");
    let (client, target) = (gate.client(), "//x/../%4Cogin;id=1/?next=%2Fhome&a=b+c&&flag");
    assert_eq!(client.post(target, JSON, client.login_body()).outcome(), "200");
    assert_eq!(backend.last().target, target);
    assert_eq!(backend.last().json()["password"], PASSWORD);
}

#[test]
fn one_star_is_one_segment_and_two_are_any_number() {
    let (_backend, gate) =
        start("decrypt = [{ path = ['/users/*/pin', '/api/**/login', '/Admin/**'], fields = ['password'] }]");
    for (target, covered) in [
        ("/users/7/pin", true),
        ("/users/pin", false),
        ("/users/7/8/pin", false),
        ("/users/7/pin/more", false),
        ("/users/7/pins", false),
        ("/api/login", true),
        ("/api/v1/login/eu/login", true),
        ("/api/v1/logout", false),
        ("/admin", true),
        ("/admin/a/b", true),
        ("/administrator", false),
    ] {
        assert_eq!(enforces(&gate, "POST", target), covered, "{target}");
    }
}

#[test]
fn a_rule_covers_post_put_and_patch_unless_it_lists_methods() {
    let (_backend, gate) = start(
        "decrypt = [{ path = '/a', fields = ['password'] },
                    { path = '/b', fields = ['password'], methods = ['DELETE'] }]",
    );
    let methods = ["POST", "PUT", "PATCH", "DELETE"];
    assert_eq!(methods.map(|method| enforces(&gate, method, "/a")), [true, true, true, false]);
    assert_eq!(methods.map(|method| enforces(&gate, method, "/b")), [false, false, false, true]);
}

#[test]
fn a_method_in_lower_case_is_covered_too() {
    let (_backend, gate) = start("");
    assert!(enforces(&gate, "post", "/login"));
}

#[test]
fn all_matching_rules_apply_and_the_first_to_list_a_field_sets_its_mode() {
    let (backend, gate) = start(
        "decrypt = [{ path = '/**', fields = ['pin'], mode = 'optional' },
                    { path = '/login', fields = ['PIN', 'password'] }]",
    );
    let client = gate.client();
    let body = json!({"pin": "1234", "password": client.challenge().seal(PASSWORD)});
    assert_eq!(client.post_json("/login", &body).outcome(), "200");
    assert_eq!(backend.last().json(), json!({"pin": "1234", "password": PASSWORD}));
    assert!(enforces(&gate, "POST", "/login"));
}

#[test]
fn optional_takes_both_and_counts_each() {
    let (backend, gate) = start(OPTIONAL);
    let client = gate.client();
    for response in [client.send_password(PASSWORD), client.send_password(PASSWORD), client.login()] {
        assert_eq!(response.outcome(), "200");
    }
    assert!(backend.requests().iter().all(|request| request.json()["password"] == PASSWORD));
    let count = |outcome| gate.metric("sealgate_passwords_total", &[("outcome", outcome)]);
    assert_eq!(["plaintext", "opened", "unprotected"].map(count), [2.0, 1.0, 0.0]);
}

#[test]
fn optional_passes_a_body_of_another_type_and_a_password_in_the_query() {
    let (backend, gate) = start(OPTIONAL);
    assert_eq!(gate.client().post("/login?password=x", "application/xml", "<login/>").outcome(), "200");
    assert_eq!(backend.last().text(), "<login/>");
}

#[test]
fn optional_opens_no_envelope_in_the_query() {
    let (_backend, gate) = start(OPTIONAL);
    let query = form(&[("password", &gate.client().challenge().seal_named(PASSWORD))]);
    assert_eq!(gate.client().get(&format!("/login?{query}")).outcome(), "400 E2EE_FIELD_UNLISTED");
}

#[test]
fn optional_still_refuses_an_envelope_that_does_not_open() {
    let (backend, gate) = start(OPTIONAL);
    let client = gate.client();
    let response = client.send_password(client.challenge().envelope(PASSWORD).with_bad_tag().text());
    assert_eq!(response.outcome(), "400 E2EE_DECRYPTION_FAILED");
    assert_eq!(backend.count(), 0);
}

#[test]
fn a_password_in_the_query_is_refused_on_any_method() {
    let (backend, gate) = start("");
    for method in ["GET", "POST", "DELETE"] {
        for query in ["password=x", "a=1&PassWord=x", "p%61ssword=x", "password=&password=x"] {
            let outcome = gate.client().request(method, &format!("/login?{query}"), "").outcome();
            assert_eq!(outcome, "400 E2EE_REQUIRED", "{method} {query}");
        }
    }
    assert_eq!(backend.count(), 0);
}

#[test]
fn a_query_without_a_value_for_the_name_passes() {
    let (_backend, gate) = start("");
    for query in ["password=", "password", "forgot_password=1", "next=password%3Dx"] {
        assert_eq!(gate.client().get(&format!("/login?{query}")).outcome(), "200", "{query}");
    }
}

const OPTIONAL: &str = "decrypt = [{ path = '/login', fields = ['password'], mode = 'optional' }]";

fn enforces(gate: &Gate, method: &str, target: &str) -> bool {
    let response = gate.client().with_header("Content-Type", JSON).request(method, target, r#"{"password":"x"}"#);
    match response.outcome().as_str() {
        "400 E2EE_REQUIRED" => true,
        "200" => false,
        other => panic!("{method} {target}: {other}"),
    }
}
