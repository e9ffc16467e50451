"""Controllers from blocks.

A parameter's setting is a number, which fixes it, or a pair, which bounds it; either bound may be `None`. By
default it is free, and times, frequencies and dampings are positive. A block takes the time base of its
process. With a sample time Ts, the s of a PID, a lead-lag and a low-pass stands for (1 − 1/z)/Ts.
"""

import copy
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from .. import _native
from .._arrays import to_number
from ._systems import System, to_native

Setting: TypeAlias = float | tuple[float | None, float | None] | None
Range: TypeAlias = tuple[float | None, float]


class Built(NamedTuple):
    native: _native.Block
    #: The native index of each parameter, in the order in which the blocks were written.
    order: list[int]


def _read_range(name: str, setting: Setting) -> Range:
    if isinstance(setting, tuple | list) or (isinstance(setting, np.ndarray) and setting.ndim > 0):
        if len(setting) != 2:
            raise ValueError(f"parameter {name}: give a number or a pair of bounds, not {setting!r}")
        lower, upper = (None if bound is None else to_number(bound, name) for bound in setting)
        return lower, math.inf if upper is None else upper
    return to_number(setting, name), to_number(setting, name)


class Block:
    """A controller's structure. `a * b` is a product, as of systems, and `a + b` a sum.

    Either side may be a number, a matrix or a system, which is then fixed.
    """

    # NumPy must leave an array's product with a block to the block.
    __array_ufunc__ = None

    def __init__(
        self,
        kind: str,
        settings: Mapping[str, Setting],
        name: str | None,
        sizes: Sequence[int] = (),
        parts: Sequence["Block | System"] = (),
    ) -> None:
        if any(size < 0 for size in sizes):
            raise ValueError(f"the sizes of {type(self).__name__} must be at least 0, not {tuple(sizes)}")
        self._kind, self._sizes, self._parts = kind, sizes, [as_block(part) for part in parts]
        self._ranges = {key: _read_range(key, value) for key, value in settings.items() if value is not None}
        self._name = name

    def set(self, name: str, setting: Setting) -> "Block":
        """A copy in which each parameter of this `name`, such as "speed.kp" or "kd[0,1]", has a setting."""
        return _Joined("series", {name: setting}, None, parts=[self])

    def named(self, name: str) -> "Block":
        """A copy whose parameters' names begin with `name` and a dot."""
        return Series(self, name=name)

    def __mul__(self, other: "Block | System") -> "Block":
        return _Product(self, other)

    def __rmul__(self, other: System) -> "Block":
        return _Product(other, self)

    def __add__(self, other: "Block | System") -> "Block":
        return Parallel(self, other)

    def __radd__(self, other: System) -> "Block":
        return Parallel(other, self)

    def __repr__(self) -> str:
        settings = [f"{key}={low if low == high else (low, high)}" for key, (low, high) in self._ranges.items()]
        name = [] if self._name is None else [f"name={self._name!r}"]
        return f"{type(self).__name__}({', '.join([*map(repr, [*self._sizes, *self._parts]), *settings, *name])})"

    def _assemble(self) -> Built:
        parts = [build(part).native for part in self._parts]
        return in_own_order(_native.Block.make(self._kind, self._sizes, parts))


def in_own_order(native: _native.Block) -> Built:
    return Built(native, list(range(native.count())))


def build(block: Block) -> Built:
    try:
        native, order = block._assemble()
        for name, (lower, upper) in block._ranges.items():
            native = native.with_range(name, lower, upper)
    except _native.Error as error:
        raise error if block._name is None else _native.Error(f"in {block._name}: {error}") from None
    return Built(native if block._name is None else native.with_name(block._name), order)


def as_block(given: Block | System) -> Block:
    return given if isinstance(given, Block) else Fixed(given)


class P(Block):
    """k."""

    def __init__(self, k: Setting = None, *, name: str | None = None) -> None:
        super().__init__("gain", {"k": k}, name)


class PI(Block):
    """kp + ki/s."""

    def __init__(self, kp: Setting = None, ki: Setting = None, *, name: str | None = None) -> None:
        super().__init__("pi", {"kp": kp, "ki": ki}, name)


class PID(Block):
    """kp + ki/s + kd·s/(filter_time·s + 1). With `ki=0` it has no integrator."""

    def __init__(
        self,
        kp: Setting = None,
        ki: Setting = None,
        kd: Setting = None,
        filter_time: Setting = None,
        *,
        name: str | None = None,
    ) -> None:
        super().__init__("pid", {"kp": kp, "ki": ki, "kd": kd, "filter_time": filter_time}, name)


class LeadLag(Block):
    """k·(lead_time·s + 1)/(lag_time·s + 1)."""

    def __init__(
        self,
        k: Setting = None,
        lead_time: Setting = None,
        lag_time: Setting = None,
        *,
        name: str | None = None,
    ) -> None:
        super().__init__("lead_lag", {"k": k, "lead_time": lead_time, "lag_time": lag_time}, name)


class LowPass(Block):
    """1/(filter_time·s + 1)."""

    def __init__(self, filter_time: Setting = None, *, name: str | None = None) -> None:
        super().__init__("low_pass", {"filter_time": filter_time}, name)


class Notch(Block):
    """(s² + 2·zero_damping·ω·s + ω²)/(s² + 2·pole_damping·ω·s + ω²), where ω is the frequency in rad/s.

    A sampled one is the bilinear transform that keeps that frequency.
    """

    def __init__(
        self,
        frequency: Setting = None,
        zero_damping: Setting = None,
        pole_damping: Setting = None,
        *,
        name: str | None = None,
    ) -> None:
        settings = {"frequency": frequency, "zero_damping": zero_damping, "pole_damping": pole_damping}
        super().__init__("notch", settings, name)


class TransferFunction(Block):
    """(bₘ·sᵐ + … + b₀)/(sⁿ + aₙ₋₁·sⁿ⁻¹ + … + a₀), with parameters named like `b2` and `a0`.

    In a sampled one s stands for (z − 1)/Ts.
    """

    def __init__(self, zeros: int, poles: int, *, name: str | None = None, **settings: Setting) -> None:
        super().__init__("transfer_function", settings, name, (zeros, poles))


class StateSpace(Block):
    """Free matrices A, B, C and D, whose entries are named like "b[1,0]". With no states it is a gain.

    In a sampled one the derivative stands for the change over one sample, divided by the sample time.
    """

    def __init__(self, states: int, outputs: int = 1, inputs: int = 1, *, name: str | None = None) -> None:
        super().__init__("state_space", {}, name, (states, outputs, inputs))


class Full(Block):
    """A matrix of like blocks, with parameters such as "kp[0,1]". The entries share their integrators."""

    def __init__(self, outputs: int, inputs: int, entry: Block, *, name: str | None = None) -> None:
        super().__init__("full", {}, name, (outputs, inputs), [entry])


class Fixed(Block):
    """A given system, matrix or number."""

    def __init__(self, system: System) -> None:
        super().__init__("fixed", {}, None)
        self._system = copy.deepcopy(system)

    def __repr__(self) -> str:
        return f"Fixed({self._system!r})"

    def _assemble(self) -> Built:
        return in_own_order(_native.Block.fixed(to_native(self._system, "a fixed block")))


def _join(kind: str, parts: list[Built]) -> Built:
    """By halves, since the work of realising a block doubles with each level."""
    if not parts:
        raise ValueError(f"{kind} needs at least one block")
    if len(parts) == 1:
        return parts[0]
    first, second = _join(kind, parts[: len(parts) // 2]), _join(kind, parts[len(parts) // 2 :])
    native = _native.Block.make(kind, [], [first.native, second.native])
    return Built(native, first.order + [len(first.order) + index for index in second.order])


class _Joined(Block):
    def _assemble(self) -> Built:
        return _join(self._kind, [build(part) for part in self._parts])


class Series(_Joined):
    """Each block feeds the next."""

    def __init__(self, *blocks: Block | System, name: str | None = None) -> None:
        super().__init__("series", {}, name, parts=blocks)


class Parallel(_Joined):
    """The sum of blocks of one size."""

    def __init__(self, *blocks: Block | System, name: str | None = None) -> None:
        super().__init__("parallel", {}, name, parts=blocks)


class Diagonal(_Joined):
    """Loops side by side. The first block has the first errors and controls."""

    def __init__(self, *blocks: Block | System, name: str | None = None) -> None:
        super().__init__("diagonal", {}, name, parts=blocks)


class Cascade(_Joined):
    """u = inner·(outer·e₁ + e₂): the outer block acts on the first errors, and sets the inner's reference."""

    def __init__(self, outer: Block | System, inner: Block | System, *, name: str | None = None) -> None:
        super().__init__("cascade", {}, name, parts=[outer, inner])


class _Product(Block):
    def __init__(self, left: Block | System, right: Block | System) -> None:
        super().__init__("series", {}, None, parts=[left, right])

    def __repr__(self) -> str:
        return " * ".join(map(repr, self._parts))

    def _assemble(self) -> Built:
        left, right = (build(part) for part in self._parts)
        if left.native.shape() == right.native.shape() == (1, 1):
            return _join("series", [left, right])
        native, order = _join("series", [right, left])
        return Built(native, order[len(right.order) :] + order[: len(right.order)])
