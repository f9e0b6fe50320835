//! What is solved over listed routes.

pub(crate) mod capacitated;
pub(crate) mod cost;
pub(crate) mod dienst;
pub(crate) mod enumerate;
pub(crate) mod export;
pub(crate) mod linking;
pub(crate) mod listed;
