"""The 18 constrained problems of the crate's `problems::Program`, written in NumPy.

Each function gives its value and a subgradient, or values and a Jacobian.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np


class Program(NamedTuple):
    start: np.ndarray
    #: The least value, or for an infeasible problem the least violation.
    optimum: float
    objective: Callable
    #: These are at most zero.
    inequalities: Callable | None
    equalities: Callable | None = None
    units: tuple[float, ...] | float = 1.0
    is_feasible: bool = True


def count(last):
    return np.arange(1.0, last + 1)


def sign(x):
    return np.where(x < 0, -1.0, 1.0)


def largest(values, slopes):
    return values[np.argmax(values)], slopes[np.argmax(values)]


def stack(*functions):
    return lambda x: tuple(map(np.array, zip(*(function(x) for function in functions), strict=True)))


def smooth(function):
    """By complex steps."""
    return lambda x: (
        function(x),
        np.array([np.imag(function(x + 2.0**-99 * 1j * e)) for e in np.eye(x.size)]).T * 2.0**99,
    )


def maxquad():
    i, j = count(10)[:, None], count(10)
    pieces = []
    for k in count(5):
        a = np.triu(np.exp(i / j) * np.cos(i * j) * np.sin(k), 1)
        a = a + a.T
        pieces.append((a + np.diag(j / 10 * abs(np.sin(k)) + abs(a).sum(axis=1)), np.exp(j / k) * np.sin(j * k)))
    return lambda x: largest([x @ a @ x - b @ x for a, b in pieces], [2 * a @ x - b for a, b in pieces])


def farthest(centres, square):
    return lambda x: largest(((x - centres) ** 2).sum(axis=1) - square, 2 * (x - centres))


def distance(point):
    return lambda x: (abs(x - point).sum(), sign(x - point))


def squares(point, weights=1.0):
    return lambda x: ((weights * (x - point) ** 2).sum(), 2 * weights * (x - point))


def hs43(start=0.0, units=(1.0, 1.0, 1.0)):
    quadratic = np.array([[1, 1, 1, 1], [1, 2, 1, 2], [2, 1, 1, 0]])
    linear = np.array([[1, -1, 1, -1], [-1, 0, 0, -1], [2, -1, 0, -1]])
    objective = smooth(lambda x: x**2 @ [1, 1, 2, 1] + x @ [-5, -5, -21, 7])
    limits = smooth(lambda x: (quadratic @ x**2 + linear @ x - [8, 10, 5]) * units)
    return Program(np.full(4, start), -44, objective, limits, units=units)


def hs43_scaled():
    return hs43(3.0, (1e6, 1.0, 1e-6))


def hs100():
    def objective(x):
        a, b, c, d, e, f, g = x
        return (
            (a - 10) ** 2
            + 5 * (b - 12) ** 2
            + c**4
            + 3 * (d - 11) ** 2
            + 10 * e**6
            + 7 * f**2
            + g**4
            - 4 * f * g
            - 10 * f
            - 8 * g
        )

    def limits(x):
        a, b, c, d, e, f, g = x
        return np.array(
            [
                2 * a**2 + 3 * b**4 + c + 4 * d**2 + 5 * e - 127,
                7 * a + 3 * b + 10 * c**2 + d - e - 282,
                23 * a + b**2 + 6 * f**2 - 8 * g - 196,
                4 * a**2 + b**2 - 3 * a * b + 2 * c**2 + 5 * f - 11 * g,
            ]
        )

    return Program(np.array([1.0, 2, 0, 4, 0, 1, 1]), 680.6300574, smooth(objective), smooth(limits))


def colville2():
    a = np.array(
        [
            [-16, 0, -3.5, 0, 0, 2, -1, -1, 1, 1],
            [2, -2, 0, -2, -9, 0, -1, -2, 2, 1],
            [0, 0, 2, 0, -2, -4, -1, -3, 3, 1],
            [1, 4, 0, -4, 1, 0, -1, -2, 4, 1],
            [0, 2, 0, -1, -2.8, 0, -1, -1, 5, 1],
        ]
    )
    c = np.array(
        [
            [30, -20, -10, 32, -10],
            [-20, 39, -6, -31, 32],
            [-10, -6, 10, -6, -10],
            [32, -31, -6, 39, -20],
            [-10, 32, -10, -20, 30],
        ]
    )
    b, d = np.array([-40, -2, -0.25, -4, -4, -1, -40, -60, 5, 1]), np.array([4, 8, 10, 6, 2])
    objective = smooth(lambda x: 2 * d @ x[:5] ** 3 + x[:5] @ c @ x[:5] - b @ x[5:])
    limits = smooth(lambda x: np.append(a @ x[5:] - 2 * c @ x[:5] - 3 * d * x[:5] ** 2 + [15, 27, 36, 18, 12], -x))
    return Program(np.where(count(15) == 12, 60, 1e-3), 32.34867897, objective, limits)


def hs78():
    equalities = smooth(lambda x: np.array([x @ x - 10, x[1] * x[2] - 5 * x[3] * x[4], x[0] ** 3 + x[1] ** 3 + 1]))
    return Program(np.array([-2, 1.5, 2, -1, -1]), -2.919700409, smooth(np.prod), None, equalities)


def rosenbrock_max():
    def objective(x):
        miss = x[0] ** 2 - x[1]
        return 8 * abs(miss) + (1 - x[0]) ** 2, 8 * sign(miss) * np.array([2 * x[0], -1]) + [2 * x[0] - 2, 0]

    rows = np.diag([np.sqrt(2), 2])
    return Program(np.array([-1.2, 1]), 0.08578643763, objective, lambda x: largest(rows @ x - 1, rows))


def maxquad_box():
    limits = stack(lambda x: largest(abs(x) - 0.05, np.diag(sign(x))), lambda x: (x.sum() - 0.05, np.ones(10)))
    return Program(np.ones(10), -0.3681664175, maxquad(), limits)


def chained(term):
    """Sums a `term` of neighbours, which gives its value and both its slopes."""

    def function(x):
        values, by_first, by_second = term(x[:-1], x[1:])
        return values.sum(), np.append(by_first, 0) + np.append(0, by_second)

    return function


def chained_lq_mad():
    def term(a, b):
        out = a * a + b * b > 1
        return -a - b + out * (a * a + b * b - 1), 2 * out * a - 1, 2 * out * b - 1

    limit = chained(lambda a, b: (a * a + b * b + a * b - 1, 2 * a + b, 2 * b + a))
    return Program(np.full(50, -0.5), -56.58032638, chained(term), limit)


def mifflin_broyden():
    def term(a, b):
        q = a * a + b * b - 1
        return -a + 2 * q + 1.75 * abs(q), (4 + 3.5 * sign(q)) * a - 1, (4 + 3.5 * sign(q)) * b

    limits = smooth(lambda x: (3 - 2 * x[1:-1]) * x[1:-1] - x[:-2] - 2 * x[2:] + 2.5)
    return Program(np.full(20, 2.0), 79.52729816, chained(term), limits)


def l1_sphere():
    i = count(8)
    return Program(0.1 * np.cos(i), 30.87993716, squares(2 * np.sin(i), i), None, lambda x: (abs(x).sum() - 3, sign(x)))


def cvar():
    i, s = count(20), count(200)[:, None]
    means = 0.2 + 0.05 * i
    losses = -means - (1 + 0.25 * i) * (0.5 * np.cos(s) + np.sin(i * s * s))

    def risk(x):
        slope = losses[np.argsort(losses @ x)[-20:]].mean(axis=0)
        return slope @ x - 1.5, slope

    limits = stack(risk, lambda x: largest(-x, -np.eye(20)))
    return Program(np.eye(20)[-1], -0.821464789, lambda x: (-means @ x, -means), limits, smooth(lambda x: x.sum() - 1))


def lmi():
    terms = np.array([np.sin(k * np.outer(count(8), count(8)) + k * k) for k in count(15)])
    traces = np.trace(terms, axis1=1, axis2=2)

    def limit(x):
        values, vectors = np.linalg.eigh(np.tensordot(x, terms, 1))
        return values[-1] - 1, terms @ vectors[:, -1] @ vectors[:, -1]

    return Program(np.ones(15), -2.93327338, lambda x: (-traces @ x, -traces), limit)


def lowpass():
    rows = np.cos(np.outer(np.arange(201), np.arange(16)) * np.pi / 200)

    def ripple(band, level, limit):
        return lambda x: largest(abs(band @ x - level) - limit, sign(band @ x - level)[:, None] * band)

    return Program(np.zeros(16), 0.05657917744, ripple(rows[:61], 1, 0), ripple(rows[80:], 0, 0.01))


def root_radius():
    def limit(x):
        z = max(np.roots([1, *x]), key=abs)
        return abs(z) - 0.9, -np.real(np.conj(z) * z ** (6 - count(6)) / np.polyval(np.polyder([1, *x]), z)) / abs(z)

    return Program(np.cos(count(6) ** 2), 0.6880038744, squares(np.cos(count(6) ** 2)), limit)


def wedge():
    jumps = chained(lambda a, b: (abs(b - a), -sign(b - a), sign(b - a)))
    return Program(
        np.cos(count(6)), 55, squares(count(6)), lambda x: (jumps(x)[0] + 1e-4 * (x - 1).sum(), jumps(x)[1] + 1e-4)
    )


def far_start():
    i = count(10)
    return Program(
        (-1) ** i * 1e4 * i, 5.456818494, distance(2 * np.cos(i)), farthest(np.sin(np.outer(count(3), i)), 9)
    )


def flat():
    rows = np.cos(np.outer(count(3), count(10)))
    return Program(np.ones(10), 12.99782589, maxquad(), lambda x: (abs(rows @ x - 1).sum(), sign(rows @ x - 1) @ rows))


def disjoint():
    limit = farthest(2 * np.sin(np.outer(count(4), count(5))), 1)
    return Program(np.full(5, 3.0), 9.309594478, distance(1), limit, is_feasible=False)


PROGRAMS = [
    *(hs43, hs100, colville2, hs78, rosenbrock_max, maxquad_box, chained_lq_mad, mifflin_broyden, l1_sphere),
    *(cvar, lmi, lowpass, root_radius, hs43_scaled, wedge, far_start, flat, disjoint),
]
