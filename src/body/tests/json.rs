use proptest::{prelude::*, sample::Index};
use serde::de::IgnoredAny;
use serde_json::Value;

use super::{AWKWARD, document, splice, write};
use crate::body::{
    Edits, Malformed,
    json::{Document, Kind, Node},
};

const JSON: &str = "application/json";

fn parsed(json: &[u8]) -> Value {
    serde_json::from_slice(json).unwrap()
}

/// Builds the value from our index alone.
fn rebuild(node: Node) -> Value {
    match node.kind() {
        Kind::Object => node.children().map(|member| (member.name().unwrap(), rebuild(member))).collect(),
        Kind::Array => node.children().map(rebuild).collect(),
        Kind::String => node.text().into(),
        Kind::Null | Kind::Scalar => parsed(node.source()),
    }
}

fn without_unwanted(value: Value) -> Value {
    match value {
        Value::Object(members) => {
            let kept = members.into_iter().filter(|(name, _)| name != "unwanted");
            kept.map(|(name, value)| (name, without_unwanted(value))).collect()
        }
        Value::Array(elements) => elements.into_iter().map(without_unwanted).collect(),
        scalar => scalar,
    }
}

proptest! {
    #[test]
    fn the_index_describes_the_document(value in document(AWKWARD), pretty: bool) {
        let json = write(&value, pretty);
        prop_assert_eq!(rebuild(Document::parse(json.as_bytes(), 64).unwrap().root()), parsed(json.as_bytes()));
    }

    #[test]
    fn a_damaged_document_is_valid_only_if_serde_json_agrees(
        value in document("[ab]"),
        at: Index,
        removed in 0..3usize,
        inserted in r#"[\[\]{}",:\\0-9eEu.+ \t\n-]{0,2}"#,
    ) {
        let mut json = value.to_string().into_bytes();
        let at = at.index(json.len());
        json.splice(at..json.len().min(at + removed), inserted.bytes());
        prop_assert_eq!(Document::parse(&json, 64).is_ok(), serde_json::from_slice::<IgnoredAny>(&json).is_ok());
    }

    #[test]
    fn a_splice_changes_only_its_target(
        others in [document("password|a"), document("password|a")],
        pretty: bool,
        password in AWKWARD,
        is_latin1: bool,
    ) {
        let before = format!("{{ \"a\":{},\n\"pass\\u0077ord\"\t: ", write(&others[0], pretty));
        let after = format!(" ,\"z\":{}}}\n", write(&others[1], pretty));
        let content_type = if is_latin1 { "application/json;charset=iso-8859-1" } else { JSON };
        let spliced = splice(content_type, format!("{before}\"x\"{after}").as_bytes(), "password", &password).unwrap();
        let value = spliced.strip_prefix(before.as_bytes()).and_then(|rest| rest.strip_suffix(after.as_bytes())).unwrap();
        prop_assert_eq!(parsed(value), password);
        prop_assert!(value.is_ascii() || !is_latin1);
    }

    #[test]
    fn unwanted_members_go_at_any_depth(value in document("unwanted|[ab]"), pretty: bool) {
        let json = write(&value, pretty);
        let spliced = splice(JSON, json.as_bytes(), "password", "").unwrap();
        prop_assert_eq!(parsed(&spliced), without_unwanted(parsed(json.as_bytes())));
    }

    #[test]
    fn setting_a_member_adds_or_replaces_it(members in prop::collection::vec(("new|[ab]", document("new|a")), 0..3), pretty: bool) {
        let json = write(&Value::from_iter(members), pretty);
        let mut edits = Edits::default();
        Document::parse(json.as_bytes(), 64).unwrap().root().set_member("new", "[1]", &mut edits);
        let mut expected = parsed(json.as_bytes());
        expected["new"] = vec![1].into();
        prop_assert_eq!(parsed(&edits.apply(json.as_bytes())), expected);
    }
}

#[test]
fn repeated_unwanted_members_leave_valid_json() {
    for (body, expected) in [
        (r#"{"unwanted":1,"unwanted":2}"#, "{}"),
        (r#"{"unwanted":1, "unwanted":2, "a":3, "unwanted":4, "unwanted":5, "b":6}"#, r#"{"a":3, "b":6}"#),
    ] {
        assert_eq!(splice(JSON, body.as_bytes(), "password", "").unwrap(), expected.as_bytes());
    }
}

#[test]
fn a_repeat_counts_only_on_the_way_to_a_listed_field() {
    let outcome = |body: &str, listed| splice(JSON, body.as_bytes(), listed, "").err();
    assert_eq!(outcome(r#"{"a":1,"a":2,"password":""}"#, "password"), None);
    for (body, listed) in [
        (r#"{"password":"","PASSWORD":""}"#, "password"),
        (r#"{"user":{},"user":{"pin":""}}"#, "$.user.pin"),
        (r#"{"a":{"pin":""},"a":{"pin":""}}"#, "$.*.pin"),
        (r#"[{"type":"name","type":"pin","value":""}]"#, "$[?@.type=='pin'].value"),
    ] {
        assert_eq!(outcome(body, listed), Some(Malformed::RepeatedMember), "{body}");
    }
}

#[test]
fn nesting_ends_at_64_levels() {
    let outcome = |depth| splice(JSON, ("[".repeat(depth) + &"]".repeat(depth)).as_bytes(), "password", "").err();
    assert_eq!((outcome(64), outcome(65)), (None, Some(Malformed::TooDeep)));
}

#[test]
fn a_backslash_hidden_in_a_character_is_refused() {
    // In Shift JIS, 0x95 0x5C is one character, so the backend's string would end where ours goes on.
    let body = b"{\"a\":\"\x95\\\"\",\"password\":\"\"}";
    assert!(matches!(splice("application/json; charset=shift_jis", body, "password", ""), Err(Malformed::Json { .. })));
    assert!(matches!(splice(JSON, b"{\"a\":\"\xE4\"}", "password", ""), Err(Malformed::Json { .. })));
}

#[test]
fn a_visitor_is_not_shown_more_of_names_than_grows_with_the_body() {
    let body = format!(r#"{{"{}":[{}"x"]}}"#, "a".repeat(32_000), r#""x","#.repeat(8000));
    let mut shown = 0;
    let scanned = crate::body::Format::JSON.scan(body.as_bytes(), &[], "unwanted", &mut |field| {
        shown += field.name.len();
        false
    });
    assert!(scanned.is_ok() && (8000..100 * body.len()).contains(&shown), "{shown}");
}
