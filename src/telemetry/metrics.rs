//! What Prometheus scrapes. `docs/metrics.md` explains each metric and its labels.

use std::time::Instant;

use prometheus::{
    HistogramOpts, HistogramVec, IntCounter, IntCounterVec, IntGauge, IntGaugeVec, Opts, Registry, Result, TextEncoder,
    core::Collector,
};

pub struct Metrics {
    pub requests: IntCounterVec,
    pub request_duration: HistogramVec,
    pub challenges: IntCounterVec,
    pub passwords: IntCounterVec,
    pub refusals: IntCounterVec,
    pub key_operations: HistogramVec,
    pub key_refresh_failures: IntCounter,
    pub nonce_operations: HistogramVec,
    pub reloads: IntCounterVec,
    pub connections: IntGauge,
    pub registry: Family,
}

/// Makes metrics that are named `sealgate_…` and scraped together.
#[derive(Default)]
pub struct Family(Registry);

impl Metrics {
    pub fn new() -> Result<Self> {
        let registry = Family::default();
        #[cfg(target_os = "linux")]
        registry.0.register(Box::new(prometheus::process_collector::ProcessCollector::for_self()))?;
        let build = IntGaugeVec::new(options("build_info", "Always 1, with the running version."), &["version"])?;
        registry.add(build)?.with_label_values(&[env!("CARGO_PKG_VERSION")]).set(1);
        let refresh_failures =
            options("key_refresh_failures_total", "Attempts to load or self-test a key that failed.");
        Ok(Self {
            requests: registry.counters("requests_total", "Requests answered.", &["route", "status"])?,
            request_duration: registry.durations("request", "From a request's head to its response's.", &["route"])?,
            challenges: registry.counters("challenges_total", "Challenges issued.", &["source"])?,
            passwords: registry.counters("passwords_total", "Passwords seen.", &["route", "outcome"])?,
            refusals: registry.counters("refusals_total", "Requests that sealgate refused.", &["code"])?,
            key_operations: registry.durations("key_operation", "Calls to the key provider.", OPERATION)?,
            key_refresh_failures: registry.add(IntCounter::with_opts(refresh_failures)?)?,
            nonce_operations: registry.durations("nonce_operation", "Calls to the nonce store.", OPERATION)?,
            reloads: registry.counters("reloads_total", "Reloads of the settings.", &["outcome"])?,
            connections: registry.add(IntGauge::with_opts(options("connections", "Open client connections."))?)?,
            registry,
        })
    }
}

impl Family {
    pub fn counters(&self, name: &str, help: &str, labels: &[&str]) -> Result<IntCounterVec> {
        self.add(IntCounterVec::new(options(name, help), labels)?)
    }

    /// Histograms named `sealgate_<of>_duration_seconds`.
    pub fn durations(&self, of: &str, help: &str, labels: &[&str]) -> Result<HistogramVec> {
        // From a local RSA operation to a slow backend.
        let buckets = vec![0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 10.0, 30.0];
        let options = HistogramOpts::from(options(&format!("{of}_duration_seconds"), help)).buckets(buckets);
        self.add(HistogramVec::new(options, labels)?)
    }

    /// The text exposition format.
    pub fn render(&self) -> Result<String> {
        TextEncoder::new().encode_to_string(&self.0.gather())
    }

    fn add<C: Collector + Clone + 'static>(&self, metric: C) -> Result<C> {
        self.0.register(Box::new(metric.clone())).map(|()| metric)
    }
}

/// Runs `call`, and records how long it took in a histogram with the labels `operation` and `outcome`.
pub async fn timed<T>(
    durations: &HistogramVec,
    operation: &str,
    call: impl Future<Output = T>,
    outcome_of: impl FnOnce(&T) -> &'static str,
) -> T {
    let start = Instant::now();
    let result = call.await;
    durations.with_label_values(&[operation, outcome_of(&result)]).observe(start.elapsed().as_secs_f64());
    result
}

const OPERATION: &[&str] = &["operation", "outcome"];

fn options(name: &str, help: &str) -> Opts {
    Opts::new(name, help).namespace("sealgate")
}
