//! A SoftHSM token, and a module before it that fails on request.

use std::fs;
use std::path::PathBuf;

use tempfile::TempDir;

use crate::support::{Backend, Gate, RsaKey, isolated, project_file, run};

pub struct SoftHsm {
    folder: TempDir,
}

const MODULE: &str = "/usr/lib/softhsm/libsofthsm2.so";

impl SoftHsm {
    pub const PIN: &str = "pin-5e7b";

    /// The token `login`, with the key `first` under the label `e2ee`.
    pub fn new() -> Self {
        let hsm = Self { folder: TempDir::new().unwrap() };
        fs::create_dir(hsm.path("tokens")).unwrap();
        fs::write(hsm.path("softhsm2.conf"), format!("directories.tokendir = {}\n", hsm.path("tokens").display()))
            .unwrap();
        hsm.util(&["--init-token", "--free", "--label", "login", "--so-pin", "officer"]);
        hsm.import(&RsaKey::named("first"), "e2ee", "01");
        hsm
    }

    pub fn import(&self, key: &RsaKey, label: &str, id: &str) {
        let file = self.path("import.pem");
        fs::write(&file, key.pem()).unwrap();
        self.util(&["--import", file.to_str().unwrap(), "--token", "login", "--label", label, "--id", id]);
    }

    /// A sealgate for this token, not started.
    pub fn gate(&self, backend: &Backend, settings: &str) -> Gate {
        let key = format!(
            "key = {{ provider = 'pkcs11', algorithm = 'RSAES_OAEP_SHA_1', refresh = '200ms', pkcs11 = {{ \
             module = '{MODULE}', token = 'login', label = 'e2ee', pin_file = 'pin' }} }}"
        );
        Gate::new(&backend.url(), &format!("{key}\n{settings}"))
            .with_file("pin", format!("{}\r\n", Self::PIN))
            .with_env("SOFTHSM2_CONF", self.path("softhsm2.conf").to_str().unwrap())
    }

    /// The same, through `faulty_module.c`.
    pub fn faulty_gate(&self, backend: &Backend) -> Gate {
        let (source, module) = (project_file("tests/integration/fleet/parts/faulty_module.c"), self.path("faulty.so"));
        let defines = [format!("-DREAL={MODULE:?}"), format!("-DFOLDER={:?}", self.folder.path())];
        let mut compile = isolated("cc");
        compile
            .args(["-shared", "-fPIC", "-Wall", "-Werror"])
            .args(defines)
            .arg(source)
            .arg("-o")
            .arg(&module)
            .arg("-ldl");
        run(&mut compile, "").exits(0);
        self.gate(backend, "").with_env("SEALGATE_KEY__PKCS11__MODULE", module.to_str().unwrap())
    }

    /// Turns on a fault of `faulty_module.c`.
    pub fn begin(&self, fault: &str) {
        fs::write(self.path(fault), "").unwrap();
    }

    pub fn end(&self, fault: &str) {
        fs::remove_file(self.path(fault)).unwrap();
    }

    /// How often `faulty_module.c` was offered a PIN.
    pub fn logins(&self) -> u64 {
        fs::metadata(self.path("logins")).map_or(0, |file| file.len())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn util(&self, arguments: &[&str]) {
        let mut command = isolated("softhsm2-util");
        run(command.args(arguments).args(["--pin", Self::PIN]).env("SOFTHSM2_CONF", self.path("softhsm2.conf")), "")
            .exits(0);
    }
}
