use proptest::prelude::*;
use serde_json::Value;

use super::document;
use crate::body::{
    json::Document,
    path::{Case, JsonPath},
};

fn path() -> impl Strategy<Value = String> {
    let comparison = r#"@(\.[ab]|\[0\]|\['a'\])?( ?[=!]= ?('a'|"b"|1|-1\.0|true|null))?"#;
    let filter = (comparison, comparison, 0..4).prop_map(|(one, other, shape)| match shape {
        0 => format!("[?{one}]"),
        1 => format!("[?{one} && {other}]"),
        2 => format!("[?({one} || {other})]"),
        _ => format!("[?!({one})]"),
    });
    let step = prop_oneof![r"\.\.?([ab]|\*)", r"(\.\.)?\[(0|1|-1|\*|'a'|'a', 1)\]", filter];
    prop::collection::vec(step, 0..3).prop_map(|steps| format!("${}", steps.concat()))
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(1000))]

    #[test]
    fn a_path_selects_what_rfc_9535_says(path in path(), value in document("[ab]")) {
        let json = value.to_string();
        let document = Document::parse(json.as_bytes(), 64).unwrap();
        let nodes = JsonPath::parse(&path).unwrap().select(document.root(), Case::Exact).nodes;
        let mut ours: Vec<_> = nodes.iter().map(|node| String::from_utf8_lossy(node.source())).collect();
        ours.sort();

        // The RFC's list may hold a node several times.
        let found = serde_json_path::JsonPath::parse(&path).unwrap().query_located(&value).dedup();
        let mut theirs: Vec<_> = found.nodes().map(Value::to_string).collect();
        theirs.sort();
        prop_assert_eq!(ours, theirs);
    }
}

#[test]
fn what_is_not_supported_is_an_error_with_its_place() {
    for path in ["", "a", "$.", "$a", "$[", "$[0:2]", "$[?@.a<1]", "$[?length(@)==1]", "$['a]", "$.a]"] {
        assert!(JsonPath::parse(path).is_err(), "{path}");
    }
    assert!(JsonPath::parse("$.items[0:2]").unwrap_err().contains("character 10"));
    assert!(JsonPath::parse(&format!("$[?{}", "(".repeat(100_000))).is_err());
}
