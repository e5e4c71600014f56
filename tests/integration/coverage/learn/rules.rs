//! The rules that `learn` writes: what they look like, and that `serve` works with them.

use serde_json::json;

use super::lesson::{Lesson, TYPED, with_basic};
use crate::support::{Client, FORM, JSON, PASSWORD, Response, form, multipart};

const MULTIPART: &str = "multipart/form-data; boundary=B";

/// Sends a password. The number stands for all that differs from one request to the next.
type Sender = fn(&Client, &str, usize) -> Response;

const SENDERS: [Sender; 9] = [
    |client, value, _| client.post("/doku.php?do=login", FORM, form(&[("u", "bob"), ("p", value)])),
    |client, value, row| client.post(&format!("/users/{row}/"), FORM, form(&[("user[secret]", value)])),
    |client, value, row| {
        let mut items = vec![json!({}); row];
        items.push(json!({ "value": value }));
        client.with_header("Content-Type", JSON).request(
            "PUT",
            &format!("/users/{row}"),
            json!({ "items": items }).to_string(),
        )
    },
    |client, value, _| client.post("/action", MULTIPART, multipart("B", &[("name=\"_1_password\"", value.as_bytes())])),
    |client, value, _| {
        client.with_header("Content-Type", JSON).request("DELETE", "/me", json!({ "pw": value }).to_string())
    },
    |client, value, _| client.post_json("/rpc", &json!({ "method": "login", "params": ["bob", value] })),
    |client, value, _| {
        let answers = json!([{ "type": "NameCallback", "in": ["bob"] }, { "type": "PasswordCallback", "in": [value] }]);
        client.post_json("/am", &json!({ "answers": answers }))
    },
    |client, value, _| with_basic(client, value).get("/cockpit"),
    |client, value, _| client.with_header("X-Secret", value).get("/cockpit"),
];

#[test]
fn the_rules_are_a_persons_and_protect_each_place() {
    let mut lesson = Lesson::without_rules();
    for send in SENDERS {
        assert_eq!(send(&lesson.client(), TYPED, 1).outcome(), "200");
    }
    let learnt = lesson.end();
    let expected = json!({
        "upstream": { "url": lesson.backend.url() },
        "decrypt": [
            { "path": "/doku.php", "fields": ["p"] },
            { "path": "/users/*", "fields": ["user[secret]", "$.items[*].value"] },
            { "path": "/action", "fields": ["password"] },
            { "path": "/me", "methods": ["DELETE"], "fields": ["pw"] },
            { "path": "/rpc", "fields": ["$.params[1]"] },
            { "path": "/am", "fields": ["$.answers[?@.type=='PasswordCallback'].in[*]"] },
            { "path": "/cockpit", "headers": ["Authorization", "X-Secret"] },
        ],
    });
    assert_eq!((learnt.status, learnt.settings()), (1, expected));

    let gate = lesson.serve(&learnt);
    let client = gate.client();
    for send in SENDERS {
        assert_eq!(send(&client, PASSWORD, 2).outcome(), "400 E2EE_REQUIRED");
        assert_eq!(send(&client, &client.challenge().seal(PASSWORD), 2).outcome(), "200");
    }

    let mut proof = Lesson::with_settings(&format!("decrypt = {}", rules_of(&learnt.toml)));
    let client = proof.client();
    for send in SENDERS {
        assert_eq!(send(&client, &client.challenge().seal(TYPED), 3).outcome(), "200");
    }
    let proven = proof.end();
    assert_eq!((proven.status, proven.settings()), (0, json!({})));
    assert!(proven.terminal.contains("came sealed in 9 places"), "{}", proven.terminal);
}

/// The decrypt rules of some settings as one inline list.
fn rules_of(toml: &str) -> String {
    let tables = toml.split("[[decrypt]]\n").skip(1).map(|rule| {
        let entries: Vec<_> = rule.lines().take_while(|line| !line.is_empty()).collect();
        format!("{{ {} }}", entries.join(", "))
    });
    format!("[{}]", tables.collect::<Vec<_>>().join(", "))
}

#[test]
fn a_header_that_goes_to_many_paths_gets_one_rule() {
    let mut lesson = Lesson::without_rules();
    let paths = ["/a", "/b", "/c", "/d"];
    for path in paths {
        with_basic(&lesson.client(), TYPED).get(path);
    }
    assert_eq!(lesson.end().settings()["decrypt"], json!([{ "path": paths, "headers": ["Authorization"] }]));
}

#[test]
fn the_users_name_in_a_path_becomes_a_wildcard() {
    let mut lesson = Lesson::without_rules();
    lesson.client().post_json("/admin/users/admin/password", &json!({ "username": "admin", "new": TYPED }));
    assert_eq!(lesson.end().settings()["decrypt"][0]["path"], "/admin/users/*/password");
}

#[test]
fn a_field_is_found_after_a_large_file() {
    let mut lesson = Lesson::without_rules();
    let file = vec![b'.'; 1_200_000];
    let parts = [("name=\"photo\"; filename=\"a.png\"", &file[..]), ("name=\"pw\"", TYPED.as_bytes())];
    lesson.client().post("/profile", MULTIPART, multipart("B", &parts));
    assert_eq!(lesson.end().settings()["decrypt"], json!([{ "path": "/profile", "fields": ["pw"] }]));
}

#[test]
fn the_applications_other_requests_still_pass() {
    let mut lesson = Lesson::without_rules();
    let others: [fn(&Client) -> Response; 3] = [
        |client| client.get("/blog?p=7"),
        |client| client.post("/page", "text/plain", "like"),
        |client| client.with_header("Content-Type", "image/png").request("PUT", "/users/7", "picture"),
    ];
    for path in ["/blog", "/page", "/users/8"] {
        lesson.client().post(path, FORM, form(&[("p", TYPED)]));
    }
    for send in others {
        send(&lesson.client());
    }
    let learnt = lesson.end();
    learnt.remarks(&["p in the query", "bodies of another type"]);

    let gate = lesson.serve(&learnt);
    for send in others {
        assert_eq!(send(&gate.client()).outcome(), "200");
    }
    assert_eq!(gate.client().post("/users/9", FORM, "p=plain").outcome(), "400 E2EE_REQUIRED");
}

#[test]
fn a_real_password_on_the_way_is_not_shown_and_loosens_no_rule() {
    let mut lesson = Lesson::without_rules();
    for value in ["real-7f3a", TYPED] {
        lesson.client().post("/login", FORM, form(&[("p", value)]));
        lesson.client().post("/other", FORM, json!({ "real": "7f3a", "next": format!("a={value}") }).to_string());
    }
    assert_eq!(lesson.end().settings()["decrypt"], json!([{ "path": "/login", "fields": ["p"] }]));
}

#[test]
fn tokens_stay_out_of_the_rules_and_odd_names_stay_names() {
    let mut lesson = Lesson::without_rules();
    let odd = "a\"\n[audit]\u{1b}[2J\u{202e}";
    let body = |value: &str, id: &str| json!({ odd: value, "$x": value, "users": { id: { "pw": value } } });
    lesson.client().post_json("/reset/MQ/c3k2ab-7f3a6d081884c7d659a2;s=7f3a", &body(TYPED, "507f3a77bcf86cd799439011"));
    let learnt = lesson.end();
    assert_eq!(learnt.settings()["decrypt"][0]["path"], "/reset/*/*");

    let gate = lesson.serve(&learnt);
    let challenge = gate.client().challenge();
    let sealed = body(&challenge.seal_named(PASSWORD), "another");
    assert_eq!(gate.client().post_json("/reset/a/b", &sealed).outcome(), "200");
    assert_eq!(lesson.backend.last().json(), body(PASSWORD, "another"));
}

#[test]
fn a_browser_gets_a_page_rule_and_presets_are_kept() {
    let mut lesson = Lesson::with_flags(&["--preset", "airlock", "--probe", "Seal"]);
    lesson.browser_at("/start").post("/enter", FORM, form(&[("p", TYPED)]));
    let learnt = lesson.end();
    assert_eq!(learnt.settings()["presets"], json!(["airlock"]));
    assert_eq!(learnt.settings()["page"], json!([{ "path": "/**" }]));
    lesson.serve(&learnt);
}

#[test]
fn with_settings_only_what_is_missing_is_written() {
    let mut lesson = Lesson::with_settings("page = [{ path = '/start' }]");
    lesson.log_in_sealed();
    lesson.browser_at("/start").post("/change", FORM, form(&[("repeated", TYPED)]));
    let learnt = lesson.end();
    assert_eq!(learnt.settings(), json!({ "decrypt": [{ "path": "/change", "fields": ["repeated"] }] }));
}
