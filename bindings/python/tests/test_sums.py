"""Sums of parts, here and on workers."""

import contextlib
import os
import runpy
import signal
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import nonsmooth
import numpy as np
import pytest
from distributed import Client, LocalCluster
from nonsmooth import Infeasible, Status
from scipy.optimize import linprog

TOWNS = 5e5 + 1e3 * np.random.default_rng(2).normal(size=(9, 4))


def distance(x, town):
    x -= town
    return np.linalg.norm(x), x / np.linalg.norm(x), np.outer(x, x)


def trace(executor, function=distance, parts=TOWNS, also=id):
    points = []

    def note(x):
        points.append(x.tobytes())
        also(len(points))

    result = nonsmooth.minimize_sum(function, np.zeros(4), parts, executor=executor, callback=note)
    assert result.success
    return points, np.array(result.primal).tobytes()


@contextlib.contextmanager
def cluster():
    with LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None) as local, Client(local) as client:
        yield client


@pytest.fixture(scope="module")
def client():
    with cluster() as client:
        yield client


@pytest.mark.parametrize("method", ["doubly_stabilized", "proximal", "level"])
def test_a_lagrangian_dual_recovers_the_primal_of_highs(method):
    rng = np.random.default_rng(0)
    blocks = [(rng.uniform(1e3, 9e3, size), rng.uniform(0, 50, (4, size))) for size in (3, 8, 5)]
    need = np.full(4, 120.0)
    expected = linprog(np.hstack([c for c, _ in blocks]), -np.hstack([a for _, a in blocks]), -need, bounds=(0, 1))

    def block(prices, data, share):
        if data is None:
            return prices @ share, share
        y = (data[0] < prices @ data[1]).astype(float)
        return (data[0] - prices @ data[1]) @ y, -data[1] @ y, y

    result = nonsmooth.minimize_sum(
        block, np.zeros(4), [*blocks, None], need, method, bounds=[(0, None)], maximize=True
    )
    assert result.fun == pytest.approx(expected.fun, rel=1e-7)
    assert result.upper_bound >= expected.fun
    assert result.primal[3] is None
    np.testing.assert_allclose(np.hstack(result.primal[:3]), expected.x, atol=1e-6)


def test_a_part_may_cut_off_a_point():
    calls = []

    def part(x, least):
        calls.append(least)
        return Infeasible([-1, -1], -least) if x.sum() < least - 1e-9 else (x @ x, 2 * x, [least])

    result = nonsmooth.minimize_sum(part, [0, 0], [1, 4])
    assert (result.success, result.nfev) == (True, len(calls) / 2)
    assert result.fun == pytest.approx(16)
    np.testing.assert_allclose(result.primal, [[1], [4]])
    assert nonsmooth.minimize_sum(part, [0, 0], [1, 4], bounds=[(0, 1)]).status is Status.INFEASIBLE


def test_the_points_do_not_depend_on_the_executor(client):
    expected = trace(None)
    with ThreadPoolExecutor(3) as threads, ProcessPoolExecutor(2, get_context("spawn")) as processes:
        for executor in (threads, processes, client, client.get_executor()):
            assert trace(executor) == expected
    assert trace(client, parts=client.scatter(list(TOWNS))) == expected


class Logged:
    """Notes each process that it arrives in."""

    def __init__(self, town, log):
        self.town, self.log = town, log

    def __setstate__(self, state):
        vars(self).update(state)
        with open(self.log, "a") as file:
            print(os.getpid(), self.town[0], file=file)


def test_dask_sends_each_part_once_and_frees_it(client, tmp_path):
    parts = [Logged(town, tmp_path / "log") for town in TOWNS]
    points, _ = trace(client, lambda x, part: distance(x, part.town), parts)
    arrivals = [line for line in (tmp_path / "log").read_text().splitlines() if int(line.split()[0]) != os.getpid()]
    assert len(points) > 10
    assert sorted(float(line.split()[1]) for line in arrivals) == sorted(TOWNS[:, 0])
    for _ in range(100):
        if not any(client.has_what().values()):
            return
        time.sleep(0.1)
    pytest.fail("the workers still hold data")


def test_workers_may_die_between_calls_and_in_one(tmp_path):
    def mortal(x, town):
        with contextlib.suppress(FileNotFoundError):
            (tmp_path / "die").unlink()
            os._exit(1)
        return distance(x, town)

    with cluster() as client:
        workers = set(client.run(os.getpid).values())

        def strike(iteration):
            if iteration == 3:
                os.kill(min(workers), signal.SIGKILL)
            if iteration == 6:
                (tmp_path / "die").touch()

        assert trace(client, mortal, also=strike) == trace(None)
        assert min(workers) not in client.run(os.getpid, on_error="ignore").values()
        assert not (tmp_path / "die").exists()


def test_a_cluster_that_stays_empty_ends_the_run(monkeypatch):
    monkeypatch.setattr("nonsmooth._cluster._SECONDS_TO_RETURN", 1.0)
    with cluster() as client:

        def dismiss(iteration):
            if iteration == 3:
                for nanny in list(client.cluster.workers.values()):
                    client.sync(nanny.close)

        with pytest.raises(RuntimeError, match="none has joined"):
            trace(client, also=dismiss)


def test_a_part_that_kills_every_worker_ends_the_run(monkeypatch):
    # On a busy machine Dask may give up on a worker that is killed as it starts.
    monkeypatch.setattr("nonsmooth._cluster._SECONDS_TO_RETURN", 30.0)
    with cluster() as client, pytest.raises(RuntimeError, match="workers have died"):
        trace(client, lambda x, town: os._exit(1))


@pytest.mark.parametrize("where", ["here", "threads", "dask"])
def test_a_parts_exception_comes_out_with_the_best_point(client, where):
    def failing(x, town):
        if abs(x).max() > 0:
            raise LookupError("mine")
        return distance(x, town)

    with ThreadPoolExecutor(2) as threads, pytest.raises(LookupError, match="mine") as raised:
        trace({"here": None, "threads": threads, "dask": client}[where], failing)
    assert raised.value.nonsmooth_result.fun == pytest.approx(np.linalg.norm(TOWNS, axis=1).sum())


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda x: (1, [1, 2, 3]), r"subgradient of part 1 has shape \(3,\).*\(2,\)"),
        (lambda x: 1, "part 1 must give"),
        (lambda x: (np.nan, x), "part 1: .*NaN"),
        (lambda x: (x @ x, 2 * x, np.ones(2 if x[0] == 9 else 3)), r"primal of part 1 has shape \(3,\).*\(2,\)"),
    ],
)
def test_a_mistake_names_its_part(answer, message):
    with pytest.raises(ValueError, match=message):
        nonsmooth.minimize_sum(lambda x, part: part(x), [9, 9], [lambda x: (x @ x, 2 * x), answer])


def test_the_example_agrees_with_one_large_program(client):
    example = runpy.run_path(str(Path(__file__).parents[1] / "examples" / "two_stage.py"))
    scenarios, building = example["draw_scenarios"](6), example["BUILDING"]
    result = example["solve"](client, scenarios)

    each = np.vstack([np.kron(np.eye(3), np.ones(4)), np.tile(np.eye(4), 3)])
    rows = np.hstack([np.tile(-np.eye(7, 3), (6, 1)), np.kron(np.eye(6), each)])
    whole = linprog(
        np.append(building, np.tile((example["SHIPPING"] - example["BUYING"]).ravel() / 6, 6)),
        np.vstack([rows, np.append(building, np.zeros(72))]),
        np.append([[0, 0, 0, *one.demands] for one in scenarios], example["BUDGET"]),
    )
    buying_all = example["BUYING"] * np.mean([one.demands.sum() for one in scenarios])
    assert result.fun == pytest.approx(whole.fun + buying_all, rel=1e-7)
    assert result.multipliers == pytest.approx(-whole.ineqlin.marginals[-1], abs=1e-6)
