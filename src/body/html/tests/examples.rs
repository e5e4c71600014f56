//! What the rewriter makes of particular texts.

use super::login_page::rewrite;
use crate::body::html::Syntax;

const INPUT: &str = "<input name=password>";

/// The rewritten text, which must be the same for all chunks, with `!` for each notice.
#[track_caller]
fn rewritten(text: &str, syntax: Syntax) -> String {
    let whole = rewrite(text, syntax, usize::MAX);
    for size in [1, 2, 3, 7, 5000] {
        assert!(rewrite(text, syntax, size) == whole, "in chunks of {size}");
    }
    regex::Regex::new("<sealgate-notice.*?</sealgate-notice>").unwrap().replace_all(&whole, "!").into_owned()
}

#[test]
fn json_of_any_shape_stays() {
    let long = format!(r#"["{}"]"#, "<b>".repeat(30_000));
    for json in [
        r#""<b>""#,
        "\u{feff} \n [1, [null, \"a\\\"<b>\\\\\"], {\"<i>\": \"<html>\"}]",
        ")]}',\n{\"a\": \"<b>\"}",
        ")]}'\n\"<b>\"",
        "while(1);[\"<b>\"]",
        "/**/ typeof cb === 'function' && cb({html: '<b class=\"x\">', n: NaN});",
        "{\"a\":1}\n\"<b>\"\n",
        "12",
        &long,
    ] {
        assert!(rewritten(json, Syntax::Html) == json, "{json:.80}");
    }
}

#[test]
fn a_page_may_start_like_json() {
    for page in [
        "[Warning] @<p>",
        "{\"debug\": \"<b>\"}@<p>",
        "\"Hello\" @<p>",
        "\"@<p>",
        "\"@<p>\n<a href=\"\">",
        "\"@<a href=\"x\">",
        "It's 5\" long: @<p>\"",
    ] {
        assert_eq!(rewritten(&page.replace('@', ""), Syntax::Html), page);
    }
}

#[test]
fn only_what_changes_is_written_anew() {
    for (before, after) in [
        ("<INPUT a NAME = 'password' b=c/>", r#"<INPUT a data-sealgate-name="password" b=c/>!"#),
        (
            "<input name=pass&#119;ord name='\"'>",
            r#"<input data-sealgate-name="pass&#119;ord" data-sealgate-name="&quot;">!"#,
        ),
        ("<textarea name=password><b></textarea>", r#"<textarea data-sealgate-name="password"><b></textarea>!"#),
        (
            "<button formaction=login><b>Go</b></button>",
            r#"<button data-sealgate-formmethod="" formmethod="dialog" formaction=login><b>Go</b></button>!"#,
        ),
        (
            "<input formmethod=post formaction=/login>",
            r#"<input data-sealgate-formmethod="post" formmethod="dialog" formaction=/login>!"#,
        ),
        (
            "<meta content=\"connect-src 'none'\" http-equiv=Content-Security-Policy>",
            r#"<meta content="connect-src host/c" http-equiv=Content-Security-Policy>"#,
        ),
    ] {
        assert_eq!(rewritten(&format!("<p>{before}"), Syntax::Html), format!("@<p>{after}"));
    }
}

#[test]
fn an_input_counts_where_a_browser_without_scripts_sees_it() {
    for (before, is_seen) in [
        ("<noscript>", true),
        ("<svg><title/><style/><script href=a /></svg>", true),
        ("<svg><template><![CDATA[ > <!-- ]]></svg>", true),
        ("<math><mi><style><!--</style></mi></math>", true),
        ("<template shadowrootmode=open>", true),
        ("<script/>", false),
        ("<svg><path></svg><title/>", false),
        ("<a><svg><p><style>", false),
        ("<button><svg></button><script>", false),
        ("<template><template shadowrootmode=open></template>", false),
    ] {
        assert_eq!(rewritten(&format!("<p>{before}{INPUT}"), Syntax::Html).ends_with('!'), is_seen, "{before}");
    }
    assert!(rewritten(&format!("<script src='a'/><textarea/>{INPUT}"), Syntax::Xml).ends_with('!'));
}

#[test]
fn a_tag_of_any_length_is_read() {
    for length in ((64 << 10) - 30..64 << 10).step_by(5).chain([200_000]) {
        let filler = &"<input name=password>".repeat(10_000)[..length];
        let page = format!("<img src='{filler}'><input value='{filler}' name=password id=p><p>");
        let expected =
            format!("@<img src='{filler}'><input value='{filler}' data-sealgate-name=\"password\" id=p>!<p>");
        assert!(rewritten(&page, Syntax::Html) == expected, "{length}");
    }
}
