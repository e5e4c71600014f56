//! Real traffic: transports, transparency, bodies as they come, limits.
