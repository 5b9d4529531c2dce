"""What is known of ``dr = speed (mean - r) dt + volatility r^exponent dW`` without simulation.

First come the mean and variance at each step, and then bond prices. The textbook formulas for those divide
by the speed or the volatility. Ours are the same, rearranged around `exprel(x) = (e^x - 1) / x` so that
they keep their digits when either is tiny or zero.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from stochrates._core.checks import Array, InputError

MAX_EXPONENT = 5.0
# For these exponents E[r^(2 exponent)] is linear in the state (1, mean, mean^2, variance).
_LINEAR = {0.0: [1, 0, 0, 0], 0.5: [0, 1, 0, 0], 1.0: [0, 0, 1, 1]}
_NODES, _SHOCKS, _FINEST = 1501, 32, 1e-4  # the grid is even within a basis point of zero, then geometric
_ESCAPED = 1e-3  # the most probability that may reach the grid's ends
# Taylor's series of (2x - 3 + 4 exp(-x) - exp(-2x)) / (2 x^3), which is exact to rounding below x = 1.
_SERIES = [(4 * (-1) ** n - (-2) ** n) / (2 * math.factorial(n)) for n in range(3, 26)]


@dataclass(frozen=True)
class Parameters:
    """What the formulas need of a model. `CKLS` adds the checks and the methods."""

    mean: float
    speed: float
    volatility: float
    exponent: float


def euler_moments(model: Parameters, start: float, dt: float, steps: int) -> tuple[Array, Array]:
    """Means and variances of the Euler scheme."""
    keep = 1 - model.speed * dt
    weights = _LINEAR.get(model.exponent)
    on_grid = [] if weights else _powers_on_grid(model, start, dt, steps)
    means, variances = [start], [0.0]
    for step in range(steps):
        mean, variance = means[-1], variances[-1]
        if weights:
            state = (1, mean, mean * mean, variance)
            power = sum(weight * part for weight, part in zip(weights, state, strict=True))
        else:
            power = on_grid[step]
        means.append(mean + model.speed * (model.mean - mean) * dt)
        variances.append(keep**2 * variance + model.volatility**2 * dt * max(power, 0))
    return np.array(means), np.array(variances)


def continuous_moments(model: Parameters, start: float, dt: float, steps: int) -> tuple[Array, Array]:
    """Means and variances of the continuous model. A matrix exponential never divides by the speed."""
    from scipy.linalg import expm

    if model.exponent not in _LINEAR:
        raise InputError(
            f"exponent is {model.exponent:g}, and continuous moments are known for 0, 0.5 and 1 only; "
            "leave continuous out and give a small dt"
        )
    s, push = model.speed, model.speed * model.mean
    # The state (1, mean, mean^2, variance) changes at the rate `slopes @ state`.
    slopes = np.array([[0, 0, 0, 0], [push, -s, 0, 0], [0, 2 * push, -2 * s, 0], [0, 0, 0, -2 * s]])
    slopes[3] += model.volatility**2 * np.array(_LINEAR[model.exponent])
    states = [np.array([1, start, start**2, 0])]
    with np.errstate(over="ignore", invalid="ignore"):  # the caller refuses what overflows
        transition = expm(slopes * dt)
        for _ in range(steps):
            states.append(transition @ states[-1])
    _, means, _, variances = np.transpose(states)
    return means, np.maximum(variances, 0)


def _powers_on_grid(model: Parameters, start: float, dt: float, steps: int) -> list[float]:
    """E[max(r, 0)^(2 exponent)] before each step, from the rate's distribution on a grid over ±100%."""
    from scipy.sparse import csr_array

    end = np.arcsinh(1 / _FINEST)
    grid = _FINEST * np.sinh(np.linspace(-end, end, _NODES))
    shocks, chances = np.polynomial.hermite_e.hermegauss(_SHOCKS)

    def transition(rates: Array) -> csr_array:
        """The chance of each node of the grid (a row) one step after each of `rates` (a column)."""
        level = np.maximum(rates, 0) ** model.exponent
        drifted = rates + model.speed * (model.mean - rates) * dt
        landed = np.clip(drifted + model.volatility * dt**0.5 * np.outer(shocks, level), -1, 1)
        nearest = np.rint((np.arcsinh(landed / _FINEST) / end + 1) * (_NODES // 2)).astype(int)
        nodes = np.add.outer([-1, 0, 1], np.clip(nearest, 1, _NODES - 2))
        # Lagrange's weights share each landing among three nodes, and keep its mean and its square.
        a = grid[nodes]
        b, c = np.roll(a, 1, axis=0), np.roll(a, 2, axis=0)  # for each of the three, the other two
        shares = (landed - b) * (landed - c) / ((a - b) * (a - c)) * (chances / chances.sum())[:, None]
        origins = np.broadcast_to(np.arange(len(rates)), nodes.shape)
        return csr_array((shares.ravel(), (nodes.ravel(), origins.ravel())), shape=(_NODES, len(rates)))

    matrix = transition(grid)
    mass = transition(np.array([start])).toarray().ravel()
    on_grid = np.maximum(grid, 0) ** (2 * model.exponent)
    powers = [start ** (2 * model.exponent)]
    for step in range(1, steps):
        if mass[0] + mass[-1] > _ESCAPED:
            raise InputError(
                f"with exponent {model.exponent:g} and volatility {model.volatility:g} rates pass 100% by "
                f"step {step}, beyond the grid for moments; give a smaller volatility, or use simulate"
            )
        powers.append(float(mass @ on_grid))
        mass = matrix @ mass
    return powers


def vasicek(model: Parameters, start: float, times: Array) -> Array:
    """Log bond prices. The integral of the rate is normal, so its mean and variance give them."""
    x = model.speed * times
    mean = model.mean * times + (start - model.mean) * times * exprel(-x)
    small, large = np.minimum(x, 1), np.maximum(x, 1)
    series = np.polynomial.polynomial.polyval(small, _SERIES)
    formula = (1 - 2 * exprel(-large) + exprel(-2 * large)) / large / large
    variance = model.volatility**2 * times**3 * np.where(x < 1, series, formula)
    return variance / 2 - mean


def cox_ingersoll_ross(model: Parameters, start: float, times: Array) -> Array:
    """Log bond prices."""
    root = math.hypot(model.speed, math.sqrt(2) * model.volatility)
    annuity = times * exprel(-root * times)
    bend = (root - model.speed) * annuity / 2  # from 0, with no volatility, to at most 1/2
    longest_yield = 2 * model.mean * (model.speed / (root + model.speed)) if model.speed else 0.0
    return -start * annuity / (1 - bend) - longest_yield * (times - annuity / exprel(np.log1p(-bend)))
