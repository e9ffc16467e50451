"""How much faster two workers are than one, on parts that take 20 ms each: the best of three runs."""

import contextlib
import time
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor

import nonsmooth
import numpy as np
from distributed import Client, LocalCluster


def distance(x: np.ndarray, town: np.ndarray, is_busy: bool) -> tuple[float, np.ndarray]:
    began = time.thread_time()
    if not is_busy:
        time.sleep(0.02)
    while is_busy and time.thread_time() < began + 0.02:
        pass
    return np.linalg.norm(x - town), (x - town) / np.linalg.norm(x - town)


@contextlib.contextmanager
def start(kind: str, workers: int) -> Iterator[Executor | Client]:
    if kind != "Dask":
        with {"threads": ThreadPoolExecutor, "processes": ProcessPoolExecutor}[kind](workers) as pool:
            yield pool
        return
    cluster = LocalCluster(n_workers=workers, threads_per_worker=1, dashboard_address=None)
    with cluster, Client(cluster) as client:
        yield client


def measure(kind: str, workers: int, parts: int, is_busy: bool) -> tuple[float, bytes]:
    towns = np.random.default_rng(0).normal(size=(parts, 5))
    with start(kind, workers) as executor:
        times = []
        for _ in range(3):
            began = time.perf_counter()
            result = nonsmooth.minimize_sum(distance, np.ones(5), towns, is_busy, executor=executor, maxiter=14)
            times.append(time.perf_counter() - began)
        return min(times), result.x.tobytes()


def main() -> None:
    print("| executor | a part | 8 parts | 16 parts |\n|---|---|--:|--:|")
    cases = [("threads", False), ("processes", True), ("Dask", False), ("Dask", True)]
    for kind, is_busy in cases:
        ratios = []
        for parts in (8, 16):
            (one, first), (two, second) = (measure(kind, workers, parts, is_busy) for workers in (1, 2))
            assert first == second, "the workers have changed the result"
            ratios.append(f"{one / two:.2f}")
        print(f"| {kind} | {'computes' if is_busy else 'waits'} | {' | '.join(ratios)} |", flush=True)


if __name__ == "__main__":
    main()
