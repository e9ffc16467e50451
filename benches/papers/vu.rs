//! Table 2 of Lu, Pang, Shen and Liang. An inexact entry is the worst of ten seeds.

#[path = "../../tests/common/vu_table.rs"]
#[allow(dead_code, reason = "only the tests look at the subspaces and the accuracies")]
mod vu_table;

use nonsmooth::VuSettings;
use nonsmooth::problems::{PiecewiseSmooth, VuExample};

use crate::support::{Outcome, Output, Table, cells};
use vu_table::{Entry, F2D, F3D, PaperRow, Run, run, run_with};

/// The paper's η.
const PRINTED_TOLERANCE: f64 = 1e-4;

pub fn rerun(output: &Output) -> Outcome {
    let mut table = Table::new(["problem", "oracle", "the paper", "as printed", "by default"]);
    rows(&VuExample::f2d(), &F2D, &mut table);
    for (problem, paper) in VuExample::f3d_as_printed().iter().zip(&F3D) {
        rows(problem, paper, &mut table);
    }
    output.table("vu-as-printed", &table)
}

fn rows<const N: usize>(
    problem: &impl PiecewiseSmooth<f64, N>,
    paper: &PaperRow,
    table: &mut Table,
) {
    let show = |entry: Option<Entry>| {
        entry.map_or("–".into(), |(calls, error)| format!("{calls}, {error:.0e}"))
    };
    for (oracle, theirs, seeds) in [
        ("exact", paper.exact, vec![None]),
        ("inexact", Some(paper.inexact), (0..10).map(Some).collect()),
    ] {
        let worst = |run: &dyn Fn(Option<u64>) -> Run| {
            let entries =
                seeds.iter().map(|&seed| run(seed)).map(|run| (run.calls, run.error.abs()));
            show(entries.reduce(|a, b| (a.0.max(b.0), a.1.max(b.1))))
        };
        let printed =
            worst(&|seed| run_with::<N, 12>(problem, VuSettings::paper(), PRINTED_TOLERANCE, seed));
        let usual = worst(&|seed| {
            run::<N, 12>(problem, 0.1 * theirs.map_or(1e-12, |(_, error)| error), seed)
        });
        table.push(cells![problem.name(), oracle, show(theirs), printed, usual]);
    }
}
