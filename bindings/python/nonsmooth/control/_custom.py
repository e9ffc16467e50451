"""Blocks that users write."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _native
from .._arrays import wrong_shape
from ._blocks import Block, Built, Setting, in_own_order

Kind: TypeAlias = Literal["gain", "time", "frequency", "ratio"]
Entry: TypeAlias = tuple[str, int, int, float, list[tuple[int, float]]]

#: A complex step subtracts nothing, so it can be far below any parameter's units.
_STEP = 2.0**-300


class Custom(Block):
    """A block of your own, from a function that gives its matrices A, B, C and D.

    >>> lag = lambda gain, pole: ([[-pole]], [[1]], [[gain * pole]], [[0]])
    >>> block = Custom(lag, {"gain": "gain", "pole": "frequency"}, pole=(1, 100))

    `parameters` gives each one's kind, which says where to look for it in any units: a "gain" of either sign,
    or a positive "time", "frequency" or "ratio". On a sampled process the matrices are those in z.

    The derivatives come from complex steps, so the function must take complex numbers and be analytic:
    arithmetic and NumPy's functions are, but `abs` and `math` are not.
    """

    def __init__(
        self,
        matrices: Callable[..., Sequence[ArrayLike]],
        parameters: Mapping[str, Kind],
        *,
        outputs: int = 1,
        inputs: int = 1,
        name: str | None = None,
        **settings: Setting,
    ) -> None:
        super().__init__("custom", settings, name, (outputs, inputs))
        self._matrices, self._parameters = matrices, dict(parameters)

    def _assemble(self) -> Built:
        outputs, inputs = self._sizes
        return in_own_order(_native.Block.custom(self._entries, [*self._parameters.items()], (outputs, inputs)))

    def _evaluate(self, values: Sequence[complex]) -> list[NDArray[np.complex128]]:
        # NumPy's scalars overflow to infinity, where Python's would raise.
        arguments = dict(zip(self._parameters, np.array(values), strict=True))
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.filterwarnings("error", "Casting complex values to real")
            given = [np.array(matrix, dtype=complex, ndmin=2) for matrix in self._matrices(**arguments)]
        if len(given) != 4:
            raise ValueError(f"a custom block must give four matrices, not {len(given)}")
        (outputs, inputs), states = self._sizes, len(given[0]) if given[0].size else 0
        shapes = [(states, states), (states, inputs), (outputs, states), (outputs, inputs)]
        for letter, matrix, shape in zip("ABCD", given, shapes, strict=True):
            if matrix.shape != shape and not matrix.size == 0 == min(shape):
                raise wrong_shape(f"{letter} of a custom block", matrix.shape, shape)
        return given

    def _entries(self, values: list[float]) -> list[Entry]:
        moved = [self._evaluate([*np.add(values, 1j * _STEP * axis)]) for axis in np.eye(len(values))]
        entries: list[Entry] = []
        for which, matrix in enumerate(self._evaluate(values)):
            for place, value in np.ndenumerate(matrix.real):
                slopes = [(index, float(one[which][place].imag) / _STEP) for index, one in enumerate(moved)]
                slopes = [(index, slope) for index, slope in slopes if slope != 0]
                # A's diagonal says how many states there are.
                if value != 0 or slopes or (which == 0 and place[0] == place[1]):
                    entries.append(("abcd"[which], place[0], place[1], float(value), slopes))
        return entries
