//! A reverse proxy that gives an unchanged login backend end-to-end password encryption.
