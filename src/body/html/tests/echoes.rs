//! The echo guard, together with the rewriter's own check of password inputs.

use proptest::prelude::*;

use crate::body::echo::Echoes;
use crate::body::html::{Changes, Rewriter, Syntax};
use crate::text::escape_html;

/// With `pauses`, the backend pauses after each chunk.
fn guarded(text: &str, password: &str, is_error: bool, chunk_size: usize, pauses: bool) -> String {
    let is_field = Box::new(|name: &str| name == "password");
    let echoes = Echoes { passwords: vec![password.to_owned().into()], is_error, is_field, count: Box::new(|| ()) };
    let mut rewriter = Rewriter::new(Changes { page: None, echoes: Some(echoes) }, Syntax::Html, None);
    let mut output = Vec::new();
    for chunk in text.as_bytes().chunks(chunk_size) {
        output.extend(rewriter.write(chunk, false));
        if pauses {
            output.extend(rewriter.flush());
        }
    }
    String::from_utf8([output, rewriter.write(b"", true)].concat()).unwrap()
}

/// In each template `§` is an echo, and `¶` is the password where it must stay.
#[track_caller]
fn check(password: &str, is_error: bool, templates: &[&str]) {
    for template in templates {
        let expected = template.replace('¶', password);
        for size in [1, 1000] {
            let text = guarded(&expected.replace('§', password), password, is_error, size, false);
            assert_eq!(text, expected.replace('§', ""));
        }
    }
}

#[test]
fn a_whole_value_is_emptied_in_any_format() {
    let templates = [
        "§\n",
        r#"{"a": "§", "b": ["§", "§"], "c": NaN, "#,
        ")]}'\n\"§\"",
        r#"callback({a: '§'}, "§");"#,
        r#"{"body": "{\"a\":\"§\"}", "html": "\u003cinput value=\"§\">", "twice": "\"§\""}"#,
        r#"<div title="§" data-page="{&quot;a&quot;:&quot;§&quot;}" data-a='["§"]'>"#,
        r#"<script>state = {"a": "§"}; let b = '§'; push([1, "{\"a\":\"§\"}"])</script>"#,
        "<textarea>\n§</textarea><td> § </td><pre>&#x27;§&#x27;</pre><a><![CDATA[§]]></a>",
        "<a href='/retry?a=§&amp;b=§'>",
        "a=§&b=§",
        "errors:\n  input: '§'\n",
        r#"{:a=>"§"}"#,
    ];
    check("hunter-2", false, &templates);
}

#[test]
fn a_part_of_a_longer_text_stays() {
    let templates = [
        r#"["¶ is short", "not ¶", "¶¶", "'¶' is short", "\"¶\" is short", "Rejected: '¶'", "Bad (\"¶\")"]"#,
        r#"{"¶": 1, "a": "x,\"¶", "b": "¶\",", "c": "set a=¶ again", "d": "'¶', they said"}"#,
        "<p>¶ is short<p title='not ¶'>IDENTIFIED BY '¶'",
        "<a href='?a=¶x' class='¶'>",
    ];
    check("hunter-2", true, &templates);
}

#[test]
fn a_plain_word_is_emptied_only_where_a_password_belongs() {
    let page = "<input type=\"¶\" name=\"¶\" value=\"§\"><input type=hidden value=\"§\" name=¶><textarea>§</textarea>\
                <input name=user value=\"¶\"><label>¶</label><script>find('¶', {\"¶\": \"§\", a: '¶'})</script>";
    check("password", true, &[page, r#"{"input": "§"}"#]);
    check("password", false, &[page, r#"{"input": "¶"}"#]);
}

#[test]
fn a_password_of_spaces_leaves_the_indentation() {
    check(" ", true, &["{\n  \"a\": \"§\",\n  \"b\": [\"c\", \"d\"]\n}"]);
}

#[test]
fn an_attribute_without_quotes_does_not_swallow_the_next() {
    assert_eq!(guarded("<a title=hunter-2 id=b>", "hunter-2", false, 100, false), "<a title='' id=b>");
}

#[test]
fn rare_escapes_and_a_trimmed_password_are_known() {
    for spelling in
        [r"\xc3\xa4 \ud83d\udd10\/1", r"\u{e4} \U0001f510/1", "&auml;&#32;&#x1F510;&sol;1", "%C3%A4+%F0%9F%94%90%2f1"]
    {
        assert_eq!(guarded(&format!("['{spelling}']"), " ä 🔐/1 ", true, 100, false), "['']");
    }
}

proptest! {
    #[test]
    fn any_password_is_found_under_any_escapes_and_in_any_chunks(
        password in r#"["'<>&\\%+,:a-c\n ä🔐]{0,12}x-1-y-2["'<>&\\%+,:a-c\n ä🔐]{0,12}"#,
        layers in proptest::collection::vec(any::<bool>(), 0..3),
        padding in 0..3000usize,
        chunk_size in 1..300usize,
        pauses: bool,
    ) {
        let answer = |value: &str| {
            let wrap = |inner: String, &is_json: &bool| match is_json {
                true => serde_json::json!({"inner": inner}).to_string(),
                false => format!("<p data-inner=\"{}\">", escape_html(&inner)),
            };
            let echo = layers.iter().fold(serde_json::json!({"input": value}).to_string(), wrap);
            format!("{0}{echo}{0}", "-".repeat(padding))
        };
        prop_assert_eq!(guarded(&answer(&password), &password, true, chunk_size, pauses), answer(""));
    }
}
