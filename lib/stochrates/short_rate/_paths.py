"""Paths of the short rate: two ways to step, and the blocks in which either runs."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from stochrates._core import checks
from stochrates._core.checks import Array, InputError
from stochrates._core.montecarlo.blocks import block_sizes, map_blocks, stream

from ._formulas import Parameters

_BLOCK_CELLS = 2**18  # 2 MB: enough work to repay a job's cost, and still in cache when the steps begin


class Shocks:
    """A distribution in either of SciPy's interfaces, such as `t(5)` or `Logistic()`, standardised."""

    def __init__(self, distribution: Any) -> None:
        self.distribution = distribution
        self.classic = hasattr(distribution, "rvs")
        try:
            self.sd = float(distribution.std() if self.classic else distribution.standard_deviation())
            self.mean = float(distribution.mean())
        except (AttributeError, TypeError, ValueError):
            wanted = "one SciPy distribution, such as scipy.stats.t(5)"
            raise checks.refusal("shocks", distribution, wanted) from None
        if not (math.isfinite(self.mean) and 0 < self.sd < math.inf):
            raise InputError(
                f"shocks has the standard deviation {self.sd:g}; give a distribution whose variance is "
                "finite and positive, such as scipy.stats.t(5)"
            )

    def draw(self, generator: np.random.Generator, shape: tuple[int, ...]) -> Array:
        if self.classic:
            draws = self.distribution.rvs(size=shape, random_state=generator)
        else:
            draws = self.distribution.sample(shape, rng=generator)
        return (draws - self.mean) / self.sd


@dataclass(frozen=True)
class EulerSteps:
    """Each step adds ``pull (mean - r) + scale r^exponent shock`` to the rate r."""

    start: float
    mean: float
    pull: float
    scale: float
    exponent: float
    shocks: Shocks | None = None  # normal by default

    def fill(self, generator: np.random.Generator, table: Array) -> None:
        from ._kernels import draw_normals

        if self.shocks is None:
            draw_normals(generator, table)
        else:
            table[:, 1:] = self.shocks.draw(generator, table[:, 1:].shape)
        self.evolve(table)

    def evolve(self, table: Array) -> None:
        """Turn the shocks in all but the first column of `table` into rates, in place."""
        from ._kernels import advance

        advance(table, self.start, self.mean, self.pull, self.scale, self.exponent)
        if not np.isfinite(table[:, -1]).all():  # a path that overflows never recovers
            raise InputError(
                f"with exponent {self.exponent:g} and this volatility the Euler step overflows; "
                "give a smaller exponent, volatility or dt"
            )


@dataclass(frozen=True)
class SquareRootSteps:
    """Exact steps of the model of Cox, Ingersoll and Ross. `draw_square_root` explains the fields."""

    start: float
    mean: float
    pull: float
    unit: float

    def fill(self, generator: np.random.Generator, table: Array) -> None:
        from ._kernels import draw_square_root

        draw_square_root(generator, table, self.start, self.mean, self.pull, self.unit)


Scheme = EulerSteps | SquareRootSteps


def euler(model: Parameters, start: float, dt: float, shocks: Any = None) -> EulerSteps:
    """The Euler scheme. `shocks` is a SciPy distribution, or None for normal shocks."""
    scale = model.volatility * math.sqrt(dt)
    standardised = None if shocks is None else Shocks(shocks)
    return EulerSteps(start, model.mean, model.speed * dt, scale, model.exponent, standardised)


def exact(model: Parameters, start: float, dt: float) -> Scheme:
    """Draws from the continuous model's own law of the next rate, for exponent 0 or 0.5."""
    from scipy.special import exprel

    decay = model.speed * dt
    pull = -math.expm1(-decay)
    if model.exponent == 0:  # Vasicek's exact step is an Euler step with another pull and scale
        scale = model.volatility * math.sqrt(dt * exprel(-2 * decay))
        return EulerSteps(start, model.mean, pull, scale, exponent=0.0)
    unit = model.volatility**2 * dt * float(exprel(-decay)) / 4
    return SquareRootSteps(start, model.mean, pull, unit)


def simulate(scheme: Scheme, paths: int, steps: int, seed: int, executor: Executor | None) -> Array:
    """A table with a row for each path."""
    table = np.empty((paths, steps + 1))
    sizes = block_sizes(paths, max(_BLOCK_CELLS // (steps + 1), 1))
    parts = np.split(table, np.cumsum(sizes)[:-1])
    if executor is None:  # our own threads write straight into the table
        list(map_blocks(lambda i: scheme.fill(stream(seed, i), parts[i]), range(len(parts))))
    else:  # another executor may not share our memory
        jobs = list(enumerate(part.shape for part in parts))
        for block, part in zip(map_blocks(partial(_block, scheme, seed), jobs, executor), parts, strict=True):
            part[:] = block
    return table


def _block(scheme: Scheme, seed: int, job: tuple[int, tuple[int, ...]]) -> Array:
    index, shape = job
    table = np.empty(shape)
    scheme.fill(stream(seed, index), table)
    return table
