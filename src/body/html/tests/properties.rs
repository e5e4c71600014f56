//! What holds for any markup, however broken.

use lol_html::{RewriteStrSettings, element, rewrite_str};
use proptest::{collection::vec, prelude::*, sample::select};

use super::login_page::{TAGS, rewrite};
use crate::body::html::Syntax;

/// Pieces that, in any order, lead a tokenizer through all of its states.
#[rustfmt::skip]
const PIECES: &[&str] = &[
    "<", ">", "/", "=", "\"", "'", " ", "\n", "-", "--", "!", "a", "ä", "=\"", "='", "= ", "<a", "<a ", "<a b=", "</a ",
    "<p>", "</p>", "<a b=\"c\">", "<!--", "-->", "--!>", "<!", "<?", "</", "<![CDATA[", "]]>", "<!doctype ", "<script>",
    "<SCRIPT ", "</script>", "</script", "<scripts>", "<style>", "</style>", "<title>", "</TITLE >", "<textarea>",
    "</textarea>", "<xmp>", "</xmp>", "<iframe>", "</iframe>", "<noembed>", "</noembed>", "<noframes>", "</noframes>",
    "<input", "<input ", " name=password", " name=user", "name", "password", "<input name=password>",
    "<INPUT/NAME='password'>", "<input name=password>", "<input name=password>",
];

/// Pieces that only the property about chunks can use, since the full parser has no opinion on them.
const MORE_PIECES: &[&str] = &[
    "<svg>",
    "</svg>",
    "<template>",
    "</template>",
    "<head>",
    "</head>",
    "<base href=/a/>",
    "<form method=post action=login>",
    "</form>",
    "<button formaction=/login>",
    "</button>",
    "<plaintext>",
    "[",
    "\\",
    ",",
];

fn soup(pieces: Vec<&'static str>) -> impl Strategy<Value = String> {
    vec(select(pieces), 0..40).prop_map(|pieces| pieces.concat())
}

/// The attributes of each control, as a full parser reads them.
fn controls(page: &str) -> Vec<Vec<(String, String)>> {
    let mut found = Vec::new();
    let handler = element!("input, textarea", |control| {
        found.push(control.attributes().iter().map(|attribute| (attribute.name(), attribute.value())).collect());
        Ok(())
    });
    rewrite_str(page, RewriteStrSettings::new().with_strict(false).append_element_content_handler(handler)).unwrap();
    found
}

proptest! {
    #![proptest_config(ProptestConfig { cases: ProptestConfig::default().cases * 8, ..ProptestConfig::default() })]

    #[test]
    fn chunks_change_nothing(page in soup([PIECES, MORE_PIECES].concat()), size in 1..40usize) {
        prop_assert_eq!(rewrite(&page, Syntax::Html, size), rewrite(&page, Syntax::Html, usize::MAX));
    }

    #[test]
    fn just_the_inputs_that_a_full_parser_finds_are_detached(page in soup(PIECES.to_vec())) {
        let page = format!("<p>{page}");
        let rewritten = rewrite(&page, Syntax::Html, usize::MAX);

        let mut expected = controls(&page);
        let mut moved = 0;
        for control in &mut expected {
            let mut names = control.iter_mut().filter(|(name, _)| name == "name").peekable();
            if names.peek().is_some_and(|(_, value)| value == "password") {
                for attribute in names {
                    *attribute = ("data-sealgate-name".to_owned(), attribute.1.replace('"', "&quot;"));
                    moved += 1;
                }
            }
        }
        prop_assert_eq!(controls(&rewritten), expected);
        prop_assert_eq!(rewritten.matches("data-sealgate-name").count(), moved);
        prop_assert!(moved > 0 || rewritten.strip_prefix(TAGS) == Some(&page));
    }
}
