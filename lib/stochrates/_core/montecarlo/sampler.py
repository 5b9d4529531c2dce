"""Expectations of functions of Brownian paths, from scrambled Sobol' points or pseudo-random numbers."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from stochrates._core import checks
from stochrates._core.checks import Array, InputError

from .blocks import map_blocks, stream
from .estimate import Estimate, Tally

Words = NDArray[np.uint32]
# From a block of normals and some numbers of paths, to the tally of the block's first so many for each.
Tallier = Callable[[Array, list[int]], list[Tally]]

MAX_PATHS = 2**32
_MAX_CELLS = {"sobol": 21_201, "pseudo": 200_000}
_LANES = 32  # paths in a tile, which is small enough to stay in the processor's cache through a step
_BLOCK_CELLS = 2**17  # what one call of the integrand sees
_JOB_CELLS = 2**23  # about a tenth of a second's work; each job has a pseudo-random stream of its own


@dataclass(frozen=True, eq=False)
class Bridge:
    """A recipe for the standardised increments of Brownian motions: one row for each step and factor.

    Row `i` starts as coordinate `coordinates[i]` of a point. Each of `pairs` in turn then splits an
    interval: its first row holds the whole increment and its second a fresh normal, and a reflection
    with the cosine and sine in `weights` turns them into the increments of the two parts.
    """

    coordinates: NDArray[np.int64]
    pairs: NDArray[np.int64]
    weights: Array

    @classmethod
    def over(cls, durations: Array, factors: list[int]) -> "Bridge":
        """The bridge over steps of these durations, of which step `s` uses `factors[s]` Brownian motions."""
        widths = np.array(factors, dtype=np.int64)
        offsets = np.cumsum(widths) - widths
        factor_of, rank_of = np.zeros((2, widths.sum()), dtype=np.int64)  # for each row
        pairs: list[tuple[int, int]] = []
        shares: list[float] = []
        for factor in range(widths.max(initial=0)):
            rows = offsets[widths > factor] + factor
            clock = np.append(0.0, np.cumsum(durations[widths > factor]))
            filled, intervals = [rows[0]], deque([(0, len(rows))])
            while intervals:
                left, right = intervals.popleft()
                if right - left > 1:
                    middle = (left + right) // 2
                    pairs.append((rows[left], rows[middle]))
                    shares.append((clock[middle] - clock[left]) / (clock[right] - clock[left]))
                    filled.append(rows[middle])
                    intervals += [(left, middle), (middle, right)]
            # The shock of a factor's k-th split shrinks about as 1 / k, and the j-th factor's as 1 / j.
            factor_of[filled] = factor
            rank_of[filled] = (factor + 1) * np.arange(1, len(rows) + 1)
        share = np.array(shares)
        by_importance = np.lexsort([factor_of, rank_of])  # the rows by rank, and in a tie by factor
        return cls(
            coordinates=np.argsort(by_importance),
            pairs=np.array(pairs, dtype=np.int64).reshape(-1, 2),
            weights=np.sqrt(np.column_stack([share, 1 - share])),
        )


@dataclass(frozen=True)
class Sampler:
    """Paths dealt in turn to `batches` independent sequences: scramblings, or pseudo-random streams.

    A longer run extends each sequence, so it begins with the paths of every shorter one. `cells` is the
    size of a path: the number of values computed along it, which is at least its number of normals.
    """

    generator: str
    seed: int
    batches: int
    cells: int

    def __post_init__(self) -> None:
        checks.store(
            self,
            generator=checks.choice("generator", self.generator, _MAX_CELLS),
            seed=checks.integer("seed", self.seed, at_least=0),
            batches=checks.integer("scramblings", self.batches, at_least=2, at_most=4096),
        )
        limit = _MAX_CELLS[self.generator]
        if self.cells > limit:
            remedy = "take fewer steps"
            if self.cells <= _MAX_CELLS["pseudo"]:
                remedy += ", or use generator='pseudo'"
            raise InputError(
                f"these steps need {self.cells:,} normals for each path, and the limit for generator="
                f"{self.generator!r} is {limit:,}; {remedy}"
            )

    def estimates(
        self, integrand: Callable[[Array], Array], bridge: Bridge, paths: list[int], executor: Executor | None
    ) -> dict[int, list[Estimate]]:
        """The mean of each quantity that `integrand` gives, after each number of `paths`.

        `integrand` takes normals of shape (tiles, rows of the bridge, lanes), and returns an array of
        shape (quantities, tiles * lanes).
        """
        run = self.tallies(partial(_tallies_of, integrand), bridge, paths, executor)
        return {count: self.pool(by_batch) for count, by_batch in run.items()}

    def tallies(
        self, tallier: Tallier, bridge: Bridge, paths: list[int], executor: Executor | None
    ) -> dict[int, list[Tally]]:
        """After each number of `paths`, the tally of each batch. A short run leaves out the empty ones."""
        generators, jobs = self._plan(bridge, max(paths))
        work = partial(self._job, tallier, bridge, generators, paths)
        totals = {count: [Tally()] * min(self.batches, count) for count in paths}
        with closing(map_blocks(work, jobs, executor)) as results:
            for job, tallies in enumerate(results):
                batch, _ = self._place(job)
                for count, tally in tallies.items():
                    totals[count][batch] += tally
        return totals

    def pool(self, by_batch: list[Tally]) -> list[Estimate]:
        """An estimate of each quantity, from the batches' tallies."""
        if self.generator == "pseudo":
            return sum(by_batch, Tally()).estimates()
        # The points of one scrambling depend on each other; only the scramblings' means are independent.
        return Tally.of(np.array([tally.mean for tally in by_batch])).estimates()

    def fill(
        self, out: Array, function: Callable[[Array], Array], bridge: Bridge, executor: Executor | None
    ) -> None:
        """Put `function` of each path in its row of `out`. The paths are those that `estimates` takes.

        `function` takes normals as an integrand does, and returns an array with a row for each path.
        """
        generators, jobs = self._plan(bridge, len(out))
        work = partial(self._rows, function, bridge, generators, len(out))
        with closing(map_blocks(work, jobs, executor)) as results:
            for job, blocks in enumerate(results):
                batch, start = self._place(job)
                rows = out[batch :: self.batches][start:]
                for block in blocks:  # the last may run past the end of its batch
                    rows[: len(block)] = block[: len(rows)]
                    rows = rows[len(block) :]

    def _rows(
        self,
        function: Callable[[Array], Array],
        bridge: Bridge,
        generators: Words | None,
        paths: int,
        job: int,
    ) -> list[Array]:
        """`function` of each block of one job."""
        blocks = self._normals(bridge, generators, *self._place(job), self._share(job, paths))
        return [function(normals) for normals in blocks]

    def _plan(self, bridge: Bridge, paths: int) -> tuple[Words | None, range]:
        """The Sobol' generators that a run needs, if any, and the numbers of its jobs."""
        longest = math.ceil(paths / self.batches)  # the paths in a batch
        generators = None
        if self.generator == "sobol":
            digits = (max(longest, _LANES) - 1).bit_length()
            generators = _generators(len(bridge.coordinates))[:digits].take(bridge.coordinates, axis=1)
        jobs_in_a_batch = math.ceil(longest / self._paths_within(_JOB_CELLS))
        return generators, range(jobs_in_a_batch * self.batches)

    def _place(self, job: int) -> tuple[int, int]:
        """A job's batch, and its first path in that batch. The batches take turns."""
        turn, batch = divmod(job, self.batches)
        return batch, turn * self._paths_within(_JOB_CELLS)

    def _share(self, job: int, paths: int) -> int:
        """How many of a run's `paths` fall to a job. For none, it may be negative."""
        batch, start = self._place(job)
        return min(len(range(batch, paths, self.batches)) - start, self._paths_within(_JOB_CELLS))

    def _job(
        self,
        tallier: Tallier,
        bridge: Bridge,
        generators: Words | None,
        paths: list[int],
        job: int,
    ) -> dict[int, Tally]:
        """For each number of paths, the tally of those among them that fall to this job, if any do."""
        batch, start = self._place(job)
        shares = {count: self._share(job, count) for count in paths}
        most = max(shares.values())
        so_far = Tally()
        tallies: dict[int, Tally] = {}
        for normals in self._normals(bridge, generators, batch, start, most):
            size = min(len(normals) * _LANES, most - so_far.count)
            lacking = {count: share - so_far.count for count, share in shares.items()}
            ending = {count: cut for count, cut in lacking.items() if 0 < cut <= size}  # in this block
            cuts = sorted({size, *ending.values()})
            at = {cut: so_far + tally for cut, tally in zip(cuts, tallier(normals, cuts), strict=True)}
            tallies |= {count: at[cut] for count, cut in ending.items()}
            so_far = at[size]
        return tallies

    def _normals(
        self, bridge: Bridge, generators: Words | None, batch: int, start: int, count: int
    ) -> Iterator[Array]:
        """Blocks of at least `count` paths in all, from path `start` of a batch. They share one buffer."""

        from . import kernels

        dimension, block = len(bridge.coordinates), self._paths_within(_BLOCK_CELLS)
        words = np.empty((block // _LANES, dimension, _LANES), np.uint32)
        normals = np.empty(words.shape)
        if generators is None:
            random = stream(self.seed, batch, start)
        else:
            noise = stream(self.seed, batch).integers(2**32, size=(33, dimension), dtype=np.uint32)
            generators = kernels.scramble(generators, noise)
            first_tile = noise[32, :, None]  # point 0 is the digital shift
            for k in range(int(math.log2(_LANES))):  # each generator doubles the points
                first_tile = np.hstack([first_tile, first_tile ^ generators[k, :, None]])
        for done in range(0, count, block):
            tiles = math.ceil(min(block, count - done) / _LANES)
            if generators is None:
                draws = random.integers(2**32, size=(tiles, _LANES, dimension), dtype=np.uint32)
                words[:tiles] = draws.transpose(0, 2, 1)
            else:
                kernels.sobol(generators, first_tile, start + done, words[:tiles])
            kernels.normals(words[:tiles], bridge.pairs, bridge.weights, normals[:tiles])
            yield normals[:tiles]

    def _paths_within(self, cells: int) -> int:
        """A power of two of paths, at least one tile, that fills about this many `cells`."""
        path = 2 ** math.ceil(math.log2(max(self.cells, 128)))  # its cells, rounded up to a power of two
        return max(cells // path, _LANES)


def _tallies_of(integrand: Callable[[Array], Array], normals: Array, cuts: list[int]) -> list[Tally]:
    values = integrand(normals).T
    return [Tally.of(values[:cut]) for cut in cuts]


@lru_cache(maxsize=8)
def _generators(dimension: int) -> Words:
    """SciPy's Sobol' points 1, 2, 4, 8, ... as 32-bit fractions. All its other points are XORs of these."""
    from scipy.stats import qmc

    # The public way to point 2^k steps through every point before it, so this reads the direction numbers,
    # and a test holds the result to the public points. SciPy takes them in Gray-code order.
    directions = qmc.Sobol(max(dimension, 1), scramble=False, bits=32)._sv[:dimension].T
    return np.vstack([directions[:1], directions[1:] ^ directions[:-1]])
