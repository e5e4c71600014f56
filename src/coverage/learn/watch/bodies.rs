//! The readers of the three bodies of an exchange: the client's, the one that the backend gets, and the response's.

use std::rc::Rc;

use http::HeaderMap;

use super::{exchange::Exchange, tap::BodyReader};
use crate::coverage::learn::{
    finding::{Obstacle, Place, Verdict},
    locate::{BodyLocator, head},
    search::{BlindSpot, StreamSearch},
};

pub struct ClientBody {
    exchange: Rc<Exchange>,
    locator: BodyLocator,
}

pub struct ForwardedBody {
    exchange: Rc<Exchange>,
    locator: BodyLocator,
}

pub struct ResponseBody {
    exchange: Rc<Exchange>,
    search: StreamSearch,
}

impl ClientBody {
    pub fn new(exchange: &Rc<Exchange>, headers: &HeaderMap) -> Self {
        exchange.session.notes().open_bodies += 1;
        Self { exchange: Rc::clone(exchange), locator: BodyLocator::new(&exchange.context, headers) }
    }
}

impl BodyReader for ClientBody {
    fn data(&mut self, chunk: &[u8]) {
        self.locator.feed(&self.exchange.context, chunk);
    }

    fn trailers(&mut self, trailers: &HeaderMap) {
        if head::holding_probe(&self.exchange.context.probe, trailers).next().is_some() {
            self.exchange.note(Place::Trailer, Verdict::Unsealable(Obstacle::ReservedHeader));
        }
    }

    fn end(self: Box<Self>, is_complete: bool) {
        let Self { exchange, locator } = *self;
        let blind_spot = locator.blind_spot().or((!is_complete).then_some(BlindSpot::Unfinished));
        exchange.note_client_side(locator.finish(&exchange.context));
        if let Some(why) = blind_spot {
            exchange.note(Place::Body, Verdict::Unseen(why));
        }
        // Only now, so that a session which ends at this moment either has the findings or knows that they are due.
        exchange.session.notes().open_bodies -= 1;
    }
}

impl ForwardedBody {
    pub fn new(exchange: &Rc<Exchange>, headers: &HeaderMap) -> Self {
        Self { exchange: Rc::clone(exchange), locator: BodyLocator::new(&exchange.context, headers) }
    }
}

impl BodyReader for ForwardedBody {
    fn data(&mut self, chunk: &[u8]) {
        self.locator.feed(&self.exchange.context, chunk);
    }

    fn trailers(&mut self, _: &HeaderMap) {}

    fn end(self: Box<Self>, _: bool) {
        self.exchange.note_backend_side(self.locator.finish(&self.exchange.context));
    }
}

impl ResponseBody {
    pub fn new(exchange: &Rc<Exchange>, headers: &HeaderMap) -> Self {
        Self { exchange: Rc::clone(exchange), search: StreamSearch::of_body(&exchange.context.probe, headers) }
    }
}

impl BodyReader for ResponseBody {
    /// A response may never end, so each chunk is judged before it leaves.
    fn data(&mut self, chunk: &[u8]) {
        self.search.feed(chunk);
        if self.search.has_found() {
            self.exchange.note(Place::Response, Verdict::Returned);
        } else if let Some(why) = self.search.blind_spot() {
            self.exchange.note(Place::Response, Verdict::Unseen(why));
        }
    }

    fn trailers(&mut self, trailers: &HeaderMap) {
        self.exchange.note_response_headers(trailers);
    }

    /// What was not read from the backend never reached the client.
    fn end(self: Box<Self>, _: bool) {}
}
