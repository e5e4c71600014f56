//! Bounds the backend connections that HTTP/2 streams take.
//!
//! Each client connection may always use one. A stream that needs a further one shares an allowance with all others,
//! and waits when that is used up. So a few clients can neither use up the file descriptors nor shut others out.

use std::sync::{Arc, Mutex, PoisonError};

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

/// The right to use one backend connection, until it is dropped.
pub type Permit = OwnedSemaphorePermit;

pub struct Allowance {
    permits: Arc<Semaphore>,
    /// The number of permits that exist, taken or not.
    size: Mutex<usize>,
}

impl Allowance {
    /// Waits for a client connection's `own` permit or for a shared one, of which there are `size`.
    pub async fn acquire(&self, own: &Arc<Semaphore>, size: usize) -> Option<Permit> {
        if let Ok(permit) = Arc::clone(own).try_acquire_owned() {
            return Some(permit);
        }
        self.resize(size);
        if let Ok(permit) = Arc::clone(&self.permits).try_acquire_owned() {
            return Some(permit);
        }
        let either = async {
            tokio::select! {
                permit = Arc::clone(own).acquire_owned() => permit.ok(),
                permit = Arc::clone(&self.permits).acquire_owned() => permit.ok(),
            }
        };
        Box::pin(either).await
    }

    /// Follows a reload. Permits that are taken cannot be withdrawn, so shrinking may need several calls.
    fn resize(&self, wanted: usize) {
        let mut size = self.size.lock().unwrap_or_else(PoisonError::into_inner);
        if wanted > *size {
            self.permits.add_permits(wanted - *size);
            *size = wanted;
        } else if wanted < *size {
            *size -= self.permits.forget_permits(*size - wanted);
        }
    }
}

impl Default for Allowance {
    fn default() -> Self {
        Self { permits: Arc::new(Semaphore::new(0)), size: Mutex::new(0) }
    }
}
