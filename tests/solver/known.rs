//! Cases whose optima were found by listing every route.

use std::collections::BTreeMap;

use lineplan::{Alpha, Branching, Instance, InstanceBuilder, PricerChoice, Settings, Solver, Statistics, Status, Stop};
use serde::Deserialize;

use crate::{assert_optimum, ways};

#[derive(Deserialize)]
struct SmallCase {
    alpha: String,
    all: Option<f64>,
    files: BTreeMap<String, String>,
}

#[test]
fn every_way_solves_the_small_cases_and_does_what_it_is_told() {
    let cases: Vec<SmallCase> = serde_json::from_str(include_str!("../data/small-cases.json")).unwrap();
    let mut totals = vec![Statistics::default(); ways().len()];
    for case in cases {
        let folder = tempfile::tempdir().unwrap();
        case.files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
        let instance = Instance::read(folder.path()).unwrap();
        for (mut settings, total) in ways().into_iter().zip(&mut totals) {
            settings.alpha = case.alpha.parse().unwrap();
            let solution = Solver::new(&instance, settings).solve().unwrap();
            assert_optimum(&solution, case.all);
            *total += solution.stats;
        }
    }
    for (settings, total) in ways().into_iter().zip(totals).filter(|(settings, _)| !settings.annealing) {
        assert_eq!(total.cycle_cuts > 0 && total.detour_cuts > 0, settings.pricer == PricerChoice::Price);
        match settings.branching {
            Branching::Variable => {
                assert!(total.variable_branches > 0 && total.node_split_branches + total.other_branches == 0)
            }
            Branching::NodeSplit => assert!(total.node_split_branches > 0 && total.other_branches == 0),
            _ => assert!(total.other_branches > 0),
        }
    }
}

#[test]
fn the_dutch_network_has_its_known_optima() {
    let alphas = ["1", "1.2", "1.5", "2", "inf"].map(|alpha| alpha.parse().unwrap());
    let comparison = Solver::new(&Instance::read("ns-ic").unwrap(), Settings::default()).compare(&alphas).unwrap();
    assert_optimum(&comparison.baseline.unwrap(), Some(82025.0));
    for (run, optimum) in comparison.runs.iter().zip([82380.0, 84272.0, 86979.0, 88173.0, 88871.0]) {
        assert_optimum(run, Some(optimum));
    }
}

fn rail_40(gap: f64) -> (Instance, Settings) {
    let mut settings = Settings::default();
    (settings.alpha, settings.threads, settings.gap, settings.baseline) =
        (Alpha::new(1.2).unwrap(), Some(3), gap, false);
    (Instance::read(concat!(env!("CARGO_MANIFEST_DIR"), "/instances/rail-40")).unwrap(), settings)
}

#[test]
fn a_parallel_solve_repeats_exactly() {
    let (instance, settings) = rail_40(0.0);
    let [first, second] = [(); 2].map(|()| Solver::new(&instance, settings.clone()).solve().unwrap());
    assert_optimum(&first, Some(48977.0));
    assert_eq!(
        (first.lines, first.stats.nodes, first.stats.columns),
        (second.lines, second.stats.nodes, second.stats.columns)
    );
}

#[test]
fn a_gap_limit_ends_early_with_a_true_bound() {
    let (instance, settings) = rail_40(0.03);
    let solution = Solver::new(&instance, settings).solve().unwrap();
    assert_eq!(solution.status, Status::GapLimit);
    assert!(solution.gap.unwrap() <= 0.03 && solution.bound.unwrap() >= 48977.0);
}

#[test]
fn a_solve_cancelled_at_once_claims_nothing_false() {
    let ((instance, settings), stop) = (rail_40(0.0), Stop::new());
    stop.cancel();
    let solution = Solver::new(&instance, settings).stop(stop).solve().unwrap();
    assert_eq!((solution.status, solution.objective), (Status::Interrupted, None));
    assert!(solution.bound.is_none_or(|bound| bound >= 48977.0));
}

#[test]
fn frequencies_may_be_huge_and_demand_may_be_missing() {
    for (travelers, optimum) in [(0.0, 0.0), (1e-3, 1e-3), (1e9, 5e6)] {
        let mut builder = InstanceBuilder::new("synthetic", 10.0);
        builder.link("a", "b", 1.0, 300_000..=500_000).link("b", "c", 2.0, 0..=1_000_000).link("x", "y", 1.0, 1..=1);
        builder.demand("a", "c", travelers).demand("a", "x", 7.0);
        let instance = builder.build().unwrap();
        for settings in ways() {
            assert_optimum(&Solver::new(&instance, settings).solve().unwrap(), Some(optimum));
        }
    }
}
