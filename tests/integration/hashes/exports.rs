//! Exports as databases and spreadsheets write them.

use super::service::{CHEAP, KEY_FILE, PASSWORD, Service, legacy};

const BY_ID: [&str; 2] = ["--subject-column", "id"];

/// `<argon2>` and `<bcrypt>` stand for hashes.
fn filled(template: &str) -> String {
    template.replace("<argon2>", &legacy("argon2-cffi id")).replace("<bcrypt>", &legacy("bcrypt 2b"))
}

/// Wraps an export with one row for each of `subjects`, checks all that must hold, and unwraps it again.
#[track_caller]
fn assert_round_trip(service: &Service, export: &[u8], subjects: &[&str]) {
    let shown = String::from_utf8_lossy(export);
    let summary = format!("{} wrapped", subjects.len());
    service.convert("wrap", export, &BY_ID).exits(0).says(&[&summary]);
    let wrapped = service.output();

    let text = String::from_utf8_lossy(&wrapped).replace('\0', "");
    let is_value = |c: char| c.is_ascii_alphanumeric() || "$+/=".contains(c);
    let values: Vec<_> = text.split(|c| !is_value(c)).filter(|word| word.starts_with("$sealgate$")).collect();
    assert_eq!(values.len(), subjects.len(), "{shown}");
    for (value, subject) in values.into_iter().zip(subjects) {
        assert_eq!(service.verdict(PASSWORD, value, Some(subject)), "rehash", "{shown}");
    }

    service.convert("wrap", &wrapped, &BY_ID).exits(0);
    assert!(service.output() == wrapped, "a second run changed {shown}");
    service.convert("unwrap", &wrapped, &BY_ID).exits(0);
    assert!(service.output() == export, "unwrapping did not give back {shown}");
}

#[test]
fn every_layout_comes_back_to_the_byte() {
    let service = Service::with_key_file();
    for template in [
        "id,password\n007,\"<argon2>\"\n8,<bcrypt>\n",
        "id;password\r\n007;<argon2>\r\n8;<bcrypt>",
        "password\tid\r<argon2>\t007\r<bcrypt>\t8\r",
        " id | password\n-----+----\n 007 | <argon2>\n   8 | <bcrypt>\n(2 rows)\n\n",
        "\"ID\",\"Pass Word \"\n\"007\",\" <argon2>\n\"\n\"8\",\"<bcrypt>\"\n",
        "id, password\n007 , \"<argon2>\" \n8, <bcrypt>\u{a0}\n",
        "sep=;\nid;password;\n007;<argon2>;\n;;\n\n8;<bcrypt>;;;\n",
        "Users, with id, password, and more\npassword\n\nid;password\n007;<argon2>\n8;<bcrypt>\n",
        "note,id,password\n\"a \"\"b\"\",\r\nc\",007,\"<argon2>\"\n5\" disk,8,<bcrypt>,extra\n",
        "PASSWORD,id,password\nother,007,\"<argon2>\"\n=1+1,8,<bcrypt>\n",
    ] {
        assert_round_trip(&service, filled(template).as_bytes(), &["007", "8"]);
    }
}

#[test]
fn every_encoding_comes_back_to_the_byte() {
    let service = Service::with_key_file();
    let text = filled("id;password\r\nZoë €;<argon2>\r\n");
    let marked = format!("\u{feff}{text}");
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
    let lone_surrogate = vec![0x00, 0xD8];
    for export in [
        marked.clone().into_bytes(),
        [utf16(&marked, u16::to_le_bytes), lone_surrogate].concat(),
        utf16(&marked, u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
    ] {
        assert_round_trip(&service, &export, &["Zoë €"]);
    }
}

#[test]
fn a_guessed_code_page_is_named_and_can_be_chosen() {
    let service = Service::with_key_file();
    let export = encoding_rs::WINDOWS_1251.encode(&filled("password;id\n<bcrypt>;Иван")).0.into_owned();
    service.convert("wrap", &export, &BY_ID).exits(0).says(&["windows-1252", "--code-page"]);
    service.convert("wrap", &export, &["--subject-column", "id", "--code-page", "windows-1251"]).exits(0);
    let output = String::from_utf8_lossy(&service.output()).into_owned();
    assert_eq!(service.verdict(PASSWORD, output.split([';', '\n']).nth(2).unwrap(), Some("Иван")), "rehash");
}

#[test]
fn unwrapping_adds_the_quotes_that_argon2_needs() {
    let service = Service::with_key_file();
    let argon2 = legacy("argon2-cffi id");
    service.convert("unwrap", format!("id,password\n1,{}\n", service.converted("wrap", &argon2)), &[]).exits(0);
    assert_eq!(service.output(), format!("id,password\n1,\"{argon2}\"\n").as_bytes());
}

#[test]
fn accounts_without_a_password_are_kept_and_counted() {
    let service = Service::new(KEY_FILE);
    let export = "id,password\n1,\n2,NULL\n3,\\N\n4,\" \"\n5,!\n6,!Xq3\n";
    service.convert("wrap", export, &BY_ID).exits(0).says(&["0 wrapped", "4 empty", "2 unusable"]);
    assert_eq!(service.output(), export.as_bytes());
}

#[test]
fn doubtful_rows_are_kept_and_reported_without_their_content() {
    let service = Service::new(&format!("{KEY_FILE}{CHEAP}"));
    let doubtful = filled(concat!(
        "password,name,id\n",
        "marked,\"two\nlines\",1\n",
        "<argon2>,its commas are not quoted,2\n",
        "<bcrypt>,no subject,\n",
        "<bcrypt>,Doe, Jane,4\n",
        "$sealgate$v1$AAAA,cut,5\n",
        "$2b$31$DHb5Ij8Jtp0nB9ovybeVN.dS/0e0.MsLlUvVGP1OT6MKihs.BFfmO,costly,6\n",
    ));
    let finished = service.convert("wrap", filled(&format!("{doubtful}<bcrypt>,fine,7\n")), &BY_ID).exits(1).says(&[
        "row 2: the value is in no known format",
        "row 3 (line 4): the value is in no known format",
        "row 4 (line 5): the subject is empty",
        "row 5 (line 6): the cells do not line up",
        "row 6 (line 7): the value was cut",
        "row 7 (line 8): the hash asks for costs",
        "1 wrapped",
        "6 reported",
    ]);
    assert!(!finished.output().contains("marked"));
    assert!(service.output().starts_with(format!("{doubtful}$sealgate$v1$").as_bytes()));
}

#[test]
fn a_hash_in_a_row_with_another_delimiter_is_reported() {
    let service = Service::new(KEY_FILE);
    let export = filled("id,password\n1,<bcrypt>\n2;<bcrypt>\n");
    service.convert("wrap", export, &[]).exits(1).says(&["row 3: the cells do not line up"]);
}

#[test]
fn unwrapping_under_other_subjects_is_reported() {
    let service = Service::new(KEY_FILE);
    service.convert("wrap", filled("id,password\n1,<bcrypt>\n"), &BY_ID).exits(0);
    let wrapped = service.output();
    service.convert("unwrap", &wrapped, &[]).exits(1).says(&["row 2", "--subject-column"]);
    assert_eq!(service.output(), wrapped);
}

#[test]
fn an_export_that_cannot_be_understood_gives_no_output() {
    let service = Service::new(KEY_FILE);
    for (template, code, cause) in [
        ("", 2, "no header"),
        ("1,<bcrypt>\n", 2, "no header"),
        ("name,password\n1,<bcrypt>\n", 2, "--subject-column"),
        ("id,password,password\n1,<bcrypt>,<bcrypt>\n", 2, "several"),
        ("id,password\n1,<bcrypt>\n\"2,<bcrypt>\n3,<bcrypt>\n", 1, "row 3: a quote is never closed"),
    ] {
        let finished = service.convert("wrap", filled(template), &BY_ID).exits(code).says(&[cause]);
        assert!(!finished.output().contains("$2b$") && !service.gate.path("out.csv").exists(), "{template}");
    }
}
