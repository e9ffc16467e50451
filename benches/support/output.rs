//! The command line, and where tables and pictures go.

use std::fs;
use std::path::{Path, PathBuf};

use pico_args::Arguments;

use super::{Chart, Table};

pub type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const DOCS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs");

/// Prints tables and saves files under `target/`. With `--write` it updates `docs/` too.
pub struct Output {
    pub writes_docs: bool,
}

impl Output {
    /// Takes `--write`, and answers `--help` with the `usage`.
    pub fn new(arguments: &mut Arguments, usage: &str) -> Self {
        if arguments.contains(["-h", "--help"]) {
            println!("{usage}");
            std::process::exit(0);
        }
        // Cargo passes this to every benchmark.
        arguments.contains("--bench");
        Self { writes_docs: arguments.contains("--write") }
    }

    /// Shows a table, whose place in the manual is between `<!-- name -->` and `<!-- /name -->`.
    pub fn table(&self, name: &str, table: &Table) -> Outcome {
        if table.is_empty() {
            return Ok(());
        }
        println!("{name}\n\n{table}");
        if !self.writes_docs {
            return Ok(());
        }
        let (open, close) = (format!("<!-- {name} -->"), format!("<!-- /{name} -->"));
        for path in pages()? {
            let page = fs::read_to_string(&path)?;
            if let Some(((before, _), (_, after))) =
                page.split_once(&open).zip(page.split_once(&close))
            {
                return Ok(fs::write(&path, format!("{before}{open}\n\n{table}\n{close}{after}"))?);
            }
        }
        Err(format!("the manual has no place for {name}").into())
    }

    /// Saves the charts as one SVG picture, two to a row.
    pub fn picture(&self, name: &str, charts: &[Chart]) -> Outcome {
        if charts.is_empty() {
            return Ok(());
        }
        let folder = if self.writes_docs { Path::new(DOCS).join("img") } else { scratch() };
        save(&folder.join(format!("{name}.svg")), &Chart::svg(charts)?)
    }

    pub fn csv(&self, name: &str, table: &Table) -> Outcome {
        save(&scratch().join(format!("{name}.csv")), &table.csv())
    }
}

fn pages() -> Outcome<Vec<PathBuf>> {
    let mut pages = vec![Path::new(DOCS).join("../README.md")];
    for entry in fs::read_dir(DOCS)?.chain(fs::read_dir(Path::new(DOCS).join("benchmarks"))?) {
        pages.extend(
            Some(entry?.path()).filter(|path| path.extension().is_some_and(|kind| kind == "md")),
        );
    }
    Ok(pages)
}

fn scratch() -> PathBuf {
    env!("CARGO_TARGET_TMPDIR").into()
}

fn save(path: &Path, text: &str) -> Outcome {
    fs::write(path, text).map_err(|error| format!("{}: {error}", path.display()))?;
    println!("wrote {}\n", path.display());
    Ok(())
}

/// Fails if an argument has not been taken.
pub fn finish_arguments(arguments: Arguments) -> Outcome {
    match arguments.finish().first() {
        Some(unknown) => Err(format!("unknown argument {}; try --help", unknown.display()).into()),
        None => Ok(()),
    }
}

/// The names that an option such as `--set convex,ferrier` selects. Without it, all are selected.
pub struct Filter(Option<Vec<String>>);

impl Filter {
    pub fn new(arguments: &mut Arguments, option: &'static str, known: &[&str]) -> Outcome<Self> {
        let list: Option<String> = arguments.opt_value_from_str(option)?;
        let names = list.map(|list| list.split(',').map(String::from).collect::<Vec<_>>());
        if let Some(unknown) = names.iter().flatten().find(|name| !known.contains(&name.as_str())) {
            return Err(format!("{option} takes {}, not {unknown}", known.join(", ")).into());
        }
        Ok(Self(names))
    }

    pub fn allows(&self, name: &str) -> bool {
        self.0.as_ref().is_none_or(|names| names.iter().any(|own| own == name))
    }

    pub fn allows_all(&self) -> bool {
        self.0.is_none()
    }
}
