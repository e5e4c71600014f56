//! A copy of a request without a body, in case it has to be sent again.
//!
//! Nearly every `GET` needs one, and hardly any copy is ever used. So it is one run of bytes: cloning the header map
//! would take two allocations, and count a reference up and down for each header.

use http::{Extensions, HeaderName, HeaderValue, Method, Request, Uri};

use crate::proxy::message::body::Body;

pub struct SpareRequest {
    method: Method,
    uri: Uri,
    /// The names and the values by turns, each followed by a line feed, which neither can hold.
    headers: Vec<u8>,
    /// With `upstream.keep_header_case`, hyper keeps the spelling of the names here.
    extensions: Extensions,
}

impl SpareRequest {
    pub fn of(request: &Request<Body>) -> Self {
        let mut headers = Vec::with_capacity(1024);
        for (name, value) in request.headers() {
            for piece in [name.as_ref(), value.as_bytes()] {
                headers.extend_from_slice(piece);
                headers.push(b'\n');
            }
        }
        let (method, uri) = (request.method().clone(), request.uri().clone());
        Self { method, uri, headers, extensions: request.extensions().clone() }
    }

    pub fn into_request(self) -> Option<Request<Body>> {
        let mut request = Request::new(Body::default());
        let mut pieces = self.headers.split(|&byte| byte == b'\n');
        while let (Some(name), Some(value)) = (pieces.next(), pieces.next()) {
            request.headers_mut().append(HeaderName::from_bytes(name).ok()?, HeaderValue::from_bytes(value).ok()?);
        }
        *request.method_mut() = self.method;
        *request.uri_mut() = self.uri;
        *request.extensions_mut() = self.extensions;
        Some(request)
    }
}
