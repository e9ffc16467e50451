"""Minimises functions with kinks by bundle methods, from values and subgradients.

`minimize` has SciPy's interface, `Solver` is the same as an ask/tell loop, and `minimize_sum` spreads the
parts of a sum over workers. `nonsmooth.control` designs controllers from goals.
"""

from ._check import SubgradientCheck, check_subgradient
from ._minimize import minimize
from ._native import VERSION as _VERSION
from ._native import Error
from ._options import METHODS
from ._result import Certificate, Status
from ._solver import Solver
from ._sums import Infeasible, minimize_sum

__version__ = _VERSION

__all__ = [
    "METHODS",
    "Certificate",
    "Error",
    "Infeasible",
    "Solver",
    "Status",
    "SubgradientCheck",
    "check_subgradient",
    "minimize",
    "minimize_sum",
]
