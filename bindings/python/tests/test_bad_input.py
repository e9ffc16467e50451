"""What users really pass, and what their functions really do."""

import dataclasses
from fractions import Fraction

import nonsmooth
import numpy as np
import pytest
from programs import distance, maxquad
from scipy.optimize import LinearConstraint, NonlinearConstraint, OptimizeWarning

MAXQUAD = maxquad()


@dataclasses.dataclass(frozen=True)
class Broken(Exception):
    where: str


def raising_at(call, error, function):
    calls = iter(range(1, 10**6))

    def wrapped(x):
        if next(calls) == call:
            raise error
        return function(x)

    return wrapped


@pytest.mark.parametrize("error", [ZeroDivisionError("mine"), Broken("here"), KeyboardInterrupt()])
@pytest.mark.parametrize("culprit", ["fun", "values", "jac", "constraint", "callback"])
def test_an_exception_comes_out_as_it_is_with_the_best_point(error, culprit):
    arguments = {
        "fun": {"fun": raising_at(9, error, MAXQUAD)},
        "values": {"fun": raising_at(99, error, lambda x: MAXQUAD(x)[0]), "jac": None},
        "jac": {"fun": lambda x: MAXQUAD(x)[0], "jac": raising_at(9, error, lambda x: MAXQUAD(x)[1])},
        "constraint": {"constraints": {"type": "ineq", "fun": raising_at(99, error, lambda x: 99 - x @ x)}},
        "callback": {"callback": raising_at(9, error, id)},
    }[culprit]
    with pytest.raises(type(error)) as raised:
        nonsmooth.minimize(**{"fun": MAXQUAD, "x0": np.ones(10), "jac": True} | arguments)
    assert raised.value is error
    best = error.nonsmooth_result
    assert not best.success
    assert best.fun == MAXQUAD(best.x)[0] < MAXQUAD(np.ones(10))[0]


def test_ctrl_c_ends_a_run(ctrl_c):
    def interrupted(x):
        if MAXQUAD(x)[0] < 1:
            ctrl_c()
        return MAXQUAD(x)

    with pytest.raises(KeyboardInterrupt) as raised:
        nonsmooth.minimize(interrupted, np.ones(10), jac=True)
    assert raised.value.nonsmooth_result.nit > 3


def unaligned(array):
    return np.frombuffer(b"\0" + np.asarray(array, float).tobytes(), offset=1)


FORMS = {
    "list": lambda array: array.tolist(),
    "integers": lambda array: array.astype(int),
    "float32": lambda array: array.astype(np.float32),
    "strided": lambda array: np.repeat(array, 2)[::2],
    "reversed": lambda array: array[::-1].copy()[::-1],
    "big-endian": lambda array: array.astype(">f8"),
    "unaligned": unaligned,
    "fractions": lambda array: [Fraction(entry) for entry in array],
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
@pytest.mark.parametrize("box", [float, np.atleast_1d, np.atleast_2d, lambda value: [value], np.array])
def test_any_form_of_numbers_takes_the_same_steps(form, box):
    function, start = distance([1.5, -2.25, 7]), np.array([9.0, 4, -1])
    expected = nonsmooth.minimize(function, start, jac=True)
    result = nonsmooth.minimize(lambda x: (box(function(x)[0]), form(function(x)[1])), form(start), jac=True)
    assert (result.success, result.x.tobytes()) == (True, expected.x.tobytes())


def test_a_value_in_float32_is_solved_to_its_precision():
    result = nonsmooth.minimize(lambda x: [np.float32(one) for one in MAXQUAD(x)], np.ones(10, np.float32), jac=True)
    assert result.fun == pytest.approx(-0.8414083, abs=1e-6)


@pytest.mark.parametrize("jac", ["together", "apart", None])
def test_functions_may_keep_and_change_their_arrays(jac):
    def run(spoils):
        kept, buffer = [], np.zeros(2)

        def careless(function):
            def wrapped(x):
                answer = function(x.copy())
                kept.append(x)
                for earlier in kept[-3:] if spoils else []:
                    earlier[:] = np.nan
                return answer

            return wrapped

        def into_buffer(slope):
            buffer[:] = slope
            return buffer if spoils else slope

        value, slope = (lambda x: distance(3)(x)[0]), (lambda x: into_buffer(distance(3)(x)[1]))
        functions = {
            "together": {"fun": careless(lambda x: (value(x), slope(x))), "jac": True},
            "apart": {"fun": careless(value), "jac": careless(slope)},
            None: {"fun": careless(value)},
        }[jac]
        disk = NonlinearConstraint(careless(lambda x: x @ x), 0, 1, careless(lambda x: into_buffer(2 * x)))
        start = np.array([5.0, -4.0])
        result = nonsmooth.minimize(x0=start, constraints=disk, callback=careless(id), **functions)
        assert (result.success, list(start)) == (True, [5, -4])
        return result.x.tobytes()

    assert run(True) == run(False)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"fun": lambda x: (1, [1, 2, 3])}, r"subgradient has shape \(3,\), but must have shape \(2,\)"),
        ({"fun": lambda x: (1, [[1], [2]])}, r"\(2, 1\).*\(2,\)"),
        ({"fun": lambda x: (x, x)}, r"value has shape \(2,\), but must have shape \(\)"),
        ({"fun": lambda x: 1.0}, "must return .value, subgradient"),
        ({"jac": None}, "pass jac=True"),
        ({"jac": "exact"}, "jac must be"),
        ({"x0": [[1, 2], [3, 4]]}, r"x0 has shape \(2, 2\).*\(4,\)"),
        ({"x0": [1, [2, 3]]}, "x0 is not an array"),
        ({"x0": []}, "at least one variable"),
        ({"x0": [1, np.nan]}, "entry 1 of the start"),
        ({"bounds": [(0, 1)] * 3}, r"bounds has shape \(3, 2\).*\(2, 2\)"),
        ({"bounds": (0, 1)}, r"bounds has shape \(2,\).*\(2, 2\)"),
        ({"bounds": [(0, 1), (2, 1)]}, "bounds of variable 1"),
        ({"constraints": LinearConstraint([1, 2, 3], 0, 1)}, r"A of constraint 0 has shape \(1, 3\).*\(1, 2\)"),
        ({"constraints": LinearConstraint([1, np.inf], 0, 1)}, "A of constraint 0 is not finite"),
        ({"constraints": NonlinearConstraint(abs, [0] * 3, 1)}, r"lb of constraint 0 has shape \(3,\).*\(2,\)"),
        ({"constraints": NonlinearConstraint(abs, [0, 2], 1)}, "entry 1 of constraint 0"),
        ({"constraints": NonlinearConstraint(abs, 0, 1, abs)}, r"Jacobian of constraint 0 has shape \(2,\).*\(2, 2\)"),
        ({"constraints": [LinearConstraint([1, 1]), {"type": "eq", "fun": lambda x: np.nan}]}, "constraint 1 is not"),
        ({"constraints": {"type": "less", "fun": abs}}, "'eq' or 'ineq'"),
        ({"constraints": {"type": "eq"}}, "no function"),
        ({"constraints": {"type": "eq", "fun": sum}, "method": "level"}, "one of constrained"),
        ({"method": "BFGS"}, "variable_metric, .*'BFGS'"),
        ({"tol": -1}, "tolerance"),
        ({"maxiter": -1}, "maxiter"),
        ({"cuts": 2}, "least is 4"),
        ({"cuts": 10**6}, "65,534"),
        ({"scales": [1, 0]}, "scale of variable 1"),
        ({"fun": lambda x: (np.inf, None)}, "infinite at the start"),
    ],
)
def test_a_mistake_is_a_value_error_that_names_it(arguments, message):
    with pytest.raises(ValueError, match=message):
        nonsmooth.minimize(**{"fun": distance(3), "x0": [1, 2], "jac": True} | arguments)


@pytest.mark.parametrize("answer", [(None, [1, 1]), ("1", [1, 1]), (1j, [1, 1]), (1, [None, 1]), (1, None)])
def test_what_is_no_real_number_is_a_type_error(answer):
    with pytest.raises(TypeError, match="must hold real numbers"):
        nonsmooth.minimize(lambda x: answer, [1, 2], jac=True)


def test_nan_is_an_error_unless_it_is_to_be_skipped():
    def function(x):
        return (x[0] - np.log(x[0]), 1 - 1 / x) if x[0] > 0 else (np.nan, x)

    with pytest.raises(nonsmooth.Error, match="NaN") as raised:
        nonsmooth.minimize(function, 30, jac=True)
    assert raised.value.nonsmooth_result.x > 0
    assert nonsmooth.minimize(function, 30, jac=True, skip_bad_answers=True).fun == pytest.approx(1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"options": {"ftol": 1e-3, "maxitr": 4}}, "ftol, maxitr"),
        ({"hess": abs}, "hess"),
        ({"constraints": NonlinearConstraint(sum, 0, 9, keep_feasible=True)}, "keep_feasible"),
    ],
)
def test_what_is_not_used_is_warned_of_at_the_callers_line(arguments, message):
    with pytest.warns(OptimizeWarning, match=message) as caught:
        assert nonsmooth.minimize(distance(3), [1, 2], jac=True, **arguments).success
    assert caught[0].filename == __file__
