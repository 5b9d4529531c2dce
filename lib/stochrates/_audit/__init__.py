"""The audit."""

from ._origin import origin
from ._rerun import audit
from ._run import NotebookError, Record, execute, faults, run_pages
from ._texts import Comparison, OurCopy, compare_text, our_copies
from ._verify import NUMBERS, as_stored, changed, departures
