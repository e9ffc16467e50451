"""SciPy's interface."""

from collections.abc import Mapping
from typing import Any

from numpy.typing import ArrayLike

from ._domain import Bounds, Constraints
from ._objective import Function, Jac
from ._options import warn
from ._result import Result
from ._solver import Solver
from ._watch import Callback


def minimize(
    fun: Function,
    x0: ArrayLike,
    args: object = (),
    method: str | None = None,
    jac: Jac = None,
    hess: object = None,
    hessp: object = None,
    bounds: Bounds = None,
    constraints: Constraints = (),
    tol: float | None = None,
    callback: Callback = None,
    options: Mapping[str, Any] | None = None,
    **more_options: Any,
) -> Result:
    """Minimises a function with kinks. It also serves as `method=` in `scipy.optimize.minimize`.

    >>> import numpy as np
    >>> result = minimize(lambda x: (abs(x - 2).sum(), np.sign(x - 2)), [0, 0], jac=True)
    >>> result.success, result.x.round(6)
    (True, array([2., 2.]))

    Parameters
    ----------
    fun
        `fun(x, *args)` gives the value, or with `jac=True` the value and one subgradient: at a kink, the
        gradient of any of the pieces that meet there. An infinite value means "not here".
    x0
        The start, which need not be feasible.
    method
        One of `METHODS`. The default is "variable_metric", or "constrained" with nonlinear constraints.
        Through SciPy, give it in `options`.
    jac
        `True`, or `jac(x, *args)`. Otherwise finite differences that allow for kinks take its place.
    hess, hessp
        They are not used.
    bounds
        A `Bounds`, or a pair for each variable, with `None` for no bound.
    constraints
        Any of `LinearConstraint`, `NonlinearConstraint` and dictionaries with "type", "fun", "jac" and
        "args". No function is called outside the bounds. The linear constraints hold to rounding too, except
        in the samples of finite differences, unless they have `keep_feasible`.
    tol
        Aim for f − f* ≤ tol·(1 + |f*|). The default is 1e-8.
    callback
        After each iteration it gets the best point, or a result if its one parameter is named
        `intermediate_result`. It may raise `StopIteration`.
    options
        These, which can also be keywords. An unknown one is warned of.

        maxiter, maxfev
            The most iterations, which each try one point, and calls of `fun`. Without either there are at
            most 10,000 points.
        disp
            Print progress.
        maximize
            Maximise instead. All values keep the sign that `fun` gives them.
        target
            Stop at the first value that is at least this good.
        lower_bound, upper_bound
            A value that the minimum is known not to be below, or the maximum above.
        value_noise, subgradient_noise
            Bounds on the errors of `fun`, such as those of `float32`.
        skip_bad_answers
            Take NaN as "not here". By default it is an error.
        constraint_tol
            The violation that counts as feasible, for all nonlinear constraints or each of their rows.
        scales, first_step
            The typical change in each variable, and the rough distance to the solution. Both are learnt.
        cuts, max_pivots
            The room for cuts, and the most that enter the subproblem in one step.
        eps
            The step of finite differences, which by default fits itself to each variable.

    Returns
    -------
    An `OptimizeResult`, or a like dictionary without SciPy. `x` is the best feasible point that was seen,
    and `success` is true only for `Status.CONVERGED`. It has SciPy's `fun`, `jac`, `status`, `message`,
    `nit`, `nfev`, `njev` and `maxcv`, and these:

    certificate, evidence
        A `Certificate`, and whether convergence rests on a "proof" or an "estimate".
    lower_bound, upper_bound
        What a method for convex functions has proved of the minimum or the maximum, or `None`.
    constr, multipliers
        An entry for each row of the constraints, in their order. A multiplier's size is what the optimum
        gains as its limit gives way by one. It is positive at an upper limit and negative at a lower one,
        as in trust-constr. A dictionary's has SLSQP's sign, which is the opposite.
    in_conflict
        The rows that cannot be met together, under `Status.LOCALLY_INFEASIBLE`.
    nonconvexity
        The most that a cut lay above a known value, if rounding does not explain it, or `None`.

    Raises
    ------
    Whatever `fun` or `callback` raises, `KeyboardInterrupt`, and `Error` for an answer that is not finite.
    Each has the result so far as its attribute `nonsmooth_result`.
    """
    if hess is not None or hessp is not None:
        warn("nonsmooth does not use hess or hessp")
    stated = {"tol": tol, "method": method, **(options or {}), **more_options}
    return Solver(x0, bounds=bounds, constraints=constraints, **stated).run(fun, args, jac, callback)
