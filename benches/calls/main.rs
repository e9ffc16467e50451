//! How many oracle calls each method needs, on the standard problems and on planted ones.

#[path = "../../tests/common/mod.rs"]
mod common;
#[path = "../support/mod.rs"]
mod support;

mod bfgs;
mod peers;
mod run;
mod sets;
mod tables;

use std::fs;
use std::path::PathBuf;

use nonsmooth::problems::Tr48;

use run::{Set, Start};
use sets::Lab;
use support::{Filter, Method, Outcome, Output, finish_arguments};

const USAGE: &str = "\
cargo bench --bench calls -- [FOLDER] [PEERS.csv] [options]

  FOLDER        holds tr48.txt; without it TR48 is skipped
  PEERS.csv     other solvers' runs: solver,problem,n,calls_1e-3,calls_1e-6,calls_1e-9
  --set A,B     convex, nonconvex, ferrier, planted, conditioned, f32
  --start A,B   standard, moved, random
  --method A,B  Proximal, Proximal-LS, Level, DoublyStabilized, VariableMetric, Redistributed, Vu, BFGS
  --every-run   print every run, not just those on the standard problems from their standard starts
  --write       update the manual";

fn main() -> Outcome {
    let mut arguments = pico_args::Arguments::from_env();
    let output = Output::new(&mut arguments, USAGE);
    let sets = Filter::new(&mut arguments, "--set", &Set::ALL.map(Set::name))?;
    let starts = Filter::new(&mut arguments, "--start", &Start::ALL.map(Start::name))?;
    let methods = Filter::new(&mut arguments, "--method", &Method::ALL.map(Method::name))?;
    let every_run = arguments.contains("--every-run");
    if output.writes_docs && !(sets.allows_all() && starts.allows_all() && methods.allows_all()) {
        return Err("--write needs every set, start and method".into());
    }

    let (mut tr48, mut peers) = (None, Vec::new());
    while let Some(path) = arguments.opt_free_from_str::<PathBuf>()? {
        let context = |error: &dyn std::fmt::Display| format!("{}: {error}", path.display());
        if path.extension().is_some_and(|extension| extension == "csv") {
            let text = fs::read_to_string(&path).map_err(|error| context(&error))?;
            peers = peers::parse(&text).map_err(|error| context(&error))?;
        } else if !path.is_dir() {
            return Err(context(&"not a folder or a CSV file; try --help").into());
        } else if let Ok(text) = fs::read_to_string(path.join("tr48.txt")) {
            tr48 = Some(Tr48::parse(&text).map_err(|error| context(&error))?);
        }
    }
    finish_arguments(arguments)?;
    if output.writes_docs && (tr48.is_none() || peers.is_empty()) {
        return Err("--write needs TR48 and the peers, whose figures it would erase".into());
    }
    if tr48.is_none() {
        println!("TR48 is skipped: give a folder that holds tr48.txt.\n");
    }

    let mut lab = Lab::new(methods, starts);
    for set in Set::ALL.into_iter().filter(|set| sets.allows(set.name())) {
        lab.run_set(set, tr48.as_ref());
    }
    let runs = &lab.runs;
    let peers = peers::beside(&peers, runs);

    let shown = runs.iter().filter(|run| every_run || run.case.is_standard());
    println!("{}", tables::details(shown));
    println!("calls to 1e-6\n\n{}", tables::by_problem(runs, &peers));
    output.csv("calls", &tables::details(runs))?;
    output.table("scores", &tables::scores(runs, &peers))?;
    output.table("headline", &tables::headline(runs, &peers))?;
    output.table("tr48", &tables::tr48(runs))?;
    output.table("starts", &tables::starts(runs))?;
    output.table("planted", &tables::planted(runs))?;
    output.table("f32", &tables::single_precision(runs))?;
    output.table("stopping", &tables::stopping(runs))?;
    output.table("digits", &tables::last_digits(runs))?;
    output.table("time", &tables::time(runs))?;
    output.picture("calls", &tables::profiles(runs, &peers))
}
