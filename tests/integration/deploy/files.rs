//! The project's own files.

use std::fs;

use crate::support::project_file;

pub fn read(path: &str) -> String {
    fs::read_to_string(project_file(path)).unwrap()
}
