"""Ask and tell."""

import nonsmooth
import numpy as np
import pytest
from nonsmooth import Solver, Status
from programs import distance, maxquad


def finish(solver, function):
    while (x := solver.ask()) is not None:
        solver.tell(*function(x))
    return solver.result()


def test_it_takes_the_steps_of_minimize():
    told, run = finish(Solver(np.ones(10)), maxquad()), nonsmooth.minimize(maxquad(), np.ones(10), jac=True)
    assert (told.nfev, told.x.tobytes()) == (run.nfev, run.x.tobytes())


@pytest.mark.parametrize("method", nonsmooth.METHODS)
def test_warm_starts_follow_a_drift_for_thousands_of_ticks(method):
    solver = Solver([0, 0], method)
    for tick in range(2000):
        goal, ceiling = np.array([5e5 + 40 * np.sin(tick / 50), 1e-3 * tick]), 1 + np.cos(tick / 9) / 2
        solver.warm_start(bounds=[(None, None), (0, ceiling)])
        result = finish(solver, distance(goal))
        assert result.success
        assert result.fun <= max(goal[1] - ceiling, 0) + 1e-7


def test_constraints_can_be_told_and_their_limits_changed():
    solver = Solver([5, 5], limits=(None, [2]))
    for radius in (2, 2.5):
        solver.warm_start(limits=(None, radius**2))
        result = finish(solver, lambda x: (-x[0], [-1, 0], x @ x, 2 * x))
        assert (result.fun, result.multipliers[0]) == pytest.approx((-radius, 0.5 / radius), rel=1e-4)


def test_it_calls_the_functions_of_constraints_itself():
    solver = Solver([5, 5], constraints={"type": "ineq", "fun": lambda x: 4 - x @ x})
    assert finish(solver, lambda x: (-x[0], [-1, 0])).fun == pytest.approx(-2, rel=1e-6)


def test_failures_and_feasibility_cuts_are_answers():
    solver = Solver([0, 0], "doubly_stabilized")
    while (x := solver.ask()) is not None:
        if x[0] + 2 * x[1] < 4 - 1e-9:
            solver.tell_infeasible([-1, -2], -4)
        elif solver.result().nfev == 2:
            solver.tell_failure()
        else:
            solver.tell(*distance(0)(x))
    assert solver.result().fun == pytest.approx(2)


def test_a_higher_limit_lets_a_run_go_on():
    function = maxquad()
    solver = Solver(np.ones(10), maxfev=40)
    assert solver.run(lambda x: function(x)[0]).status is Status.CALL_LIMIT
    solver.set_options(maxfev=np.inf)
    assert solver.run(lambda x: function(x)[0]).success
    with pytest.raises(ValueError, match="cuts"):
        solver.set_options(cuts=9)


@pytest.mark.parametrize("constraints", [(), {"type": "ineq", "fun": lambda x: x[0] + 9}])
def test_mistakes_leave_it_usable(constraints):
    solver = Solver([4, 3], constraints=constraints)
    with pytest.raises(nonsmooth.Error, match="without a pending"):
        solver.tell(1, [1, 1])
    np.testing.assert_array_equal(solver.ask(), solver.ask())
    with pytest.raises(ValueError, match=r"\(3,\).*\(2,\)"):
        solver.tell(1, [1, 1, 1])
    with pytest.raises(nonsmooth.Error, match="tolerance"):
        solver.set_options(tol=-1)
    with pytest.raises(nonsmooth.Error, match="bounds of variable 1"):
        solver.warm_start(bounds=[(0, 1), (1, 0)])
    assert finish(solver, distance(1)).success
    solver.start([9, 9])
    solver.stop()
    assert (solver.ask(), solver.result().status) == (None, Status.STOPPED)
