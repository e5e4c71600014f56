//! Which headers a rule can list.

use http::HeaderName;

/// Headers that browsers or proxies set or read themselves, and the starts of the names of such families.
const RESERVED: &str = "connection cookie expect forwarded host keep-alive origin referer te trailer transfer-encoding \
                        upgrade user-agent via x-real-ip";
const RESERVED_FAMILIES: [&str; 5] = ["accept", "content-", "proxy-", "sec-", "x-forwarded-"];

/// Whether a client could put an envelope into this header, and have it reach sealgate as it is.
pub fn can_be_sealed(name: &HeaderName) -> bool {
    !RESERVED.split(' ').any(|reserved| name == reserved)
        && !RESERVED_FAMILIES.iter().any(|family| name.as_str().starts_with(family))
}
