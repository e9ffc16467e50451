//! The Karush–Kuhn–Tucker conditions of a subproblem, and warm-started sequences held to them.

use nonsmooth::Real;
use nonsmooth::qp::Outcome;

use super::region::Shape;
use super::source::Source;
use super::subproblem::{Aim, Cut, Kind, Solved, Subproblem};
use super::{Vector, axis, epsilon, round, rounding};

pub type Verdict = Result<(), String>;

pub fn at_most(what: &str, value: f64, limit: f64) -> Verdict {
    if value <= limit { Ok(()) } else { Err(format!("{what}: {value:e} exceeds {limit:e}")) }
}

pub fn require(what: &str, holds: bool) -> Verdict {
    if holds { Ok(()) } else { Err(format!("untrue: {what}")) }
}

/// Checks what the solution's outcome promises. `is_capped` allows the pivots to have run out.
pub fn check<T: Real, const N: usize>(
    problem: &Subproblem<N>,
    solved: &Solved<N>,
    is_capped: bool,
) -> Verdict {
    let conditions = Conditions::new::<T>(problem.spelled_out(), solved);
    conditions.aggregate_is_valid()?;
    match solved.outcome {
        Outcome::EmptyLevelSet => return conditions.level_set_is_empty::<T>(),
        Outcome::Optimal => conditions.step_is_optimal()?,
        Outcome::PivotLimit if is_capped => {}
        Outcome::PivotLimit
            if cfg!(fuzzing) && (problem.outspans::<T>() || conditions.blurs_the_sphere()) => {}
        outcome => return Err(format!("the outcome is {outcome:?}")),
    }
    let size = problem.centre.norm() + solved.step.norm();
    require("the point is in the domain", problem.region.holds::<T>(&solved.point, size))
}

struct Conditions<'a, const N: usize> {
    problem: Subproblem<N>,
    solved: &'a Solved<N>,
    /// What the aggregate cut adds to the weighted mean of the cuts: the domain's part.
    normal: Cut<N>,
    /// The sizes of the terms in the aggregate's slope and error.
    slope_size: f64,
    error_size: f64,
    rounding: f64,
}

impl<'a, const N: usize> Conditions<'a, N> {
    fn new<T: Real>(problem: Subproblem<N>, solved: &'a Solved<N>) -> Self {
        let (mut normal, mut slope_size, mut error_size) = (solved.aggregate, 0.0, 0.0);
        for (cut, weight) in problem.cuts.iter().zip(&solved.weights) {
            normal.slope -= cut.slope * *weight;
            normal.error -= cut.error * weight;
            slope_size += cut.slope.norm() * weight;
            error_size += cut.error.abs() * weight;
        }
        Self {
            problem,
            solved,
            slope_size: slope_size + normal.slope.norm(),
            error_size: error_size + normal.error.abs(),
            normal,
            rounding: rounding::<T>(256.0),
        }
    }

    /// The size of the numbers that place the domain, which limits how well a step can meet it.
    fn domain_size(&self) -> f64 {
        let Subproblem { region, centre, .. } = &self.problem;
        match region.shape {
            Shape::Space | Shape::Box => 0.0,
            Shape::Polyhedron => centre.norm(),
            // A ball that is one point has no size, and all of the step is rounding.
            Shape::Ball if region.radius == 0.0 => self.solved.step.norm() / self.rounding,
            Shape::Ball => region.radius,
        }
    }

    /// Its rounding moves the solution, however small its weight.
    fn steepest_active_cut(&self) -> f64 {
        let active =
            self.problem.cuts.iter().zip(&self.solved.weights).filter(|(_, weight)| **weight > 0.0);
        active.map(|(cut, _)| cut.slope.norm()).fold(0.0, f64::max)
    }

    /// Whether four roundings of a step down that cut are more than the 16,384 of a ball's radius by which an
    /// optimal step may miss it.
    fn blurs_the_sphere(&self) -> bool {
        let Subproblem { aim, region, .. } = &self.problem;
        4.0 * aim.step_size.unwrap_or(0.0) * self.steepest_active_cut() > 16384.0 * region.radius
    }

    fn rounding_at(&self, step: &Vector<N>) -> f64 {
        let from_domain = self.problem.aim.step_size.map_or(0.0, |t| self.domain_size() / t);
        let slope_size = self.slope_size + from_domain;
        self.rounding * (slope_size * (step.norm() + self.domain_size()) + self.error_size)
    }

    /// The weights lie on the simplex, and the domain's part is not positive in the domain.
    fn aggregate_is_valid(&self) -> Verdict {
        let weights = &self.solved.weights;
        require("no weight is negative", weights.iter().all(|&weight| weight >= 0.0))?;
        at_most("weights' sum less 1", (weights.iter().sum::<f64>() - 1.0).abs(), self.rounding)?;
        self.probes().iter().try_for_each(|step| {
            at_most("aggregate above the cuts", self.normal.at(step), self.rounding_at(step))
        })
    }

    /// Steps in the domain at which the domain's part is high. One is its maximiser over a ball, or
    /// over bounds within reach; in a polyhedron they stop at the first row.
    fn probes(&self) -> Vec<Vector<N>> {
        let Subproblem { region, centre, .. } = &self.problem;
        let outward = self.normal.slope.try_normalize(0.0).unwrap_or(Vector::zeros());
        if region.shape == Shape::Ball {
            return vec![region.middle - centre + outward * region.radius];
        }
        let axes = (0..N).map(|i| axis(i, outward[i].signum()));
        let directions = axes.chain([outward, outward.map(f64::signum), Vector::zeros()]);
        let inside = |direction: Vector<N>| {
            let step = (centre + direction * 1e3).sup(&region.lower).inf(&region.upper) - centre;
            let shares = region.rows.iter().filter(|row| row.excess(&(centre + step)) > 0.0);
            let shares = shares.map(|row| (row.excess(centre) / row.normal.dot(&step)).abs());
            step * shares.fold(1.0, f64::min)
        };
        directions.map(inside).collect()
    }

    /// A bound cancels the slope's rounding too, which adds it to the error, times its distance.
    fn rounding_on_bounds<T: Real>(&self) -> f64 {
        let (Subproblem { region, centre, .. }, point) = (&self.problem, &self.solved.point);
        let is_on_bound = |&i: &usize| [region.lower[i], region.upper[i]].contains(&point[i]);
        let distance: f64 = (0..N).filter(is_on_bound).map(|i| (point[i] - centre[i]).abs()).sum();
        4.0 * epsilon::<T>() * self.steepest_active_cut() * distance
    }

    fn level_set_is_empty<T: Real>(&self) -> Verdict {
        let (Cut { slope, error }, aim) = (self.solved.aggregate, self.problem.aim);
        let level = aim.decrease.ok_or("there is no level to be out of reach")?;
        at_most("slope of the proof", slope.norm(), self.rounding * self.slope_size)?;
        let from_bounds = if cfg!(fuzzing) { self.rounding_on_bounds::<T>() } else { 0.0 };
        at_most(
            "error of the proof",
            error,
            level + self.rounding_at(&Vector::zeros()) + from_bounds,
        )
    }

    fn step_is_optimal(&self) -> Verdict {
        let Solved { step, point, decrease, step_size, aggregate, .. } = *self.solved;
        let Subproblem { cuts, centre, aim, .. } = &self.problem;
        let (length, rounding) = (step.norm() + self.domain_size(), self.rounding_at(&step));

        let landing = (point - centre - step).norm();
        at_most("landing", landing, self.rounding * (length + centre.norm()))?;
        let stationarity = (step / step_size + aggregate.slope).norm();
        at_most(
            "stationarity",
            stationarity,
            self.rounding * (self.slope_size + length / step_size),
        )?;
        at_most("complementarity", (aggregate.at(&step) + decrease).abs(), rounding)?;
        for cut in cuts {
            let own = self.rounding * (cut.slope.norm() * length + cut.error.abs());
            at_most("cut above the model", cut.at(&step) + decrease, rounding + own)?;
        }

        let least_step_size = aim.step_size.unwrap_or(0.0);
        at_most("step size", least_step_size, step_size * (1.0 + self.rounding))?;
        let level = aim.decrease.unwrap_or(-f64::INFINITY);
        at_most("level", level, decrease + rounding)?;
        // Without a proximal term, a step that overshoots the level must be no step at all.
        let is_proximal = match aim.step_size {
            Some(given) => step_size <= given * (1.0 + self.rounding),
            None => self.slope_size * step.norm() <= rounding,
        };
        require("only the level raises the step size", is_proximal || decrease <= level + rounding)
    }
}

/// Solves a subproblem, then changes and solves it again up to `changes` times, as a method would.
pub fn check_sequence<T: Real, const N: usize, const B: usize>(
    source: &mut Source,
    changes: usize,
) {
    let (kind, shape) = (source.pick(&Kind::ALL), source.pick(&Shape::ALL));
    let mut problem =
        Subproblem::<N>::draw::<T>((kind, shape, source.below(Aim::FORMS)), B, source);
    let mut qp = problem.load::<T, B>();
    let mut is_capped = false;
    for change in 0..=changes {
        let solved = qp.solve(&problem.centre, problem.aim);
        if let Err(fault) = check::<T, N>(&problem, &solved, is_capped) {
            panic!("{fault}\nafter {change} changes to {kind:?} {problem:?}\n{solved:?}");
        }
        if source.is_spent() {
            return;
        }
        match source.below(8) {
            0 | 1 => problem.aim = Aim::draw(source.below(Aim::FORMS), 10, source),
            2 => {
                for (index, cut) in problem.cuts.iter_mut().enumerate() {
                    cut.error = round::<T>(cut.error + cut.slope.norm() * source.coarse()).abs();
                    qp.put(index, cut);
                }
            }
            3 => {
                is_capped = source.one_in(2);
                qp.limit_pivots(if is_capped { source.below(3) } else { usize::MAX });
            }
            _ => {
                let cut = Cut::draw::<T>(kind, &problem.cuts, source);
                let index = source.below(B).min(problem.cuts.len());
                qp.put(index, &cut);
                problem.cuts.resize(problem.cuts.len().max(index + 1), cut);
                problem.cuts[index] = cut;
            }
        }
    }
}
