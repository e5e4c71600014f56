//! Which answers the echo guard reads, and what it looks for in them.

use std::sync::Arc;

use http::{Method, Response, StatusCode};
use zeroize::Zeroizing;

use super::content;
use crate::{
    body::echo::Echoes,
    protocol::Password,
    proxy::{message::headers, series::PasswordCounts, snapshot::Snapshot},
    rules::names,
};

/// `None` if the answer is not to be searched. `passwords` are those that were opened in its request.
pub fn to_look_for<B>(
    passwords: &[Password],
    method: &Method,
    response: &Response<B>,
    snapshot: &Arc<Snapshot>,
    counts: PasswordCounts,
) -> Option<Echoes> {
    if passwords.is_empty() || !is_searched(method, response) {
        return None;
    }
    let snapshot = Arc::clone(snapshot);
    let is_field = move |name: &str| {
        let mut listed = snapshot.policy.rules.decrypt.iter().flat_map(|rule| &rule.fields);
        names::is_password_name(name) || listed.any(|field| field.lists_form_field(name))
    };
    let echoed = counts.counter("echoed");
    Some(Echoes {
        passwords: passwords.iter().map(|password| Zeroizing::new(password.expose().to_owned())).collect(),
        is_error: is_error(response.status()),
        is_field: Box::new(is_field),
        count: Box::new(move || echoed.inc()),
    })
}

/// A success may be data that the user stored and asked for, such as a file with the password in it. So of successes
/// only pages are searched, and text that answers a submission.
fn is_searched<B>(method: &Method, response: &Response<B>) -> bool {
    let headers = response.headers();
    let media = headers::media_type(headers);
    let is_of_kind = |kind| content::is_of_kind(headers, kind);
    if is_error(response.status()) {
        return !["image/", "audio/", "video/"].into_iter().any(is_of_kind);
    }
    let is = |essence| media.is_some_and(|media| media.is(essence));
    let is_text = (is_of_kind("text/") && !is("text/event-stream")) || is("application/javascript");
    let is_markup = content::syntax(headers).is_some() || is("text/vnd.turbo-stream.html");
    let is_file = content::is_download(headers) || response.status() == StatusCode::PARTIAL_CONTENT;
    !is_file && (is_markup || (is_text && !method.is_safe()))
}

fn is_error(status: StatusCode) -> bool {
    status.as_u16() >= 400
}
