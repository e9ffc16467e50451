//! Calls and times until each accuracy, beside the peers' calls.

use std::time::Instant;

use crate::Entry;
use crate::instances::{Method, until};
use crate::support::{Table, cells, geometric_mean};

const ERRORS: [f64; 3] = [1e-3, 1e-4, 1e-6];
const MOST_CALLS: usize = 20_000;

/// A figure for each of the `ERRORS` that was reached.
type Marks = [Option<f64>; 3];

/// The lines of `peers.csv`.
pub struct Peers(pub Vec<Vec<String>>);

impl Peers {
    fn calls(&self, solver: &str, instance: &str) -> Marks {
        let line = self.0.iter().find(|line| line.len() > 5 && line[..2] == [solver, instance]);
        [3, 4, 5].map(|field| line?[field].parse().ok())
    }
}

/// The calls, and the milliseconds with the oracle.
fn run(entry: &Entry, (method, cuts): (Method, usize)) -> (Marks, Marks) {
    let options = until(ERRORS[2], entry.minimum).max_calls(MOST_CALLS);
    let mut solver = method.solver(&entry.instance, cuts, options);
    let (mut calls, mut times, mut count, clock) = ([None; 3], [None; 3], 0.0, Instant::now());
    entry.instance.run(&mut solver, |value| {
        count += 1.0;
        for ((calls, time), error) in calls.iter_mut().zip(&mut times).zip(ERRORS) {
            if value <= entry.minimum + error * (1.0 + entry.minimum.abs()) && calls.is_none() {
                (*calls, *time) = (Some(count), Some(1e3 * clock.elapsed().as_secs_f64()));
            }
        }
    });
    (calls, times)
}

fn cell(marks: Marks, decimals: usize) -> String {
    marks.map(|mark| mark.map_or("–".into(), |mark| format!("{mark:.decimals$}"))).join(" / ")
}

/// The last row has our calls over each rival's, where both got there.
pub fn race<'a>(
    entries: impl Iterator<Item = &'a Entry>,
    contender: (Method, usize),
    peers: &Peers,
    rivals: &[&str],
) -> Table {
    let mut table = Table::new([&["instance", "N", "calls", "ms"], rivals].concat());
    let mut runs = Vec::new();
    for entry in entries {
        let (calls, times) = run(entry, contender);
        let own = cells![entry.name, entry.instance.variables(), cell(calls, 0), cell(times, 1)];
        let others = rivals.iter().map(|rival| cell(peers.calls(rival, &entry.name), 0));
        table.push(own.into_iter().chain(others));
        runs.push((&entry.name, calls));
    }
    let ratios = |rival: &&str| {
        let mean = |mark: usize| {
            let ratio = |(name, calls): &(&String, Marks)| {
                Some(calls[mark]? / peers.calls(rival, name)[mark]?)
            };
            Some(geometric_mean(runs.iter().filter_map(ratio))).filter(|mean| mean.is_finite())
        };
        cell([0, 1, 2].map(mean), 2)
    };
    if !runs.is_empty() {
        table.push(
            cells!["our calls over theirs", "", "", ""]
                .into_iter()
                .chain(rivals.iter().map(ratios)),
        );
    }
    table
}
