//! From a step to a point that is inside the domain whatever rounding did.

use super::{Region, RowOf, Set, balancing_scales};
use crate::Real;
use crate::active_set::ROUNDINGS;
use crate::budget::{Pace, Paced, Task, Unmetered};
use crate::linalg::first_non_finite;
use crate::real::{Limit, least_length, power_of_two, root_epsilon, roundings};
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

/// How far the projection of a spoke on a ball has come.
#[derive(Clone, Copy)]
pub struct Shortening<T> {
    multiplier: T,
    rounds: usize,
    is_done: bool,
}

impl<T: Real> Shortening<T> {
    pub const NEW: Self = Self { multiplier: T::ZERO, rounds: 0, is_done: false };
}

/// How far a point has come on its way into the rows or the ball.
#[derive(Clone, Copy)]
pub struct Landing<T> {
    rounds: usize,
    shortening: Shortening<T>,
}

impl<T: Real> Landing<T> {
    pub const NEW: Self = Self { rounds: 0, shortening: Shortening::NEW };
}

impl<'a, T: Real, D: Set<Real = T>> Region<'a, D> {
    /// Writes the `point` that `step` leads to, exactly inside the bounds or the ball.
    pub fn land(&self, step: &VectorOf<D>, point: &mut VectorOf<D>) {
        self.reach(step, point);
        let Ok(()) = self.settle(point, &mut { Landing::NEW }, &mut Unmetered);
    }

    /// The first half of that, which minds only the bounds.
    #[inline(always)]
    pub fn reach(&self, step: &VectorOf<D>, point: &mut VectorOf<D>) {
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
    }

    /// The second half.
    #[inline(always)]
    pub fn settle<P: Pace>(
        &self,
        point: &mut VectorOf<D>,
        landing: &mut Landing<T>,
        pace: &mut P,
    ) -> Paced<P> {
        match self.domain.sphere() {
            Some(sphere) => self.pull_inside(point, sphere, landing, pace),
            None if self.domain.rows().is_empty() => Ok(()),
            None => self.mend(point, &mut landing.rounds, pace),
        }
    }

    /// Whether `point` breaks a row by more than `count` roundings of that row's own terms. If
    /// `with_step`, the step to it counts among those, scaled or plain, whichever is less.
    pub fn breaks_a_row(&self, point: &VectorOf<D>, with_step: bool, count: T) -> bool {
        let step = with_step.then(|| {
            let mut step = self.scratch.difference(point, self.centre);
            let plain = step.norm();
            step.divide(self.scales);
            (step.norm(), plain, step)
        });
        self.domain.rows().iter().any(|row| {
            let of_step = step.as_ref().map_or(T::ZERO, |(scaled, plain, step)| {
                (*scaled * self.steepness_under(row, step, *scaled)).at_most(*plain)
            });
            let rounding = count * T::EPSILON * (row.size(point) + of_step) + T::MIN_POSITIVE;
            !(row.excess(point) <= rounding && rounding.is_finite())
        })
    }

    /// How steep a `row` is in the variables that a scaled `step` of this `length` moves, or else in all.
    /// One that moves far in small units must not excuse a miss as large as the others' terms.
    fn steepness_under(&self, row: &RowOf<D>, step: &VectorOf<D>, length: T) -> T {
        let (normal, least) =
            (self.scratch.product(&row.normal, self.scales), root_epsilon::<T>() * length);
        let moved = normal.iter().zip(step).filter(|(_, change)| change.abs() > least);
        let steepness = moved.fold(T::ZERO, |sum, (entry, _)| sum + entry.abs());
        normal.norm().at_most(if steepness > T::ZERO { steepness } else { T::INFINITY })
    }

    /// Projects `point` in turn on the rows that it breaks by more than rounding, which a step from
    /// an ill-conditioned metric can. If it stays outside, a centre that is inside replaces it.
    fn mend<P: Pace>(&self, point: &mut VectorOf<D>, sweeps: &mut usize, pace: &mut P) -> Paced<P> {
        let mut balanced = None;
        for sweep in *sweeps..MOST_SWEEPS {
            pace.pay(Task::Sweep)?;
            *sweeps += 1;
            if !self.breaks_a_row(point, sweep >= STRICT_SWEEPS, T::of(ROUNDINGS)) {
                return Ok(());
            }
            let scales = match sweep {
                ..SCALED_SWEEPS => self.scales,
                _ => balanced.get_or_insert_with(|| balancing_scales(self.domain, self.scratch)),
            };
            for row in self.domain.rows() {
                let slack = row.slack(point);
                // Chasing the rounding of a row with large terms can break one with small terms for ever.
                let is_met = sweep >= STRICT_SWEEPS
                    && slack.abs() <= roundings::<T>(ROUNDINGS) * row.size(point);
                if (row.equality || slack < T::ZERO) && !is_met {
                    Region { scales, ..*self }.slide(point, row, slack);
                }
            }
        }
        pace.pay(Task::Sweep)?;
        let mut centre = self.scratch.copy(self.centre);
        self.clip(&mut centre);
        let is_better = first_non_finite(point).is_none()
            && self.worst_excess(point) < self.worst_excess(&centre);
        if !is_better && self.breaks_a_row(point, true, T::of(LOOSE_ROUNDINGS)) {
            point.assign(&centre);
        }
        Ok(())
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
    fn shorten<P: Pace>(
        &self,
        (spoke, radius): (&VectorOf<D>, T),
        newton: &mut Shortening<T>,
        pace: &mut P,
    ) -> Paced<P, TempOf<'a, D>> {
        let scratch = self.scratch;
        if radius == T::ZERO {
            return Ok(scratch.zeros());
        }
        let largest = self.scales.iter().fold(T::ZERO, |largest, &scale| scale.at_least(largest));
        let ease = scratch.map(self.scales, |scale| {
            let share = (scale / largest).at_least(least_length());
            share * share
        });
        loop {
            if !newton.is_done {
                pace.pay(Task::Shorten)?;
            }
            let mut divisors = scratch.filled(T::ONE);
            divisors.add_scaled(newton.multiplier, &ease);
            let shortened = scratch.quotient(spoke, &divisors);
            let reach = shortened.norm();
            let shares = scratch.map(&shortened, |x| (x / reach) * (x / reach));
            let next = newton.multiplier
                + (reach / radius - T::ONE) / scratch.quotient(&ease, &divisors).dot(&shares);
            let is_outside = reach > radius * (T::ONE + roundings(BALL_MARGIN));
            newton.is_done =
                !(is_outside && next.is_finite() && newton.rounds + 1 < MOST_NEWTON_ROUNDS);
            if newton.is_done {
                return Ok(shortened);
            }
            (newton.multiplier, newton.rounds) = (next, newton.rounds + 1);
        }
    }

    fn pull_inside<P: Pace>(
        &self,
        point: &mut VectorOf<D>,
        (middle, radius): (&VectorOf<D>, T),
        landing: &mut Landing<T>,
        pace: &mut P,
    ) -> Paced<P> {
        // Distances shorter than this underflow, and would all pass for zero.
        let rounds = if radius * radius < T::MIN_POSITIVE { 0 } else { MOST_MARGINS };
        let least_margin = roundings::<T>(BALL_MARGIN);
        for round in landing.rounds..rounds {
            if point.distance(middle) <= radius * (T::ONE - least_margin) {
                return Ok(());
            }
            pace.pay_again(Task::Spoke)?;
            let margin = (least_margin * power_of_two(round as i32 + 1)).at_most(T::ONE);
            let (spoke, target) =
                (self.scratch.difference(point, middle), radius * (T::ONE - margin));
            let mut shortened = self.shorten((&spoke, target), &mut landing.shortening, pace)?;
            *landing = Landing { rounds: round + 1, shortening: Shortening::NEW };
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
        Ok(())
    }

    /// The ball's tangent where `step` would land, if it leaves the ball by more than rounding.
    pub fn tangent<P: Pace>(
        &self,
        step: &VectorOf<D>,
        shortening: &mut Shortening<T>,
        pace: &mut P,
    ) -> Paced<P, Option<Tangent<'a, T, D::Variables>>> {
        let (Some((middle, radius)), scratch) = (self.domain.sphere(), self.scratch) else {
            return Ok(None);
        };
        let middle = scratch.difference(middle, self.centre);
        let spoke = scratch.difference(&scratch.product(step, self.scales), &middle);
        if spoke.norm() - radius <= roundings::<T>(ROUNDINGS) * radius {
            return Ok(None);
        }
        let contact = self.shorten((&spoke, radius), shortening, pace)?;
        let outward = if contact.norm() > least_length() { &contact } else { &spoke };
        let mut normal = scratch.scaled(T::ONE / outward.norm(), outward);
        // Rounding must not let the tangent cut into the ball.
        let slack = radius + normal.dot(&middle) + roundings::<T>(BALL_MARGIN) * radius;
        let mut landing = scratch.difference(&contact, &spoke);
        landing.divide(self.scales);
        normal.multiply(self.scales);
        Ok(slack.is_finite().then_some(Tangent { normal, slack, landing }))
    }
}
