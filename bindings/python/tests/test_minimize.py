"""`minimize`, directly and as SciPy's method."""

import functools
import pickle
import subprocess
import sys

import nonsmooth
import numpy as np
import pytest
import scipy.optimize
from nonsmooth import Status
from programs import distance, maxquad

MAXQUAD, LEAST = maxquad(), -0.841408334596415


@pytest.fixture(params=["directly", "through SciPy"])
def minimize(request):
    if request.param == "directly":
        return nonsmooth.minimize
    return functools.partial(scipy.optimize.minimize, method=nonsmooth.minimize)


class Counted:
    def __init__(self, function):
        self.function, self.points = function, []

    def __call__(self, x):
        self.points.append(x.copy())
        return self.function(x)


@pytest.mark.parametrize("quantile", [0.1, 0.5, 0.9])
@pytest.mark.parametrize("has_jac", [True, False])
def test_a_quantile_regression_on_raw_features_agrees_with_highs(quantile, has_jac):
    rng = np.random.default_rng(5)
    x = np.column_stack(
        [np.ones(300), rng.uniform(1.6e9, 1.7e9, 300), rng.uniform(0, 1e-4, 300), rng.integers(0, 2, 300)]
    )
    y = x @ [-3e6, 2e-3, 4e8, 1e4] + rng.gumbel(0, 5e4, 300)
    dual = scipy.optimize.linprog(-y, A_eq=(x / x.max(axis=0)).T, b_eq=np.zeros(4), bounds=(quantile - 1, quantile))

    def pinball(b):
        weights = quantile - (y < x @ b)
        return (weights @ (y - x @ b), -weights @ x) if has_jac else weights @ (y - x @ b)

    result = nonsmooth.minimize(pinball, np.zeros(4), jac=has_jac)
    assert result.success
    assert result.fun == pytest.approx(-dual.fun, rel=1e-7)


@pytest.mark.parametrize("method", [*nonsmooth.METHODS, "DoublyStabilized"])
def test_each_method_gives_scipys_result_and_a_true_certificate(minimize, method):
    function = Counted(MAXQUAD)
    result = minimize(function, np.ones(10), jac=True, options={"method": method})
    assert isinstance(result, scipy.optimize.OptimizeResult)
    assert (result.success, result.status, result.message) == (True, 0, "converged")
    assert result.nfev == result.njev == result.nit + 1 == len(function.points)
    assert result.fun == MAXQUAD(result.x)[0] == pytest.approx(LEAST, abs=1e-7)
    np.testing.assert_array_equal(result.jac, MAXQUAD(result.x)[1])
    assert (result.lower_bound is not None) == (result.evidence == "proof")
    assert (result.lower_bound or LEAST) <= LEAST
    slope, error, _ = result.certificate
    assert all(
        MAXQUAD(y)[0] >= result.fun - error - slope * np.linalg.norm(y - result.x) - 1e-13 for y in function.points
    )
    assert pickle.loads(pickle.dumps(result)).status is Status.CONVERGED
    assert "converged" in repr(result)


def test_every_form_of_jac_takes_args(minimize):
    def value(x, goal):
        return abs(x - goal).sum()

    def slope(x, goal):
        return np.sign(x - goal)

    both = minimize(lambda x, goal: (value(x, goal), slope(x, goal)), [0, 9], args=(2,), jac=True)
    apart = minimize(value, [0, 9], args=2, jac=slope)
    assert (both.nfev, list(both.x)) == (apart.nfev, list(apart.x))
    for jac in (None, False, "2-point"):
        result = minimize(value, [0, 9], args=(2,), jac=jac)
        assert result.success
        np.testing.assert_allclose(result.x, 2, atol=1e-7)


def test_a_loose_tolerance_saves_calls_and_holds(minimize):
    loose, tight = (minimize(MAXQUAD, np.ones(10), jac=True, tol=tol) for tol in (1e-2, 1e-10))
    assert loose.nfev < tight.nfev
    assert (loose.fun <= LEAST + 2e-2, tight.fun <= LEAST + 2e-10) == (True, True)


@pytest.mark.parametrize("jac", [True, None])
@pytest.mark.parametrize(("name", "limit"), [("maxiter", 0), ("maxiter", 7), ("maxfev", 1), ("maxfev", 30.0)])
def test_limits_are_exact(minimize, jac, name, limit):
    function = Counted(MAXQUAD if jac else lambda x: MAXQUAD(x)[0])
    result = minimize(function, np.ones(10), jac=jac, options={name: limit})
    assert (result.success, result.status) == (False, Status.CALL_LIMIT)
    assert result.nfev == len(function.points)
    assert (result.nit if name == "maxiter" else result.nfev) == limit
    assert result.fun == MAXQUAD(result.x)[0]


def test_only_convergence_is_success(minimize):
    reached = minimize(MAXQUAD, np.ones(10), jac=True, options={"target": 0})
    falling = minimize(lambda x: (x[0], [1]), 0, jac=True)
    wrong = minimize(lambda x: (abs(x).sum(), -np.sign(x)), [1, 2], jac=True, options={"method": "proximal"})
    assert (reached.status, falling.status) == (Status.TARGET_REACHED, Status.UNBOUNDED)
    assert not any(result.success for result in (reached, falling, wrong))


def test_a_maximum_keeps_its_signs(minimize):
    options = {"maximize": True, "method": "level"}
    result = minimize(lambda x: (5 - abs(x - 1).sum(), -np.sign(x - 1)), [9, 4], jac=True, options=options)
    assert result.fun <= 5 <= result.upper_bound <= 5 + 1e-6


def test_both_forms_of_callback_see_each_iteration(minimize):
    points, results = [], []
    first = minimize(MAXQUAD, np.ones(10), jac=True, callback=points.append)
    minimize(
        MAXQUAD, np.ones(10), jac=True, callback=lambda *, intermediate_result: results.append(intermediate_result)
    )
    assert [result.nit for result in results] == list(range(1, first.nit + 1))
    assert [MAXQUAD(x)[0] for x in points] == [result.fun for result in results]


def test_stop_iteration_ends_the_run_only_from_the_callback(minimize):
    def stop(intermediate_result):
        if intermediate_result.nit == 3:
            raise StopIteration

    result = minimize(MAXQUAD, np.ones(10), jac=True, callback=stop)
    assert (result.success, result.status, result.nit) == (False, 99, 3)
    with pytest.raises(StopIteration):
        minimize(lambda x: next(iter([])), [0])


def test_disp_shows_progress_and_is_otherwise_silent(minimize, capsys):
    minimize(MAXQUAD, np.ones(10), jac=True)
    assert capsys.readouterr().out == ""
    result = minimize(MAXQUAD, np.ones(10), jac=True, options={"disp": True})
    lines = capsys.readouterr().out.splitlines()
    assert 10 < len(lines) < result.nit
    assert lines[-1].startswith(f"converged after {result.nit} iterations")


def test_a_thousand_variables_take_a_small_bundle():
    goal = np.sin(np.arange(1000.0))
    result = nonsmooth.minimize(lambda x: ((x - goal) @ (x - goal) + 7, 2 * (x - goal)), np.zeros(1000), jac=True)
    assert result.success
    assert result.fun <= 7 + 1e-6


def test_numpy_alone_is_enough():
    program = """
import sys
sys.modules["scipy"] = sys.modules["control"] = None
import nonsmooth
result = nonsmooth.minimize(lambda x: abs(x[0] - 2), [0], bounds=[(0, 1)], options={"colour": 1})
assert result.success and result["x"] == result.x == 1 and "converged" in repr(result)
import nonsmooth.control
"""
    errors = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stderr
    assert "<string>:5: UserWarning: Unknown solver options: colour" in errors
    assert errors.endswith("nonsmooth.control needs python-control: pip install control\n")


def test_the_checker_finds_the_wrong_entry():
    assert nonsmooth.check_subgradient(distance(1), [0.3, 2, 5])
    check = nonsmooth.check_subgradient(lambda x, k: k * x @ x, [0.3, 0.7], 3, lambda x, k: [6 * x[0], k * x[1]])
    assert (bool(check), check.index) == (False, 1)
    assert (check.given, check.least) == pytest.approx((2.1, 4.2), rel=1e-4)
    assert "wrong" in str(check)
    with pytest.raises(ZeroDivisionError):
        nonsmooth.check_subgradient(lambda x: 1 // 0, [1])
