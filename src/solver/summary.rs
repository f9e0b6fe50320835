//! Turning findings into a [`Solution`].

use lineplan_lp::Stop;

use super::Findings;
use crate::problem::Problem;
use crate::solution::FORMAT;
use crate::{Baseline, Error, Instance, LineRecord, Plan, Settings, Solution, Status};

/// A run that is over.
#[derive(Debug, Clone)]
pub(super) struct Ended {
    pub status: Status,
    pub findings: Findings,
}

/// What all solutions of one solve have in common.
pub(super) struct Summary<'a> {
    pub problem: Problem<'a>,
    pub settings: Settings,
    pub baseline: Option<Ended>,
    hash: String,
}

impl<'a> Summary<'a> {
    pub fn new(instance: &'a Instance, settings: &Settings) -> Self {
        let routes = settings.route_set();
        let settings = Settings { routes: Some(routes), threads: Some(settings.thread_count()), ..settings.clone() };
        Self { problem: Problem::new(instance, &settings), settings, baseline: None, hash: instance.hash() }
    }

    /// The final solution of a run. Work that is too costly for every interim solution belongs here.
    pub fn conclude(&self, run: &Ended, _stop: &Stop) -> Result<Solution, Error> {
        Ok(self.solution(&run.findings, run.status))
    }

    pub fn solution(&self, findings: &Findings, status: Status) -> Solution {
        let instance = self.problem.instance;
        Solution {
            format: FORMAT,
            instance: instance.name().to_owned(),
            model: self.settings.model,
            routes: self.problem.routes,
            alpha: self.settings.alpha,
            status,
            objective: findings.objective(),
            bound: findings.bound,
            gap: findings.gap(),
            seated_travelers: None,
            travelers: instance.travelers(),
            direct_travelers: findings.best.as_ref().map(|(plan, _)| self.direct_travelers(plan)),
            baseline: self.baseline.as_ref().map(|baseline| self.against(baseline, findings)),
            lines: self.lines(findings),
            stats: findings.stats,
            history: findings.history.clone(),
            version: env!("CARGO_PKG_VERSION").to_owned(),
            options: self.settings.clone(),
            instance_hash: self.hash.clone(),
            network: crate::NetworkRecord::new(&self.problem),
        }
    }

    fn direct_travelers(&self, plan: &Plan) -> f64 {
        let instance = self.problem.instance;
        let pairs = instance.pairs().iter().zip(self.problem.serving(plan));
        pairs.fold(0.0, |sum, (pair, trains)| sum + pair.travelers.min(instance.capacity() * trains))
    }

    fn lines(&self, findings: &Findings) -> Vec<LineRecord> {
        let lines = findings.best.iter().flat_map(|(plan, _)| plan.lines());
        lines.map(|line| LineRecord::new(self.problem.instance, line)).collect()
    }

    fn against(&self, baseline: &Ended, findings: &Findings) -> Baseline {
        let objective = baseline.findings.objective();
        let relative = |value: Option<f64>| Some(value? / objective? - 1.0).filter(|ratio| ratio.is_finite());
        Baseline {
            status: baseline.status,
            objective,
            bound: baseline.findings.bound,
            gain: relative(findings.objective()),
            bound_gap: relative(findings.bound),
            linked: None,
            lines: self.lines(&baseline.findings),
        }
    }
}
