"""The methods and the options."""

import sys
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from . import _native
from ._arrays import spread, to_number

#: The names that `method` takes. Case and underscores do not matter.
METHODS = ("variable_metric", "doubly_stabilized", "proximal", "level", "redistributed", "vu", "constrained")

_DEFAULT_CALLS = 10_000
#: The native engine checks these.
_PASSED_ON = (
    "tol",
    "max_pivots",
    "target",
    "lower_bound",
    "upper_bound",
    "first_step",
    "value_noise",
    "subgradient_noise",
    "skip_bad_answers",
)


def read_method(method: object, choices: tuple[str, ...]) -> str:
    plain = str(method).lower().replace("_", "").replace("-", "")
    for choice in choices:
        if plain == choice.replace("_", ""):
            return choice
    raise ValueError(f"the method must be one of {', '.join(choices)} here, not {method!r}")


def warn(message: str) -> None:
    """Warns at the caller's line, in SciPy's category if that is installed."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and Path(frame.f_code.co_filename).parent == Path(__file__).parent:
        frame, level = frame.f_back, level + 1
    try:
        from scipy.optimize import OptimizeWarning as category
    except ImportError:
        category = UserWarning
    warnings.warn(message, category, stacklevel=level)


class Options(NamedTuple):
    """`minimize` describes them."""

    tol: float | None = None
    maxiter: float | None = None
    maxfev: float | None = None
    disp: bool = False
    cuts: int = 0
    max_pivots: int | None = None
    target: float | None = None
    lower_bound: float | None = None
    upper_bound: float | None = None
    first_step: float | None = None
    value_noise: float | None = None
    subgradient_noise: float | None = None
    skip_bad_answers: bool | None = None
    scales: ArrayLike | None = None
    constraint_tol: ArrayLike | None = None
    eps: float | None = None

    @staticmethod
    def known(given: Mapping[str, object]) -> dict[str, Any]:
        """Those that are not `None`. It warns of the unknown ones."""
        names = Options._fields
        stated = {name: value for name, value in given.items() if value is not None}
        if unknown := [str(name) for name in stated if name not in names]:
            warn(f"Unknown solver options: {', '.join(unknown)}")
        for name in ("maxiter", "maxfev", "cuts"):
            if not to_number(stated.get(name, 0.0), name) >= 0:
                raise _native.Error(f"{name} must be at least 0, not {stated[name]}")
        return {name: value for name, value in stated.items() if name in names}

    def apply(self, engine: _native.Engine, calls_before: int = 0) -> None:
        """Sets those that may change during a run."""
        for name in _PASSED_ON:
            if (value := getattr(self, name)) is not None:
                engine.set_option(name, to_number(value, name))
        # The call at the start is no iteration.
        limits = [self.maxfev, None if self.maxiter is None else self.maxiter + 1]
        calls = min((limit for limit in limits if limit is not None), default=_DEFAULT_CALLS)
        engine.set_option("max_calls", max(calls - calls_before, 0))

    def apply_scales(self, engine: _native.Engine, variables: int) -> None:
        if self.scales is not None:
            engine.set_scales(spread(self.scales, variables, "scales"))
