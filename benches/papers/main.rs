//! The experiments of the three papers: their figures, ours as printed, and ours by default.

#[path = "../../tests/common/mod.rs"]
mod common;
#[path = "../decomposition/instances.rs"]
mod instances;
#[path = "../support/mod.rs"]
mod support;

mod doubly_stabilized;
mod nonconvex;
mod rule;
mod vu;

use std::path::PathBuf;

use nonsmooth::problems::Tr48;

use support::{Filter, Outcome, Output, finish_arguments};

const USAGE: &str = "\
cargo bench --bench papers -- [FOLDER] [options]

  FOLDER       holds tr48.txt; without it TR48 is skipped
  --paper A,B  doubly-stabilized, nonconvex, vu
  --every N    run only every Nth unit-commitment and two-stage instance
  --write      update the manual";

fn main() -> Outcome {
    let mut arguments = pico_args::Arguments::from_env();
    let output = Output::new(&mut arguments, USAGE);
    let papers = Filter::new(&mut arguments, "--paper", &["doubly-stabilized", "nonconvex", "vu"])?;
    let every: Option<std::num::NonZero<usize>> = arguments.opt_value_from_str("--every")?;
    let folder: Option<PathBuf> = arguments.opt_free_from_str()?;
    finish_arguments(arguments)?;
    let tr48 = folder.map(|folder| read_tr48(folder.join("tr48.txt"))).transpose()?;

    if papers.allows("doubly-stabilized") {
        if output.writes_docs && (every.is_some() || tr48.is_none()) {
            return Err("--write needs every instance, and a folder that holds tr48.txt".into());
        }
        doubly_stabilized::rerun(&output, tr48.as_ref(), every.map_or(1, usize::from))?;
    }
    if papers.allows("nonconvex") {
        nonconvex::rerun(&output)?;
    }
    if papers.allows("vu") {
        vu::rerun(&output)?;
    }
    Ok(())
}

fn read_tr48(path: PathBuf) -> Outcome<Tr48> {
    let context = |error: &dyn std::fmt::Display| format!("{}: {error}", path.display());
    let text = std::fs::read_to_string(&path).map_err(|error| context(&error))?;
    Ok(Tr48::parse(&text).map_err(|error| context(&error))?)
}
