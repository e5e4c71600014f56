//! The first step: a request's head becomes one that the backend reads as we do.

use http::{
    HeaderValue, Method, Request, Uri, Version,
    header::{CONNECTION, HOST, TE},
};

use crate::proxy::{
    message::headers::{remove_hop_by_hop, upgrade_to_websocket},
    refusal::Refusal,
};

/// Makes a request of any HTTP version into the HTTP/1.1 request that the backend is to get.
pub fn clean<B>(request: &mut Request<B>, default_host: &HeaderValue) -> Result<(), Refusal> {
    let may_upgrade = request.method() == Method::GET && request.version() == Version::HTTP_11;
    let headers = request.headers_mut();
    let hop = remove_hop_by_hop(headers);
    if hop.has_other_coding {
        return Err(Refusal::RequestMalformed("The request has a transfer coding other than chunked. Leave it out."));
    }
    // Any other protocol would be a tunnel past the rules.
    if hop.is_websocket && may_upgrade {
        upgrade_to_websocket(headers);
    } else if hop.takes_trailers {
        headers.insert(TE, HeaderValue::from_static("trailers"));
        headers.insert(CONNECTION, HeaderValue::from_static("te"));
    }

    let hosts = headers.get_all(HOST).iter().count();
    if hosts > 1 {
        return Err(Refusal::RequestMalformed("The request has several Host headers. Send one."));
    }
    if request.method().as_str().eq_ignore_ascii_case("CONNECT") {
        return Err(Refusal::RequestMalformed("This is no forward proxy. Send the request itself, not CONNECT."));
    }
    // HTTP/2 has the host in the target, and so may HTTP/1.1; there it outranks the header.
    if let Some(authority) = request.uri().authority() {
        let host = authority.as_str().rsplit('@').next().and_then(|host| HeaderValue::from_str(host).ok());
        *request.uri_mut() = request.uri().path_and_query().cloned().map_or_else(Uri::default, Uri::from);
        request.headers_mut().insert(HOST, host.unwrap_or_else(|| default_host.clone()));
    } else if hosts == 0 {
        request.headers_mut().insert(HOST, default_host.clone());
    }
    *request.version_mut() = Version::HTTP_11;
    Ok(())
}
