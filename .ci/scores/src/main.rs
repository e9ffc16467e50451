//! Fails unless the manual's scores are those of today's code. It prints a fingerprint of every run, which
//! must not depend on the features.

use nonsmooth::erased::{Answer, Method, Setting, Sizes};
use nonsmooth::nalgebra::SVector;
use nonsmooth::problems::{self, Problem, Program, ProgramVisitor, Visitor};

const STANDARD: &str = include_str!("../../../docs/benchmarks/calls.md");
const CONSTRAINED: &str = include_str!("../../../docs/constraints.md");

/// As in the benchmarks.
const ERROR: f64 = 1e-6;
const FAILURE: usize = 5000;

/// The calls that each run took to reach the error.
struct Scorer {
    method: Method<f64>,
    calls: Vec<usize>,
}

fn fingerprint(before: u64, entries: &[f64]) -> u64 {
    entries.iter().fold(before, |hash, entry| {
        (hash.rotate_left(5) ^ entry.to_bits()).wrapping_mul(0x9E37_79B1)
    })
}

impl Visitor<f64> for Scorer {
    fn visit<const N: usize, const B: usize>(&mut self, problem: &dyn Problem<f64, N>) {
        let mut engine =
            self.method.build(Sizes { variables: N, cuts: B, ..Sizes::default() }).unwrap();
        engine.set_option(Setting::Tolerance, 1e-11).unwrap();
        engine.set_option(Setting::MaxCalls, FAILURE as f64).unwrap();
        engine.start(problem.start().as_slice(), false).unwrap();
        let (mut errors, mut hash) = (Vec::new(), 0);
        while let Some(x) = engine.ask() {
            hash = fingerprint(hash, x);
            let (value, slope) = problem.evaluate(&SVector::from_column_slice(x));
            errors.push((value - problem.optimum()) / (1.0 + problem.optimum().abs()));
            engine
                .tell(&Answer { values: &[value], subgradients: slope.as_slice(), ..Answer::EMPTY })
                .unwrap();
        }
        // Two problems are unbounded below, and leaving their basin is no success.
        let has_left = errors.iter().any(|&error| error < -ERROR);
        let reached = errors.iter().position(|&error| error <= ERROR).filter(|_| !has_left);
        self.record(problem.name(), reached, hash);
    }
}

impl ProgramVisitor<f64> for Scorer {
    fn visit<const N: usize, const B: usize, const M: usize>(
        &mut self,
        problem: &Program<f64, N, M>,
    ) {
        let mut engine =
            self.method.build(Sizes { variables: N, nonlinear: M, ..Sizes::default() }).unwrap();
        let (lower, upper): (Vec<f64>, Vec<f64>) =
            problem.evaluate(&problem.start()).2.iter().map(|condition| condition.limits()).unzip();
        engine.set_limits(&lower, &upper, None).unwrap();
        engine.start(problem.start().as_slice(), false).unwrap();
        let (mut verdicts, mut hash) = (Vec::new(), 0);
        let is_near = |value: f64, best: f64| value - best <= ERROR * (1.0 + best.abs());
        while let Some(x) = engine.ask() {
            hash = fingerprint(hash, x);
            let x = SVector::from_column_slice(x);
            let (value, slope, conditions) = problem.evaluate(&x);
            let is_optimal = problem.optimum().is_none_or(|optimum| is_near(value, optimum));
            verdicts.push(is_optimal && is_near(problem.violation(&x), problem.least_violation()));
            let answer = Answer {
                values: &[value],
                subgradients: slope.as_slice(),
                constraints: &conditions.map(|condition| condition.value),
                jacobian: &conditions.map(|condition| condition.subgradient.data.0[0]).concat(),
                ..Answer::EMPTY
            };
            engine.tell(&answer).unwrap();
        }
        self.record(problem.name(), verdicts.iter().position(|&is_solved| is_solved), hash);
    }
}

impl Scorer {
    fn record(&mut self, problem: &str, reached: Option<usize>, hash: u64) {
        let calls = reached.map_or(FAILURE, |index| index + 1);
        println!("{problem}: {calls} calls, fingerprint {hash:016x}");
        self.calls.push(calls);
    }
}

/// The number that begins a cell of one of the manual's tables. An empty cell has none.
fn figure(page: &str, (table, row, column): (&str, &str, usize)) -> Option<f64> {
    let (_, rest) =
        page.split_once(&format!("<!-- {table} -->")).expect("the manual has the table");
    let mut rows =
        rest.lines().map(|line| line.split('|').map(|cell| cell.trim().trim_matches('*')));
    let mut cells =
        rows.find(|cells| cells.clone().nth(1) == Some(row)).expect("the table has the row");
    cells.nth(1 + column)?.split(' ').next()?.parse().ok()
}

fn agrees(what: &str, stated: f64, method: Method<f64>, visit: impl FnOnce(&mut Scorer)) -> bool {
    let mut scorer = Scorer { method, calls: Vec::new() };
    visit(&mut scorer);
    let logarithms: f64 = scorer.calls.iter().map(|&calls| libm::log(calls as f64)).sum();
    let found = libm::exp(logarithms / scorer.calls.len() as f64);
    let is_same = format!("{found:.1}") == format!("{stated:.1}");
    if !is_same {
        eprintln!("{what}: the manual says {stated}, but the score is {found:.1}");
    }
    is_same
}

fn main() {
    let methods = [
        ("Proximal", Method::PROXIMAL),
        ("Level", Method::LEVEL),
        ("DoublyStabilized", Method::DOUBLY_STABILIZED),
        ("VariableMetric", Method::VARIABLE_METRIC),
        ("Redistributed", Method::REDISTRIBUTED),
        ("Vu", Method::VU),
    ];
    let mut all_agree = true;
    for (name, method) in methods {
        let stated = |column| figure(STANDARD, ("scores", name, column));
        all_agree &=
            agrees(name, stated(1).expect("each method has a convex score"), method, |scorer| {
                problems::visit_convex(scorer, None);
                scorer.calls.push(
                    figure(STANDARD, ("tr48", name, 1)).map_or(FAILURE, |calls| calls as usize),
                );
            });
        all_agree &=
            stated(2).is_none_or(|score| agrees(name, score, method, problems::visit_nonconvex));
        all_agree &=
            stated(3).is_none_or(|score| agrees(name, score, method, problems::visit_ferrier));
    }
    let stated = figure(CONSTRAINED, ("calls", "score", 3)).expect("it has a score");
    all_agree &= agrees("Constrained", stated, Method::CONSTRAINED, problems::visit_constrained);
    std::process::exit(i32::from(!all_agree));
}
