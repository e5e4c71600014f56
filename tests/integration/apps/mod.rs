//! The presets, and real applications behind sealgate.

mod presets;
