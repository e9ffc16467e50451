//! What a step remembers across a pause.

use super::Pace;
use crate::Real;
use crate::storage::{Blank, List, Scratch, Size, Supply, Temp, Vector};

/// An `Option` whose `None` is a zero byte.
#[derive(Clone)]
#[repr(u8)]
enum Slot<X> {
    Empty,
    Held(X),
}

impl<X: Copy + Send> Blank for Slot<X> {
    const BLANK: Self = Self::Empty;
}

/// A value that outlasts a pause. Without a meter it holds nothing.
#[derive(Clone)]
pub struct Bookmark<X: Copy + Send, P: Pace>(List<Slot<X>, P::Room>);

impl<X: Copy + Send, P: Pace> Blank for Bookmark<X, P> {
    const BLANK: Self = Self(List::BLANK);
}

impl<X: Copy + Send, P: Pace> Bookmark<X, P> {
    #[inline(always)]
    pub fn get(&self) -> Option<X> {
        match self.0.first() {
            Some(&Slot::Held(value)) => Some(value),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn is_set(&self) -> bool {
        self.get().is_some()
    }

    /// Returns the `value`.
    #[inline(always)]
    pub fn keep(&mut self, value: X) -> X {
        if let Some(slot) = self.0.first_mut() {
            *slot = Slot::Held(value);
        }
        value
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        if let Some(slot) = self.0.first_mut() {
            *slot = Slot::Empty;
        }
    }

    #[inline(always)]
    pub fn take(&mut self) -> Option<X> {
        let value = self.get();
        self.clear();
        value
    }
}

/// The same for a vector, of which a bookmark must say whether it means anything.
#[derive(Clone)]
pub struct KeptVector<T: Real, N: Size, P: Pace>(List<Vector<T, N>, P::Room>);

impl<T: Real, N: Size, P: Pace> Blank for KeptVector<T, N, P> {
    const BLANK: Self = Self(List::BLANK);

    fn reserve(&mut self, supply: &mut Supply) {
        self.0.iter_mut().for_each(|vector| vector.reserve(supply));
    }
}

impl<T: Real, N: Size, P: Pace> KeptVector<T, N, P> {
    #[inline(always)]
    pub fn keep(&mut self, vector: &Vector<T, N>) {
        if let Some(kept) = self.0.first_mut() {
            kept.assign(vector);
        }
    }

    #[inline(always)]
    pub fn recall<'a>(&self, scratch: &'a Scratch<T, N>) -> Temp<'a, T, N> {
        self.0.first().map_or_else(|| scratch.zeros(), |kept| scratch.copy(kept))
    }
}

/// The value of `work`, which does not run again once a `bookmark` has that.
macro_rules! once {
    ($bookmark:expr, $work:expr) => {
        match $bookmark.get() {
            Some(value) => value,
            None => {
                let value = $work;
                $bookmark.keep(value)
            }
        }
    };
}

/// Defines a struct with a bookmark for each field, over the float type `T` and the pace `P`.
macro_rules! bookmarks {
    (
        $(#[$doc:meta])*
        $visibility:vis struct $name:ident {
            $($(#[$field_doc:meta])* $field_visibility:vis $field:ident: $value:ty,)*
        }
    ) => {
        $(#[$doc])*
        #[derive(Clone)]
        $visibility struct $name<T: $crate::Real, P: $crate::budget::Pace> {
            $($(#[$field_doc])* $field_visibility $field: $crate::budget::Bookmark<$value, P>,)*
            real: core::marker::PhantomData<T>,
        }

        impl<T: $crate::Real, P: $crate::budget::Pace> $crate::storage::Blank for $name<T, P> {
            const BLANK: Self =
                Self { $($field: $crate::storage::Blank::BLANK,)* real: core::marker::PhantomData };
        }
    };
}

pub(crate) use {bookmarks, once};
