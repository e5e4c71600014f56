//! Gives a request its body back, with the passwords in place of the envelopes.

use http::{Request, header::CONTENT_LENGTH};
use zeroize::Zeroizing;

use crate::{
    body::Edits,
    proxy::message::{body::Body, buffer::Buffered, headers},
};

pub fn body(request: &mut Request<Body>, buffered: Buffered, edits: Edits) {
    if edits.is_empty() {
        // Without its chunks an empty body would have no length, which some backends refuse.
        if buffered.bytes.is_empty() {
            request.headers_mut().insert(CONTENT_LENGTH, 0.into());
        }
        *request.body_mut() = buffered.into_body();
    } else {
        let edited = Zeroizing::new(edits.apply(&buffered.bytes));
        headers::describe_new_body(request.headers_mut(), Some(edited.len()));
        *request.body_mut() = buffered.holding(edited).into();
    }
}
