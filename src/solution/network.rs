//! The part of an instance that a result carries.

use serde::{Deserialize, Serialize};

use crate::problem::Problem;

/// Enough of an instance to draw a plan.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NetworkRecord {}

impl NetworkRecord {
    pub(crate) fn new(_problem: &Problem<'_>) -> Self {
        Self {}
    }
}
