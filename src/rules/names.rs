//! Which names of fields and headers look as if they held a password.

use std::sync::LazyLock;

use aho_corasick::AhoCorasick;

/// Words that mean a password, also with a qualifier joined to them, as in `newpass`.
const PASSWORD_WORDS: [&str; 11] =
    ["pass", "pw", "pwd", "psw", "pswd", "pin", "passcode", "passwort", "kennwort", "senha", "contrasena"];

/// Words that say which password is meant, and may stand before or after it.
const QUALIFIERS: [&str; 19] = [
    "new",
    "old",
    "cur",
    "curr",
    "current",
    "confirm",
    "confirmation",
    "conf",
    "repeat",
    "retype",
    "verify",
    "again",
    "check",
    "chk",
    "text",
    "plain",
    "value",
    "code",
    "field",
];

/// Words that say whose password is meant, and stand before it.
const OWNERS: [&str; 10] = ["user", "admin", "login", "auth", "account", "root", "master", "db", "mail", "smtp"];

/// Whether a name plainly says "password". Only such names are refused by `audit.unprotected = "block"`.
pub fn is_plain_password_name(name: &str) -> bool {
    let contains = |word: &str| name.as_bytes().windows(word.len()).any(|at| at.eq_ignore_ascii_case(word.as_bytes()));
    name.eq_ignore_ascii_case("pwd") || ["password", "passwd", "passphrase"].into_iter().any(contains)
}

/// Whether a name looks like a password's: `pass1`, `newpass` and `CurrentPw` do, `passport` and `pass_rate` do not.
pub fn is_password_name(name: &str) -> bool {
    let subject = words(name).filter(|word| !is_one_of(word, &QUALIFIERS)).last();
    subject.is_some_and(means_password) || is_plain_password_name(name)
}

/// Whether a password's name may stand somewhere in these bytes. It is far cheaper than finding the names in them.
pub fn may_contain_password_name(bytes: &[u8]) -> bool {
    static WORDS: LazyLock<Option<AhoCorasick>> =
        LazyLock::new(|| AhoCorasick::builder().ascii_case_insensitive(true).build(PASSWORD_WORDS).ok());
    WORDS.as_ref().is_none_or(|words| words.is_match(bytes))
}

/// The runs of letters in a name, split also where a capital starts a new word, as in `currentPw` and `DBPass`.
fn words(name: &str) -> impl Iterator<Item = &str> {
    let mut rest = name;
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(|letter: char| !letter.is_alphabetic());
        let bytes = rest.as_bytes();
        let starts_word = |at: usize| {
            let precedes_small = bytes.get(at + 1).is_some_and(u8::is_ascii_lowercase);
            at > 0 && bytes[at].is_ascii_uppercase() && (bytes[at - 1].is_ascii_lowercase() || precedes_small)
        };
        let end = rest.char_indices().find(|&(at, letter)| !letter.is_alphabetic() || starts_word(at));
        let (word, after) = rest.split_at(end.map_or(rest.len(), |(at, _)| at));
        rest = after;
        Some(word).filter(|word| !word.is_empty())
    })
}

fn means_password(word: &str) -> bool {
    // No password word with its qualifier is longer, and the search below takes the square of the length.
    const LONGEST: usize = 24;
    let is_joined_at = |at| {
        word.split_at_checked(at).is_some_and(|(first, second)| {
            let qualifies = is_one_of(first, &QUALIFIERS) || is_one_of(first, &OWNERS);
            (qualifies && is_one_of(second, &PASSWORD_WORDS))
                || (is_one_of(first, &PASSWORD_WORDS) && is_one_of(second, &QUALIFIERS))
        })
    };
    is_one_of(word, &PASSWORD_WORDS) || (word.len() <= LONGEST && (2..word.len()).any(is_joined_at))
}

fn is_one_of(word: &str, list: &[&str]) -> bool {
    list.iter().any(|listed| listed.eq_ignore_ascii_case(word))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn passwords_are_known_by_the_words_of_their_names() {
        let names = "pass1 pass1-text newpass oldpass passchk _pass Pw CurrentPw NewPW DBPass pin pin_code user[pass] \
                     user_pass pwd2 X-Auth-Pass passwordMode";
        for name in names.split(' ') {
            assert!(is_password_name(name), "{name}");
        }
        for name in "passport bypass compass passenger pass_rate passThrough pinned pin_id spin pwa code ä".split(' ')
        {
            assert!(!is_password_name(name), "{name}");
        }
    }
}
