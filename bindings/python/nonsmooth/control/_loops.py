"""The closed loops of a design, taken from the designer once so that a result is plain data."""

from dataclasses import dataclass

import control
import numpy as np

from .. import _native
from .._arrays import Array
from ._goals import SINKS, SOURCES, Channel, Demand, ends
from ._systems import from_matrices

_ALL = slice(None)
_NAMED = {
    "S": Channel(reference=_ALL, error=_ALL),
    "T": Channel(reference=_ALL, output=_ALL),
    "KS": Channel(reference=_ALL, control=_ALL),
    "GS": Channel(disturbance=_ALL, output=_ALL),
}


class Loops:
    """Every channel around one model. Shapes are outputs and inputs."""

    def __init__(
        self,
        designer: _native.Designer,
        model: int,
        shapes: tuple[tuple[int, int], tuple[int, int]],
        dt: float,
    ) -> None:
        (outputs, inputs), (controls, errors) = shapes
        kinds = (*SOURCES, *SINKS)
        self._in_loop = dict(zip(kinds, (errors, controls, errors, controls, controls, errors), strict=True))
        self._counts = dict(zip(kinds, (errors, inputs, errors, controls, controls, outputs), strict=True))
        whole = {kind: (kind, (0, count)) for kind, count in self._counts.items()}
        self._matrices = {
            (source, sink): designer.closed_loop((whole[source], whole[sink]), model)
            for source in SOURCES
            for sink in SINKS
        }
        self._balance, self._dt = designer.closed_loop("S-T", model), dt

    def pick(self, channel: str | Channel) -> control.StateSpace:
        if isinstance(channel, str):
            if channel.replace(" ", "") == "S-T":
                return from_matrices(self._balance, self._dt)
            if channel not in _NAMED:
                raise ValueError(f"a channel is S, T, KS, GS or S-T, not {channel}")
            channel = _NAMED[channel]
        source, sink = ends(channel)
        a, b, c, d = self._matrices[source[0], sink[0]]
        columns, rows = self._slice(*source), self._slice(*sink)
        return from_matrices([a, b[:, columns], c[rows], d[rows, columns]], self._dt)

    def _slice(self, kind: str, span: tuple[int, int] | None) -> slice:
        start, stop = span or (0, self._in_loop[kind])
        if not start < stop <= self._counts[kind]:
            raise ValueError(f"the loop has {self._counts[kind]} of {kind}, so none from {start} to {stop}")
        return slice(start, stop)


@dataclass(frozen=True)
class Picture:
    """What a goal's plot shows."""

    kind: str
    band: tuple[float, float] | None
    #: Each with its model: the weighted channel, or the system whose poles count.
    matrices: list[tuple[int, list[Array]]]
    dt: float

    @property
    def systems(self) -> list[tuple[int, control.StateSpace]]:
        return [(model, from_matrices(matrices, self.dt)) for model, matrices in self.matrices]

    @staticmethod
    def take(
        designer: _native.Designer, index: int, demand: Demand, models: int, shape: tuple[int, int], dt: float
    ) -> "Picture":
        def matrices(model: int, part: int) -> list[Array]:
            if demand.kind in ("gain", "h2", "disk_margin"):
                return designer.weighted_loop(index, model, part)
            a = (designer.controller() if demand.of_controller else designer.weighted_loop(index, model, 0))[0]
            return [a, np.zeros((len(a), 1)), np.zeros((1, len(a))), np.zeros((1, 1))]

        parts = shape[demand.at_outputs] if demand.kind == "disk_margin" else 1
        meant = range(models) if demand.model is None else [demand.model]
        systems = [(model, matrices(model, part)) for model in meant for part in range(parts)]
        return Picture(demand.kind, demand.band, systems, dt)
