//! How the runs on the public instances end, at loose and tight tolerances.

use nonsmooth::{Options, Status};
use rayon::prelude::*;

use crate::instances::Method;
use crate::support::{Table, cells};
use crate::{Entry, Kind};

const TOLERANCES: [f64; 3] = [1e-2, 1e-4, 1e-7];

/// One row of the table, and whether every run converged to within ten tolerances.
///
/// A fit has room for 2N + 4 cuts. A dual has N/3, and at least 100, which is too few to be sure of a
/// proof.
fn row(Entry { name, kind, instance, minimum }: &Entry, method: Method) -> (Vec<String>, bool) {
    let size = instance.variables();
    let cuts = if *kind == Kind::Fit { 2 * size + 4 } else { (size / 3).max(100) };
    let (mut row, mut is_right) = (cells![name, size, format!("{method:?}")], true);
    for tolerance in TOLERANCES {
        let run = method.solve(instance, cuts, Options::new().tolerance(tolerance));
        let error = (run.value - minimum) / (1.0 + minimum.abs()) / tolerance;
        is_right &= run.status == Status::Converged && error.abs() <= 10.0;
        let end = run.evidence.map_or(run.status.to_string(), |evidence| evidence.to_string());
        row.push(format!("{}, {:.2}, {end}", run.calls, error.max(0.0)));
    }
    (row, is_right)
}

/// The table, and how many of its rows have a run that is not right.
pub fn compare(entries: &[Entry]) -> (Table, usize) {
    let jobs = entries.par_iter().with_max_len(1).flat_map_iter(|entry| {
        let methods: &[Method] = match entry.kind {
            Kind::Dual => &[Method::DoublyStabilized],
            Kind::Fit => &[Method::DoublyStabilized, Method::VariableMetric],
            Kind::Scalable => &[],
        };
        methods.iter().map(|&method| row(entry, method))
    });
    let rows: Vec<_> = jobs.collect();

    let tolerances = TOLERANCES.map(|tolerance| format!("{tolerance:e}"));
    let mut table = Table::new([cells!["instance", "N", "method"], tolerances.to_vec()].concat());
    let failures = rows.iter().filter(|(_, is_right)| !is_right).count();
    rows.into_iter().for_each(|(row, _)| table.push(row));
    (table, failures)
}
