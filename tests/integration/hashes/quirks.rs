//! What single products do to passwords, and what narrow columns do to their hashes.

use super::service::{KEY_FILE, PASSWORD, Service, fixture, legacy};

#[test]
fn a_password_that_wordpress_or_phpbb_escaped_matches_as_it_is_typed() {
    let (service, escaped) = (Service::with_key_file(), &fixture("legacy.json")["escaped"]);
    let typed = escaped["typed"].as_str().unwrap();
    for format in ["wordpress $P$", "php $wp$", "phpbb's $H$"] {
        let hash = escaped["hashes"][format].as_str().unwrap();
        service.rehash(typed, hash, None);
        assert_eq!(service.verdict(&typed.replace('"', "'"), hash, None), "invalid", "{format}");
    }
    // WordPress itself, as the service's caller, would send the password with its slashes.
    let with_slashes = r#"<it\'s> \"this\" & C:\\that"#;
    service.rehash(with_slashes, escaped["hashes"]["php $wp$"].as_str().unwrap(), None);
}

#[test]
fn md5_crypt_and_phpass_take_passwords_of_up_to_4096_bytes() {
    let (service, lengths) = (Service::with_key_file(), &fixture("legacy.json")["lengths"]);
    for format in ["md5_crypt", "phpass"] {
        for (length, hash) in lengths[format].as_object().unwrap() {
            let (password, hash) = ("x".repeat(length.parse().unwrap()), hash.as_str().unwrap());
            assert_eq!(service.verdict(&password, hash, None), "rehash", "{format} with {length}");
            assert_eq!(service.verdict(&format!("{password}x"), hash, None), "invalid", "{format} with {length}");
        }
    }
}

#[test]
fn a_huge_password_cannot_make_phpass_run_for_minutes() {
    let costly = legacy("passlib $P$").replace("$P$5", "$P$I");
    assert_eq!(Service::with_key_file().verdict(&"x".repeat(60_000), &costly, None), "invalid");
}

#[test]
fn all_of_a_long_password_counts_for_wordpress() {
    let fixture = fixture("legacy.json");
    let longer = format!("{}!", fixture["passwords"]["long"].as_str().unwrap());
    let hash = fixture["hashes"]["php $wp$"]["long"].as_str().unwrap();
    assert_eq!(Service::with_key_file().verdict(&longer, hash, None), "invalid");
}

#[test]
fn springs_newer_pbkdf2_verifies_under_the_plain_label_too() {
    Service::with_key_file().rehash(
        PASSWORD,
        &legacy("spring's versioned pbkdf2").replace("@SpringSecurity_v5_8", ""),
        None,
    );
}

#[test]
fn a_value_that_its_column_cut_is_refused() {
    let service = Service::with_key_file();
    for format in [
        "wordpress $P$",
        "php $wp$",
        "drupal-hash $S$",
        "aspnet-identity-pw version 2",
        "werkzeug scrypt",
        "werkzeug pbkdf2 sha256",
        "spring's pbkdf2",
        "firebase-scrypt",
        "htpasswd $apr1$",
        "htpasswd {SHA}",
    ] {
        let hash = legacy(format);
        assert_eq!(service.verdict(PASSWORD, &hash[..hash.len() - 4], None), "400 HASH_UNRECOGNISED", "{format}");
    }
}

#[test]
fn a_short_row_with_a_hash_of_aspnet_is_not_taken_for_a_footer() {
    let export = format!("id,name,password\n7,{}\n", legacy("aspnet-identity-pw version 2"));
    Service::new(KEY_FILE).convert("wrap", export, &[]).exits(1).says(&["row 2", "line up"]);
}
