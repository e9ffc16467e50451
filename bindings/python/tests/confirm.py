"""A design's figures again, from python-control's responses of the process and the controller alone."""

import control
import nonsmooth.control as nc
import numpy as np
from scipy.integrate import quad
from scipy.optimize import minimize_scalar


def respond(system, frequency, dt):
    if not isinstance(system, control.LTI):
        return np.atleast_2d(system)
    return system(np.exp(1j * frequency * dt) if dt else 1j * frequency, squeeze=False)


def channel_at(channel, process, controller, frequency):
    g, k = (respond(system, frequency, process.dt) for system in (process, controller))
    controls, errors = k.shape
    # The columns are the references and then the disturbances.
    reference, disturbance = np.eye(errors, errors + g.shape[1]), np.eye(g.shape[1], errors + g.shape[1], errors)
    error = np.linalg.solve(np.eye(errors) + g[:errors, :controls] @ k, reference - g[:errors] @ disturbance)
    driven = disturbance + np.eye(g.shape[1], controls) @ k @ error
    sinks = {"error": error, "control": k @ error, "input": driven, "output": g @ driven}
    if isinstance(channel, nc.Channel):
        column = channel.reference if channel.disturbance is None else errors + channel.disturbance
        return next(sinks[kind][[row]][:, [column]] for kind in sinks if (row := getattr(channel, kind)) is not None)
    s, t = error[:, :errors], sinks["output"][:errors, :errors]
    loads = sinks["output"][:errors, errors : errors + controls]
    return {"S": s, "T": t, "KS": k @ s, "GS": loads, "S-T": s - t}[channel]


def closed_poles(process, controller):
    """Without Slycot, a transfer matrix has no minimal form. Its modes that the loop cannot move are left out."""
    if isinstance(process, control.StateSpace) or process.issiso():
        return control.feedback(control.ss(process)[: controller.ninputs, : controller.noutputs] * controller).poles()
    entries = [(i, j, control.ss(process[i, j])) for i in range(process.noutputs) for j in range(process.ninputs)]
    whole = control.append(*(entry for _, _, entry in entries))
    whole = (
        np.eye(process.noutputs)[:, [i for i, _, _ in entries]]
        * whole
        * np.eye(process.ninputs)[[j for _, j, _ in entries]]
    )
    own = whole.poles()
    return np.array(
        [
            p
            for p in control.feedback(controller * whole, np.eye(process.ninputs)).poles()
            if min(abs(own - p)) > 1e-6 * abs(p)
        ]
    )


def in_s(poles, dt):
    return np.log(poles[poles != 0].astype(complex)) / dt if dt else poles


def peak(gain, band, poles, dt):
    lowest, highest = 1e-5 * abs(poles).min(), np.pi / dt if dt else 1e5 * abs(poles).max()
    low, high = np.clip(band or (0, np.inf), lowest, highest)
    grid = np.unique([*np.geomspace(low, high, 400), *np.clip(abs(poles), low, high)])
    gains = np.array([gain(frequency) for frequency in grid])
    tops = [i for i in range(1, len(grid) - 1) if gains[i] >= max(gains[i - 1], gains[i + 1], 0.9 * gains.max())]
    climbs = [minimize_scalar(lambda w: -gain(w * grid[i]), bounds=grid[[i - 1, i + 1]] / grid[i]) for i in tops[:9]]  # noqa: B023
    return max([gains.max(), *(-climb.fun for climb in climbs)])


def figures(goal, process, controller):
    """One for each limit of the `goal`."""
    dt = process.dt
    poles = in_s(closed_poles(process, controller), dt)
    assert poles.real.max() < 0
    if isinstance(goal, nc.Poles):
        poles = in_s(controller.poles(), dt) if goal.of_controller else poles
        worst = [-poles.real.max(), (-poles.real / abs(poles)).min(), abs(poles).max()]
        return [
            w for w, limit in zip(worst, (goal.min_decay, goal.min_damping, goal.max_frequency), strict=True) if limit
        ]
    if isinstance(goal, nc.DiskMargin):
        count = controller.ninputs if goal.at_outputs else controller.noutputs
        loops = [
            nc.Channel(reference=i, error=i) if goal.at_outputs else nc.Channel(disturbance=i, input=i)
            for i in range(count)
        ]
        return [
            peak(
                lambda w: max(abs(2 * channel_at(loop, process, controller, w).item() - 1) for loop in loops),
                goal.band,
                poles,
                dt,
            )
        ]

    def weighted(frequency):
        weight = respond(1 if goal.weight is None else goal.weight, frequency, dt)
        return np.dot(
            weight.item() if weight.size == 1 else weight, channel_at(goal.channel, process, controller, frequency)
        )

    if isinstance(goal, nc.H2):
        power, _ = quad(lambda u: np.exp(u) * np.linalg.norm(weighted(np.exp(u))) ** 2, -25, 25, limit=300, epsabs=0)
        return [np.sqrt(power / np.pi)]
    return [peak(lambda w: np.linalg.norm(weighted(w), 2), goal.band, poles, dt)]


def confirm(design, process, soft, hard):
    found = [figure for goal in [*soft, *hard] for figure in figures(goal, process, design.controller)]
    np.testing.assert_allclose([goal.value for goal in design.goals], found, rtol=1e-4)
