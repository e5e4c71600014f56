//! The server's observer while sealgate learns.

use std::{rc::Rc, sync::Arc};

use http::{Request, Response, StatusCode};
use hyper::ext::ReasonPhrase;

use super::{
    bodies::{ClientBody, ForwardedBody, ResponseBody},
    exchange::Exchange,
    tap::{self, Rest},
};
use crate::{
    config::Policy,
    coverage::learn::{
        finding::{Finding, Obstacle, Place, Verdict},
        locate::{Located, head},
        search::{BlindSpot, WebSocketSearch},
        session::Session,
    },
    proxy::Body,
    server::observer::{BytesObserver, Observation, Observer, TunnelObserver},
};

pub struct Watcher(pub Arc<Session>);

impl Observer for Watcher {
    fn request(&self, request: &mut Request<Body>, policy: &Policy) -> Box<dyn Observation> {
        let exchange = Rc::new(Exchange::begin(&self.0, request, policy));
        let mut located = Located::default();
        head::in_request_line(&exchange.context, request.method(), request.uri(), &mut located);
        head::in_headers(&exchange.context, request.headers(), &mut located);
        exchange.note_client_side(located);

        let headers = request.headers().clone();
        tap::attach(request.body_mut(), Rest::IsRead, || ClientBody::new(&exchange, &headers));
        Box::new(exchange)
    }

    fn unreadable_request(&self) {
        self.0.add(Finding { endpoint: None, place: Place::Anywhere, verdict: Verdict::Unseen(BlindSpot::Unreadable) });
    }
}

impl Observation for Rc<Exchange> {
    /// Only where a rule lists something can an envelope have been opened.
    fn forwarded(&self, request: &mut Request<Body>) {
        if !self.context.headers.is_empty() {
            let mut located = Located::default();
            head::in_headers(&self.context, request.headers(), &mut located);
            self.note_backend_side(located);
        }
        if !self.context.fields.is_empty() {
            let headers = request.headers().clone();
            tap::attach(request.body_mut(), Rest::IsRead, || ForwardedBody::new(self, &headers));
        }
    }

    fn response(self: Box<Self>, response: &mut Response<Body>) -> Option<TunnelObserver> {
        self.note_response_headers(response.headers());
        if response.extensions().get::<ReasonPhrase>().is_some_and(|reason| self.context.probe.is_in(reason)) {
            self.note(Place::Response, Verdict::Returned);
        }
        let headers = response.headers().clone();
        tap::attach(response.body_mut(), Rest::IsLeft, || ResponseBody::new(&self, &headers));
        (response.status() == StatusCode::SWITCHING_PROTOCOLS).then(|| TunnelObserver {
            from_client: messages(&self, Place::SentMessage, Verdict::Unsealable(Obstacle::WebSocket)),
            to_client: messages(&self, Place::ReceivedMessage, Verdict::Returned),
        })
    }
}

/// Watches one direction of a WebSocket. `verdict` is what a probe there means.
fn messages(exchange: &Rc<Exchange>, place: Place, verdict: Verdict) -> BytesObserver {
    let exchange = Rc::clone(exchange);
    let mut search = WebSocketSearch::new(&exchange.context.probe);
    Box::new(move |bytes| {
        search.feed(bytes);
        if search.has_found() {
            exchange.note(place.clone(), verdict);
        } else if let Some(why) = search.blind_spot() {
            exchange.note(place.clone(), Verdict::Unseen(why));
        }
    })
}
