//! Line planning over all simple paths, with proven bounds.

mod branch_price;
mod error;
mod evaluation;
mod formats;
mod generator;
mod instance;
mod models;
mod plan;
mod problem;
mod quantity;
mod report;
mod settings;
mod solution;
mod solver;
mod systems;

pub use branch_price::{BranchingRule, Relaxation};
pub use error::Error;
pub use evaluation::*;
pub use formats::*;
pub use generator::*;
pub use instance::*;
pub use lineplan_lp::Stop;
pub use lineplan_pricing::{Alpha, InvalidAlpha, LinkId, Network, PairId, Route, RouteError, StationId, TurnId};
pub use lineplan_pricing::{
    Ceiling, Effort, Outcome, Pricer, PricerError, Prices, Request, Ride, RouteRules, Service, Unlisted,
};
pub use models::cost::*;
pub use models::export::*;
pub use plan::{Line, Plan};
pub use quantity::Quantity;
pub use report::*;
pub use settings::{Branching, Method, Model, PricerChoice, RouteSet, Settings};
pub use solution::*;
pub use solver::{Observer, Progress, Solver};
pub use systems::*;
