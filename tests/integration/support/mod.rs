//! The parties around sealgate: a client, a backend and KMS.
