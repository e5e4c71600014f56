//! sealgate itself, in a folder and on ports of its own.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, ExitStatus};

use tempfile::TempDir;

use super::{Backend, Client, Finished, Process, Signal, eventually, free_port, run, sealgate, settings};

/// `decrypt = []` or `inject = []` in a test's settings takes these away, and rules of its own replace them.
const RULES: &str = r#"
decrypt = [{ path = "/login", fields = ["password"] }, { path = "/change", fields = ["oldPassword", "newPassword"] }]
inject = [{ path = "/start" }]
"#;

/// A backend, and a ready sealgate before it. `settings` is TOML, merged over the defaults.
#[track_caller]
pub fn start(settings: &str) -> (Backend, Gate) {
    let backend = Backend::start();
    let gate = Gate::new(&backend.url(), settings).start();
    (backend, gate)
}

pub struct Gate {
    pub port: u16,
    pub admin_port: u16,
    process: Option<Process>,
    folder: TempDir,
    defaults: String,
    variables: Vec<(String, String)>,
}

/// Setting up.
impl Gate {
    /// Writes the settings file and starts nothing. An empty `upstream` leaves `upstream.url` out.
    pub fn new(upstream: &str, settings: &str) -> Self {
        let (port, admin_port) = (free_port(), free_port());
        let upstream = if upstream.is_empty() { String::new() } else { format!("upstream.url = {upstream:?}") };
        let defaults =
            format!("{RULES}\nserver.listen = '127.0.0.1:{port}'\nadmin.listen = '127.0.0.1:{admin_port}'\n{upstream}");
        let gate =
            Self { port, admin_port, process: None, folder: TempDir::new().unwrap(), defaults, variables: vec![] };
        gate.configure(settings);
        gate
    }

    pub fn with_env(mut self, name: &str, value: &str) -> Self {
        self.variables.push((name.into(), value.into()));
        self
    }

    pub fn with_file(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        self.write(name, content);
        self
    }

    /// Writes the settings file anew: `settings` over the defaults, not over the earlier ones.
    pub fn configure(&self, settings: &str) {
        self.write("sealgate.toml", settings::merged(&self.defaults, settings));
    }

    /// Puts a file beside the settings, atomically.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let draft = self.path(".draft");
        fs::write(&draft, content).unwrap();
        fs::rename(draft, self.path(name)).unwrap();
    }

    /// The path of a file beside the settings.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// The path of the settings file.
    pub fn config(&self) -> String {
        self.path("sealgate.toml").to_str().unwrap().into()
    }
}

/// Running.
impl Gate {
    /// Runs `serve`, and waits until it is ready.
    #[track_caller]
    pub fn start(mut self) -> Self {
        self.restart();
        self
    }

    /// Kills it if it runs, starts it with a new log, and waits until it is ready.
    #[track_caller]
    pub fn restart(&mut self) {
        self.launch();
        self.wait_until_ready();
    }

    /// Runs `serve`, and does not wait.
    pub fn launch(&mut self) {
        self.launch_as(&mut self.command(&["serve"]));
    }

    /// Runs a command of the test's own making in place of `serve`, and does not wait.
    pub fn launch_as(&mut self, command: &mut Command) {
        self.kill();
        self.process = Some(Process::spawn(command));
    }

    #[track_caller]
    pub fn wait_until_ready(&mut self) {
        eventually("sealgate is ready", || {
            assert!(self.is_running(), "sealgate ended");
            self.is_ready()
        });
    }

    /// `sealgate ARGUMENTS --config FILE`, with the variables of [`Self::with_env`].
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = sealgate(arguments);
        command.args(["--config", &self.config()]).envs(self.variables.iter().cloned());
        command
    }

    /// Runs [`Self::command`] to its end.
    pub fn run(&self, arguments: &[&str]) -> Finished {
        run(&mut self.command(arguments), "")
    }

    pub fn signal(&self, signal: Signal) {
        self.process().signal(signal);
    }

    /// Waits for it to end by itself.
    #[track_caller]
    pub fn wait(&mut self) -> ExitStatus {
        self.process.as_mut().unwrap().wait()
    }

    pub fn kill(&mut self) {
        self.process = None;
    }

    fn process(&self) -> &Process {
        self.process.as_ref().expect("sealgate was not started")
    }
}

/// Looking at it.
impl Gate {
    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}", self.port)
    }

    /// A new client, with an empty cookie jar.
    pub fn client(&self) -> Client {
        Client::new(self.port)
    }

    pub fn admin(&self) -> Client {
        Client::new(self.admin_port)
    }

    pub fn is_running(&mut self) -> bool {
        self.process.as_mut().is_some_and(Process::is_running)
    }

    pub fn is_ready(&self) -> bool {
        self.admin().try_request("GET", "/readyz", b"").is_ok_and(|response| response.status == 200)
    }

    pub fn log(&self) -> String {
        self.process().output()
    }

    /// Waits for a line of the log that has all of `words`, and returns it.
    #[track_caller]
    pub fn wait_for_log(&self, words: &[&str]) -> String {
        let find = || self.log().lines().find(|line| words.iter().all(|word| line.contains(word))).map(String::from);
        eventually(&format!("a line of the log has {words:?}"), || find().is_some());
        find().unwrap()
    }

    /// The sum of the samples of `name` that have all these labels.
    pub fn metric(&self, name: &str, labels: &[(&str, &str)]) -> f64 {
        let metrics = self.admin().get("/metrics").text();
        let samples = metrics.lines().filter_map(|line| line.strip_prefix(name)?.rsplit_once(' '));
        samples
            .filter(|(found, _)| found.is_empty() || found.starts_with('{'))
            .filter(|(found, _)| labels.iter().all(|(label, value)| found.contains(&format!("{label}=\"{value}\""))))
            .map(|(_, number)| number.parse::<f64>().unwrap())
            .sum()
    }

    /// A figure of `/proc/PID/status`, such as `VmRSS`, in MiB.
    pub fn memory(&self, figure: &str) -> usize {
        let status = fs::read_to_string(self.proc("status")).unwrap();
        let line = status.lines().find(|line| line.starts_with(figure)).unwrap();
        line.split_whitespace().nth(1).unwrap().parse::<usize>().unwrap() / 1024
    }

    /// The path of `name` in the process's folder under `/proc`.
    pub fn proc(&self, name: &str) -> PathBuf {
        format!("/proc/{}/{name}", self.process().id()).into()
    }
}
