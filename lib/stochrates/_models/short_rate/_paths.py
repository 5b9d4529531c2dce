"""Paths of the short rate, in blocks."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from stochrates._core import checks
from stochrates._core.checks import Array, InputError
from stochrates._core.montecarlo import block_sizes, map_blocks, stream

if TYPE_CHECKING:
    from ._model import CKLS

_BLOCK_CELLS = 2**18  # 2 MB: enough work to repay a job's cost, and still in cache when the steps begin

Step = tuple[float, float, float, float, float]  # the arguments of `advance` that follow its table
Fill = Callable[[np.random.Generator, Array], object]  # draws paths into a table


def evolve(step: Step, table: Array) -> Array:
    """Turn the shocks in all but the first column of `table` into rates, in place."""
    from ._kernel import advance

    advance(table, *step)
    if not np.isfinite(table[:, -1]).all():  # a path that overflows never recovers
        raise InputError(
            f"with exponent {step[-1]:g} and this volatility the Euler step overflows; "
            "give a smaller exponent, volatility or dt"
        )
    return table


def euler(step: Step, shocks: Any) -> Fill:
    """The Euler scheme. `shocks` is a SciPy distribution, or None for normal shocks."""
    return partial(_fill_by_steps, step, None if shocks is None else (shocks, *_mean_and_sd(shocks)))


def exact(model: "CKLS", start: float, dt: float) -> Fill:
    """Draws from the continuous model's own law of the next rate, for exponent 0 or 0.5."""
    from scipy.special import exprel

    decay = model.speed * dt
    pull = -math.expm1(-decay)
    if model.exponent == 0:  # Vasicek's exact step is an Euler step with another pull and scale
        return euler(
            (start, model.mean, pull, model.volatility * math.sqrt(dt * exprel(-2 * decay)), 0.0), None
        )
    unit = model.volatility**2 * dt * float(exprel(-decay)) / 4
    return partial(_fill_square_root, (start, model.mean, pull, unit))


def simulate(fill: Fill, shape: tuple[int, int], seed: int, executor: Executor | None) -> Array:
    """A table of paths."""
    work = partial(_block, fill, seed)
    table = np.empty(shape)
    size = max(_BLOCK_CELLS // shape[1], 1)
    parts = [table[i * size : i * size + rows] for i, rows in enumerate(block_sizes(shape[0], size))]
    # Our own threads write straight into the table. Another executor may not share our memory.
    jobs = [(i, part if executor is None else part.shape) for i, part in enumerate(parts)]
    for block, part in zip(map_blocks(work, jobs, executor), parts, strict=True):
        if block is not part:
            part[:] = block
    return table


def _block(fill: Fill, seed: int, job: tuple[int, Any]) -> Array:
    index, room = job
    table = room if isinstance(room, np.ndarray) else np.empty(room)
    fill(stream(seed, index), table)
    return table


def _fill_square_root(law: tuple[float, ...], generator: np.random.Generator, table: Array) -> None:
    from ._kernel import draw_square_root

    draw_square_root(generator, table, *law)


def _fill_by_steps(step: Step, law: Any, generator: np.random.Generator, table: Array) -> None:
    from ._kernel import draw_normals

    shape = table[:, 1:].shape
    if law is None:
        draw_normals(generator, table)
    else:
        shocks, mean, sd = law
        if hasattr(shocks, "rvs"):
            table[:, 1:] = (shocks.rvs(size=shape, random_state=generator) - mean) / sd
        else:
            table[:, 1:] = (shocks.sample(shape, rng=generator) - mean) / sd
    evolve(step, table)


def _mean_and_sd(shocks: Any) -> tuple[float, float]:
    """Of a distribution in either of SciPy's interfaces, such as `t(5)` or `Logistic()`."""
    try:
        sd = shocks.std() if hasattr(shocks, "rvs") else shocks.standard_deviation()
        mean, sd = float(shocks.mean()), float(sd)
    except (AttributeError, TypeError, ValueError):
        checks.instance("shocks", shocks, (), "one SciPy distribution, such as scipy.stats.t(5)")
    if not (math.isfinite(mean) and 0 < sd < math.inf):
        raise InputError(
            f"shocks has the standard deviation {sd:g}; give a distribution whose variance is finite "
            "and positive, such as scipy.stats.t(5)"
        )
    return mean, sd
