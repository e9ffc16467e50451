"""The parts of a sum on a Dask cluster.

Each part has a home, the worker that holds its data and evaluates it. Left to itself, the scheduler would copy
data to and fro; and tasks that merely prefer a worker wait for ever once all workers have been away.
"""

import itertools
import math
import time
import warnings
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait

import dask
from distributed import Client, Future

from ._arrays import Array
from ._objective import Function
from ._workers import in_turn

#: Between two looks for workers that have gone, while an answer is awaited, and for ones that have joined.
_SECONDS, _SECONDS_TO_JOIN = 0.5, 5.0
#: A part that kills its worker would take down one after another.
_MOST_LOSSES = 3
#: Dask does not always replace a worker that dies, above all one that dies as it starts.
_SECONDS_TO_RETURN = 600.0


class _Parcel:
    """Keeps Dask from looking into its contents, where it would take lists and tuples apart."""

    def __init__(self, contents: object) -> None:
        self.contents = contents


def _unwrap(parcel: _Parcel) -> object:
    return parcel.contents


def _evaluate_parts(shared: tuple[Function, tuple[object, ...]], x: Array, *parts: object) -> list[object]:
    fun, args = shared
    return in_turn(fun, x, parts, args)


class Cluster:
    def __init__(self, client: Client, fun: Function, parts: Sequence[object], args: tuple[object, ...]) -> None:
        self._client, self._parts, self._common = client, parts, (fun, args)
        #: Each part's home and its data there. A future of the user's has no home, and is left to the scheduler.
        self._held: dict[int, tuple[str | None, Future]] = {
            index: (None, part) for index, part in enumerate(parts) if isinstance(part, Future)
        }
        self._own = [index for index in range(len(parts)) if index not in self._held]
        self._shared: dict[str | None, Future] = {}
        self._threads: dict[str, int] = {}
        self._last_look = -math.inf
        self._gatherer, self._futures = ThreadPoolExecutor(1), list[Future]()

    def evaluate(self, x: Array) -> list[object]:
        for _ in range(_MOST_LOSSES + 1):
            if time.monotonic() > self._last_look + _SECONDS_TO_JOIN:
                self._settle()
            batches = self._batches()
            self._futures = self._submit(x, batches)
            gathering = self._gatherer.submit(self._client.gather, self._futures)
            while not (wait([gathering], _SECONDS).done or self._has_lost_a_home()):
                pass
            if gathering.done():
                order = [index for _, indices in batches for index in indices]
                answers = dict(zip(order, itertools.chain(*gathering.result()), strict=True))
                return [answers[index] for index in sorted(answers)]
            self._cancel()
            self._last_look = -math.inf
        raise RuntimeError(f"workers have died {_MOST_LOSSES + 1} times at one point; a part may be the cause")

    def close(self) -> None:
        """Dask frees the data once no future refers to it."""
        self._cancel()
        self._gatherer.shutdown(wait=False)
        self._held, self._shared = {}, {}

    def _cancel(self) -> None:
        if self._client.status == "running":
            self._client.cancel(self._futures)
        self._futures = []

    def _has_lost_a_home(self) -> bool:
        return not self._shared.keys() <= {None, *self._client.nthreads()}

    def _await_workers(self) -> dict[str, int]:
        """The first ones may stand in a queue, for as long as it takes."""
        deadline = time.monotonic() + (_SECONDS_TO_RETURN if self._threads else math.inf)
        while not (threads := self._client.nthreads()):
            if time.monotonic() > deadline:
                raise RuntimeError(f"the workers have died, and none has joined in {_SECONDS_TO_RETURN:g} seconds")
            time.sleep(_SECONDS)
        return dict(threads)

    def _settle(self) -> None:
        """Shares the parts out by the workers' threads. It moves only those whose home is gone or crowded."""
        threads = self._await_workers()
        self._threads, self._last_look, loads = threads, time.monotonic(), Counter[str]()
        each = math.ceil(len(self._own) / sum(threads.values()))
        homeless = []
        for index in self._own:
            home = self._held[index][0] if index in self._held else None
            if home is not None and loads[home] < each * threads.get(home, 0):
                loads[home] += 1
            else:
                homeless.append(index)
        for index in homeless:
            new = min(threads, key=lambda address: (loads[address] + 1) / threads[address])
            loads[new] += 1
            self._held[index] = new, self._send(self._parts[index], new)
        homes = {home for home, _ in self._held.values()}
        self._shared = {home: self._shared.get(home) or self._send(self._common, home) for home in homes}

    def _send(self, data: object, home: str | None) -> Future:
        """Unlike scattering, a task cannot fail for a worker that has just died."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(_unwrap, _Parcel(data), workers=home, pure=False)

    def _batches(self) -> list[tuple[str | None, list[int]]]:
        """One for each thread, since a task costs the scheduler about a millisecond."""
        batches = []
        for home in self._shared:
            indices = [index for index, (place, _) in self._held.items() if place == home]
            count = len(indices) if home is None else min(self._threads[home], len(indices))
            batches += [(home, indices[first::count]) for first in range(count)]
        return batches

    def _submit(self, x: Array, batches: list[tuple[str | None, list[int]]]) -> list[Future]:
        """As one graph, since the client waits 10 ms between two messages."""
        tasks = []
        for home, indices in batches:
            parts = [self._held[index][1] for index in indices]
            with dask.annotate(**({} if home is None else {"workers": [home]})):
                tasks.append(dask.delayed(_evaluate_parts, pure=False)(self._shared[home], x, *parts))
        return list(self._client.compute(tasks, optimize_graph=False))
