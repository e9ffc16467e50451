//! What lies in the caller's memory.

use alloc::boxed::Box;
use alloc::vec;
use core::fmt::{self, Write};

use nonsmooth::erased::{self, Engine, Sizes};
use nonsmooth::{Error, Real};

use crate::codes::Code;

/// What a solver's memory must be aligned to, in bytes.
pub const NONSMOOTH_ALIGNMENT: usize = 8;

/// A solver, inside the memory that it was given.
pub struct Solver<T: Real> {
    /// It follows from the address and the float type, so that a stray pointer or a copy shows.
    pub(crate) seal: usize,
    pub(crate) engine: Box<dyn Engine<T>>,
    /// Where an oracle writes its subgradient, constraints and Jacobian.
    pub(crate) answer: *mut T,
    last_error: Option<Error>,
}

/// How many numbers an oracle writes, apart from its value.
pub fn answer_length(Sizes { variables, nonlinear, .. }: Sizes) -> usize {
    variables + nonlinear + nonlinear * variables
}

impl<T: Real> Solver<T> {
    pub(crate) fn bytes(method: &erased::Method<T>, sizes: Sizes) -> Result<usize, Error> {
        // The engine holds an answer too, so once it fits, none of this overflows.
        let engine = method.bytes(sizes)?;
        let own = [size_of::<Self>(), answer_length(sizes) * size_of::<T>()];
        let own: usize = own.iter().map(|bytes| bytes.next_multiple_of(NONSMOOTH_ALIGNMENT)).sum();
        engine.checked_add(own).filter(|&all| isize::try_from(all).is_ok()).ok_or(Error::TooLarge)
    }

    /// It is never dropped. It comes first in its memory, so a pointer to an earlier solver there
    /// leads to this one.
    pub(crate) fn leak(method: &erased::Method<T>, sizes: Sizes) -> Result<*mut Self, Error> {
        let (place, engine) = (Box::leak(Box::new_uninit()), method.build(sizes)?);
        let answer = vec![T::ZERO; answer_length(sizes)].leak().as_mut_ptr();
        let seal = Self::seal_at(place.as_ptr());
        Ok(place.write(Self { seal, engine, answer, last_error: None }))
    }

    pub(crate) fn seal_at(address: *const Self) -> usize {
        !address.addr() ^ size_of::<T>()
    }

    /// Runs a `task`, and keeps its error for `explain`.
    pub(crate) fn attempt(
        &mut self,
        task: impl FnOnce(&mut dyn Engine<T>) -> Result<(), Error>,
    ) -> Result<(), Code> {
        task(&mut *self.engine).inspect_err(|&error| self.last_error = Some(error))?;
        Ok(())
    }

    /// The `text` must be all zeros. Its last byte stays so.
    pub(crate) fn explain(&self, text: &mut [u8]) {
        let mut room = Room(text.split_last_mut().map_or(&mut [], |(_, rest)| rest));
        _ = match self.last_error {
            Some(error) => write!(room, "{error}"),
            None => room.write_str("no error"),
        };
    }
}

/// Takes as much text as fits.
struct Room<'a>(&'a mut [u8]);

impl Write for Room<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let length = text.len().min(self.0.len());
        let taken = self.0.split_off_mut(..length).ok_or(fmt::Error)?;
        taken.iter_mut().zip(text.bytes()).for_each(|(slot, byte)| *slot = byte);
        Ok(())
    }
}
