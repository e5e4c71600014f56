//! Takes the place of the log, whose lines have paths and names as clients sent them, and so could show a value.
//!
//! The user still has to hear why the backend or the key does not answer, so each distinct warning is told once.

use std::{
    collections::HashSet,
    fmt::Debug,
    sync::{Arc, Mutex, PoisonError},
};

use tracing::{
    Event, Level, Subscriber,
    field::{Field, Visit},
};
use tracing_subscriber::{
    Layer,
    filter::{LevelFilter, Targets},
    layer::{Context, SubscriberExt},
    util::SubscriberInitExt,
};

use super::texts;
use crate::{coverage::learn::search::Probe, telemetry::log};

const MOST_WARNINGS: usize = 100;

/// The fields that say what went wrong, in words that are sealgate's own.
const CAUSES: [&str; 4] = ["cause", "error", "problems", "settings"];

/// The audit's warnings have these fields. It guesses by names at what the probe shows for certain.
const AUDITED: [&str; 2] = ["field", "path"];

pub fn pass_on_warnings(probe: &Arc<Probe>) {
    let warnings = Warnings { probe: Arc::clone(probe), told: Mutex::default() };
    let ours = Targets::new().with_target(env!("CARGO_CRATE_NAME"), Level::WARN);
    // It fails only when logging has been started already.
    let _ = tracing_subscriber::registry().with(warnings).with(ours).try_init();
    // The subscriber above stays. This starts the queue, so that a terminal which is stopped holds up no request.
    log::start(log::Format::Text, LevelFilter::OFF);
}

struct Warnings {
    probe: Arc<Probe>,
    told: Mutex<HashSet<String>>,
}

impl<S: Subscriber> Layer<S> for Warnings {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        if event.fields().any(|field| AUDITED.contains(&field.name())) {
            return;
        }
        let mut parts = Parts::default();
        event.record(&mut parts);
        let text = parts.0.join(": ");
        // The drain is cut short on purpose, and a body that was still arriving is a finding of its own.
        if text.starts_with("stopped with requests under way") || self.probe.is_in(&text) {
            return;
        }
        let mut told = self.told.lock().unwrap_or_else(PoisonError::into_inner);
        if told.len() < MOST_WARNINGS && told.insert(text.clone()) {
            log::print_line(texts::warning(&text));
        }
    }
}

/// An event's message, and then its causes.
#[derive(Default)]
struct Parts(Vec<String>);

impl Visit for Parts {
    fn record_str(&mut self, field: &Field, value: &str) {
        if field.name() == "message" {
            self.0.insert(0, value.to_owned());
        } else if CAUSES.contains(&field.name()) {
            self.0.push(value.to_owned());
        }
    }

    fn record_debug(&mut self, field: &Field, value: &dyn Debug) {
        self.record_str(field, &format!("{value:?}"));
    }
}
