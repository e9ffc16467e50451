//! Sizes that are chosen at run time.

use alloc::vec::Vec;
use core::cell::RefCell;
use core::mem;
use core::ops::{Deref, DerefMut};

use nalgebra::DVector;

use super::size::Slots;
use super::{Blank, Capacity, Counts, List, Scratch, Size, Supply, Vector};
use crate::{Error, Real};

/// How many temporaries a step holds at once that are shorter or longer than a point.
const OTHER_TEMPORARIES: usize = 8;

/// No item needs more.
const ALIGNMENT: usize = 8;

#[derive(Clone, Debug)]
pub struct Dyn;

impl<X: Blank> Slots<X> for Vec<X> {
    const BLANK: Self = Self::new();

    #[inline(always)]
    fn items(&self) -> &[X] {
        self
    }

    #[inline(always)]
    fn items_mut(&mut self) -> &mut [X] {
        self
    }

    fn reserve(&mut self, count: usize, supply: &mut Supply) {
        stock_up(self, count, supply, |supply| {
            let mut item = X::BLANK;
            item.reserve(supply);
            item
        });
    }
}

/// What a piece of so many `bytes` takes where pieces follow each other.
pub fn padded(bytes: usize) -> usize {
    bytes.checked_next_multiple_of(ALIGNMENT).unwrap_or(usize::MAX)
}

/// Fills an empty `list` with `count` items, or adds up the memory that this would take.
pub fn stock_up<X>(
    list: &mut Vec<X>,
    count: usize,
    supply: &mut Supply,
    make: impl Fn(&mut Supply) -> X,
) {
    if let Some(before) = supply.bytes {
        supply.bytes = Some(0);
        make(supply);
        let held = supply.bytes.unwrap_or(usize::MAX).saturating_mul(count);
        let own = padded(size_of::<X>().saturating_mul(count));
        supply.bytes = Some(before.saturating_add(own).saturating_add(held));
        return;
    }
    supply.has_failed = supply.has_failed || list.try_reserve_exact(count).is_err();
    if !supply.has_failed {
        list.resize_with(count, || make(supply));
    }
}

impl Dyn {
    /// The bytes that [`provide`](Capacity::provide) would allocate.
    pub fn measure(whole: &mut impl Blank, counts: Counts) -> Result<usize, Error> {
        let mut supply = Supply { counts, bytes: Some(0), has_failed: false };
        whole.reserve(&mut supply);
        supply.bytes.filter(|&bytes| isize::try_from(bytes).is_ok()).ok_or(Error::TooLarge)
    }
}

impl Capacity for Dyn {
    type Slots<X: Blank> = Vec<X>;

    fn provide(whole: &mut impl Blank, counts: Counts) -> Result<(), Error> {
        let bytes = Self::measure(whole, counts)?;
        // A system that overcommits would grant every small piece, and kill the process once they are
        // written. It does refuse one request for far more than it has.
        let mut probe = Vec::<u8>::new();
        let has_failed = probe.try_reserve_exact(bytes).is_err();
        drop(core::hint::black_box(probe));
        let mut supply = Supply { counts, bytes: None, has_failed };
        whole.reserve(&mut supply);
        if supply.has_failed { Err(Error::OutOfMemory { bytes }) } else { Ok(()) }
    }
}

impl Size for Dyn {
    const FIXED: Option<usize> = None;

    type Plus<M: Size> = Self;
    type Twice = Self;
    type Point<T: Real> = DVector<T>;
    type Loan<'a, T: Real> = Loan<'a, T>;
    type Stock<T: Real> = Stock<T>;
    type Lender<T: Real> = Pool<T>;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn borrow<T: Real>(pool: Option<&Pool<T>>, len: usize) -> Loan<'_, T> {
        let shelf =
            pool.map(|pool| if len == pool.variables { &pool.points } else { &pool.others });
        let vector = match shelf.and_then(|shelf| shelf.try_borrow_mut().ok()?.pop()) {
            Some(spare) if spare.len() == len => spare,
            spare => resized(spare, len),
        };
        Loan { vector, shelf }
    }

    fn counts<T: Real>(stock: &Stock<T>) -> &Counts {
        &stock.counts
    }

    #[inline(always)]
    fn pool<T: Real>(pool: &Pool<T>) -> Option<&Pool<T>> {
        Some(pool)
    }

    #[inline]
    fn with_scratch<T: Real, X>(
        stock: &mut Stock<T>,
        task: impl FnOnce(&Scratch<T, Self>) -> X,
    ) -> X {
        let (points, others) = (mem::take(&mut stock.points.0), mem::take(&mut stock.others.0));
        let variables = stock.counts.variables;
        let scratch =
            Scratch { lender: Pool { variables, points: points.into(), others: others.into() } };
        let result = task(&scratch);
        let Pool { points, others, .. } = scratch.lender;
        (stock.points.0, stock.others.0) = (points.into_inner(), others.into_inner());
        result
    }

    #[inline(always)]
    fn entries<T: Real>(point: &DVector<T>) -> &[T] {
        point.data.as_slice()
    }

    fn as_point<T: Real, X>(
        vector: &mut Vector<T, Self>,
        task: impl FnOnce(&mut DVector<T>) -> X,
    ) -> X {
        let mut point = mem::replace(vector, List::BLANK).into();
        let result = task(&mut point);
        *vector = point.into();
        result
    }

    fn overwrite<T: Real>(point: &mut DVector<T>, vector: &Vector<T, Self>) {
        match point.data.as_mut_slice() {
            entries if entries.len() == vector.len() => entries.copy_from_slice(vector),
            _ => *point = Self::point(vector),
        }
    }

    fn point<T: Real>(vector: &Vector<T, Self>) -> DVector<T> {
        vector.0.clone().into()
    }
}

/// Only an oracle's pool starts empty, and allocates as it goes. A solver's spares have the capacity.
#[cold]
fn resized<T: Real>(spare: Option<Vector<T, Dyn>>, len: usize) -> Vector<T, Dyn> {
    let mut vector = spare.unwrap_or(List::BLANK);
    vector.0.resize(len, T::ZERO);
    vector
}

impl<X: Blank> From<Vec<X>> for List<X, Dyn> {
    fn from(items: Vec<X>) -> Self {
        Self(items)
    }
}

impl<T: Real> From<DVector<T>> for Vector<T, Dyn> {
    fn from(vector: DVector<T>) -> Self {
        Self(vector.data.into())
    }
}

impl<T: Real> From<Vector<T, Dyn>> for DVector<T> {
    fn from(vector: Vector<T, Dyn>) -> Self {
        vector.0.into()
    }
}

type Shelf<T> = RefCell<Vec<Vector<T, Dyn>>>;

/// The vectors that a step can borrow: those as long as a point, and the others.
pub struct Pool<T: Real> {
    pub variables: usize,
    points: Shelf<T>,
    others: Shelf<T>,
}

/// A pool at rest. It has no cells, so that a solver can be shared between threads.
pub struct Stock<T: Real> {
    counts: Counts,
    points: List<Vector<T, Dyn>, Dyn>,
    others: List<Vector<T, Dyn>, Dyn>,
    /// What `ask` lends out.
    asked: Option<DVector<T>>,
}

impl<T: Real> Stock<T> {
    /// A stock that allocates its vectors when they are first needed.
    pub fn on_demand(variables: usize) -> Self {
        Self { counts: Counts { variables, ..Counts::NONE }, ..Self::BLANK }
    }

    /// Shows `vector` as the type that users know.
    pub fn lend(&mut self, vector: &Vector<T, Dyn>) -> &DVector<T> {
        let asked = self.asked.get_or_insert_with(|| Dyn::point(vector));
        Dyn::overwrite(asked, vector);
        asked
    }
}

impl<T: Real> Blank for Stock<T> {
    const BLANK: Self =
        Self { counts: Counts::NONE, points: List::BLANK, others: List::BLANK, asked: None };

    fn reserve(&mut self, supply: &mut Supply) {
        let counts = supply.counts;
        // Where another kind of vector is as long as a point, it comes from the same shelf.
        let is_shared =
            [counts.coordinates(), counts.cuts, counts.parts].contains(&counts.variables);
        let shared = if is_shared { OTHER_TEMPORARIES } else { 0 };
        self.points.reserve_for(counts.temporaries + shared, supply);
        supply.counts.variables = counts.coordinates().max(counts.cuts);
        self.others.reserve_for(OTHER_TEMPORARIES, supply);
        supply.counts = counts;

        let mut asked = self.asked.take().map_or(Vector::BLANK, Vector::from);
        asked.reserve(supply);
        self.asked = Some(asked.into());
        self.counts = counts;
    }
}

impl<T: Real> Clone for Stock<T> {
    /// A vector that was last lent out short must get its whole capacity again.
    fn clone(&self) -> Self {
        let others = self.others.iter().map(|other| List(alloc::vec![T::ZERO; other.0.capacity()]));
        Self {
            counts: self.counts,
            points: self.points.clone(),
            others: List(others.collect()),
            asked: self.asked.clone(),
        }
    }
}

/// A vector that goes back to its pool when it is dropped.
pub struct Loan<'a, T: Real> {
    vector: Vector<T, Dyn>,
    shelf: Option<&'a Shelf<T>>,
}

impl<T: Real> Drop for Loan<'_, T> {
    #[inline]
    fn drop(&mut self) {
        let vector = mem::replace(&mut self.vector, List::BLANK);
        if let Some(mut shelf) = self.shelf.and_then(|shelf| shelf.try_borrow_mut().ok()) {
            shelf.push(vector);
        }
    }
}

impl<T: Real> Deref for Loan<'_, T> {
    type Target = Vector<T, Dyn>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.vector
    }
}

impl<T: Real> DerefMut for Loan<'_, T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.vector
    }
}
