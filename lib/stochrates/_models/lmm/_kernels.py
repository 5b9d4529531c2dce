"""The compiled loops. Paths run along the last axis, so that the processor takes several at once."""

import math
from typing import Any

import numpy as np
from numba import njit

from stochrates._core.compiling import compiled

from ._multiply import FULL, multiply

_compiled = compiled(error_model="numpy", fastmath={"contract"})

EULER, CORRECTED, ADJUSTED = range(3)  # in the order of the names in SCHEMES

_TAYLOR = tuple(1 / math.factorial(n) for n in range(13))
_ROUNDER = 1.5 * 2**52  # adding it leaves the nearest integer in a double's lowest bits
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10


@njit(inline="always")
def _exp(x: float) -> float:
    """The exponential in plain arithmetic, which the compiler can vectorise and a call to libm would stop."""
    # exp(x) = 2^n exp(r), where n is whole and r is small enough for Taylor's series.
    x = min(max(x, -700.0), 700.0)
    rounded = x * (1 / math.log(2)) + _ROUNDER
    n = rounded - _ROUNDER
    r, c = x - n * _LN2_HIGH - n * _LN2_LOW, _TAYLOR
    high = (((((c[12] * r + c[11]) * r + c[10]) * r + c[9]) * r + c[8]) * r + c[7]) * r + c[6]
    series = (((((high * r + c[5]) * r + c[4]) * r + c[3]) * r + c[2]) * r + c[1]) * r + c[0]
    exponent_bits = (np.float64(rounded).view(np.int64) + 1023) << 52  # those of the double 2^n
    return series * np.int64(exponent_bits).view(np.float64)


@_compiled
def _weights(logs: Any, weights: Any) -> None:
    """The weights of equation 5, from the states. One loop would be slower."""
    x, w = logs.ravel(), weights.ravel()
    for i in range(len(x)):
        w[i] = _exp(x[i])
    for i in range(len(x)):
        w[i] = w[i] / (1 + w[i])


@_compiled
def _mean_weights(
    opening: Any, opening_weights: Any, logs: Any, variances: Any, scratch: Any, out: Any
) -> None:
    """Each weight's mean over a step, given its two ends, by Simpson's rule."""
    for i in range(len(logs)):
        for lane in range(logs.shape[1]):
            # Half way, the log rate has a quarter of the variance left, and the weight is curved in it.
            convexity = variances[i] / 8 * (1 - 2 * opening_weights[i, lane])
            out[i, lane] = (opening[i, lane] + logs[i, lane]) / 2 + convexity
    _weights(out, scratch)
    _weights(logs, out)
    first, middle, last = opening_weights.ravel(), scratch.ravel(), out.ravel()
    for i in range(len(last)):
        last[i] = (first[i] + 4 * middle[i] + last[i]) * (1 / 6)


@_compiled
def evolve(
    normals: Any, start: Any, scales: Any, shifts: Any, shapes: Any, matrices: Any, scheme: int, curves: Any
) -> None:
    """Move the forwards by Hunter, Jäckel and Joshi's equation 6 or 7, or by adjusted steps.

    A forward is ``scale * exp(state) - shift``, and its state begins at `start`. `curves` (date, forward,
    path) receives the forwards on as many of the last dates as it has room for.

    `shapes[s]` holds the number of forwards that step s moves, which are the last, its number of normals,
    and the place of the numeraire among those forwards. `matrices` holds, for each step in turn, its
    root, its loadings, its constant term and its variances.
    """
    tiles, _, lanes = normals.shape
    n = len(start)
    state = np.empty((n, lanes))
    work = np.empty((6, n, lanes))  # scratch space, whose parts are named where they are used
    shared = np.empty((2, n, lanes))  # the first step's opening weights and drift, the same on every path
    skipped = len(shapes) + 1 - len(curves)
    for tile in range(tiles):
        for i in range(n):
            state[i] = start[i]
        row = cell = 0
        for step in range(len(shapes)):
            if step >= skipped:
                _write(state, scales, shifts, work[2], tile, curves[step - skipped])
            alive, factors, bond = shapes[step, 0], shapes[step, 1], shapes[step, 2]
            root = matrices[cell : cell + alive * factors].reshape(alive, factors)
            cell += root.size
            loadings = matrices[cell : cell + alive * alive].reshape(alive, alive)
            cell += loadings.size
            constant, variances = matrices[cell : cell + alive], matrices[cell + alive : cell + 2 * alive]
            cell += 2 * alive

            logs, shock, weights = state[n - alive :], work[2, :alive], work[3, :alive]
            own = work if step > 0 else shared
            opening_weights, before = own[0, :alive], own[1, :alive]
            if step > 0 or tile == 0:
                _weights(logs, opening_weights)
                multiply(loadings, bond, opening_weights, before)
            multiply(root, FULL, normals[tile, row : row + factors], shock)
            row += factors

            if scheme == ADJUSTED:
                opening, after = work[4, :alive], work[5, :alive]
                _copy(logs, opening)
                _move(opening, before, constant, shock, logs)
                for _ in range(2):
                    _mean_weights(opening, opening_weights, logs, variances, after, weights)
                    multiply(loadings, bond, weights, after)
                    _move(opening, after, constant, shock, logs)
                continue
            for i in range(alive):
                for lane in range(lanes):
                    logs[i, lane] += before[i, lane] + constant[i] + shock[i, lane]
            if scheme == CORRECTED:
                after = shock  # whose space is free again
                _weights(logs, weights)
                multiply(loadings, bond, weights, after)
                x, old, new = logs.ravel(), before.ravel(), after.ravel()
                for i in range(len(x)):
                    x[i] += (new[i] - old[i]) / 2
        _write(state, scales, shifts, work[2], tile, curves[-1])


@_compiled
def _write(state: Any, scales: Any, shifts: Any, scratch: Any, tile: int, curve: Any) -> None:
    """Turn a tile's states into forwards, and put them in their place in `curve`."""
    n, lanes = state.shape
    x, y = state.ravel(), scratch.ravel()
    for i in range(len(x)):
        y[i] = _exp(x[i])
    for i in range(n):
        out, scale, shift = curve[i, tile * lanes : (tile + 1) * lanes], scales[i], shifts[i]
        for lane in range(lanes):
            out[lane] = scratch[i, lane] * scale - shift


@_compiled
def _copy(source: Any, target: Any) -> None:
    x, y = source.ravel(), target.ravel()
    for i in range(len(x)):
        y[i] = x[i]


@_compiled
def _move(opening: Any, drift: Any, constant: Any, shock: Any, logs: Any) -> None:
    for i in range(len(logs)):
        for lane in range(logs.shape[1]):
            logs[i, lane] = opening[i, lane] + drift[i, lane] + constant[i] + shock[i, lane]


@_compiled
def deflate(fixings: Any, accruals: Any, numeraire: int, discount: float, deflators: Any) -> None:
    """Fill `deflators` with the weight of cash paid at the end of each period.

    Cash paid before the numeraire bond matures is rolled up to that date at the fixings. For cash paid
    later it is the bond's proceeds that are rolled up, so the cash is discounted at the fixings.
    """
    n, paths = fixings.shape
    running = np.full(paths, discount)
    for i in range(numeraire - 1, -1, -1):
        accrual = accruals[i]
        for path in range(paths):
            deflators[i, path] = running[path]
            running[path] *= 1 + accrual * fixings[i, path]
    running[:] = discount
    for i in range(numeraire, n):
        accrual = accruals[i]
        for path in range(paths):
            running[path] /= 1 + accrual * fixings[i, path]
            deflators[i, path] = running[path]


@_compiled
def trigger_swap(fixings: Any, accruals: Any, strike: float, trigger: float) -> Any:
    """The cash of a `TriggerSwap`."""
    cash, highest = np.empty(fixings.shape), np.full(fixings.shape[1], -np.inf)
    for i in range(len(fixings)):
        accrual = accruals[i]
        for path in range(len(highest)):
            highest[path] = max(highest[path], fixings[i, path])
            triggered = highest[path] > trigger
            cash[i, path] = accrual * (fixings[i, path] - strike) if triggered else 0.0
    return cash
