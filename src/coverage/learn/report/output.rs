//! Where the TOML goes. Neither the user's settings nor the work of a session may get lost here.

use std::{
    fs::{self, File, OpenOptions},
    io::{self, Write},
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
};

/// A file, or else standard output.
pub struct Output(Option<PathBuf>);

pub struct Written {
    pub file: Option<PathBuf>,
    /// Where the file's earlier content was kept.
    pub backup: Option<PathBuf>,
}

impl Output {
    /// Finds out now, and not after the user has gone through all forms, whether `file` can be written.
    pub fn prepare(file: Option<PathBuf>, config: Option<&Path>) -> Result<Self, String> {
        let Some(path) = &file else { return Ok(Self(None)) };
        let name = path.display();
        if config.is_some_and(|config| is_same_file(path, config)) {
            let fix = format!("name another file, or append the rules with >> {name}");
            return Err(format!("--output would replace the settings with only the rules that they lack; {fix}"));
        }
        let tried = match fs::metadata(path) {
            // Opening a pipe would wait for its reader, and closing it would send that reader away.
            Ok(existing) if !existing.is_file() && !existing.is_dir() => Ok(()),
            Ok(_) => OpenOptions::new().append(true).open(path).map(drop),
            Err(_) => File::create(path).and_then(|_| fs::remove_file(fs::canonicalize(path)?)),
        };
        tried.map_err(|error| format!("--output {name} cannot be written: {error}"))?;
        Ok(Self(file))
    }

    /// If the file cannot be written after all, the TOML goes to standard output, and the error says so.
    pub fn write(&self, toml: &str) -> Result<Written, String> {
        let Some(path) = &self.0 else {
            return match print(toml) {
                Ok(()) => Ok(Written { file: None, backup: None }),
                Err(error) => Err(format!("cannot write to standard output: {error}. This was to go there:\n{toml}")),
            };
        };
        let replace = || {
            let backup = back_up(path, toml)?;
            fs::write(path, toml)?;
            Ok(Written { file: Some(path.clone()), backup })
        };
        replace().map_err(|error: io::Error| match print(toml) {
            Ok(()) => format!("cannot write {}: {error}; its content went to standard output instead", path.display()),
            Err(_) => format!("cannot write {}: {error}. This was to go there:\n{toml}", path.display()),
        })
    }
}

fn print(toml: &str) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(toml.as_bytes())?;
    stdout.flush()
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    let identity = |path| fs::metadata(path).ok().map(|file| (file.dev(), file.ino()));
    identity(one).is_some_and(|one| Some(one) == identity(other))
}

/// Copies a file that has other content to `FILE.bak`, or to `FILE.bak2` and so on if that is taken.
fn back_up(path: &Path, new_content: &str) -> io::Result<Option<PathBuf>> {
    // The copy belongs beside the file itself, and not beside a link to it.
    let Ok(path) = fs::canonicalize(path) else { return Ok(None) };
    let has_content = fs::metadata(&path).is_ok_and(|file| file.is_file() && file.len() > 0);
    if !has_content || fs::read(&path)? == new_content.as_bytes() {
        return Ok(None);
    }
    let mut backup = path.with_added_extension("bak");
    let mut number = 1;
    while backup.exists() {
        number += 1;
        backup = path.with_added_extension(format!("bak{number}"));
    }
    fs::copy(&path, &backup)?;
    Ok(Some(backup))
}
