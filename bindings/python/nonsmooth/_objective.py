"""The user's function, with its subgradient in any of SciPy's forms."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ._arrays import Array, to_number, to_vector

Function: TypeAlias = Callable[..., object]
Jac: TypeAlias = Function | bool | str | None
Oracle: TypeAlias = Callable[[Array], tuple[float, Array]]

_PAIRS = (tuple, list)


class OutOfEvaluations(Exception):
    """`maxfev` is reached, in the middle of finite differences."""


def as_tuple(args: object) -> tuple[object, ...]:
    return args if isinstance(args, tuple) else (args,)


def read_oracle(fun: Function, args: tuple[object, ...], jac: Jac, variables: int) -> Oracle | None:
    """It is `None` if there are values only. An oracle may change the `x` that it is given."""
    if not callable(fun):
        raise TypeError(f"fun must be callable, not {type(fun).__name__}")
    if type(fun).__name__ == "MemoizeJac" and getattr(jac, "__self__", None) is fun:
        # SciPy splits a function that gives both, and compares each point twice.
        fun, jac = vars(fun)["fun"], True

    def together(x: Array) -> tuple[float, Array]:
        answer = fun(x, *args)
        if not isinstance(answer, _PAIRS) or len(answer) != 2:
            raise ValueError(f"with jac=True, fun must return (value, subgradient), not {answer!r:.80}")
        return read_answer(answer[0], answer[1], variables)

    def apart(x: Array) -> tuple[float, Array]:
        assert callable(jac)
        value = to_number(fun(x.copy(), *args), "the value")
        return read_answer(value, None if math.isinf(value) else jac(x, *args), variables)

    if callable(jac):
        return apart
    if isinstance(jac, str) and jac not in ("2-point", "3-point", "cs"):
        raise ValueError(f"jac must be True, a function or None, not {jac!r}")
    return together if jac and not isinstance(jac, str) else None


def read_answer(value: object, subgradient: object, variables: int) -> tuple[float, Array]:
    """An infinite value needs no subgradient."""
    number = value if isinstance(value, float) else to_number(value, "the value")
    if subgradient is None and math.isinf(number):
        return number, np.zeros(variables)
    return number, to_vector(subgradient, variables, "the subgradient")


def value_alone(answer: object) -> Array:
    if isinstance(answer, tuple) and len(answer) == 2:
        raise ValueError("fun returns a pair; if that is a value and a subgradient, pass jac=True")
    return np.array([to_number(answer, "the value")])
