//! `learn` as a command: its flags, its terminal and its output file.

use std::{fs, net::TcpListener};

use super::lesson::{Lesson, TYPED};
use crate::support::{FORM, Gate, Signal, form};

#[test]
fn it_says_what_to_do_and_shows_each_finding_once() {
    let mut lesson = Lesson::without_rules();
    for _ in 0..2 {
        lesson.client().post("/enter", FORM, form(&[("p", TYPED)]));
    }
    lesson.gate.wait_for_log(&["in clear", "POST /enter, field p"]);
    let terminal = lesson.end().terminal;
    for text in
        [&lesson.gate.url(), "Type SealProbe", "sign-up", "administrator", "WHAT TO DO", "sealgate learn --config"]
    {
        assert!(terminal.contains(text), "no {text:?} in:\n{terminal}");
    }
    assert!(terminal.lines().all(|line| line.len() <= 80 || line.contains("learnt.toml")), "{terminal}");
    assert_eq!(terminal.matches("POST /enter").count(), 2, "once as it happens, and once in the table:\n{terminal}");
}

#[test]
fn the_log_shows_no_path_but_a_backend_that_is_down_is_told() {
    let mut lesson = Lesson::with_settings("log = { access = true, level = 'trace' }");
    lesson.client().post("/reset/7f3a", FORM, "password=real&password_7f3a=real");
    lesson.backend.stop();
    assert_eq!(lesson.client().get("/reset/7f3a").status, 502);
    lesson.gate.wait_for_log(&["warning", "refused a request"]);
    lesson.end();
}

#[test]
fn bad_usage_is_refused_before_the_session() {
    let gate = Gate::new("http://127.0.0.1:9", "");
    let settings = fs::read(gate.config()).unwrap();
    gate.run(&["learn", "--probe", "ab"]).exits(2).says(&["--probe"]);
    gate.run(&["learn", "--output", &gate.config()]).exits(2).says(&["would replace the settings"]);
    gate.run(&["learn", "--output", gate.path("no/folder").to_str().unwrap()]).exits(2).says(&["cannot be written"]);
    assert_eq!(fs::read(gate.config()).unwrap(), settings);
}

#[test]
fn an_existing_file_is_kept_beside_the_new_one() {
    let mut lesson = Lesson::without_rules();
    lesson.gate.write("learnt.toml", "# edited by hand");
    lesson.gate.write("learnt.toml.bak", "# older");
    assert!(lesson.end().terminal.contains("learnt.toml.bak2"));
    let kept = ["learnt.toml.bak", "learnt.toml.bak2"].map(|name| fs::read_to_string(lesson.gate.path(name)).unwrap());
    assert_eq!(kept, ["# older", "# edited by hand"]);
}

#[test]
fn a_write_that_fails_does_not_lose_the_session() {
    let mut lesson = Lesson::without_rules();
    lesson.client().post("/enter", FORM, form(&[("p", TYPED)]));
    fs::create_dir(lesson.gate.path("learnt.toml")).unwrap();
    lesson.gate.signal(Signal::TERM);
    assert_eq!(lesson.gate.wait().code(), Some(1));
    let output = lesson.gate.log();
    assert!(output.contains("cannot write") && output.contains("[[decrypt]]\npath = \"/enter\""), "{output}");
}

#[test]
fn a_busy_admin_port_is_no_obstacle() {
    let busy = TcpListener::bind("127.0.0.1:0").unwrap();
    let mut lesson = Lesson::with_settings(&format!("admin.listen = '{}'", busy.local_addr().unwrap()));
    lesson.log_in_sealed();
    assert_eq!(lesson.end().status, 0);
}

#[test]
fn rules_that_cannot_be_appended_come_with_a_warning() {
    for (rules, warns) in
        [("decrypt = [{ path = '/a', fields = ['a'] }]", true), ("[[decrypt]]\npath = '/a'\nfields = ['a']", false)]
    {
        let mut lesson = Lesson::with_settings("");
        lesson.client().post("/enter", FORM, form(&[("p", TYPED)]));
        let settings = format!("upstream.url = 'http://127.0.0.1:9'\n{rules}");
        lesson.gate.write("sealgate.toml", &settings);
        let toml = lesson.end().toml;
        assert_eq!(toml.contains("instead."), warns, "{toml}");
        lesson.gate.write("sealgate.toml", settings + &toml);
        lesson.gate.run(&["check"]).exits(if warns { 2 } else { 0 });
    }
}
