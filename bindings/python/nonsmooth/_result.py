"""What a run gives back."""

import enum
import functools
import re
from typing import Any, NamedTuple, cast

import numpy as np


class Status(enum.IntEnum):
    """Why a run stopped. As in SciPy, zero is the only success."""

    #: The certificate meets the tolerance, and every constraint is met.
    CONVERGED = 0
    #: `maxiter` or `maxfev` was reached.
    CALL_LIMIT = 1
    #: A value reached the `target`.
    TARGET_REACHED = 2
    #: Floats cannot resolve the tolerance on this function.
    PRECISION_LIMIT = 3
    #: The stated noise hides any further progress.
    NOISE_LEVEL = 4
    #: Progress ended short of the tolerance. Try `check_subgradient`.
    STALLED = 5
    #: The function kept falling over an enormous distance.
    UNBOUNDED = 6
    #: No point meets the bounds, the linear constraints and the feasibility cuts.
    INFEASIBLE = 7
    #: The violation of the nonlinear constraints has a local minimum above zero.
    LOCALLY_INFEASIBLE = 8
    #: The run is not over.
    RUNNING = 98
    #: A callback or the caller stopped it.
    STOPPED = 99


class Certificate(NamedTuple):
    """Evidence that `x` is nearly optimal.

    For a convex function, every feasible y has f(y) ≥ f(x) − error − subgradient_norm·‖y − x‖. For another,
    that holds near x. The stopping test weighs the norm over the distance `radius`.
    """

    subgradient_norm: float
    error: float
    radius: float


@functools.cache
def constant_name(rust_name: str) -> str:
    return re.sub("(?<=.)(?=[A-Z])", "_", rust_name).upper()


class Result(dict[str, Any]):
    """Stands in for `scipy.optimize.OptimizeResult` where SciPy is not installed."""

    def __getattr__(self, name: str) -> Any:  # noqa: ANN401
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None

    def __setattr__(self, name: str, value: object) -> None:
        self[name] = value

    def __dir__(self) -> list[str]:
        return list(self)

    def __repr__(self) -> str:
        width = max(map(len, self), default=0)
        return "\n".join(f"{name:>{width}}: {value}" for name, value in self.items())


@functools.cache
def result_type() -> type[Result]:
    try:
        from scipy.optimize import OptimizeResult
    except ImportError:
        return Result
    return cast(type[Result], OptimizeResult)


def summarize(report: dict[str, Any]) -> Result:
    """The result of a run without constraints."""
    status = Status[constant_name(report["status"])]
    iterations = max(report["calls"] - 1, 0)
    return result_type()(
        message=report["message"],
        success=status is Status.CONVERGED,
        status=status,
        fun=report["value"],
        x=report["x"],
        nit=iterations,
        jac=report["subgradient"],
        nfev=report["calls"],
        njev=report["calls"],
        evidence=report["evidence"],
        certificate=Certificate(*report["certificate"]),
        lower_bound=report["lower_bound"],
        upper_bound=report["upper_bound"],
        nonconvexity=report["nonconvexity"],
        maxcv=0.0,
        constr=np.empty(0),
        multipliers=np.empty(0),
        in_conflict=np.empty(0, dtype=int),
    )
