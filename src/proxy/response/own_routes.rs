//! The routes below `server.prefix`, which we answer ourselves.

use http::{
    HeaderValue, Method, Request, Response, StatusCode,
    header::{ACCESS_CONTROL_ALLOW_HEADERS, ACCESS_CONTROL_ALLOW_METHODS, ACCESS_CONTROL_REQUEST_HEADERS, ALLOW},
};

use super::{challenge::Issuer, script};
use crate::{
    browser::Script,
    protocol::{Challenge, Kem},
    proxy::{client::Cors, message::body::Body, refusal::Refusal},
};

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

    pub async fn answer<B>(
        self,
        request: &Request<B>,
        issuer: Issuer<'_>,
        script: &Script,
    ) -> Result<Response<Body>, Refusal> {
        let cors = &issuer.client.cors;
        if !matches!(*request.method(), Method::GET | Method::HEAD) {
            return Ok(allowed_methods(request, cors));
        }
        match self {
            Self::Challenge => {
                let issued = issuer.issue_with("endpoint", request.uri().query().and_then(wanted_kem)).await?;
                let document = Challenge::answer(&issued.json, issued.one_time_key.as_ref());
                let mut response = cors.own_response("application/json", document.into());
                issued.set_cookie(response.headers_mut());
                Ok(response)
            }
            Self::Script => Ok(script::serve(request, script, cors)),
        }
    }
}

/// The first that we know of the KEMs that a query such as `kem=MLKEM768-X25519,X25519` names.
fn wanted_kem(query: &str) -> Option<Kem> {
    let mut lists = form_urlencoded::parse(query.as_bytes()).filter(|(name, _)| name == "kem");
    lists.find_map(|(_, list)| list.split(',').find_map(|name| Kem::named(name.trim())))
}

/// The answer to a CORS preflight, or to a method that we do not serve.
fn allowed_methods<B>(request: &Request<B>, cors: &Cors) -> Response<Body> {
    let mut response = cors.own_response("text/plain", Body::default());
    let is_preflight = request.method() == Method::OPTIONS;
    *response.status_mut() = if is_preflight { StatusCode::NO_CONTENT } else { StatusCode::METHOD_NOT_ALLOWED };
    let (headers, methods) = (response.headers_mut(), HeaderValue::from_static("GET, HEAD, OPTIONS"));
    if is_preflight && cors.is_allowed() {
        let asked = request.headers().get(ACCESS_CONTROL_REQUEST_HEADERS);
        headers.extend(asked.map(|names| (ACCESS_CONTROL_ALLOW_HEADERS, names.clone())));
        headers.insert(ACCESS_CONTROL_ALLOW_METHODS, methods.clone());
    }
    headers.insert(ALLOW, methods);
    response
}
