//! Networks, routes and the pricers of `lineplan`.
//!
//! This crate is a part of `lineplan`, which re-exports what programs need; depend on that.

mod binary;
mod ids;
mod network;
mod pricer;
mod prices;
mod route;
mod rules;
mod search;
mod service;

pub use binary::BinaryPricer;
pub use ids::{LinkId, PairId, StationId, TurnId};
pub use network::{InvalidLink, Network};
pub use pricer::{Ceiling, Effort, Outcome, Pricer, PricerError, Request};
pub use prices::Prices;
pub use route::{Route, RouteError};
pub use rules::{RouteRules, Unlisted};
pub use search::SearchPricer;
pub use service::{Alpha, InvalidAlpha, Ride, Service};
