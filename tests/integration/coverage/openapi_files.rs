//! `check --openapi` reads descriptions as people write and save them.

use std::fs;

use serde_json::json;

use super::{api, check, file, post, proposed};
use crate::support::{Backend, JSON, project_file};

const SHOP: [&str; 4] = [
    "POST /api/v1/sessions,/api/v2/sessions customer[password],password,pin",
    "PATCH /api/v1/customers/*,/api/v2/customers/* $.mailboxes[*]['imap-passwd'],$.vault.*",
    "PUT /batch/imports archive passphrase",
    "GET /legacy/login pwd",
];

#[test]
fn openapi_3_in_yaml() {
    assert_eq!(proposed(&project_file("tests/fixtures/openapi/shop.yaml"), ""), SHOP);
}

#[test]
fn swagger_2_with_form_data_and_subtypes() {
    let rules = proposed(&project_file("tests/fixtures/openapi/swagger.json"), "");
    assert_eq!(rules, ["POST /v1/login j_password", "POST /v1/members/*/factors digits"]);
}

#[test]
fn references_lead_into_other_files() {
    assert_eq!(proposed(&project_file("tests/fixtures/openapi/split/api.yaml"), ""), ["POST /users $.login.password"]);
}

#[test]
fn as_windows_saves_it() {
    let text = fs::read_to_string(project_file("tests/fixtures/openapi/shop.yaml")).unwrap();
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16: Vec<_> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [marked.as_bytes(), &utf16] {
        assert_eq!(proposed(file(bytes).path(), ""), SHOP);
    }
}

#[test]
fn a_file_that_is_no_description_is_bad_usage() {
    for (content, cause) in [
        ("", "`openapi` or `swagger`"),
        ("name: something else", "`openapi` or `swagger`"),
        ("{\n\"openapi\": \"3.0.0\",\n\"paths\": {", "line 3"),
        ("openapi: 3.0.0\npaths: [\n", "not valid YAML"),
        (&"[".repeat(100_000), "not valid"),
    ] {
        let description = file(content);
        check(description.path(), "").exits(2).says(&[description.path().to_str().unwrap(), cause]);
    }
    check("absent.yaml".as_ref(), "").exits(2).says(&["absent.yaml", "cannot read"]);
}

#[test]
fn yaml_aliases_cannot_fill_the_memory() {
    let levels = (1..40).map(|n| format!("l{n}: &l{n} [*l{0}, *l{0}]\n", n - 1));
    let description = file(format!("openapi: 3.0.0\nl0: &l0 [x]\n{}", levels.collect::<String>()));
    check(description.path(), "").exits(2).says(&["not valid YAML"]);
}

#[test]
fn a_request_that_cannot_be_read_fails_the_check() {
    let server = Backend::start();
    let remote = format!("{}/user.json", server.url());
    for (reference, cause) in
        [("#/components/schemas/Gone", "nothing is there"), ("gone.yaml", "no such file"), (&remote, "network")]
    {
        let description = api(json!({ "/users": post(JSON, json!({ "$ref": reference })) }), json!({}));
        check(description.path(), "").exits(1).says(&["Not checked", "POST /users", reference, cause]);
    }
    assert!(server.requests().is_empty());

    let circle = api(json!({ "/a": { "$ref": "#/paths/~1b" }, "/b": { "$ref": "#/paths/~1a" } }), json!({}));
    check(circle.path(), "").exits(1).says(&["Not checked: /a", "circle"]);
}

#[test]
fn a_broken_reference_that_no_request_needs_does_not() {
    let description = api(json!({ "/users": post(JSON, json!({})) }), json!({ "Unused": { "$ref": "gone.yaml" } }));
    check(description.path(), "").exits(0).says(&["0 password fields", "1 operation"]);
}
