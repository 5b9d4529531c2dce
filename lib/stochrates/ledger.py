"""The ledger: what became of the numbers that the five sources print.

A replication calls `check` and `check_table`, which judge and record. A chapter calls `compare`, which
only reads.
"""

from stochrates._ledger import Value, check, check_table, compare, printed, run_seed

__all__ = ["Value", "check", "check_table", "compare", "printed", "run_seed"]
