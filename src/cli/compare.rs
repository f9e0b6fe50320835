//! `lineplan compare`.

use std::process::ExitCode;

use lineplan::{Alpha, Error, Solver};

use super::common::{self, InstanceArgs, SolverArgs};

/// Find the best plan
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    instance: InstanceArgs,
    #[arg(long, default_value = "1", value_delimiter = ',')]
    alpha: Vec<Alpha>,
    #[arg(long)]
    json: bool,
    #[arg(long)]
    quiet: bool,
    #[command(flatten)]
    solver: SolverArgs,
}

pub fn run(args: Args) -> Result<ExitCode, Error> {
    let instance = args.instance.load(args.quiet)?;
    let solver = Solver::new(&instance, args.solver.settings(args.alpha[0])).stop(common::stop());
    let result = solver.compare(&args.alpha)?;
    common::print_json(&result)?;
    Ok(common::exit_code(&result.runs))
}
