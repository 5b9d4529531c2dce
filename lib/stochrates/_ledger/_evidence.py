"""What a row's agreement is worth. The book's method page explains each kind of evidence."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from ._rows import UNTESTED, Row

KINDS = ("independent", "repeat", "derived", "claim")


def evidence(rows: Iterable[Row], computed: Mapping[str, float]) -> dict[str, str]:
    """The kind of evidence of each row of one source, given our values in the printed units.

    A row is a repeat if an earlier one has both the same value of ours and the same printed number, each
    to the digits of the coarser of the two.
    """
    kinds, numbers = {}, []
    for row in rows:
        if row.verdict in UNTESTED:
            kinds[row.id] = ""
        elif row.claim:
            kinds[row.id] = row.evidence or "claim"
        else:
            kinds[row.id] = row.evidence or "independent"
            numbers.append(row)

    literals = [row.literal for row in numbers]
    scales = np.array([literal.scale for literal in literals])
    ours = np.array([computed.get(row.id, math.nan) for row in numbers]) / scales
    theirs = np.array([literal.value for literal in literals]) / scales
    our_doubt = np.array([literal.stored_unit / 2 for literal in literals]) / scales
    their_doubt = np.array([literal.half_unit for literal in literals]) / scales
    for i, row in enumerate(numbers):
        same_ours = abs(ours[:i] - ours[i]) <= np.maximum(our_doubt[:i], our_doubt[i])
        same_theirs = abs(theirs[:i] - theirs[i]) <= np.maximum(their_doubt[:i], their_doubt[i])
        if (same_ours & same_theirs).any() and not row.evidence:
            kinds[row.id] = "repeat"
    return kinds
