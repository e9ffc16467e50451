"""From a process, a structure and goals to a design."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import control
import numpy as np

from .. import _native
from .._result import constant_name
from .._watch import Keeping
from ._blocks import Block, Built, as_block, build
from ._design import Design, GoalReport, Margins, Outcome
from ._goals import Demand, Goal, demands
from ._loops import Loops, Picture
from ._systems import to_native


def tune(
    process: control.LTI | Sequence[control.LTI],
    controller: Block,
    soft: Goal | Iterable[Goal] = (),
    hard: Goal | Iterable[Goal] = (),
    *,
    start: Design | None = None,
    tol: float | None = None,
    restarts: int | None = None,
    evaluations_per_start: int | None = None,
    target: float | None = None,
    seed: int = 0,
    disp: bool = False,
) -> Design:
    """Finds the parameters that keep the `hard` goals, with the least worst ratio of a `soft` one to its limit.

    >>> from nonsmooth.control import PI, Gain
    >>> s = control.tf("s")
    >>> design = tune(1 / (s + 1) ** 3, PI(), soft=[Gain("GS", weight=1 / s)], hard=[Gain("S", limit=1.4)])
    >>> design.meets_hard_goals, design.names
    (True, ('kp', 'ki'))

    Other threads run meanwhile, and Ctrl-C leaves the best design so far as the exception's
    `nonsmooth_result`. If the hard goals cannot be met, the result says so.

    Parameters
    ----------
    process
        A system, continuous or sampled, or a list of models for one controller. The feedback is negative.
    start
        An earlier design with the same blocks, for the first start. None is needed.
    tol
        The relative gain that is no longer worth having: 1e-4.
    restarts
        How many starts follow the first. By default they go on until several agree.
    evaluations_per_start
        The default is 1,500.
    target
        Stop once the hard goals are met and the worst soft ratio is at most this.
    seed
        The same seed gives the same result.
    disp
        Print each improvement.

    Raises
    ------
    nonsmooth.Error
        It names the goal, block, parameter or model at fault, or a mode that no start could stabilise.
    """
    models = list(process) if isinstance(process, list | tuple) else [process]
    for index, model in enumerate(models):
        if not isinstance(model, control.LTI):
            raise TypeError(f"model {index} must be a python-control system, not {type(model).__name__}")
    options = {
        "tol": tol or 0.0,
        "restarts": restarts,
        "evaluations_per_start": evaluations_per_start or 0,
        "target": target or 0.0,
        "seed": seed,
    }
    for name, value in options.items():
        if value is not None and not value >= 0:
            raise _native.Error(f"{name} must be at least 0, not {value}")

    structure, goals = build(as_block(controller)), [_read(soft, "soft"), _read(hard, "hard")]
    natives = [to_native(model, f"model {index}") for index, model in enumerate(models)]
    designer = _native.Designer(natives, structure.native, goals[0], goals[1], options)
    job = _Job(designer, models, structure, goals[0] + goals[1])
    try:
        designer.start(None if start is None else _first_values(start, structure))
        with Keeping(job.result):
            _advance(designer, disp)
    except _native.Error as error:
        error.args = (_renumber(str(error), goals),)
        raise
    design = job.result()
    if disp:
        print(design)
    return design


def _advance(designer: _native.Designer, disp: bool) -> None:
    shown = None
    while designer.advance():
        if disp and (progress := designer.progress()) and progress[1:] != shown:
            print("{:6} evaluations: worst soft ratio {:.6g}, hard {:.6g}".format(*progress), flush=True)
            shown = progress[1:]


def _renumber(message: str, goals: list[list[Demand]]) -> str:
    """The designer counts each limit of a `Poles` as a goal, and the user does not."""
    return re.sub(r"^(soft|hard) goal (\d+)", lambda found: goals[found[1] == "hard"][int(found[2])].what, message)


def _read(goals: Goal | Iterable[Goal], kind: str) -> list[Demand]:
    listed = goals if isinstance(goals, Iterable) else [goals]
    return [one for index, goal in enumerate(listed) for one in demands(goal, f"{kind} goal {index}")]


def _first_values(start: Design, structure: Built) -> list[float]:
    values = list(start.values.values())
    if len(values) != len(structure.order):
        raise ValueError(f"the start has {len(values)} parameters, but the controller has {len(structure.order)}")
    return [values[place] for place in np.argsort(structure.order)]


@dataclass(frozen=True)
class _Job:
    designer: _native.Designer
    models: list[control.LTI]
    structure: Built
    goals: list[Demand]

    def result(self) -> Design:
        designer, shape = self.designer, self.structure.native.shape()
        dt = next((model.dt for model in self.models if model.dt), 0)
        found = designer.summary()
        parameters = [found["parameters"][index] for index in self.structure.order]
        return Design(
            parameters=np.array([value for _, value, is_free in parameters if is_free], dtype=float),
            names=tuple(name for name, _, is_free in parameters if is_free),
            values={name: value for name, value, _ in parameters},
            goals=tuple(GoalReport(**goal) for goal in found["goals"]),
            margins=tuple(Margins(*margins) for margins in found["margins"]),
            meets_hard_goals=found["meets_hard_goals"],
            worst_soft_ratio=found["worst_soft_ratio"],
            worst_hard_ratio=found["worst_hard_ratio"],
            outcome=Outcome[constant_name(found["outcome"])],
            message=found["message"],
            evaluations=found["evaluations"],
            _controller=(designer.controller(), dt),
            _table=found["table"],
            _loops=[
                Loops(designer, index, ((model.noutputs, model.ninputs), shape), dt)
                for index, model in enumerate(self.models)
            ],
            _pictures=[
                Picture.take(designer, index, goal, len(self.models), shape, dt)
                for index, goal in enumerate(self.goals)
            ],
        )
