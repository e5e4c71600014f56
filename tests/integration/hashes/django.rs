//! examples/django, from a stock database to Argon2id under a KMS key.

use std::process::Command;

use super::{moto::Moto, service::PASSWORD};
use crate::support::{
    Client, FORM, Finished, Gate, Process, eventually, form, free_port, isolated, project_file, run, tool,
};

struct Site {
    gate: Gate,
}

impl Site {
    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = isolated(tool("hashes/bin/python"));
        command.arg(project_file("examples/django/manage.py")).args(arguments).current_dir(self.gate.path(""));
        command.env("DJANGO_SECRET_KEY", "test").env("DJANGO_DATABASE", self.gate.path("db.sqlite3"));
        command.env("HASH_SERVICE", format!("unix:{}", self.gate.path("hashes.sock").display()));
        command
    }

    #[track_caller]
    fn manage(&self, arguments: &[&str]) -> Finished {
        run(&mut self.command(arguments), "").exits(0)
    }

    /// Runs Python with `User` at hand, and returns what it printed.
    #[track_caller]
    fn python(&self, settings: &str, code: &str) -> String {
        self.manage(&["shell", "-v0", "--settings", settings, "-c", code]).stdout.trim().into()
    }

    #[track_caller]
    fn convert(&self, verb: &str, input: &str, output: &str) -> Finished {
        let mut command = self.gate.command(&["hash", verb, input, "--column", "password", "--output", output]);
        run(command.current_dir(self.gate.path("")), "").exits(0)
    }

    /// The page that a login through sealgate leads to.
    fn login(&self, user: &str, password: &str) -> String {
        let client = self.gate.client();
        client.get("/accounts/login/");
        let (token, sealed) = (client.cookie("csrftoken").unwrap(), client.challenge().seal(password));
        let fields = form(&[("csrfmiddlewaretoken", &token), ("username", user), ("password", &sealed)]);
        match client.post("/accounts/login/", FORM, fields) {
            response if response.status == 302 => client.get("/").text(),
            response => format!("{} {}", response.status, response.text()),
        }
    }
}

#[test]
#[ignore = "needs Django and moto: use tests/run"]
fn a_stock_site_moves_to_argon2id_without_a_password_reset() {
    let (moto, port) = (Moto::start(), free_port());
    let settings = format!(
        "presets = ['django']\nhashes = {{ listen = 'unix:hashes.sock', id = 'alias/hashes', accept_legacy = false }}\n\
         aws = {{ endpoint = '{}', timeout = '1m' }}",
        moto.url()
    );
    let site = Site { gate: Gate::new(&format!("http://127.0.0.1:{port}"), &settings).start() };
    site.manage(&["migrate", "--settings", "mysite.stock"]);
    let create =
        format!("for name in 'active', 'dormant', 'busy': User.objects.create_user(name, password='{PASSWORD}')");
    site.python("mysite.stock", &format!("{create}\nUser.objects.create_user('single-sign-on')"));

    site.manage(&["migrate"]);
    site.manage(&["makemigrations", "--check", "--dry-run"]);
    site.manage(&["export_hashes", "bare.csv"]);
    site.convert("wrap", "bare.csv", "wrapped.csv").says(&["3 wrapped", "1 unusable"]);
    site.python("mysite.settings", "u = User.objects.get(username='busy'); u.set_password('changed'); u.save()");
    site.manage(&["import_hashes", "wrapped.csv"]).says(&["3 stored, 1 changed"]);
    let table = site.python(
        "mysite.settings",
        "from django.db import connection\n\
         print(connection.cursor().execute(\"select sql from sqlite_master where name = 'auth_user'\").fetchone())\n\
         for user in User.objects.all(): user.full_clean(); print(user.password)",
    );
    assert!(table.contains("\"password\" varchar(520)"), "{table}");
    assert_eq!(table.matches("\nsealgate$sealgate$v1$").count(), 3, "{table}");

    let _server = Process::spawn(&mut site.command(&["runserver", "--noreload", &format!("127.0.0.1:{port}")]));
    eventually("Django listens", || Client::new(port).try_connect().is_ok());
    assert!(site.login("active", "wrong").contains("correct username and password"));
    for _ in 0..2 {
        assert_eq!(site.login("active", PASSWORD), "Signed in as active\n");
    }
    assert_eq!(site.login("busy", "changed"), "Signed in as busy\n");
    let valid =
        |stored| site.gate.metric("sealgate_hash_verifications_total", &[("stored", stored), ("valid", "true")]);
    assert_eq!((valid("outdated"), valid("current")), (1.0, 2.0));

    site.manage(&["export_hashes", "later.csv"]);
    site.convert("unwrap", "later.csv", "opened.csv");
    let opened = std::fs::read_to_string(site.gate.path("opened.csv")).unwrap();
    assert!(opened.contains("\n1,\"$argon2id$") && opened.contains("\n2,pbkdf2_sha256$"), "{opened}");

    drop(moto);
    assert!(site.login("active", PASSWORD).starts_with("500"), "an outage is not shown as a wrong password");

    // The way back: stock Django reads every unwrapped row.
    site.manage(&["import_hashes", "opened.csv"]);
    let check = format!("print([user.check_password('{PASSWORD}') for user in User.objects.order_by('pk')])");
    assert_eq!(site.python("mysite.stock", &check), "[True, True, False, False]");
}
