//! Networks, routes and the pricers of `lineplan`.
//!
//! This crate is a part of `lineplan`, which re-exports what programs need; depend on that.

mod ids;
mod network;
mod route;
mod rules;
mod service;

pub use ids::{LinkId, PairId, StationId, TurnId};
pub use network::{InvalidLink, Network};
pub use route::{Route, RouteError};
pub use rules::{RouteRules, Unlisted};
pub use service::{Alpha, InvalidAlpha, Ride, Service};
