"""A designed controller, with its figures."""

import enum
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import control

from .._arrays import Array
from ._goals import Channel
from ._loops import Loops, Picture
from ._systems import from_matrices

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Outcome(enum.Enum):
    """Why a design ended."""

    #: The best start ended in a local minimum.
    CONVERGED = enum.auto()
    #: The worst soft ratio is at most the target, or there is no soft goal.
    TARGET_REACHED = enum.auto()
    #: The best start used up its evaluations.
    EVALUATION_LIMIT = enum.auto()
    #: It could make no more progress, though it proved no minimum.
    STALLED = enum.auto()
    #: The figure keeps falling as the controller grows extreme. Bound its parameters, or limit "KS".
    UNATTAINED = enum.auto()
    #: No start met the hard goals. The controller is stabilising, and has the least worst hard ratio.
    HARD_GOALS_UNMET = enum.auto()
    #: It was interrupted.
    RUNNING = enum.auto()


class Margins(NamedTuple):
    """How much one loop may change, with the others closed: factors on its gain, and degrees."""

    lower_gain: float
    upper_gain: float
    phase: float


@dataclass(frozen=True)
class GoalReport:
    """How a design stands with one goal, in the model where it does worst."""

    name: str
    is_hard: bool
    #: The peak, the norm, or the worst pole's decay, damping or frequency.
    value: float
    limit: float
    #: Above one the limit is broken.
    ratio: float
    is_met: bool
    #: Whether it holds the design back.
    binds: bool
    #: Where the peak is, or the pole's natural frequency.
    frequency: float | None
    model: int
    #: For a disk margin, the decibels and the degrees that its value covers.
    disk: tuple[float, float] | None


@dataclass(frozen=True, eq=False)
class Design:
    """A controller that stabilises every model. It prints as a table, and can be pickled."""

    #: The free parameters, block by block.
    parameters: Array
    #: Their names.
    names: tuple[str, ...]
    #: Every parameter by name, fixed ones included.
    values: dict[str, float]
    #: The soft goals, and then the hard ones.
    goals: tuple[GoalReport, ...]
    #: At each input of the process that the controller drives, the least over the models.
    margins: tuple[Margins, ...]
    meets_hard_goals: bool
    #: Of a value to its limit. That of the soft goals is what was minimised.
    worst_soft_ratio: float
    worst_hard_ratio: float
    outcome: Outcome
    message: str
    evaluations: int
    # python-control's systems cannot be pickled.
    _controller: tuple[list[Array], float]
    _table: str
    _loops: list[Loops]
    _pictures: list[Picture]

    @property
    def controller(self) -> control.StateSpace:
        """From the errors to the controls."""
        return from_matrices(*self._controller)

    @property
    def success(self) -> bool:
        """Whether the hard goals are met. `outcome` says how good the soft ones are known to be."""
        return self.meets_hard_goals

    def closed_loop(self, channel: str | Channel = "T", model: int = 0) -> control.StateSpace:
        """A channel of the loop around one model, to plot or simulate."""
        return self._loops[model].pick(channel)

    def plot(self, figure: "Figure | None" = None) -> "Figure":
        """Draws each goal against its limit, for every model, on a new pyplot figure unless one is given."""
        from ._plot import draw

        return draw(self.goals, self._pictures, figure)

    def __repr__(self) -> str:
        return self._table
