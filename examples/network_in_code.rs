//! Builds a small synthetic network in code, solves it, and prints the lines.

use lineplan::{Alpha, InstanceBuilder, Settings, Solver};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // A square with a spur. Every link takes exactly one train of 100 seats.
    let mut builder = InstanceBuilder::new("square", 100.0);
    builder.link("A", "B", 10.0, 1..=1).link("B", "C", 10.0, 1..=1).link("C", "D", 12.0, 1..=1);
    builder.link("D", "A", 11.0, 1..=1).link("C", "E", 5.0, 1..=1);
    builder.demand("A", "E", 60.0).demand("D", "E", 50.0).demand("B", "D", 20.0).demand("A", "C", 30.0);
    let instance = builder.build()?;

    let mut settings = Settings::default();
    settings.alpha = Alpha::new(1.2)?;
    let solution = Solver::new(&instance, settings).solve()?;

    println!(
        "{:?}: {} of {} travelers ride directly",
        solution.status,
        solution.objective.unwrap_or(0.0),
        solution.travelers
    );
    for line in &solution.lines {
        println!("{} × {}", line.frequency, line.stations.join(" – "));
    }
    Ok(())
}
