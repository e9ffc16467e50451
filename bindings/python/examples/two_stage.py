"""A two-stage stochastic program on a Dask cluster. It needs SciPy and Dask.

First we build capacity at three plants, under a budget. Then each scenario's demands are known, and goods are
shipped at least cost, or bought dear. Each scenario is one part of the sum, and a linear program.
"""

from dataclasses import dataclass

import nonsmooth
import numpy as np
from distributed import Client, LocalCluster
from scipy.optimize import LinearConstraint, linprog

BUILDING = np.array([9.0, 7.0, 12.0])  # per tonne of capacity
SHIPPING = np.array([[4.0, 9.0, 14.0, 8.0], [11.0, 5.0, 8.0, 13.0], [7.0, 8.0, 3.0, 2.0]])  # plant to town
BUYING = 45.0
BUDGET = 400_000.0
PLANTS, TOWNS = SHIPPING.shape


@dataclass(frozen=True)
class Scenario:
    probability: float
    demands: np.ndarray


def draw_scenarios(count: int) -> list[Scenario]:
    rng = np.random.default_rng(1)
    return [Scenario(1 / count, rng.lognormal(np.log(12_000), 0.4, TOWNS)) for _ in range(count)]


def expected_cost(capacities: np.ndarray, scenario: Scenario) -> tuple[float, np.ndarray, np.ndarray]:
    """This scenario's share of the cost, its subgradient, and its shipments."""
    from_plant, to_town = np.kron(np.eye(PLANTS), np.ones(TOWNS)), np.tile(np.eye(TOWNS), PLANTS)
    plan = linprog(
        (SHIPPING - BUYING).ravel(),
        A_ub=np.vstack([from_plant, to_town]),
        b_ub=np.concatenate([capacities, scenario.demands]),
    )
    cost = BUILDING @ capacities + BUYING * scenario.demands.sum() + plan.fun
    slope = BUILDING + plan.ineqlin.marginals[:PLANTS]
    return scenario.probability * cost, scenario.probability * slope, plan.x.reshape(PLANTS, TOWNS)


def solve(client: Client, scenarios: list[Scenario]) -> dict:
    return nonsmooth.minimize_sum(
        expected_cost,
        np.zeros(PLANTS),
        scenarios,
        executor=client,
        bounds=[(0, None)] * PLANTS,
        constraints=LinearConstraint(BUILDING, ub=BUDGET),
        disp=True,
    )


if __name__ == "__main__":
    # For a real cluster, change this line to: with Client("tcp://your-scheduler:8786") as client:
    with LocalCluster(n_workers=2, dashboard_address=None) as cluster, Client(cluster) as client:
        result = solve(client, draw_scenarios(40))
    print(f"Build {result['x'].round()} tonnes. No plan costs less than {result['lower_bound']:.2f}.")
    print(f"One more unit of budget would save {result['multipliers'][0]:.3f}.")
    print(f"The first scenario ships:\n{result['primal'][0].round()}")
