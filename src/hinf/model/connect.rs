//! Systems from other systems, and dead times.

use super::{Plant, System, Time};
use crate::hinf::Error;
use crate::hinf::room::Room;
use crate::real::{Real, float};
use crate::storage::Blank;

impl<T: Real, R: Room<Real = T>> System<R> {
    /// The Padé approximation of a dead time, with `order` states. The fourth order is within a degree
    /// of the true phase up to a lag of 250°.
    ///
    /// # Errors
    /// The dead time is negative or not finite, or the order exceeds the capacity.
    pub fn pade(dead_time: T, order: usize) -> Result<Self, Error> {
        if !(dead_time >= T::ZERO && dead_time.is_finite()) {
            return Err(Error::NotPositive("the dead time"));
        }
        let order = if dead_time == T::ZERO { 0 } else { order };
        // State k is the k-th term of the denominator, which keeps the coefficients in range.
        let ratio = |k: usize| float::<T>(order - k) / (float::<T>(k + 1) * float(2 * order - k));
        let sign = |power: usize| if power.is_multiple_of(2) { T::ONE } else { -T::ONE };
        let mut system = Self::BLANK;
        system.reset(order, 1, 1)?;
        system.d.set(0, 0, sign(order));
        for k in 0..order {
            let rate = T::ONE / (ratio(k) * dead_time);
            system.c.set(0, k, sign(k) - sign(order));
            system.a.set(k, k + 1, rate);
            if k + 1 == order {
                system.a.row_mut(k).fill(-rate);
                system.b.set(k, 0, rate);
            }
        }
        system.if_finite()
    }

    /// This system, and then the `next`. The states are in that order.
    ///
    /// # Errors
    /// The sizes do not fit, the time bases differ, or the result exceeds the capacity. A system without
    /// states suits any time base. So too for the next two.
    pub fn series(&self, next: &Self) -> Result<Self, Error> {
        next.check_shape((next.outputs(), self.outputs()))?;
        let (mut both, first) = (self.beside(next, self.inputs(), next.outputs())?, self.states());
        both.a.add_product((first, 0), &next.b, &self.c);
        both.b.add_block((0, 0), T::ONE, &self.b);
        both.b.add_product((first, 0), &next.b, &self.d);
        both.c.add_product((0, 0), &next.d, &self.c);
        both.c.add_block((0, first), T::ONE, &next.c);
        both.d.add_product((0, 0), &next.d, &self.d);
        both.if_finite()
    }

    /// The sum of this system and the `other`.
    pub fn parallel(&self, other: &Self) -> Result<Self, Error> {
        other.check_shape(self.d.shape())?;
        let mut both = self.beside(other, self.inputs(), self.outputs())?;
        both.connect(self, 0, (0, 0));
        both.connect(other, self.states(), (0, 0));
        both.if_finite()
    }

    /// This system and the `other` side by side, each with its own inputs and outputs.
    pub fn diagonal(&self, other: &Self) -> Result<Self, Error> {
        let (inputs, outputs) = (self.inputs() + other.inputs(), self.outputs() + other.outputs());
        let mut both = self.beside(other, inputs, outputs)?;
        both.connect(self, 0, (0, 0));
        both.connect(other, self.states(), self.d.shape());
        Ok(both)
    }

    /// The states of both, with nothing connected.
    fn beside(&self, other: &Self, inputs: usize, outputs: usize) -> Result<Self, Error> {
        let mut both = Self::BLANK;
        both.reset(self.states() + other.states(), inputs, outputs)?;
        both.time = Self::common_time([self, other])?;
        both.a.add_block((0, 0), T::ONE, &self.a);
        both.a.add_block((self.states(), self.states()), T::ONE, &other.a);
        Ok(both)
    }

    /// Adds the B, C and D of a `part`, whose states begin at `first`, at this output and input.
    pub(in crate::hinf) fn connect(
        &mut self,
        part: &Self,
        first: usize,
        (output, input): (usize, usize),
    ) {
        self.b.add_block((first, input), T::ONE, &part.b);
        self.c.add_block((output, first), T::ONE, &part.c);
        self.d.add_block((output, input), T::ONE, &part.d);
    }

    /// Whether it can be part of a system with this time base.
    pub(in crate::hinf) fn suits(&self, time: Time<T>) -> bool {
        self.time == time || (self.states() == 0 && self.time == Time::Continuous)
    }

    pub(in crate::hinf) fn common_time<'a>(
        systems: impl IntoIterator<Item = &'a Self, IntoIter: Clone>,
    ) -> Result<Time<T>, Error>
    where
        R: 'a,
    {
        let mut systems = systems.into_iter();
        let sampled = systems.clone().map(Self::time).find(|&time| time != Time::Continuous);
        let time = sampled.unwrap_or(Time::Continuous);
        systems.all(|system| system.suits(time)).then_some(time).ok_or(Error::TimeBase)
    }

    fn check_shape(&self, expected: (usize, usize)) -> Result<(), Error> {
        let (matrix, found) = ("the second system", self.d.shape());
        (found == expected).then_some(()).ok_or(Error::Shape { matrix, found, expected })
    }

    pub(super) fn if_finite(self) -> Result<Self, Error> {
        self.is_finite().then_some(self).ok_or(Error::Overflow)
    }
}

impl<T: Real, R: Room<Real = T>> Plant<R> {
    /// The plant as a model for a [`Job`](crate::hinf::Job): from `u` and `w` to `−y` and `z`. The sign
    /// makes a job's negative feedback the plant's `u = K y`.
    ///
    /// # Errors
    /// The inputs or the outputs together exceed the capacity.
    pub fn to_process(&self) -> Result<System<R>, Error> {
        let (open, controls, measurements) = (&self.open, self.controls(), self.measurements());
        let mut process = System::BLANK;
        process.reset(open.states(), controls + open.inputs(), measurements + open.outputs())?;
        process.time = open.time;
        process.a.copy_from(&open.a);
        process.connect(open, 0, (measurements, controls));
        process.b.add_block((0, 0), T::ONE, &self.b2);
        process.c.add_block((0, 0), -T::ONE, &self.c2);
        process.d.add_block((0, 0), -T::ONE, &self.d22);
        process.d.add_block((0, controls), -T::ONE, &self.d21);
        process.d.add_block((measurements, 0), T::ONE, &self.d12);
        Ok(process)
    }
}
