"""Each goal against its limit."""

import math
from collections.abc import Sequence
from typing import Any

import control
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from .._arrays import Array
from ._design import GoalReport
from ._loops import Picture

_MOST_COLUMNS = 3
_FREQUENCIES = 400
_LIMIT: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 1, "label": "limit"}


def draw(goals: Sequence[GoalReport], pictures: Sequence[Picture], figure: Figure | None) -> Figure:
    rows = math.ceil(len(goals) / _MOST_COLUMNS)
    columns = math.ceil(len(goals) / rows)
    if figure is None:
        from matplotlib import pyplot

        figure = pyplot.figure(figsize=(4.2 * columns, 3.2 * rows), layout="constrained")
    for index, (goal, picture) in enumerate(zip(goals, pictures, strict=True)):
        axes = figure.add_subplot(rows, columns, index + 1)
        (_draw_gain if picture.kind in ("gain", "h2", "disk_margin") else _draw_poles)(axes, goal, picture)
        standing = "soft" if not goal.is_hard else "met" if goal.is_met else "NOT met"
        title = f"{goal.name}: {goal.value:.4g}, limit {goal.limit:.4g} ({standing})"
        axes.set_title(title, parse_math=False, fontsize="medium")
        axes.grid(alpha=0.3)
        handles, labels = axes.get_legend_handles_labels()
        if len(unique := dict(zip(labels, handles, strict=True))) > 2:
            axes.legend(unique.values(), unique.keys(), fontsize="small")
    return figure


def _poles(system: control.StateSpace) -> NDArray[np.complex128]:
    """In the plane of s. One at z = 0 has no place there."""
    poles = np.linalg.eigvals(system.A).astype(complex)
    return np.log(poles[poles != 0]) / float(system.dt) if system.dt else poles


def _frequencies(goal: GoalReport, picture: Picture) -> Array:
    marks = [abs(pole) for _, system in picture.systems for pole in _poles(system)]
    marks = [mark for mark in [*marks, goal.frequency or 0, *(picture.band or ())] if 0 < mark < math.inf] or [1.0]
    dt = picture.dt
    highest = math.pi / dt if dt else 10 * max(marks)
    grid = np.geomspace(min(*marks, highest) / 30, highest, _FREQUENCIES)
    return np.unique([*grid, *(mark for mark in marks if mark < highest)])


def _draw_gain(axes: Axes, goal: GoalReport, picture: Picture) -> None:
    frequencies = _frequencies(goal, picture)
    for model, system in picture.systems:
        points = np.exp(1j * frequencies * system.dt) if system.dt else 1j * frequencies
        response = np.moveaxis(system(points, squeeze=False), -1, 0)
        axes.loglog(frequencies, np.linalg.norm(response, 2, axis=(1, 2)), f"C{model % 10}", label=f"model {model}")
    if picture.kind != "h2":
        ends = np.clip(picture.band or (0, math.inf), frequencies[0], frequencies[-1])
        axes.plot(ends, [goal.limit] * 2, marker="<" if ends[0] == ends[1] else "", **_LIMIT)
        lowest, highest = axes.get_ylim()
        axes.set_ylim(max(lowest, 1e-3 * min(goal.value or goal.limit, goal.limit)), highest)
    axes.set(xlabel="frequency (rad/s)", ylabel="gain")


def _draw_poles(axes: Axes, goal: GoalReport, picture: Picture) -> None:
    for model, system in picture.systems:
        poles = _poles(system)
        axes.plot(poles.real, poles.imag, f"C{model % 10}x", label=f"model {model}")
    # The view is of the worst pole. Far faster ones would shrink it to a dot.
    reach = 3 * max(goal.frequency or 0, 0 if picture.kind == "min_damping" else goal.limit) or 1.0
    if picture.kind == "min_decay":
        axes.axvline(-goal.limit, **_LIMIT)
    elif picture.kind == "min_damping":
        edge = 2 * reach * complex(-goal.limit, math.sqrt(1 - goal.limit**2))
        axes.plot([edge.real, 0, edge.real], [edge.imag, 0, -edge.imag], **_LIMIT)
    else:
        arc = goal.limit * np.exp(1j * np.linspace(math.pi / 2, 3 * math.pi / 2))
        axes.plot(arc.real, arc.imag, **_LIMIT)
    axes.set(xlim=(-reach, reach / 4), ylim=(-reach, reach), xlabel="real part", ylabel="imaginary part")
