//! A backend connection while a request uses it.

use std::rc::Rc;

use tokio::time::Instant;

use super::{allowance::Permit, connector::Sender, pool::Pool, private::PrivateConnections};

/// Dropping it returns the connection to where it belongs.
pub struct Lease {
    /// This is empty until there is a connection, and while a request is out on it. So the connection of a request
    /// that fails or is given up is closed.
    pub sender: Option<Sender>,
    permit: Option<Permit>,
    owner: Owner,
}

enum Owner {
    /// No request has been answered yet.
    Nobody,
    Pool {
        pool: Rc<Pool>,
        answered: Instant,
    },
    Client(Rc<PrivateConnections>),
}

impl Lease {
    pub fn new(sender: Option<Sender>, permit: Option<Permit>) -> Self {
        Self { sender, permit, owner: Owner::Nobody }
    }

    /// From now on the connection serves this client alone.
    pub fn make_private(&mut self, connections: &Rc<PrivateConnections>) {
        if !matches!(self.owner, Owner::Client(_)) {
            connections.start_use();
            self.owner = Owner::Client(Rc::clone(connections));
        }
    }

    /// Takes the connection back once a response's head has come. Unless it is private, it goes to `pool` later.
    pub fn keep(&mut self, sender: Sender, pool: &Rc<Pool>) {
        self.sender = Some(sender);
        if matches!(self.owner, Owner::Nobody) {
            self.owner = Owner::Pool { pool: Rc::clone(pool), answered: Instant::now() };
        }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        match (&self.owner, self.sender.take().filter(|sender| !sender.is_closed())) {
            (Owner::Client(connections), sender) => connections.end_use(sender.zip(self.permit.take())),
            (Owner::Pool { pool, answered }, Some(sender)) => pool.put(sender, *answered),
            _ => {}
        }
    }
}
