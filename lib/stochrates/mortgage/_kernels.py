"""The compiled loop over paths and periods."""

import numpy as np
from numpy.typing import NDArray

from stochrates._core.checks import Array
from stochrates._core.compiling import compiled


@compiled()
def follow_paths(
    discounts: Array, prepaying: Array, owed: Array, stride: int, moves: NDArray[np.int64], draws: Array
) -> Array:
    """Two rows, with a value for each path: discounted principal, and discounted balances that earn interest.

    `discounts` and `prepaying` hold the tree's columns end to end. Each bit of `moves` is one move. A loan
    is prepaid once its chance of having survived falls to its uniform draw, so one draw serves the path.
    """
    periods = len(owed) - 1
    result = np.empty((2, len(draws)))
    for path in range(len(draws)):
        node = step = 0
        discount = survival = 1.0
        principal = earning = 0.0
        for period in range(1, periods + 1):
            for _ in range(stride):
                discount *= discounts[node]
                word, bit = step >> 6, step & 63  # a quicker divmod(step, 64)
                down = (moves[path, word] >> bit) & 1
                step += 1
                node += step + down  # the column just left had `step` nodes
            earning += discount * owed[period - 1]
            survival *= 1 - prepaying[node] if period < periods else 0.0
            if survival <= draws[path]:  # the whole balance is repaid
                principal += discount * owed[period - 1]
                break
            principal += discount * (owed[period - 1] - owed[period])
        result[0, path], result[1, path] = principal, earning
    return result
