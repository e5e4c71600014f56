//! Typed settings. What [`Settings::load`] returns has been checked, files included.

pub mod hashes;
pub mod key;
pub mod nonces;
mod policy;
mod presets;
mod problems;
mod reader;
mod redis_url;
mod rules;
mod server;
mod sources;
#[cfg(test)]
mod tests;
pub mod upstream;
mod values;
mod written;

use std::{net::SocketAddr, time::Duration};

pub use hashes::{Function, HashKey, HashSettings, LocalAddress, SCRYPT_BLOCK_SIZE};
pub use key::{AwsSettings, KeySettings, KeySource, Pkcs11};
pub use nonces::{NonceSettings, Redis, Store};
pub use policy::{Audit, Limits, Policy, Unprotected};
pub use problems::Problems;
use reader::Table;
pub use redis_url::{Credentials, RedisUrl, Topology};
pub use server::ServerSettings;
pub use sources::Sources;
use tracing::level_filters::LevelFilter;
pub use upstream::{Address, Endpoint};
pub use written::Written;

use crate::{rules::Rules, telemetry::log::Format};

pub struct Settings {
    /// `None` when only the hash service runs.
    pub proxy: Option<ProxySettings>,
    pub hashes: Option<HashSettings>,
    pub admin_listen: SocketAddr,
    /// How long requests under way may take after SIGTERM.
    pub drain: Duration,
    pub aws: AwsSettings,
    pub log_format: Format,
    pub log_level: LevelFilter,
    pub written: Written,
}

pub struct ProxySettings {
    pub server: ServerSettings,
    pub upstream: Endpoint,
    pub key: KeySettings,
    pub nonces: NonceSettings,
    pub policy: Policy,
}

impl Settings {
    /// Reads and checks all settings, and reports every problem at once.
    pub fn load(sources: &Sources) -> Result<Self, Problems> {
        reader::read(&sources.merge()?, sources.folder(), |root| Self::read(root, true))
    }

    /// Like [`Self::load`], for `sealgate learn`, which is run to find the rules.
    pub fn load_allowing_no_rules(sources: &Sources) -> Result<Self, Problems> {
        reader::read(&sources.merge()?, sources.folder(), |root| Self::read(root, false))
    }

    fn read(root: &Table, needs_rules: bool) -> Option<Self> {
        let (server, admin, log) = (root.table("server"), root.table("admin"), root.table("log"));
        let (upstream, hashes) = (root.table("upstream"), root.table("hashes"));
        if upstream.has("url") || !hashes.exists() {
            upstream.require(
                "url",
                "give the backend's address, such as \"http://127.0.0.1:8080\", here or with --upstream",
            );
            if needs_rules {
                Rules::require(root);
            }
        }
        let (proxy, request_timeout) = ProxySettings::read(root, &server, &upstream, &log);
        let admin_listen = admin.parse("listen", values::address).unwrap_or(([127, 0, 0, 1], 4281).into());
        if proxy.as_ref().is_some_and(|proxy| proxy.server.listen == admin_listen && admin_listen.port() != 0) {
            admin.problem("listen", "is also server.listen; give the metrics and probes a port of their own");
        }
        let hashes = hashes.exists().then(|| HashSettings::read(&hashes, proxy.as_ref(), request_timeout)).flatten();
        let formats = [("auto", Format::Auto), ("text", Format::Text), ("json", Format::Json)];
        let levels = [
            ("error", LevelFilter::ERROR),
            ("warn", LevelFilter::WARN),
            ("info", LevelFilter::INFO),
            ("debug", LevelFilter::DEBUG),
            ("trace", LevelFilter::TRACE),
        ];
        Some(Self {
            admin_listen,
            // Kubernetes kills a pod 30 seconds after it asked it to stop.
            drain: server.parse("drain", values::duration_or_zero).unwrap_or(Duration::from_secs(25)),
            aws: AwsSettings::read(&root.table("aws")),
            log_format: log.choice("format", &formats).unwrap_or(Format::Auto),
            log_level: log.choice("level", &levels).unwrap_or(LevelFilter::INFO),
            written: Written(root.written()),
            hashes,
            proxy,
        })
    }
}

impl ProxySettings {
    /// Also returns `limits.request_timeout`, which the hash service keeps even without a proxy.
    fn read(root: &Table, server: &Table, upstream: &Table, log: &Table) -> (Option<Self>, Duration) {
        let key_table = root.table("key");
        let (key, nonces) = (KeySettings::read(&key_table), NonceSettings::read(&root.table("nonces")));
        let source = key.as_ref().map(|key| &key.source);
        if matches!((source, &nonces.store), (Some(KeySource::Ephemeral), Store::Redis(_))) {
            let problem = "is \"ephemeral\", so replicas that share nonces in Redis would each have a key of their own";
            key_table.problem(
                "provider",
                format!("{problem}; use \"aws-kms\", \"aws-kms-wrapped\", \"file\" or \"pkcs11\""),
            );
        }
        let policy = Policy::read(root, server, upstream, log, matches!(source, Some(KeySource::AwsKms { .. })));
        let (server, upstream) = (ServerSettings::read(server), Endpoint::read(upstream));
        let request_timeout = policy.limits.request_timeout;
        (upstream.zip(key).map(|(upstream, key)| Self { server, upstream, key, nonces, policy }), request_timeout)
    }
}
