//! Holds the budget of a call, and the stack, for every method in every domain. See `deadline.sh`.
//!
//! It has no allocator and no path to a panic, so that it links at all proves two more promises.

#![no_std]
#![no_main]

#[path = "../../board/mod.rs"]
#[expect(dead_code, reason = "it waits for no tick")]
mod board;
mod case;
#[path = "../../fingerprint.rs"]
mod fingerprint;
#[path = "../../no_panic.rs"]
mod no_panic;
mod subject;

use core::task::Poll;

use nonsmooth::{
    Ball, Bounds, Condition, Error, Options, Polyhedron, Solver, Status, Unconstrained,
};

use board::{measure, say};
use case::{CONDITIONS, Case, Hessian, PARTS, ROWS, Values};
use fingerprint::Fingerprint;
use subject::{BudgetedSubject, Subject, subjects};

/// The variable `SIZE` chooses it at build time.
const N: usize = if cfg!(size = "4") {
    4
} else if cfg!(size = "20") {
    20
} else {
    10
};

/// A minimum can rest on N + 1 cuts, so some must merge.
const B: usize = N;

const LEAST_STEPS: u32 = 1500;

/// What a series of runs took.
#[derive(Default)]
struct Tally {
    /// Of all the points that were asked.
    fingerprint: Fingerprint,
    steps: u32,
    asks: u32,
    runs: u32,
    converged: u32,
    instructions: u64,
    /// Since the last answer.
    of_step: u32,
    worst_step: u32,
    worst_call: u32,
    stack: usize,
}

impl Tally {
    fn call<X>(&mut self, call: impl FnOnce() -> X) -> X {
        let (result, cost) = measure(call);
        self.instructions += u64::from(cost.instructions);
        self.of_step += cost.instructions;
        self.worst_call = self.worst_call.max(cost.instructions);
        self.stack = self.stack.max(cost.stack_bytes);
        result
    }

    /// Takes a run that has been started to its end.
    fn follow(&mut self, subject: &mut dyn Subject, case: &Case) -> Option<()> {
        loop {
            self.asks += 1;
            let Poll::Ready(asked) = self.call(|| subject.ask()) else { continue };
            let Some(x) = asked else { break };
            self.fingerprint.take_in(&x.data.0[0]);
            let answer = case.answer(&x);
            self.call(|| subject.tell(&answer)).ok()?;
            self.worst_step = self.worst_step.max(core::mem::take(&mut self.of_step));
            self.steps += 1;
        }
        (self.runs, self.of_step) = (self.runs + 1, 0);
        self.converged += u32::from(subject.status() == Status::Converged);
        Some(())
    }

    /// Solves one case after another, from a cold start and then after a drift, until it `has_enough`.
    #[inline(never)]
    fn of(
        subject: &mut dyn Subject,
        may_be_nonconvex: bool,
        has_enough: &dyn Fn(&Self) -> bool,
    ) -> Option<Self> {
        let mut tally = Self::default();
        while !has_enough(&tally) {
            let mut case = Case::new(tally.runs / 2, may_be_nonconvex);
            subject.prepare(&case, Options::new().tolerance(1e-3).max_calls(20 * N))?;
            tally.call(|| subject.start(&case.start)).ok()?;
            tally.follow(subject, &case)?;
            case.drift();
            tally.call(|| subject.warm_start()).ok()?;
            tally.follow(subject, &case)?;
        }
        Some(tally)
    }
}

/// Prints a line for the solver without a budget, with its mean step as the budget, and with the least.
#[inline(never)]
fn compare(
    (method, domain, may_be_nonconvex): (&str, &str, bool),
    (plain, twin): (&mut dyn Subject, &mut dyn BudgetedSubject),
) -> Option<()> {
    let print = |budget: usize, tally: &Tally| {
        let Tally {
            fingerprint: Fingerprint(fingerprint),
            steps,
            asks,
            runs,
            converged,
            worst_step,
            worst_call,
            stack,
            ..
        } = tally;
        let mean = tally.instructions.checked_div(u64::from(*steps)).unwrap_or(0) as usize;
        say!(
            "{method} {domain} {budget} {fingerprint} {steps} {asks} {runs} {converged} {mean} {worst_step} {worst_call} {stack}"
        );
        mean
    };
    let free = Tally::of(plain, may_be_nonconvex, &|tally| tally.steps >= LEAST_STEPS)?;
    let mean = print(0, &free);
    twin.prepare(&Case::new(0, false), Options::new())?;
    let least = twin.least_budget();
    for budget in [mean.max(least), least] {
        twin.set_budget(budget).ok()?;
        print(budget, &Tally::of(twin, may_be_nonconvex, &|tally| tally.runs >= free.runs)?);
    }
    Some(())
}

fn tell(solver: &mut impl Solver<f32, N>, values: &Values) -> Result<(), Error> {
    solver.tell(values.value, &values.slope)
}

fn tell_parts(solver: &mut impl Solver<f32, N>, values: &Values) -> Result<(), Error> {
    solver.tell_parts(&values.parts)
}

fn tell_hessian(solver: &mut impl Solver<f32, N, Hessian>, values: &Values) -> Result<(), Error> {
    solver.tell_with(values.value, &values.slope, &values.hessian)
}

fn tell_conditions(
    solver: &mut impl Solver<f32, N, [Condition<f32, case::Point>; CONDITIONS]>,
    values: &Values,
) -> Result<(), Error> {
    solver.tell_with(values.value, &values.slope, &values.conditions)
}

fn compare_all() -> Option<()> {
    macro_rules! in_each_domain {
        ($method:ident<$($size:tt),*>, $tell:ident, $may_be_nonconvex:literal) => {
            in_each_domain!(@in "none", Unconstrained, $method<$($size),*>, $tell, $may_be_nonconvex);
            in_each_domain!(@in "bounds", Bounds<f32, N>, $method<$($size),*>, $tell, $may_be_nonconvex);
            in_each_domain!(@in "ball", Ball<f32, N>, $method<$($size),*>, $tell, $may_be_nonconvex);
            in_each_domain!(@in "polyhedron", Polyhedron<f32, N, ROWS>, $method<$($size),*>, $tell, $may_be_nonconvex);
        };
        (@in $name:literal, $domain:ty, $method:ident<$($size:tt),*>, $tell:ident, $may_be_nonconvex:literal) => {
            let subjects = subjects!(nonsmooth::$method<f32, $($size,)* $domain>, $tell);
            compare((stringify!($method), $name, $may_be_nonconvex), subjects)?;
        };
    }
    in_each_domain!(Proximal<N, B>, tell, false);
    in_each_domain!(Level<N, B>, tell, false);
    in_each_domain!(DoublyStabilized<N, B>, tell, false);
    in_each_domain!(Redistributed<N, B>, tell, true);
    in_each_domain!(Vu<N, B>, tell, false);
    in_each_domain!(VariableMetric<N, B>, tell, true);
    in_each_domain!(Constrained<N, { B + 2 }, CONDITIONS>, tell_conditions, true);
    type Sum =
        nonsmooth::DoublyStabilized<f32, N, { B + 2 * PARTS - 2 }, Bounds<f32, N>, (), PARTS>;
    compare(("DoublyStabilized+parts", "bounds", false), subjects!(Sum, tell_parts))?;
    type Newton = nonsmooth::Vu<f32, N, B, Unconstrained, Hessian>;
    compare(("Vu+Hessians", "none", false), subjects!(Newton, tell_hessian))
}

fn run_all() -> bool {
    compare_all().is_some()
}
