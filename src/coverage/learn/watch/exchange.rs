//! One request and its answer: turns what is located in them into the session's findings.

use std::{cell::RefCell, sync::Arc};

use http::{HeaderMap, Method, Request};

use super::browser::BrowserRequest;
use crate::{
    config::Policy,
    coverage::learn::{
        finding::{Endpoint, Finding, Obstacle, Place, Verdict},
        locate::{self, Context, Located, head},
        session::Session,
    },
    proxy::Body,
};

pub struct Exchange {
    pub session: Arc<Session>,
    pub context: Context,
    endpoint: Endpoint,
    browser: Option<BrowserRequest>,
    /// The request came from a page that did not get the script, or a browser was last seen on such a page.
    lacks_script: bool,
    /// The places where the client's side had the probe. In any other, a probe on the backend's side came sealed.
    in_clear: RefCell<Vec<Place>>,
}

impl Exchange {
    pub fn begin(session: &Arc<Session>, request: &Request<Body>, policy: &Policy) -> Self {
        let (method, path) = (request.method(), request.uri().path());
        let route = policy.rules.route(method, path);
        let browser = BrowserRequest::of(request.headers(), &policy.rules);
        let endpoint = locate::endpoint(&session.probe, method, path);

        let browsers = &mut session.notes().browsers;
        browsers.were_seen |= browser.is_some();
        let referrer_has_script = browser.as_ref().and_then(|browser| browser.referrer_has_script);
        let has_script = referrer_has_script.or(browsers.last_page_had_script).unwrap_or(!policy.rules.page.is_empty());
        if method == Method::GET && browser.as_ref().is_some_and(|browser| browser.is_navigation) {
            browsers.last_page_had_script = Some(route.page);
        }

        let context = Context {
            probe: Arc::clone(&session.probe),
            method: endpoint.method.clone(),
            fields: route.fields().map(|(field, mode)| (field.clone(), mode)).collect(),
            headers: request
                .headers()
                .keys()
                .filter_map(|name| Some((name.clone(), route.header_mode(name)?)))
                .collect(),
            is_from_browser: browser.is_some(),
            body_limit: policy.limits.request_body,
        };
        let lacks_script = browsers.were_seen && !has_script;
        Self { session: Arc::clone(session), context, endpoint, browser, lacks_script, in_clear: RefCell::default() }
    }

    /// Takes what was located in the request as the client sent it.
    pub fn note_client_side(&self, located: Located) {
        self.session.notes().traffic.note(&self.endpoint.glob, &located.traits);
        let endpoint = self.endpoint_in_view_of(&located);
        for (place, verdict) in located.places {
            self.in_clear.borrow_mut().push(place.clone());
            let verdict = self.in_view_of_browser(&place, verdict);
            self.session.add(Finding { endpoint: Some(endpoint.clone()), place, verdict });
        }
    }

    /// Takes what was located in the request as the backend gets it.
    pub fn note_backend_side(&self, located: Located) {
        let endpoint = self.endpoint_in_view_of(&located);
        for (place, verdict) in located.places {
            // A page may also seal a longer value whole, such as a document in one field.
            let is_whole_field =
                matches!((&place, verdict), (Place::Field(_), Verdict::Unsealable(Obstacle::WithinValue)));
            if (is_whole_field || matches!(verdict, Verdict::Listed(_))) && !self.in_clear.borrow().contains(&place) {
                self.session.add(Finding { endpoint: Some(endpoint.clone()), place, verdict: Verdict::Sealed });
            }
        }
    }

    /// Takes the headers or trailers of the response.
    pub fn note_response_headers(&self, headers: &HeaderMap) {
        let probe = &self.context.probe;
        for (name, _) in head::holding_probe(probe, headers) {
            self.note(Place::ResponseHeader(head::shown_name(probe, name)), Verdict::Returned);
        }
    }

    pub fn note(&self, place: Place, verdict: Verdict) {
        self.session.add(Finding { endpoint: Some(self.endpoint.clone()), place, verdict });
    }

    /// A rule that had one user's name in its path would pass the proof, and protect nobody else.
    fn endpoint_in_view_of(&self, located: &Located) -> Endpoint {
        let Endpoint { method, glob } = self.endpoint.clone();
        Endpoint { method, glob: located.user.as_ref().map(|user| locate::without_user(&glob, user)).unwrap_or(glob) }
    }

    /// A rule alone does not seal what a browser sends: that takes the script, in a request that a page makes.
    fn in_view_of_browser(&self, place: &Place, verdict: Verdict) -> Verdict {
        if !matches!(verdict, Verdict::Unlisted | Verdict::Listed(_)) {
            return verdict;
        }
        let browsers = &mut self.session.notes().browsers;
        if let Some(browser) = &self.browser
            && matches!(place, Place::Header(name) if name == "Authorization")
            && (browser.is_unscripted || browsers.used_basic_dialog)
        {
            browsers.used_basic_dialog = true;
            return Verdict::Unsealable(Obstacle::BasicDialog);
        }
        match verdict {
            Verdict::Unlisted => browsers.lacked_script |= self.lacks_script,
            _ if self.browser.is_some() && self.lacks_script => {
                browsers.lacked_script = true;
                return Verdict::NoScript;
            }
            _ => {}
        }
        verdict
    }
}
