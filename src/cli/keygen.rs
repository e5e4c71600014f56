use std::{
    fs::{self, OpenOptions},
    io::{ErrorKind, Write},
    os::unix::fs::OpenOptionsExt,
    path::{Path, PathBuf},
};

use aws_lc_rs::rsa::KeySize;
use base64::prelude::{BASE64_STANDARD, Engine};
use clap::{Args, ValueEnum};
use zeroize::Zeroizing;

use super::{Failure, say};
use crate::protocol::{AesKey, PrivateKey, PublicKey};

/// Write a new key, for a provider of the kind "file"
///
/// Only its owner can read the file, and an existing one is never replaced.
#[derive(Args)]
#[command(after_help = "Examples:\n  sealgate keygen key.pem\n  sealgate keygen --symmetric hashes.key")]
pub struct Arguments {
    file: PathBuf,
    /// The size of the RSA key
    #[arg(long, default_value = "2048")]
    bits: Bits,
    /// Write 32 random bytes for hashes.path, in place of an RSA key for key.path
    #[arg(long, conflicts_with = "bits")]
    symmetric: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Bits {
    #[value(name = "2048")]
    Rsa2048,
    #[value(name = "3072")]
    Rsa3072,
    #[value(name = "4096")]
    Rsa4096,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    if arguments.symmetric {
        write_secret(&arguments.file, AesKey::generate().map_err(|error| error.to_string())?.expose())?;
        return say(format_args!("Wrote {}. Back it up: losing it loses every password.", arguments.file.display()));
    }
    let size = match arguments.bits {
        Bits::Rsa2048 => KeySize::Rsa2048,
        Bits::Rsa3072 => KeySize::Rsa3072,
        Bits::Rsa4096 => KeySize::Rsa4096,
    };
    let (pem, public) = rsa_key(size).ok_or_else(|| "cannot generate an RSA key".to_owned())?;
    write_secret(&arguments.file, pem.as_bytes())?;
    say(format_args!("Wrote {}. Its pin is {}", arguments.file.display(), public.fingerprint()))
}

/// Returns a new key as PKCS#8 in PEM, and its public half.
fn rsa_key(size: KeySize) -> Option<(Zeroizing<String>, PublicKey)> {
    let der = PrivateKey::generate_der(size).ok()?;
    let mut pem = Zeroizing::new(String::with_capacity(2 * der.len()));
    pem.push_str("-----BEGIN PRIVATE KEY-----\n");
    for line in der.chunks(48) {
        BASE64_STANDARD.encode_string(line, &mut pem);
        pem.push('\n');
    }
    pem.push_str("-----END PRIVATE KEY-----\n");
    Some((pem, PrivateKey::from_der(&der).ok()?.public().clone()))
}

fn write_secret(path: &Path, secret: &[u8]) -> Result<(), String> {
    let name = path.display();
    let mut file =
        OpenOptions::new().write(true).create_new(true).mode(0o600).open(path).map_err(|error| match error.kind() {
            ErrorKind::AlreadyExists => {
                format!("{name} exists already, and a key is never replaced; name another file")
            }
            _ => format!("cannot create {name}: {error}"),
        })?;
    file.write_all(secret).and_then(|()| file.sync_all()).map_err(|error| {
        let _ = fs::remove_file(path);
        format!("cannot write {name}: {error}")
    })
}
