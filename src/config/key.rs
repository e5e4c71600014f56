//! `[key]` and `[aws]`.

use std::{fmt, path::PathBuf, time::Duration};

use url::Url;

use super::{Endpoint, reader::Table, values};
use crate::{pem, protocol::Algorithm};

pub struct KeySettings {
    pub source: KeySource,
    pub algorithm: Algorithm,
    /// How often the provider is asked for the key to issue with: `key.refresh`, or `key.rotate` if it is ephemeral.
    pub interval: Duration,
}

pub enum KeySource {
    Ephemeral,
    AwsKms {
        id: String,
    },
    /// The first issues, and all open.
    File {
        paths: Vec<PathBuf>,
    },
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
    File,
}

impl KeySettings {
    pub(super) fn read(key: &Table) -> Option<Self> {
        let algorithm = key.parse("algorithm", str::parse).unwrap_or(Algorithm::OaepSha256);
        // A moved alias is seen within a minute, for one cheap call per replica.
        let refresh = key.parse("refresh", values::duration).unwrap_or(Duration::from_secs(60));
        let rotate = key.parse("rotate", values::duration).unwrap_or(Duration::from_secs(3600));
        let source = KeySource::read(key)?;
        Some(Self {
            interval: if matches!(source, KeySource::Ephemeral) { rotate } else { refresh },
            source,
            algorithm,
        })
    }
}

impl KeySource {
    fn read(key: &Table) -> Option<Self> {
        // Each provider, and the setting that names its key.
        let providers = [("aws-kms", "id"), ("file", "path")];
        let named: Vec<_> = providers.into_iter().filter(|(_, setting)| key.has(setting)).collect();
        if !key.has("provider") {
            for (provider, setting) in named {
                key.problem(setting, format!("has no effect on an ephemeral key; set key.provider = \"{provider}\""));
            }
            return Some(Self::Ephemeral);
        }
        let choices = [("ephemeral", Provider::Ephemeral), ("aws-kms", Provider::AwsKms), ("file", Provider::File)];
        match key.choice("provider", &choices)? {
            Provider::Ephemeral => Some(Self::Ephemeral),
            Provider::AwsKms => {
                key.require("id", "give the KMS key's alias, id or ARN, such as \"alias/login\"");
                Some(Self::AwsKms { id: key.parse("id", values::text)? })
            }
            Provider::File => {
                key.require("path", "name an RSA key's file, which `sealgate keygen` can make");
                let loadable = |path: &str| pem::rsa_key(&key.resolve(path)).map(|_| key.resolve(path));
                Some(Self::File { paths: key.some("path", loadable)? })
            }
        }
    }
}

impl fmt::Display for KeySource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ephemeral => f.write_str("ephemeral"),
            Self::AwsKms { id } => write!(f, "aws-kms {id}"),
            Self::File { paths } => {
                f.write_str("file")?;
                paths.iter().try_for_each(|path| write!(f, " {}", path.display()))
            }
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
