//! Passwords in headers, as `check` lists them and as `check --openapi` finds them.

use serde_json::json;

use super::{api, check, file, object, post, proposed};
use crate::support::{Gate, JSON, project_file};

#[test]
fn a_generated_description_gives_its_logins_and_no_false_alarm() {
    assert_eq!(
        proposed(&project_file("tests/fixtures/openapi/media.yaml"), ""),
        ["POST /Members/SignIn Pw", "POST /Members/*/Secret CurrentPw,NewPw", "/Tokens Authorization"]
    );
}

#[test]
fn a_password_header_gets_a_rule() {
    let header = |name: &str| json!([{ "name": name, "in": "header", "schema": { "type": "string" } }]);
    let mut both = post(JSON, object(json!({ "password": {} })));
    both["parameters"] = header("X-Old-Pass");
    let paths = json!({
        "/both": both,
        "/header": { "get": { "parameters": header("X-Password") } },
        "/odd": { "get": { "parameters": header("Content-Password") } },
    });
    let description = api(paths, json!({}));
    assert_eq!(proposed(description.path(), ""), ["POST /both password X-Old-Pass", "/header X-Password"]);
    check(description.path(), "").says(&["Warning: GET /odd takes Content-Password (header)"]);
}

#[test]
fn operations_under_basic_share_one_rule() {
    let description = json!({
        "swagger": "2.0",
        "securityDefinitions": { "login": { "type": "basic" } },
        "security": [{ "login": [] }],
        "paths": { "/a": { "get": {}, "delete": {} }, "/b/{id}": { "get": {} }, "/open": { "get": { "security": [] } } },
    });
    let description = file(description.to_string());
    assert_eq!(proposed(description.path(), ""), ["/a,/b/* Authorization"]);
    check(description.path(), "").says(&["the browser's own dialog"]);
    check(description.path(), "[audit]\nignore = ['Authorization']").exits(0);
}

#[test]
fn check_lists_headers_with_the_methods_that_they_apply_on() {
    let gate = Gate::new("http://127.0.0.1:9", "decrypt = [{ path = '/in', fields = ['pw'], headers = ['X-Pass'] }]");
    let listing = gate.run(&["check"]).exits(0).stdout;
    let rows: Vec<_> = listing.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    for row in ["decrypt settings POST,PUT,PATCH /in enforce pw", "decrypt settings any /in enforce header x-pass"] {
        assert!(rows.iter().any(|listed| listed == row), "{listing}");
    }
}
