//! The `airlock` preset, before a scripted backend that answers as the Loginapp REST API is documented to.

use serde_json::{Value, json};

use crate::support::{Backend, Challenge, Client, Gate, MEMBER, PASSWORD, Reply, start};

const LOGIN: &str = "/public/authentication";
const BOTH: &[&str] = &["oldPassword", "newPassword"];

#[test]
fn login() {
    assert_flow(LOGIN, "nextAuthStep", "PASSWORD_REQUIRED", "/password/check", &["password"]);
    assert_flow(LOGIN, "nextAuthStep", "PASSWORD_ONLY_REQUIRED", "/password-only/check", &["password"]);
}

#[test]
fn mandatory_change() {
    assert_flow(LOGIN, "nextAuthStep", "MANDATORY_PASSWORD_CHANGE", "/password/change", BOTH);
}

#[test]
fn voluntary_change_without_the_old_password() {
    assert_flow(LOGIN, "nextAuthStep", "PASSWORD_CHANGE_REQUIRED", "/password/change", &["newPassword"]);
}

#[test]
fn setting_a_password_during_login() {
    assert_flow(LOGIN, "nextAuthStep", "NEW_PASSWORD_REQUIRED", "/password/set", &["newPassword"]);
}

#[test]
fn reset() {
    assert_flow("/public/self-service", "nextStep", "NEW_PASSWORD_REQUIRED", "/password/set", &["newPassword"]);
}

#[test]
fn self_registration() {
    for step in ["USER_DATA_REGISTRATION_REQUIRED", "USER_DATA_REGISTRATION_POSSIBLE"] {
        assert_flow("/public/user-self-registration", "nextStep", step, "/registration/data", &["password"]);
    }
}

#[test]
fn protected_change() {
    assert_flow("/protected/self-service", "nextStep", "PASSWORD_CHANGE_REQUIRED", "/password/change", BOTH);
}

#[test]
fn routes_outside_any_flow_are_enforced_too() {
    let (backend, gate) = airlock("");
    let client = gate.client();
    assert_protected(&backend, &client, &client.challenge(), "/rest/public/password/policy/check", &["password"]);
    assert_protected(&backend, &client, &client.challenge(), "/rest/protected/my/password/change", BOTH);
}

#[test]
fn a_login_begins_with_a_401_and_survives_a_wrong_password() {
    let (backend, gate) = airlock("");
    let error = |status, code| {
        let body = json!({"meta": {"nextAuthStep": "PASSWORD_REQUIRED"}, "errors": [{"status": status, "code": code}]});
        Reply::json(body).status(status)
    };
    backend.answer(move |request| match request.json()["password"].as_str() {
        None => error(401, "NOT_AUTHORIZED"),
        Some(PASSWORD) => Reply::json(json!({"data": {"attributes": {}}})),
        Some(_) => error(400, "USERNAME_PASSWORD_WRONG"),
    });
    let client = gate.client();
    let mut response = client.post_json(&format!("/rest{LOGIN}/applications/shop/access"), &json!({}));
    for (password, outcome) in [("a typo", "400 USERNAME_PASSWORD_WRONG"), (PASSWORD, "200")] {
        let body = json!({"username": "alice", "password": response.challenge().seal(password)});
        response = client.post_json(&format!("/rest{LOGIN}/password/check"), &body);
        assert_eq!(response.outcome(), outcome);
    }
    assert!(!response.text().contains(MEMBER));
}

#[test]
fn a_step_without_a_password_gets_no_challenge() {
    let (backend, gate) = airlock("");
    let body = json!({"meta": {}, "data": {"attributes": {"nextAuthStep": "MTAN_OTP_REQUIRED"}}});
    backend.reply(Reply::json(body.clone()));
    assert_eq!(gate.client().post_json(&format!("/rest{LOGIN}/default-application/access"), &json!({})).json(), body);
}

#[test]
fn a_rule_of_the_users_own_comes_before_the_presets() {
    let policy = "/rest/public/password/policy/check";
    let (_backend, gate) = airlock(&format!("{{ path = '{policy}', fields = ['password'], mode = 'optional' }}"));
    let outcome = |target| gate.client().post_json(target, &json!({"password": PASSWORD})).outcome();
    assert_eq!(outcome(policy), "200");
    assert_eq!(outcome("/rest/public/authentication/password/check"), "400 E2EE_REQUIRED");
}

fn airlock(own_rules: &str) -> (Backend, Gate) {
    start(&format!("presets = ['airlock']\ninject = []\ndecrypt = [{own_rules}]"))
}

/// Any step of `flow` may announce `step`, after which the client posts `fields` to `path`.
#[track_caller]
fn assert_flow(flow: &str, member: &str, step: &str, path: &str, fields: &[&str]) {
    let (backend, gate) = airlock("");
    let body = json!({"meta": {}, "data": {"type": "session", "attributes": {member: step}}});
    backend.reply(Reply::new("application/vnd.api+json", body.to_string()));
    for (base, end) in [("/rest", ""), ("/auth/rest", "/")] {
        let client = gate.client().with_header("X-Same-Domain", "1");
        let answer = client.post_json(&format!("{base}{flow}/mtan/otp/check{end}"), &json!({})).json();
        let challenge = Challenge::within(&answer["data"]["attributes"]);
        assert_protected(&backend, &client, &challenge, &format!("{base}{flow}{path}{end}"), fields);
    }
}

#[track_caller]
fn assert_protected(backend: &Backend, client: &Client, challenge: &Challenge, target: &str, fields: &[&str]) {
    let sealed: Value = fields.iter().map(|&field| (field, challenge.seal(field))).collect();
    assert_eq!(client.post_json(target, &sealed).outcome(), "200", "{target}");
    assert_eq!(backend.last().json(), fields.iter().map(|&field| (field, field)).collect::<Value>());
    for &field in fields {
        assert_eq!(client.post_json(target, &json!({field: PASSWORD})).outcome(), "400 E2EE_REQUIRED", "{target}");
    }
}
