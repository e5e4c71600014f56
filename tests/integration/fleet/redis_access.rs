//! Passwords, ACL users and TLS, and what an operator is told when they are wrong.

use tempfile::TempDir;

use super::parts::{Redis, manuals_user, replica};
use crate::support::{Authority, Backend, Gate, PASSWORD, Signal, eventually, free_port};

const SECRET: &str = "p/w@rd-7f3a";
const FILES: &str = "nonces.tls = { ca = 'ca.crt', cert = 'client.crt', key = 'client.key' }";

#[test]
#[ignore = "needs Redis and Valkey: use tests/run"]
fn the_manuals_acl_user_is_enough() {
    for redis in [Redis::start(&manuals_user(SECRET)), Redis::valkey(&manuals_user(SECRET))] {
        works(&format!("redis://sealgate:{SECRET}@127.0.0.1:{}/3", redis.port), None);
        assert!(redis.info("db3").starts_with("keys=") && redis.info("db0").is_empty());
    }
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn a_cluster_with_tls_and_the_acl_user() {
    let (authority, folder, port) = (Authority::generate(), TempDir::new().unwrap(), free_port());
    let cluster =
        format!("cluster-enabled yes\ncluster-port {}\ntls-cluster yes\ncluster-announce-ip 127.0.0.1", free_port());
    let redis =
        Redis::start(&[manuals_user(SECRET), cluster, Redis::tls_settings(port, &authority, &folder)].join("\n"));
    redis.tell("CLUSTER ADDSLOTSRANGE 0 16383");
    eventually("the cluster is up", || redis.ask::<String>("CLUSTER INFO").contains("cluster_state:ok"));
    works(&format!("rediss+cluster://sealgate:{SECRET}@127.0.0.1:{port}"), Some(&authority));
    fails(&format!("rediss+cluster://sealgate:7f3a@127.0.0.1:{port}"), Some(&authority), "user and password");
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn sentinels_with_no_password_the_same_or_their_own() {
    let redis = Redis::start(&format!("requirepass {SECRET}"));
    let monitor = format!("sentinel monitor main 127.0.0.1 {} 1\nsentinel auth-pass main {SECRET}", redis.port);
    for (own, option) in [("", ""), (SECRET, ""), ("other-7f3a", "?sentinel_password=other-7f3a")] {
        let sentinel = Redis::sentinel(&format!("{monitor}\nrequirepass '{own}'"));
        works(&format!("redis+sentinel://:{SECRET}@127.0.0.1:{}/main/1{option}", sentinel.port), None);
        fails(&format!("redis+sentinel://:{SECRET}@127.0.0.1:{}/typo{option}", sentinel.port), None, "that name");
    }
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn sentinels_with_tls_and_the_acl_user() {
    let (authority, folder) = (Authority::generate(), TempDir::new().unwrap());
    let [data, watch] = [free_port(), free_port()];
    let _redis = Redis::start(&(manuals_user(SECRET) + &Redis::tls_settings(data, &authority, &folder)));
    let _sentinel = Redis::sentinel(&format!(
        "{}tls-replication yes\nsentinel monitor main 127.0.0.1 {data} 1\n\
         sentinel auth-user main admin\nsentinel auth-pass main admin",
        Redis::tls_settings(watch, &authority, &folder)
    ));
    works(&format!("rediss+sentinel://sealgate:{SECRET}@127.0.0.1:{watch}/main"), Some(&authority));
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn sentinels_that_are_down_or_silent_are_passed_over() {
    let redis = Redis::start("");
    let [silent, good] =
        [(); 2].map(|()| Redis::sentinel(&format!("sentinel monitor main 127.0.0.1 {} 1", redis.port)));
    silent.signal(Signal::STOP);
    let hosts = [free_port(), silent.port, good.port].map(|port| format!("127.0.0.1:{port}")).join(",");
    let backend = Backend::start();
    // Shorter than the wait for the silent one.
    let gate = replica(&backend, &format!("redis+sentinel://{hosts}/main"), "nonces.timeout = '400ms'").start();
    eventually("there are challenges", || gate.client().get("/_sealgate/challenge").status == 200);
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn tls_verifies_the_server() {
    let (authority, folder, port) = (Authority::generate(), TempDir::new().unwrap(), free_port());
    let redis = Redis::start(&Redis::tls_settings(port, &authority, &folder));
    let url = format!("rediss://localhost:{port}");
    works(&url, Some(&authority));
    fails(&url, Some(&Authority::generate()), "certificate");

    redis.tell("CONFIG SET tls-auth-clients no");
    fails(&url, None, "certificate");
    let backend = Backend::start();
    let gate = replica(&backend, &url, "").with_file("roots.crt", authority.pem());
    let roots = gate.path("roots.crt");
    assert_eq!(gate.with_env("SSL_CERT_FILE", roots.to_str().unwrap()).start().client().login().outcome(), "200");
}

#[test]
#[ignore = "needs Redis and Valkey: use tests/run"]
fn a_missing_right_or_a_wrong_password_is_named() {
    for redis in [Redis::start(&manuals_user(SECRET)), Redis::valkey(&manuals_user(SECRET))] {
        let url = |credentials: &str| format!("redis://{credentials}127.0.0.1:{}", redis.port);
        fails(&url(""), None, "user and password");
        fails(&url("sealgate:wrong-7f3a@"), None, "user and password");
        for (right, advice) in [("info", "+info"), ("del", "+del"), ("evalsha", "+evalsha")] {
            redis.tell(&format!("ACL SETUSER sealgate -{right}"));
            fails(&url(&format!("sealgate:{SECRET}@")), None, advice);
            redis.tell(&format!("ACL SETUSER sealgate +{right}"));
        }
    }
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn an_error_that_repeats_its_command_is_not_passed_on() {
    let redis = Redis::start("rename-command EVALSHA ''");
    let said = fails(&redis.url(), None, "scripts are allowed");
    assert!(!said.contains("sealgate:v1"), "{said}");
}

#[test]
fn a_bad_url_stops_the_start_and_is_not_shown() {
    let backend = Backend::start();
    for (url, settings, words) in [
        ("redis://7f3a@cache", "", ["nonces.store", "colon"]),
        ("redis+sentinel://:7f3a@one,two", "", ["nonces.store", "service"]),
        ("redis://:7f3a@cache", "nonces.tls.ca = 'ca.crt'", ["nonces.tls", "rediss"]),
        ("rediss://:7f3a@cache", "nonces.tls.ca = 'absent.crt'", ["nonces.tls.ca", "absent.crt"]),
    ] {
        let done = replica(&backend, url, settings).run(&["check"]).exits(2).says(&words);
        assert!(!done.output().contains("7f3a"));
    }
}

fn gate(backend: &Backend, url: &str, authority: Option<&Authority>) -> Gate {
    let gate = replica(backend, url, &format!("log.level = 'trace'\n{}", authority.map_or("", |_| FILES)));
    let Some(authority) = authority else { return gate };
    let client = authority.issue(&["sealgate"]);
    // With the byte-order mark that Notepad adds.
    let ca = format!("\u{feff}{}", authority.pem());
    gate.with_file("ca.crt", ca).with_file("client.crt", client.cert).with_file("client.key", client.key)
}

#[track_caller]
fn works(url: &str, authority: Option<&Authority>) {
    let backend = Backend::start();
    let gate = gate(&backend, url, authority).start();
    let client = gate.client();
    let challenge = client.challenge();
    assert_eq!(client.send_password(challenge.seal(PASSWORD)).outcome(), "200");
    let said = gate.log() + &gate.run(&["check", "--connect"]).exits(0).output();
    assert!(!said.contains("7f3a") && !said.contains(&challenge.nonce), "{said}");
}

#[track_caller]
fn fails(url: &str, authority: Option<&Authority>, advice: &str) -> String {
    let backend = Backend::start();
    let said = gate(&backend, url, authority).run(&["check", "--connect"]).exits(1).says(&[advice]).output();
    assert!(!said.contains("7f3a"), "{said}");
    said
}
