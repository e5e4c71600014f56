//! Which rules `check --openapi` counts as cover, and that the ones it prints work.

use serde_json::{Map, Value, json};

use super::{api, check, named, object, post, proposed};
use crate::support::{JSON, PASSWORD, start};

#[test]
fn a_rule_must_cover_every_request_of_an_operation() {
    let schema = object(json!({ "keys": { "items": object(json!({ "passphrase": {} })) } }));
    let description = api(json!({ "/users/{id}/keys": post(JSON, schema) }), json!({}));
    for (path, method, field, covers) in [
        ("/users/*/keys", "POST", "$.keys[*].passphrase", true),
        ("/USERS/**", "POST", "$.Keys.*['PassPhrase']", true),
        ("/**", "POST", "$..passphrase", true),
        ("/**", "POST", "$.keys[?@.kind=='ssh'].passphrase", true),
        ("/users/me/keys", "POST", "$..passphrase", false),
        ("/users/id/keys", "POST", "$..passphrase", false),
        ("/**", "PUT", "$..passphrase", false),
        ("/**", "POST", "passphrase", false),
        ("/**", "POST", "keys", false),
        ("/**", "POST", "$.keys[0].passphrase", false),
    ] {
        let rule = format!("[[decrypt]]\npath = {path:?}\nmethods = [{method:?}]\nfields = [{field:?}]");
        assert_eq!(proposed(description.path(), &rule).is_empty(), covers, "{rule}");
    }
}

#[test]
fn a_body_that_sealgate_cannot_read_is_pointed_out() {
    let description = api(json!({ "/login": post("application/xml", object(json!({ "password": {} }))) }), json!({}));
    check(description.path(), "").exits(1).says(&["refuses bodies that are not JSON"]);
}

#[test]
fn a_path_cannot_add_settings_to_the_output() {
    let path = "/a\"\n[audit]\nunknown = 1 \u{1b}";
    let description = api(json!({ path: post(JSON, object(json!({ "password": {} }))) }), json!({}));
    assert_eq!(proposed(description.path(), ""), [format!("POST {path} password")]);
}

#[test]
fn the_printed_rules_open_fields_of_any_name() {
    let names = ["$pwd", "it's \"a\" \\ pin", "a.b[0]", "*", "", "1st", "Kennwört\n\u{7f}"];
    let each = |value: &dyn Fn() -> Value| names.iter().map(|&name| (name.to_owned(), value())).collect::<Map<_, _>>();
    let mut properties = each(&|| json!({ "format": "password" }));
    let inner = object(properties.clone().into());
    properties.insert("in ner".into(), named("Inner"));
    let description = api(json!({ "/t/{tenant}": post(JSON, object(properties.into())) }), json!({ "Inner": inner }));
    let (backend, gate) = start(&check(description.path(), "").exits(1).stdout);

    let client = gate.client();
    let sealed = || {
        let challenge = client.challenge();
        Value::from(each(&|| challenge.seal(PASSWORD).into()))
    };
    let plain = Value::from(each(&|| PASSWORD.into()));
    assert_eq!(client.post_json("/t/7", &sealed()).outcome(), "200");
    assert_eq!(backend.last().json(), plain);
    assert_eq!(client.post_json("/t/7", &json!({ "in ner": sealed() })).outcome(), "200");
    assert_eq!(backend.last().json(), json!({ "in ner": plain }));
}
