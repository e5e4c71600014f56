//! Challenges, envelopes, nonces, settings and commands.

mod airlock;
mod challenges;
mod commands;
mod envelopes;
mod lifecycle;
mod nonces;
mod opening;
mod refusals;
mod rules;
mod settings;
mod telemetry;
mod terminal;
