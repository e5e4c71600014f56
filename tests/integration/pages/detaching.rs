//! Which inputs lose their name until the script runs.

use super::site::{HTML, Site};
use crate::support::Reply;

const RULES: &str = "decrypt = [
    { path = '/optional', fields = ['password'], mode = 'optional' },
    { path = ['/account/login', '/optional'], fields = ['password', 'contraseña'] },
]";

#[test]
fn an_input_is_detached_unless_its_form_is_known_to_go_elsewhere() {
    let site = Site::new(RULES);
    for (page, is_detached) in [
        ("<form method=post action=login><input name=PassWord>", true),
        (
            "<form method=post action='https://example.com/account/login?a&amp;b'><textarea name=password></textarea>",
            true,
        ),
        ("<base href=/account/x/><form method=post action=../login><input name=password>", true),
        ("<form method=post action=login><input name=contraseña>", true),
        ("<form method=post><input name=password>", true),
        ("<form action=/other><input name=password>", true),
        ("<form method=post action=/other><input form=f name=password>", true),
        ("<form method=post action=/other></form><input name=password>", true),
        ("<div><form method=post action=login></div><form method=post action=/other><input name=password>", true),
        ("<template></template><input name=password>", true),
        ("<form action=login></form><form method=post action=/other><input name=password>", false),
        ("<base href=/><form method=post action=login><input name=password>", false),
        ("<form method=post action=/optional><input name=password>", false),
        ("<form method=post action=login><input name=user>", false),
        ("<script>'<input name=password>'</script>", false),
    ] {
        let text = site.show(Reply::new(HTML, page)).text();
        assert_eq!(text.contains("data-sealgate-name"), is_detached, "{page}");
        assert_eq!(text.contains(" name="), !is_detached, "{page}");
    }
}

#[test]
fn with_only_optional_rules_a_page_gains_nothing_but_the_script() {
    let site = Site::new("decrypt = [{ path = '/**', fields = ['password'], mode = 'optional' }]");
    let page = "<form method=post><input name=password></form>";
    let expected = format!("<script src=\"{}\"></script>{page}", site.script_address());
    assert_eq!(site.show(Reply::new(HTML, page)).text(), expected);
}
