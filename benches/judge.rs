//! The judge of the statuses, over many more runs than the tests can afford.

#[path = "../tests/checks/mod.rs"]
mod checks;
#[path = "../tests/instances/mod.rs"]
mod instances;
mod support;

use nonsmooth::Real;
use rayon::prelude::*;

use checks::judge::constrained::{programme::Kind, try_constrained};
use checks::judge::{Ruling, Tick, try_convex, try_drifting, try_nonconvex};
use checks::methods::Method;
use checks::source::Source;
use support::{Filter, Outcome, Output, Table, cells, finish_arguments};

const USAGE: &str = "\
cargo bench --bench judge -- [options]

  --runs R      runs, and warm ticks, in each row of the tables; the default is 9,000
  --seed S      the first seed; the default is 1,000,000, and lower ones are for tests and tuning
  --method A,B  Proximal, Level, DoublyStabilized, VariableMetric, Redistributed, Vu, Constrained
  --write       update the manual";

/// The ticks of each drifting problem.
const TICKS: usize = 100;

/// A row has one large problem for so many runs.
const RUNS_PER_LARGE: u64 = 30;

/// The trials at one size, in one float type.
struct Size {
    convex: fn(Method, &mut Source) -> Ruling,
    nonconvex: fn(Method, &mut Source) -> Ruling,
    drifting: fn(Method, &mut Source, usize) -> Vec<Tick>,
    constrained: fn(Kind, &mut Source, usize) -> Vec<Ruling>,
}

impl Size {
    /// `C` is the room for cuts under constraints.
    fn new<T: Real, const N: usize, const B: usize, const C: usize>() -> Self {
        Self {
            convex: try_convex::<T, N, B>,
            nonconvex: try_nonconvex::<T, N, B>,
            drifting: try_drifting::<T, N, B>,
            constrained: try_constrained::<T, N, C>,
        }
    }

    fn all<T: Real>() -> [Self; 3] {
        [Self::new::<T, 2, 8, 14>(), Self::new::<T, 5, 14, 26>(), Self::new::<T, 10, 24, 38>()]
    }
}

/// Runs `trial` on each seed, at the sizes in turn.
fn on_seeds<X: Send>(
    seeds: std::ops::Range<u64>,
    sizes: &[Size; 3],
    trial: impl Fn(&Size, &mut Source) -> X + Sync,
) -> Vec<X> {
    let run = |seed: u64| trial(&sizes[(seed % 3) as usize], &mut Source::seeded(seed));
    seeds.into_par_iter().map(run).collect()
}

fn mean(calls: impl Iterator<Item = usize> + Clone) -> String {
    format!("{:.1}", calls.clone().sum::<usize>() as f64 / calls.count() as f64)
}

/// The runs, the false claims, the share that converged of those that could, and the mean calls.
/// It also prints each false claim, and adds to their count.
fn summary(rulings: &[Ruling], false_claims: &mut usize) -> Vec<String> {
    let faults: Vec<_> =
        rulings.iter().filter_map(|ruling| ruling.verdict.as_ref().err()).collect();
    faults.iter().for_each(|fault| eprintln!("{fault}\n"));
    *false_claims += faults.len();
    let attainable = || rulings.iter().filter(|ruling| ruling.is_attainable);
    let converged = attainable().filter(|ruling| !ruling.gave_up()).count();
    let share = format!("{:.2}%", 100.0 * converged as f64 / attainable().count() as f64);
    cells![rulings.len(), faults.len(), share, mean(rulings.iter().map(|ruling| ruling.calls))]
}

/// The runs of a method on problems with far more variables than cuts, unless it does not suit them.
fn try_large(name: &str, seeds: std::ops::Range<u64>) -> Option<Vec<Ruling>> {
    let method = instances::Method::ALL.into_iter().find(|method| format!("{method:?}") == name)?;
    let run = |seed| {
        let instances::Ruling { verdict, status, calls } = instances::try_large(method, seed);
        Ruling { verdict, status, calls, is_attainable: true }
    };
    Some(seeds.into_par_iter().map(run).collect())
}

/// The rows of `Constrained`: cold runs of each kind of problem, and the warm ticks of all kinds.
fn judge_constrained(seeds: std::ops::Range<u64>, false_claims: &mut usize) -> Table {
    let mut table = Table::new(["problems", "runs", "false", "with a claim", "mean calls"]);
    for (float, sizes) in [("f64", Size::all::<f64>()), ("f32", Size::all::<f32>())] {
        let runs = |kind, seeds, ticks| {
            on_seeds(seeds, &sizes, |size, from| (size.constrained)(kind, from, ticks)).into_iter()
        };
        let mut row = |kind: &str, rulings: Vec<Ruling>| {
            table.push(
                [cells![format!("{kind}, {float}")], summary(&rulings, false_claims)].concat(),
            );
        };
        for kind in Kind::ALL {
            row(
                &format!("{kind:?}").to_lowercase(),
                runs(kind, seeds.clone(), 0).flatten().collect(),
            );
        }
        let few = seeds.start..seeds.start + (seeds.end - seeds.start).div_ceil(3 * TICKS as u64);
        let warm = Kind::ALL.into_iter().flat_map(|kind| runs(kind, few.clone(), TICKS));
        row("warm ticks", warm.flat_map(|rulings| rulings.into_iter().skip(1)).collect());
    }
    table
}

fn main() -> Outcome {
    let mut arguments = pico_args::Arguments::from_env();
    let output = Output::new(&mut arguments, USAGE);
    let runs: u64 = arguments.opt_value_from_str("--runs")?.unwrap_or(9000);
    let first: u64 = arguments.opt_value_from_str("--seed")?.unwrap_or(1_000_000);
    let names: Vec<String> = Method::ALL.iter().map(|method| format!("{method:?}")).collect();
    let known: Vec<&str> = names.iter().map(String::as_str).chain(["Constrained"]).collect();
    let methods = Filter::new(&mut arguments, "--method", &known)?;
    finish_arguments(arguments)?;
    let chosen = names.iter().filter(|name| methods.allows(name)).count();
    if output.writes_docs && chosen != 0 && chosen != names.len() {
        return Err("--write needs every method, or Constrained alone".into());
    }

    let mut cold = Table::new(["method", "problems", "runs", "false", "converged", "mean calls"]);
    let mut warm =
        Table::new(["method", "type", "ticks", "false", "converged", "mean calls", "by `start`"]);
    let mut false_claims = 0;
    for (&method, name) in Method::ALL.iter().zip(known).filter(|(_, name)| methods.allows(name)) {
        for (float, sizes) in [("f64", Size::all::<f64>()), ("f32", Size::all::<f32>())] {
            let seeds = first..first + runs;
            let mut row = |kind: &str, rulings: Vec<Ruling>| {
                let label = cells![name, format!("{kind}, {float}")];
                cold.push([label, summary(&rulings, &mut false_claims)].concat());
            };
            row(
                "convex",
                on_seeds(seeds.clone(), &sizes, |size, from| (size.convex)(method, from)),
            );
            if !method.assumes_convexity() {
                row(
                    "nonconvex",
                    on_seeds(seeds, &sizes, |size, from| (size.nonconvex)(method, from)),
                );
            }

            let seeds = first..first + runs.div_ceil(TICKS as u64);
            let ticks = on_seeds(seeds, &sizes, |size, from| (size.drifting)(method, from, TICKS));
            let (rulings, cold_calls): (Vec<_>, Vec<_>) =
                ticks.into_iter().flatten().map(|tick| (tick.warm, tick.cold_calls)).unzip();
            let figures = summary(&rulings, &mut false_claims);
            let by_start = mean(cold_calls.into_iter().flatten());
            warm.push([cells![name, float], figures, vec![by_start]].concat());
        }
        if let Some(rulings) = try_large(name, first..first + runs.div_ceil(RUNS_PER_LARGE)) {
            cold.push([cells![name, "large, f64"], summary(&rulings, &mut false_claims)].concat());
        }
    }
    output.table("judge", &cold)?;
    output.table("judge-warm", &warm)?;
    if methods.allows("Constrained") {
        let table = judge_constrained(first..first + runs, &mut false_claims);
        output.table("judge-constrained", &table)?;
    }
    if false_claims > 0 { Err(format!("{false_claims} false claims").into()) } else { Ok(()) }
}
