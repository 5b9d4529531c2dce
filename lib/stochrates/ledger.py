"""The ledger: what became of the numbers that the five sources print.

A replication calls `check` and `check_table`, which judge and record. A chapter calls `compare`, which
only reads.
"""

from stochrates._review.checking import check, compare, run_seed
from stochrates._review.judge import Value
from stochrates._review.rows import printed
from stochrates._review.tables import check_table

__all__ = ["Value", "check", "check_table", "compare", "printed", "run_seed"]


__path__: list[
    str
] = []  # this was a package in 0.1.0, and Python looks for its old modules only if it has one
