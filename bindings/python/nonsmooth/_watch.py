"""What looks on while a run goes: the callback, `disp`, and whoever catches an exception."""

import contextlib
import inspect
import time
from collections.abc import Callable
from typing import TypeAlias

from ._arrays import Array
from ._result import Result

Callback: TypeAlias = Callable[..., object] | None

#: Between two lines of progress, at most.
_SECONDS = 1.0


class Keeping:
    """Lets any exception pass as it is, with the `result` so far as its `nonsmooth_result`.

    It is no generator, since that would write to the exception, which may be frozen.
    """

    def __init__(self, result: Callable[[], object]) -> None:
        self._result = result

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if error is not None:
            with contextlib.suppress(Exception):
                vars(error)["nonsmooth_result"] = self._result()


def _wants_result(callback: Callable[..., object]) -> bool:
    try:
        return set(inspect.signature(callback).parameters) == {"intermediate_result"}
    except (TypeError, ValueError):
        return False


class Watch:
    def __init__(self, callback: Callback, disp: bool, best: Callable[[], Array], result: Callable[[], Result]) -> None:
        if not (callback is None or callable(callback)):
            raise TypeError(f"the callback must be callable, not {type(callback).__name__}")
        self._callback, self._disp, self._best, self._result = callback, disp, best, result
        self._wants_result = callback is not None and _wants_result(callback)
        self._last_line: float | None = None
        self.is_needed = callback is not None or disp

    def lets_go_on(self, iteration: int) -> bool:
        """Call it after each answer. That at the start is iteration zero."""
        if self._disp:
            self._show(iteration)
        if self._callback is None or iteration == 0:
            return True
        try:
            if self._wants_result:
                self._callback(intermediate_result=self._result())
            else:
                self._callback(self._best())
        except StopIteration:
            return False
        return True

    def conclude(self) -> Result:
        result = self._result()
        if self._disp:
            print(f"{result.message} after {result.nit} iterations and {result.nfev} evaluations", end="")
            print(f": f = {result.fun:.15g}", flush=True)
        return result

    def _show(self, iteration: int) -> None:
        if self._last_line is None:
            print(f"{'nit':>6} {'nfev':>8} {'best value':>22} {'violation':>10} {'slope':>8} {'error':>8}")
        elif len(str(iteration).rstrip("0")) > 1 and time.monotonic() < self._last_line + _SECONDS:
            return
        self._last_line, now = time.monotonic(), self._result()
        slope, error, _ = now.certificate
        print(
            f"{now.nit:6} {now.nfev:8} {now.fun:22.15g} {now.maxcv:10.1e} {slope:8.1e} {error:8.1e}",
            flush=True,
        )
