//! From C's pointers to references, with every check that can be made.
//!
//! # Safety
//! For all of these, a pointer that is aligned and not null must be valid for its length, and for as
//! long as the result is used.

use core::mem::MaybeUninit;
use core::slice;

use crate::codes::Code;

pub fn check<X>(pointer: *const X) -> Result<(), Code> {
    match () {
        () if pointer.is_null() => Err(Code::NullPointer),
        () if !pointer.is_aligned() => Err(Code::Misaligned),
        () => Ok(()),
    }
}

pub unsafe fn read<'a, X>(pointer: *const X) -> Result<&'a X, Code> {
    // SAFETY: the module's contract.
    check(pointer).map(|()| unsafe { &*pointer })
}

/// An array of no entries may be null.
pub unsafe fn array<'a, X>(pointer: *const X, length: usize) -> Result<&'a [X], Code> {
    if length == 0 {
        return Ok(&[]);
    }
    // SAFETY: the module's contract.
    check(pointer).map(|()| unsafe { slice::from_raw_parts(pointer, length) })
}

pub unsafe fn optional<'a, X>(pointer: *const X, length: usize) -> Result<Option<&'a [X]>, Code> {
    // SAFETY: the module's contract.
    (!pointer.is_null()).then(|| unsafe { array(pointer, length) }).transpose()
}

pub unsafe fn output<'a, X>(pointer: *mut X) -> Result<&'a mut MaybeUninit<X>, Code> {
    // SAFETY: the module's contract.
    check(pointer).map(|()| unsafe { &mut *pointer.cast() })
}

/// It gives each entry the value `blank`, since C's may have none.
pub unsafe fn outputs<'a, X: Copy>(
    pointer: *mut X,
    length: usize,
    blank: X,
) -> Result<&'a mut [X], Code> {
    if length == 0 {
        return Ok(&mut []);
    }
    check(pointer)?;
    // SAFETY: the module's contract, and every entry is written before it is a value.
    unsafe {
        slice::from_raw_parts_mut(pointer.cast::<MaybeUninit<X>>(), length)
            .fill(MaybeUninit::new(blank));
        Ok(slice::from_raw_parts_mut(pointer, length))
    }
}
