//! What an error of Redis means for the connection, and for the operator.
//!
//! The server's own words are never passed on, since they can repeat a command's arguments: a nonce, or the password.

use std::error::Error;

use redis::{ErrorKind, RedisError};

pub const TIMED_OUT: &str = "it did not answer in time; check that it runs and is reachable, that the URL's scheme \
                             matches its use of TLS, and nonces.timeout";

/// Whether the server is gone or no longer the primary, so that looking it up again may help.
pub fn needs_new_connection(error: &RedisError) -> bool {
    error.is_io_error()
        || error.is_unrecoverable_error()
        || is_from_replica(error)
        || matches!(error.code(), Some("NOREPLICAS" | "NOAUTH"))
}

/// Before Redis 7, a script's refused write comes as a plain `ERR` that quotes the real code.
fn is_from_replica(error: &RedisError) -> bool {
    matches!(error.code(), Some("READONLY" | "MASTERDOWN"))
        || error.detail().is_some_and(|detail| detail.contains("-READONLY "))
}

/// The cause and the fix.
pub fn explain(error: &RedisError) -> String {
    let advice = match (error.kind(), error.code()) {
        _ if error.is_timeout() => TIMED_OUT,
        _ if is_about_credentials(error) => "it does not accept the URL's user and password, or needs some",
        (_, Some("NOPERM")) => NOT_ALLOWED,
        (_, Some("ERR")) if error.detail().is_some_and(|detail| ACL_WORDS.iter().any(|word| detail.contains(word))) => {
            NOT_ALLOWED
        }
        (_, Some("NOREPLID")) => {
            "scripts get no replication id from INFO, so spent nonces could come back; allow the user +info, or set \
             nonces.failover = \"unchecked\" if the service forbids INFO in scripts"
        }
        _ if is_from_replica(error) => "it is a replica; name the primary, or use redis+sentinel://",
        (_, Some("MOVED" | "ASK")) => "it is a node of a cluster, or a shard has no primary; use redis+cluster://",
        (_, Some("CLUSTERDOWN")) => "the cluster is down; give each of its slots a primary",
        (_, Some("NOREPLICAS")) => "it has fewer replicas than its min-replicas-to-write",
        (_, Some("OOM")) => "it is out of memory; raise maxmemory, or set maxmemory-policy to volatile-ttl",
        (_, Some("MISCONF")) => "it takes no writes because it cannot save; turn saving off, which nonces do not need",
        (_, Some("LOADING")) => "it is still loading its data",
        (_, Some("DENIED")) => "it is in protected mode; give it a password",
        (_, Some(code)) => {
            return format!("it answered {code}; check the URL's scheme and database, and that scripts are allowed");
        }
        (ErrorKind::MasterNameNotFoundBySentinel, _) => {
            "no sentinel knows a working primary of that name; check the name, or wait for the failover"
        }
        (ErrorKind::Io, _) => {
            // Only the system's and rustls's errors have a source. The cluster client turns its nodes' into text.
            let cause = error.source().map_or_else(|| "no node answers".to_owned(), ToString::to_string);
            return format!("cannot connect ({cause}); check the address, the scheme and nonces.tls");
        }
        _ => "it does not answer as expected; check the URL's port, scheme and database",
    };
    advice.to_owned()
}

pub fn is_about_credentials(error: &RedisError) -> bool {
    let words = ["NOAUTH", "WRONGPASS", "AuthenticationFailed"];
    error.kind() == ErrorKind::AuthenticationFailed || words.iter().any(|word| error.to_string().contains(word))
}

const NOT_ALLOWED: &str = "the user lacks a right; it needs ~sealgate:* +eval +evalsha +info +get +set +del +pttl \
                           +pexpire +lpush +ltrim +lrem +lrange +select +role +ping +asking +cluster|slots";

/// A right that a script lacks comes as a plain `ERR`, in these words before and after Redis 7.2.
const ACL_WORDS: [&str; 2] = ["user executing the script", "ACL failure"];
