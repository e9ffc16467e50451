"""What the Python layer adds to an oracle call at N = 10. Run it on a quiet machine.

The same runs are timed from Python, less the function's own time, and from Rust (`overhead.rs`), in turns.
"""

import subprocess
import time
from pathlib import Path

import nonsmooth
import numpy as np
import scipy.optimize

RUNS, TURNS = 200, 15
WEIGHTS, START = np.arange(1.0, 11.0), np.arange(1.0, 11.0)
MANIFEST = Path(__file__).parents[2] / "c" / "Cargo.toml"


def function(x: np.ndarray) -> tuple[float, np.ndarray]:
    """Sums in the order of `overhead.rs`, so that both take the same steps."""
    value, slope = 0.0, np.zeros(10)
    for i in range(10):
        miss = x[i] - 0.5 * x[i - 1] - 1.0
        value += WEIGHTS[i] * abs(miss) + x[i] * x[i]
        slope[i] += np.copysign(WEIGHTS[i], miss) + 2.0 * x[i]
        slope[i - 1] -= 0.5 * np.copysign(WEIGHTS[i], miss)
    return value, slope


def from_python(way: str, answers: list[tuple[float, np.ndarray]]) -> float:
    """Microseconds per call, making the solver and the result included. It replays the `answers`."""
    began = time.perf_counter()
    for _ in range(RUNS):
        reply = iter(answers).__next__
        if way == "minimize":
            nonsmooth.minimize(lambda _: reply(), START, jac=True)  # noqa: B023
        elif way == "through SciPy":
            scipy.optimize.minimize(lambda _: reply(), START, jac=True, method=nonsmooth.minimize)  # noqa: B023
        else:
            solver = nonsmooth.Solver(START)
            while solver.ask() is not None:
                solver.tell(*reply())
            solver.result()
    return 1e6 * (time.perf_counter() - began) / RUNS / len(answers)


def from_rust(calls: int) -> float:
    command = ["cargo", "run", "-q", "--release", "--manifest-path", str(MANIFEST), "--example", "overhead"]
    counted, microseconds = subprocess.run(command, capture_output=True, check=True).stdout.split()
    assert int(counted) == calls, "the two take different steps"
    return float(microseconds)


def main() -> None:
    answers: list[tuple[float, np.ndarray]] = []
    nonsmooth.minimize(lambda x: answers.append(function(x)) or answers[-1], START, jac=True)
    ways = ["minimize", "through SciPy", "ask and tell"]
    turns = [[from_rust(len(answers)), *(from_python(way, answers) for way in ways)] for _ in range(TURNS)]
    rust, *python = np.min(turns, axis=0)
    print(f"| way | µs per call | more than Rust |\n|---|--:|--:|\n| Rust | {rust:.1f} | |")
    for way, microseconds in zip(ways, python, strict=True):
        print(f"| {way} | {microseconds:.1f} | {microseconds - rust:.1f} |")


if __name__ == "__main__":
    main()
