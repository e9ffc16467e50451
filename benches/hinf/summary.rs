//! The manual's tables.

use crate::support::{Table, cells, geometric_mean, median};
use crate::{Measured, Retune};

/// HIFOO's and hinfstruct's norms, from Guo et al. (NeurIPS 2023).
const PUBLISHED: [(&str, &str, &str); 3] =
    [("AC15", "15.2919", "15.2"), ("HE4", "22.8382", "22.8"), ("HF2D11", "77237", "7.72e4")];

pub fn tuning(all: &[Measured], norm_error: f64) -> Table {
    let compared = || all.iter().filter(|plant| plant.reference.is_some());
    let solved = || compared().filter(|plant| plant.best_start.is_some());
    let mean = |count: fn(&Measured) -> Option<f64>| {
        format!("{:.1}", geometric_mean(solved().filter_map(count)))
    };
    let stabilised = all.iter().filter(|plant| plant.norm.is_finite()).count();
    let mut table =
        Table::new(cells![format!("static gain, {} plants", all.len()), "`Tuner`", "reference"]);
    table.push(cells!["stabilised", stabilised, compared().count()]);
    table.push(cells!["at most 1% above the reference's norm", solved().count(), ""]);
    table.push(cells![
        "evaluations to get there, best start alone",
        mean(|m| m.best_start),
        mean(|m| m.reference)
    ]);
    table.push(cells!["the same, counting every start until then", mean(|m| m.first_reached), ""]);
    table.push(cells!["evaluations of all starts, to the end", mean(|m| Some(m.total)), ""]);
    table.push(cells!["largest error in a reference loop's norm", format!("{norm_error:.1e}"), ""]);
    table
}

pub fn published(all: &[Measured]) -> Table {
    let mut table = Table::new(["plant", "`Tuner`", "HIFOO", "hinfstruct"]);
    for (name, hifoo, hinfstruct) in PUBLISHED {
        for Measured { norm, .. } in all.iter().filter(|measured| measured.plant == name) {
            let decimals = if *norm < 1e3 { 4 } else { 0 };
            table.push(cells![name, format!("{norm:.decimals$}"), hifoo, hinfstruct]);
        }
    }
    table
}

pub fn retuning(all: &[Measured]) -> Table {
    let retunes = || all.iter().filter_map(|plant| plant.retune.as_ref());
    let mut table = Table::new(["retuning", ""]);
    let as_good = retunes().filter(|retune| retune.as_good).count();
    table.push(cells![
        "at most 1% above the cold norm",
        format!("{as_good} of {}", retunes().count())
    ]);
    let mut row = |label: &str, ratio: fn(&Retune) -> Option<f64>| {
        table.push(cells![label, format!("{:.2}", median(retunes().filter_map(ratio)))]);
    };
    row("evaluations to the end, over the whole cold tuning's", |r| {
        Some(r.to_end[0] / r.to_end[2])
    });
    row("the same, over the best cold start's alone", |r| Some(r.to_end[0] / r.to_end[1]));
    row("to within 1% of the higher of the two norms, over that start's", |r| {
        r.to_common_norm.map(|[warm, cold]| warm / cold)
    });
    table
}
