//! `lineplan check`.

use std::process::ExitCode;

use lineplan::Error;

/// Not built yet.
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args) -> Result<ExitCode, Error> {
    Err(Error::Input("this command is not built yet".into()))
}
