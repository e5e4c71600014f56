//! `[key]` and `[aws]`.

use std::{fmt, path::PathBuf, time::Duration};

use url::Url;

use super::{nonces::Store, reader::Table, upstream::Endpoint, values};
use crate::{pem, protocol::Algorithm, text};

pub struct KeySettings {
    pub source: KeySource,
    pub algorithm: Algorithm,
    /// How often the provider is asked for the key to issue with: `key.rotate` if sealgate makes the key, and
    /// otherwise `key.refresh`.
    pub interval: Duration,
    /// The default depends on the nonce store, so [`Self::one_time`] reads this.
    one_time: Option<OneTime>,
}

/// The values of `key.one_time`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OneTime {
    /// No one-time key is issued, but those of other replicas open.
    Off,
    Offer,
    /// One-time keys are offered, and an envelope without one is refused.
    Require,
}

pub enum KeySource {
    Ephemeral,
    AwsKms {
        id: String,
    },
    /// RSA keys that sealgate makes, and that the symmetric KMS key `id` encrypts for the other replicas.
    AwsKmsWrapped {
        id: String,
    },
    /// The first key issues, and all of them open.
    File {
        paths: Vec<PathBuf>,
    },
    Pkcs11(Pkcs11),
}

#[derive(Clone)]
pub struct Pkcs11 {
    pub module: PathBuf,
    pub token: String,
    pub label: String,
    pub pin_file: PathBuf,
}

#[derive(Clone)]
pub struct AwsSettings {
    pub region: Option<String>,
    pub endpoint: Option<String>,
    pub timeout: Duration,
}

#[derive(Clone, Copy)]
enum Provider {
    Ephemeral,
    AwsKms,
    AwsKmsWrapped,
    File,
    Pkcs11,
}

impl KeySettings {
    pub(super) fn read(key: &Table) -> Option<Self> {
        let algorithm = key.parse("algorithm", str::parse).unwrap_or(Algorithm::OaepSha256);
        // A moved alias is seen within a minute, for one cheap call per replica.
        let refresh = key.parse("refresh", values::duration).unwrap_or(Duration::from_secs(60));
        let rotate = key.parse("rotate", values::duration).unwrap_or(Duration::from_secs(3600));
        let choices = [("off", OneTime::Off), ("offer", OneTime::Offer), ("require", OneTime::Require)];
        let one_time = key.choice("one_time", &choices);
        let source = KeySource::read(key)?;
        Some(Self { interval: if source.is_made_here() { rotate } else { refresh }, source, algorithm, one_time })
    }

    pub fn one_time(&self, store: &Store) -> OneTime {
        self.one_time.unwrap_or(match store {
            Store::Memory => OneTime::Offer,
            // A replica of an older release may share the store, and cannot open such envelopes.
            Store::Redis(_) => OneTime::Off,
        })
    }
}

impl KeySource {
    /// Whether sealgate makes and replaces the key by itself.
    fn is_made_here(&self) -> bool {
        matches!(self, Self::Ephemeral | Self::AwsKmsWrapped { .. })
    }

    fn read(key: &Table) -> Option<Self> {
        // Each provider, and the setting that names its key.
        let providers = [("aws-kms", "id"), ("file", "path"), ("pkcs11", "pkcs11")];
        let named: Vec<_> = providers.into_iter().filter(|(_, setting)| key.has(setting)).collect();
        if !key.has("provider") {
            for (provider, setting) in named {
                key.problem(setting, format!("has no effect on an ephemeral key; set key.provider = \"{provider}\""));
            }
            return Some(Self::Ephemeral);
        }
        let choices = [
            ("ephemeral", Provider::Ephemeral),
            ("aws-kms", Provider::AwsKms),
            ("aws-kms-wrapped", Provider::AwsKmsWrapped),
            ("file", Provider::File),
            ("pkcs11", Provider::Pkcs11),
        ];
        match key.choice("provider", &choices)? {
            Provider::Ephemeral => Some(Self::Ephemeral),
            Provider::AwsKms => {
                key.require("id", "give the KMS key's alias, id or ARN, such as \"alias/login\"");
                Some(Self::AwsKms { id: key.parse("id", values::text)? })
            }
            Provider::AwsKmsWrapped => {
                key.require("id", "give a symmetric KMS key's alias, id or ARN, such as \"alias/login-wrap\"");
                Some(Self::AwsKmsWrapped { id: key.parse("id", values::text)? })
            }
            Provider::File => {
                key.require("path", "name an RSA key's file, which `sealgate keygen` can make");
                let loadable = |path: &str| pem::rsa_key(&key.resolve(path)).map(|_| key.resolve(path));
                Some(Self::File { paths: key.some("path", loadable)? })
            }
            Provider::Pkcs11 => Pkcs11::read(&key.table("pkcs11")).map(Self::Pkcs11),
        }
    }
}

impl Pkcs11 {
    fn read(pkcs11: &Table) -> Option<Self> {
        pkcs11.require("module", "name the vendor's PKCS#11 library, such as \"/usr/lib/softhsm/libsofthsm2.so\"");
        pkcs11.require("token", "give the token's label");
        pkcs11.require("label", "give the private key's label");
        pkcs11.require("pin_file", "name a file with the user's PIN");
        let module = pkcs11.parse("module", |path| {
            let path = pkcs11.resolve(path);
            if path.is_file() { Ok(path) } else { Err(format!("{} is not a file", path.display())) }
        });
        // Not named in the message: this is where people write the PIN itself.
        let pin_file = pkcs11.parse("pin_file", |path| text::read(&pkcs11.resolve(path)).map(|_| pkcs11.resolve(path)));
        let (token, label) = (pkcs11.parse("token", values::text), pkcs11.parse("label", values::text));
        Some(Self { module: module?, token: token?, label: label?, pin_file: pin_file? })
    }
}

impl fmt::Display for KeySource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ephemeral => f.write_str("ephemeral"),
            Self::AwsKms { id } => write!(f, "aws-kms {id}"),
            Self::AwsKmsWrapped { id } => write!(f, "aws-kms-wrapped {id}"),
            Self::File { paths } => {
                f.write_str("file")?;
                paths.iter().try_for_each(|path| write!(f, " {}", path.display()))
            }
            Self::Pkcs11(Pkcs11 { token, label, .. }) => write!(f, "pkcs11 {label} in {token}"),
        }
    }
}

impl AwsSettings {
    pub(super) fn read(aws: &Table) -> Self {
        let endpoint = |text: &str| {
            let url = Url::parse(text).ok().filter(|url| Endpoint::of(url).is_ok());
            url.map(|_| text.trim().to_owned()).ok_or("give a URL such as \"https://kms.eu-central-2.amazonaws.com\"")
        };
        Self {
            region: aws.parse("region", values::text),
            endpoint: aws.parse("endpoint", endpoint),
            // A user waits for this, and KMS answers in tens of milliseconds.
            timeout: aws.parse("timeout", values::duration).unwrap_or(Duration::from_secs(3)),
        }
    }
}
