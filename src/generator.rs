//! Synthetic rail-like networks.
