//! All that is in `deploy/`.

mod chart;
mod chart_values;
mod files;
mod ingress;
mod manifests;
mod monitoring;
mod network;
mod objects;
mod packaging;
mod pod;
