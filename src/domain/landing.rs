//! From a step to a point that is inside the domain whatever rounding did.

use super::{Region, RowOf, Set, balancing_scales};
use crate::Real;
use crate::active_set::ROUNDINGS;
use crate::real::{Limit, least_length, roundings};
use crate::storage::{Size, Temp, TempOf, VectorOf};

/// How often a point that breaks rows is projected on each.
const MOST_SWEEPS: usize = 64;

/// For so many of them the step's own rounding is no excuse. A row whose terms vanish at the point
/// could not be met like that for ever.
const STRICT_SWEEPS: usize = 32;

/// Rows that these have not met look parallel in the run's scales, and get scales of their own.
const SCALED_SWEEPS: usize = 3;

/// A point that breaks a row by more than this many roundings of its terms is outside.
pub const LOOSE_ROUNDINGS: f64 = 16.0;

/// Where bounds hold most of a row's variables back, the others move as if they were this share of
/// it. Moving them further would only break other rows.
const LEAST_LEVERAGE: f64 = 1e-2;

/// Newton's method needs a few rounds for each distinct size among the scales.
const MOST_NEWTON_ROUNDS: usize = 32;

/// So many roundings of its radius keep a point inside a ball, however the user sums the squares.
const BALL_MARGIN: f64 = 2.0;

/// The margin doubles until the point is inside, and this many doublings take it to the middle.
const MOST_MARGINS: usize = 64;

/// The constraint `normal`·d ≤ `slack` on the scaled step d, which touches a ball.
pub struct Tangent<'a, T: Real, N: Size> {
    pub normal: Temp<'a, T, N>,
    pub slack: T,
    /// From the step that it cuts off to where it touches.
    pub landing: Temp<'a, T, N>,
}

impl<'a, T: Real, D: Set<Real = T>> Region<'a, D> {
    /// Writes the `point` that `step` leads to, exactly inside the bounds or the ball.
    pub fn land(&self, step: &VectorOf<D>, point: &mut VectorOf<D>) {
        let step = self.scratch.product(step, self.scales);
        point.assign(self.centre);
        point.add_scaled(T::ONE, &step);
        if let Some((lower, upper)) = self.domain.sides() {
            let sides = lower.iter().zip(upper);
            let moves = self.centre.iter().zip(step.iter());
            for ((x, (&lower, &upper)), (&from, &step)) in point.iter_mut().zip(sides).zip(moves) {
                *x = match () {
                    () if step <= lower - from => lower,
                    () if step >= upper - from => upper,
                    () => x.between(lower, upper),
                };
            }
        }
        match self.domain.sphere() {
            Some((middle, radius)) => self.pull_inside(point, middle, radius),
            None if self.domain.rows().is_empty() => {}
            None => self.mend(point),
        }
    }

    /// Whether `point` breaks a row by more than `count` roundings of that row's own terms. If
    /// `with_step`, the step to it counts among those, scaled or plain, whichever is less.
    pub fn breaks_a_row(&self, point: &VectorOf<D>, with_step: bool, count: T) -> bool {
        let lengths = with_step.then(|| {
            let step = self.scratch.difference(point, self.centre);
            (self.scratch.quotient(&step, self.scales).norm(), step.norm())
        });
        self.domain.rows().iter().any(|row| {
            let of_step = lengths.map_or(T::ZERO, |(scaled, plain)| {
                (scaled * self.scratch.product(&row.normal, self.scales).norm()).at_most(plain)
            });
            let rounding = count * T::EPSILON * (row.size(point) + of_step) + T::MIN_POSITIVE;
            !(row.excess(point) <= rounding && rounding.is_finite())
        })
    }

    /// Projects `point` in turn on the rows that it breaks by more than rounding, which a step from
    /// an ill-conditioned metric can. If it stays outside, a centre that is inside replaces it.
    fn mend(&self, point: &mut VectorOf<D>) {
        let mut scales = self.scratch.copy(self.scales);
        for sweep in 0..MOST_SWEEPS {
            if !self.breaks_a_row(point, sweep >= STRICT_SWEEPS, T::of(ROUNDINGS)) {
                return;
            }
            if sweep == SCALED_SWEEPS {
                scales = balancing_scales(self.domain, self.scratch);
            }
            for row in self.domain.rows() {
                let slack = row.slack(point);
                // Chasing the rounding of a row with large terms can break one with small terms for ever.
                let is_met = sweep >= STRICT_SWEEPS
                    && slack.abs() <= roundings::<T>(ROUNDINGS) * row.size(point);
                if (row.equality || slack < T::ZERO) && !is_met {
                    Region { scales: &scales, ..*self }.slide(point, row, slack);
                }
            }
        }
        let mut centre = self.scratch.copy(self.centre);
        self.clip(&mut centre);
        let is_better = self.worst_excess(point) < self.worst_excess(&centre);
        if !is_better && self.breaks_a_row(point, true, T::of(LOOSE_ROUNDINGS)) {
            point.assign(&centre);
        }
    }

    /// The most by which `point` breaks a row. It is infinite if that is not a number.
    fn worst_excess(&self, point: &VectorOf<D>) -> T {
        let excesses = self.domain.rows().iter().map(|row| row.excess(point).at_most(T::INFINITY));
        excesses.fold(T::ZERO, Limit::at_least)
    }

    /// Changes the row's product with `point` by `change`, through the variables that no bound
    /// holds back.
    fn slide(&self, point: &mut VectorOf<D>, row: &RowOf<D>, change: T) {
        let mut direction = self.scratch.product(&row.normal, self.scales);
        let whole = direction.norm_squared();
        if let Some((lower, upper)) = self.domain.sides() {
            let sides = lower.iter().zip(upper);
            for ((entry, x), (lower, upper)) in direction.iter_mut().zip(&*point).zip(sides) {
                if x == if *entry * change > T::ZERO { upper } else { lower } {
                    *entry = T::ZERO;
                }
            }
        }
        let leverage = direction.norm_squared().at_least(T::of(LEAST_LEVERAGE) * whole);
        if leverage > T::MIN_POSITIVE {
            direction.multiply(self.scales);
            point.add_scaled(change / leverage, &direction);
        }
        self.clip(point);
    }

    pub fn clip(&self, point: &mut VectorOf<D>) {
        if let Some((lower, upper)) = self.domain.sides() {
            for (x, (&lower, &upper)) in point.iter_mut().zip(lower.iter().zip(upper)) {
                *x = x.between(lower, upper);
            }
        }
    }

    /// Shortens a `spoke` from the ball's middle to about the `radius`, by the least scaled step.
    /// Each entry is divided by 1 + λ·scale², and the inverse length is nearly linear in λ.
    fn shorten(&self, spoke: &VectorOf<D>, radius: T) -> TempOf<'a, D> {
        let scratch = self.scratch;
        if radius == T::ZERO {
            return scratch.zeros();
        }
        let largest = self.scales.iter().fold(T::ZERO, |largest, &scale| scale.at_least(largest));
        let ease = scratch.map(self.scales, |scale| {
            let share = (scale / largest).at_least(least_length());
            share * share
        });
        let (mut multiplier, mut shortened) = (T::ZERO, scratch.copy(spoke));
        for _ in 0..MOST_NEWTON_ROUNDS {
            let mut divisors = scratch.filled(T::ONE);
            divisors.add_scaled(multiplier, &ease);
            shortened = scratch.quotient(spoke, &divisors);
            let reach = shortened.norm();
            let shares = scratch.map(&shortened, |x| (x / reach) * (x / reach));
            multiplier +=
                (reach / radius - T::ONE) / scratch.quotient(&ease, &divisors).dot(&shares);
            if !(reach > radius * (T::ONE + roundings(BALL_MARGIN)) && multiplier.is_finite()) {
                break;
            }
        }
        shortened
    }

    fn pull_inside(&self, point: &mut VectorOf<D>, middle: &VectorOf<D>, radius: T) {
        // Distances shorter than this underflow, and would all pass for zero.
        let rounds = if radius * radius < T::MIN_POSITIVE { 0 } else { MOST_MARGINS };
        let mut margin = roundings::<T>(BALL_MARGIN);
        let safe_radius = radius * (T::ONE - margin);
        for _ in 0..rounds {
            if point.distance(middle) <= safe_radius {
                return;
            }
            margin = (margin + margin).at_most(T::ONE);
            let (spoke, target) =
                (self.scratch.difference(point, middle), radius * (T::ONE - margin));
            let mut shortened = self.shorten(&spoke, target);
            let share = (target / shortened.norm()).at_most(T::ONE);
            shortened.scale(share);
            // A variable that hardly moves must not take on the rounding of the middle's size.
            for ((x, &middle), (&long, &short)) in
                point.iter_mut().zip(middle).zip(spoke.iter().zip(shortened.iter()))
            {
                *x = if short.abs() > T::of(0.5) * long.abs() {
                    *x - (long - short)
                } else {
                    middle + short
                };
            }
        }
        point.assign(middle);
    }

    /// The ball's tangent where `step` would land, if it leaves the ball by more than rounding.
    pub fn tangent(&self, step: &VectorOf<D>) -> Option<Tangent<'a, T, D::Variables>> {
        let ((middle, radius), scratch) = (self.domain.sphere()?, self.scratch);
        let middle = scratch.difference(middle, self.centre);
        let spoke = scratch.difference(&scratch.product(step, self.scales), &middle);
        if spoke.norm() - radius <= roundings::<T>(ROUNDINGS) * radius {
            return None;
        }
        let contact = self.shorten(&spoke, radius);
        let outward = if contact.norm() > least_length() { &contact } else { &spoke };
        let mut normal = scratch.scaled(T::ONE / outward.norm(), outward);
        // Rounding must not let the tangent cut into the ball.
        let slack = radius + normal.dot(&middle) + roundings::<T>(BALL_MARGIN) * radius;
        let mut landing = scratch.difference(&contact, &spoke);
        landing.divide(self.scales);
        normal.multiply(self.scales);
        slack.is_finite().then_some(Tangent { normal, slack, landing })
    }
}
