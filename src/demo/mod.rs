//! The demo: a backend that knows nothing of encryption, and its page.
