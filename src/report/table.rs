//! The table of all runs, as CSV.

use serde::Serialize;

use super::study::{Study, routes};
use crate::{Error, Method, Model, Status};

#[derive(Serialize)]
struct Row<'a> {
    instance: String,
    model: Model,
    routes: String,
    alpha: String,
    status: Status,
    objective: Option<f64>,
    bound: Option<f64>,
    gap: Option<f64>,
    baseline_status: Option<Status>,
    baseline: Option<f64>,
    gain: Option<f64>,
    bound_gap: Option<f64>,
    seated_travelers: Option<f64>,
    direct_travelers: Option<f64>,
    travelers: f64,
    lines: usize,
    seconds: f64,
    nodes: u64,
    columns: u64,
    method: Method,
    seed: u64,
    threads: Option<usize>,
    time_limit: Option<f64>,
    version: String,
    instance_hash: &'a str,
}

/// Text that a spreadsheet will not take for a formula.
fn text(name: &str) -> String {
    if name.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{name}") } else { name.to_owned() }
}

pub(super) fn csv(studies: &[Study]) -> Result<String, Error> {
    let failed = |error: &dyn std::error::Error| Error::System(format!("cannot write the table of runs: {error}"));
    let mut writer = csv::Writer::from_writer(Vec::new());
    for study in studies {
        let baseline = study.baseline();
        for run in &study.runs {
            let (gain, bound_gap) = study.gains(run);
            let row = Row {
                instance: text(&run.instance),
                model: run.model,
                routes: routes(run),
                alpha: run.alpha.to_string(),
                status: run.status,
                objective: run.objective,
                bound: run.bound,
                gap: run.gap,
                baseline_status: baseline.map(|baseline| baseline.status),
                baseline: baseline.and_then(|baseline| baseline.objective),
                gain,
                bound_gap,
                seated_travelers: run.seated_travelers,
                direct_travelers: run.direct_travelers,
                travelers: run.travelers,
                lines: run.lines.len(),
                seconds: run.stats.seconds,
                nodes: run.stats.nodes,
                columns: run.stats.columns,
                method: run.options.method,
                seed: run.options.seed,
                threads: run.options.threads,
                time_limit: run.options.time_limit,
                version: text(&run.version),
                instance_hash: &text(&run.instance_hash),
            };
            writer.serialize(row).map_err(|error| failed(&error))?;
        }
    }
    String::from_utf8(writer.into_inner().map_err(|error| failed(&error))?).map_err(|error| failed(&error))
}
