//! The answer that a refusal becomes: a page for a browser that navigates, and JSON for everyone else.

use http::{
    HeaderMap, HeaderValue, Method, Response,
    header::{CONTENT_SECURITY_POLICY, RETRY_AFTER},
};
use serde_json::{Value, json};
use url::Url;

use super::reason::Refusal;
use crate::{
    protocol::CHALLENGE_MEMBER,
    proxy::{
        client::{Client, Navigation},
        message::body::Body,
    },
    telemetry::refused::Refused,
    text::escape_html,
};

/// Whether the answer should bring a fresh challenge. A page has no use for one.
pub fn wants_challenge(refusal: &Refusal, client: &Client) -> bool {
    refusal.invites_sealing() && client.navigation.is_none()
}

/// `challenge` is the JSON of a fresh one.
pub fn response(refusal: &Refusal, refused: &Refused, client: &Client, challenge: Option<&str>) -> Response<Body> {
    let mut response = match &client.navigation {
        Some(navigation) => {
            let page = page(refusal, refused, navigation);
            let mut response = client.cors.own_response("text/html; charset=utf-8", page.into());
            let policy = HeaderValue::from_static("default-src 'none'; style-src 'unsafe-inline'");
            response.headers_mut().insert(CONTENT_SECURITY_POLICY, policy);
            response
        }
        None => {
            let mut document = refused.document(&refusal.detail());
            if let Some(challenge) = challenge.and_then(|json| serde_json::from_str::<Value>(json).ok()) {
                document["meta"] = json!({ CHALLENGE_MEMBER: challenge });
            }
            client.cors.own_response("application/json", document.to_string().into())
        }
    };
    *response.status_mut() = refused.status;
    if let Some(seconds) = refusal.retry_after() {
        response.headers_mut().insert(RETRY_AFTER, seconds.into());
    }
    response
}

/// Adds `Sealgate-Refusal: CODE METHOD` to a refusal that invites sealing again. The script needs both before it reads the
/// body, which may be a page, and a browser does not tell it whether a redirect has changed the method.
pub fn name_in_header(refusal: &Refusal, refused: &Refused, method: &Method, headers: &mut HeaderMap) {
    if refusal.invites_sealing()
        && let Ok(value) = HeaderValue::try_from(format!("{} {method}", refused.code))
    {
        headers.insert("sealgate-refusal", value);
    }
}

/// A whole HTTP/1.1 answer, for a connection whose request we never read.
pub fn raw_response(refusal: &Refusal, refused: &Refused) -> String {
    let body = refused.document(&refusal.detail()).to_string();
    let (status, length) = (refused.status, body.len());
    let wait = refusal.retry_after().map(|seconds| format!("Retry-After: {seconds}\r\n")).unwrap_or_default();
    format!(
        "HTTP/1.1 {status}\r\nContent-Type: application/json\r\nCache-Control: no-store\r\n{wait}\
         Connection: close\r\nContent-Length: {length}\r\n\r\n{body}"
    )
}

fn page(refusal: &Refusal, refused: &Refused, navigation: &Navigation) -> String {
    let advice = match refusal {
        Refusal::Required => "Your password was not encrypted. Turn JavaScript on, reload the page and try again.",
        _ if refusal.invites_sealing() => "Your password could not be decrypted. Go back and try again.",
        _ => "Go back, and try again in a moment.",
    };
    let back = way_back(navigation).map_or("/".into(), String::from);
    let (back, detail) = (escape_html(&back), escape_html(&refusal.detail()));
    format!(
        include_str!("page.html"),
        advice = advice,
        back = back,
        status = refused.status.as_u16(),
        code = refused.code,
        detail = detail,
        id = refused.id
    )
}

/// The page that the browser came from, if it is on this site: anything else would make this an open redirect.
fn way_back(navigation: &Navigation) -> Option<Url> {
    let url = Url::parse(navigation.referer.as_ref()?.to_str().ok()?).ok()?;
    let is_here = url.authority().as_bytes().eq_ignore_ascii_case(navigation.host.as_ref()?.as_bytes());
    (is_here && matches!(url.scheme(), "http" | "https")).then_some(url)
}
