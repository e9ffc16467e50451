"""Evaluating every part of a sum at one point: here, through an executor, or on a Dask cluster."""

import copy
from collections.abc import Sequence
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Protocol

import numpy as np

from ._arrays import Array
from ._objective import Function

if TYPE_CHECKING:
    from distributed import Client


class Workers(Protocol):
    def evaluate(self, x: Array) -> list[object]:
        """The parts' answers, in their order whichever comes first."""

    def close(self) -> None: ...


def in_turn(fun: Function, x: Array, parts: Sequence[object], args: tuple[object, ...]) -> list[object]:
    """A function may change its `x`, and write every part's answer to one buffer."""
    return [_own(fun(x.copy(), part, *args)) for part in parts]


def _own(answer: object) -> object:
    if not isinstance(answer, tuple | list):
        return answer
    return [copy.copy(entry) if isinstance(entry, np.ndarray | list) else entry for entry in answer]


def employ(
    executor: "Executor | Client | None", fun: Function, parts: Sequence[object], args: tuple[object, ...]
) -> Workers:
    if hasattr(executor, "nthreads"):
        from ._cluster import Cluster

        return Cluster(executor, fun, parts, args)
    if not (executor is None or hasattr(executor, "submit")):
        raise TypeError(f"the executor must be an Executor or a Dask client, not {type(executor).__name__}")
    return _Pool(executor, fun, parts, args)


class _Pool:
    def __init__(
        self, executor: Executor | None, fun: Function, parts: Sequence[object], args: tuple[object, ...]
    ) -> None:
        self._executor, self._fun, self._parts, self._args = executor, fun, parts, args

    def evaluate(self, x: Array) -> list[object]:
        if self._executor is None:
            return in_turn(self._fun, x, self._parts, self._args)
        futures = [self._executor.submit(self._fun, x.copy(), part, *self._args) for part in self._parts]
        try:
            return [future.result() for future in futures]
        finally:
            for future in futures:
                future.cancel()

    def close(self) -> None:
        pass
