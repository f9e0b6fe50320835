//! Several train systems.
