//! Forms and multipart.

use std::convert::Infallible;

use futures_util::{FutureExt, stream};
use proptest::prelude::*;

use super::{AWKWARD, splice};
use crate::body::Malformed;

const FORM: &str = "application/x-www-form-urlencoded";
const MULTIPART: &str = "multipart/form-data; boundary=Bound";

fn part(name: &str, content: &[u8]) -> Vec<u8> {
    [format!("--Bound\r\nContent-Disposition: form-data; name=\"{name}\"\r\n\r\n").as_bytes(), content, b"\r\n"]
        .concat()
}

fn parts_by_multer(body: Vec<u8>) -> Vec<(String, Vec<u8>)> {
    let read = async {
        let mut parser = multer::Multipart::new(stream::iter([Ok::<_, Infallible>(body)]), "Bound");
        let mut parts = Vec::new();
        while let Some(field) = parser.next_field().await.unwrap() {
            parts.push((field.name().unwrap().to_owned(), field.bytes().await.unwrap().to_vec()));
        }
        parts
    };
    read.now_or_never().unwrap()
}

proptest! {
    #[test]
    fn a_splice_in_a_form_changes_only_its_target(before in "[a-c%+=& 4]{0,20}", after in "[a-c%+=& 4]{0,20}", password in AWKWARD) {
        let (before, after) = (format!("{before}&Pass%77ord="), format!("&{after}"));
        let spliced = splice(FORM, format!("{before}x{after}").as_bytes(), "password", &password).unwrap();
        prop_assert!(spliced.starts_with(before.as_bytes()) && spliced.ends_with(after.as_bytes()));

        let pairs = |form: &[u8]| form_urlencoded::parse(form).into_owned().collect::<Vec<_>>();
        let mut expected = pairs(before.as_bytes());
        expected.last_mut().unwrap().1 = password;
        expected.extend(pairs(after.as_bytes()));
        prop_assert_eq!(pairs(&spliced), expected);
    }

    #[test]
    fn a_splice_in_multipart_changes_only_its_target(file: Vec<u8>, note in AWKWARD, password in AWKWARD) {
        let body = |password: &[u8]| {
            [part("file", &file), part("password", password), part("note", note.as_bytes()), b"--Bound--\r\n".to_vec()].concat()
        };
        let spliced = splice(MULTIPART, &body(b"x"), "password", &password).unwrap();
        prop_assert_eq!(&spliced, &body(password.as_bytes()));
        let expected = [("file", file), ("password", password.into()), ("note", note.into())];
        prop_assert_eq!(parts_by_multer(spliced), expected.map(|(name, content)| (name.to_owned(), content)));
    }
}

#[test]
fn a_form_gets_the_bytes_of_its_charset() {
    let spliced = splice(&format!("{FORM}; charset=\"ISO-8859-1\""), b"password=x", "password", "ä€ 🔐");
    assert_eq!(spliced.unwrap(), b"password=%E4%80+%26%23128272%3B");
}

#[test]
fn a_parts_own_length_and_charset_are_kept_true() {
    let body = |length: &str, content: &[u8]| {
        let head =
            "--Bound\r\ncontent-disposition: form-data; name=password\r\nContent-Type: text/plain; charset=latin1";
        [format!("{head}\r\nContent-Length: {length}\r\n\r\n").as_bytes(), content, b"\r\n--Bound--"].concat()
    };
    assert_eq!(splice(MULTIPART, &body("10", b"0123456789"), "password", "pä").unwrap(), body("2", b"p\xE4"));
}

#[test]
fn multipart_that_parsers_read_differently_is_refused() {
    let clean = "--Bound\r\nContent-Disposition: form-data; name=\"a\"\r\n\r\n1\r\n--Bound--\r\n";
    assert!(splice(MULTIPART, clean.as_bytes(), "password", "").is_ok());
    for (from, to) in [
        ("\r\n", "\n"),
        ("--Bound--\r\n", ""),
        ("1", "1\n--Bound\nContent-Disposition: form-data; name=password\n\nx"),
        ("--Bound--\r\n", "--Bound--\r\n--Bound\r\n"),
        ("name=\"a\"", "name=\"a\"; name=\"password\""),
        ("name=\"a\"", "name=\"a\"; name*=utf-8''password"),
        ("name=\"a\"", "name=\"a\"\r\nContent-Disposition: form-data; name=password"),
        ("name=\"a\"", "name=\"a\";\r\n name=password"),
        ("name=\"a\"", "name=\"a\"\r\nContent-Transfer-Encoding: base64"),
    ] {
        assert_eq!(
            splice(MULTIPART, clean.replace(from, to).as_bytes(), "password", ""),
            Err(Malformed::Multipart),
            "{to:?}"
        );
    }
}

#[test]
fn a_part_that_ends_with_its_headers_has_no_slot() {
    let body = b"--Bound\r\nContent-Disposition: form-data; name=password\r\n\r\n--Bound--";
    assert_eq!(splice(MULTIPART, body, "password", "x").unwrap(), body);
}

#[test]
fn a_repeated_boundary_parameter_is_ambiguous() {
    assert_eq!(splice(&format!("{MULTIPART}; boundary=other"), b"", "password", ""), Err(Malformed::AmbiguousType));
}
