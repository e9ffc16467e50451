//! How a solver's parts come to be: as zero bytes, which then get their memory if they need any.

use crate::Real;

/// A type with a constant empty value. At fixed sizes it is all zeros, which lets a `static` solver
/// live in `.bss`.
pub trait Blank: Clone + Send {
    const BLANK: Self;

    /// Gives every list of run-time length the items that the `supply`'s counts ask for.
    fn reserve(&mut self, _supply: &mut Supply) {}
}

impl<T: Real> Blank for T {
    const BLANK: Self = T::ZERO;
}

impl<T: Real> Blank for nalgebra::Complex<T> {
    const BLANK: Self = Self::new(T::ZERO, T::ZERO);
}

impl Blank for bool {
    const BLANK: Self = false;
}

impl Blank for usize {
    const BLANK: Self = 0;
}

impl Blank for u8 {
    const BLANK: Self = 0;
}

impl<X: Blank> Blank for [X; 2] {
    const BLANK: Self = [X::BLANK, X::BLANK];
}

impl<X: Blank, Y: Blank> Blank for (X, Y) {
    const BLANK: Self = (X::BLANK, Y::BLANK);

    fn reserve(&mut self, supply: &mut Supply) {
        self.0.reserve(supply);
        self.1.reserve(supply);
    }
}

/// The sizes of a solver, where they are not in its type.
#[derive(Clone, Copy, Debug)]
pub struct Counts {
    pub variables: usize,
    pub cuts: usize,
    pub parts: usize,
    /// The nonlinear ones.
    pub constraints: usize,
    /// The most constraints that can be active in the subproblem's factorisation.
    pub columns: usize,
    pub has_bounds: bool,
    /// The most entries of a payload.
    pub payload: usize,
    /// How many vectors a step holds at once, at most.
    pub temporaries: usize,
    /// The sizes of a linear system.
    pub states: usize,
    pub signals: usize,
}

impl Counts {
    pub const NONE: Self = Self {
        variables: 0,
        cuts: 0,
        parts: 0,
        constraints: 0,
        columns: 0,
        has_bounds: false,
        payload: 0,
        temporaries: 0,
        states: 0,
        signals: 0,
    };

    /// The length of a vector with an entry for each column. A sum over whole blocks of eight is
    /// taken in the same order whatever their number, so the zeros left out change nothing.
    pub fn coordinates(&self) -> usize {
        (self.columns.saturating_add(7) / 8 * 8).min(self.variables)
    }
}

/// One pass over a solver's parts, which adds up their memory or allocates it.
pub struct Supply {
    pub counts: Counts,
    /// The total so far, in the pass that adds up.
    pub bytes: Option<usize>,
    pub has_failed: bool,
}
