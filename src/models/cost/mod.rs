//! The `cost` model.

mod appraisal;

pub(crate) use appraisal::appraise;

use crate::Error;
use crate::solver::Job;

pub(crate) fn solve(_job: &Job<'_>) -> Result<(), Error> {
    Err(Error::Input("this model or method is not built yet".into()))
}

/// How the cost model is written and strengthened.
#[derive(Debug, Clone, Default, PartialEq, serde::Serialize, serde::Deserialize, clap::Args)]
#[non_exhaustive]
pub struct CostOptions {}
