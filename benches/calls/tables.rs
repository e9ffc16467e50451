//! The tables and the profiles.

use nonsmooth::Status;

use crate::peers::{Peer, problems};
use crate::run::{MOST_CALLS, Reached, Run, Set, Start};
use crate::support::{Chart, Curve, Method, Table, cells, geometric_mean, median};

pub fn details<'a>(runs: impl IntoIterator<Item = &'a Run>) -> Table {
    let mut table = Table::new([
        "set",
        "problem",
        "n",
        "start",
        "seed",
        "method",
        "calls_1e-3",
        "calls_1e-6",
        "calls_1e-9",
        "calls",
        "descent",
        "level",
        "empty",
        "status",
        "error",
        "µs per call",
    ]);
    for run in runs {
        let (case, trace) = (&run.case, &run.tight);
        table.push(cells![
            case.set.name(),
            case.problem,
            case.dimension,
            case.start.name(),
            or_blank(case.seed),
            run.method.name(),
            or_blank(trace.reached[0]),
            or_blank(trace.reached[1]),
            or_blank(trace.reached[2]),
            trace.calls,
            trace.steps.descent,
            trace.steps.level,
            trace.steps.empty_level_sets,
            trace.status,
            format!("{:.1e}", trace.error),
            or_blank(run.microseconds_per_call.map(|time| format!("{time:.2}"))),
        ]);
    }
    table
}

/// Each solver's name and its results on each standard set: ours first, and then the peers.
fn contestants(runs: &[Run], peers: &[Peer]) -> Vec<(String, [Vec<Reached>; 3])> {
    let ours = |method: Method| {
        (
            method.name().to_string(),
            Set::STANDARD.map(|set| results(runs, method, set, Start::Standard)),
        )
    };
    let theirs = |sets: &[Peer]| {
        let on = |set| {
            sets.iter().find(|peer| peer.set == set).map_or(Vec::new(), |peer| peer.results.clone())
        };
        (sets[0].name.clone(), Set::STANDARD.map(on))
    };
    let all = Method::ALL
        .map(ours)
        .into_iter()
        .chain(peers.chunk_by(|a, b| a.name == b.name).map(theirs));
    all.filter(|(_, sets)| sets.iter().any(|results| !results.is_empty())).collect()
}

pub fn by_problem(runs: &[Run], peers: &[Peer]) -> Table {
    let contestants = contestants(runs, peers);
    let mut table =
        Table::new(["problem"].into_iter().chain(contestants.iter().map(|(name, _)| &**name)));
    for (position, set) in Set::STANDARD.into_iter().enumerate() {
        for (index, problem) in problems(runs, set).into_iter().enumerate() {
            let result = contestants.iter().map(|(_, sets)| sets[position].get(index));
            let calls = result.map(|reached| or_blank(reached.map(|reached| or_dash(reached[1]))));
            table.push([problem.into()].into_iter().chain(calls));
        }
    }
    table
}

pub fn scores(runs: &[Run], peers: &[Peer]) -> Table {
    let heading = |set: Set| format!("{} ({})", set.name(), problems(runs, set).len());
    let mut table = Table::new(["solver".into()].into_iter().chain(Set::STANDARD.map(heading)));
    for (name, sets) in contestants(runs, peers) {
        table.push([name].into_iter().chain(sets.map(|results| summary(&results))));
    }
    table
}

/// The default method beside some of the peers, each at its best setting for a set.
pub fn headline(runs: &[Run], peers: &[Peer]) -> Table {
    let heading = |set: Set| format!("{} ({})", set.name(), problems(runs, set).len());
    let mut table = Table::new(["solver".into()].into_iter().chain(Set::STANDARD.map(heading)));
    let ours = Set::STANDARD
        .map(|set| score(&results(runs, Method::VariableMetric, set, Start::Standard)));
    table.push(
        ["`VariableMetric` (ours)".into()].into_iter().chain(ours.map(|own| decimals(own, 1))),
    );
    for name in ["ConicBundle", "MPBNGC", "PBUN", "BFGS"] {
        let best = Set::STANDARD.map(|set| {
            let settings =
                peers.iter().filter(|peer| peer.set == set && peer.name.starts_with(name));
            settings.map(|peer| score(&peer.results)).reduce(f64::min).map(|best| decimals(best, 1))
        });
        table.push([format!("{name} (peer)")].into_iter().chain(best.map(or_blank)));
    }
    table
}

/// With these, the scores can be checked where that problem's data is missing.
pub fn tr48(runs: &[Run]) -> Table {
    by_method(["TR48"], |method| {
        let is_meant = |run: &&Run| {
            run.method == method && run.case.is_standard() && run.case.problem == "TR48"
        };
        cells![or_blank(runs.iter().find(is_meant).map(|run| or_dash(run.tight.reached[1])))]
    })
}

pub fn starts(runs: &[Run]) -> Table {
    let columns =
        || Set::STANDARD.into_iter().flat_map(|set| [(set, Start::Moved), (set, Start::Random)]);
    let headings = columns().map(|(set, start)| format!("{}, {}", set.name(), start.name()));
    by_method(headings, |method| {
        columns().map(|(set, start)| summary(&results(runs, method, set, start))).collect()
    })
}

pub fn planted(runs: &[Run]) -> Table {
    by_method(["as generated", "condition 100", "ratio"], |method| {
        let [plain, skewed] =
            [Set::Planted, Set::Conditioned].map(|set| results(runs, method, set, Start::Standard));
        cells![summary(&plain), summary(&skewed), decimals(score(&skewed) / score(&plain), 2)]
    })
}

pub fn single_precision(runs: &[Run]) -> Table {
    by_method(["score (1e-4 / 1e-6)"], |method| {
        cells![summary(&results(runs, method, Set::SinglePrecision, Start::Standard))]
    })
}

pub fn stopping(runs: &[Run]) -> Table {
    by_method(["converged", "of those, within 1e-6", "overrun", "worst error"], |method| {
        let own = runs.iter().filter(|run| run.method == method);
        let traces: Vec<_> =
            own.filter_map(|run| Some((run.case.set, run.usual.as_ref()?))).collect();
        if traces.is_empty() {
            return Vec::new();
        }
        let converged = || traces.iter().filter(|(_, trace)| trace.status == Status::Converged);
        let overruns = || {
            converged().filter_map(|(_, trace)| Some(trace.calls as f64 / trace.reached[1]? as f64))
        };
        let errors =
            converged().filter(|(set, _)| *set == Set::Convex).map(|(_, trace)| trace.error);
        cells![
            format!("{} of {}", converged().count(), traces.len()),
            overruns().count(),
            decimals(geometric_mean(overruns()), 2),
            or_blank(errors.reduce(f64::max).map(|error| format!("{error:.1e}"))),
        ]
    })
}

/// The scores at an error of 1e-9, from the moved starts.
pub fn last_digits(runs: &[Run]) -> Table {
    by_method(["MaxQuad", "convex"], |method| {
        let cell = |problem: Option<&str>| {
            let own = runs.iter().filter(|run| {
                (run.method, run.case.set, run.case.start) == (method, Set::Convex, Start::Moved)
                    && problem.is_none_or(|name| run.case.problem == name)
            });
            let calls = own.map(|run| run.tight.reached[2].unwrap_or(MOST_CALLS) as f64);
            decimals(geometric_mean(calls), 1)
        };
        [Some("Maxquad"), None].map(cell).into()
    })
}

pub fn time(runs: &[Run]) -> Table {
    by_method(["N ≤ 20", "N = 48 or 50"], |method| {
        let cell = |is_large| {
            let own = runs
                .iter()
                .filter(|run| run.method == method && (run.case.dimension > 20) == is_large);
            decimals(median(own.filter_map(|run| run.microseconds_per_call)), 1)
        };
        [false, true].map(cell).into()
    })
}

/// The calls to 1e-6, with the peer that scores best on each set.
pub fn profiles(runs: &[Run], peers: &[Peer]) -> Vec<Chart> {
    let curve = |name: &str, colour, results: &[Reached]| {
        let costs =
            results.iter().map(|reached| reached[1].map_or(f64::INFINITY, |calls| calls as f64));
        (!results.is_empty()).then(|| Curve::new(name, colour, costs))
    };
    let chart = |(title, set, start)| {
        let ours = Method::ALL.map(|method| {
            curve(method.name(), method as usize, &results(runs, method, set, start))
        });
        let rivals = peers.iter().filter(|peer| peer.set == set && start == Start::Standard);
        let best = rivals.min_by(|a, b| score(&a.results).total_cmp(&score(&b.results)));
        let theirs = best.and_then(|peer| curve(&peer.name, Method::ALL.len(), &peer.results));
        let curves: Vec<_> = ours.into_iter().flatten().chain(theirs).collect();
        (!curves.is_empty()).then(|| Chart::performance(title, curves))
    };
    [
        ("Convex", Set::Convex, Start::Standard),
        ("Ferrier", Set::Ferrier, Start::Standard),
        ("Nonconvex", Set::Nonconvex, Start::Standard),
        ("Nonconvex, moved starts", Set::Nonconvex, Start::Moved),
        ("Planted", Set::Planted, Start::Standard),
        ("Planted, condition 100", Set::Conditioned, Start::Standard),
    ]
    .into_iter()
    .filter_map(chart)
    .collect()
}

/// A table with a row for each method that has something to show.
fn by_method(
    headings: impl IntoIterator<Item: ToString>,
    row: impl Fn(Method) -> Vec<String>,
) -> Table {
    let headings = headings.into_iter().map(|heading| heading.to_string());
    let mut table = Table::new(["method".into()].into_iter().chain(headings));
    for method in Method::ALL {
        let cells = row(method);
        if cells.iter().any(|cell| !cell.is_empty()) {
            table.push([method.name().into()].into_iter().chain(cells));
        }
    }
    table
}

fn results(runs: &[Run], method: Method, set: Set, start: Start) -> Vec<Reached> {
    let own = runs
        .iter()
        .filter(|run| (run.method, run.case.set, run.case.start) == (method, set, start));
    own.map(|run| run.tight.reached).collect()
}

fn score(results: &[Reached]) -> f64 {
    geometric_mean(results.iter().map(|reached| reached[1].unwrap_or(MOST_CALLS) as f64))
}

fn summary(results: &[Reached]) -> String {
    let solved = |index: usize| results.iter().filter(|reached| reached[index].is_some()).count();
    or_blank(
        (!results.is_empty())
            .then(|| format!("{:.1} ({}/{})", score(results), solved(1), solved(2))),
    )
}

fn decimals(number: f64, places: usize) -> String {
    or_blank(number.is_finite().then(|| format!("{number:.places$}")))
}

fn or_blank(cell: Option<impl ToString>) -> String {
    cell.map_or(String::new(), |cell| cell.to_string())
}

fn or_dash(calls: Option<usize>) -> String {
    calls.map_or("–".into(), |calls| calls.to_string())
}
