"""Comparing a subgradient with the function's values."""

from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from . import _native
from ._arrays import to_point
from ._objective import Function, Jac, as_tuple, read_oracle


@dataclass(frozen=True)
class SubgradientCheck:
    """The entry that agrees worst with finite differences. It is true if even that one has passed."""

    passed: bool
    index: int
    given: float
    #: The slopes to the left and to the right, in order. At a kink, anything between them passes.
    least: float
    greatest: float
    #: How far `given` lies outside those beyond rounding, relative to their size.
    mismatch: float
    message: str = field(repr=False)

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return self.message


def check_subgradient(fun: Function, x: ArrayLike, args: object = (), jac: Jac = True) -> SubgradientCheck:
    """Checks the subgradient at `x`, in 2N + 1 calls. A wrong one is the commonest reason for a stall.

    Try a few unremarkable points: at zero or at a kink, many mistakes cancel.

    >>> check_subgradient(lambda x: (x @ x, [2 * x[0], x[1]]), [0.3, 0.7]).index
    1
    """
    point = to_point(x, "x")
    oracle = read_oracle(fun, as_tuple(args), jac, point.size)
    if oracle is None:
        raise ValueError("jac must be True or a function, or there is no subgradient to check")
    figures, message = _native.check_subgradient(oracle, point)
    return SubgradientCheck(*figures, message)
