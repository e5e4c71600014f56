//! Challenges, envelopes, nonces, keys, settings and commands.

mod airlock;
mod audit;
mod challenges;
mod clients;
mod commands;
mod echoes;
mod envelopes;
mod injecting;
mod keys;
mod kms;
mod lifecycle;
mod ministack;
mod nonces;
mod opening;
mod refusals;
mod rules;
mod settings;
mod telemetry;
mod terminal;
