"""Controllers from an engineer's goals, with python-control's systems in and out.

`tune` finds the parameters of a controller made of blocks. It keeps every hard goal, and does best on the soft
ones, in any units and from no guess.
"""

try:
    import control as _  # noqa: F401
except ImportError as error:
    raise ImportError("nonsmooth.control needs python-control: pip install control") from error

from ._blocks import (
    PI,
    PID,
    Block,
    Cascade,
    Diagonal,
    Fixed,
    Full,
    LeadLag,
    LowPass,
    Notch,
    P,
    Parallel,
    Series,
    StateSpace,
    TransferFunction,
)
from ._custom import Custom
from ._design import Design, GoalReport, Margins, Outcome
from ._goals import H2, Channel, DiskMargin, Gain, Poles
from ._tune import tune

__all__ = [
    "H2",
    "PI",
    "PID",
    "Block",
    "Cascade",
    "Channel",
    "Custom",
    "Design",
    "Diagonal",
    "DiskMargin",
    "Fixed",
    "Full",
    "Gain",
    "GoalReport",
    "LeadLag",
    "LowPass",
    "Margins",
    "Notch",
    "Outcome",
    "P",
    "Parallel",
    "Poles",
    "Series",
    "StateSpace",
    "TransferFunction",
    "tune",
]
