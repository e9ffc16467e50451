//! The problem's magnitudes, in scaled length and in value, as far as the answers have shown them.

use crate::Real;
use crate::linalg::Rescaling;
use crate::real::{Limit, least_length, root_epsilon};
use crate::storage::Size;

/// A warm run's first step promises this many times the change in the best value.
const DRIFTS: f64 = 3.0;

/// The shortest first step, in roundings of the start.
const LEAST_FIRST_STEP: f64 = 256.0;

/// The 1 in 1 + |f| falls no further than to this share of the function's range, and to this many
/// times √ε of it, below which the range's own rounding would matter.
const LEAST_UNIT: f64 = 1e-4;
const LEAST_UNIT_IN_ROOTS: f64 = 32.0;

/// A function appears unbounded once the centre has gone this many first steps, and this far.
const ESCAPE: f64 = 1e15;

/// Or this share of the longest distance whose square is finite, which leaves room for a step.
const ESCAPE_OF_RANGE: f64 = 1e-3;

/// Where the length of a cold run's first step comes from.
#[derive(Clone, Copy)]
pub enum FirstStep<T> {
    Chosen(T),
    /// A step that is too long does no harm, so the start's own size, given here, may serve.
    Convex(T),
    /// A step that is too long can leave the valley.
    Local,
}

#[derive(Clone)]
pub struct Magnitudes<T> {
    /// The first step's length, were the run cold.
    length: T,
    /// The distance at which the first cut reaches zero.
    way_to_zero: T,
    /// The length of the first subgradient, in the user's units.
    plain_steepness: T,
    pub first_step: T,
    /// From the origin to the centre.
    pub(super) travel: T,
    pub centre_norm: T,
    /// A cautious estimate of the function's range.
    pub span: T,
    /// The highest value that counts toward the span.
    top: T,
    /// How finely the function can be resolved at the centre.
    resolution: T,
    /// The rounding of the decrease that a cold run's first step promises.
    pub first_rounding: T,
    /// In a warm run, the last run's best value.
    last_best: Option<T>,
    inherited: Range<T>,
}

/// The largest span of the runs before a warm one.
#[derive(Clone, Copy)]
struct Range<T> {
    range: T,
    /// Over the length of that run's first subgradient.
    per_slope: T,
}

impl<T: Real> Magnitudes<T> {
    pub const UNKNOWN: Self = Self {
        length: T::ZERO,
        way_to_zero: T::ZERO,
        plain_steepness: T::ZERO,
        first_step: T::ZERO,
        travel: T::ZERO,
        centre_norm: T::ZERO,
        span: T::ZERO,
        top: T::ZERO,
        resolution: T::ZERO,
        first_rounding: T::ZERO,
        last_best: None,
        inherited: Range { range: T::ZERO, per_slope: T::ZERO },
    };

    /// What a warm run inherits from one that ended at `best_value`: that value and the function's
    /// range, but nothing that tells of the way there.
    pub fn keep_for_warm_start(&mut self, best_value: Option<T>) {
        if self.span > self.inherited.range {
            self.inherited =
                Range { range: self.span, per_slope: self.span / self.plain_steepness };
        }
        *self = Self {
            last_best: best_value.or(self.last_best),
            inherited: self.inherited,
            ..Self::UNKNOWN
        };
    }

    pub fn is_warm(&self) -> bool {
        self.last_best.is_some()
    }

    /// Takes in a run's first answer, whose slope has this length in the user's units.
    pub fn begin(&mut self, value: T, plain_steepness: T) {
        (self.top, self.plain_steepness) = (value, plain_steepness);
        // A function that has become flatter has a smaller range too.
        let Range { range, per_slope } = &mut self.inherited;
        *range = (*per_slope * self.plain_steepness).at_most(*range);
    }

    /// Chooses the first step's length, for a first slope of the given `steepness`. It promises at
    /// least the `goal`.
    pub fn choose_first_step(&mut self, rule: FirstStep<T>, steepness: T, goal: T) {
        let is_length =
            |length: &T| *length > least_length::<T>() && (*length * *length).is_finite();
        let way_to_zero = Some(self.top.abs() / steepness).filter(is_length).unwrap_or(T::ONE);
        self.length = match rule {
            FirstStep::Chosen(length) if is_length(&length) => length,
            FirstStep::Convex(size) if is_length(&size) => {
                size.at_least(way_to_zero.at_most(T::ONE))
            }
            FirstStep::Convex(_) => way_to_zero,
            // The start's own size says where the origin lies, so it only keeps the step clear of
            // rounding. Twice the way to zero reaches the bottom of a parabola that ends there.
            _ => (way_to_zero + way_to_zero)
                .at_most(T::ONE)
                .at_least(way_to_zero)
                .at_least(T::of(LEAST_FIRST_STEP) * T::EPSILON * self.centre_norm),
        };
        self.way_to_zero = way_to_zero;
        self.first_rounding = T::EPSILON * self.length.at_most(way_to_zero) * steepness;
        let drift = self.last_best.map_or(T::INFINITY, |last| (self.top - last).abs());
        self.first_step = (T::of(DRIFTS) * drift.at_least(goal) / steepness).at_most(self.length);
    }

    pub fn observe(&mut self, value: T) {
        self.span = self.span.at_least(self.top - value);
    }

    pub fn rescale<N: Size>(&mut self, change: &Rescaling<'_, T, N>) {
        (self.length, self.way_to_zero) =
            (change.length(self.length), change.length(self.way_to_zero));
    }

    /// Takes the rounding in f from the `size` of its value and linear terms at the centre.
    pub fn resolve(&mut self, size: T) {
        self.resolution = T::EPSILON * size;
    }

    /// The 1 in 1 + |f|. Below a range of 1 it falls faster than the range, because a function's
    /// fine structure is usually far smaller than its fall from the start.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn unit(&self) -> T {
        let least_share =
            (T::of(LEAST_UNIT_IN_ROOTS) * root_epsilon::<T>()).at_least(T::of(LEAST_UNIT));
        let range = self.span.at_least(self.inherited.range);
        (range * (range * range).at_least(least_share)).at_most(T::ONE)
    }

    /// The least difference of values that means something.
    pub fn resolution(&self) -> T {
        (self.resolution + T::EPSILON * T::EPSILON * self.span.at_most(T::ONE))
            .at_least(T::MIN_POSITIVE / T::EPSILON)
    }

    /// The problem's size in x, as far as it has shown on the way to the centre.
    pub fn extent(&self) -> T {
        self.travel.at_least(self.length)
    }

    /// Whether the centre is so far out that the function appears to be unbounded.
    pub fn has_escaped(&self, centre: &[T], origin: &[T]) -> bool {
        let (horizon, far) = (T::of(ESCAPE), T::of(ESCAPE_OF_RANGE) / least_length::<T>());
        let is_far = self.travel > (horizon * self.length.at_least(self.way_to_zero)).at_most(far);
        let has_moved = |(&x, &from): (&T, &T)| (x - from).abs() > horizon;
        // A variable that hardly matters may go far while the function is still high.
        is_far && self.span > self.top && centre.iter().zip(origin).any(has_moved)
    }
}
