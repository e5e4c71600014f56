//! The routes below `server.prefix`, which we answer ourselves.

use http::{
    HeaderValue, Method, Response, StatusCode,
    header::{
        ACCESS_CONTROL_ALLOW_CREDENTIALS, ACCESS_CONTROL_ALLOW_HEADERS, ACCESS_CONTROL_ALLOW_METHODS,
        ACCESS_CONTROL_ALLOW_ORIGIN, ACCESS_CONTROL_EXPOSE_HEADERS, ACCESS_CONTROL_REQUEST_HEADERS, ALLOW,
        CACHE_CONTROL, CONTENT_TYPE, VARY, X_CONTENT_TYPE_OPTIONS,
    },
};

use super::{Body, Refusal, pipeline::Exchange};
use crate::protocol::CHALLENGE_MEMBER;

#[derive(Clone, Copy)]
pub enum OwnRoute {
    Challenge,
    Script,
}

impl OwnRoute {
    pub fn of(path: &str, prefix: &str) -> Option<Self> {
        match path.strip_prefix(prefix)? {
            "/challenge" | "/challenge/" => Some(Self::Challenge),
            "/sealgate.js" => Some(Self::Script),
            _ => None,
        }
    }

    /// The `route` label of metrics.
    pub fn label(self) -> &'static str {
        match self {
            Self::Challenge => "challenge",
            Self::Script => "script",
        }
    }
}

impl Exchange<'_> {
    pub async fn answer<B>(&self, route: OwnRoute, request: &http::Request<B>) -> Result<Response<Body>, Refusal> {
        if !matches!(*request.method(), Method::GET | Method::HEAD) {
            return Ok(self.allowed_methods(request));
        }
        match route {
            OwnRoute::Challenge => {
                let issued = self.issue("endpoint").await?;
                let document = format!(r#"{{"{CHALLENGE_MEMBER}":{}}}"#, issued.json);
                let mut response = self.own_response("application/json", document.into());
                issued.set_cookie(response.headers_mut());
                Ok(response)
            }
            OwnRoute::Script => Ok(self.serve_script(request)),
        }
    }

    /// A response of our own, which no cache keeps, and which pages of `server.allowed_origins` may read.
    pub fn own_response(&self, content_type: &'static str, body: Body) -> Response<Body> {
        let mut response = Response::new(body);
        let headers = response.headers_mut();
        let mut set = |name, value| headers.insert(name, HeaderValue::from_static(value));
        set(CONTENT_TYPE, content_type);
        set(CACHE_CONTROL, "no-store");
        set(X_CONTENT_TYPE_OPTIONS, "nosniff");
        if !self.policy.allowed_origins.is_empty() {
            set(VARY, "Origin");
        }
        if let Some(origin) = &self.client.allowed_origin {
            set(ACCESS_CONTROL_ALLOW_CREDENTIALS, "true");
            set(ACCESS_CONTROL_EXPOSE_HEADERS, "Retry-After");
            headers.insert(ACCESS_CONTROL_ALLOW_ORIGIN, origin.clone());
        }
        response
    }

    /// The answer to a CORS preflight, or to a method that we do not serve.
    fn allowed_methods<B>(&self, request: &http::Request<B>) -> Response<Body> {
        let mut response = self.own_response("text/plain", Body::default());
        let is_preflight = request.method() == Method::OPTIONS;
        *response.status_mut() = if is_preflight { StatusCode::NO_CONTENT } else { StatusCode::METHOD_NOT_ALLOWED };
        let (headers, methods) = (response.headers_mut(), HeaderValue::from_static("GET, HEAD, OPTIONS"));
        if is_preflight && self.client.allowed_origin.is_some() {
            let asked = request.headers().get(ACCESS_CONTROL_REQUEST_HEADERS);
            headers.extend(asked.map(|names| (ACCESS_CONTROL_ALLOW_HEADERS, names.clone())));
            headers.insert(ACCESS_CONTROL_ALLOW_METHODS, methods.clone());
        }
        headers.insert(ALLOW, methods);
        response
    }
}
