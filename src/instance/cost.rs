//! The `[cost]` table of an instance.

use serde::{Deserialize, Serialize};

use crate::Error;

/// What trains may look like and what they cost.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Costs {
    /// The frequencies that a line may have.
    pub frequencies: Vec<u32>,
    /// The fewest cars of a train.
    pub min_cars: u32,
    /// The most cars of a train.
    pub max_cars: u32,
    /// The seats of a car.
    pub car_capacity: f64,
    /// The cost of owning a train, without its cars.
    pub train_fixed: f64,
    /// The cost of owning a car.
    pub car_fixed: f64,
    /// The cost of a train, without its cars, for each unit of length.
    pub train_variable: f64,
    /// The cost of a car for each unit of length.
    pub car_variable: f64,
    /// The most trains on any link, in place of the links' own.
    pub max_freq: Option<u32>,
}

impl Costs {
    pub(crate) fn validate(&self) -> Result<(), Error> {
        Ok(())
    }

    /// The table as text, for the instance's hash.
    pub(super) fn record(&self) -> String {
        format!("cost {}", serde_json::to_string(self).unwrap_or_default())
    }
}
