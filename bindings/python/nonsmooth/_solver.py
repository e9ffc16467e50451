"""The ask/tell solver, on which `minimize` stands."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, spread, to_matrix, to_number, to_point, to_vector
from ._domain import Bounds, Constraints, Domain, check_limits, listed, read_bounds, read_limits
from ._nonlinear import read_nonlinear
from ._objective import Function, Jac, Oracle, OutOfEvaluations, as_tuple, read_answer, read_oracle, value_alone
from ._options import METHODS, Options, read_method
from ._result import Result, Status, summarize
from ._watch import Callback, Keeping, Watch


class Solver:
    """A run from `x0` whose loop is yours. The arguments and options are those of `minimize`.

    >>> solver = Solver([4.0, 3.0], bounds=[(1, None), (None, None)])
    >>> while (x := solver.ask()) is not None:
    ...     solver.tell(abs(x).sum(), np.sign(x))
    >>> round(solver.result().fun, 6)
    1.0

    The solver calls the functions of any `constraints` itself. For nonlinear constraints that you evaluate,
    give their `limits=(lower, upper)`, of which one must be a vector, and answer for them in `tell`.

    After any error it is still usable, and has its best point.
    """

    def __init__(
        self,
        x0: ArrayLike,
        method: str | None = None,
        *,
        bounds: Bounds = None,
        constraints: Constraints = (),
        limits: tuple[ArrayLike | None, ArrayLike | None] | None = None,
        maximize: bool = False,
        **options: Any,
    ) -> None:
        start, given = to_point(x0, "x0"), listed(constraints)
        self._variables, self._maximize = start.size, bool(maximize)
        self._options = Options(**Options.known(options))
        self._domain, self._nonlinear = Domain.read(bounds, given, start.size), read_nonlinear(given)
        if self._nonlinear or limits is not None:
            method = read_method(method or "constrained", ("constrained",))
        method = read_method(method or METHODS[0], METHODS)

        first = self._domain.project(start) if self._nonlinear else None
        for constraint in self._nonlinear:
            constraint.prepare(first, self._domain, self._options.eps)
        self._told = 0 if limits is None else max(np.size(np.asarray(limit)) for limit in limits)
        #: For each nonlinear row, the place of its constraint in the user's list. Told ones come last.
        self._places = [one.place for one in self._nonlinear for _ in range(one.size)]
        self._places += [len(given)] * self._told

        self._engine = self._domain.engine(method, self._options.cuts, nonlinear=len(self._places))
        self._options.apply(self._engine)
        self._options.apply_scales(self._engine, start.size)
        if self._places:
            self._set_limits(limits or (None, None))
        self.start(start)

    def start(self, x0: ArrayLike) -> None:
        """Begins a new run, and forgets the last. A start outside the domain is projected."""
        self._engine.start(to_vector(to_point(x0, "x0"), self._variables, "x0"), self._maximize)
        self._begin()

    def warm_start(
        self, *, bounds: Bounds = None, limits: tuple[ArrayLike | None, ArrayLike | None] | None = None
    ) -> None:
        """Begins again from the best point, after the function has changed a little.

        It keeps the scales that were learnt, and counts from zero. It can take new `bounds` and `limits`.
        """
        if limits is not None:
            self._set_limits(limits)
        if bounds is not None:
            lower, upper = read_bounds(bounds, self._variables)
            self._engine.set_bounds(lower, upper)
            self._domain = self._domain._replace(lower=lower, upper=upper)
            for constraint in self._nonlinear:
                constraint.confine(self._domain)
        self._engine.warm_start()
        self._begin()

    def set_options(self, **options: Any) -> None:
        """Changes options, also during a run. A higher `maxiter` or `maxfev` lets one go on."""
        stated = Options.known(options)
        if fixed := sorted(stated.keys() & {"cuts", "scales", "constraint_tol", "eps"}):
            raise ValueError(f"only a new solver can have other {', '.join(fixed)}")
        changed = self._options._replace(**stated)
        changed.apply(self._engine)
        self._options, self._is_out_of_evaluations = changed, False

    def ask(self) -> Array | None:
        """The next point, or `None` once the run is over. Until it is answered, it stays the same."""
        return self._engine.ask()

    def tell(
        self,
        value: ArrayLike,
        subgradient: ArrayLike | None,
        constraints: ArrayLike | None = None,
        jacobian: ArrayLike | None = None,
    ) -> None:
        """Answers with the value and one subgradient. An infinite value means "not here".

        With `limits`, it also takes those constraints' values, and a subgradient of each as a row.
        """
        variables = self._variables
        value, subgradient = read_answer(value, subgradient, variables)
        if not self._places and constraints is None:
            self._engine.tell(value, subgradient)
            return
        told = to_vector(() if constraints is None else constraints, self._told, "constraints")
        rows = to_matrix(() if jacobian is None else jacobian, self._told, variables, "jacobian").ravel()
        self._tell_with(value, subgradient, [(told, rows)])

    def tell_infeasible(self, coefficients: ArrayLike, limit: float) -> None:
        """Answers that the point breaks `coefficients @ x <= limit`, which every feasible point meets."""
        coefficients = to_vector(coefficients, self._variables, "coefficients")
        self._engine.tell_infeasible(coefficients, to_number(limit, "limit"))

    def tell_failure(self) -> None:
        """Answers that the function failed. The next point is nearer the best."""
        self._engine.tell_failure()

    def stop(self) -> None:
        """Ends the run."""
        self._engine.stop()

    def run(self, fun: Function, args: object = (), jac: Jac = None, callback: Callback = None) -> Result:
        """Takes the run to its end, as `minimize` does: after a start, a warm start or an exception."""
        if self._told:
            raise ValueError("a solver with limits needs tell")
        engine, args = self._engine, as_tuple(args)
        oracle = read_oracle(fun, args, jac, self._variables) or self._differences(fun, args)
        tell = self._tell_with if self._places else engine.tell
        watch = Watch(callback, self._options.disp, engine.best, self.result)
        with Keeping(self.result):
            try:
                while (x := engine.ask()) is not None:
                    tell(*oracle(x))
                    if watch.is_needed and not watch.lets_go_on(engine.calls() - 1):
                        engine.stop()
            except OutOfEvaluations:
                self._is_out_of_evaluations = True
        return watch.conclude()

    def result(self) -> Result:
        """The best point so far and where the run stands, as `minimize` gives them."""
        report = self._engine.report()
        result = summarize(report)
        if self._samples is not None:
            result.nfev = self._samples
            if report["calls"] == 0 and self._first_value is not None:
                result.fun = self._first_value
        if self._is_out_of_evaluations and result.status is Status.RUNNING:
            result.status, result.message = Status.CALL_LIMIT, "call limit reached"
        if self._places or self._domain.places:
            self._add_constraints(result, report)
        return result

    def _add_constraints(self, result: Result, report: dict[str, Any]) -> None:
        values, violations, multipliers, conflicts = np.array(report["constraints"]).reshape(-1, 4).T
        signs = [one.sign for one in self._nonlinear for _ in range(one.size)] + [1.0] * self._told
        domain, linear = self._domain, report["linear_multipliers"]
        if self._samples is not None or not all(one.has_jacobian for one in self._nonlinear):
            # Differences that stay on an equality see no slope across it.
            linear[domain.kept & (domain.least == domain.most)] = np.nan
        order = np.argsort(domain.places + self._places, kind="stable")
        result.maxcv = float(violations.max(initial=domain.violation(result.x)))
        result.constr = np.concatenate([domain.matrix @ result.x, values])[order]
        result.multipliers = np.concatenate([linear, multipliers * signs])[order] + 0.0
        result.in_conflict = np.flatnonzero(np.concatenate([np.zeros(len(linear)), conflicts])[order])

    def _begin(self) -> None:
        #: The evaluations of finite differences, if they are in use.
        self._samples: int | None = None
        #: The engine learns it only once the differences there are complete.
        self._first_value: float | None = None
        self._is_out_of_evaluations = False

    def _set_limits(self, limits: tuple[ArrayLike | None, ArrayLike | None]) -> None:
        told = read_limits(*limits, self._told, "limits")
        check_limits(*told, "limits")
        sides = [*((one.lower, one.upper) for one in self._nonlinear), told]
        lower, upper = (np.concatenate(side) for side in zip(*sides, strict=True))
        stated = self._options.constraint_tol
        tolerances = None if stated is None else spread(stated, len(lower), "constraint_tol")
        self._engine.set_limits(lower, upper, tolerances)

    def _tell_with(self, value: float, subgradient: Array, told: list[tuple[Array, Array]] | None = None) -> None:
        x = self._engine.pending()
        if x is None or math.isinf(value):
            count = len(self._places)
            self._engine.tell(value, subgradient, np.zeros(count), np.zeros(count * self._variables))
            return
        # A constraint's function may write to the array that holds it.
        subgradient = subgradient.copy()
        answers = [one.evaluate(x) for one in self._nonlinear] + (told or [])
        values, jacobian = (np.concatenate(side) for side in zip(*answers, strict=True))
        try:
            self._engine.tell(value, subgradient, values, jacobian)
        except _native.Error:
            # The engine counts the rows of all the nonlinear constraints together.
            for one, answer in zip(self._nonlinear, answers, strict=False):
                if np.isfinite(value) and not np.isfinite(np.concatenate(answer)).all():
                    raise _native.Error(f"the value or Jacobian of constraint {one.place} is not finite") from None
            raise

    def _differences(self, fun: Function, args: tuple[object, ...]) -> Oracle:
        differences: _native.Differences | None = None
        self._samples = self._engine.calls() if self._samples is None else self._samples

        def sample(x: Array) -> Array:
            count, most = self._samples or 0, self._options.maxfev
            if most is not None and count >= most:
                raise OutOfEvaluations
            self._samples = count + 1
            value = value_alone(fun(x, *args))
            if count == 0:
                self._first_value = float(value[0])
            return value

        def oracle(x: Array) -> tuple[float, Array]:
            nonlocal differences
            differences = differences or self._domain.differences(1, self._options.eps)
            values, subgradient = differences.evaluate(sample, x, self._engine.accuracy())
            return values[0], subgradient

        return oracle
