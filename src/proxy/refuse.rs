//! The last step: a refusal becomes an answer, a log line and a count.

use std::{fmt::Write, net::IpAddr};

use http::{
    HeaderValue, Response,
    header::{CONTENT_SECURITY_POLICY, RETRY_AFTER},
};
use prometheus::IntCounter;
use serde_json::json;
use tracing::{info, warn};
use url::Url;

use super::{Body, Proxy, Refusal, client::Navigation, pipeline::Exchange, refusal::Code};
use crate::{
    protocol::CHALLENGE_MEMBER,
    telemetry::{
        log::{Throttle, request_id},
        metrics::Metrics,
    },
};

/// Counts and logs refusals. Each code has a log rate of its own, so a flood of one hides no other.
pub struct Reporter(Vec<(Code, IntCounter, Throttle)>);

impl Exchange<'_> {
    pub async fn refuse(&self, refusal: Refusal) -> Response<Body> {
        let id = self.proxy.refusals.report(&refusal, self.client.address, self.route.label);
        let mut response = if let Some(navigation) = &self.client.navigation {
            let mut response = self.own_response("text/html; charset=utf-8", page(&refusal, &id, navigation).into());
            let policy = HeaderValue::from_static("default-src 'none'; style-src 'unsafe-inline'");
            response.headers_mut().insert(CONTENT_SECURITY_POLICY, policy);
            response
        } else {
            let issued = if refusal.invites_sealing() { self.issue("refusal").await.ok() } else { None };
            let document = document(&refusal, &id, issued.as_ref().map(|issued| issued.json.as_str()));
            let mut response = self.own_response("application/json", document.into());
            issued.into_iter().for_each(|issued| issued.set_cookie(response.headers_mut()));
            response
        };
        *response.status_mut() = refusal.code().status;
        response.headers_mut().extend(refusal.retry_after().map(|seconds| (RETRY_AFTER, seconds.into())));
        response
    }
}

impl Proxy {
    /// The whole HTTP/1.1 answer to a connection over `limits.connections`, whose request we never read.
    pub fn refuse_connection(&self, peer: IpAddr) -> String {
        let refusal = Refusal::Overloaded("limits.connections is reached");
        let id = self.refusals.report(&refusal, peer, crate::config::Route::UNMATCHED);
        let body = document(&refusal, &id, None);
        let (status, wait, length) = (refusal.code().status, refusal.retry_after().unwrap_or(1), body.len());
        format!(
            "HTTP/1.1 {status}\r\nContent-Type: application/json\r\nCache-Control: no-store\r\nRetry-After: {wait}\r\n\
             Connection: close\r\nContent-Length: {length}\r\n\r\n{body}"
        )
    }
}

impl Reporter {
    pub fn new(metrics: &Metrics) -> Self {
        let entry = |&code: &Code| (code, metrics.refusals.with_label_values(&[code.name]), Throttle::default());
        Self(Code::ALL.iter().map(entry).collect())
    }

    /// Returns the id by which a client's report finds the log line.
    fn report(&self, refusal: &Refusal, client: IpAddr, route: &str) -> String {
        let id = request_id();
        let Code { name: code, status } = refusal.code();
        for (_, counter, throttle) in self.0.iter().filter(|(known, ..)| known.name == code) {
            counter.inc();
            let Some(skipped) = throttle.admit() else { continue };
            let (cause, skipped) = (refusal.cause(), Some(skipped).filter(|&skipped| skipped > 0));
            if status.is_server_error() {
                warn!(id, code, route, %client, cause = &*cause, skipped, "refused a request");
            } else {
                info!(id, code, route, %client, cause = &*cause, skipped, "refused a request");
            }
        }
        id
    }
}

fn document(refusal: &Refusal, id: &str, challenge: Option<&str>) -> String {
    let Code { name, status } = refusal.code();
    let error = json!({"id": id, "status": status.as_u16(), "code": name, "detail": refusal.detail()});
    let meta = challenge.map(|challenge| format!(r#","meta":{{"{CHALLENGE_MEMBER}":{challenge}}}"#));
    format!(r#"{{"errors":[{error}]{}}}"#, meta.unwrap_or_default())
}

fn page(refusal: &Refusal, id: &str, navigation: &Navigation) -> String {
    let advice = match refusal {
        Refusal::Required => "Your password was not encrypted. Turn JavaScript on, reload the page and try again.",
        _ if refusal.invites_sealing() => "Your password could not be decrypted. Go back and try again.",
        _ => "Go back, and try again in a moment.",
    };
    let Code { name, status } = refusal.code();
    let back = way_back(navigation).map_or("/".into(), String::from);
    let (back, detail) = (escape(&back), escape(&refusal.detail()));
    format!(
        include_str!("refusal.html"),
        advice = advice,
        back = back,
        status = status.as_u16(),
        code = name,
        detail = detail,
        id = id
    )
}

/// The page that the browser came from, if it is on this site: anything else would make this an open redirect.
fn way_back(navigation: &Navigation) -> Option<Url> {
    let url = Url::parse(navigation.referer.as_ref()?.to_str().ok()?).ok()?;
    let is_here = url.authority().as_bytes().eq_ignore_ascii_case(navigation.host.as_ref()?.as_bytes());
    (is_here && matches!(url.scheme(), "http" | "https")).then_some(url)
}

fn escape(text: &str) -> String {
    text.chars().fold(String::new(), |mut escaped, character| {
        let _ = match character {
            '&' | '<' | '>' | '"' | '\'' => write!(escaped, "&#{};", u32::from(character)),
            _ => escaped.write_char(character),
        };
        escaped
    })
}
