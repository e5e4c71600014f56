//! `/v1/hash` and `/v1/verify`.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use bytes::Bytes;
use http::{
    HeaderValue, Method, Request, Response,
    header::{ALLOW, CACHE_CONTROL, CONTENT_TYPE, RETRY_AFTER},
};
use hyper::body::Incoming;
use prometheus::{HistogramVec, IntCounterVec};
use serde_json::{Value, json};

use super::{
    Vault,
    hasher::{Age, Hasher, Verdict},
    refusal::Refusal,
    request::Call,
};
use crate::{
    config::HashSettings,
    telemetry::{log::Throttle, metrics::Family, refused::Refused},
};

/// A backend's own call has none of these. They keep the service closed if a proxy or a browser is led to it.
const FOREIGN_HEADERS: [&str; 3] = ["x-forwarded-for", "forwarded", "origin"];

pub struct Service {
    hasher: Hasher,
    request_timeout: Duration,
    requests: IntCounterVec,
    durations: HistogramVec,
    verifications: IntCounterVec,
    /// Apart, so that a flood of bad requests hides no outage.
    callers_faults: Throttle,
    own_faults: Throttle,
}

#[derive(Clone, Copy, PartialEq)]
enum Operation {
    Hash,
    Verify,
    Other,
}

impl Service {
    pub fn new(
        settings: &HashSettings,
        vault: Arc<Vault>,
        metrics: &Family,
    ) -> Result<Self, Box<dyn std::error::Error>> {
        let help = "Verdicts, by how far the stored value has come in the migration.";
        let verifications = metrics.counters("hash_verifications_total", help, &["stored", "valid"])?;
        // A count of zero is what tells an operator that the migration is over.
        for age in [Age::Bare, Age::Outdated, Age::Current] {
            for valid in ["true", "false"] {
                verifications.with_label_values(&[age.label(), valid]);
            }
        }
        Ok(Self {
            hasher: Hasher::new(settings, vault)?,
            request_timeout: settings.request_timeout,
            requests: metrics.counters("hash_requests_total", "Hash service requests.", &["operation", "outcome"])?,
            durations: metrics.durations("hash_request", "From a request's head to its answer.", &["operation"])?,
            verifications,
            callers_faults: Throttle::default(),
            own_faults: Throttle::default(),
        })
    }

    pub async fn answer(self: Arc<Self>, request: Request<Incoming>) -> Response<Bytes> {
        let start = Instant::now();
        let (operation, label) = match request.uri().path() {
            "/v1/hash" => (Operation::Hash, "hash"),
            "/v1/verify" => (Operation::Verify, "verify"),
            _ => (Operation::Other, "other"),
        };
        let (response, outcome) = match self.perform(operation, request).await {
            Ok(result) => (json_response(&result), "ok"),
            Err(refusal) => (self.refuse(&refusal), refusal.status_and_code().1),
        };
        self.requests.with_label_values(&[label, outcome]).inc();
        self.durations.with_label_values(&[label]).observe(start.elapsed().as_secs_f64());
        response
    }

    async fn perform(&self, operation: Operation, request: Request<Incoming>) -> Result<Value, Refusal> {
        if FOREIGN_HEADERS.iter().any(|&name| request.headers().contains_key(name)) {
            return Err(Refusal::NotLocal);
        }
        if operation == Operation::Other {
            return Err(Refusal::NotFound);
        }
        if request.method() != Method::POST {
            return Err(Refusal::Method);
        }
        let Call { password, hash, subject } = Call::read(request.into_body(), self.request_timeout).await?;
        if operation == Operation::Hash {
            return Ok(json!({"hash": self.hasher.hash(password, subject).await?}));
        }
        let stored = hash.ok_or(Refusal::Malformed)?;
        let Verdict { age, valid, rehash } = self.hasher.verify(password, stored.trim(), subject).await?;
        self.verifications.with_label_values(&[age.label(), &valid.to_string()]).inc();
        Ok(match rehash {
            Some(rehash) => json!({"valid": valid, "rehash": rehash}),
            None => json!({"valid": valid}),
        })
    }

    fn refuse(&self, refusal: &Refusal) -> Response<Bytes> {
        let (status, code) = refusal.status_and_code();
        let refused = Refused::new(status, code);
        let throttle = if status.is_server_error() { &self.own_faults } else { &self.callers_faults };
        refused.log(throttle, "the hash service refused a request", &refusal.cause(), None);
        let mut response = json_response(&refused.document(&refusal.to_string()));
        *response.status_mut() = status;
        response.headers_mut().extend(match refusal {
            Refusal::Busy | Refusal::KeyUnavailable(_) => Some((RETRY_AFTER, HeaderValue::from(1))),
            Refusal::Method => Some((ALLOW, HeaderValue::from_static("POST"))),
            _ => None,
        });
        response
    }
}

impl Age {
    fn label(self) -> &'static str {
        match self {
            Self::Bare => "bare",
            Self::Outdated => "outdated",
            Self::Current => "current",
            Self::OtherSubject => "other_subject",
        }
    }
}

fn json_response(body: &Value) -> Response<Bytes> {
    let mut response = Response::new(body.to_string().into());
    response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static("application/json"));
    response.headers_mut().insert(CACHE_CONTROL, HeaderValue::from_static("no-store"));
    response
}
