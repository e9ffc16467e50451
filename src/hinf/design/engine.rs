//! The constrained solver, in coordinates that suit a controller's parameters.
//!
//! A run begins at zero in each. A time, a frequency or a ratio is then a multiple of exp z, and a gain
//! moves by a multiple of sinh z: it can change its sign, and cross decades in a few steps.

use libm::{asinh, asinhf, exp, expf, log, logf};

use super::sizes::Sizes;
use crate::condition::Limits;
use crate::hinf::tune::{Cuts, Engine, Finding, Nature};
use crate::layout::{Conditions, Given};
use crate::linalg::first_non_finite;
use crate::method::ConstrainedFamily;
use crate::real::{Limit, Real};
use crate::run::{Part, Parts};
use crate::storage::{Blank, List, Size, Supply, Vector};
use crate::{Condition, Error, Minimizer, Options, Status};

/// The length of a run's first step.
const FIRST_STEP: f64 = 0.7;

/// A step that is longer in any coordinate is shortened, and not evaluated.
const LONGEST_STEP: f64 = 2.0;

/// No coordinate counts for more, so that its exponential stays in range.
const FARTHEST: f64 = 40.0;

/// The logarithm of each hard goal's ratio, with its gradient. A soft goal's place holds a constant.
#[derive(Clone)]
pub struct Hard<T: Real, V: Size, G: Size> {
    goals: List<(T, Vector<T, V>), G>,
    tolerance: T,
}

impl<T: Real, V: Size, G: Size> Conditions<T> for Hard<T, V, G> {
    type Count = G;

    fn given(&self) -> impl ExactSizeIterator<Item = Given<'_, T>> + Clone {
        let limits =
            Limits { lower: -T::INFINITY, upper: T::ZERO, tolerance: Some(self.tolerance) };
        self.goals.iter().map(move |(value, slope)| Condition {
            value: *value,
            subgradient: &**slope,
            limits,
        })
    }
}

/// How one parameter follows its coordinate.
#[derive(Clone, Copy)]
struct Axis<T> {
    nature: Nature<T>,
    origin: T,
    scale: T,
}

impl<T: Real> Blank for Axis<T> {
    const BLANK: Self = Self { nature: Nature::BLANK, origin: T::ZERO, scale: T::ZERO };
}

impl<T: Real> Axis<T> {
    fn is_logarithmic(&self) -> bool {
        self.nature.kind.is_shape() && self.nature.range.0 >= T::ZERO && self.origin > T::ZERO
    }

    /// The parameter at `z`, and its derivative.
    fn at(&self, z: T) -> (T, T) {
        let (rising, (lower, upper)) = (
            z.between(-T::of(FARTHEST), T::of(FARTHEST)).through_libm(expf, exp),
            self.nature.range,
        );
        let (half, falling) = (T::of(0.5) * self.scale, T::ONE / rising);
        let (value, slope) = match () {
            () if lower == upper => (lower, T::ZERO),
            () if self.is_logarithmic() => (self.origin * rising, self.origin * rising),
            () => (self.origin + half * (rising - falling), half * (rising + falling)),
        };
        (value.between(lower, upper), slope)
    }

    /// The coordinate's own bounds.
    fn sides(&self) -> (T, T) {
        let (lower, upper) = self.nature.range;
        let coordinate = |value: T| match self.is_logarithmic() {
            true => (value / self.origin).through_libm(logf, log),
            false => ((value - self.origin) / self.scale).through_libm(asinhf, asinh),
        };
        if lower == upper {
            (-T::INFINITY, T::INFINITY)
        } else {
            (coordinate(lower), coordinate(upper))
        }
    }
}

#[derive(Clone)]
pub struct Charted<S: Sizes> {
    pub solver: Minimizer<ConstrainedFamily, S::Layout>,
    axes: List<Axis<S::Real>, S::Parameters>,
    /// The coordinates that were last asked for.
    asked: Vector<S::Real, S::Parameters>,
    hard: Hard<S::Real, S::Parameters, S::Goals>,
}

impl<S: Sizes> Blank for Charted<S> {
    const BLANK: Self = Self {
        solver: Minimizer::BLANK,
        axes: List::BLANK,
        asked: Vector::BLANK,
        hard: Hard { goals: List::BLANK, tolerance: <S::Real as Blank>::BLANK },
    };

    /// All but the solver.
    fn reserve(&mut self, supply: &mut Supply) {
        self.axes.reserve(supply);
        self.asked.reserve(supply);
        self.hard.goals.reserve_for(supply.counts.constraints, supply);
    }
}

impl<T: Real, S: Sizes<Real = T>> Charted<S> {
    pub fn describe(&mut self, natures: &[Nature<T>]) {
        self.axes.iter_mut().zip(natures).for_each(|(axis, &nature)| axis.nature = nature);
    }

    /// A hard goal may pass its limit by the `slack`.
    pub fn set_tolerances(&mut self, tolerance: T, slack: T) -> Result<(), Error> {
        self.solver.set_options(Options::new().tolerance(tolerance).first_step(T::of(FIRST_STEP)));
        self.hard.tolerance = T::of(0.5) * slack;
        self.solver.run().options.check()
    }

    fn write_parameters(&self, coordinates: &[T], point: &mut [T]) {
        for ((value, axis), &z) in point.iter_mut().zip(&self.axes).zip(coordinates) {
            *value = axis.at(z).0;
        }
    }
}

impl<T: Real, S: Sizes<Real = T>> Engine<T, S::Parameters> for Charted<S> {
    fn admit(&mut self, point: &mut Vector<T, S::Parameters>) -> Result<(), Error> {
        if let Some(index) = first_non_finite(point) {
            return Err(Error::NonFiniteStart { index });
        }
        for (value, Axis { nature, .. }) in point.iter_mut().zip(&self.axes) {
            *value = value.between(nature.range.0, nature.range.1);
        }
        Ok(())
    }

    fn start(
        &mut self,
        point: &mut Vector<T, S::Parameters>,
        scales: &mut Vector<T, S::Parameters>,
    ) -> Result<(), Error> {
        self.admit(point)?;
        for ((axis, &value), &scale) in self.axes.iter_mut().zip(&*point).zip(&*scales) {
            (axis.origin, axis.scale) = (value, scale);
        }
        self.asked.set_zero();
        self.solver.drive(|driver, scratch| {
            driver.search.domain.set_sides(self.axes.iter().map(Axis::sides));
            // The coordinates are scaled already, and a slope that is small in them is truly small.
            driver.search.run.set_scales(Some(&[]));
            driver.start_cold(&self.asked, false, scratch)
        })
    }

    fn warm_start(&mut self) -> Result<(), Error> {
        self.solver.drive(|driver, scratch| driver.start_warm(scratch))
    }

    fn ask(&mut self, point: &mut Vector<T, S::Parameters>) -> bool {
        let has_point = self.solver.drive(|driver, scratch| {
            // Each refusal shortens the step, and the run ends after a few dozen.
            while driver.next_point(scratch) {
                let run = &driver.search.run;
                let is_short = |(to, from): (&T, &T)| (*to - *from).abs() <= T::of(LONGEST_STEP);
                if !run.has_value() || run.trial.iter().zip(&run.centre).all(is_short) {
                    return true;
                }
                _ = driver.answer_failure(scratch);
            }
            false
        });
        self.asked.assign(&self.solver.run().trial);
        self.write_parameters(&self.asked, point);
        has_point
    }

    fn accuracy(&self) -> T {
        self.solver.run().accuracy().at_most(self.hard.tolerance * T::of(0.1))
    }

    fn tell(
        &mut self,
        _: &mut Vector<T, S::Parameters>,
        objective: &mut Cuts<T, S::Parameters>,
        findings: &mut [Finding<T, S::Parameters>],
    ) {
        let Self { solver, axes, asked, hard } = self;
        // The vector that is free holds each parameter's derivative in its coordinate.
        let rates = &mut objective.next.slope;
        rates
            .iter_mut()
            .zip(&*axes)
            .zip(&*asked)
            .for_each(|((rate, axis), &z)| *rate = axis.at(z).1);
        for (index, (value, slope)) in hard.goals.iter_mut().enumerate() {
            *value = -T::ONE;
            slope.set_zero();
            if let Some(finding) = findings.get_mut(index).filter(|finding| finding.is_constraint())
            {
                finding.cuts.kept().iter_mut().for_each(|cut| cut.slope.multiply(rates));
                let highest = finding.cuts.highest();
                *value = highest.0;
                slope.assign(highest.1);
            }
        }
        objective.multiply_by_next();

        solver.drive(|driver, scratch| {
            let (value, slope) = objective.highest();
            let told = S::Parameters::as_point(slope, |slope| {
                driver.answer(&Parts { first: Part::new(value, slope, hard), others: &[] }, scratch)
            });
            // The solver backs off from an answer that it refuses, unless it has nowhere to go.
            if told.is_err() && !driver.search.run.has_value() {
                driver.search.run.stop();
            }
            let hard =
                findings.iter_mut().enumerate().filter(|(_, finding)| finding.is_constraint());
            let functions = hard.map(|(index, finding)| (Some(index), &mut finding.cuts));
            for (function, cuts) in
                [(None, objective)].into_iter().chain(functions).filter(|_| told.is_ok())
            {
                for cut in cuts.kept().iter().skip(1) {
                    driver.method.add_piece(
                        &mut driver.search,
                        function,
                        (asked, cut.value, &cut.slope),
                        scratch,
                    );
                }
            }
        });
    }

    fn best(&mut self, point: &mut Vector<T, S::Parameters>) -> Status {
        let status = self.solver.drive(|driver, _| {
            self.asked.assign(driver.best());
            driver.report::<0, _>((), ()).status
        });
        self.write_parameters(&self.asked, point);
        status
    }
}
