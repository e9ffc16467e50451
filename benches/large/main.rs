//! Public Lagrangian duals, raw data sets and the scalable problems, beside other solvers.

#[path = "../../tests/instances/mod.rs"]
mod instances;
#[path = "../support/mod.rs"]
mod support;

mod files;
mod race;
mod tolerances;

use std::path::{Path, PathBuf};

use instances::{Instance, Method, scalable};
use race::{Peers, race};
use support::{Filter, Outcome, Output, finish_arguments};

const USAGE: &str = "\
cargo bench --bench large -- FOLDER [options]

  FOLDER          holds minima.csv (instance,n,minimum), the instances' files under data/, and
                  peers.csv (solver,instance,n,calls_1e-3,calls_1e-4,calls_1e-6) if there is one
  --instance A,B  only these
  --write         update the manual";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Dual,
    Fit,
    Scalable,
}

struct Entry {
    name: String,
    kind: Kind,
    instance: Instance,
    minimum: f64,
}

/// The fields of each line after the header.
fn read_csv(path: &Path) -> Outcome<Vec<Vec<String>>> {
    let text =
        std::fs::read_to_string(path).map_err(|error| format!("{}: {error}", path.display()))?;
    let fields = |line: &str| line.split(',').map(|field| field.trim().to_owned()).collect();
    Ok(text.lines().skip(1).map(fields).collect())
}

/// A name such as `lq-1000` is a scalable problem. Any other needs a file.
fn load(folder: &Path, fields: &[String]) -> Outcome<Option<Entry>> {
    let name = fields[0].clone();
    let minimum = fields.get(2).and_then(|minimum| minimum.parse().ok());
    let minimum = minimum.ok_or(format!("minima.csv: {name} has no minimum"))?;
    let formula = name.split_once('-').and_then(|(name, size)| scalable(name, size.parse().ok()?));
    let (kind, instance) = match formula {
        Some((instance, _)) => (Kind::Scalable, Some(instance)),
        None => {
            let kind = if files::FITS.contains(&name.as_str()) { Kind::Fit } else { Kind::Dual };
            (kind, files::read(&folder.join("data"), &name)?)
        }
    };
    Ok(instance.map(|instance| Entry { name, kind, instance, minimum }))
}

fn main() -> Outcome {
    let mut arguments = pico_args::Arguments::from_env();
    let output = Output::new(&mut arguments, USAGE);
    let Some(folder) = arguments.opt_free_from_str::<PathBuf>()? else {
        println!("This benchmark is skipped without a folder of instances.\n\n{USAGE}");
        return Ok(());
    };
    let minima = read_csv(&folder.join("minima.csv"))?;
    let names: Vec<&str> = minima.iter().map(|fields| fields[0].as_str()).collect();
    let chosen = Filter::new(&mut arguments, "--instance", &names)?;
    finish_arguments(arguments)?;
    if output.writes_docs && !chosen.allows_all() {
        return Err("--write needs every instance".into());
    }

    let mut entries = Vec::new();
    for fields in minima.iter().filter(|fields| chosen.allows(&fields[0])) {
        entries.extend(load(&folder, fields)?);
    }
    if entries.is_empty() {
        return Err(format!("{} has no instance's file", folder.join("data").display()).into());
    }
    let path = folder.join("peers.csv");
    let peers = Peers(if path.is_file() { read_csv(&path)? } else { Vec::new() });

    let of_kind = |kind: Kind| entries.iter().filter(move |entry| entry.kind == kind);
    let duals = (Method::DoublyStabilized, 100);
    output.table("duals", &race(of_kind(Kind::Dual), duals, &peers, &["ConicBundle", "volume"]))?;
    let scalable = (Method::VariableMetric, 20);
    output.table("scalable", &race(of_kind(Kind::Scalable), scalable, &peers, &["LMBM"]))?;

    let (table, failures) = tolerances::compare(&entries);
    output.table("tolerances", &table)?;
    if failures > 0 {
        Err(format!("{failures} rows have a run that is not right").into())
    } else {
        Ok(())
    }
}
