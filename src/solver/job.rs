//! One run of one method: its input, and the best plan and bound that it has reported.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use lineplan_lp::Stop;
use lineplan_pricing::Route;

use super::Solver;
use crate::problem::Problem;
use crate::{Milestone, Plan, Settings, Statistics, Status};

/// A plan is optimal when the bound is within this share of its value.
pub(crate) const OPTIMALITY_TOLERANCE: f64 = 1e-7;
/// A bound alone enters the history only after this share of the time so far has passed again.
const HISTORY_SPACING: f64 = 0.05;

/// What a run knows.
#[derive(Debug, Clone, Default)]
pub(crate) struct Findings {
    /// The best plan with its value.
    pub best: Option<(Plan, f64)>,
    pub bound: Option<f64>,
    pub infeasible: bool,
    pub stats: Statistics,
    pub history: Vec<Milestone>,
    /// Routes that were useful, for a related run to start from.
    pub routes: Vec<Route>,
}

impl Findings {
    pub fn objective(&self) -> Option<f64> {
        self.best.as_ref().map(|&(_, value)| value)
    }

    /// The gap as a fraction of the objective; `None` also where only the objective is zero.
    pub fn gap(&self) -> Option<f64> {
        let (objective, bound) = (self.objective()?, self.bound?);
        if bound == objective {
            Some(0.0)
        } else {
            Some((bound - objective).abs() / objective).filter(|gap| gap.is_finite())
        }
    }

    /// The status of a run that ends now with these findings.
    pub fn status(&self, settings: &Settings, stop: &Stop) -> Status {
        match self.gap() {
            _ if self.infeasible => Status::Infeasible,
            Some(0.0) => Status::Optimal,
            Some(gap) if gap <= settings.gap => Status::GapLimit,
            _ if stop.is_cancelled() => Status::Interrupted,
            _ if stop.is_due() => Status::TimeLimit,
            _ => Status::GapLimit,
        }
    }
}

/// What a run starts from.
#[derive(Debug, Clone, Default)]
pub(crate) struct Hints {
    /// Plans, which need not be valid for the run.
    pub plans: Vec<Plan>,
    /// Routes, which need not be allowed in the run.
    pub routes: Vec<Route>,
}

impl Hints {
    pub fn learn(&mut self, findings: &Findings) {
        self.plans.extend(findings.best.iter().map(|(plan, _)| plan.clone()));
        self.routes.clone_from(&findings.routes);
    }
}

/// Hears a job's findings, and whether they just entered its history.
pub(crate) type Listener<'a> = &'a (dyn Fn(&Findings, bool) + Sync);

/// A method reads its task here and reports plans and bounds here. It returns when
/// [`Job::is_finished`], or when it can do no more.
pub(crate) struct Job<'a> {
    pub solver: &'a Solver<'a>,
    pub problem: &'a Problem<'a>,
    pub settings: &'a Settings,
    pub stop: Stop,
    pub hints: &'a Hints,
    started: Instant,
    findings: Mutex<Findings>,
    listener: Listener<'a>,
}

impl<'a> Job<'a> {
    /// A job whose history counts seconds from `started`.
    pub fn new(
        solver: &'a Solver<'a>,
        problem: &'a Problem<'a>,
        settings: &'a Settings,
        stop: Stop,
        hints: &'a Hints,
        started: Instant,
        listener: Listener<'a>,
    ) -> Self {
        Self { solver, problem, settings, stop, hints, started, findings: Mutex::default(), listener }
    }

    pub fn findings(&self) -> MutexGuard<'_, Findings> {
        self.findings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn objective(&self) -> Option<f64> {
        self.findings().objective()
    }

    /// Whether the gap is small enough, infeasibility is proven, or the stop has fired.
    pub fn is_finished(&self) -> bool {
        let findings = self.findings();
        findings.infeasible || findings.gap().is_some_and(|gap| gap <= self.settings.gap) || self.stop.is_due()
    }

    /// Keeps `plan`, which must be valid and worth `value`, if it beats the best. Says whether it does.
    pub fn offer(&self, plan: Plan, value: f64) -> bool {
        let mut findings = self.findings();
        let better = findings.objective().is_none_or(|best| self.settings.model.prefers(value, best));
        if better {
            findings.best = Some((plan, value));
            self.announce(&mut findings, true);
        }
        better
    }

    /// Keeps `plan` if it is valid and beats the best in the `direct` model. Says whether it does.
    pub fn offer_direct(&self, plan: &Plan) -> bool {
        let value = self.problem.direct_value(plan);
        self.objective().is_none_or(|best| value > best) && self.problem.admits(plan) && self.offer(plan.clone(), value)
    }

    /// Reports that no plan beats both `bound` and the best plan.
    pub fn prove(&self, bound: f64) {
        let mut findings = self.findings();
        if bound.is_finite() && findings.bound.is_none_or(|known| self.settings.model.prefers(known, bound)) {
            findings.bound = Some(bound);
            self.announce(&mut findings, false);
        }
    }

    /// Reports a proof that there is no plan.
    pub fn prove_infeasible(&self) {
        let mut findings = self.findings();
        (findings.infeasible, findings.bound) = (true, None);
    }

    /// Changes the statistics, and lets the observer see the progress.
    pub fn record(&self, change: impl FnOnce(&mut Statistics)) {
        let mut findings = self.findings();
        change(&mut findings.stats);
        findings.stats.seconds = self.started.elapsed().as_secs_f64();
        (self.listener)(&findings, false);
    }

    pub fn finish(self) -> Findings {
        let mut findings = std::mem::take(&mut *self.findings());
        findings.stats.seconds = self.started.elapsed().as_secs_f64();
        findings.history.push(Milestone {
            seconds: findings.stats.seconds,
            objective: findings.objective(),
            bound: findings.bound,
        });
        findings
    }

    fn announce(&self, findings: &mut Findings, new_plan: bool) {
        if let (Some(objective), Some(bound)) = (findings.objective(), findings.bound)
            && (!self.settings.model.prefers(bound, objective)
                || (bound - objective).abs() <= OPTIMALITY_TOLERANCE * objective.abs())
        {
            findings.bound = Some(objective);
        }
        let seconds = self.started.elapsed().as_secs_f64();
        findings.stats.seconds = seconds;
        let milestone = new_plan
            || findings
                .history
                .last()
                .is_none_or(|last| last.bound.is_none() || seconds > last.seconds * (1.0 + HISTORY_SPACING));
        if milestone {
            findings.history.push(Milestone { seconds, objective: findings.objective(), bound: findings.bound });
        }
        (self.listener)(findings, milestone);
    }
}
