//! What can go wrong.

/// A failure, with a message that names the cause and, where there is one, the mend.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The instance, a plan or a setting cannot be used as given.
    #[error("{0}")]
    Input(String),
    /// The solver failed.
    #[error("{0}")]
    Solver(String),
    /// The system failed, as when a disk is full.
    #[error("{0}")]
    System(String),
}

impl From<lineplan_lp::LpError> for Error {
    fn from(error: lineplan_lp::LpError) -> Self {
        Self::Solver(error.to_string())
    }
}
