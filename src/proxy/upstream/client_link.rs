//! What one client connection holds on the backend's side.

use std::{cell::Cell, rc::Rc, sync::Arc};

use hyper::upgrade::OnUpgrade;
use tokio::sync::Semaphore;

use super::{lease::Lease, private::PrivateConnections};

/// Dropping it closes the client's private backend connections.
pub struct ClientLink {
    /// The backend's end of a WebSocket, once it has agreed to one.
    pub tunnel: Cell<Option<OnUpgrade>>,
    /// The permit for the one backend connection that a client connection may always use.
    pub(super) own_permit: Arc<Semaphore>,
    pub(super) private: Rc<PrivateConnections>,
}

impl ClientLink {
    /// Leases one of the client's private connections that the backend has kept open, if there is one.
    pub(super) async fn lease_private(&self) -> Option<Lease> {
        loop {
            let (sender, permit) = self.private.take().await?;
            let mut lease = Lease::new(Some(sender), Some(permit));
            lease.make_private(&self.private);
            // It may still be winding up its last exchange.
            if lease.sender.as_mut()?.ready().await.is_ok() {
                return Some(lease);
            }
        }
    }
}

impl Default for ClientLink {
    fn default() -> Self {
        Self { tunnel: Cell::new(None), own_permit: Arc::new(Semaphore::new(1)), private: Rc::default() }
    }
}
