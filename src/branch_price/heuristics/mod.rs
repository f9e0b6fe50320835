//! Plans by simulated annealing, on a budget of work so that runs repeat.
//!
//! Link bounds always hold. Ends outside yards, short routes and the planners' sums are faults with
//! a penalty, which grows until the faults are gone.

mod dive;
mod moves;
mod state;

use fastrand::Rng;
use lineplan_pricing::Route;

use super::context::Context;
use super::tune;
use crate::Plan;
use dive::Dive;
use super::first_order::FirstOrder;
use lineplan_pricing::SearchPricer;
use moves::Moves;
use state::{Change, State};

/// With more train-links than this, single trains are too fine a grain, and the tree finds the plans.
const MOST_TRAINS: f64 = 200_000.0;
/// The moves between two changes of temperature.
const BATCH: u32 = 256;

/// What the next run of an annealer may start from.
#[derive(Default)]
pub(super) struct Ideas<'a> {
/// The first-order method at the root, once it has settled.
pub root: Option<FirstOrder<'a>>,
    /// The best plan.
    pub best: Option<Vec<(Route, f64)>>,
    /// The latest solution of a master.
    pub fractional: Option<Vec<(Route, f64)>>,
}

/// One cooling.
struct Run<'a> {
    state: State<'a>,
    length: u64,
    /// The first and the last temperature.
    temperatures: (f64, f64),
    penalty: f64,
    kind: u64,
    top: f64,
}

pub(super) struct Annealer<'a> {
    context: &'a Context<'a>,
    moves: Moves,
    random: Rng,
    run: Option<Run<'a>>,
    runs: u64,
    /// The work of all finished runs.
    spent: u64,
    /// The value of a train on a link, on average: the scale of temperatures.
    scale: f64,
dive: Option<Dive<'a>>,
search: Option<SearchPricer>,
kind: u64, dived: u64,
    /// The value to beat.
    pub best: f64,
    /// A plan that beat it, until someone takes it.
    pub found: Option<Plan>,
}

impl<'a> Annealer<'a> {
    /// `None` where annealing does not suit the problem.
    pub fn new(context: &'a Context<'a>, seed: u64) -> Option<Self> {
        let trains: f64 = context.problem.instance.links().iter().map(|link| f64::from(link.min_freq.max(1))).sum();
        (trains <= MOST_TRAINS).then(|| Self {
            context,
            moves: Moves::new(&State::new(context)),
            random: Rng::with_seed(seed),
            run: None,
            runs: 0,
dive: None, search: None, kind: 0, dived: 0,
            spent: 0,
            scale: (context.trivial_bound() / trains).max(1e-3),
            best: f64::NEG_INFINITY,
            found: None,
        })
    }

    /// The work of a first, short run.
    pub fn first_length(context: &Context<'_>) -> u64 {
        (context.network().link_count() as u64).pow(2) * 500 + 100_000
    }

    /// Searches for `budget` work.
    pub fn anneal(&mut self, budget: u64, ideas: &Ideas<'a>) {
        let (mut done, mut change): (u64, Change) = (0, Change::default());
        while done < budget && !self.context.stop.is_due() {
            if let Some(mut run) = self.run.take() {
                let before = run.state.work;
                self.batch(&mut run, &mut change);
                done += run.state.work - before;
                if run.state.faults < 1e-6 { run.top = run.top.max(run.state.value); }
                if run.state.work < run.length {
                    self.run = Some(run);
                } else {
                    if tune("DEBUG", 0.0) > 2.0 { eprintln!("run kind {} len {} dive {} top {:.0}", run.kind, run.length / 1000000, self.dived / 1000000, run.top * self.context.unit); }
                    self.spent += run.state.work;
                }
            } else if let Some(mut dive) = self.dive.take() {
                let search = self.search.get_or_insert_with(|| SearchPricer::new(&self.context.problem.service));
                let (work, goes_on) = dive.step(search, &mut self.random);
                done += work;
                self.dived += work;
                if goes_on {
                    self.dive = Some(dive);
                } else {
                    self.cool(&dive.lines(), tune("HD", 0.1), (self.dived as f64 * tune("DP", 0.3)) as u64);
                }
            } else {
                self.begin(ideas);
            }
        }
    }

    /// Runs get longer as the solve goes on, and start by turns from a master's solution and from the best plan.
    fn begin(&mut self, ideas: &Ideas<'a>) {
        self.runs += 1;
        let length = Self::first_length(self.context).max((self.spent as f64 * tune("GROW", 0.25)) as u64);
        let kinds = (tune("KINDS", 12345.0) as u64).to_string();
        self.kind = u64::from(kinds.as_bytes()[self.runs as usize % kinds.len()] - b'0');
        self.dived = 0;
        match (self.kind, &ideas.best, &ideas.fractional, &ideas.root) {
            (1, Some(lines), ..) => self.cool(lines, tune("HB", 0.3), length),
            (2, _, Some(lines), _) => self.cool(lines, tune("HF", 0.3), length),
            (4, _, _, Some(root)) => self.dive = Some(Dive::new(root, std::iter::empty())),
            (5, Some(lines), _, Some(root)) => {
                let share = tune("KEPT", 0.3) + 0.3 * self.random.f64();
                let trains = lines.iter().flat_map(|(route, frequency)| std::iter::repeat_n(route, *frequency as usize));
                self.dive = Some(Dive::new(root, trains.filter(|_| self.random.f64() < share)));
            }
            _ => { self.kind = 3; self.cool(&[], tune("H0", 0.7), length) }
        }
    }

    fn cool(&mut self, lines: &[(Route, f64)], heat: f64, length: u64) {
        let temperatures = (heat * (0.5 + self.random.f64()) * self.scale, tune("HE", 0.03) * self.scale);
        self.run = Some(Run { state: self.round(lines), length: length.max(1), temperatures, penalty: 2.0 * self.scale, kind: self.kind, top: 0.0 });
    }

    /// Takes as much of `lines` as fits, the most used first, and single links for the rest.
    fn round(&mut self, lines: &[(Route, f64)]) -> State<'a> {
        let (network, instance) = (self.context.network(), self.context.problem.instance);
        let mut state = State::new(self.context);
        let mut trains: Vec<(f64, &Route)> = Vec::new();
        for (route, frequency) in lines {
            let fixed =
                instance.rules().fixed_lines.iter().find(|line| line.route == *route).map_or(0, |line| line.frequency);
            let shares = (fixed..frequency.ceil().min(MOST_TRAINS) as u32).map(|train| frequency - f64::from(train));
            trains.extend(
                shares.map(|share| (if share >= 1.0 { 2.0 } else { share * (0.7 + 0.6 * self.random.f64()) }, route)),
            );
        }
        trains.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, route) in &trains {
            if route.links().iter().all(|link| state.on_link[link.index()] < instance.links()[link.index()].max_freq) {
                state.add(route.stations(), route.links());
            }
        }
        for (id, link) in network.links().zip(instance.links()) {
            for _ in state.on_link[id.index()]..link.min_freq {
                state.add(&[link.from, link.to], &[id]);
            }
        }
        state.work = 0;
        state
    }

    fn batch(&mut self, run: &mut Run<'a>, change: &mut Change) {
        let state = &mut run.state;
        let (hot, cold) = run.temperatures;
        let temperature = hot * (cold / hot).powf(state.work as f64 / run.length as f64);
        for _ in 0..BATCH {
            state.work += 80;
            if self.moves.draw(state, &mut self.random, change).is_none()
                || !change.new.iter().all(|(train, _)| state.is_possible(train))
            {
                continue;
            }
            let (faults, gain) = (state.added_faults(change), state.try_out(change));
            if gain - run.penalty * faults < temperature * self.random.f64().ln() {
                state.reject();
                continue;
            }
            if gain < 0.0 || faults > 0.0 {
                if state.faults < 1e-6 {
                    run.top = run.top.max(state.value);
                }
                self.keep_if_best(state);
            }
            state.accept(change, gain, faults);
        }
        self.keep_if_best(state);
        run.penalty = if state.faults > 1e-6 { run.penalty * 1.03 } else { (run.penalty * 0.99).max(self.scale) }
            .min(1e6 * self.scale);
    }

    fn keep_if_best(&mut self, state: &mut State<'a>) {
        if state.faults < 1e-6 && state.value > self.best + 1e-7 * state.value.abs() {
            (self.best, self.found) = (state.value, Some(state.plan()));
            state.work += 300 * state.trains.len() as u64;
        }
    }
}
