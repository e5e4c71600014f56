//! Each preset against a scripted backend. `tests/browser/django.test.js` has the real Django.

use serde_json::json;

use crate::support::{Backend, Challenge, FORM, Gate, MEMBER, PASSWORD, Reply, form, start};

const HTML: &str = "text/html";
const SCRIPT: &str = "/_sealgate/sealgate.js";

fn preset(entry: &str) -> (Backend, Gate) {
    start(&format!("decrypt = []\ninject = []\npresets = [{entry}]"))
}

/// Checks that the page has the script, and that each `PATH FIELD` is opened and enforced, in a form and in JSON.
#[track_caller]
fn protects(entry: &str, page: &str, routes: &[&str]) {
    let (backend, gate) = preset(entry);
    let client = gate.client();
    for (path, field) in routes.iter().map(|route| route.split_once(' ').unwrap()) {
        assert_eq!(client.post(path, FORM, form(&[(field, &client.challenge().seal(PASSWORD))])).outcome(), "200");
        assert_eq!(backend.last().form(), [(field.into(), PASSWORD.into())], "{path}");
        assert_eq!(client.post_json(path, &json!({ field: PASSWORD })).outcome(), "400 E2EE_REQUIRED", "{path}");
    }
    backend.reply(Reply::new(HTML, "<p>"));
    assert!(client.get(page).text().contains(SCRIPT));
}

#[test]
fn django() {
    let routes = [
        "/shop/accounts/login/?next=/ password",
        "/shop/accounts/password_change/ old_password",
        "/shop/accounts/reset/MQ/set-password/ new_password2",
        "/shop/admin/auth/user/add/ password1",
        "/shop/admin/people/member/7/password/ password2",
    ];
    protects("{ name = 'django', prefix = '/shop' }", "/shop/", &routes);
}

#[test]
fn keycloak() {
    let routes = [
        "/realms/a/login-actions/authenticate?session_code=1 password",
        "/realms/a/login-actions/registration password-confirm",
        "/auth/realms/a/login-actions/required-action password-new",
    ];
    protects("'keycloak'", "/auth/realms/a/protocol/openid-connect/auth", &routes);
}

#[test]
fn keycloaks_password_grant_is_optional_in_any_mode() {
    let (_backend, gate) = preset("{ name = 'keycloak', mode = 'enforce' }");
    assert_eq!(gate.client().post("/realms/a/protocol/openid-connect/token", FORM, "password=x").outcome(), "200");
}

#[test]
fn spring_security() {
    protects("'spring-security'", "/login?error", &["/login password"]);
}

#[test]
fn kratos() {
    let routes = ["login", "registration", "settings"].map(|flow| format!("/self-service/{flow}?flow=1 password"));
    protects("'kratos'", "/ui/login", &routes.each_ref().map(String::as_str));
    let (_backend, gate) = preset("'kratos'");
    assert_eq!(gate.client().get("/self-service/login/api").json()[MEMBER]["type"], "KMS");
}

#[test]
fn authelia() {
    let routes = [
        "/api/firstfactor password",
        "/api/firstfactor/reauthenticate password",
        "/api/secondfactor/password password",
        "/api/reset-password password",
        "/api/change-password old_password",
        "/api/change-password new_password",
    ];
    protects("'authelia'", "/", &routes);
}

#[test]
fn pingam() {
    let (backend, gate) = preset("'pingam'");
    let (client, path) = (gate.client(), "/am/json/realms/root/authenticate");
    for kind in ["PasswordCallback", "ValidatedCreatePasswordCallback"] {
        let step = |password: &str| {
            let name = json!({ "type": "NameCallback", "input": [{ "value": "bob" }] });
            json!({ "callbacks": [name, { "type": kind, "input": [{ "value": password }, { "value": false }] }] })
        };
        backend.reply(Reply::json(step("")));
        let mut answer = client.request("POST", path, "").json();
        answer["callbacks"][1]["input"][0]["value"] = Challenge::within(&answer).seal(PASSWORD).into();
        assert_eq!(client.post_json(path, &answer).outcome(), "200");
        assert_eq!(backend.last().json(), step(PASSWORD));
        assert_eq!(client.post_json(path, &step(PASSWORD)).outcome(), "400 E2EE_REQUIRED");
    }
}
