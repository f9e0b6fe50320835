//! The behaviour of HiGHS that the solvers rely on.

use lineplan_lp::*;

/// max 5x + 4y with 6x + 4y ≤ 24 and x + 2y ≤ 6: 21 at (3, 1.5), and 20 in whole numbers.
fn example() -> Program {
    let mut program = Program::new(Sense::Maximize);
    let (x, y) = (program.add_integer(5.0, 0.0, 10.0), program.add_integer(4.0, 0.0, 10.0));
    program.add_row(f64::NEG_INFINITY, 24.0, [(x, 6.0), (y, 4.0)]);
    program.add_row(f64::NEG_INFINITY, 6.0, [(x, 1.0), (y, 2.0)]);
    program
}

fn optimum(lp: &mut Lp) -> LpSolution {
    match lp.solve(Simplex::Dual, &Stop::new()).unwrap() {
        LpEnd::Optimal(solution) => solution,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_binding_upper_bound_has_a_positive_dual_when_maximising() {
    let solution = optimum(&mut Lp::new(&example()).unwrap());
    assert!((solution.objective - 21.0).abs() < 1e-9);
    assert!((solution.duals[0] - 0.75).abs() < 1e-9 && (solution.duals[1] - 0.5).abs() < 1e-9);
}

#[test]
fn a_saved_basis_needs_no_iteration() {
    let (mut first, mut second) = (Lp::new(&example()).unwrap(), Lp::new(&example()).unwrap());
    optimum(&mut first);
    second.set_basis(&first.basis().unwrap()).unwrap();
    optimum(&mut second);
    assert_eq!(second.iterations(), 0);
}

#[test]
fn the_integer_optimum_comes_with_its_bound() {
    let outcome = example().solve_integer(IntegerOptions::default(), &Stop::new(), |_| ()).unwrap();
    assert_eq!(outcome.end, IntegerEnd::Solved);
    assert!((outcome.best.bound.unwrap() - 20.0).abs() < 1e-6);
    assert!((outcome.best.values.unwrap()[0] - 4.0).abs() < 1e-6);
}

#[test]
fn rows_count_even_without_variables() {
    let mut program = Program::new(Sense::Minimize);
    program.add_row(1.0, 2.0, []);
    let outcome = program.solve_integer(IntegerOptions::default(), &Stop::new(), |_| ()).unwrap();
    assert_eq!(outcome.end, IntegerEnd::Infeasible);
}

#[test]
fn a_cancelled_solve_claims_nothing() {
    let stop = Stop::new();
    stop.cancel();
    assert!(matches!(Lp::new(&example()).unwrap().solve(Simplex::Primal, &stop).unwrap(), LpEnd::Stopped));
}
