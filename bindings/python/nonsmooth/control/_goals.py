"""What a design is to achieve. Frequencies are in rad/s."""

import math
from dataclasses import KW_ONLY, dataclass, fields
from typing import NamedTuple, TypeAlias

from .. import _native
from .._arrays import to_number
from ._systems import System, to_native

#: An index, a `range`, or `slice(None)` for all that are in the loop.
Signals: TypeAlias = int | range | slice | None
Ends: TypeAlias = tuple[str, tuple[int, int] | None]

SOURCES, SINKS = ("reference", "disturbance"), ("error", "control", "input", "output")


@dataclass(frozen=True, kw_only=True)
class Channel:
    """From references or disturbances to one kind of signal, as in `Channel(disturbance=1, output=0)`.

    ::

                                             disturbance
        reference      error           control   │   input            output
        ──────────►(+)───────► K ──────────────►(+)─────────► G ───┬─────────►
                  − ▲                                              │
                    └──────────────────────────────────────────────┘

    K drives the first inputs of G and reads its first outputs. G may have more of both.
    """

    reference: Signals = None
    disturbance: Signals = None
    error: Signals = None
    control: Signals = None
    input: Signals = None
    output: Signals = None

    def __post_init__(self) -> None:
        ends(self)

    def __repr__(self) -> str:
        stated = [(field.name, getattr(self, field.name)) for field in fields(self)]
        return f"Channel({', '.join(f'{name}={value}' for name, value in stated if value is not None)})"


def ends(channel: Channel) -> tuple[Ends, Ends]:
    def end(kinds: tuple[str, ...]) -> Ends:
        stated = [(kind, getattr(channel, kind)) for kind in kinds if getattr(channel, kind) is not None]
        if len(stated) != 1:
            raise ValueError(f"a channel needs exactly one of {', '.join(kinds)}")
        kind, signals = stated[0]
        if signals == slice(None):
            return kind, None
        if not isinstance(signals, range | slice):
            signals = range(signals, signals + 1)
        if signals.step not in (1, None) or signals.stop is None or min(signals.start or 0, signals.stop) < 0:
            raise ValueError(f"{kind} must be an index, a range or slice(None), not {signals}")
        return kind, (signals.start or 0, signals.stop)

    return end(SOURCES), end(SINKS)


class Demand(NamedTuple):
    """One limit, as the native designer reads it."""

    kind: str
    limit: float
    model: int | None
    name: str | None
    channel: str | tuple[Ends, Ends] = "S"
    weight: _native.System | None = None
    band: tuple[float, float] | None = None
    degrees: float = 0.0
    of_controller: bool = False
    at_outputs: bool = False
    #: Its goal's place in the user's lists, in words.
    what: str = ""


@dataclass(frozen=True)
class Goal:
    _: KW_ONLY
    #: The one model that it applies to. By default it applies to all.
    model: int | None = None
    #: What results and errors call it.
    name: str | None = None

    def _demands(self, what: str) -> list[Demand]:
        raise NotImplementedError


def demands(goal: Goal, what: str) -> list[Demand]:
    if not isinstance(goal, Goal):
        raise TypeError(f"{what} must be a Gain, H2, Poles or DiskMargin, not {type(goal).__name__}")
    if goal.model is not None and goal.model < 0:
        raise ValueError(f"{what}: its model is counted from zero, not {goal.model}")
    return [demand._replace(what=what) for demand in goal._demands(what)]


def _read_band(band: tuple[float | None, float | None] | None, what: str) -> tuple[float, float] | None:
    if band is None:
        return None
    if len(band) != 2:
        raise ValueError(f"the band of {what} must be a pair, not {band!r}")
    low, high = band
    return to_number(low or 0.0, what), math.inf if high is None else to_number(high, what)


@dataclass(frozen=True)
class _Norm(Goal):
    channel: str | Channel
    limit: float = 1.0
    weight: System | None = None

    def _demand(self, kind: str, what: str) -> Demand:
        if not isinstance(self.channel, str | Channel):
            raise TypeError(f"the channel of {what} must be a name or a Channel, not {self.channel!r}")
        channel = self.channel if isinstance(self.channel, str) else ends(self.channel)
        weight = None if self.weight is None else to_native(self.weight, f"the weight of {what}", is_weight=True)
        return Demand(kind, to_number(self.limit, f"the limit of {what}"), self.model, self.name, channel, weight)


@dataclass(frozen=True)
class Gain(_Norm):
    """The peak of a channel's gain, or of its largest singular value, is at most `limit`.

    The channel is "S", "T", "KS", "GS" (S·G), "S-T" or a `Channel`. Its outputs pass through the `weight`; one
    with a single input weights each. That must be stable, apart from integrators that the loop cancels.
    `band=(low, high)` confines the peak, and `band=(0, 0)` is the limit as s → 0.
    """

    band: tuple[float | None, float | None] | None = None

    def _demands(self, what: str) -> list[Demand]:
        return [self._demand("gain", what)._replace(band=_read_band(self.band, what))]


@dataclass(frozen=True)
class H2(_Norm):
    """The rms of a weighted channel's output, under unit white noise, is at most `limit`."""

    def _demands(self, what: str) -> list[Demand]:
        return [self._demand("h2", what)]


@dataclass(frozen=True)
class Poles(Goal):
    """Each pole p of the closed loop has −Re p, −Re p/|p| and |p| within these limits.

    A sampled pole z counts as ln(z)/Ts. With `of_controller`, they are the controller's, apart from its
    integrators. Each limit is a goal of its own in a result.
    """

    min_decay: float | None = None
    min_damping: float | None = None
    max_frequency: float | None = None
    of_controller: bool = False

    def _demands(self, what: str) -> list[Demand]:
        limits = {kind: getattr(self, kind) for kind in ("min_decay", "min_damping", "max_frequency")}
        stated = {kind: to_number(limit, f"{kind} of {what}") for kind, limit in limits.items() if limit is not None}
        if not stated:
            raise ValueError(f"{what} needs min_decay, min_damping or max_frequency")
        common = Demand("", 0.0, self.model, self.name, of_controller=bool(self.of_controller))
        return [common._replace(kind=kind, limit=limit) for kind, limit in stated.items()]


@dataclass(frozen=True)
class DiskMargin(Goal):
    """Each loop, with the others closed, has a balanced disk margin that covers ±`decibels` and ±`degrees`.

    That is at the process's inputs, or `at_outputs`. Its figure is the loop's peak of |S − T|.
    """

    decibels: float = 0.0
    degrees: float = 0.0
    at_outputs: bool = False
    band: tuple[float | None, float | None] | None = None

    def _demands(self, what: str) -> list[Demand]:
        decibels, degrees = to_number(self.decibels, what), to_number(self.degrees, what)
        demand = Demand("disk_margin", decibels, self.model, self.name, degrees=degrees)
        return [demand._replace(band=_read_band(self.band, what), at_outputs=bool(self.at_outputs))]
