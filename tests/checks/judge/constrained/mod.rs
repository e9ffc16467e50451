//! The judge of runs under nonlinear constraints.

pub mod programme;

use nonsmooth::{ConstraintReport, Error, Options, Real, Status};

use super::search::{NEIGHBOURHOOD, broken_wall, least_nearby, size_of_sphere};
use super::{HEADROOM, Ruling, draw_tolerance};
use crate::checks::audit::Answer;
use crate::checks::constrained::{Report, constrained_on};
use crate::checks::optimality::{Verdict, at_most, require};
use crate::checks::source::Source;
use crate::checks::{Vector, epsilon, narrow, widen};
use programme::{Function, Kind, Programme, Requirement};

/// Solves a problem cold, and again after each of so many `ticks` of drift. It shows every report to
/// `hear`, with the problem as it then was. A start beyond the documented range gives none.
pub fn follow<T: Real, const N: usize, const B: usize>(
    mut case: Programme<T, N>,
    (tolerance, ticks): (f64, usize),
    source: &mut Source,
    hear: &mut dyn FnMut(&Programme<T, N>, &Report<T, N>),
) {
    let (mut solver, pace) =
        (constrained_on::<T, N, B>(&case.walls.region), source.pick(&[1e-2, 1e-4, 0.3]));
    solver.set_options(Options::new().tolerance(T::of(tolerance)));
    solver.start(&narrow(&case.start)).expect("the start is valid");
    let mut reach = case.start.norm();
    case.start = widen(&solver.ask().expect("the run has begun"));
    for _ in 0..=ticks {
        while let Some(x) = solver.ask() {
            reach = reach.max(widen(&x).norm());
            assert!(case.walls.region.holds::<T>(&widen(&x), reach), "{x:?} is outside {case:?}");
            let (value, slope, conditions) = case.answer(&x);
            match solver.tell_with(value, &slope, &conditions) {
                Err(Error::OutOfRange) if solver.report().calls == 1 => return,
                // Far out a square can overflow, and the solver then backs off.
                Ok(()) | Err(Error::NonFiniteCondition { .. }) => {}
                Err(error) => panic!("{error}: {case:?}"),
            }
            if cfg!(fuzzing) {
                let centre = case.natural(&widen(&solver.report().centre));
                case.range = case.range.max(case.objective.at(&centre).0.abs());
            }
        }
        hear(&case, &solver.full_report());
        case.drift(pace, source);
        solver.warm_start().expect("the options are valid");
    }
}

/// The rulings on a cold run and on so many warm `ticks`.
pub fn try_constrained<T: Real, const N: usize, const B: usize>(
    kind: Kind,
    source: &mut Source,
    ticks: usize,
) -> Vec<Ruling> {
    let (tolerance, mut rulings) = (draw_tolerance::<T>(source), Vec::new());
    let case = Programme::<T, N>::draw(kind, source);
    follow::<T, N, B>(case, (tolerance, ticks), source, &mut |case, report| {
        rulings.push(rule(case, tolerance, report));
    });
    rulings
}

pub fn rule<T: Real, const N: usize>(
    case: &Programme<T, N>,
    tolerance: f64,
    report: &Report<T, N>,
) -> Ruling {
    let hearing = Hearing { case, tolerance, report, x: widen(&report.x) };
    let claim = match report.status {
        Status::Converged => hearing.is_feasible().and(hearing.is_least()),
        Status::LocallyInfeasible => hearing.is_least_infeasible(),
        Status::Unbounded => hearing.is_feasible().and(hearing.is_below_the_planted_minimum()),
        Status::Infeasible => Err("the domain is not empty".into()),
        _ => Ok(()),
    };
    let verdict = claim
        .and(hearing.repeats_the_oracle())
        .map_err(|fault| format!("{fault}\nat tolerance {tolerance:e}, {report:#}\n{case:?}"));
    let is_attainable = hearing.allowance() >= HEADROOM * hearing.rounding()
        && case.requirements.iter().all(|one| HEADROOM * hearing.rounding_of(one) <= tolerance);
    Ruling { verdict, status: report.status, calls: report.calls, is_attainable }
}

/// A report and its problem. All sizes here are in natural units.
struct Hearing<'a, T: Real, const N: usize> {
    case: &'a Programme<T, N>,
    tolerance: f64,
    report: &'a Report<T, N>,
    x: Vector<N>,
}

impl<T: Real, const N: usize> Hearing<'_, T, N> {
    fn z(&self) -> Vector<N> {
        self.case.natural(&self.x)
    }

    fn rounding_of(&self, one: &Requirement<N>) -> f64 {
        self.case.rounding(&one.function, one.limit / one.factor, &self.x)
    }

    fn natural_multiplier(&self, one: &Requirement<N>, found: &ConstraintReport<T>) -> f64 {
        (found.multiplier.as_f64() * one.factor / self.case.disguise.factor).abs()
    }

    /// Each constraint's multiplier: the planted one, or on a nonconvex problem the report's.
    fn multipliers(&self) -> impl Iterator<Item = (f64, &Requirement<N>)> {
        self.case.requirements.iter().zip(&self.report.constraints).map(|(one, found)| {
            let found = self.natural_multiplier(one, found);
            (
                if self.case.kind == Kind::Nonconvex {
                    found.max(one.multiplier)
                } else {
                    one.multiplier
                },
                one,
            )
        })
    }

    /// That of the optimal value.
    fn rounding(&self) -> f64 {
        let Programme { objective, disguise, walls, .. } = self.case;
        let moved: f64 =
            self.multipliers().map(|(multiplier, one)| multiplier * self.rounding_of(one)).sum();
        // Away from the planted point, other walls may bind.
        let steepness: f64 = self.multipliers().map(|(multiplier, _)| multiplier).sum();
        let on_sphere = match self.case.kind {
            Kind::Nonconvex => {
                (1.0 + steepness) * size_of_sphere(&walls.region, &self.x, &disguise.units)
            }
            _ => 0.0,
        };
        self.case.rounding(objective, disguise.constant / disguise.factor, &self.x)
            + moved
            + epsilon::<T>() * (walls.size_at(&self.x) + on_sphere)
    }

    /// At a kink the planted multiplier is one of many, and a constraint's rounding can push the point
    /// up a steeper side. The report's multiplier counts, as far as the slopes here bear it out.
    fn rounding_beside_a_kink(&self) -> f64 {
        let steepness = self.case.objective.at(&self.z()).1.norm();
        self.priced_rounding(|one| steepness / one.function.at(&self.z()).1.norm())
    }

    /// The constraints' rounding, each at its reported multiplier or at the `most` that counts for it.
    fn priced_rounding(&self, most: impl Fn(&Requirement<N>) -> f64) -> f64 {
        let pairs = self.case.requirements.iter().zip(&self.report.constraints);
        let moves = pairs.map(|(one, found)| {
            self.natural_multiplier(one, found).min(most(one)) * self.rounding_of(one)
        });
        moves.sum()
    }

    /// A fuzzer makes constraints that are all but dependent, whose multipliers are larger still. Their
    /// rounding counts up to the tolerance of a function of size one, as it does for the run.
    fn rounding_of_dependent_constraints(&self) -> f64 {
        let most = self.tolerance / self.case.disguise.factor;
        if cfg!(fuzzing) { self.priced_rounding(|_| f64::INFINITY).min(most) } else { 0.0 }
    }

    fn allowance(&self) -> f64 {
        let Programme { objective, disguise, start, .. } = self.case;
        let ((value, slope), first) =
            (objective.at(&self.z()), objective.at(&self.case.natural(start)).0);
        // A fuzzer finds the rare start that is level with the minimum of a steep objective, or from
        // which the way into the constraints leads far up or down.
        let seen = slope.norm().max(self.case.range);
        let least_range = if cfg!(fuzzing) { seen.max(1.0) } else { 1.0 };
        let unit = (first - value).abs().max(least_range).min(1.0 / disguise.factor);
        self.tolerance * (unit + (value + disguise.constant / disguise.factor).abs())
    }

    fn repeats_the_oracle(&self) -> Verdict {
        let (value, _, conditions) = self.case.answer(&self.report.x);
        let mut pairs = conditions.iter().zip(&self.report.constraints);
        let agrees = pairs.all(|(given, reported)| given.value == reported.value);
        require("the values are the oracle's", agrees && value == self.report.value)
    }

    /// A constraint's change over a step of 1 in the user's units, or over the way from the start if
    /// that is shorter. It is taken as at least its change over a natural step.
    fn scale_of(&self, slope: &Vector<N>) -> f64 {
        let way = (self.x - self.case.start).map(|way| way.abs().min(1.0));
        let lengths = way.component_div(&self.case.disguise.units).map(|length| length.max(1.0));
        slope.map(|entry| entry.abs().max(1.0)).component_mul(&lengths).norm()
    }

    fn is_feasible(&self) -> Verdict {
        self.case.requirements.iter().zip(&self.report.constraints).try_for_each(|(one, found)| {
            let (excess, slope) = one.excess(&self.z());
            let limit = (self.tolerance * self.scale_of(&slope)).max(4.0 * self.rounding_of(one));
            at_most("violation of a converged run", excess, 10.0 * limit)
                .and(require("it is reported as met", found.is_met()))
        })
    }

    /// How far a `function` of the natural step falls below this `value`, near the reported point and in
    /// the domain. It falls at least a tenth as far within a tenth of the distance, unless the lower
    /// ground is another local minimum, and only that much counts.
    fn fall(&self, value: f64, function: impl Fn(&Vector<N>) -> Answer<N>) -> f64 {
        let Programme { planted, disguise, walls, .. } = self.case;
        let wall = |z: &Vector<N>| {
            broken_wall(&walls.region, &(planted + disguise.step(z)), &disguise.units)
        };
        let within = |radius: f64| value - least_nearby((&self.z(), radius), wall, &function);
        let falls = [1.0, 10.0, 100.0].map(|zoom| zoom * within(NEIGHBOURHOOD / zoom));
        falls.into_iter().fold(f64::INFINITY, f64::min)
    }

    fn is_least(&self) -> Verdict {
        let value = self.case.objective.at(&self.z()).0;
        let goal = self.allowance().max(self.rounding());
        match self.case.kind {
            Kind::Convex => {
                let goal = goal
                    .max(self.rounding_beside_a_kink())
                    .max(self.rounding_of_dependent_constraints());
                // Planting rounds slopes of about one, which tilts the level valleys that a fuzzer builds.
                let tilt = if cfg!(fuzzing) { f64::EPSILON * self.z().abs().sum() } else { 0.0 };
                return at_most("error of a converged run", value.max(-value - tilt), 10.0 * goal);
            }
            // The conflict is within the tolerances, and there is no minimum to compare with.
            Kind::Infeasible => return Ok(()),
            Kind::Nonconvex => {}
        }
        // An exact penalty, whose weights need only exceed the multipliers.
        let fall = self.fall(value, |z| {
            self.multipliers().fold(self.case.objective.at(z), |sum, (multiplier, one)| {
                let (excess, slope) = one.excess(z);
                let weight = if excess > 0.0 { 10.0 * (1.0 + multiplier) } else { 0.0 };
                (sum.0 + weight * excess, sum.1 + slope * weight)
            })
        });
        at_most("error of a converged run", fall, 10.0 * goal)
    }

    /// Where the minimisers form a ray, the rounding in planting them can tilt it. The problem as
    /// posed is then unbounded, and its own data must show a fall beyond their rounding.
    fn is_below_the_planted_minimum(&self) -> Verdict {
        let (z, objective) = (self.z(), &self.case.objective);
        // A fuzzer finds a tilt of few roundings, beside a steep piece that is not the highest.
        let rounding = |z: &Vector<N>| {
            let terms = |function: &Function<N>| function.at(z).1.abs().dot(&z.abs());
            let held = self.multipliers().map(|(weight, one)| weight * terms(&one.function));
            let own = epsilon::<T>() * (terms(objective) + held.sum::<f64>());
            if cfg!(fuzzing) { self.rounding().min(own) } else { 10.0 * self.rounding() }
        };
        let falls = |z: &Vector<N>, rounding: f64| objective.at(z).0 < -rounding;
        // It also stops a run beside the ray, higher by less than the tolerance, or on a steep piece's edge.
        let is_below_nearby = cfg!(fuzzing)
            && (self.on_ray().is_some_and(|near| falls(&near, rounding(&z)))
                || self.off_the_edge().is_some_and(|near| falls(&near, rounding(&near))));
        // Summed before they meet the far point, the slopes show a tilt that its values' rounding hides.
        let held = self.multipliers().map(|(weight, one)| one.function.at(&z).1 * weight);
        let tilt = held.fold(objective.at(&z).1, |sum, slope| sum + slope).dot(&z);
        let is_tilted = cfg!(fuzzing) && tilt < 0.0 && falls(&z, 0.0);
        let is_below = self.case.kind == Kind::Convex
            && (falls(&z, rounding(&z)) || is_below_nearby || is_tilted);
        require("an unbounded run has fallen below the planted minimum", is_below)
    }

    /// The reported point, projected onto the pieces that bind at the planted one, if that is feasible.
    fn on_ray(&self) -> Option<Vector<N>> {
        let requirements = &self.case.requirements;
        let held = requirements.iter().filter(|one| one.multiplier > 0.0);
        let binding = held.flat_map(|one| &one.function.0).filter(|piece| piece.height == 0.0);
        let normals = binding.filter_map(|piece| piece.slope.try_normalize(0.0));
        let z = normals.cycle().take(64).fold(self.z(), |z, normal| z - normal * normal.dot(&z));
        self.if_feasible(z)
    }

    /// The reported point with each entry moved downhill by √ε of its size, if that is feasible.
    fn off_the_edge(&self) -> Option<Vector<N>> {
        let downhill = -self.case.objective.at(&self.z()).1.map(f64::signum);
        self.if_feasible(self.z() + downhill.component_mul(&self.z().abs()) * epsilon::<T>().sqrt())
    }

    fn if_feasible(&self, z: Vector<N>) -> Option<Vector<N>> {
        let is_met = |one: &Requirement<N>| one.excess(&z).0 <= self.rounding_of(one);
        self.case.requirements.iter().all(is_met).then_some(z)
    }

    fn is_least_infeasible(&self) -> Verdict {
        let named = || {
            let all = self.case.requirements.iter().zip(&self.report.constraints);
            all.filter(|(_, found)| found.is_in_conflict)
        };
        let worst = |z: &Vector<N>| {
            let ratios = named().map(|(one, found)| {
                let ((excess, slope), unit) =
                    (one.excess(z), found.tolerance.as_f64() / one.factor.abs());
                (excess / unit, slope / unit)
            });
            ratios.fold((0.0, Vector::zeros()), |a, b| if b.0 > a.0 { b } else { a })
        };
        let here = worst(&self.z()).0;
        let all = self.case.requirements.iter().zip(&self.report.constraints);
        let rounding = all.filter_map(|(one, found)| {
            let unit = found.tolerance.as_f64() / one.factor.abs();
            let (ratio, rounding) = (one.excess(&self.z()).0 / unit, self.rounding_of(one) / unit);
            // A fuzzer finds a coarse copy of a named constraint. Its rounding is the largest ratio's too.
            let is_tied = cfg!(fuzzing) && ratio + rounding >= here;
            (found.is_in_conflict || is_tied).then_some(rounding)
        });
        let goal = (self.tolerance * here).max(rounding.fold(0.0, f64::max));
        require("no point is feasible", self.case.kind != Kind::Convex)
            .and(require("a constraint that it names is broken", here > 0.0))
            .and(at_most(
                "fall of the named constraints' violation",
                self.fall(here, worst),
                10.0 * goal,
            ))
    }
}
