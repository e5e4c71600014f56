//! What the proxy and the hash service tell the caller and the log about a request that they refuse.

use std::net::IpAddr;

use http::StatusCode;
use serde_json::{Value, json};
use tracing::{info, warn};

use super::log::{Throttle, request_id};

/// A refused request. Its id lets a caller's report find the line in the log.
pub struct Refused {
    pub id: String,
    pub status: StatusCode,
    pub code: &'static str,
}

impl Refused {
    pub fn new(status: StatusCode, code: &'static str) -> Self {
        Self { id: request_id(), status, code }
    }

    /// The body of the answer.
    pub fn document(&self, detail: &str) -> Value {
        json!({"errors": [{"id": self.id, "status": self.status.as_u16(), "code": self.code, "detail": detail}]})
    }

    /// Logs our own faults as warnings, and the caller's as information. `origin` is the route and the client.
    pub fn log(&self, throttle: &Throttle, message: &str, cause: &str, origin: Option<(&str, IpAddr)>) {
        let Some(skipped) = throttle.admit() else { return };
        let Self { id, code, .. } = self;
        let (route, client) = origin.map(|(route, client)| (route, client.to_string())).unzip();
        let skipped = Some(skipped).filter(|&skipped| skipped > 0);
        if self.status.is_server_error() {
            warn!(id, code, route, client, cause, skipped, "{message}");
        } else {
            info!(id, code, route, client, cause, skipped, "{message}");
        }
    }
}
