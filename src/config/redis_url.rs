//! The URL of a Redis. It can name several hosts, which no URL parser takes.

use std::{fmt, str::FromStr};

use percent_encoding::percent_decode_str;
use url::Host;
use zeroize::Zeroizing;

/// It prints without its credentials.
#[derive(Clone)]
pub struct RedisUrl {
    pub topology: Topology,
    pub tls: bool,
    pub credentials: Credentials,
    pub database: u16,
}

/// Addresses are a host and a port.
#[derive(Clone)]
pub enum Topology {
    Single(String, u16),
    Sentinel { sentinels: Vec<(String, u16)>, service: String, credentials: Credentials },
    Cluster(Vec<(String, u16)>),
}

#[derive(Clone, Default)]
pub struct Credentials {
    pub user: Option<String>,
    pub password: Option<Zeroizing<String>>,
}

/// No error repeats any of the text: in a URL that does not parse, the password could be anywhere.
impl FromStr for RedisUrl {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (scheme, rest) = text.trim().split_once("://").ok_or(SCHEMES)?;
        let scheme = scheme.to_ascii_lowercase();
        let (protocol, topology) = scheme.split_once('+').unwrap_or((&scheme, ""));
        let tls = match protocol {
            "redis" | "valkey" => false,
            "rediss" | "valkeys" => true,
            _ => return Err(SCHEMES),
        };
        // Generated passwords have `/`, `?` and `@` in them, and people paste them as they are.
        let (user_info, rest) = rest.rsplit_once('@').unwrap_or(("", rest));
        if user_info.contains("?sentinel_") {
            return Err("write an @ in sentinel_password as %40");
        }
        let credentials = match user_info.split_once(':') {
            Some((user, password)) => Credentials::decode(user, password)?,
            None if user_info.is_empty() => Credentials::default(),
            None => {
                return Err("put a colon before the password: redis://:PASSWORD@host or redis://USER:PASSWORD@host");
            }
        };
        let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
        let (hosts, path) = rest.split_once('/').unwrap_or((rest, ""));
        let path = path.trim_end_matches('/');
        let (topology, database) = match topology {
            "sentinel" => {
                let (service, database) = path.split_once('/').unwrap_or((path, ""));
                if service.is_empty() {
                    return Err("name the service after the sentinels: redis+sentinel://host:port,host:port/mymaster");
                }
                let (sentinels, credentials) = (addresses(hosts, 26379)?, sentinel_credentials(query)?);
                (Topology::Sentinel { sentinels, service: decode(service)?, credentials }, database)
            }
            "" | "cluster" if !query.is_empty() => return Err("this URL takes no options; remove what follows the ?"),
            "cluster" if !matches!(path, "" | "0") => return Err("a cluster has only database 0; remove the path"),
            "cluster" => (Topology::Cluster(addresses(hosts, 6379)?), path),
            "" if hosts.contains(',') => return Err("several hosts need redis+sentinel:// or redis+cluster://"),
            "" => (address(hosts, 6379).map(|(host, port)| Topology::Single(host, port))?, path),
            _ => return Err(SCHEMES),
        };
        let database = if database.is_empty() { Ok(0) } else { database.parse() };
        Ok(Self { topology, tls, credentials, database: database.map_err(|_| "the database must be a number")? })
    }
}

impl fmt::Display for RedisUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let one =
            |host: &str, port| if host.contains(':') { format!("[{host}]:{port}") } else { format!("{host}:{port}") };
        let all =
            |list: &[(String, u16)]| list.iter().map(|(host, port)| one(host, *port)).collect::<Vec<_>>().join(",");
        f.write_str(if self.tls { "rediss" } else { "redis" })?;
        match &self.topology {
            Topology::Single(host, port) => write!(f, "://{}", one(host, *port)),
            Topology::Sentinel { sentinels, service, .. } => write!(f, "+sentinel://{}/{service}", all(sentinels)),
            Topology::Cluster(seeds) => write!(f, "+cluster://{}", all(seeds)),
        }?;
        if self.database == 0 { Ok(()) } else { write!(f, "/{}", self.database) }
    }
}

impl Credentials {
    fn decode(user: &str, password: &str) -> Result<Self, &'static str> {
        let given = |text: &str| (!text.is_empty()).then(|| decode(text)).transpose();
        Ok(Self { user: given(user)?, password: given(password)?.map(Zeroizing::new) })
    }
}

const SCHEMES: &str = "use \"memory\", or a URL that starts with redis://, redis+sentinel:// or redis+cluster:// \
                       (rediss for TLS)";

fn sentinel_credentials(query: &str) -> Result<Credentials, &'static str> {
    let (mut user, mut password) = ("", "");
    for option in query.split_terminator('&') {
        match option.split_once('=') {
            Some(("sentinel_username", value)) => user = value,
            Some(("sentinel_password", value)) => password = value,
            _ => return Err("the only options are sentinel_username and sentinel_password"),
        }
    }
    Credentials::decode(user, password)
}

fn addresses(list: &str, default_port: u16) -> Result<Vec<(String, u16)>, &'static str> {
    list.split(',').map(|text| address(text.trim(), default_port)).collect()
}

fn address(text: &str, default_port: u16) -> Result<(String, u16), &'static str> {
    let (host, port) = match text.rsplit_once(':').filter(|_| !text.ends_with(']')) {
        Some((host, port)) => {
            (host, port.parse().ok().filter(|&port| port > 0).ok_or("a port must be a number from 1 to 65535")?)
        }
        None => (text, default_port),
    };
    match Host::parse(host).map_err(|_| "a host must be a name, an IPv4 address, or an IPv6 address in brackets")? {
        Host::Ipv6(ip) => Ok((ip.to_string(), port)),
        host => Ok((host.to_string(), port)),
    }
}

fn decode(text: &str) -> Result<String, &'static str> {
    percent_decode_str(text).decode_utf8().map(Into::into).map_err(|_| "write a % in a name or password as %25")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> RedisUrl {
        text.parse().unwrap()
    }

    #[test]
    fn prints_where_it_points_and_no_credentials() {
        for (text, shown) in [
            ("redis://cache", "redis://cache:6379"),
            (" REDIS://user:secret@cache:1/2/\n", "redis://cache:1/2"),
            ("valkeys://[::1]", "rediss://[::1]:6379"),
            ("redis://my_redis:7000/0", "redis://my_redis:7000"),
            ("redis+sentinel://a, b:1/main/3?sentinel_password=secret", "redis+sentinel://a:26379,b:1/main/3"),
            ("rediss+cluster://:secret@a,[::1]:2/", "rediss+cluster://a:6379,[::1]:2"),
        ] {
            assert_eq!(parse(text).to_string(), shown);
        }
    }

    #[test]
    fn a_password_may_be_escaped_or_pasted() {
        for written in ["a%2Fb%3F%40%3A%23+=", "a/b?@:#+="] {
            let credentials = parse(&format!("redis://me:{written}@cache/1")).credentials;
            assert_eq!(credentials.user.as_deref(), Some("me"));
            assert_eq!(credentials.password.unwrap().as_str(), "a/b?@:#+=");
        }
    }

    #[test]
    fn a_mistake_gets_its_own_advice() {
        for (text, advice) in [
            ("cache:6379", "starts with"),
            ("redis+ring://cache", "starts with"),
            ("redis://", "host"),
            ("redis://::1", "brackets"),
            ("redis://cache:0", "port"),
            ("redis://:secret", "port"),
            ("redis://secret@cache", "colon"),
            ("redis://:%ff@cache", "%25"),
            ("redis://a,b", "several hosts"),
            ("redis://cache/one", "number"),
            ("redis://cache?ssl=true", "no options"),
            ("redis+cluster://a,b/1", "database 0"),
            ("redis+sentinel://a,b", "service"),
            ("redis+sentinel://a/main?password=x", "only options"),
            ("redis+sentinel://a:1/main?sentinel_password=x@y/z", "%40"),
        ] {
            assert!(text.parse::<RedisUrl>().err().unwrap().contains(advice), "{text}");
        }
    }
}
