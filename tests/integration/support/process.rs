//! Child processes: isolated from the user's environment, and never left behind.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

pub use rustix::process::Signal;
use rustix::process::{Pid, kill_process};
use tempfile::NamedTempFile;

use super::eventually;

/// The dummy secret key of every child.
pub const AWS_SECRET: &str = "dummy-aws-secret-9d41";

/// Long enough for a suite of browser tests on a busy machine.
const LONGEST_RUN: Duration = Duration::from_secs(1200);

/// The binary under test, [`isolated`].
pub fn sealgate(arguments: &[&str]) -> Command {
    let mut command = isolated(env!("CARGO_BIN_EXE_sealgate"));
    command.args(arguments);
    command
}

/// A command that inherits no settings, proxy or credentials, and cannot find its way to AWS.
pub fn isolated(program: impl AsRef<OsStr>) -> Command {
    let inherited = ["PATH", "HOME", "TMPDIR", "JAVA_HOME", "TEST_TOOLS"];
    let mut command = Command::new(program);
    command.env_clear().envs(inherited.into_iter().filter_map(|name| Some((name, env::var_os(name)?)))).envs([
        ("LANG", "C.UTF-8"),
        ("PYTHONDONTWRITEBYTECODE", "1"),
        ("AWS_EC2_METADATA_DISABLED", "true"),
        ("AWS_ACCESS_KEY_ID", "testing"),
        ("AWS_SECRET_ACCESS_KEY", AWS_SECRET),
        ("AWS_REGION", "eu-central-2"),
        ("AWS_ENDPOINT_URL", "http://127.0.0.1:9"),
        ("AWS_CONFIG_FILE", "/dev/null"),
        ("AWS_SHARED_CREDENTIALS_FILE", "/dev/null"),
    ]);
    command
}

/// A path below the project's root.
pub fn project_file(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Something that `tests/run` installs, such as `ministack/bin/ministack`.
pub fn tool(path: &str) -> PathBuf {
    let cache = env::var_os("XDG_CACHE_HOME").map_or_else(|| env::home_dir().unwrap().join(".cache"), PathBuf::from);
    let path = env::var_os("TEST_TOOLS").map_or_else(|| cache.join("sealgate-tests"), PathBuf::from).join(path);
    assert!(path.exists(), "{} is missing: tests/run installs it", path.display());
    path
}

/// Runs a command to its end, with `input` on its standard input.
pub fn run(command: &mut Command, input: impl AsRef<[u8]>) -> Finished {
    let mut stdin = tempfile::tempfile().unwrap();
    stdin.write_all(input.as_ref()).unwrap();
    stdin.rewind().unwrap();
    let (stdout, stderr) = (NamedTempFile::new().unwrap(), NamedTempFile::new().unwrap());
    let mut child = spawn(command.stdin(stdin).stdout(appending(&stdout)).stderr(appending(&stderr)));
    let deadline = Instant::now() + LONGEST_RUN;
    while child.try_wait().unwrap().is_none() && Instant::now() < deadline {
        thread::sleep(Duration::from_millis(10));
    }
    child.kill().unwrap();
    Finished { code: child.wait().unwrap().code(), stdout: text_of(&stdout), stderr: text_of(&stderr) }
}

#[derive(Debug)]
pub struct Finished {
    /// `None` if a signal ended it.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    /// Asserts the exit status.
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}", self.output());
        self
    }

    /// Asserts that each of `words` is in the output.
    #[track_caller]
    pub fn says(self, words: &[&str]) -> Self {
        let output = self.output();
        for word in words {
            assert!(output.contains(word), "no {word:?} in:\n{output}");
        }
        self
    }

    /// Both streams.
    pub fn output(&self) -> String {
        format!("{}{}", self.stdout, self.stderr)
    }
}

/// A running child. It is killed on drop, and shows its output if the test failed.
pub struct Process {
    child: Child,
    output: NamedTempFile,
}

impl Process {
    pub fn spawn(command: &mut Command) -> Self {
        let output = NamedTempFile::new().unwrap();
        let child = spawn(command.stdin(Stdio::null()).stdout(appending(&output)).stderr(appending(&output)));
        Self { child, output }
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// Both streams, so far.
    pub fn output(&self) -> String {
        text_of(&self.output)
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    pub fn is_running(&mut self) -> bool {
        self.child.try_wait().unwrap().is_none()
    }

    /// Waits for it to end by itself.
    #[track_caller]
    pub fn wait(&mut self) -> ExitStatus {
        eventually("the process ends", || !self.is_running());
        self.child.wait().unwrap()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
        if thread::panicking() {
            let output = self.output();
            let lines: Vec<_> = output.lines().collect();
            eprintln!(
                "--- last output of process {}\n{}",
                self.id(),
                lines[lines.len().saturating_sub(30)..].join("\n")
            );
        }
    }
}

fn spawn(command: &mut Command) -> Child {
    command.spawn().unwrap_or_else(|error| panic!("cannot start {:?}: {error}", command.get_program()))
}

fn appending(file: &NamedTempFile) -> File {
    File::options().append(true).open(file).unwrap()
}

fn text_of(file: &NamedTempFile) -> String {
    String::from_utf8_lossy(&fs::read(file).unwrap()).into_owned()
}
