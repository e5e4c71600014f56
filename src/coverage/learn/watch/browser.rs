//! What a request's headers tell of the browser that sent it, if one did.

use http::{
    HeaderMap, Method,
    header::{ACCEPT, REFERER, USER_AGENT},
};
use url::Url;

use crate::rules::Rules;

pub struct BrowserRequest {
    /// It loads a page, and is not sent by a script or for an image.
    pub is_navigation: bool,
    /// The browser made it of its own accord, so no script can have given it a header.
    pub is_unscripted: bool,
    /// Whether the page that it came from gets the script, if it names that page.
    pub referrer_has_script: Option<bool>,
}

impl BrowserRequest {
    /// `None` for a request of any other program.
    pub fn of(headers: &HeaderMap, rules: &Rules) -> Option<Self> {
        let text = |name: &str| headers.get(name).and_then(|value| value.to_str().ok());
        // Browsers send `Sec-Fetch-` headers only to localhost and over HTTPS.
        let destination = text("sec-fetch-dest");
        let is_navigation = match text("sec-fetch-mode") {
            Some(mode) => mode == "navigate",
            None => text(ACCEPT.as_str()).is_some_and(|types| types.starts_with("text/html")),
        };
        let has_browsers_name = text(USER_AGENT.as_str()).is_some_and(|agent| agent.starts_with("Mozilla/"));
        let referrer = text(REFERER.as_str()).and_then(|url| Url::parse(url).ok());
        (is_navigation || destination.is_some() || has_browsers_name).then(|| Self {
            is_navigation,
            is_unscripted: is_navigation || destination.is_some_and(|destination| destination != "empty"),
            referrer_has_script: referrer.map(|page| rules.route(&Method::GET, page.path()).page),
        })
    }
}
