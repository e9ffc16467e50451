"""Sums of convex parts, with a model of each."""

import math
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, to_array, to_number, to_point, to_vector, wrong_shape
from ._domain import Bounds, Constraints, Domain, Linear, listed
from ._objective import Function, as_tuple
from ._options import Options, read_method
from ._result import Result, summarize
from ._watch import Callback, Keeping, Watch
from ._workers import employ

if TYPE_CHECKING:
    from distributed import Client

_METHODS = ("doubly_stabilized", "proximal", "level")


@dataclass(frozen=True)
class Infeasible:
    """A part's answer that x breaks `coefficients @ x <= limit`, which every feasible point meets."""

    coefficients: ArrayLike
    limit: float


def minimize_sum(
    fun: Function,
    x0: ArrayLike,
    parts: Iterable[object],
    args: object = (),
    method: str | None = None,
    *,
    executor: "Executor | Client | None" = None,
    bounds: Bounds = None,
    constraints: Constraints = (),
    tol: float | None = None,
    callback: Callback = None,
    options: Mapping[str, Any] | None = None,
    maximize: bool = False,
    **more_options: Any,
) -> Result:
    """Minimises a sum of convex functions. A model of each takes far fewer calls than one of the sum.

    >>> distance = lambda x, town: (abs(x - town).sum(), np.sign(x - town))
    >>> minimize_sum(distance, [9, 9], [(0, 0), (4, 1), (1, 5)]).x.round(6)
    array([1., 1.])

    Parameters
    ----------
    fun
        `fun(x, part, *args)` gives one part's `(value, subgradient)`, or `(value, subgradient, primal)`,
        or an `Infeasible`. A primal is an array, such as the solution of the part's subproblem.
    parts
        The data of each part. With Dask, one may be a future. Group very many into a few hundred.
    method
        "doubly_stabilized", which is the default, "proximal" or "level".
    executor
        Any `concurrent.futures.Executor`, or a Dask client. The points do not depend on it. With Dask, the
        data and `args` go to the workers once, and others take over from a worker that dies.
    maximize
        Maximise a sum of concave functions, such as a Lagrangian dual.

    The other arguments are those of `minimize`, with linear constraints only.

    Returns
    -------
    As `minimize` does, where `nfev` counts the points. `primal` lists each part's mean primal under the final
    multipliers, or `None`. For a Lagrangian dual, that is the recovered solution.
    """
    start, parts, given = to_point(x0, "x0"), list(parts), listed(constraints)
    if not parts:
        raise ValueError("a sum needs at least one part")
    if not all(isinstance(constraint, Linear) for constraint in given):
        raise ValueError("a sum takes only LinearConstraint; a part can answer with Infeasible")
    stated = {"tol": tol, **(options or {}), **more_options}
    run = _Run(
        read_method(method or _METHODS[0], _METHODS),
        Domain.read(bounds, given, start.size),
        Options(**Options.known(stated)),
        len(parts),
        bool(maximize),
    )
    run.start(start)
    watch = Watch(callback, run.options.disp, lambda: run.engine.best(), run.result)
    with closing(employ(executor, fun, parts, as_tuple(args))) as workers, Keeping(run.result):
        while (x := run.engine.ask()) is not None:
            run.tell(x, workers.evaluate(x))
            if watch.is_needed and not watch.lets_go_on(run.calls() - 1):
                run.engine.stop()
    return watch.conclude()


class _Run:
    def __init__(self, method: str, domain: Domain, options: Options, parts: int, maximize: bool) -> None:
        self.options, self._method, self._domain, self._maximize = options, method, domain, maximize
        #: Each part's primal shape, or `None` for one that gives none. The first finite answers fix them.
        self._shapes: list[tuple[int, ...] | None] = [None] * parts
        self._has_shapes, self._room, self._calls_before = False, 0, 0

    def start(self, x: Array) -> None:
        engine = self._domain.engine(self._method, self.options.cuts, parts=len(self._shapes), payload=self._room)
        self.options.apply(engine, self._calls_before)
        self.options.apply_scales(engine, x.size)
        engine.start(x, self._maximize)
        self.engine = engine

    def calls(self) -> int:
        return self._calls_before + self.engine.calls()

    def tell(self, x: Array, answers: list[object]) -> None:
        for index, answer in enumerate(answers):
            if isinstance(answer, Infeasible):
                coefficients = to_vector(answer.coefficients, x.size, f"the cut of part {index}")
                self.engine.tell_infeasible(coefficients, to_number(answer.limit, f"the limit of part {index}"))
                return
        read = [_read(answer, index, x.size) for index, answer in enumerate(answers)]
        values, subgradients, primals = zip(*read, strict=True)
        is_finite = np.isfinite(values).all()
        if is_finite and not self._has_shapes and not self._make_room(x, primals):
            return
        payloads = np.zeros((len(answers), self._room))
        for index, primal in enumerate(primals if is_finite else ()):
            found, expected = None if primal is None else primal.shape, self._shapes[index]
            if found != expected:
                raise wrong_shape(f"the primal of part {index}", found, expected)
            if primal is not None:
                payloads[index, : primal.size] = primal.ravel()
        try:
            self.engine.tell_parts(np.array(values), np.concatenate(subgradients), payloads.ravel())
        except _native.Error as error:
            sound = np.isfinite(np.column_stack([values, subgradients, payloads])).all(axis=1)
            raise error if sound.all() else _native.Error(f"part {sound.argmin()}: {error}") from None

    def _make_room(self, x: Array, primals: tuple[Array | None, ...]) -> bool:
        """Primals need a new engine. Returns whether that asks for `x` too."""
        self._shapes = [None if primal is None else primal.shape for primal in primals]
        self._has_shapes = True
        self._room = max((primal.size for primal in primals if primal is not None), default=0)
        if self._room == 0:
            return True
        self._calls_before = self.engine.calls()
        self.start(x)
        asked = self.engine.ask()
        is_same = asked is not None and np.array_equal(asked, x)
        if not is_same:
            self._calls_before += 1
            self.options.apply(self.engine, self._calls_before)
        return is_same

    def _recover(self, part: int) -> Array | None:
        shape, mean = self._shapes[part], self.engine.recover(part)
        return None if shape is None or mean is None else mean[: math.prod(shape)].reshape(shape)

    def result(self) -> Result:
        report = self.engine.report()
        result = summarize(report | {"calls": self.calls()})
        result.maxcv = self._domain.violation(result.x)
        result.constr, result.multipliers = self._domain.matrix @ result.x, report["linear_multipliers"]
        result.primal = [self._recover(part) for part in range(len(self._shapes))]
        return result


def _read(answer: object, index: int, variables: int) -> tuple[float, Array, Array | None]:
    if not isinstance(answer, tuple | list) or len(answer) not in (2, 3):
        raise ValueError(f"part {index} must give (value, subgradient) and perhaps a primal, not {answer!r:.80}")
    value, primal = (
        to_number(answer[0], f"the value of part {index}"),
        answer[2] if len(answer) == 3 else None,
    )
    if math.isinf(value):
        return value, np.zeros(variables), None
    subgradient = to_vector(answer[1], variables, f"the subgradient of part {index}")
    return value, subgradient, None if primal is None else to_array(primal, f"the primal of part {index}")
