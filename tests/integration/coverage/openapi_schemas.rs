//! Which fields `check --openapi` finds in a schema.

use serde_json::{Map, Value, json};

use super::{api, check, named, object, post, proposed};
use crate::support::{FORM, JSON};

/// The fields proposed for a JSON body.
#[track_caller]
fn fields(schema: Value, schemas: Value, settings: &str) -> String {
    let description = api(json!({ "/x": post(JSON, schema) }), schemas);
    proposed(description.path(), settings).concat().replace("POST /x ", "")
}

#[test]
fn only_text_can_be_a_password() {
    let schema = object(json!({
        "untypedPassword": {},
        "PWD": { "type": "string" },
        "oldPasswords": { "type": "array", "items": { "type": "string" } },
        "pair": { "prefixItems": [{ "type": "string" }, { "format": "password" }] },
        "pwdHint": { "type": "string" },
        "showPassword": { "allOf": [named("Flag")], "description": "no type of its own" },
        "passwordRounds": { "enum": [10, 12] },
        "passwordPolicy": object(json!({ "name": { "type": "string" } })),
        "noPassword": false,
    }));
    let schemas = json!({ "Flag": { "type": "boolean" } });
    assert_eq!(fields(schema, schemas, ""), "$.oldPasswords[*],$.pair[1],PWD,untypedPassword");
}

#[test]
fn text_that_nobody_chooses_is_no_password() {
    let uuid = json!({ "type": "string", "format": "uuid" });
    let schema = object(json!({
        "password_stage": uuid,
        "passwordSetAt": { "type": ["string", "null"], "format": "date-time" },
        "passwordHelp": { "type": "string", "format": "URI" },
        "passwordKind": { "type": "string", "const": "plain" },
        "passwordMode": named("Mode"),
        "passwordModes": { "type": "array", "items": named("Mode") },
        "narrowedPassword": { "type": "string", "allOf": [{ "type": "string" }, named("Mode")] },
        "password_flow": { "anyOf": [uuid, { "type": "null" }] },
        "passwordChoice": { "type": "string", "oneOf": [{ "const": "a" }, { "const": "b" }] },
        "changePasswordId": { "type": "string" },
        "basic_auth_password_attribute": { "type": "string" },
        "password_field": { "type": "string" },
        "password_reset_url": { "type": "string" },
        "pin": { "type": "integer" },
        "nullablePassword": { "anyOf": [{ "type": "string" }, { "type": "null" }] },
        "passwordOrMode": { "oneOf": [named("Mode"), { "type": "string" }] },
        "passwordValid": { "type": "string" },
    }));
    let schemas = json!({ "Mode": { "type": "string", "enum": ["a", "b"] } });
    assert_eq!(fields(schema, schemas, ""), "nullablePassword,passwordOrMode,passwordValid");
}

#[test]
fn a_misspelt_type_or_format_hides_nothing() {
    let schema = object(json!({ "password": { "type": "String" }, "pin": { "format": "Password" } }));
    assert_eq!(fields(schema, json!({}), ""), "password,pin");
}

#[test]
fn ignored_names_are_skipped_but_not_what_they_hold() {
    let schema = object(json!({
        "passwordHint": { "type": "string" },
        "token": { "format": "password" },
        "passwordReset": object(json!({ "password": {} })),
    }));
    let ignore = "[audit]\nignore = ['PASSWORDHINT', 'token', 'passwordReset']";
    assert_eq!(fields(schema, json!({}), ignore), "$.passwordReset.password");
}

#[test]
fn a_schema_that_contains_itself_needs_a_rule_for_every_depth() {
    let schemas = json!({ "User": object(json!({ "password": {}, "team": { "items": named("User") } })) });
    let shallow = "[[decrypt]]\npath = '/x'\nfields = ['password', '$.team[*].password']";
    assert_eq!(fields(named("User"), schemas.clone(), ""), "$..password");
    assert_eq!(fields(named("User"), schemas, shallow), "$..password");
}

#[test]
fn so_do_lists_of_lists() {
    let schemas = json!({ "Tree": { "oneOf": [{ "type": "string" }, { "items": named("Tree") }, named("Tree")] } });
    let schema = object(json!({ "passwords": { "items": named("Tree") } }));
    assert_eq!(fields(schema, schemas.clone(), ""), "$..passwords..*");
    assert_eq!(fields(object(json!({ "passwords": named("Tree") })), schemas, ""), "$..passwords,$..passwords..*");
}

#[test]
fn shared_schemas_do_not_multiply_the_work() {
    let level = |n: usize| object(json!({ "left": named(&(n + 1).to_string()), "right": named(&(n + 1).to_string()) }));
    let mut schemas: Map<_, _> = (0..60).map(|n| (n.to_string(), level(n))).collect();
    schemas.insert("60".into(), object(json!({ "password": {} })));
    assert_eq!(fields(named("0"), schemas.into(), ""), "$..password");
}

#[test]
fn a_schema_in_a_few_places_is_listed_in_each() {
    let variants: Vec<_> = (0..20).map(|_| object(json!({ "source": named("Login") }))).collect();
    let schema = json!({ "oneOf": variants, "properties": { "target": named("Login") } });
    let schemas = json!({ "Login": object(json!({ "password": {} })) });
    assert_eq!(fields(schema, schemas, ""), "$.source.password,$.target.password");
}

#[test]
fn anchors_conditions_and_mappings_are_followed() {
    let schema = json!({
        "then": { "$ref": "#local" },
        "else": { "$ref": "https://schemas.example/directory" },
        "discriminator": { "propertyName": "kind", "mapping": { "mail": "Mail" } },
    });
    let schemas = json!({
        "Local": { "$anchor": "local", "properties": { "password": {} } },
        "Directory": { "$id": "https://schemas.example/directory", "properties": { "bindPassword": {} } },
        "Mail": object(json!({ "imapPassword": {} })),
    });
    assert_eq!(fields(schema, schemas, ""), "bindPassword,imapPassword,password");
}

#[test]
fn queries_and_parts_have_flat_names() {
    let login = object(json!({ "password": {} }));
    let parameters = json!([
        { "name": "spread", "in": "query", "schema": login },
        { "name": "user", "in": "query", "style": "deepObject", "schema": login },
    ]);
    let paths = json!({
        "/query": { "get": { "parameters": parameters } },
        "/parts": post("multipart/form-data", object(json!({ "account": login }))),
    });
    let description = api(paths, json!({}));
    assert_eq!(proposed(description.path(), ""), ["GET /query password,user[password]", "POST /parts account"]);
    check(description.path(), "").says(&["refuses a password in the query string"]);
}

#[test]
fn what_no_rule_can_cover_is_a_warning() {
    let paths = json!({
        "/cookie": { "get": { "parameters": [{ "name": "password", "in": "cookie", "schema": {} }] } },
        "/rows": post(FORM, object(json!({ "users": { "items": object(json!({ "password": {} })) } }))),
    });
    check(api(paths, json!({})).path(), "").exits(0).says(&[
        "Warning: GET /cookie takes password (cookie)",
        "Warning: POST /rows takes $.users[*].password (form)",
    ]);
}
