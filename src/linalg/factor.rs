//! A thin QR factorisation that follows changes to its matrix in O(N·k) each, for k columns.
//!
//! nalgebra's QR has no updates, and its size is fixed. A factor of the Gram matrix would be
//! cheaper, but it squares the condition number, which `f32` cannot afford.

use super::kernels::{add_scaled_column, dot};
use super::rotation::Rotation;
use crate::Real;
use crate::real::{Limit, roundings};
use crate::storage::{
    Blank, Capacity, List, Scratch, ScratchOf, Size, Space, Supply, Temp, TempOf, Vector, VectorOf,
};

/// A remainder whose square has shrunk by this factor has lost a digit of its orthogonality.
const HEAVY_CANCELLATION: f64 = 0.02;

/// The factorisation is renewed after this many updates, and this many more for each column. That
/// bounds the rounding that builds up, at a small share of the updates' cost.
const LEAST_UPDATES: usize = 32;
const UPDATES_PER_COLUMN: usize = 8;

/// A direction whose squared length is this many roundings from one shows that Q has drifted.
const DRIFT_ROUNDINGS: f64 = 128.0;

/// The room for a matrix's columns, and what each stands for.
pub trait Columns: Space + Clone + Send {
    type Room: Capacity;
    type Label: Blank + Copy;
}

/// One column of Q, one of R, and what the matrix column stands for.
#[derive(Clone)]
struct Column<C: Columns> {
    direction: VectorOf<C>,
    /// Independent columns number at most N, so a column of R fits in N entries.
    coordinates: VectorOf<C>,
    label: C::Label,
}

impl<C: Columns> Blank for Column<C> {
    const BLANK: Self =
        Self { direction: Vector::BLANK, coordinates: Vector::BLANK, label: Blank::BLANK };

    fn reserve(&mut self, supply: &mut Supply) {
        self.direction.reserve(supply);
        self.coordinates.reserve_for(supply.counts.coordinates(), supply);
    }
}

/// A vector written as Q·`coordinates` + `remainder`, with the remainder orthogonal to Q.
pub struct Split<'a, T: Real, N: Size> {
    pub coordinates: Temp<'a, T, N>,
    pub remainder: Temp<'a, T, N>,
    pub remainder_squared: T,
}

impl<T: Real, N: Size> Split<'_, T, N> {
    fn length_and_inverse(&self) -> (T, T) {
        let length = self.remainder_squared.sqrt();
        let inverse = if length > T::ZERO { T::ONE / length } else { T::ZERO };
        (length, inverse)
    }
}

/// A [`Split`] that is kept up to date as columns come and go.
#[derive(Clone)]
pub struct Followed<T: Real, N: Size> {
    pub coordinates: Vector<T, N>,
    pub remainder: Vector<T, N>,
    pub remainder_squared: T,
    /// The largest squared remainder since it was last purged.
    peak: T,
}

/// The factorisation C = Q·R of a matrix with labelled, independent columns.
#[derive(Clone)]
pub struct Factor<C: Columns> {
    room: List<Column<C>, C::Room>,
    len: usize,
    followed: Followed<C::Real, C::Variables>,
    /// Since it was empty. Once Q has drifted, it is the most there is.
    updates: usize,
}

impl<T: Real, C: Columns<Real = T>> Blank for Factor<C> {
    const BLANK: Self = Self {
        room: List::BLANK,
        len: 0,
        followed: Followed {
            coordinates: Vector::BLANK,
            remainder: Vector::BLANK,
            remainder_squared: T::ZERO,
            peak: T::ZERO,
        },
        updates: 0,
    };

    fn reserve(&mut self, supply: &mut Supply) {
        self.room.reserve_for(supply.counts.columns, supply);
        self.followed.remainder.reserve(supply);
        self.followed.coordinates.reserve_for(supply.counts.coordinates(), supply);
    }
}

impl<T: Real, C: Columns<Real = T>> Factor<C> {
    pub fn len(&self) -> usize {
        self.len
    }

    /// Empties the matrix. Until they are overwritten, `former_label` still gives the labels.
    pub fn clear(&mut self) {
        (self.len, self.updates) = (0, 0);
    }

    pub fn count_update(&mut self) {
        self.updates = self.updates.saturating_add(1);
    }

    /// Whether rounding may have built up, so that it is time to start afresh.
    pub fn is_worn(&self) -> bool {
        self.updates > LEAST_UPDATES + UPDATES_PER_COLUMN * self.len
    }

    pub fn former_label(&self, position: usize) -> Option<C::Label> {
        self.room.get(position).map(|column| column.label)
    }

    fn columns(&self) -> &[Column<C>] {
        self.room.head(self.len)
    }

    fn columns_mut(&mut self) -> &mut [Column<C>] {
        self.room.head_mut(self.len)
    }

    pub fn labels(&self) -> impl Iterator<Item = &C::Label> {
        self.columns().iter().map(|column| &column.label)
    }

    pub fn labels_mut(&mut self) -> impl Iterator<Item = &mut C::Label> {
        self.columns_mut().iter_mut().map(|column| &mut column.label)
    }

    /// A zero for each column.
    #[inline(always)]
    pub fn zero_coordinates<'a>(&self, scratch: &'a ScratchOf<C>) -> TempOf<'a, C> {
        scratch.zeros_like(&self.followed.coordinates)
    }

    /// Room for a split, whose entries are yet to be written.
    #[inline(always)]
    pub fn blank_split<'a>(&self, scratch: &'a ScratchOf<C>) -> Split<'a, T, C::Variables> {
        let coordinates = scratch.any_like(&self.followed.coordinates);
        Split {
            coordinates,
            remainder: scratch.any_like(&self.followed.remainder),
            remainder_squared: T::ZERO,
        }
    }

    /// Splits the vector that stands in the remainder's place into its parts inside and outside the
    /// span of the columns.
    pub fn split(&self, split: &mut Split<'_, T, C::Variables>, scratch: &ScratchOf<C>) {
        (_, split.remainder_squared) =
            resolve(self.columns(), &mut split.coordinates, &mut split.remainder, scratch);
    }

    /// Starts to follow `vector` through `push` and `remove`. Returns its squared length.
    pub fn follow(&mut self, vector: &VectorOf<C>, scratch: &ScratchOf<C>) -> T {
        let Followed { coordinates, remainder, remainder_squared, peak } = &mut self.followed;
        remainder.assign(vector);
        let (whole, left) = resolve(self.room.head(self.len), coordinates, remainder, scratch);
        (*remainder_squared, *peak) = (left, left);
        whole
    }

    pub fn followed(&self) -> &Followed<T, C::Variables> {
        &self.followed
    }

    /// Follows only the part of the vector that lies in the span.
    pub fn drop_remainder(&mut self) {
        self.followed.remainder.set_zero();
        (self.followed.remainder_squared, self.followed.peak) = (T::ZERO, T::ZERO);
    }

    /// Appends the column that was split. Returns whether there was room.
    pub fn push(
        &mut self,
        column: &Split<'_, T, C::Variables>,
        label: C::Label,
        scratch: &ScratchOf<C>,
    ) -> bool {
        let (position, Followed { coordinates, remainder, remainder_squared, peak }) =
            (self.len, &mut self.followed);
        let (Some(slot), Some(share)) =
            (self.room.get_mut(position), coordinates.get_mut(position))
        else {
            return false;
        };
        let (length, inverse) = column.length_and_inverse();
        slot.direction.set_scaled(inverse, &column.remainder);
        slot.coordinates.assign(&column.coordinates);
        slot.label = label;
        if let Some(diagonal) = slot.coordinates.get_mut(position) {
            *diagonal = length;
        }
        self.len += 1;

        *share = slot.direction.dot(remainder);
        remainder.add_scaled(-*share, &slot.direction);
        *remainder_squared = remainder.norm_squared();
        if self.len == remainder.len() {
            remainder.set_zero();
            (*remainder_squared, *peak) = (T::ZERO, T::ZERO);
        } else if *remainder_squared < T::of(HEAVY_CANCELLATION) * *peak {
            *remainder_squared = purge(self.room.head(self.len), coordinates, remainder, scratch);
            *peak = *remainder_squared;
        }
        true
    }

    /// Exchanges the column at `position` with the next one.
    #[cfg_attr(target_os = "none", inline(never))]
    fn swap_with_next(&mut self, position: usize) {
        let Some([column, later @ ..]) = self.room.get_mut(position..self.len) else { return };
        let Some(next) = later.first_mut() else { return };
        core::mem::swap(&mut column.label, &mut next.label);
        let (own, others) = (&mut column.coordinates, &mut next.coordinates);
        own.iter_mut().zip(others).take(position + 2).for_each(|(a, b)| core::mem::swap(a, b));
        if let Some([kept, lost, ..]) = column.coordinates.get_mut(position..) {
            let rotation = Rotation::folding(kept, lost);
            column.direction.turn_with(rotation, &mut next.direction);
            let others = later.iter_mut().map(|other| &mut other.coordinates);
            for coordinates in others.chain([&mut self.followed.coordinates]) {
                if let Some([upper, lower, ..]) = coordinates.get_mut(position..) {
                    rotation.turn(upper, lower);
                }
            }
        }
    }

    /// Makes the column at `position` the first. The earlier ones move down.
    pub fn move_to_front(&mut self, position: usize) {
        (0..position).rev().for_each(|earlier| self.swap_with_next(earlier));
    }

    /// Removes the column at `position`. The later ones move up.
    pub fn remove(&mut self, position: usize) {
        if position >= self.len {
            return;
        }
        (position..self.len - 1).for_each(|later| self.swap_with_next(later));
        self.len -= 1;
        self.count_update();
        // The last direction has left the span, and its share joins the remainder.
        let Followed { coordinates, remainder, remainder_squared, peak } = &mut self.followed;
        if let (Some(last), Some(share)) = (self.room.get(self.len), coordinates.get_mut(self.len))
        {
            remainder.add_scaled(core::mem::replace(share, T::ZERO), &last.direction);
            if position < self.len && has_drifted(&last.direction) {
                self.updates = usize::MAX;
            }
        }
        *remainder_squared = remainder.norm_squared();
        *peak = peak.at_least(*remainder_squared);
    }

    /// Subtracts a `share` of the column at `position` from the later ones that `select` picks, and
    /// adds it to the followed vector.
    pub fn shift_by(&mut self, position: usize, share: T, select: impl Fn(&C::Label) -> bool) {
        if let Some([pivot, later @ ..]) = self.room.get_mut(position..self.len) {
            for column in later.iter_mut().filter(|column| select(&column.label)) {
                column.coordinates.add_scaled(-share, &pivot.coordinates);
            }
            self.followed.coordinates.add_scaled(share, &pivot.coordinates);
        }
    }

    /// Moves the `later` column by a `share` of the way to the `earlier` one, and relabels it.
    pub fn blend(&mut self, (earlier, later): (usize, usize), share: T, label: C::Label) {
        if let Some([first, .., last]) = self.columns_mut().get_mut(earlier..=later) {
            last.coordinates.move_toward(share, &first.coordinates);
            last.label = label;
        }
    }

    /// Projects every column along the vector that was split. That vector, normalised, replaces the
    /// remainder, and each column's lost component its coordinate. Call `follow` afterwards.
    pub fn project_out(&mut self, vector: &mut Split<'_, T, C::Variables>) {
        let (mut length, inverse) = vector.length_and_inverse();
        vector.remainder.scale(inverse);
        for row in (0..self.len).rev() {
            let (Some(columns), Some(components)) =
                (self.columns_mut().get_mut(row..), vector.coordinates.get_mut(row..))
            else {
                continue;
            };
            if let ([column, ..], [share, ..]) = (&mut *columns, &mut *components) {
                let rotation = Rotation::folding(&mut length, share);
                vector.remainder.turn_with(rotation, &mut column.direction);
                for (column, component) in columns.iter_mut().zip(components) {
                    if let Some(entry) = column.coordinates.get_mut(row) {
                        rotation.turn(component, entry);
                    }
                }
            }
        }
        if length > T::ZERO && has_drifted(&vector.remainder) {
            self.updates = usize::MAX;
        }
    }

    /// Adds `components[j]` times `direction`, a unit vector orthogonal to Q, to each column j.
    /// It overwrites both. Call `follow` afterwards.
    pub fn add_along(&mut self, direction: &mut VectorOf<C>, components: &mut VectorOf<C>) {
        for row in 0..self.len {
            let (Some([column, later @ ..]), Some([component, later_components @ ..])) =
                (self.columns_mut().get_mut(row..), components.get_mut(row..))
            else {
                break;
            };
            let Some(diagonal) = column.coordinates.get_mut(row) else {
                break;
            };
            let rotation = Rotation::folding(diagonal, component);
            column.direction.turn_with(rotation, direction);
            for (column, component) in later.iter_mut().zip(later_components) {
                if let Some(entry) = column.coordinates.get_mut(row) {
                    rotation.turn(entry, component);
                }
            }
        }
    }

    /// Replaces every column c by c + `along`·(`measure`·c). Call `follow` afterwards.
    #[inline(never)]
    pub fn shear(&mut self, along: &VectorOf<C>, measure: &VectorOf<C>, scratch: &ScratchOf<C>) {
        let mut growth = self.zero_coordinates(scratch);
        for (share, column) in growth.iter_mut().zip(self.columns()) {
            *share = column.direction.dot(measure);
        }
        for (row, column) in self.columns().iter().enumerate().rev() {
            let product = dot(growth.head(row + 1), &column.coordinates);
            growth.get_mut(row).into_iter().for_each(|growth| *growth = product);
        }
        let mut split = self.blank_split(scratch);
        split.remainder.assign(along);
        self.split(&mut split, scratch);
        self.project_out(&mut split);
        split.coordinates.add_scaled(along.norm(), &growth);
        self.add_along(&mut split.remainder, &mut split.coordinates);
    }

    /// Clears the rounding that `project_out` leaves in a coordinate that it removed.
    pub fn zero_row(&mut self, row: usize) {
        for column in self.columns_mut() {
            if let Some(entry) = column.direction.get_mut(row) {
                *entry = T::ZERO;
            }
        }
    }

    /// Adds Q·`coordinates` to `sum`.
    pub fn expand(&self, coordinates: &VectorOf<C>, sum: &mut VectorOf<C>) {
        let directions = self.columns().iter().map(|column| &column.direction);
        sum.add_terms(coordinates.iter().copied().zip(directions));
    }

    /// Solves Rᵀ·x = `vector` in place.
    pub fn solve_transposed(&self, vector: &mut VectorOf<C>) {
        for (row, column) in (0..vector.len()).zip(self.columns()) {
            if let (Some((known, [entry, ..])), Some(&diagonal)) =
                (vector.split_at_mut_checked(row), column.coordinates.get(row))
            {
                *entry = (*entry - dot(known, &column.coordinates)) * (T::ONE / diagonal);
            }
        }
    }

    /// Solves R·x = `vector` in place.
    pub fn solve(&self, vector: &mut VectorOf<C>) {
        let columns = self.columns();
        for (row, column) in
            (0..columns.len()).rev().filter_map(|row| Some((row, columns.get(row)?)))
        {
            if let (Some((unknown, [entry, ..])), Some(&diagonal)) =
                (vector.split_at_mut_checked(row), column.coordinates.get(row))
            {
                *entry *= T::ONE / diagonal;
                add_scaled_column(unknown, -*entry, &column.coordinates);
            }
        }
    }
}

/// Whether a direction that was rotated out of Q shows by its length that Q is no longer orthogonal.
///
/// One pass of Gram–Schmidt multiplies that loss by up to seven, so changes that repeat can make it grow
/// geometrically. Two passes every time would cost far more than this test.
fn has_drifted<T: Real, N: Size>(direction: &Vector<T, N>) -> bool {
    (direction.norm_squared() - T::ONE).abs() > roundings(DRIFT_ROUNDINGS)
}

/// Moves what the columns span from `remainder` to `coordinates`. Returns the squared lengths of
/// the whole and of what is left.
fn resolve<T: Real, C: Columns<Real = T>>(
    columns: &[Column<C>],
    coordinates: &mut VectorOf<C>,
    remainder: &mut VectorOf<C>,
    scratch: &Scratch<T, C::Variables>,
) -> (T, T) {
    coordinates.set_zero();
    let whole = remainder.norm_squared();
    let mut left = whole;
    if columns.len() >= remainder.len() {
        for (share, column) in coordinates.iter_mut().zip(columns) {
            *share = column.direction.dot(remainder);
        }
        remainder.set_zero();
        left = T::ZERO;
    } else if !columns.is_empty() {
        left = purge(columns, coordinates, remainder, scratch);
        // After heavy cancellation one pass leaves rounding inside the span. Twice is enough.
        if left < T::of(HEAVY_CANCELLATION) * whole {
            left = purge(columns, coordinates, remainder, scratch);
        }
    }
    (whole, left)
}

/// One pass of Gram–Schmidt. Returns the squared length of what is left.
fn purge<T: Real, C: Columns<Real = T>>(
    columns: &[Column<C>],
    coordinates: &mut VectorOf<C>,
    remainder: &mut VectorOf<C>,
    scratch: &Scratch<T, C::Variables>,
) -> T {
    // Products with the unchanged vector are independent, so the processor overlaps them.
    let before = scratch.copy(remainder);
    remainder.add_terms(coordinates.iter_mut().zip(columns).map(|(total, column)| {
        let share = column.direction.dot(&before);
        *total += share;
        (-share, &column.direction)
    }));
    remainder.norm_squared()
}
