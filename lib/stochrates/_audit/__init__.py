"""The audit: whether the ledger still holds.

_run        executes notebooks, and collects the records that their checks leave
_storing    a record as a line of `computed.csv`
_verify     holds the records to the verdicts that the rows claim, and to the stored results
_rerun      all of that, for whole sources: `stochrates audit`
_origin     which copy of the project this is
_texts      holds the rows to the sources' own texts, which `texts.toml` describes: `stochrates texts`
"""

from ._origin import origin
from ._rerun import audit
from ._run import NotebookError, Record, execute, run_pages
from ._storing import results_file
from ._texts import compare_texts
from ._verify import faults
