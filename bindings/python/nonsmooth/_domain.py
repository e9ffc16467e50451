"""Bounds and linear constraints, in SciPy's forms. Every point that a solver asks for is inside them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, Protocol, TypeAlias, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Array, spread, to_array, to_matrix, to_number, wrong_shape


@runtime_checkable
class HasLimits(Protocol):
    """SciPy's `Bounds`, `LinearConstraint` or `NonlinearConstraint`."""

    @property
    def lb(self) -> ArrayLike: ...
    @property
    def ub(self) -> ArrayLike: ...


@runtime_checkable
class Linear(HasLimits, Protocol):
    @property
    def A(self) -> object: ...


Bounds: TypeAlias = HasLimits | Iterable[Sequence[float | None]] | Array | None
Constraint: TypeAlias = HasLimits | Mapping[str, object]
Constraints: TypeAlias = Constraint | Iterable[Constraint] | None


def listed(constraints: Constraints) -> list[Constraint]:
    if constraints is None or isinstance(constraints, list | tuple):
        return list(constraints or ())
    return [constraints] if isinstance(constraints, HasLimits | Mapping) else list(constraints)


def read_limits(lower: object, upper: object, size: int, what: str) -> tuple[Array, Array]:
    """Either may be one number for all, and `None` is no limit."""

    def side(given: object, missing: float, name: str) -> Array:
        entries = np.asarray(missing if given is None else given)
        if entries.dtype.kind == "O":
            entries = np.array([missing if entry is None else entry for entry in entries.flat])
        return spread(entries, size, f"{name} of {what}")

    return side(lower, -np.inf, "lb"), side(upper, np.inf, "ub")


def check_limits(lower: Array, upper: Array, what: str) -> None:
    is_empty = ~(lower <= upper) | (lower == np.inf) | (upper == -np.inf)
    if is_empty.any():
        raise _native.Error(f"no number lies between the limits of entry {is_empty.argmax()} of {what}")


def read_bounds(bounds: Bounds, variables: int) -> tuple[Array, Array]:
    if bounds is None:
        return np.full(variables, -np.inf), np.full(variables, np.inf)
    if isinstance(bounds, HasLimits):
        return read_limits(bounds.lb, bounds.ub, variables, "bounds")
    pairs = np.array(list(bounds), dtype=object)
    if pairs.shape not in [(variables, 2), (1, 2)]:
        raise wrong_shape("bounds", pairs.shape, (variables, 2))
    lower, upper = ([None if one is None else to_number(one, "a bound") for one in side] for side in pairs.T)
    return read_limits(lower, upper, variables, "bounds")


class Domain(NamedTuple):
    """`lower` ≤ x ≤ `upper`, and `least` ≤ `matrix` @ x ≤ `most`."""

    lower: Array
    upper: Array
    matrix: Array
    least: Array
    most: Array
    #: The rows that finite differences must keep too. Samples along rows are slower and less exact.
    kept: NDArray[np.bool_]
    #: For each row, the place of its constraint in the user's list.
    places: list[int]

    @staticmethod
    def read(bounds: Bounds, constraints: list[Constraint], variables: int) -> "Domain":
        """It takes the linear ones among the `constraints`."""
        pieces, places = [(np.empty((0, variables)), np.empty(0), np.empty(0), np.empty(0))], []
        for place, constraint in enumerate(constraints):
            if isinstance(constraint, Linear):
                what = f"constraint {place}"
                matrix = np.atleast_2d(to_array(constraint.A, f"A of {what}"))
                matrix = to_matrix(matrix, len(matrix), variables, f"A of {what}")
                limits = read_limits(constraint.lb, constraint.ub, len(matrix), what)
                check_limits(*limits, what)
                if not np.isfinite(matrix).all():
                    raise _native.Error(f"A of {what} is not finite")
                kept = spread(getattr(constraint, "keep_feasible", False), len(matrix), f"keep_feasible of {what}")
                pieces.append((matrix, *limits, kept))
                places += [place] * len(matrix)
        matrix, least, most, kept = (np.concatenate(side) for side in zip(*pieces, strict=True))
        return Domain(*read_bounds(bounds, variables), matrix, least, most, kept != 0, places)

    def engine(self, method: str, cuts: int, nonlinear: int = 0, parts: int = 0, payload: int = 0) -> _native.Engine:
        """A new one over this domain. It has `parts` only if it is for a sum."""
        engine = _native.Engine(method, [self.lower.size, int(cuts), len(self.matrix), nonlinear, parts, payload])
        engine.set_bounds(self.lower, self.upper)
        engine.set_linear(self.matrix.ravel(), self.least, self.most)
        return engine

    def project(self, x: Array) -> Array | None:
        """The point that a run from `x` begins at, if the domain has any."""
        engine = self.engine("proximal", cuts=4)
        engine.start(x, False)
        return engine.ask()

    def differences(self, outputs: int, step: float | None) -> _native.Differences:
        linear = [self.matrix[self.kept].ravel(), self.least[self.kept], self.most[self.kept]]
        return _native.Differences(outputs, [self.lower, self.upper], linear, step)

    def violation(self, x: Array) -> float:
        rows = self.matrix @ x
        excesses = [self.lower - x, x - self.upper, self.least - rows, rows - self.most]
        return float(np.concatenate(excesses).max(initial=0.0)) + 0.0
