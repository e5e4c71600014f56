//! Tells ids and tokens from words. A rule must not depend on one, and a report must not show one.

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};

/// No name that a programmer gave is longer.
const LONGEST_NAME: usize = 128;

/// Whether the name of a field or a header has a token in it.
pub fn is_in_name(name: &str) -> bool {
    name.len() > LONGEST_NAME || has_uuid(name) || runs(name).any(is_token)
}

/// Whether a key of a JSON object is data, as in a map from ids to users.
pub fn is_key(key: &str) -> bool {
    is_number(key) || is_in_name(key) || is_address(key) || (key.len() >= 20 && is_jumbled(key))
}

/// Whether a segment of a path, percent-decoded, differs from one request to the next.
pub fn is_segment(segment: &str) -> bool {
    // Slugs start with their row's number, and so do the reset links of django-allauth.
    let starts_with_number = segment.split_once('-').is_some_and(|(first, _)| is_number(first));
    // Django's reset links have the user's number in base64.
    let decoded = BASE64_URL_SAFE_NO_PAD.decode(segment).ok().and_then(|bytes| String::from_utf8(bytes).ok());
    let is_short_token = segment.len() >= 8 && digit_groups(segment) >= 3;
    is_key(segment)
        || starts_with_number
        || decoded.is_some_and(|text| is_number(&text))
        || is_short_token
        || (segment.len() >= 16 && is_jumbled(segment))
        // Only a value has a slash in it, and CouchDB and npm name a user this way.
        || segment.contains('/')
        || segment.starts_with("org.couchdb.user:")
}

pub fn is_number(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_address(text: &str) -> bool {
    text.split_once('@')
        .is_some_and(|(user, host)| !user.is_empty() && host.contains('.') && !host.starts_with("odata"))
}

fn has_uuid(text: &str) -> bool {
    let fits = |(at, byte): (usize, &u8)| {
        if matches!(at, 8 | 13 | 18 | 23) { *byte == b'-' } else { byte.is_ascii_hexdigit() }
    };
    text.as_bytes().windows(36).any(|window| window.iter().enumerate().all(fits))
}

/// The stretches of ASCII letters and digits.
fn runs(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character: char| !character.is_ascii_alphanumeric()).filter(|run| !run.is_empty())
}

fn is_token(run: &str) -> bool {
    let is_hex = run.bytes().all(|byte| byte.is_ascii_hexdigit());
    let is_one_endless_word = run.len() >= 26 && words(run) <= 2;
    (run.len() >= 12 && is_hex)
        || (run.len() >= 16 && (is_jumbled(run) || digit_groups(run) >= 3))
        || is_one_endless_word
}

/// Random letters and digits fall into words of two characters or so, and names into words of five or more.
fn is_jumbled(text: &str) -> bool {
    let is_mixed = text.bytes().any(|byte| byte.is_ascii_digit() || byte.is_ascii_uppercase());
    is_mixed && runs(text).map(words).sum::<usize>() * 7 > text.len() * 2
}

/// A new word starts at a capital after a small letter, and where letters and digits take turns.
fn words(run: &str) -> usize {
    let starts_word = |pair: &&[u8]| {
        pair[0].is_ascii_digit() != pair[1].is_ascii_digit()
            || (pair[0].is_ascii_lowercase() && pair[1].is_ascii_uppercase())
    };
    1 + run.as_bytes().windows(2).filter(starts_word).count()
}

fn digit_groups(text: &str) -> usize {
    text.split(|character: char| !character.is_ascii_digit()).filter(|digits| !digits.is_empty()).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_are_told_from_the_words_of_a_path() {
        let ids = "7 -1 550e8400-e29b-41d4-a716-446655440000 507f1f77bcf86cd799439011 MQ 1-set-password a1b2c3d4 \
                   c3k2ab-9f86d081884c7d659a2f V1StGXR8_Z5jdHi6B-myT 01ARZ3NDEKTSV4RRFFQ69G5FAV kPxQzRwLmNvBtYsHdJ \
                   abcdefghijklmnopqrstuvwxyz bob@example.com org.couchdb.user:bob";
        for id in ids.split(' ') {
            assert!(is_segment(id), "{id}");
        }
        let words = "v1 oauth2 2fa v1.0 me wp-login.php j_security_check AuthenticateByName reset-password-confirm \
                     accounts:signInWithPassword password_change log-in-to-my-app - @@login ChangePassword.aspx";
        for word in words.split(' ') {
            assert!(!is_segment(word), "{word}");
        }
    }

    #[test]
    fn generated_names_are_no_tokens_unless_they_are_random() {
        for name in ["ctl00$ContentPlaceHolder1$txtPassword", "form:j_idt12", "users[0][password]", "new_password1"] {
            assert!(!is_in_name(name), "{name}");
        }
        assert!(is_in_name("pw_9f86d081884c7d65"));
    }
}
