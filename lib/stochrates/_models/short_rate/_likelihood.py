"""Maximum likelihood for the Gaussian Euler step."""

import math
from dataclasses import dataclass

import numpy as np

from stochrates._core.checks import Array, InputError

from ._history import Steps
from ._parameters import MAX_EXPONENT, Parameters


@dataclass(frozen=True)
class Optimum(Parameters):
    """The four parameters, and the log-likelihood that they reach."""

    log_likelihood: float


def maximise(steps: Steps, exponent: float | None, reverts: bool) -> Optimum:
    """The best parameters. Given the exponent the rest is weighted least squares, so we search one number."""
    from scipy.optimize import minimize_scalar

    # A step of n times dt, divided by n, has the drift of one dt and 1 / n of its variance.
    levels, changes, dt = steps.levels, steps.changes / steps.spans, steps.dt
    logs = _logs(levels)
    stretch = np.log(steps.spans).sum() / 2  # what unequal steps take from the log-likelihood

    def profile(power: float) -> Optimum:
        """The best parameters with this exponent."""
        weights = np.exp(-2 * power * (logs - logs.min())) * steps.spans
        if reverts:  # regress the changes on the levels
            level = weights @ levels / weights.sum()
            change = weights @ changes / weights.sum()
            gaps = level - levels
            pull = float(weights @ (gaps * (changes - change)) / max(weights @ gaps**2, 1e-300))
            mean = float(level + change / pull) if pull else math.inf
            errors = changes - (change + pull * gaps)
        else:
            pull, mean, errors = 0.0, float(levels.mean()), changes
        if np.abs(errors).max() < 1e-12:
            raise InputError("rates follows its drift exactly; give a history with some randomness in it")
        log_sd = math.log(np.mean(weights * errors**2)) / 2 - power * logs.min()
        value = -len(levels) * (math.log(2 * math.pi * math.e) / 2 + log_sd + power * logs.mean())
        return Optimum(mean, pull / dt, math.exp(log_sd) / math.sqrt(dt), power, float(value - stretch))

    if exponent is not None:
        return profile(exponent)
    # Scan the exponents by quarters, and then search around the best of them.
    quarters = [profile(power) for power in np.linspace(0, MAX_EXPONENT, 21).tolist()]
    scan = max(quarters, key=lambda x: x.log_likelihood)
    bounds = max(scan.exponent - 0.25, 0), min(scan.exponent + 0.25, MAX_EXPONENT)
    found = minimize_scalar(lambda x: -profile(x).log_likelihood, bounds=bounds, options={"xatol": 1e-8})
    return max(scan, profile(float(found.x)), key=lambda x: x.log_likelihood)


def standard_errors(best: Optimum, steps: Steps, held: set[str], robust: bool) -> dict[str, float]:
    """Of the parameters that are not `held`: from Fisher's information, or White's sandwich if `robust`."""
    levels, changes, dt = steps.levels, steps.changes, steps.dt * steps.spans
    logs, zero, one = _logs(levels), np.zeros_like(levels), np.ones_like(levels)
    sd = best.volatility * np.exp(best.exponent * logs) * np.sqrt(dt)
    shocks = (changes - best.speed * (best.mean - levels) * dt) / sd
    # How each parameter moves a step's mean, and the logarithm of its deviation.
    effects = {
        "mean": (best.speed * one, zero),
        "speed": (best.mean - levels, zero),
        "volatility": (zero, one / best.volatility),
        "exponent": (zero, logs),
    }
    free = [name for name in effects if name not in held]
    shifts = np.array([effects[name][0] for name in free]) * dt / sd
    widens = np.array([effects[name][1] for name in free])

    information = shifts @ shifts.T + 2 * widens @ widens.T
    sizes = np.sqrt(np.diag(information))
    units = np.outer(sizes, sizes)  # the parameters differ in scale, so we invert in units of each
    inverse = np.linalg.pinv(information / units) / units
    if robust:
        scores = shifts * shocks + widens * (shocks**2 - 1)
        variances = ((inverse @ scores) ** 2).sum(axis=1)
    else:
        variances = np.diag(inverse)
    return dict(zip(free, np.sqrt(variances).tolist(), strict=True))


def _logs(levels: Array) -> Array:
    # Rates at or below zero come only with exponent 0, which ignores their logarithms.
    return np.log(np.maximum(levels, 1e-16))
