//! The C library in `float`, at any sizes, with a caller who passes garbage and does things out of turn.
#![no_main]

use std::mem::MaybeUninit;
use std::ptr;

use nonsmooth_c::codes::{Code, Status};
use nonsmooth_c::float::*;
use nonsmooth_c::records::{Report, Sizes};
use nonsmooth_c::solver::Solver;
use nonsmooth_fuzz::checks::hostile::garbage;
use nonsmooth_fuzz::checks::source::Source;

const TURNS: usize = 150;
/// It fills the memory beforehand, and a few words after it.
const CANARY: u64 = 0xDEAD_BEEF_DEAD_BEEF;

struct Caller<'a, 'b> {
    source: &'a mut Source<'b>,
    solver: *mut Solver<f32>,
    sizes: Sizes,
    /// Those that the solver has taken.
    bounds: (Vec<f32>, Vec<f32>),
    budget: usize,
    /// One number in so many is garbage.
    rarity: usize,
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| unsafe { converse(&mut Source::new(bytes)) });

unsafe fn converse(source: &mut Source) {
    let methods = [
        nonsmoothf_constrained,
        nonsmoothf_variable_metric,
        nonsmoothf_doubly_stabilized,
        nonsmoothf_proximal,
        nonsmoothf_level,
        nonsmoothf_redistributed,
        nonsmoothf_vu,
    ];
    let choice = source.below(methods.len());
    let sizes = Sizes {
        variables: source.pick(&[2, 1, 3, 5, 9, 17]),
        cuts: source.pick(&[0, 6, 7, 9, 17]),
        linear: source.below(4),
        nonlinear: if choice == 0 { source.below(4) } else { 0 },
    };
    let (method, mut bytes, mut solver) = (methods[choice](), 0, ptr::null_mut());
    assert_eq!(unsafe { nonsmoothf_memory_size(method, &sizes, &mut bytes) }, Code::Ok);
    let mut memory = vec![CANARY; bytes / 8 + 4];
    let start = memory.as_mut_ptr().cast();
    assert_eq!(unsafe { nonsmoothf_init(start, bytes, method, &sizes, &mut solver) }, Code::Ok);

    let bounds = (vec![-f32::INFINITY; sizes.variables], vec![f32::INFINITY; sizes.variables]);
    let rarity = source.pick(&[256, 32, 4]);
    let mut caller = Caller { source, solver, sizes, bounds, budget: usize::MAX, rarity };
    for _ in 0..TURNS {
        let code = unsafe { caller.take_turn() };
        assert!(
            ![Code::OtherError, Code::NotASolver, Code::NullPointer].contains(&code),
            "{code:?}"
        );
    }
    assert_eq!(memory[bytes / 8..], [CANARY; 4], "it has written past its memory");
}

/// Runs a call of the library, and fails if it allocates.
fn on_its_own(call: impl FnOnce() -> Code) -> Code {
    let before = nonsmooth_c::allocations_elsewhere();
    let code = call();
    assert_eq!(nonsmooth_c::allocations_elsewhere(), before, "it has allocated");
    code
}

impl Caller<'_, '_> {
    fn spoil(&mut self, numbers: impl IntoIterator<Item = f32>) -> Vec<f32> {
        let spoil = |number| match self.source.one_in(self.rarity) {
            true => garbage::<f32>(self.source) as f32,
            false => number,
        };
        numbers.into_iter().map(spoil).collect()
    }

    fn numbers(&mut self, count: usize) -> Vec<f32> {
        let numbers: Vec<f32> = (0..count).map(|_| self.source.coarse() as f32).collect();
        self.spoil(numbers)
    }

    fn limits(&mut self, count: usize) -> (Vec<f32>, Vec<f32>) {
        let middles = self.numbers(count);
        let [lower, upper] = [-1.0, 1.0].map(|sense| {
            let reach = |middle| middle + sense * self.source.pick(&[f32::INFINITY, 1.0, 0.0]);
            middles.iter().map(reach).collect::<Vec<_>>()
        });
        (self.spoil(lower), upper)
    }

    unsafe fn take_turn(&mut self) -> Code {
        let (solver, Sizes { variables, linear, nonlinear, .. }) = (self.solver, self.sizes);
        let x = self.numbers(variables);
        unsafe {
            match self.source.below(32) {
                31 => {
                    let (lower, upper) = self.limits(variables);
                    let code = on_its_own(|| {
                        nonsmoothf_set_bounds(solver, lower.as_ptr(), upper.as_ptr())
                    });
                    if code == Code::Ok {
                        self.bounds = (lower, upper);
                    }
                    code
                }
                30 => {
                    let (matrix, (lower, upper)) =
                        (self.numbers(linear * variables), self.limits(linear));
                    on_its_own(|| {
                        nonsmoothf_set_linear(
                            solver,
                            matrix.as_ptr(),
                            lower.as_ptr(),
                            upper.as_ptr(),
                        )
                    })
                }
                29 => {
                    let (lower, upper) = self.limits(nonlinear);
                    on_its_own(|| {
                        nonsmoothf_set_limits(solver, lower.as_ptr(), upper.as_ptr(), ptr::null())
                    })
                }
                28 => {
                    let option = self.source.below(11) as i32;
                    on_its_own(|| nonsmoothf_set_option(solver, option, x[0]))
                }
                27 => {
                    let scales = self.spoil(x.iter().map(|entry| entry.abs() + 0.5));
                    on_its_own(|| nonsmoothf_set_scales(solver, scales.as_ptr()))
                }
                26 => on_its_own(|| nonsmoothf_start_maximizing(solver, x.as_ptr())),
                25 => on_its_own(|| nonsmoothf_warm_start(solver)),
                24 => on_its_own(|| nonsmoothf_tell_failure(solver)),
                23 => on_its_own(|| nonsmoothf_tell(solver, 0.0, x.as_ptr())),
                22 => {
                    let mut least = 0;
                    assert_eq!(nonsmoothf_get_least_budget(solver, &mut least), Code::Ok);
                    self.budget = least + self.source.pick(&[0, 1, 5]) * least / 4;
                    on_its_own(|| nonsmoothf_set_budget(solver, self.budget))
                }
                _ => self.step(x),
            }
        }
    }

    /// Answers for ‖x‖₁ under ‖x‖² ≤ its limits, or starts from `x` if there is nothing to answer.
    unsafe fn step(&mut self, mut x: Vec<f32>) -> Code {
        let (solver, count) = (self.solver, self.sizes.nonlinear);
        let (asked, mut work) =
            (on_its_own(|| unsafe { nonsmoothf_ask(solver, x.as_mut_ptr()) }), 0);
        assert_eq!(unsafe { nonsmoothf_get_work(solver, &mut work) }, Code::Ok);
        assert!(work <= self.budget, "{work} of {}", self.budget);
        if asked == Code::NotReady {
            return asked;
        }
        if asked != Code::Ok {
            unsafe { self.check_report() };
            return on_its_own(|| unsafe { nonsmoothf_start(solver, x.as_ptr()) });
        }
        let (lower, upper) = &self.bounds;
        let is_inside =
            (0..x.len()).all(|i| x[i].is_finite() && lower[i] <= x[i] && x[i] <= upper[i]);
        assert!(is_inside, "{x:?} is outside {:?}", self.bounds);
        let value = self.spoil([x.iter().map(|entry| entry.abs()).sum()])[0];
        let slope = self.spoil(x.iter().map(|entry| entry.signum()));
        let values = self.spoil(vec![x.iter().map(|entry| entry * entry).sum(); count]);
        let jacobian = self.spoil(x.repeat(count).iter().map(|entry| 2.0 * entry));
        on_its_own(|| unsafe {
            nonsmoothf_tell_with(solver, value, slope.as_ptr(), values.as_ptr(), jacobian.as_ptr())
        })
    }

    unsafe fn check_report(&self) {
        let (mut x, mut report) =
            (vec![0.0; self.sizes.variables], MaybeUninit::<Report<f32>>::uninit());
        let code = on_its_own(|| unsafe {
            nonsmoothf_get_report(self.solver, x.as_mut_ptr(), report.as_mut_ptr())
        });
        assert_eq!(code, Code::Ok);
        let Report { status, value, error, subgradient_norm, .. } = unsafe { report.assume_init() };
        assert!(!x.iter().chain(&[value, error, subgradient_norm]).any(|figure| figure.is_nan()));
        assert!(status != Status::Converged || value.is_finite());
    }
}
