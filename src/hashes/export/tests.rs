//! Splitting and splicing rows, against the csv crate.

use proptest::prelude::*;

use super::{
    encoding::Units,
    row::{Dialect, Row, RowError, Rows},
};

const UNITS: [Units; 3] = [Units::Bytes, Units::Utf16Le, Units::Utf16Be];

fn rows(bytes: &[u8], units: Units) -> Result<Vec<Row>, RowError> {
    Rows::new(bytes, Dialect { units, code_page: encoding_rs::WINDOWS_1252, delimiter: b',' }).collect()
}

fn independently_read(text: &str) -> Vec<Vec<String>> {
    let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(text.as_bytes());
    reader.records().map(|record| record.unwrap().iter().map(|cell| cell.trim().into()).collect()).collect()
}

#[test]
fn lines_and_rows_are_counted_apart() {
    let rows = rows(b"a\r\"b\r\nc\"\n\r\nd", Units::Bytes).unwrap();
    let places: Vec<_> = rows.iter().map(|row| row.place.to_string()).collect();
    assert_eq!(places, ["row 1", "row 2", "row 3 (line 4)", "row 4 (line 5)"]);
}

proptest! {
    #[test]
    fn the_rows_of_any_bytes_add_up_to_them(
        bytes in prop::collection::vec(prop::sample::select(&b"\0\0a,\" \r\n\xFF"[..]), 0..40),
        units in 0..UNITS.len(),
    ) {
        match rows(&bytes, UNITS[units]) {
            Ok(rows) => {
                prop_assert_eq!(rows.iter().flat_map(Row::bytes).copied().collect::<Vec<_>>(), bytes);
                for row in rows {
                    prop_assert_eq!(row.texts().count(), row.width());
                }
            }
            Err(error) => prop_assert!(matches!(error, RowError::OpenQuote(_))),
        }
    }

    // U+2C0A and U+220D hold the bytes of a comma, a quote and both line ends in UTF-16.
    #[test]
    fn a_splice_agrees_with_the_csv_crate(
        mut table in prop::collection::vec(["[a,\" \r\né\u{2C0A}\u{220D}]{0,6}"; 3], 1..4),
        new in "[a,\"$]{0,5}".prop_map(|rest| format!("${rest}")),
        units in 0..UNITS.len(),
    ) {
        let mut writer = csv::Writer::from_writer(Vec::new());
        table.iter().for_each(|cells| writer.write_record(cells).unwrap());
        let (text, units) = (String::from_utf8(writer.into_inner().unwrap()).unwrap(), UNITS[units]);
        let rows = rows(&units.encode(&text), units).unwrap();
        let read: Vec<Vec<_>> = rows.iter().map(|row| row.texts().collect()).collect();
        prop_assert_eq!(read, independently_read(&text));

        let spliced: Vec<_> = rows.iter().flat_map(|row| row.with_text(1, &new)).collect();
        for cells in &mut table {
            *cells = [cells[0].trim().into(), new.clone(), cells[2].trim().into()];
        }
        prop_assert_eq!(independently_read(&units.decode(&spliced, encoding_rs::UTF_8)), table);
    }
}
