"""Bounds and constraints in each of SciPy's forms."""

import nonsmooth
import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
from nonsmooth import Status
from programs import PROGRAMS, distance, hs43, hs100, lowpass, rosenbrock_max
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, linprog


def as_objects(program):
    kinds = [(program.inequalities, -np.inf), (program.equalities, 0)]
    return [NonlinearConstraint(lambda x, c=c: c(x)[0], low, 0, lambda x, c=c: c(x)[1]) for c, low in kinds if c]


def as_dictionaries(program):
    kinds = [(program.inequalities, "ineq"), (program.equalities, "eq")]
    return [
        {"type": kind, "fun": lambda x, c: -c(x)[0], "jac": lambda x, c: -c(x)[1], "args": [c]}
        for c, kind in kinds
        if c
    ]


def is_solved(program, x):
    excesses = [0.0]
    if program.inequalities:
        excesses.append(np.max(program.inequalities(x)[0] / np.array(program.units)))
    if program.equalities:
        excesses.append(np.max(abs(program.equalities(x)[0])))
    slack = 1e-6 * (1 + abs(program.optimum))
    if not program.is_feasible:
        return max(excesses) <= program.optimum + slack
    return max(excesses) <= 1e-6 and program.objective(x)[0] <= program.optimum + slack


def solve(program, pose):
    points = []

    def objective(x):
        points.append(x)
        return program.objective(x)

    result = scipy.optimize.minimize(
        objective, program.start, jac=True, constraints=pose(program), method=nonsmooth.minimize
    )
    assert result.status == (Status.CONVERGED if program.is_feasible else Status.LOCALLY_INFEASIBLE)
    assert is_solved(program, result.x)
    return 1 + [is_solved(program, x) for x in points].index(True)


@pytest.mark.parametrize("pose", [as_objects, as_dictionaries])
def test_the_standard_problems_keep_their_score(pose):
    """Rust scores 24.3, on functions that round differently."""
    assert len(PROGRAMS) == 18
    assert np.exp(np.mean(np.log([solve(make(), pose) for make in PROGRAMS]))) <= 26


@pytest.mark.parametrize("make", [hs43, hs100, rosenbrock_max, lowpass])
def test_values_alone_do(make):
    program = make()
    constraint = {"type": "ineq", "fun": lambda x: -program.inequalities(x)[0]}
    result = nonsmooth.minimize(lambda x: program.objective(x)[0], program.start, constraints=constraint)
    assert result.success
    assert is_solved(program, result.x)


@pytest.mark.parametrize("pose", [as_objects, as_dictionaries])
def test_multipliers_have_the_signs_that_slsqp_gives(pose):
    program = hs43()
    result = nonsmooth.minimize(program.objective, program.start, jac=True, constraints=pose(program))
    np.testing.assert_allclose(result.multipliers, [1, 0, 2], atol=1e-4)


def test_rows_keep_the_order_of_the_list():
    constraints = [
        NonlinearConstraint(lambda x: x[:2] ** 2, 0, [1, 99], lambda x: scipy.sparse.csr_array(np.diag(2 * x)[:2])),
        LinearConstraint(scipy.sparse.csr_array([[0, 2.0, 0]]), 10, 20),
        {"type": "EQ", "fun": lambda x: x[2] ** 3 - 8, "jac": lambda x: [0, 0, 3 * x[2] ** 2]},
    ]
    result = nonsmooth.minimize(distance(3), [1, 1, 1], jac=True, constraints=constraints)
    np.testing.assert_allclose(result.constr, [1, 25, 10, 0], atol=1e-6)
    np.testing.assert_allclose(result.multipliers, [0.5, 0, -0.5, -1 / 12], atol=1e-4)


@pytest.mark.parametrize("method", nonsmooth.METHODS)
def test_a_linear_program_and_its_prices_agree_with_highs(method):
    rng = np.random.default_rng(3)
    for _ in range(10):
        units = 10.0 ** rng.integers(-4, 5, 7)
        a, cost = rng.uniform(0, 1, (7, 5)) * units[:, None], -rng.uniform(1, 2, 5)
        b = rng.uniform(1e3, 2e3, 7) * units
        expected = linprog(cost, A_ub=a[1:], b_ub=b[1:], A_eq=a[:1], b_eq=b[:1] / 4)
        constraints = (LinearConstraint(a[0], b[0] / 4, b[0] / 4), LinearConstraint(a[1:], ub=b[1:]))

        def inside(x, a=a, b=b, cost=cost):
            assert (x >= 0).all()
            assert (a @ x <= b * (1 + 1e-12)).all()
            return cost @ x, cost

        result = nonsmooth.minimize(inside, np.full(5, -9), (), method, True, bounds=Bounds(0), constraints=constraints)
        assert result.success
        assert result.fun == pytest.approx(expected.fun, rel=1e-7)
        prices = -np.concatenate([expected.eqlin.marginals, expected.ineqlin.marginals])
        np.testing.assert_allclose(result.multipliers * units, prices * units, atol=1e-5)


@pytest.mark.parametrize(
    "bounds",
    [
        [(None, 1), (4, None), (2, 2)],
        ((-np.inf, 1), [4, np.inf], (2, 2)),
        np.array([[-9, 1], [4, 9], [2, 2]]),
        Bounds([-np.inf, 4, 2], [1, np.inf, 2]),
    ],
)
@pytest.mark.parametrize("jac", [True, None])
def test_bounds_come_in_any_form(bounds, jac):
    def function(x):
        assert (x[0] <= 1, x[1] >= 4, x[2]) == (True, True, 2)
        return distance(3)(x) if jac else distance(3)(x)[0]

    result = nonsmooth.minimize(function, [0, 0, 0], jac=jac, bounds=bounds)
    assert result.success
    np.testing.assert_allclose(result.x, [1, 4, 2], atol=1e-7)


@pytest.mark.parametrize("more", [[], [{"type": "ineq", "fun": pytest.fail}]])
def test_an_empty_domain_is_a_status_and_costs_no_call(more):
    constraints = [LinearConstraint([1, 1], 3), *more]
    result = nonsmooth.minimize(pytest.fail, [0, 0], bounds=[(0, 1)] * 2, constraints=constraints)
    assert (result.success, result.status, result.nfev) == (False, Status.INFEASIBLE, 0)
    assert result.maxcv >= 1


def test_a_conflict_names_its_rows():
    circles = [NonlinearConstraint(lambda x, c=c: np.linalg.norm(x - c), 0, r) for c, r in [(0, 1), (1, 9), (3, 1)]]
    result = nonsmooth.minimize(distance(0), [5, 4], jac=True, constraints=[LinearConstraint([1, 0], -9), *circles])
    assert (result.status, list(result.in_conflict)) == (Status.LOCALLY_INFEASIBLE, [1, 3])


def test_a_stated_tolerance_holds():
    limit = NonlinearConstraint(lambda x: 1e6 * (x @ x), -np.inf, 1e6, lambda x: 2e6 * x)
    result = nonsmooth.minimize(distance(3), [5, 4], jac=True, constraints=limit, constraint_tol=1e-7)
    assert result.success
    assert 1e6 * (result.x @ result.x - 1) <= 1e-7


@pytest.mark.parametrize(("keeps", "multipliers"), [(False, [-4, 6]), (True, [np.nan, 6])])
def test_differences_keep_to_rows_only_if_told_to(keeps, multipliers):
    def function(x):
        assert not keeps or (abs(x.sum() - 1) < 1e-14 and x[0] <= -1 + 1e-14)
        return x @ x

    constraint = LinearConstraint([[1, 1], [1, 0]], [1, -np.inf], [1, -1], keep_feasible=keeps)
    result = nonsmooth.minimize(function, [0, 0], constraints=constraint)
    np.testing.assert_allclose(result.multipliers, multipliers, rtol=1e-4)


def test_a_portfolio_on_the_simplex_needs_values_alone():
    losses = np.random.default_rng(0).normal(-0.01, 0.05, (300, 30))
    arguments = {"bounds": [(0, 1)] * 30, "constraints": LinearConstraint(np.ones(30), 1, 1)}
    result = nonsmooth.minimize(lambda w: np.sort(losses @ w)[-15:].mean(), np.full(30, 1 / 30), **arguments)
    dual = linprog(
        np.append(np.zeros(300), -1),
        np.column_stack([-losses.T, np.ones(30)]),
        np.zeros(30),
        [np.append(np.ones(300), 0)],
        [1],
        [(0, 1 / 15)] * 300 + [(None, None)],
    )
    assert result.success
    assert result.fun == pytest.approx(-dual.fun, abs=1e-8)
