"""Nonlinear constraints, in SciPy's forms."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from . import _native
from ._arrays import Array, to_array, to_matrix, to_vector
from ._domain import Constraint, Domain, HasLimits, Linear, check_limits, read_limits
from ._options import warn


class Nonlinear:
    """One item of the user's list: limits on a function of one or more outputs."""

    def __init__(self, constraint: Constraint, place: int) -> None:
        self.place, self._name = place, f"constraint {place}"
        fields: dict[str, Any]
        self._limits: tuple[object, object]
        if isinstance(constraint, Mapping):
            kind = str(constraint.get("type")).lower()
            if kind not in ("eq", "ineq"):
                raise ValueError(f"the type of {self._name} must be 'eq' or 'ineq', not {kind!r}")
            fields, self._limits = dict(constraint), (0.0, 0.0 if kind == "eq" else np.inf)
        elif isinstance(constraint, HasLimits):
            fields = {name: getattr(constraint, name, None) for name in ("fun", "jac", "keep_feasible")}
            self._limits = constraint.lb, constraint.ub
        else:
            raise TypeError(
                f"{self._name} must be a LinearConstraint, a NonlinearConstraint or a dictionary, "
                f"not {type(constraint).__name__}"
            )
        if not callable(fields.get("fun")):
            raise ValueError(f"{self._name} has no function 'fun'")
        if np.any(fields.get("keep_feasible", False)):
            warn(f"keep_feasible of {self._name} is ignored: only bounds and linear constraints are kept")
        self._fun: Callable[..., object] = fields["fun"]
        self._jac: Callable[..., object] | None = fields["jac"] if callable(fields.get("jac")) else None
        self._args = tuple(fields.get("args", ()))
        #: A dictionary's multipliers have SLSQP's sign.
        self.sign = -1.0 if isinstance(constraint, Mapping) else 1.0
        self._differences: _native.Differences | None = None
        self._first: tuple[Array, Array] | None = None

    @property
    def has_jacobian(self) -> bool:
        return self._jac is not None

    def prepare(self, x: Array | None, domain: Domain, step: float | None) -> None:
        """Learns its size from its value at `x`, the first point. An empty domain has none."""
        self._domain, self._step = domain, step
        if x is None:
            self.size = max(np.size(np.asarray(limit)) for limit in self._limits)
        else:
            values = to_array(self._fun(x.copy(), *self._args), f"the value of {self._name}").ravel()
            self.size, self._first = values.size, (x, values)
        self.lower, self.upper = read_limits(*self._limits, self.size, self._name)
        check_limits(self.lower, self.upper, self._name)

    def confine(self, domain: Domain) -> None:
        self._domain, self._differences = domain, None

    def evaluate(self, x: Array) -> tuple[Array, Array]:
        """The values and the flat Jacobian. It leaves `x` as it is."""
        if self._jac is None:
            self._differences = self._differences or self._domain.differences(self.size, self._step)
            values, jacobian = self._differences.evaluate(self._values, x, 0.0)
            return values, jacobian
        values, given = self._values(x.copy()), self._jac(x.copy(), *self._args)
        return values, to_matrix(given, self.size, x.size, f"the Jacobian of {self._name}").ravel()

    def _values(self, x: Array) -> Array:
        first, self._first = self._first, None
        if first is not None and np.array_equal(first[0], x):
            return first[1]
        what = f"the value of {self._name}"
        values = to_array(self._fun(x, *self._args), what)
        return to_vector(values.ravel() if values.size == self.size else values, self.size, what)


def read_nonlinear(constraints: list[Constraint]) -> list[Nonlinear]:
    return [Nonlinear(one, place) for place, one in enumerate(constraints) if not isinstance(one, Linear)]
