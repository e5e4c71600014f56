//! Backend connections that belong to one client connection.
//!
//! Negotiate and NTLM sign in a connection, not a request: whoever sends on it later is that user. So from the first
//! message of such a handshake, a backend connection serves only the client connection that sent it. It never returns
//! to the pool, and `upstream.idle` does not apply to it. It lasts until the backend or that client closes.

use std::{
    cell::{Cell, RefCell},
    time::Duration,
};

use http::{
    HeaderMap, Response,
    header::{AUTHORIZATION, PROXY_AUTHENTICATE, PROXY_AUTHORIZATION, WWW_AUTHENTICATE},
};
use tokio::{sync::Notify, time::timeout};

use super::{allowance::Permit, connector::Sender};
use crate::proxy::message::headers;

/// An HTTP/1 client has one at most. An HTTP/2 client can come to have more, by signing in on several streams.
#[derive(Default)]
pub struct PrivateConnections {
    idle: RefCell<Vec<(Sender, Permit)>>,
    in_use: Cell<usize>,
    returned: Notify,
    /// This is set once a request has waited for its turn in vain. Later ones then do not wait.
    is_congested: Cell<bool>,
}

/// Streams take turns on a signed-in connection. But an answer may never end, so after this long they go without it.
const LONGEST_WAIT: Duration = Duration::from_secs(2);

/// The names of the schemes that sign in a connection start like these. Windows has all of them.
const SCHEMES: [&str; 5] = ["negotiate", "ntlm", "kerberos", "nego2", "pku2u"];

impl PrivateConnections {
    pub fn is_empty(&self) -> bool {
        self.in_use.get() == 0 && self.idle.borrow().is_empty()
    }

    /// Takes the one that was used last, since a handshake must go on where it began.
    pub async fn take(&self) -> Option<(Sender, Permit)> {
        let turn = async {
            while self.idle.borrow().is_empty() && self.in_use.get() > 0 && !self.is_congested.get() {
                self.returned.notified().await;
            }
        };
        if timeout(LONGEST_WAIT, turn).await.is_err() {
            self.is_congested.set(true);
        }
        self.idle.borrow_mut().pop()
    }

    /// Each call must be followed by one of [`Self::end_use`].
    pub fn start_use(&self) {
        self.in_use.set(self.in_use.get() + 1);
    }

    pub fn end_use(&self, connection: Option<(Sender, Permit)>) {
        self.in_use.set(self.in_use.get() - 1);
        let mut idle = self.idle.borrow_mut();
        idle.extend(connection);
        idle.retain(|(sender, _)| !sender.is_closed());
        self.returned.notify_waiters();
    }
}

/// Whether a request has a message of a handshake that signs in its connection.
pub fn request_signs_in(request: &HeaderMap) -> bool {
    [AUTHORIZATION, PROXY_AUTHORIZATION].iter().any(|name| headers::list(request, name).any(has_such_a_scheme))
}

/// Whether a response has such a message. That catches a request which the backend read more freely than we did. A
/// scheme's bare name only invites a handshake.
pub fn response_signs_in<B>(response: &Response<B>) -> bool {
    let has_message = |item: &[u8]| has_such_a_scheme(item) && item.iter().any(u8::is_ascii_whitespace);
    [WWW_AUTHENTICATE, PROXY_AUTHENTICATE].iter().any(|name| headers::list(response.headers(), name).any(has_message))
}

fn has_such_a_scheme(item: &[u8]) -> bool {
    SCHEMES.iter().any(|name| item.get(..name.len()).is_some_and(|start| start.eq_ignore_ascii_case(name.as_bytes())))
}
