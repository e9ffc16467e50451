"""The 11 standard design jobs. Each gives the arguments of `tune`, and has its best value in `BEST`."""

import control
import nonsmooth.control as nc
import numpy as np

s = control.tf("s")
ROBUST = [nc.Gain("S", limit=1.4), nc.Gain("T", limit=1.4)]
LOAD, INTEGRAL_GAIN = nc.Gain("GS", weight=1 / s), nc.Gain("GS", weight=1 / s, band=(0, 0))


def lag(gain, time, dead_time):
    return control.tf(*control.pade(dead_time, 4)) * gain / (time * s + 1)


def nmp_pi():
    return (1 - 2 * s) / (s + 1) ** 3, nc.PI(), [INTEGRAL_GAIN], ROBUST


def integrating_pi():
    return 1 / (s * (s + 1) ** 2), nc.PI(), [INTEGRAL_GAIN], ROBUST


def lag4_pid():
    return 1 / (s + 1) ** 4, nc.PID(filter_time=0.1), [LOAD], ROBUST


def deadtime_pid():
    return lag(2.5, 40, 12), nc.PID(filter_time=2), [LOAD], ROBUST


def wood_berry():
    return control.combine_tf([[lag(12.8, 16.7, 1), lag(-18.9, 21, 3)], [lag(6.6, 10.9, 7), lag(-19.4, 14.4, 3)]])


def wood_berry_pid():
    soft, hard = [nc.Gain("S", weight=1 / s, band=(0, 0))], [*ROBUST, nc.Gain("KS", limit=0.738)]
    return wood_berry(), nc.Full(2, 2, nc.PID(filter_time=0.3)), soft, hard


def servo_pid():
    process = 1 / ((2.5 * s**2 + 8 * s) * (0.0005 * s + 1))
    return process, nc.PID(), [nc.Gain("GS", weight=1 + 50 / s)], [nc.Gain("KS", 1e6), nc.Gain("S", 1.5)]


def cascade_poles():
    speed = 1 / ((0.01 * s + 0.002) * (0.001 * s + 1))
    hard = [
        nc.Gain(nc.Channel(disturbance=0, input=0), limit=1.7),
        nc.Gain(nc.Channel(reference=0, error=0), limit=1.3),
        nc.Poles(min_decay=25, min_damping=0.7),
    ]
    process = control.combine_tf([[speed / s], [speed / (0.002 * s + 1)]])
    return process, nc.Cascade(nc.P(), nc.PI()), [nc.Gain(nc.Channel(disturbance=0, output=0))], hard


def buck_sampled():
    coil, capacitor, period = 22e-6, 220e-6, 5e-6
    a, b = [[-0.03 / coil, -1 / coil], [1 / capacitor, -0.4 / capacitor]], np.diag([24 / coil, -1 / capacitor])
    delay = control.ss([[0]], [[1, 0]], [[1], [0]], np.diag([0, 1]), period)
    process = control.ss(a, b, [[0, 1]], 0).sample(period) * delay
    soft = [nc.Gain(nc.Channel(disturbance=1, output=0), weight=control.tf([1, -0.95], [1, -1], period))]
    return process, nc.PID(filter_time=(0, 19 * period)), soft, [nc.DiskMargin(6, 40), nc.Gain("KS", limit=3)]


def lead_lag_h2():
    hard = [nc.Gain("S", weight=0.5 + 15 / s), nc.Gain("S-T", limit=np.sqrt(3))]
    return 4 / (s * (0.2 * s + 1) * (0.01 * s + 1)), nc.LeadLag(), [nc.H2("KS", weight=1e-4 / (0.002 * s + 1))], hard


def stable_controller():
    process = 1e4 / (s**2 + 4 * s + 1e4) * control.tf(*control.pade(0.02, 2))
    hard = [nc.Gain("KS", limit=15), nc.Gain("S", limit=2.5), nc.Poles(min_decay=30, of_controller=True)]
    return process, nc.TransferFunction(2, 2), [nc.Gain("GS")], hard


def infeasible_pid():
    hard = [*ROBUST, nc.Gain("GS", limit=4, weight=1 / s)]
    return (1 - 0.2 * s) / ((s - 1) * (0.05 * s + 1)), nc.PID(filter_time=0.1), [nc.Gain("KS")], hard


BEST = {
    nmp_pi: 9.937252,
    integrating_pi: 84.0,
    lag4_pid: 2.005018,
    deadtime_pid: 40.72391,
    wood_berry_pid: 2.23347,
    servo_pid: 1.271729e-5,
    cascade_poles: 0.01026878,
    buck_sampled: 0.09789321,
    lead_lag_h2: 0.07258776,
    stable_controller: 1.659899,
    infeasible_pid: 1.425731,
}
