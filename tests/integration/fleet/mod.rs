//! Replicas, shared nonces, rotation, reload and deployment files.
