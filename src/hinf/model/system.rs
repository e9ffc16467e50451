//! A linear system in state-space form.

use nalgebra::{Dim, RawStorage, SVector};

use super::Time;
use crate::hinf::Error;
use crate::hinf::dense::{Matrix, Sides, entry};
use crate::hinf::room::{Arrays, LikeA, LikeB, LikeC, LikeD, Room};
use crate::linalg::dot;
use crate::real::Real;
use crate::storage::{Blank, Counts, Supply};

/// The system `x′ = A x + B u`, `y = C x + D u`: a closed loop, a controller, a process or a weight.
///
/// Name it as [`hinf::System`](crate::hinf::System), or as the one of that name in `hinf::dynamic`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct System<R: Room> {
    pub(in crate::hinf) a: LikeA<R>,
    pub(in crate::hinf) b: LikeB<R>,
    pub(in crate::hinf) c: LikeC<R>,
    pub(in crate::hinf) d: LikeD<R>,
    pub(in crate::hinf) time: Time<R::Real>,
}

impl<R: Room> Blank for System<R> {
    const BLANK: Self = Self {
        a: Matrix::BLANK,
        b: Matrix::BLANK,
        c: Matrix::BLANK,
        d: Matrix::BLANK,
        time: Time::Continuous,
    };

    fn reserve(&mut self, supply: &mut Supply) {
        let Counts { states, signals, .. } = supply.counts;
        self.a.reserve_for(states, states, supply);
        self.b.reserve_for(states, signals, supply);
        self.c.reserve_for(signals, states, supply);
        self.d.reserve_for(signals, signals, supply);
    }
}

impl<T: Real, R: Room<Real = T>> System<R> {
    /// A continuous-time system from nalgebra matrices of fixed or dynamic size.
    ///
    /// # Errors
    /// A matrix exceeds the capacity, does not fit the others or is not finite.
    pub fn new(
        a: &impl Entries<T>,
        b: &impl Entries<T>,
        c: &impl Entries<T>,
        d: &impl Entries<T>,
    ) -> Result<Self, Error> {
        let mut system = Self::BLANK;
        system.reset(a.size().0, b.size().1, c.size().0)?;
        fill(&mut system.a, "A", a)?;
        fill(&mut system.b, "B", b)?;
        fill(&mut system.c, "C", c)?;
        fill(&mut system.d, "D", d)?;
        Ok(system)
    }

    /// A continuous-time system of one input and one output, from the coefficients of its transfer
    /// function, highest power first: `(&[2.0], &[1.0, 3.0])` is 2/(s + 3).
    ///
    /// # Errors
    /// The function is not proper, not finite, or of a degree above the capacity.
    pub fn from_transfer_function(numerator: &[T], denominator: &[T]) -> Result<Self, Error> {
        let significant = |all: &[T]| all.iter().skip_while(|&&x| x == T::ZERO).count();
        let order = significant(denominator).checked_sub(1);
        let order = order.filter(|order| significant(numerator) <= order + 1);
        let order = order.ok_or(Error::Improper)?;
        let of_power = |all: &[T], power| all.iter().rev().nth(power).copied().unwrap_or(T::ZERO);
        let leading = of_power(denominator, order);
        let feedthrough = of_power(numerator, order) / leading;

        let mut system = Self::BLANK;
        system.reset(order, 1, 1)?;
        for power in 0..order {
            let below = of_power(denominator, power) / leading;
            let above = of_power(numerator, power) / leading;
            system.a.set(power, power + 1, T::ONE);
            system.a.set(order - 1, power, -below);
            system.c.set(0, power, above - feedthrough * below);
        }
        system.b.set(order.saturating_sub(1), 0, T::ONE);
        system.d.set(0, 0, feedthrough);
        if !(system.is_finite() && leading.is_finite()) {
            return Err(Error::NotFinite("the transfer function"));
        }
        Ok(system)
    }

    /// The same matrices, read as a discrete-time system.
    ///
    /// # Errors
    /// The sample time is not positive and finite.
    pub fn with_sample_time(mut self, sample_time: T) -> Result<Self, Error> {
        self.time = Time::sampled_every(sample_time)?;
        Ok(self)
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.a.height()
    }

    /// The number of inputs.
    pub fn inputs(&self) -> usize {
        self.d.width()
    }

    /// The number of outputs.
    pub fn outputs(&self) -> usize {
        self.d.height()
    }

    /// Continuous or discrete time.
    pub fn time(&self) -> Time<T> {
        self.time
    }

    /// The rows of A.
    pub fn a(&self) -> impl Iterator<Item = &[T]> {
        self.a.rows()
    }

    /// The rows of B.
    pub fn b(&self) -> impl Iterator<Item = &[T]> {
        self.b.rows()
    }

    /// The rows of C.
    pub fn c(&self) -> impl Iterator<Item = &[T]> {
        self.c.rows()
    }

    /// The rows of D.
    pub fn d(&self) -> impl Iterator<Item = &[T]> {
        self.d.rows()
    }

    /// Writes `A x + B u` to `next` and `C x + D u` to `output`. In discrete time that is one tick
    /// of a controller. Entries beyond the system's sizes are ignored, and come back zero.
    pub fn advance_into(&self, state: &[T], input: &[T], next: &mut [T], output: &mut [T]) {
        for (i, entry) in next.iter_mut().enumerate() {
            *entry = dot(self.a.row(i), state) + dot(self.b.row(i), input);
        }
        for (i, entry) in output.iter_mut().enumerate() {
            *entry = dot(self.c.row(i), state) + dot(self.d.row(i), input);
        }
    }

    /// Becomes the zero system of these sizes.
    pub(in crate::hinf) fn reset(
        &mut self,
        states: usize,
        inputs: usize,
        outputs: usize,
    ) -> Result<(), Error> {
        Error::check_capacity("states", states, R::MOST_STATES)?;
        Error::check_capacity("signals", inputs.max(outputs), R::MOST_SIGNALS)?;
        self.a.resize(states, states)?;
        self.b.resize(states, inputs)?;
        self.c.resize(outputs, states)?;
        self.d.resize(outputs, inputs)?;
        Ok(())
    }

    /// It must have the room.
    pub(in crate::hinf) fn copy_from(&mut self, source: &Self) {
        self.a.copy_from(&source.a);
        self.b.copy_from(&source.b);
        self.c.copy_from(&source.c);
        self.d.copy_from(&source.d);
        self.time = source.time;
    }

    /// Becomes `source` with only these `states`. It must have the room.
    pub(in crate::hinf) fn pick_states(&mut self, source: &Self, states: &[usize]) {
        self.a.pick(&source.a, Some(states), Some(states));
        self.b.pick(&source.b, Some(states), None);
        self.c.pick(&source.c, None, Some(states));
        self.d.copy_from(&source.d);
        self.time = source.time;
    }

    /// The states, and the signals of the more numerous kind.
    pub(in crate::hinf) fn sizes(&self) -> (usize, usize) {
        (self.states(), self.inputs().max(self.outputs()))
    }

    pub(in crate::hinf) fn is_finite(&self) -> bool {
        self.a.is_finite() && self.b.is_finite() && self.c.is_finite() && self.d.is_finite()
    }
}

impl<T: Real, const STATES: usize, const SIGNALS: usize> System<Arrays<T, STATES, SIGNALS>> {
    /// [`advance_into`](Self::advance_into), which returns the next state and the output.
    pub fn advance(
        &self,
        state: &SVector<T, STATES>,
        input: &SVector<T, SIGNALS>,
    ) -> (SVector<T, STATES>, SVector<T, SIGNALS>) {
        let (mut next, mut output) = ([T::ZERO; STATES], [T::ZERO; SIGNALS]);
        self.advance_into(state.as_slice(), input.as_slice(), &mut next, &mut output);
        (next.into(), output.into())
    }
}

/// A matrix to copy from: any nalgebra matrix, or an array of rows.
pub trait Entries<T> {
    /// The numbers of rows and of columns.
    fn size(&self) -> (usize, usize);

    /// The entry at a place within that size.
    fn entry(&self, row: usize, column: usize) -> T;
}

impl<T: Real, R: Dim, C: Dim, S: RawStorage<T, R, C>> Entries<T> for nalgebra::Matrix<T, R, C, S> {
    fn size(&self) -> (usize, usize) {
        self.shape()
    }

    fn entry(&self, row: usize, column: usize) -> T {
        self.get((row, column)).copied().unwrap_or(T::ZERO)
    }
}

impl<T: Real, const R: usize, const C: usize> Entries<T> for [[T; C]; R] {
    fn size(&self) -> (usize, usize) {
        (R, C)
    }

    fn entry(&self, row: usize, column: usize) -> T {
        self.get(row).map_or(T::ZERO, |row| entry(row, column))
    }
}

/// Copies `source` into a `target` that already has the shape it must have.
pub(super) fn fill<T: Real>(
    target: &mut Matrix<T, impl Sides>,
    name: &'static str,
    source: &impl Entries<T>,
) -> Result<(), Error> {
    if source.size() != target.shape() {
        return Err(Error::Shape { matrix: name, found: source.size(), expected: target.shape() });
    }
    for (i, row) in target.rows_mut().enumerate() {
        for (j, slot) in row.iter_mut().enumerate() {
            *slot = source.entry(i, j);
        }
    }
    let finite = target.is_finite();
    finite.then_some(()).ok_or(Error::NotFinite(name))
}
