//! The ceilings, and values that are no hashes. The integration tests verify other software's real ones.

use proptest::prelude::*;

use super::parse;
use crate::hashes::unrecognised::Unrecognised;

const SALT_AND_DIGEST: &str = "c29tZXNhbHRzb21lc2FsdA$c29tZWRpZ2VzdHNvbWVkaWdlc3Rzb21lZGlnZXN0MTI";

fn phc(head: &str) -> Result<(), Unrecognised> {
    parse(&format!("{head}${SALT_AND_DIGEST}")).map(drop)
}

#[test]
fn each_ceiling_is_where_the_manual_says() {
    for (highest, too_high) in [
        ("$argon2id$v=19$m=262144,t=1,p=1", "$argon2id$v=19$m=262145,t=1,p=1"),
        ("$argon2id$v=19$m=262144,t=16,p=1", "$argon2id$v=19$m=262144,t=17,p=1"),
        ("$argon2id$v=19$m=8,t=256,p=1", "$argon2id$v=19$m=8,t=257,p=1"),
        ("$scrypt$ln=18,r=8,p=1", "$scrypt$ln=18,r=9,p=1"),
        ("$scrypt$ln=18,r=8,p=16", "$scrypt$ln=18,r=8,p=17"),
        ("$scrypt$ln=1,r=1024,p=1", "$scrypt$ln=1,r=1025,p=1"),
        ("$scrypt$ln=1,r=1,p=256", "$scrypt$ln=1,r=1,p=257"),
        // Kratos and Spring spell the same costs otherwise.
        ("$scrypt$ln=262144,r=8,p=1", "$scrypt$ln=524288,r=8,p=1"),
        ("{scrypt}$120810", "{scrypt}$120811"),
        ("$pbkdf2-sha256$i=10000000", "$pbkdf2-sha256$i=10000001"),
        // 32 bytes are two blocks of SHA-1.
        ("$pbkdf2$i=5000000", "$pbkdf2$i=5000001"),
    ] {
        assert_eq!(phc(highest), Ok(()), "{highest}");
        assert_eq!(phc(too_high), Err(Unrecognised::Cost), "{too_high}");
    }
}

#[test]
fn phpass_stops_at_a_million_rounds() {
    for (prefix, characters) in [("$P$", 22), ("$H$", 22), ("$S$", 43), ("U$S$", 43)] {
        let with_rounds =
            |symbol: char| parse(&format!("{prefix}{symbol}saltsalt{}", "a".repeat(characters))).map(drop);
        // These stand for 6, 7, 20 and 21.
        let expected = [Err(Unrecognised::Format), Ok(()), Ok(()), Err(Unrecognised::Cost)];
        assert_eq!(['4', '5', 'I', 'J'].map(with_rounds), expected, "{prefix}");
    }
}

#[test]
fn a_logarithm_over_the_ceiling_is_not_taken_for_a_small_n() {
    for log_n in [32, 64, 128] {
        assert_eq!(phc(&format!("$scrypt$ln={log_n},r=8,p=1")), Err(Unrecognised::Cost));
    }
}

#[test]
fn a_hash_without_a_real_digest_is_no_hash() {
    for text in ["$pbkdf2-sha256$i=1$c2FsdA$", "$pbkdf2-sha256$i=1$c2FsdA$AA", "pbkdf2_sha256$1$salt$", "{SSHA}"] {
        assert_eq!(parse(text).map(drop), Err(Unrecognised::Format), "{text}");
    }
}

proptest! {
    #[test]
    fn no_text_after_a_known_prefix_causes_a_panic(
        text in r"(U?\$[PHS]\$|\$wp\$2y\$04\$|\$1\$|\{(pbkdf2|scrypt|ldap|SHA|CRYPT)\}|AQAAAA|pbkdf2:sha1:1\$)[5$=é🔐]{0,60}",
    ) {
        if let Ok(hash) = parse(&text) {
            prop_assert!(!hash.matches(b"").unwrap());
        }
    }

    #[test]
    fn no_cost_overflows(a in any::<u32>(), b in any::<u32>(), c in any::<u32>(), log_n in 29..=255u8) {
        let (memory, lanes) = (a | 1 << 31, c % 64 + 1);
        let argon2 = format!("$argon2id$v=19$m={memory},t={b},p={lanes}");
        let scrypt = format!("$scrypt$ln={log_n},r={b},p={c}");
        prop_assert!(phc(&argon2).is_err() && phc(&scrypt).is_err());
    }

    #[test]
    fn what_parses_can_be_computed(m in 0..40u32, t in 0..3u32, p in 0..5u32, log_n in 0..4u8) {
        for head in [
            format!("$argon2d$m={m},t={t},p={p}"),
            format!("$scrypt$ln={log_n},r={t},p={p}"),
            format!("$pbkdf2-sha512$i={t}"),
        ] {
            if let Ok(hash) = parse(&format!("{head}${SALT_AND_DIGEST}")) {
                prop_assert!(!hash.matches(b"password").unwrap());
            }
        }
    }
}
