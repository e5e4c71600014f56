//! All that is in `deploy/`.

mod manifests;
mod monitoring;
mod packaging;
