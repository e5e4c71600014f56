//! Challenges, envelopes, nonces, keys, settings and commands.
