//! Hashes that other software made.

use super::service::{CHEAP, KEY_FILE, PASSWORD, Service, fixture, kms_settings, legacy};
use crate::support::Kms;

const FIREBASE: &str = "firebase-scrypt";

/// Each format's name, a password and its hash.
fn samples() -> Vec<(String, String, String)> {
    let fixture = fixture("legacy.json");
    let mut samples = Vec::new();
    for (format, hashes) in fixture["hashes"].as_object().unwrap() {
        for (kind, password) in fixture["passwords"].as_object().unwrap() {
            samples.push((format.clone(), password.as_str().unwrap().into(), hashes[kind].as_str().unwrap().into()));
        }
    }
    assert!(samples.len() > 100);
    samples
}

#[test]
fn every_format_verifies_and_gets_a_rehash() {
    let service = Service::with_key_file();
    for (format, password, hash) in samples() {
        assert_eq!(service.verdict(&format!("!{password}"), &hash, None), "invalid", "{format}");
        service.rehash(&password, &hash, Some("7"));
    }
}

#[test]
fn every_format_wraps_under_a_key_file_and_comes_back() {
    let export: String = samples().iter().map(|(_, _, hash)| format!("7\t{hash}\n")).collect();
    let (service, export) = (Service::new(KEY_FILE), format!("id\tpassword\n{export}"));
    service.convert("wrap", &export, &[]).exits(0).says(&[&format!("{} wrapped", samples().len())]);
    service.convert("unwrap", service.output(), &[]).exits(0);
    assert_eq!(service.output(), export.as_bytes());
}

#[test]
fn a_firebase_hash_is_too_long_for_kms_and_is_replaced_at_its_login() {
    let kms = Kms::start();
    let (service, firebase) = (Service::with_kms(&kms), legacy(FIREBASE));
    let export = format!("password\n{}\n{firebase}\n", legacy("php $wp$"));
    service.convert("wrap", export, &[]).exits(1).says(&[
        "row 3",
        "Firebase",
        "accept_legacy",
        "1 wrapped",
        "1 reported",
    ]);
    assert!(service.output().ends_with(format!("\n{firebase}\n").as_bytes()));
    service.rehash(PASSWORD, &firebase, None);

    let service = Service::with_key_file();
    service.rehash(PASSWORD, &service.converted("wrap", &firebase), None);
}

#[test]
fn every_other_format_fits_the_column_and_verifies_once_wrapped_by_kms() {
    let kms = Kms::start();
    let service = Service::start(&format!("{}hashes.accept_legacy = false", kms_settings(&kms.server.url())));
    let mut samples = samples();
    samples.retain(|(format, ..)| format != FIREBASE);
    let export: String = samples.iter().map(|(_, _, hash)| format!("{hash}\n")).collect();
    service.convert("wrap", format!("password\n{export}"), &[]).exits(0);
    let wrapped = String::from_utf8(service.output()).unwrap();
    assert_eq!(wrapped.lines().count(), samples.len() + 1);
    for ((format, password, bare), wrapped) in samples.iter().zip(wrapped.lines().skip(1)) {
        assert!(wrapped.len() <= 512, "{format}");
        assert_eq!(service.verdict(password, bare, None), "invalid", "{format}");
        assert_eq!(service.verdict(password, wrapped, None), "rehash", "{format}");
    }
}

#[test]
fn legacy_bcrypt_reads_72_bytes_and_its_rehash_reads_all() {
    let service = Service::start(&format!("{KEY_FILE}hashes.function = 'bcrypt'\nhashes.cost.work_factor = 4"));
    let fixture = fixture("legacy.json");
    let password = fixture["passwords"]["long"].as_str().unwrap();
    let (bare, longer) = (fixture["hashes"]["bcrypt 2b"]["long"].as_str().unwrap(), format!("{password}!"));
    assert_eq!(service.verdict(&longer, bare, None), "rehash");
    // Function and cost are the configured ones, but the hash ignores the password's end.
    let rehash = service.rehash(password, &service.converted("wrap", bare), None);
    assert_eq!(service.verdict(&longer, &rehash, None), "invalid");
}

#[test]
fn a_nul_does_not_end_a_password() {
    let service = Service::with_key_file();
    for format in
        ["bcrypt 2a", "openssl $6$", "openssl $1$", "passlib $P$", "php $wp$", "passlib {SSHA}", "django pbkdf2_sha256"]
    {
        for rest in ["more", PASSWORD] {
            assert_eq!(service.verdict(&format!("{PASSWORD}\0{rest}"), &legacy(format), None), "invalid", "{format}");
        }
    }
}

#[test]
fn unused_bits_in_a_bcrypt_salt_are_ignored() {
    let mut hash = legacy("bcrypt 2a").into_bytes();
    // The last character of the salt carries two bits, and is one of `.Oeu`.
    hash[28] += 1;
    assert_eq!(Service::with_key_file().verdict(PASSWORD, str::from_utf8(&hash).unwrap(), None), "rehash");
}

#[test]
fn absurd_costs_are_refused_and_not_computed() {
    let service = Service::with_key_file();
    for (format, cost, absurd) in [
        ("argon2-cffi id", "m=64", "m=4194304"),
        ("argon2-cffi id", "t=2", "t=4294967295"),
        ("django scrypt", "$16$", "$1073741824$"),
        ("django scrypt", "$8$5$", "$8$100000000$"),
        ("passlib scrypt", "r=8", "r=100000000"),
        ("django pbkdf2_sha256", "$100$", "$2000000000$"),
        ("bcrypt 2b", "$04$", "$17$"),
        ("passlib $5$ with rounds", "=1001", "=5000001"),
        ("passlib $P$", "$P$5", "$P$S"),
        ("drupal-hash $S$", "$S$5", "$S$J"),
        ("php $wp$", "$04$", "$17$"),
        // The iterations are the second number of four bytes.
        ("asp.net version 3 with sha-512", "AQAAAAIAAABk", "AQAAAAJ/AABk"),
        ("werkzeug scrypt", ":16:", ":524288:"),
        ("werkzeug pbkdf2 sha256", ":100$", ":10000001$"),
        ("spring's scrypt", "$40802$", "$ff0802$"),
        ("kratos's scrypt", "ln=256", "ln=1073741824"),
        ("kratos's $sha512-crypt$", "=1000", "=5000001"),
        (FIREBASE, "ln=4", "ln=19"),
    ] {
        let response = service.verify(PASSWORD, &legacy(format).replacen(cost, absurd, 1), None);
        assert_eq!(response.outcome(), "400 HASH_UNRECOGNISED", "{format} with {absurd}");
        assert!(response.detail().contains("costs"), "{format} with {absurd}");
    }
}

#[test]
fn a_huge_password_cannot_make_sha_crypt_run_for_hours() {
    let costly = legacy("passlib $5$ with rounds").replace("=1001", "=5000000");
    assert_eq!(Service::with_key_file().verdict(&"x".repeat(60_000), &costly, None), "invalid");
}

#[test]
fn what_is_no_known_hash_is_refused_whether_or_not_legacy_is_accepted() {
    let (bcrypt, argon2) = (legacy("bcrypt 2b"), legacy("argon2-cffi id"));
    for accept in [true, false] {
        let service = Service::start(&format!("{KEY_FILE}{CHEAP}hashes.accept_legacy = {accept}"));
        for value in [
            "",
            "!unusable",
            PASSWORD,
            "5f4dcc3b5aa765d61d8327deb882cf99",
            &format!("{{ldap}}{PASSWORD}"),
            &format!("{{noop}}{PASSWORD}"),
            &format!("{{bcrypt}}{argon2}"),
            &bcrypt[..59],
            &bcrypt.replace("$2b$", "$2x$"),
            &format!("$2b$04${}", "é".repeat(27)),
            &argon2.replace("t=2", "t=0"),
            &argon2.replace("t=2", "t=2,t=3"),
            argon2.rsplit_once('$').unwrap().0,
            &legacy("django scrypt").replace("$16$", "$17$"),
            &legacy("django pbkdf2_sha1").replace("$100$", &format!("$100${}", "s".repeat(500))),
        ] {
            assert_eq!(service.verdict(PASSWORD, value, None), "400 HASH_UNRECOGNISED", "{value}");
        }
    }
}

#[test]
fn metrics_show_how_far_the_migration_is() {
    let service = Service::with_key_file();
    let count = |labels: &[_]| service.gate.metric("sealgate_hash_verifications_total", labels);
    assert!(service.gate.admin().get("/metrics").text().contains(r#"{stored="bare",valid="true"} 0"#));
    let bare = legacy("bcrypt 2b");
    service.verify("wrong", &bare, None);
    service.rehash(PASSWORD, &bare, None);
    service.verify(PASSWORD, &service.converted("wrap", &bare), None);
    for labels in [("bare", "false"), ("bare", "true"), ("current", "true"), ("outdated", "true")] {
        assert_eq!(count(&[("stored", labels.0), ("valid", labels.1)]), 1.0, "{labels:?}");
    }
    assert_eq!(count(&[]), 4.0);
}
