//! The routes that programs use. A preset opens an envelope there, and lets a password in clear pass in any mode.

use base64::{Engine, prelude::BASE64_STANDARD};
use serde_json::{Value, json};

use super::preset;
use crate::support::FORM;

/// Plain enough for a header.
const PASSWORD: &str = "correct horse";

/// Checks each `METHOD PATH` with the JSON that `document` makes of a password.
#[track_caller]
fn takes_json(name: &str, routes: &[&str], document: impl Fn(&str) -> Value) {
    let (backend, gate) = preset(&format!("{{ name = '{name}', mode = 'enforce' }}"));
    let client = gate.client().with_header("Content-Type", "application/json");
    for (method, path) in routes.iter().map(|route| route.split_once(' ').unwrap()) {
        for sent in [&client.challenge().seal(PASSWORD), PASSWORD] {
            assert_eq!(client.request(method, path, document(sent).to_string()).outcome(), "200", "{path}");
            assert_eq!(backend.last().json(), document(PASSWORD), "{path}");
        }
    }
}

/// Checks each method, path and header with the header's value that `value` makes of a password.
#[track_caller]
fn takes_header(name: &str, routes: &[[&str; 3]], value: impl Fn(&str) -> String) {
    let (backend, gate) = preset(&format!("{{ name = '{name}', mode = 'enforce' }}"));
    let client = gate.client();
    for [method, path, header] in routes {
        for sent in [&client.challenge().seal(PASSWORD), PASSWORD] {
            let response = client.with_header(header, &value(sent)).request(method, path, "");
            assert_eq!(response.outcome(), "200", "{path}");
            assert_eq!(backend.last().header(header), Some(value(PASSWORD).as_str()), "{path}");
        }
    }
}

#[test]
fn keycloaks_password_grant() {
    let (_backend, gate) = preset("{ name = 'keycloak', mode = 'enforce' }");
    assert_eq!(gate.client().post("/realms/a/protocol/openid-connect/token", FORM, "password=x").outcome(), "200");
}

#[test]
fn keycloaks_admin_api() {
    let credential = |password: &str| json!({ "type": "password", "value": password, "temporary": false });
    let resets = ["PUT /admin/realms/a/users/7/reset-password", "PUT /auth/admin/realms/a/users/7/reset-password"];
    takes_json("keycloak", &resets, credential);
    let users = ["POST /admin/realms/a/users", "PUT /admin/realms/a/users/7", "POST /auth/admin/realms/a/users"];
    takes_json("keycloak", &users, |password| json!({ "username": "ada", "credentials": [credential(password)] }));
}

#[test]
fn pingams_headers() {
    let routes = [
        ["POST", "/am/json/realms/root/authenticate", "X-OpenAM-Password"],
        ["POST", "/openam/json/authenticate", "X-OpenAM-Password"],
        ["PUT", "/am/json/realms/root/users/ada", "currentpassword"],
        ["PUT", "/openam/json/users/ada", "olduserpassword"],
    ];
    takes_header("pingam", &routes, str::to_owned);
}

#[test]
fn pingams_users_and_self_service() {
    let create = ["POST /am/json/realms/root/users?_action=create"];
    takes_json("pingam", &create, |password| json!({ "userPassword": password }));
    let change = ["POST /am/json/realms/root/users/ada?_action=changePassword"];
    takes_json("pingam", &change, |password| json!({ "currentpassword": password }));
    let register = ["POST /am/json/realms/root/selfservice/userRegistration"];
    takes_json("pingam", &register, |password| json!({ "input": { "user": { "userPassword": password } } }));
    let reset = ["POST /am/json/realms/root/selfservice/forgottenPassword"];
    takes_json("pingam", &reset, |password| json!({ "input": { "password": password } }));
}

#[test]
fn wordpresses_rest_api() {
    let users = ["POST /wp-json/wp/v2/users", "PUT /blog/index.php/wp-json/wp/v2/users/me"];
    takes_json("wordpress", &users, |password| json!({ "password": password }));
    let routes = ["/wp-json/wp/v2/posts", "/?rest_route=/wp/v2/posts"].map(|path| ["GET", path, "Authorization"]);
    takes_header("wordpress", &routes, |password| {
        format!("Basic {}", BASE64_STANDARD.encode(format!("ada:{password}")))
    });
}

#[test]
fn allauths_api_for_apps() {
    let logins = ["POST /_allauth/app/v1/auth/login", "POST /_allauth/app/v1/auth/password/reset"];
    takes_json("allauth", &logins, |password| json!({ "password": password }));
    let change = ["POST /_allauth/app/v1/account/password/change"];
    takes_json("allauth", &change, |password| json!({ "new_password": password }));
}
