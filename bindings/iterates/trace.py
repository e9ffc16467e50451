"""As trace.rs."""

import math
import struct

import nonsmooth
import numpy as np
from scipy.optimize import LinearConstraint, NonlinearConstraint


def function(x: np.ndarray, name: str, drift: float) -> tuple[float, list[float]]:
    print(name, *(struct.pack(">d", entry).hex() for entry in x))
    a, b, c = x[0] - drift, 1000 * x[1] + x[0], x[2] - 2
    return abs(a) + abs(b) + c * c, [math.copysign(1, a) + math.copysign(1, b), math.copysign(1000, b), 2 * c]


for name in nonsmooth.METHODS:
    constraints = [LinearConstraint([[1, 0, 1], [1, 3, -1]], [-np.inf, -6], [4, np.inf])]
    if name == "constrained":
        constraints.append(
            NonlinearConstraint(lambda x: x[0] * x[0] + x[2] * x[2], -np.inf, 4, lambda x: [2 * x[0], 0, 2 * x[2]])
        )
    solver = nonsmooth.Solver([9, 1, -7], name, bounds=[(-5, 5), (-1, 5), (None, 5)], constraints=constraints)
    for drift in (3.0, 3.25):
        print(name, solver.run(function, (name, drift), jac=True).message)
        solver.warm_start()
