//! `Constrained` on the 18 standard problems, beside other solvers, and under many constraints.

#[path = "../tests/common/programs.rs"]
mod programs;
mod support;

use std::collections::BTreeMap;
use std::hint::black_box;
use std::path::PathBuf;

use nonsmooth::{Solver, dynamic};

use programs::{FAILURE, Point, Posed, crowded, programs, score, sensitivity_to_units};
use support::{Outcome, Output, Table, cells, finish_arguments, geometric_mean, least_seconds};

const USAGE: &str = "\
cargo bench --bench constrained -- [options]

  --peers FILE  other solvers' calls, as CSV with a header and the columns solver, problem, n, calls to
                1e-3 and calls to 1e-6; an empty count is a failure
  --show A,B    the solvers to take from it; the default is SLSQP,PyGRANSO,MPBNGC-big
  --write       update the manual";

/// Each solver's calls to 1e-6 on each problem.
type Peers = BTreeMap<(String, String), usize>;

fn read_peers(path: &PathBuf) -> Outcome<Peers> {
    let text =
        std::fs::read_to_string(path).map_err(|error| format!("{}: {error}", path.display()))?;
    let record = |line: &str| {
        let [solver, problem, _, _, calls] = line.split(',').map(str::trim).collect::<Vec<_>>()[..]
        else {
            return None;
        };
        let calls = if calls.is_empty() { FAILURE } else { calls.parse().ok()? };
        Some(((solver.into(), problem.into()), calls))
    };
    let lines = (1..).zip(text.lines()).skip(1).filter(|(_, line)| !line.trim().is_empty());
    lines
        .map(|(number, line)| {
            Ok(record(line).ok_or(format!("line {number} is not a run; try --help"))?)
        })
        .collect()
}

fn calls_table(peers: &Peers, shown: &[&str]) -> Outcome<Table> {
    let mut table = Table::new(["problem", "N", "M", "calls", "to its end"].iter().chain(shown));
    let mut columns = vec![Vec::new(); 2 + shown.len()];
    for problem in programs() {
        let (report, solved_at) = problem.solve();
        let mut counts = vec![solved_at, report.calls];
        for &peer in shown {
            let calls = peers.get(&(peer.into(), problem.name.into()));
            counts.push(*calls.ok_or(format!("{peer} has no run of {}", problem.name))?);
        }
        columns.iter_mut().zip(&counts).for_each(|(column, &count)| column.push(count as f64));
        let counts = counts
            .iter()
            .map(|&count| if count < FAILURE { count.to_string() } else { "–".into() });
        table.push(
            cells![problem.name, problem.start.len(), problem.constraints()]
                .into_iter()
                .chain(counts),
        );
    }
    let scores = columns.into_iter().map(|column| format!("**{:.1}**", geometric_mean(column)));
    table.push(cells!["**score**", "", ""].into_iter().chain(scores));
    Ok(table)
}

fn robustness_table() -> Table {
    let moved = programs().into_iter().flat_map(|one| (1..4).map(move |way| one.moved(way)));
    let change = 100.0 * (sensitivity_to_units(&programs()) - 1.0);
    let mut table =
        Table::new(["score from moved starts", "change in calls with a constraint's units"]);
    table.push([format!("{:.1}", score(moved)), format!("{change:.1}%")]);
    table
}

/// The calls of a run and its seconds without the oracle, which are found by playing its answers back.
fn time(problem: &Posed) -> Outcome<(usize, f64)> {
    let mut solver =
        dynamic::Constrained::<f64>::new(20, 86)?.with_constraints(problem.constraints())?;
    let mut answers = Vec::new();
    solver.minimize(&problem.start, |x: &Point| {
        let answer = (problem.evaluate)(x);
        answers.push(answer.clone());
        answer
    })?;
    let seconds = least_seconds(|| {
        solver.start(&problem.start).expect("it started before");
        for (value, slope, conditions) in &answers {
            black_box(solver.ask());
            solver.tell_with(*value, slope, conditions).expect("the run repeats itself");
        }
    });
    Ok((answers.len(), seconds))
}

fn crowding_table() -> Outcome<Table> {
    let mut table = Table::new([
        "constraints",
        "calls, M = 20",
        "M = 500",
        "µs per call, M = 20",
        "M = 500",
        "ratio",
    ]);
    for (name, is_curved) in [("balls", true), ("cosine series", false)] {
        let mut totals = [(0, 0.0); 2];
        for seed in 0..10 {
            for (constraints, total) in [20, 500].into_iter().zip(&mut totals) {
                let (calls, seconds) = time(&crowded(constraints, is_curved, seed))?;
                *total = (total.0 + calls, total.1 + seconds);
            }
        }
        let [few, many] = totals.map(|(calls, seconds)| 1e6 * seconds / calls as f64);
        let [calls, figures] =
            [totals.map(|total| total.0 as f64 / 10.0).to_vec(), vec![few, many, many / few]];
        table.push(
            cells![name]
                .into_iter()
                .chain(calls.iter().chain(&figures).map(|figure| format!("{figure:.1}"))),
        );
    }
    Ok(table)
}

fn main() -> Outcome {
    let mut arguments = pico_args::Arguments::from_env();
    let output = Output::new(&mut arguments, USAGE);
    let path: Option<PathBuf> = arguments.opt_value_from_str("--peers")?;
    let names: String =
        arguments.opt_value_from_str("--show")?.unwrap_or("SLSQP,PyGRANSO,MPBNGC-big".into());
    finish_arguments(arguments)?;
    if output.writes_docs && path.is_none() {
        return Err("--write needs --peers".into());
    }
    let shown: Vec<&str> = if path.is_some() { names.split(',').collect() } else { Vec::new() };
    let peers = path.as_ref().map_or(Ok(Peers::new()), read_peers)?;
    output.table("calls", &calls_table(&peers, &shown)?)?;
    output.table("robustness", &robustness_table())?;
    output.table("crowding", &crowding_table()?)
}
