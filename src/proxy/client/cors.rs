//! Responses of our own, and which other origins' pages may read them.

use http::{
    HeaderMap, HeaderValue, Response,
    header::{
        ACCESS_CONTROL_ALLOW_CREDENTIALS, ACCESS_CONTROL_ALLOW_ORIGIN, ACCESS_CONTROL_EXPOSE_HEADERS, CACHE_CONTROL,
        CONTENT_TYPE, ORIGIN, VARY, X_CONTENT_TYPE_OPTIONS,
    },
};

use crate::proxy::message::body::Body;

/// What `server.allowed_origins` says about one request.
pub struct Cors {
    /// Some origin is allowed, so our answers depend on the request's.
    varies: bool,
    /// The request's `Origin`, if that is allowed to read our answers.
    allowed_origin: Option<HeaderValue>,
}

impl Cors {
    pub fn of(headers: &HeaderMap, allowed_origins: &[String]) -> Self {
        let origin = allowed_origins.iter().find_map(|allowed| headers.get(ORIGIN).filter(|origin| *origin == allowed));
        Self { varies: !allowed_origins.is_empty(), allowed_origin: origin.cloned() }
    }

    pub fn is_allowed(&self) -> bool {
        self.allowed_origin.is_some()
    }

    /// A response of our own, which no cache keeps, and which a page of an allowed origin may read.
    pub fn own_response(&self, content_type: &'static str, body: Body) -> Response<Body> {
        let mut response = Response::new(body);
        let headers = response.headers_mut();
        let mut set = |name, value| headers.insert(name, HeaderValue::from_static(value));
        set(CONTENT_TYPE, content_type);
        set(CACHE_CONTROL, "no-store");
        set(X_CONTENT_TYPE_OPTIONS, "nosniff");
        if self.varies {
            set(VARY, "Origin");
        }
        if let Some(origin) = &self.allowed_origin {
            set(ACCESS_CONTROL_ALLOW_CREDENTIALS, "true");
            set(ACCESS_CONTROL_EXPOSE_HEADERS, "Retry-After, Sealgate-Refusal");
            headers.insert(ACCESS_CONTROL_ALLOW_ORIGIN, origin.clone());
        }
        response
    }
}
