"""The three schemes, and the other compiled loops.

Each works on a tile of paths, as an array (forward, path), so that the processor takes several paths at
once. `logs` holds ``x = ln(accrual * forward)``, or its like for a displaced forward. The equations are
numbered as in Hunter, Jäckel and Joshi (2001). To step through them in a debugger, set NUMBA_DISABLE_JIT=1.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from stochrates._core.checks import Array
from stochrates._core.compiling import compiled

from ._arithmetic import FULL, exponentials, multiply

_compiled = compiled(error_model="numpy", fastmath={"contract"})
_summing = compiled(fastmath={"contract", "reassoc"})  # it may add in any order, and so several paths at once

EULER, CORRECTED, ADJUSTED = range(3)  # in the order of the names in SCHEMES


class Step(NamedTuple):
    """What one step is on every path. It moves the forwards that have yet to reset, which are the last."""

    root: Array  # of the shocks' covariance: a row for each forward, and a column for each normal
    loadings: Array  # the covariance, with the signs of equation 5
    constant: Array  # the shock's mean, less half its variance
    variances: Array
    bond: int  # the place of the numeraire among these forwards


class Room(NamedTuple):
    """Arrays that a step may overwrite, each with the shape of `logs`. Making them afresh would be slow."""

    weights: Array
    drift: Array
    guess: Array


@_compiled
def find_weights(logs: Array, out: Array) -> None:
    """``accrual * forward / (1 + accrual * forward)``, which is ``e^x / (1 + e^x)``."""
    exponentials(logs, out)
    growth = out.ravel()
    for i in range(len(growth)):
        growth[i] = growth[i] / (1 + growth[i])


@_compiled
def find_drift(step: Step, weights: Array, out: Array) -> None:
    """Equation 5: the drift over a step, if the weights stood still."""
    multiply(step.loadings, step.bond, weights, out)


@_compiled
def euler_step(step: Step, logs: Array, opening_drift: Array, shock: Array) -> None:
    """Equation 6: the drift keeps its opening value."""
    for i in range(len(logs)):
        constant = step.constant[i]
        for path in range(logs.shape[1]):
            logs[i, path] += opening_drift[i, path] + constant + shock[i, path]


@_compiled
def corrected_step(step: Step, logs: Array, opening_drift: Array, shock: Array, room: Room) -> None:
    """Equation 7: the drift is the mean of its opening value and its value after an Euler step."""
    euler_step(step, logs, opening_drift, shock)
    find_weights(logs, room.weights)
    find_drift(step, room.weights, room.drift)
    for i in range(len(logs)):
        for path in range(logs.shape[1]):
            logs[i, path] += (room.drift[i, path] - opening_drift[i, path]) / 2


@_compiled
def adjusted_step(
    step: Step, logs: Array, opening_weights: Array, opening_drift: Array, shock: Array, room: Room
) -> None:
    """The book's step: after an Euler step, the drift is twice found from the weights' mean on the way."""
    _move(step, logs, opening_drift, shock, room.guess)
    for _ in range(2):
        _mean_weights(step, logs, opening_weights, room)
        find_drift(step, room.weights, room.drift)
        _move(step, logs, room.drift, shock, room.guess)
    _copy(room.guess, logs)


@_compiled
def _move(step: Step, logs: Array, drift: Array, shock: Array, out: Array) -> None:
    """Where a step with this drift ends. To add in the order of `euler_step` would change the last bits."""
    for i in range(len(logs)):
        constant = step.constant[i]
        for path in range(logs.shape[1]):
            out[i, path] = logs[i, path] + drift[i, path] + constant + shock[i, path]


@_compiled
def _mean_weights(step: Step, opening: Array, opening_weights: Array, room: Room) -> None:
    """Set `room.weights` to each weight's mean over a step that ends at `room.guess`, by Simpson's rule."""
    closing, halfway = room.guess, room.weights
    for i in range(len(opening)):
        variance = step.variances[i]
        for path in range(opening.shape[1]):
            # Half way, the log rate has a quarter of the variance left, and the weight is curved in it.
            convexity = variance / 8 * (1 - 2 * opening_weights[i, path])
            halfway[i, path] = (opening[i, path] + closing[i, path]) / 2 + convexity
    halfway_weights = room.drift  # which is not yet needed
    find_weights(halfway, halfway_weights)
    find_weights(closing, room.weights)
    first, middle, last = opening_weights.ravel(), halfway_weights.ravel(), room.weights.ravel()
    for i in range(len(last)):
        last[i] = (first[i] + 4 * middle[i] + last[i]) * (1 / 6)


def pack(steps: Sequence[Step]) -> tuple[Any, Array]:
    """The steps as a table of shapes and one long array, since a list is slow to hand to compiled code."""
    shapes, numbers, start = [], [np.empty(0)], 0
    for step in steps:
        shapes.append([*step.root.shape, step.bond, start])
        numbers.append(np.concatenate([step.root, step.loadings, step.constant, step.variances], axis=None))
        start += len(numbers[-1])
    return np.array(shapes, dtype=np.int64).reshape(-1, 4), np.concatenate(numbers)


@_compiled
def unpack(shape: Any, numbers: Array) -> Step:
    """The step that `pack` described in one row of its table."""
    alive, factors, bond, root = shape[0], shape[1], shape[2], shape[3]
    loadings = root + alive * factors
    constant = loadings + alive * alive
    variances = constant + alive
    return Step(
        numbers[root:loadings].reshape(alive, factors),
        numbers[loadings:constant].reshape(alive, alive),
        numbers[constant:variances],
        numbers[variances : variances + alive],
        bond,
    )


@_compiled
def evolve(
    normals: Array,
    today: Array,
    scales: Array,
    shifts: Array,
    shapes: Any,
    numbers: Array,
    scheme: int,
    curves: Array,
) -> None:
    """Take each tile of `normals` (tile, normal, path) through the packed steps, from the logs of `today`.

    `curves` (date, forward, path) receives the forwards on as many of the last dates as it has room for.
    """
    tiles, _, lanes = normals.shape
    size = (len(today), lanes)
    state, shocks = np.empty(size), np.empty(size)
    first, later, spare = _room(size), _room(size), _room(size)
    skipped = len(shapes) + 1 - len(curves)
    for tile in range(tiles):
        for i in range(len(today)):
            state[i] = today[i]
        used = 0  # of this tile's normals
        for s in range(len(shapes)):
            if s >= skipped:
                _write(state, scales, shifts, shocks, tile, curves[s - skipped])
            step = unpack(shapes[s], numbers)
            alive, factors = step.root.shape
            logs, shock = state[len(today) - alive :], shocks[:alive]

            opening = _rows(later if s > 0 else first, alive)
            if s > 0 or tile == 0:  # the first step opens alike on every path
                find_weights(logs, opening.weights)
                find_drift(step, opening.weights, opening.drift)
            multiply(step.root, FULL, normals[tile, used : used + factors], shock)
            used += factors

            if scheme == EULER:
                euler_step(step, logs, opening.drift, shock)
            elif scheme == CORRECTED:
                corrected_step(step, logs, opening.drift, shock, _rows(spare, alive))
            else:
                adjusted_step(step, logs, opening.weights, opening.drift, shock, _rows(spare, alive))
        _write(state, scales, shifts, shocks, tile, curves[-1])


@_compiled
def _room(size: tuple[int, int]) -> Room:
    return Room(np.empty(size), np.empty(size), np.empty(size))


@_compiled
def _rows(room: Room, count: int) -> Room:
    return Room(room.weights[:count], room.drift[:count], room.guess[:count])


@_compiled
def _write(logs: Array, scales: Array, shifts: Array, growth: Array, tile: int, curve: Array) -> None:
    """Put a tile's forwards, which are ``scale * e^x - shift``, in `curve`. It overwrites `growth`."""
    exponentials(logs, growth)
    lanes = logs.shape[1]
    for i in range(len(logs)):
        forwards, scale, shift = curve[i, tile * lanes : (tile + 1) * lanes], scales[i], shifts[i]
        for path in range(lanes):
            forwards[path] = growth[i, path] * scale - shift


@_compiled
def _copy(source: Array, target: Array) -> None:
    """``target[:] = source``, which Numba would do far more slowly."""
    x, y = source.ravel(), target.ravel()
    for i in range(len(x)):
        y[i] = x[i]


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


@compiled(fastmath=False)
def value_and_sums(
    cash: Any, first: int, fixings: Any, deflators: Any, today: Any, paths: int, values: Any, sums: Any
) -> None:
    """Fill `values` with each path's deflated `cash`, which starts with period `first`, and fill `sums`.

    Those are an array (period, side, sum), over the first `paths`, with what it takes to regress the cash on
    the move in the period's rate. The sides are the paths on which that rose, and the rest.
    """
    values[:] = 0
    for row in range(len(cash)):
        i = first + row
        paid, deflator = cash[row], deflators[i]
        for path in range(len(values)):
            values[path] += paid[path] * deflator[path]
        _sum_by_side(paid, fixings[i], deflator, today[i], paths, sums[row])


@_summing
def _sum_by_side(cash: Any, fixings: Any, deflators: Any, today: float, paths: int, out: Any) -> None:
    up = down = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    for path in range(paths):
        move = fixings[path] - today
        weight = deflators[path] if move > 0 else 0.0
        up = _add_path(up, weight, move, cash[path])
        down = _add_path(down, deflators[path] - weight, move, cash[path])
    for k in range(len(up)):
        out[0, k], out[1, k] = up[k], down[k]


@_summing
def _add_path(sums: Any, weight: float, move: float, paid: float) -> Any:
    ones, moves, squares, cashes, products, gross = sums
    weighted_move = weight * move
    return (
        ones + weight,
        moves + weighted_move,
        squares + weighted_move * move,
        cashes + weight * paid,
        products + weighted_move * paid,
        gross + weight * abs(paid),
    )


@_compiled
def trigger_swap(fixings: Any, accruals: Any, strike: float, trigger: float) -> Any:
    """The cash of a `TriggerSwap`."""
    cash, running = np.empty(fixings.shape), np.zeros(fixings.shape[1])  # 1 once a path has triggered
    for i in range(len(fixings)):
        accrual = accruals[i]
        for path in range(len(running)):
            fixing = fixings[i, path]
            share = 1.0 if fixing > trigger else running[path]
            running[path], cash[i, path] = share, accrual * (fixing - strike) * share
    return cash
