//! A ball as the domain: a search on its one multiplier.
//!
//! The multiplier's term pulls the proximal centre toward the ball's middle and shortens the step
//! size in proportion. So each trial is an ordinary solve, about the point that keeps a share of
//! the centre's distance from the middle, and the step's distance from the middle grows with
//! that share.

use super::constraints::Constraints;
use super::cut::{Aim, Outcome, ROUNDINGS, Solved};
use super::pivot::{PaceOf, Problem};
use super::shape::Shape;
use super::subproblem::Subproblem;
use crate::Real;
use crate::budget::{Pace, Paced, Task};
use crate::real::{Limit, roundings};
use crate::storage::{Vector, VectorOf};

const MOST_TRIALS: usize = 64;

/// A share within this factor of the least has not left it.
const NEAR_LEAST: f64 = 4.0;

/// The secant is trusted while each trial shrinks the miss by this factor.
const CLOSING_IN: f64 = 0.5;

/// A search that ends this many roundings off the sphere has met a jump, which only rounding can make.
const JUMP_ROUNDINGS: f64 = 16384.0;

/// A level this many roundings from the model's minimum ties with it.
const TIE_ROUNDINGS: f64 = 16.0;

/// The roundings of the radius by which the support function is raised.
const SUPPORT_ROUNDINGS: f64 = 2.0;

impl<T: Real, S: Shape<Real = T>> Subproblem<S> {
    /// Solves within `radius` of the step `middle`, and under the linear `constraints`.
    pub fn solve_in_ball<C>(
        &mut self,
        aim: Aim<T>,
        constraints: &C,
        (middle, radius): (&VectorOf<S>, T),
        pace: &mut S::Pace,
    ) -> Paced<S::Pace, Solved<T>>
    where
        C: Constraints<Real = T, Variables = S::Variables>,
    {
        let mut bracket = match self.bracket.take() {
            Some(bracket) => bracket,
            None => {
                let free = self.solve(aim, constraints, pace)?;
                let overshoot = self.step.distance(middle) - radius;
                if overshoot <= T::ZERO
                    || matches!(free.outcome, Outcome::EmptyLevelSet | Outcome::Infeasible)
                {
                    return Ok(free);
                }
                let steepest = self.cuts().iter().fold(T::ZERO, |s, cut| cut.steepness.at_least(s));
                Bracket::new(radius / (aim.step_size * steepest), overshoot)
            }
        };
        // The trials undo each other's pivots, and the search needs each of them solved in full.
        let pivots_left = core::mem::replace(&mut self.pivots_left, usize::MAX);
        let solved = self.with_errors_restored(constraints.scratch(), |qp, errors| {
            BallSearch::<(S, C)> { qp, constraints, errors, aim, middle, radius }
                .search(&mut bracket, pace)
        });
        self.pivots_left = pivots_left;
        solved.inspect_err(|_| _ = self.bracket.keep(bracket))
    }
}

/// Two shares whose steps lie on either side of the sphere, each with its miss.
#[derive(Clone, Copy)]
pub struct Bracket<T> {
    least: T,
    inside: (T, T),
    outside: (T, T),
    /// The share to try.
    next: T,
    trials: usize,
}

impl<T: Real> Bracket<T> {
    /// For a radius that is `reach` times the longest free step, which leaves the ball by `overshoot`.
    fn new(reach: T, overshoot: T) -> Self {
        let least = T::EPSILON * reach.between(T::EPSILON, T::ONE);
        Self {
            least,
            inside: (least, T::ZERO),
            outside: (T::ONE, overshoot),
            next: least,
            trials: 0,
        }
    }

    fn has_next(&self) -> bool {
        self.inside.0 < self.next && self.next < self.outside.0
    }

    /// Takes in the `miss` at the share that was tried, and returns whether another is worth trying.
    /// The miss has kinks and flat stretches, so secants join trials on one side of the root, and
    /// bisection takes over where they are slow.
    fn narrow(&mut self, miss: T, rounding: T) -> bool {
        let trial = (self.next, miss);
        self.trials += 1;
        if self.trials == 1 {
            self.inside = trial;
            self.next =
                secant(trial, self.outside).between(self.least + self.least, T::ONE - T::EPSILON);
            return self.has_next();
        }
        if miss.abs() <= rounding {
            return false;
        }
        let side = if miss < T::ZERO { &mut self.inside } else { &mut self.outside };
        let former = core::mem::replace(side, trial);
        self.next = secant(former, trial);
        let is_closing_in = miss.abs() < T::of(CLOSING_IN) * former.1.abs();
        if !(is_closing_in && self.has_next()) {
            let (inside, outside) = (self.inside.0, self.outside.0);
            self.next = if miss < T::ZERO {
                T::of(0.5) * (inside + outside)
            } else {
                inside.sqrt() * outside.sqrt()
            };
        }
        self.trials <= MOST_TRIALS && self.has_next()
    }
}

struct BallSearch<'a, P: Problem> {
    qp: &'a mut Subproblem<P::Shape>,
    constraints: &'a P::Constraints,
    errors: &'a Vector<P::Real, <P::Shape as Shape>::Cuts>,
    aim: Aim<P::Real>,
    /// The ball's middle, from the centre.
    middle: &'a VectorOf<P>,
    radius: P::Real,
}

impl<T: Real, P: Problem<Real = T>> BallSearch<'_, P> {
    /// Finds the share that puts the step on the sphere.
    fn search(
        &mut self,
        bracket: &mut Bracket<T>,
        pace: &mut PaceOf<P>,
    ) -> Paced<PaceOf<P>, Solved<T>> {
        let (mut solved, share, miss) = loop {
            let share = bracket.next;
            let (solved, miss) = self.solve_at(share, pace)?;
            // At a level that ties with the model's minimum, rounding empties the set in some trials only.
            let tie = self.aim.level + roundings::<T>(TIE_ROUNDINGS) * self.aim.level.abs();
            if solved.outcome == Outcome::EmptyLevelSet && solved.aggregate_error <= tie {
                return Ok(solved);
            }
            let is_out_of_reach = bracket.trials == 0 && miss > T::ZERO;
            if is_out_of_reach || !bracket.narrow(miss, roundings::<T>(ROUNDINGS) * self.radius) {
                break (solved, share, miss);
            }
        };
        // If every later trial was outside, only rounding put the first one inside.
        if bracket.inside.0 == bracket.least && share < T::of(NEAR_LEAST) * bracket.least {
            return Ok(self.conclude_out_of_reach(solved, share));
        }
        let pull = (T::ONE - share) / solved.step_size;
        // A step may end inside, as long as the sphere hardly pulls on it.
        let force = pull * (self.radius + miss);
        let harm =
            if miss > T::ZERO { miss } else { -miss * force / (force + solved.aggregate_scale) };
        if solved.is_optimal() && harm > roundings::<T>(JUMP_ROUNDINGS) * self.radius {
            solved.outcome = Outcome::Stalled;
        }
        let mut normal = self.constraints.scratch().difference(&self.qp.step, self.middle);
        normal.scale(pull);
        solved.step_size /= share;
        Ok(self.add_normal(solved, &normal))
    }

    /// Returns the solution and how far its step lies outside the ball.
    fn solve_at(&mut self, share: T, pace: &mut PaceOf<P>) -> Paced<PaceOf<P>, (Solved<T>, T)> {
        pace.pay_again(Task::Shift)?;
        let origin = self.constraints.scratch().scaled(T::ONE - share, self.middle);
        for (cut, &error) in self.qp.cuts_mut().iter_mut().zip(self.errors) {
            cut.error = error - cut.slope.dot(&origin);
        }
        let step_size = (share * self.aim.step_size).at_least(T::MIN_POSITIVE);
        let mut solved = self.qp.solve(Aim { step_size, ..self.aim }, self.constraints, pace)?;
        let weighted = self.qp.cuts().iter().zip(self.errors).filter(|(cut, _)| cut.active);
        solved.aggregate_error =
            weighted.fold(T::ZERO, |sum, (cut, &error)| sum + cut.weight * error);
        self.qp.step.add_scaled(T::ONE, &origin);
        Ok((solved, self.qp.step.distance(self.middle) - self.radius))
    }

    /// Even the allowed point nearest the middle is outside the ball.
    fn conclude_out_of_reach(&mut self, solved: Solved<T>, share: T) -> Solved<T> {
        let normal = self.constraints.scratch().scaled(-T::ONE, &self.qp.aggregate);
        let mut concluded = self.add_normal(solved, &normal);
        concluded.step_size /= share;
        if concluded.aggregate_error < self.aim.level {
            concluded.outcome = Outcome::EmptyLevelSet;
        } else if self.qp.cuts().iter().any(|cut| cut.active && cut.is_feasibility_cut()) {
            concluded.outcome = Outcome::Infeasible;
        }
        concluded
    }

    /// Adds a normal of the ball, and its support function, to the aggregate cut.
    fn add_normal(&mut self, mut solved: Solved<T>, normal: &VectorOf<P>) -> Solved<T> {
        let length = normal.norm();
        self.qp.aggregate.add_scaled(T::ONE, normal);
        // At a centre on the sphere the two terms cancel, and their rounding must not lift the cut.
        let support = normal.dot(self.middle) + self.radius * length;
        solved.aggregate_error +=
            support + roundings::<T>(SUPPORT_ROUNDINGS) * self.radius * length;
        solved.aggregate_scale += length;
        solved
    }
}

/// The zero of the line through two points.
fn secant<T: Real>((a, at_a): (T, T), (b, at_b): (T, T)) -> T {
    a + (b - a) * (at_a / (at_a - at_b))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::active_set::{ExtentsIn, NewCut};
    use crate::budget::{Meter, Tariff};
    use crate::domain::{Describe, Region, Unconstrained};
    use crate::storage::{Blank, Const, Scratch};

    /// No search is known to reach its bound, so only the count shows that a pause does not lift it.
    #[test]
    fn the_count_of_trials_survives_a_pause() {
        type Plane = <Unconstrained as Describe<f64, Const<2>>>::Set;
        let mut qp = Subproblem::<ExtentsIn<Plane, Const<2>, Const<1>, Const<2>, Meter>>::BLANK;
        let (scratch, mut meter) = (&Scratch::<f64, Const<2>>::STACK, Meter::BLANK);
        qp.put(0, &NewCut::new(&scratch.copy(&[1.0, 2.0]), 0.0, 0));
        qp.put(1, &NewCut::new(&scratch.copy(&[-3.0, 1.0]), 0.5, 0));
        qp.choose_bases();
        qp.pivots_left = usize::MAX;
        let tariff = Tariff { variables: 2, cuts: 2, parts: 1, is_ball: true, ..Tariff::BLANK };
        meter.set_budget(meter.least(tariff), tariff).unwrap();

        let (centre, scales) = (&scratch.zeros(), &scratch.copy(&[1.0, 1.0]));
        let region = Region { domain: &Plane::BLANK, centre, scales, scratch };
        let (aim, middle) = (Aim { step_size: 100.0, level: 0.0 }, scratch.copy(&[0.5, 0.3]));
        let mut trials = 0;
        loop {
            // With nothing left to spend, each call does one task.
            meter.open(Task::Ask);
            while meter.spent() < meter.least(tariff) {
                assert!(meter.pay_again(Task::Shift).is_ok());
            }
            if qp.solve_in_ball(aim, &region, (&middle, 1.0), &mut meter).is_ok() {
                break;
            }
            let so_far = qp.bracket.get().map_or(0, |bracket| bracket.trials);
            assert!(so_far >= trials, "{so_far} trials after {trials}");
            trials = so_far;
        }
        assert!(trials > 2, "the search paused only up to trial {trials}");
    }
}
