"""From whatever users give to the arrays and floats that the native module takes."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]

_FLOAT = np.dtype(np.float64)


def to_array(given: object, what: str) -> Array:
    """A new array of floats, by rows, from a list, another array, a sparse matrix or a tensor."""
    for method in ("toarray", "detach"):
        if hasattr(given, method):
            given = getattr(given, method)()
    try:
        array = np.asarray(given)
    except ValueError as error:
        raise ValueError(f"{what} is not an array of one shape: {error}") from None
    # NumPy would take None for NaN, parse strings, and drop imaginary parts.
    is_real = array.dtype.kind in "biuf" or (
        array.dtype.kind == "O" and all(hasattr(entry, "__float__") for entry in array.flat)
    )
    if not is_real:
        raise TypeError(f"{what} must hold real numbers, but it is {given!r:.80}")
    return np.array(array, dtype=np.float64, order="C")


def wrong_shape(what: str, found: tuple[int, ...] | None, expected: tuple[int, ...] | None) -> ValueError:
    return ValueError(f"{what} has shape {found}, but must have shape {expected}")


def to_number(given: object, what: str) -> float:
    """An array of one element counts as a number."""
    if isinstance(given, float):
        return given
    array = to_array(given, what)
    if array.size != 1:
        raise wrong_shape(what, array.shape, ())
    return float(array.item())


def to_vector(given: object, size: int, what: str) -> Array:
    """It may be `given` itself."""
    if type(given) is np.ndarray and given.dtype is _FLOAT and given.shape == (size,) and given.flags.carray:
        return given
    array = to_array(given, what)
    if array.shape != (size,) and not array.size == size == 1:
        raise wrong_shape(what, array.shape, (size,))
    return array.reshape(size)


def to_matrix(given: object, rows: int, columns: int, what: str) -> Array:
    """One row or one column may come as a vector."""
    array = to_array(given, what)
    is_vector = array.ndim < 2 and array.size == rows * columns and min(rows, columns) <= 1
    if array.shape != (rows, columns) and not is_vector:
        raise wrong_shape(what, array.shape, (rows, columns))
    return array.reshape(rows, columns)


def to_point(given: object, what: str) -> Array:
    point = np.atleast_1d(to_array(given, what))
    if point.ndim != 1:
        raise wrong_shape(what, point.shape, (point.size,))
    return point


def spread(given: object, size: int, what: str) -> Array:
    """One number stands for all."""
    array = to_array(given, what)
    return np.full(size, array.item()) if array.size == 1 else to_vector(array, size, what)
