//! Solving (LOP) over listed routes by writing out the seats of a route only once a plan uses it.

use std::time::Instant;

use lineplan_lp::{IntegerEnd, IntegerOptions, IntegerProgress};
use lineplan_pricing::Route;

use super::formulation::Formulation;
use super::{offer, with_grace};
use crate::models::listed;
use crate::solver::Job;
use crate::{Error, Method, Plan};

/// A model with at most this many rides is written out in full from the start.
const FEW_RIDES: usize = 1_000;
/// The rounds, and the nodes in each, of a search that can prove nothing.
const SEARCH_LIMITS: (usize, u32) = (5, 100);

/// Whether the listed routes are all that the job allows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    /// Bounds and infeasibility hold for the job.
    AllRoutes,
    /// Only plans are of use.
    SomeRoutes,
}

/// Reports plans over the sorted `routes` to `job`, and bounds if `scope` allows.
pub(super) fn solve(job: &Job<'_>, routes: &[Route], scope: Scope) -> Result<(), Error> {
    let Some(formulation) = Formulation::new(job.problem, routes, &job.stop) else { return Ok(()) };
    let in_full = job.settings.method == Method::Enumerate || formulation.ride_count() <= FEW_RIDES;
    let mut rounds = Rounds { job, routes, scope, written: vec![in_full; routes.len()], formulation };
    let first = job.findings().best.clone();
    first.iter().for_each(|(plan, _)| _ = rounds.write_out(plan));
    let most = if scope == Scope::AllRoutes { usize::MAX } else { SEARCH_LIMITS.0 };
    for _ in 0..most {
        if job.is_finished() || !rounds.round()? {
            break;
        }
    }
    Ok(())
}

struct Rounds<'a> {
    job: &'a Job<'a>,
    routes: &'a [Route],
    scope: Scope,
    formulation: Formulation<'a>,
    written: Vec<bool>,
}

impl Rounds<'_> {
    /// Writes out the routes of `plan` from now on. Says whether that changes the model.
    fn write_out(&mut self, plan: &Plan) -> bool {
        let mut changed = false;
        for route in plan.lines().iter().filter_map(|line| self.routes.binary_search(&line.route).ok()) {
            if !self.written[route] && !self.formulation.is_plain(&self.routes[route]) {
                (self.written[route], changed) = (true, true);
            }
        }
        changed
    }

    /// Solves the relaxation once. Says whether another round can do better.
    fn round(&mut self) -> Result<bool, Error> {
        let (job, unit, started) = (self.job, self.job.problem.unit(), Instant::now());
        let Some(program) = self.formulation.program(&self.written, unit, &job.stop) else { return Ok(false) };
        let options = IntegerOptions {
            gap: job.settings.gap / 2.0,
            threads: job.settings.thread_count(),
            seed: job.settings.seed,
            node_limit: (self.scope == Scope::SomeRoutes).then_some(SEARCH_LIMITS.1),
            start: None,
        };
        let nodes_before = job.findings().stats.nodes;
        let report = |progress: &IntegerProgress| {
            if let Some(bound) = progress.bound.filter(|_| self.scope == Scope::AllRoutes) {
                job.prove(bound * unit);
            }
            job.record(|stats| stats.nodes = nodes_before + progress.nodes);
        };
        let outcome = program.solve_integer(options, &job.stop, report)?;
        report(&outcome.best);
        job.record(|stats| stats.phases.integer += started.elapsed().as_secs_f64());
        if outcome.end == IntegerEnd::Infeasible && self.scope == Scope::AllRoutes {
            listed::conclude_infeasible(job)?;
        }
        let Some(values) = &outcome.best.values else { return Ok(false) };
        let plan = listed::plan_of(self.routes, values);
        offer(job, &plan, &with_grace(&job.stop))?;
        Ok(self.write_out(&plan))
    }
}
