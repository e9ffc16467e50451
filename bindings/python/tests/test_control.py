"""Controller design."""

import io
import pickle
import threading

import control
import nonsmooth
import nonsmooth.control as nc
import numpy as np
import pytest
from confirm import channel_at, confirm
from jobs import BEST, LOAD, ROBUST, cascade_poles, infeasible_pid, lag, lag4_pid, wood_berry, wood_berry_pid
from matplotlib.figure import Figure

s = control.tf("s")
PROCESS = 1 / (s + 1) ** 3


@pytest.mark.parametrize("job", BEST)
def test_a_standard_job_is_solved_and_python_control_confirms_it(job):
    process, controller, soft, hard = job()
    design = nc.tune(process, controller, soft, hard)
    confirm(design, process, soft, hard)
    assert design.controller.dt == process.dt
    assert design.success == design.meets_hard_goals == (job is not infeasible_pid)
    if design.success:
        assert design.worst_hard_ratio <= 1.001
        assert design.worst_soft_ratio == pytest.approx(BEST[job], rel=0.01)
    else:
        assert (design.outcome, "NOT met" in str(design)) == (nc.Outcome.HARD_GOALS_UNMET, True)
        assert design.worst_hard_ratio == pytest.approx(BEST[job], rel=0.01)
    assert len(design.plot(Figure()).axes) == len(design.goals)


def notch(frequency, zero_damping, pole_damping):
    return (s**2 + 2 * zero_damping * frequency * s + frequency**2) / (
        s**2 + 2 * pole_damping * frequency * s + frequency**2
    )


def lag_matrices(gain, pole):
    return [[-pole]], [[1]], [[gain * pole]], [[0]]


BLOCKS = [
    (nc.P(), lambda k: k + 0 * s),
    (nc.PID(ki=0, filter_time=(0.05, None)), lambda kp, kd, time: kp + kd * s / (time * s + 1)),
    (nc.PI() * nc.Notch((2, 9), 0.1, (0.1, 1)), lambda kp, ki, w, zeta: (kp + ki / s) * notch(w, 0.1, zeta)),
    (
        nc.LowPass((0.1, 1)) * nc.LeadLag(lag_time=0.5),
        lambda f, k, lead: k * (lead * s + 1) / (s / 2 + 1) / (f * s + 1),
    ),
    (nc.TransferFunction(1, 2, a0=3), lambda b1, b0, a1: (b1 * s + b0) / (s**2 + a1 * s + 3)),
    (nc.StateSpace(1).set("b[0,0]", 2), lambda a, c, d: 2 * c / (s - a) + d),
    (nc.P() + nc.P() * (1 / s), lambda kp, ki: kp + ki / s),
    (np.float64(2) * nc.P() + 0.1, lambda k: 2 * k + 0.1 + 0 * s),
    (1 / (s + 9) * nc.P(), lambda k: k / (s + 9)),
    (control.ss(1 / (s + 9)) * nc.P(), lambda k: k / (s + 9)),
    (nc.Series(nc.P(), nc.LowPass(0.1), nc.Fixed(s / (s + 1) + 1)), lambda k: k / (s / 10 + 1) * (2 * s + 1) / (s + 1)),
    (nc.Custom(lag_matrices, {"gain": "gain", "pole": "frequency"}, pole=(1, 50)), lambda k, p: k * p / (s + p)),
]


@pytest.mark.parametrize(("block", "formula"), BLOCKS)
def test_the_free_parameters_give_the_controller_by_its_formula(block, formula):
    soft, hard = [nc.Gain("S", band=(0, 0.1))], [nc.Gain("S", limit=1.6), nc.Gain("KS", limit=20)]
    design = nc.tune(PROCESS, block, soft, hard)
    assert design.meets_hard_goals
    assert design.parameters.shape == (len(design.names),)
    points = 1j * np.geomspace(0.01, 100, 9)
    np.testing.assert_allclose(design.controller(points), formula(*design.parameters)(points), rtol=1e-9)
    confirm(design, PROCESS, soft, hard)


def test_a_custom_block_does_as_well_as_the_built_in_one_in_any_units():
    def pid(kp, ki, kd, time):
        return np.diag([0, -1 / time]), [[1], [1 / time]], [[ki, -kd / time]], [[kp + kd / time]]

    custom = nc.Custom(pid, {"kp": "gain", "ki": "gain", "kd": "gain", "time": "time"}, time=1e-7)
    design = nc.tune(1e6 / (1e-6 * s + 1) ** 4, custom, LOAD, ROBUST)
    assert design.worst_soft_ratio == pytest.approx(BEST[lag4_pid], rel=1e-3)


def test_matrices_of_blocks_multiply_as_written():
    mixer = nc.StateSpace(0, 2, 2, name="mix").set("mix.d[0,0]", 1).set("mix.d[1,1]", 1)
    soft, hard = (
        [nc.Gain("S", weight=np.diag([1, 2]) * (control.append(1 / s, 1 / s)))],
        [nc.DiskMargin(degrees=50, at_outputs=True)],
    )
    block = mixer * nc.Diagonal(nc.PI(name="top"), nc.PI().named("bottom"))
    design = nc.tune(wood_berry(), block, soft, hard, restarts=1)
    assert design.names == ("mix.d[0,1]", "mix.d[1,0]", "top.kp", "top.ki", "bottom.kp", "bottom.ki")
    a, b, *gains = design.parameters
    expected = np.array([[1, a], [b, 1]]) @ np.diag([gains[0] + gains[1] / 2j, gains[2] + gains[3] / 2j])
    np.testing.assert_allclose(design.controller(2j), expected)
    confirm(design, wood_berry(), soft, hard)
    again = nc.tune(wood_berry(), block, soft, hard, start=design, restarts=0, evaluations_per_start=2)
    np.testing.assert_allclose(again.parameters, design.parameters, rtol=1e-2)


def test_several_models_share_a_controller_and_a_goal_can_pick_one():
    models = [lag(2, 35, 8), control.ss(lag(3, 70, 14))]
    hard = [nc.Gain("S", limit=1.6), nc.Gain("S", limit=1.2, model=0, name="calm"), nc.Poles(max_frequency=9)]
    design = nc.tune(models, nc.PI(), LOAD, hard)
    assert design.meets_hard_goals
    assert control.norm(design.closed_loop("S", 0), "inf", method="scipy") == pytest.approx(
        design.goals[2].value, rel=1e-4
    )
    margins = [control.margin(model * design.controller)[:2] for model in models]
    assert design.margins[0][1:] == pytest.approx(np.min(margins, axis=0), rel=1e-3)


@pytest.mark.parametrize("dt", [0.1, True])
def test_a_sampled_process_gets_a_sampled_controller(dt):
    z = control.tf([1, 0], [1], dt)
    process, soft = 0.1 / (z - 0.9) / z, [nc.Gain("GS", weight=z / (z - 1))]
    design = nc.tune(process, nc.PI(), soft, ROBUST)
    assert design.controller.dt is dt or design.controller.dt == dt == 0.1
    confirm(design, process, soft, ROBUST)


def test_a_design_gives_any_closed_loop_also_after_pickling():
    process, *rest = cascade_poles()
    design = pickle.loads(pickle.dumps(nc.tune(process, *rest)))
    for channel in [
        "S",
        "T",
        "KS",
        "GS",
        "S-T",
        nc.Channel(reference=1, control=0),
        nc.Channel(disturbance=0, output=1),
    ]:
        expected = channel_at(channel, process, design.controller, 40)
        np.testing.assert_allclose(design.closed_loop(channel)(40j, squeeze=False), expected, rtol=1e-7)
    with pytest.raises(ValueError, match="2 of output"):
        design.closed_loop(nc.Channel(reference=0, output=2))


def test_a_name_stays_text_in_the_table_and_the_plot(capsys):
    name = r"$\bad{$ <b>"
    design = nc.tune(
        PROCESS, nc.PI(), nc.Gain("GS", weight=1 / s, name=name), [*ROBUST, nc.Poles(0.1, 0.2, 9)], disp=True
    )
    assert name in str(design)
    assert str(design) in capsys.readouterr().out
    figure = design.plot(Figure())
    figure.savefig(io.BytesIO(), format="png")
    assert figure.axes[0].get_title().startswith(name)
    curve, limit = figure.axes[1].lines
    assert (curve.get_ydata().max(), limit.get_ydata()[0]) == pytest.approx((design.goals[1].value, 1.4), rel=1e-3)


def test_other_threads_run_while_it_tunes(monkeypatch):
    """A thread gets no turn unless the GIL is released of its own accord."""
    ticks, is_over = [], threading.Event()

    def tick():
        while not is_over.wait(0.001):
            ticks.append(None)

    process, block, soft, hard = wood_berry_pid()
    job = nc._tune._native.Designer
    counts = []

    class Watched:
        def __init__(self, *arguments):
            self.designer = job(*arguments)

        def __getattr__(self, name):
            return getattr(self.designer, name)

        def advance(self):
            before = len(ticks)
            goes_on = self.designer.advance()
            counts.append(len(ticks) - before)
            return goes_on

    monkeypatch.setattr(nc._tune._native, "Designer", Watched)
    thread = threading.Thread(target=tick)
    thread.start()
    try:
        nc.tune(process, block, soft, hard)
    finally:
        is_over.set()
        thread.join()
    assert max(counts) > 3


def test_ctrl_c_leaves_the_best_design_so_far(monkeypatch, ctrl_c):
    monkeypatch.setattr("builtins.print", ctrl_c)
    with pytest.raises(KeyboardInterrupt) as raised:
        nc.tune(PROCESS, nc.PID(), LOAD, ROBUST, restarts=10_000, disp=True)
    best = raised.value.nonsmooth_result
    assert best.outcome is nc.Outcome.RUNNING
    confirm(best, PROCESS, [LOAD], ROBUST)


@pytest.mark.parametrize("calls", [0, 200])
def test_a_custom_blocks_exception_comes_out_as_it_is(calls):
    count, error = iter(range(10**6)), LookupError("mine")

    def failing(gain, pole):
        if next(count) == calls:
            raise error
        return lag_matrices(gain, pole)

    with pytest.raises(LookupError) as raised:
        nc.tune(PROCESS, nc.Custom(failing, {"gain": "gain", "pole": "frequency"}), nc.Gain("GS"), ROBUST)
    assert raised.value is error


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"process": []}, "no plant"),
        ({"process": s + 1}, "model 0: .*not proper"),
        ({"process": [PROCESS, PROCESS.sample(0.1)]}, "model 1: its sample time"),
        ({"process": control.ss(np.diag([1, -1]), [[0], [1]], [[1, 1]], 0)}, "mode at 1, which"),
        ({"process": (s - 1) / ((s - 1) * (s + 2))}, "mode at 1"),
        ({"controller": nc.Diagonal(nc.PI(), nc.PI())}, "model 0: .*1 × 1, where 2 × 2"),
        ({"controller": nc.PI(kp=(2, 1))}, "parameter kp: no number"),
        ({"controller": nc.PI(name="speed").set("kd", 1)}, "parameter kd: the block has none"),
        ({"controller": nc.TransferFunction(2, 1, name="lead")}, "in lead: .*more zeros"),
        ({"controller": nc.Custom(lambda k: ([], [], [], [[k, k]]), {"k": "gain"})}, r"D .*\(1, 2\).*\(1, 1\)"),
        ({"controller": nc.Custom(lag_matrices, {"gain": "gain", "pole": "speed"})}, "parameter pole: its kind"),
        ({"soft": [], "hard": []}, "no goal"),
        ({"soft": nc.Gain("X")}, "not X"),
        ({"soft": nc.Gain("S", weight=s)}, "weight of soft goal 0: .*not proper"),
        ({"soft": nc.Gain("S", weight=1 / (s - 1), name="track")}, r"soft goal 0 \(track\): .*unstable"),
        ({"soft": nc.H2("S")}, "feedthrough"),
        ({"hard": [nc.Gain("S", band=(2, 1))]}, r"hard goal 0 \(S\): its band"),
        ({"hard": [nc.Poles(0.1, 0.1), nc.Gain("T", limit=-1)]}, r"hard goal 1 \(T\): its limit"),
        ({"hard": nc.Poles()}, "hard goal 0 needs"),
        ({"hard": nc.Gain("S", model=1)}, "not there"),
        ({"tol": -1}, "tol must be"),
    ],
)
def test_a_mistake_is_a_value_error_that_names_it(arguments, message):
    with pytest.raises(ValueError, match=message):
        nc.tune(**{"process": PROCESS, "controller": nc.PI(), "soft": LOAD, "hard": ROBUST} | arguments)


def test_what_is_no_system_or_goal_is_a_type_error():
    with pytest.raises(TypeError, match="model 0"):
        nc.tune(([1], [1, 1]), nc.PI(), LOAD)
    with pytest.raises(TypeError, match="FrequencyResponseData"):
        nc.tune(control.frd(PROCESS, [1, 2]), nc.PI(), LOAD)
    with pytest.raises(TypeError, match="hard goal 0"):
        nc.tune(PROCESS, nc.PI(), LOAD, ["S"])
    assert issubclass(nonsmooth.Error, ValueError)
