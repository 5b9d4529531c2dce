"""The mean and variance of the short rate at each step, without simulation."""

from typing import TYPE_CHECKING

import numpy as np

from stochrates._core.checks import Array, InputError

if TYPE_CHECKING:
    from ._model import CKLS

# For these exponents E[r^(2 exponent)] is linear in the state (1, mean, mean^2, variance).
_LINEAR = {0.0: [1, 0, 0, 0], 0.5: [0, 1, 0, 0], 1.0: [0, 0, 1, 1]}
_NODES, _SHOCKS, _FINEST = 1501, 32, 1e-4  # the grid is even within a basis point of zero, then geometric
_ESCAPED = 1e-3  # the most probability that may reach the grid's ends


def euler(model: "CKLS", start: float, dt: float, steps: int) -> tuple[Array, Array]:
    """Means and variances of the Euler scheme."""
    keep, means, variances = 1 - model.speed * dt, [start], [0.0]
    weights = _LINEAR.get(model.exponent)
    powers = [] if weights else _powers_on_grid(model, start, dt, steps)
    for step in range(steps):
        mean, variance = means[-1], variances[-1]
        state = (1, mean, mean * mean, variance)
        power = sum(w * x for w, x in zip(weights, state, strict=True)) if weights else powers[step]
        means.append(mean + model.speed * (model.mean - mean) * dt)
        variances.append(keep**2 * variance + model.volatility**2 * dt * max(power, 0))
    return np.array(means), np.array(variances)


def continuous(model: "CKLS", start: float, dt: float, steps: int) -> tuple[Array, Array]:
    """Means and variances of the continuous model. A matrix exponential never divides by the speed."""
    from scipy.linalg import expm

    if model.exponent not in _LINEAR:
        raise InputError(
            f"exponent is {model.exponent:g}, and continuous moments are known for 0, 0.5 and 1 only; "
            "leave continuous out and give a small dt"
        )
    s, push = model.speed, model.speed * model.mean
    slopes = np.array([[0, 0, 0, 0], [push, -s, 0, 0], [0, 2 * push, -2 * s, 0], [0, 0, 0, -2 * s]])
    slopes[3] += model.volatility**2 * np.array(_LINEAR[model.exponent])
    states = [np.array([1, start, start**2, 0])]
    with np.errstate(over="ignore", invalid="ignore"):  # the caller refuses what overflows
        transition = expm(slopes * dt)
        for _ in range(steps):
            states.append(transition @ states[-1])
    _, means, _, variances = np.transpose(states)
    return means, np.maximum(variances, 0)


def _powers_on_grid(model: "CKLS", start: float, dt: float, steps: int) -> list[float]:
    """E[max(r, 0)^(2 exponent)] before each step, from the rate's distribution on a grid over ±100%."""
    from scipy.sparse import csr_array

    end = np.arcsinh(1 / _FINEST)
    grid = _FINEST * np.sinh(np.linspace(-end, end, _NODES))
    shocks, chances = np.polynomial.hermite_e.hermegauss(_SHOCKS)

    def transition(rates: Array) -> csr_array:
        level = np.maximum(rates, 0) ** model.exponent
        drifted = rates + model.speed * (model.mean - rates) * dt
        landed = np.clip(drifted + model.volatility * dt**0.5 * np.outer(shocks, level), -1, 1)
        nearest = np.rint((np.arcsinh(landed / _FINEST) / end + 1) * (_NODES // 2)).astype(int)
        nodes = np.add.outer([-1, 0, 1], np.clip(nearest, 1, _NODES - 2))
        # Lagrange's weights share each landing among three nodes, and keep its mean and its square.
        a, b, c = (np.roll(grid[nodes], shift, axis=0) for shift in range(3))
        shares = (landed - b) * (landed - c) / ((a - b) * (a - c)) * (chances / chances.sum())[:, None]
        origins = np.broadcast_to(np.arange(len(rates)), nodes.shape)
        return csr_array((shares.ravel(), (nodes.ravel(), origins.ravel())), shape=(_NODES, len(rates)))

    matrix, mass = transition(grid), transition(np.array([start])) @ np.ones(1)
    on_grid, powers = np.maximum(grid, 0) ** (2 * model.exponent), [start ** (2 * model.exponent)]
    for step in range(1, steps):
        if mass[0] + mass[-1] > _ESCAPED:
            raise InputError(
                f"with exponent {model.exponent:g} and volatility {model.volatility:g} rates pass 100% by "
                f"step {step}, beyond the grid for moments; give a smaller volatility, or use simulate"
            )
        powers.append(float(mass @ on_grid))
        mass = matrix @ mass
    return powers
