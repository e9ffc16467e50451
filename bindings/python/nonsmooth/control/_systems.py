"""From python-control's systems to the native ones."""

from typing import TypeAlias

import control
import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from .._arrays import Array, to_array

#: A number or a matrix is a static gain.
System: TypeAlias = control.LTI | ArrayLike


def to_native(system: System, what: str, *, is_weight: bool = False) -> _native.System:
    """A weight loses the poles that its zeros cancel. A process keeps them, since they may be unstable."""
    try:
        return _convert(system, what, is_weight)
    except _native.Error as error:
        raise _native.Error(f"{what}: {error}") from None


def _convert(system: System, what: str, is_weight: bool) -> _native.System:
    if isinstance(system, control.StateSpace):
        matrices = [to_array(matrix, what) for matrix in (system.A, system.B, system.C, system.D)]
        return _native.System.state_space(matrices, _sample_time(system))
    if isinstance(system, control.TransferFunction):
        rows = [
            [_entry(top, bottom, _sample_time(system)) for top, bottom in zip(*row, strict=True)]
            for row in zip(system.num, system.den, strict=True)
        ]
        return rows[0][0] if system.issiso() and not is_weight else _native.System.from_entries(rows)
    if isinstance(system, control.InputOutputSystem):
        raise TypeError(f"{what} must be a StateSpace or a TransferFunction, not {type(system).__name__}")
    gain = np.atleast_2d(to_array(system, what))
    if gain.ndim != 2:
        raise ValueError(f"{what} has shape {gain.shape}, but must be a number, a matrix or a system")
    outputs, inputs = gain.shape
    empty = [np.empty((0, 0)), np.empty((0, inputs)), np.empty((outputs, 0))]
    return _native.System.state_space([*empty, gain], None)


def _sample_time(system: control.LTI) -> float | None:
    """An unspecified one, `True`, counts as 1."""
    return float(system.dt) if system.dt else None


def _entry(numerator: ArrayLike, denominator: ArrayLike, sample_time: float | None) -> _native.System:
    """Arithmetic such as 1/s + 1/s² leaves a power of s above and below, which is no mode."""
    top, bottom = (to_array(side, "a transfer function").tolist() for side in (numerator, denominator))
    while len(top) > 1 and len(bottom) > 1 and top[-1] == 0 == bottom[-1]:
        top, bottom = top[:-1], bottom[:-1]
    return _native.System.transfer_function(top, bottom, sample_time)


def from_matrices(matrices: list[Array], dt: float) -> control.StateSpace:
    return control.ss(*matrices, dt)
