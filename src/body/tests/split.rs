//! The splitter against the scan: taking the files out of a multipart body changes nothing that the scan says of it.

use proptest::{prelude::*, sample::Index};

use crate::body::{Format, MediaType, Value, multipart::Piece, path::JsonPath};

const FILE: &str = "\r\n--B\r\nContent-Disposition: form-data; name=f; filename=a\r\n\r\n";
const FIELD: &str = "\r\n--B \r\nContent-Disposition: form-data; name=f\r\n\r\n";
const LISTED: &str = "\r\n--B\r\nContent-Disposition: form-data; name=password; filename=a\r\n\r\n";
const PIECES: [&str; 15] =
    [FILE, FILE, FIELD, LISTED, "--B", "--Bx", "--B--x", "-", "B", "\r\n", "\n", "\r", " ", "text", "x"];

fn format() -> Format {
    Format::of(&MediaType::new(b"multipart/form-data; boundary=B")).unwrap().unwrap()
}

/// Each part's name, with its text unless it is an unlisted file. It is `None` for a body that is refused.
fn parts(body: &[u8]) -> Option<Vec<(String, String)>> {
    let mut parts = Vec::new();
    let scanned = format().scan(body, &[&JsonPath::field("password").unwrap()], "", &mut |field| {
        let text = match field.value {
            Value::Text(text) if field.listed.is_some() || !field.slot.is_file => text,
            _ => "",
        };
        parts.push((field.name.to_owned(), text.to_owned()));
        false
    });
    scanned.ok().map(|_| parts)
}

/// All pieces in order, and those that are no file's content.
fn split(body: &[u8], cuts: &[Index]) -> (Vec<u8>, Vec<u8>) {
    let mut ends: Vec<_> = cuts.iter().map(|cut| cut.index(body.len() + 1)).chain([0, body.len()]).collect();
    ends.sort_unstable();
    let (mut splitter, mut all, mut kept) = (format().splitter().unwrap(), Vec::new(), Vec::new());
    for chunk in ends.windows(2) {
        splitter.push(&body[chunk[0]..chunk[1]]);
        while let Some(piece) = splitter.next_piece(&|name| name == "password") {
            let (Piece::File(bytes) | Piece::Other(bytes)) = piece;
            all.extend_from_slice(bytes);
            if matches!(piece, Piece::Other(_)) {
                kept.extend_from_slice(bytes);
            }
        }
    }
    ([&all, splitter.held_back()].concat(), [&kept, splitter.held_back()].concat())
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(4000))]

    #[test]
    fn the_rest_of_a_body_scans_like_the_whole(
        pieces in prop::collection::vec(prop::sample::select(&PIECES[..]), 0..12),
        cuts: Vec<Index>,
    ) {
        let body = format!("{FILE}{}\r\n--B--\r\n", pieces.concat()).into_bytes();
        let (all, kept) = split(&body, &cuts);
        prop_assert_eq!(&all, &body);
        prop_assert_eq!(parts(&kept), parts(&body));
        prop_assert_eq!(kept, split(&body, &[]).1);
    }
}

#[test]
fn only_the_content_of_unlisted_files_is_taken_out() {
    let body = |file: &str| format!("{FILE}{file}{FIELD}field{LISTED}envelope{FILE}{file}\r\n--B--").into_bytes();
    assert_eq!(split(&body("one\r\n--Bx two"), &[]).1, body(""));
}
