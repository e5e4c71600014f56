//! A database export. Its rows add up to it, and a new hash leaves a row's other cells alone.

#![no_main]

use sealgate::internals::{Layout, Rows, Units};

fn check(input: &[u8]) {
    let (units, mark) = Units::detect(input);
    let export = &input[mark..];
    let Ok(layout) = Layout::find(export, units, encoding_rs::WINDOWS_1252, "password", None) else { return };
    let Ok(rows) = Rows::new(export, layout.dialect).collect::<Result<Vec<_>, _>>() else { return };
    assert_eq!(rows.iter().flat_map(|row| row.bytes()).copied().collect::<Vec<_>>(), export);
    for row in rows {
        let spliced = row.with_text(layout.hash_column, "$new");
        let again = Rows::new(spliced.as_slice(), layout.dialect).next().unwrap().unwrap();
        assert_eq!(again.width(), row.width());
        assert!((0..row.width()).all(|column| column == layout.hash_column || again.text(column) == row.text(column)));
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| sealgate_fuzz::fuzz(input, check));
