//! Dienst's branch-and-bound.

use crate::Error;
use crate::solver::Job;

pub(crate) fn solve(_job: &Job<'_>) -> Result<(), Error> {
    Err(Error::Input("this model or method is not built yet".into()))
}
