//! The README's commands, as they are written but on ports of the test's own.

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

use super::blocks;
use crate::support::{
    Backend, Client, Kms, PASSWORD, Process, Signal, eventually, free_port, isolated, project_file, run,
};

/// A reader's machine, with sealgate installed.
struct Machine {
    folder: TempDir,
    backend: Backend,
    kms: Kms,
    port: u16,
}

fn commands() -> Vec<String> {
    let blocks = blocks(&project_file("README.md"), "sh").concat();
    blocks.lines().map(|line| line.split(" #").next().unwrap().trim().to_owned()).collect()
}

impl Machine {
    fn new() -> Self {
        Self { folder: TempDir::new().unwrap(), backend: Backend::start(), kms: Kms::start(), port: free_port() }
    }

    fn localise(&self, text: &str) -> String {
        let backend = self.backend.url();
        let text = text.replace("http://127.0.0.1:8000", &backend).replace("http://127.0.0.1:8080", &backend);
        text.replace(":4280", &format!(":{}", self.port))
    }

    /// The README's command that starts with `start`.
    fn command(&self, start: &str) -> Command {
        self.shell(commands().iter().find(|command| command.starts_with(start)).unwrap())
    }

    fn shell(&self, line: &str) -> Command {
        let binaries = Path::new(env!("CARGO_BIN_EXE_sealgate")).parent().unwrap().display();
        let mut shell = isolated("sh");
        shell.args(["-c", &format!("exec {}", self.localise(line))]).current_dir(&self.folder).envs([
            ("PATH", format!("{binaries}:{}", std::env::var("PATH").unwrap())),
            ("SEALGATE_SERVER__LISTEN", format!("127.0.0.1:{}", self.port)),
            ("SEALGATE_ADMIN__LISTEN", "127.0.0.1:0".to_owned()),
            ("AWS_ENDPOINT_URL", self.kms.url()),
        ]);
        shell
    }

    fn serve(&self, command: &mut Command) -> (Process, Client) {
        let (process, client) = (Process::spawn(command), Client::new(self.port));
        let gives_challenges =
            || client.try_request("GET", "/_sealgate/challenge", "").is_ok_and(|it| it.status == 200);
        eventually("sealgate gives challenges", gives_challenges);
        (process, client)
    }
}

/// `tests/run` is what runs this, and `tests/install` does the installing.
#[test]
fn no_command_is_left_out() {
    let tested = [
        "cargo run",
        "tests/run",
        "cargo install",
        "sealgate learn --upstream",
        "sealgate learn --config",
        "sealgate serve --config",
        "sealgate serve --upstream",
        "sealgate check",
        "sealgate serve --config",
        "curl",
    ];
    let commands = commands();
    assert_eq!(commands.len(), tested.len());
    for (command, start) in commands.iter().zip(tested) {
        assert!(command.starts_with(start), "{command}");
    }
}

#[test]
fn the_first_command_shows_the_demo() {
    let machine = Machine::new();
    let line = commands()[0].replace("cargo run --no-default-features --", "sealgate") + " --listen 127.0.0.1:4280";
    let (_demo, client) = machine.serve(&mut machine.shell(&line));
    assert!(client.get("/").text().contains("type=\"password\""));
}

#[test]
fn learn_writes_the_rules_and_proves_them_and_serve_enforces_them() {
    let machine = Machine::new();
    let finish = |mut learn: Process| {
        learn.signal(Signal::INT);
        learn.wait().code()
    };
    let (learn, client) = machine.serve(&mut machine.command("sealgate learn --upstream"));
    assert_eq!(client.send_password("SealProbe").outcome(), "200");
    assert_eq!(finish(learn), Some(1));

    let (learn, client) = machine.serve(&mut machine.command("sealgate learn --config"));
    assert_eq!(client.send_password(client.challenge().seal("SealProbe")).outcome(), "200");
    assert_eq!(finish(learn), Some(0));

    let (_gate, client) = machine.serve(&mut machine.command("sealgate serve --config"));
    assert_eq!(client.send_password(PASSWORD).outcome(), "400 E2EE_REQUIRED");
    assert_eq!(client.login().outcome(), "200");
}

#[test]
fn a_preset_needs_no_file() {
    let machine = Machine::new();
    let (_gate, client) = machine.serve(&mut machine.command("sealgate serve --upstream"));
    let response = client.post("/accounts/login/", "application/x-www-form-urlencoded", "password=clear");
    assert_eq!(response.outcome(), "400 E2EE_REQUIRED");
}

#[test]
#[ignore = "needs curl: use tests/run"]
fn ten_lines_put_the_key_into_kms() {
    let machine = Machine::new();
    let settings = &blocks(&project_file("README.md"), "toml")[0];
    assert_eq!(settings.lines().count(), 10);
    fs::write(machine.folder.path().join("sealgate.toml"), machine.localise(settings)).unwrap();
    run(&mut machine.command("sealgate check"), "").exits(0);

    let _gate = machine.serve(&mut machine.command("sealgate serve --config"));
    machine.kms.forget_calls();
    run(&mut machine.command("curl"), PASSWORD).exits(0);
    let received: Vec<_> = form_urlencoded::parse(&machine.backend.last().body).into_owned().collect();
    assert_eq!(received, [("password".to_owned(), PASSWORD.to_owned())]);
    assert_eq!(machine.kms.calls("Decrypt").len(), 1);
}
