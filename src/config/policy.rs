//! The settings that decide what happens to a request. A reload swaps them as one.

use std::{net::IpAddr, num::NonZeroU32, time::Duration};

use ipnet::IpNet;
use url::Url;

use super::{reader::Table, values};
use crate::rules::{Rules, names};

pub struct Policy {
    pub rules: Rules,
    pub limits: Limits,
    pub audit: Audit,
    /// Of our own routes, without a trailing slash.
    pub prefix: String,
    pub trusted_proxies: Vec<IpNet>,
    /// As browsers write them in `Origin`.
    pub allowed_origins: Vec<String>,
    pub upstream_timeout: Duration,
    pub access_log: bool,
}

pub struct Limits {
    pub request_body: usize,
    pub upload: u64,
    pub upload_space: u64,
    pub response_body: usize,
    pub headers: usize,
    pub request_timeout: Duration,
    pub idle: Duration,
    pub connections: usize,
    pub decrypts_per_second: Option<NonZeroU32>,
    pub client_per_minute: Option<NonZeroU32>,
}

pub struct Audit {
    pub unprotected: Unprotected,
    ignore: Vec<String>,
}

/// What to do about a password in clear that no rule covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unprotected {
    Off,
    Report,
    Block,
}

impl Policy {
    /// Whether the setting with this dotted name is part of a policy.
    pub(super) fn holds(name: &str) -> bool {
        let section = name.split('.').next().unwrap_or(name);
        matches!(section, "presets" | "decrypt" | "inject" | "page" | "limits" | "audit")
            || matches!(
                name,
                "server.prefix"
                    | "server.trusted_proxies"
                    | "server.allowed_origins"
                    | "upstream.timeout"
                    | "log.access"
            )
    }

    pub(super) fn read(root: &Table, server: &Table, upstream: &Table, log: &Table, uses_kms: bool) -> Self {
        let trusted_proxies = server.list("trusted_proxies", network).unwrap_or_default();
        Self {
            rules: Rules::read(root),
            limits: Limits::read(&root.table("limits"), uses_kms, !trusted_proxies.is_empty()),
            audit: Audit::read(&root.table("audit")),
            prefix: server.parse("prefix", prefix).unwrap_or_else(|| "/_sealgate".to_owned()),
            trusted_proxies,
            allowed_origins: server.list("allowed_origins", origin).unwrap_or_default(),
            // As in nginx.
            upstream_timeout: upstream.parse("timeout", values::duration).unwrap_or(Duration::from_secs(60)),
            access_log: log.flag("access").unwrap_or(false),
        }
    }
}

impl Limits {
    fn read(limits: &Table, uses_kms: bool, knows_clients: bool) -> Self {
        let rate = |key, default: Option<u32>| {
            limits.parse(key, values::count(1..=1_000_000_000)).or(default).and_then(NonZeroU32::new)
        };
        let request_body = limits.parse("request_body", values::size).unwrap_or(1 << 20);
        // Raising one limit raises the defaults of those that contain it.
        let upload = limits.parse("upload", values::disk_size).unwrap_or((request_body as u64).max(256 << 20));
        Self {
            request_body,
            upload,
            upload_space: limits.parse("upload_space", values::disk_size).unwrap_or(upload.max(1 << 30)),
            response_body: limits.parse("response_body", values::size).unwrap_or(4 << 20),
            // A Kerberos ticket in `Authorization` takes up to 48 KB.
            headers: limits.parse("headers", values::size).unwrap_or(64 << 10),
            request_timeout: limits.parse("request_timeout", values::duration).unwrap_or(Duration::from_secs(30)),
            // Longer than an ingress keeps its connections, so that it never sends a request into one that we close.
            idle: limits.parse("idle", values::duration).unwrap_or(Duration::from_secs(600)),
            connections: limits.parse("connections", values::count(1..=10_000_000)).unwrap_or(10_000) as usize,
            // A fifth of the RSA quota that a whole AWS account shares.
            decrypts_per_second: rate("decrypts_per_second", uses_kms.then_some(200)),
            // Without trusted proxies, everyone behind an ingress would count as one client.
            client_per_minute: rate("client_per_minute", knows_clients.then_some(600)),
        }
    }
}

impl Audit {
    /// Whether a field of this name looks as if it held a password.
    pub fn suspects(&self, name: &str) -> bool {
        names::is_password_name(name) && !self.ignores(name)
    }

    pub fn ignores(&self, name: &str) -> bool {
        self.ignore.iter().any(|ignored| ignored.eq_ignore_ascii_case(name))
    }

    fn read(audit: &Table) -> Self {
        let choices = [("report", Unprotected::Report), ("block", Unprotected::Block), ("off", Unprotected::Off)];
        Self {
            unprotected: audit.choice("unprotected", &choices).unwrap_or(Unprotected::Report),
            ignore: audit.list("ignore", values::text).unwrap_or_default(),
        }
    }
}

/// Only characters that need no escaping in a URL, a page or a Content-Security-Policy.
fn prefix(text: &str) -> Result<String, &'static str> {
    let prefix = text.strip_suffix('/').unwrap_or(text);
    let is_plain = |segment: &str| {
        !matches!(segment, "" | "." | "..") && segment.chars().all(|c| c.is_ascii_alphanumeric() || "-._~".contains(c))
    };
    match prefix.strip_prefix('/') {
        Some(segments) if segments.split('/').all(is_plain) => Ok(prefix.to_owned()),
        _ => Err("give a path of letters, digits and -._~, such as \"/auth/_sealgate\""),
    }
}

fn network(text: &str) -> Result<IpNet, &'static str> {
    let network = text.parse().or_else(|_| text.parse::<IpAddr>().map(IpNet::from));
    network.map_err(|_| "give an address or a CIDR range, such as \"10.0.0.0/8\"")
}

fn origin(text: &str) -> Result<String, &'static str> {
    let is_bare = |url: &Url| matches!(url.path(), "" | "/") && url.query().is_none() && url.username().is_empty();
    let url = Url::parse(text).ok().filter(|url| url.has_host() && is_bare(url) && !text.contains('*'));
    // Not `Url::origin`, which is opaque for an app's own scheme, such as capacitor://localhost.
    url.map(|url| format!("{}://{}", url.scheme(), url.authority()))
        .ok_or("give a scheme and a host, with no path and no wildcard, such as \"https://app.example.com\"")
}
