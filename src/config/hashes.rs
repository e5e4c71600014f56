//! `[hashes]`.

use std::{
    fmt,
    net::SocketAddr,
    num::NonZeroU32,
    path::{Path, PathBuf},
    time::Duration,
};

use zeroize::Zeroizing;

use super::{Address, ProxySettings, reader::Table, values};
use crate::{
    protocol::{AesKey, decode_base64},
    text,
};

/// scrypt's r. With it, a block takes 1 KiB.
pub const SCRYPT_BLOCK_SIZE: u32 = 8;

pub struct HashSettings {
    pub listen: LocalAddress,
    pub key: HashKey,
    pub function: Function,
    pub accept_legacy: bool,
    pub workers: usize,
    pub queue: usize,
    pub request_timeout: Duration,
}

/// Reachable only from this host.
pub enum LocalAddress {
    Loopback(SocketAddr),
    Unix(PathBuf),
}

pub enum HashKey {
    AwsKms {
        id: String,
    },
    /// The first encrypts, and all decrypt.
    Files(Vec<(PathBuf, AesKey)>),
}

/// The function for new hashes, with its costs.
#[derive(Clone, Copy, PartialEq)]
pub enum Function {
    Argon2id { memory_kib: u32, iterations: u32 },
    Scrypt { log_n: u8, parallelism: u32 },
    Bcrypt { work_factor: u32 },
    Pbkdf2Sha256 { iterations: NonZeroU32 },
}

impl HashSettings {
    pub(super) fn read(hashes: &Table, proxy: Option<&ProxySettings>, request_timeout: Duration) -> Option<Self> {
        let listen = hashes.parse("listen", |text| LocalAddress::parse(text, hashes));
        let listen = listen.unwrap_or(LocalAddress::Loopback(([127, 0, 0, 1], 4282).into()));
        if proxy.is_some_and(|proxy| listen.is(&proxy.upstream.address)) {
            hashes.problem("listen", "is also upstream.url, which would publish the service; give it its own address");
        }
        // Beside the proxy, a burst of logins leaves it half of the CPUs.
        let cpus = super::server::cpus();
        let workers = if proxy.is_some() { cpus.div_ceil(2) } else { cpus };
        let (key, function) = (HashKey::read(hashes), Function::read(hashes));
        Some(Self {
            listen,
            accept_legacy: hashes.flag("accept_legacy").unwrap_or(true),
            workers: hashes.parse("workers", values::count(1..=1024)).map_or(workers, |count| count as usize),
            // Several seconds of work for one CPU. A user would not wait for more.
            queue: hashes.parse("queue", values::count(0..=100_000)).unwrap_or(256) as usize,
            request_timeout,
            key: key?,
            function: function?,
        })
    }
}

impl LocalAddress {
    fn parse(text: &str, hashes: &Table) -> Result<Self, &'static str> {
        match text.trim().strip_prefix("unix:") {
            Some(path) if !path.is_empty() => Some(Self::Unix(hashes.resolve(path))),
            _ => values::address(text).ok().filter(|address| address.ip().is_loopback()).map(Self::Loopback),
        }
        .ok_or(
            "the service takes passwords in clear from anyone who can connect; \
             give a loopback address, such as \"127.0.0.1:4282\", or \"unix:/run/hashes.sock\"",
        )
    }

    fn is(&self, address: &Address) -> bool {
        match (self, address) {
            (Self::Loopback(own), Address::Tcp { host, port }) => {
                own.port() == *port && (host == "localhost" || host.parse() == Ok(own.ip()))
            }
            (Self::Unix(own), Address::Unix(path)) => own == path,
            _ => false,
        }
    }
}

impl HashKey {
    fn read(hashes: &Table) -> Option<Self> {
        let (has_id, has_path) = (hashes.has("id"), hashes.has("path"));
        let uses_kms = !hashes.has("provider") || hashes.choice("provider", &[("aws-kms", true), ("file", false)])?;
        if !uses_kms {
            hashes.require("path", "name a key's file, which `sealgate keygen --symmetric` can make");
            let load = |path: &str| load_key(&hashes.resolve(path)).map(|key| (hashes.resolve(path), key));
            return hashes.some("path", load).map(Self::Files);
        }
        if has_path && !has_id {
            hashes.problem("path", "has no effect with KMS; set hashes.provider = \"file\"");
        } else {
            hashes.require("id", "give a symmetric KMS key's alias, id or ARN, such as \"alias/password-hashes\"");
        }
        Some(Self::AwsKms { id: hashes.parse("id", values::text)? })
    }
}

impl Function {
    /// The defaults are OWASP's. No range reaches past the ceilings that a stored value must meet.
    fn read(hashes: &Table) -> Option<Self> {
        let cost = hashes.table("cost");
        let count = |key, range, default| cost.parse(key, values::count(range)).unwrap_or(default);
        let argon2id = || {
            let memory_kib = cost.parse("memory", kibibytes).unwrap_or(19 << 10);
            Some(Self::Argon2id { memory_kib, iterations: count("iterations", 1..=16, 2) })
        };
        let scrypt = || {
            let log_n = cost.parse("memory", |text| match kibibytes(text)? {
                blocks if blocks.is_power_of_two() => Ok(blocks.ilog2() as u8),
                _ => Err("give a power of two, such as \"128MiB\""),
            });
            Some(Self::Scrypt { log_n: log_n.unwrap_or(17), parallelism: count("parallelism", 1..=16, 1) })
        };
        let bcrypt = || Some(Self::Bcrypt { work_factor: count("work_factor", 4..=16, 10) });
        let pbkdf2 = || {
            let iterations = NonZeroU32::new(count("iterations", 1000..=10_000_000, 600_000))?;
            Some(Self::Pbkdf2Sha256 { iterations })
        };
        let choices: [(_, &dyn Fn() -> Option<Self>); 4] =
            [("argon2id", &argon2id), ("scrypt", &scrypt), ("bcrypt", &bcrypt), ("pbkdf2-sha256", &pbkdf2)];
        hashes.choice("function", &choices).unwrap_or(&argon2id)()
    }
}

fn kibibytes(text: &str) -> Result<u32, &'static str> {
    let size = values::size(text).ok().filter(|size| (1 << 20..=256 << 20).contains(size));
    size.map(|size| (size >> 10) as u32).ok_or("give a size from \"1MiB\" to \"256MiB\"")
}

fn load_key(path: &Path) -> Result<AesKey, String> {
    let bytes = text::read_bytes(path).map_err(|cause| format!("{}: {cause}", path.display()))?;
    AesKey::from_slice(&bytes).or_else(|| key_from_text(&bytes)).ok_or_else(|| {
        let fix = "`sealgate keygen --symmetric` makes one";
        format!("{} is not a key of 32 bytes, raw or in base64 or hex; {fix}", path.display())
    })
}

/// Many secret stores hold only text.
fn key_from_text(bytes: &[u8]) -> Option<AesKey> {
    let text = text::decode(bytes)?;
    let text = text.trim();
    let bytes = match text.len() {
        64 => (0..64).step_by(2).map(|at| u8::from_str_radix(text.get(at..at + 2)?, 16).ok()).collect(),
        _ => decode_base64(text.as_bytes()),
    };
    AesKey::from_slice(&Zeroizing::new(bytes?))
}

impl fmt::Display for LocalAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Loopback(address) => write!(f, "http://{address}"),
            Self::Unix(path) => write!(f, "unix:{}", path.display()),
        }
    }
}

impl fmt::Display for HashKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::AwsKms { id } => write!(f, "aws-kms {id}"),
            Self::Files(keys) => {
                f.write_str("file")?;
                keys.iter().try_for_each(|(path, _)| write!(f, " {}", path.display()))
            }
        }
    }
}

impl fmt::Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Argon2id { memory_kib, iterations } => write!(f, "argon2id (m={memory_kib}, t={iterations})"),
            Self::Scrypt { log_n, parallelism } => write!(f, "scrypt (ln={log_n}, p={parallelism})"),
            Self::Bcrypt { work_factor } => write!(f, "bcrypt (work factor {work_factor})"),
            Self::Pbkdf2Sha256 { iterations } => write!(f, "pbkdf2-sha256 (i={iterations})"),
        }
    }
}
