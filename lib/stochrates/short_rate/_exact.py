"""The exact likelihood of Vasicek's model and of Cox, Ingersoll and Ross's, whose steps have known laws.

The search is over the vector (push, speed, log volatility), where push is speed times mean. The drift
``push - speed r`` is linear in those, and stays well defined as the speed passes through zero.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import exprel, ive

from stochrates._core.checks import Array, InputError

from ._likelihood import Drift, History, Optimum
from ._likelihood import maximise as maximise_euler

_DEBYE = 100  # beyond this, three terms of Debye's series give a Bessel function to nine digits
_NUDGE = 0.01  # in standard errors: the step by which slopes and curvatures are measured
_ROUNDS = 30  # a search usually settles in two
_MOVES = {"free": [0, 1, 2], "to zero": [1, 2], "none": [2]}  # which entries of the vector are estimated


def log_densities(steps: History, exponent: float, vector: Array) -> Array:
    """Of the rate at the end of each step, given the rate at its start."""
    push, speed, variance = vector[0], vector[1], np.exp(2 * vector[2])
    dt = steps.dt * steps.spans
    reach = dt * exprel(-speed * dt)  # (1 - exp(-speed dt)) / speed
    if exponent == 0:
        variances = variance * dt * exprel(-2 * speed * dt)
        errors = steps.changes - (push - speed * steps.levels) * reach
        return -(np.log(2 * np.pi * variances) + errors**2 / variances) / 2
    c = 2 / (variance * reach)
    ends = steps.rates.to_numpy()[steps.starts + 1]
    return np.log(c) + _log_bessel(c * steps.levels * np.exp(-speed * dt), c * ends, 2 * push / variance - 1)


def _log_bessel(u: Array, v: Array, q: float) -> Array:
    """The logarithm of ``exp(-u - v) (v / u)^(q / 2) I_q(z)``, where z is 2 sqrt(u v).

    That is equation 18 of Cox, Ingersoll and Ross. When the shocks are small its factors overflow, so we
    expand I_q in Debye's series, and cancel the large terms by hand.
    """
    z = 2 * np.sqrt(u) * np.sqrt(v)
    size = np.hypot(q, z)
    t, p = 2 * v / (q + size), (q / size) ** 2
    first, second = (3 - 5 * p) / 24, (81 + p * (385 * p - 462)) / 1152
    third = (30375 + p * (p * (765765 - 425425 * p) - 369603)) / 414720
    series = 1 + (first + (second + third / size) / size) / size
    logs = np.log(series / np.sqrt(2 * np.pi * size)) - u * (t - 1) ** 2 - q * (t - 1 - np.log(t))

    small = size < _DEBYE
    u, v, bessel = u[small], v[small], ive(q, z[small])
    direct = np.log(bessel) + q * (np.log(v) - np.log(u)) / 2 - (np.sqrt(u) - np.sqrt(v)) ** 2
    logs[small] = np.where(bessel > 0, direct, logs[small])  # it underflows only if q is large
    return logs


def maximise(steps: History, exponent: float, drift: Drift) -> Optimum:
    """The best parameters, by a search that starts from the least-squares line."""
    from scipy.optimize import minimize

    def loss(x: Array, origin: Array, axes: Array) -> float:
        with np.errstate(all="ignore"):
            total = log_densities(steps, exponent, origin + x @ axes).sum()
        return -total if np.isfinite(total) else 1e100

    touched = steps.rates.to_numpy()[[steps.starts, steps.starts + 1]]
    if exponent > 0 and touched.min() <= 0:
        raise InputError(
            f"rates has the value {touched.min():g}, and the exact likelihood of the CIR model needs rates "
            "above 0; give exclude=np.array(rates) <= 0, or exponent=0"
        )
    vector, moves = _first_guess(steps, exponent, drift), _MOVES[drift]
    for _ in range(_ROUNDS):
        axes, x = _axes(steps, exponent, vector)[moves], np.zeros(len(moves))
        lowest = np.full(len(moves), -np.inf)
        if exponent > 0 and drift != "none":  # the first of the entries that move cannot be negative
            lowest[0] = -vector[moves[0]] / axes[0, moves[0]]
        bounds, options = [(low, None) for low in lowest], {"eps": 1e-4, "ftol": 1e-13, "gtol": 1e-3}
        found = minimize(loss, x, (vector, axes), method="L-BFGS-B", bounds=bounds, options=options)
        gain, vector = loss(x, vector, axes) - found.fun, vector + found.x @ axes
        if found.x[0] <= lowest[0]:
            vector[moves[0]] = 0
        if gain < 1e-6:
            break

    push, speed, log_volatility = vector.tolist()
    # A pull twice as strong, with the same spread of rates, is as likely if no step remembers its start.
    doubled = np.diag([push, speed, math.log(2) / 2])
    if speed * steps.dt > 1 and loss(np.ones(3), vector, doubled) < found.fun + 0.01:
        raise InputError(
            "rates looks like noise around a level: no rate helps to predict the next, so the exact "
            'likelihood rises with the speed for ever; give more frequent rates, or method="euler"'
        )
    mean = push / speed if speed else float(steps.levels.mean())
    return Optimum(mean, speed, math.exp(log_volatility), exponent, -float(found.fun))


def _first_guess(steps: History, exponent: float, drift: Drift) -> Array:
    """Euler's estimates with exponent 0, converted. For Vasicek's model on equal steps they are the best."""
    line = maximise_euler(steps, 0, drift)
    speed = -math.log1p(-min(line.speed * steps.dt, 0.99)) / steps.dt
    level = float(np.mean(steps.levels ** (2 * exponent)))
    variance = line.volatility**2 / exprel(-2 * speed * steps.dt) / level
    push = speed * line.mean if speed else 0.0
    return np.array([max(push, 0) if exponent else push, speed, math.log(variance) / 2])


def _axes(steps: History, exponent: float, vector: Array) -> Array:
    """Three moves of the vector, each of about one standard error, whose effects hardly overlap.

    The first raises the push and the speed together, and leaves the drift at a typical rate as it was.
    """
    push, speed, variance = vector[0], vector[1], np.exp(2 * vector[2])
    dt = steps.dt * steps.spans
    reach = dt * exprel(-speed * dt)
    midway = steps.levels + max(push, 0) * reach / 2 if exponent else 1.0  # sets the size of a step's shock
    weights = reach / (variance * np.maximum(midway, 1e-16))
    squares = weights @ steps.levels**2
    slope = weights @ steps.levels / squares
    sizes = np.array([weights @ (1 - slope * steps.levels) ** 2, squares, 2 * len(dt)])
    return np.array([[1, slope, 0], [0, 1, 0], [0, 0, 1]]) / np.sqrt(sizes)[:, None]


def standard_errors(best: Optimum, steps: History, held: set[str], robust: bool) -> dict[str, float]:
    """Of the parameters that are not `held`: from the curvature, or White's sandwich if `robust`."""
    free = {name: k for k, name in enumerate(["mean", "speed", "volatility"]) if name not in held}
    moves = list(free.values())
    vector = np.array([best.speed * best.mean, best.speed, math.log(best.volatility)])
    axes = _axes(steps, best.exponent, vector)
    if best.exponent > 0 and "mean" in free:  # no nudge may make the push negative
        axes[0] *= min(1, vector[0] / axes[0, 0])

    def slopes(function: Callable[[Array], Array], at: Array) -> Array:
        return np.array([function(at + h) - function(at - h) for h in _NUDGE * axes[moves]]) / (2 * _NUDGE)

    scores = partial(slopes, partial(log_densities, steps, best.exponent))
    with np.errstate(all="ignore"):
        inverse = np.linalg.pinv(-slopes(lambda at: scores(at).sum(axis=1), vector))
        covariance = inverse @ np.inner(*[scores(vector)] * 2) @ inverse if robust else inverse
    # How each axis moves the mean, the speed and the volatility.
    push, speed, log_volatility = axes[moves].T
    effects = np.array(
        [(push - best.mean * speed) / (best.speed or 1), speed, best.volatility * log_volatility]
    )
    return {name: math.sqrt(effects[k] @ covariance @ effects[k]) for name, k in free.items()}
