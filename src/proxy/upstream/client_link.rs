//! What one client connection holds of the backend, from one request to the next.

use std::cell::Cell;

use hyper::upgrade::OnUpgrade;

#[derive(Default)]
pub struct ClientLink {
    /// The backend's end of a WebSocket, once it has agreed to one.
    pub tunnel: Cell<Option<OnUpgrade>>,
}
