//! Line planning over all simple paths, with proven bounds.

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

pub use error::Error;
pub use evaluation::*;
pub use formats::*;
pub use generator::*;
pub use instance::*;
pub use lineplan_lp::Stop;
pub use lineplan_pricing::{Alpha, InvalidAlpha, LinkId, Network, PairId, Route, RouteError, StationId, TurnId};
pub use models::cost::*;
pub use models::export::*;
pub use plan::{Line, Plan};
pub use quantity::Quantity;
pub use report::*;
pub use settings::{Branching, Method, Model, PricerChoice, RouteSet, Settings};
pub use solution::*;
pub use solver::{Observer, Progress, Solver};
pub use systems::*;
