//! Who is asking: the peer of a connection, and the client behind it as far as the peer is trusted to tell.

use std::net::{IpAddr, SocketAddr};

use http::{
    HeaderMap, HeaderName, HeaderValue,
    header::{ACCEPT, FORWARDED, HOST, REFERER},
};

use super::{cookie::Cookie, cors::Cors};
use crate::{body::MediaType, config::Policy, proxy::message::headers};

/// The other end of a connection.
pub struct Peer {
    address: IpAddr,
    /// The address as a header, made once for all requests.
    forwarded_for: HeaderValue,
    is_tls: bool,
}

/// What answering a request needs to know after the request itself has gone to the backend.
pub struct Client {
    pub address: IpAddr,
    /// The address is inside `server.trusted_proxies`: that of a server which asks for users whom it does not name.
    pub stands_for_many: bool,
    pub is_https: bool,
    pub cookie: Option<Cookie>,
    pub cors: Cors,
    pub navigation: Option<Navigation>,
}

/// A browser is going to show the answer as a page.
pub struct Navigation {
    pub host: Option<HeaderValue>,
    pub referer: Option<HeaderValue>,
}

const X_FORWARDED_FOR: HeaderName = HeaderName::from_static("x-forwarded-for");
const X_FORWARDED_HOST: HeaderName = HeaderName::from_static("x-forwarded-host");
const X_FORWARDED_PROTO: HeaderName = HeaderName::from_static("x-forwarded-proto");

impl Peer {
    pub fn new(address: IpAddr, is_tls: bool) -> Self {
        // A dual-stack listener reports IPv4 peers as ::ffff:a.b.c.d.
        let address = address.to_canonical();
        let forwarded_for = HeaderValue::try_from(address.to_string()).unwrap_or(HeaderValue::from_static("unknown"));
        Self { address, forwarded_for, is_tls }
    }
}

impl Client {
    /// Also takes our cookie out of the headers, and sets the forwarded ones.
    pub fn identify(headers: &mut HeaderMap, peer: &Peer, policy: &Policy) -> Self {
        let is_proxy = |address: &IpAddr| policy.trusted_proxies.iter().any(|network| network.contains(address));
        // Without a list and without TLS we are a sidecar, and the peer is the ingress.
        let is_believed = if policy.trusted_proxies.is_empty() { !peer.is_tls } else { is_proxy(&peer.address) };
        if !is_believed {
            forget_forwarded(headers);
        }

        let mut address = peer.address;
        if is_proxy(&address) {
            let hops = headers::list(headers, &X_FORWARDED_FOR).rev().map_while(hop_address);
            for hop in hops {
                address = hop;
                if !is_proxy(&hop) {
                    break;
                }
            }
        }
        append_peer(headers, peer);

        let scheme = forwarded_scheme_is_https(headers);
        if scheme.is_none() && (peer.is_tls || !is_believed) {
            headers.insert(X_FORWARDED_PROTO, HeaderValue::from_static(if peer.is_tls { "https" } else { "http" }));
        }
        Self {
            address,
            stands_for_many: is_proxy(&address),
            is_https: scheme.unwrap_or(peer.is_tls),
            cors: Cors::of(headers, &policy.allowed_origins),
            navigation: Navigation::of(headers),
            cookie: Cookie::take(headers),
        }
    }
}

impl Navigation {
    fn of(headers: &HeaderMap) -> Option<Self> {
        let is_html = |range: &[u8]| MediaType::new(range).is("text/html");
        let header = |name| headers.get(name).cloned();
        headers::list(headers, &ACCEPT).any(is_html).then(|| Self { host: header(HOST), referer: header(REFERER) })
    }
}

fn forget_forwarded(headers: &mut HeaderMap) {
    // CGI and WSGI backends read `X_Forwarded_For` as the same header.
    headers::remove_where(headers, |name| {
        let start = name.as_str().bytes().take(12).map(|byte| if byte == b'_' { b'-' } else { byte });
        name == FORWARDED || start.eq(*b"x-forwarded-")
    });
    if let Some(host) = headers.get(HOST).cloned() {
        headers.insert(X_FORWARDED_HOST, host);
    }
}

/// The chain goes on one line, since some backends read only the first.
fn append_peer(headers: &mut HeaderMap, peer: &Peer) {
    let chain = match headers.contains_key(X_FORWARDED_FOR) {
        true => headers::join(headers::list(headers, &X_FORWARDED_FOR).chain([peer.forwarded_for.as_bytes()]), ", "),
        false => None,
    };
    headers.insert(X_FORWARDED_FOR, chain.unwrap_or_else(|| peer.forwarded_for.clone()));
}

/// Reads one address of `X-Forwarded-For`. Some load balancers add the port.
fn hop_address(hop: &[u8]) -> Option<IpAddr> {
    let hop = str::from_utf8(hop).ok()?;
    let address = hop.trim_matches(['[', ']']).parse().or_else(|_| hop.parse::<SocketAddr>().map(|socket| socket.ip()));
    Some(address.ok()?.to_canonical())
}

/// What the proxy nearest to the client saw, if any has said.
fn forwarded_scheme_is_https(headers: &HeaderMap) -> Option<bool> {
    let standard = || {
        let mut pairs = headers::list(headers, &FORWARDED).next()?.split(|&byte| byte == b';').map(<[u8]>::trim_ascii);
        pairs.find_map(|pair| pair.split_at_checked(6).filter(|(name, _)| name.eq_ignore_ascii_case(b"proto=")))
    };
    let scheme = headers::list(headers, &X_FORWARDED_PROTO).next().or_else(|| Some(standard()?.1))?;
    Some(scheme.eq_ignore_ascii_case(b"https") || scheme.eq_ignore_ascii_case(b"\"https\""))
}
