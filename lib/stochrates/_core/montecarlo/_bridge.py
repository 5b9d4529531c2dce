"""The Brownian bridge, which spends the best Sobol' coordinates on the broad shape of a path."""

from collections import deque
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stochrates._core.checks import Array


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
