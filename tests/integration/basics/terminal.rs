//! What differs when a person is at the terminal.

use crate::support::{Backend, Gate, PASSWORD, isolated, project_file, run, start};

#[test]
#[ignore = "needs Python: use tests/run"]
fn seal_prompts_and_does_not_show_what_is_typed() {
    let (backend, gate) = start("");
    let screen = on_a_terminal(&["seal", &gate.url()], "Password:", &format!("{PASSWORD}\n"));
    assert!(!screen.contains(PASSWORD), "{screen}");
    let envelope = &screen[screen.find('{').unwrap()..];
    assert_eq!(gate.client().send_password(envelope.trim_end()).outcome(), "200");
    assert_eq!(backend.last().json()["password"], PASSWORD);
}

#[test]
#[ignore = "needs Python: use tests/run"]
fn serve_logs_text_and_ends_on_control_c() {
    let backend = Backend::start();
    let gate = Gate::new(&backend.url(), "");
    let screen = on_a_terminal(&["serve", "--config", &gate.config()], "listening", "\x03");
    assert!(screen.contains("stopped") && !screen.contains("\"level\""), "{screen}");
}

/// Runs sealgate, types `keys` once it has shown `cue`, and returns all that it showed.
fn on_a_terminal(arguments: &[&str], cue: &str, keys: &str) -> String {
    let mut command = isolated("python3");
    command.arg(project_file("tests/integration/basics/terminal.py")).args([cue, env!("CARGO_BIN_EXE_sealgate")]);
    run(command.args(arguments), keys).exits(0).stdout
}
