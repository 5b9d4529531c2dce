"""The ledger: what the sources print, what we found, and the verdict on each row.

_literal, _rows     a number as printed, and the rows of `printed.csv`
_values, _judge     what a notebook hands in, and the verdict that it earns
_check, _table      a replication's calls, which judge, show and record
_compare            a chapter's call, which only reads
_results            the rows beside the results stored in `computed.csv`
_evidence           what an agreement is worth
_scoreboard         marks and counts
_export             tables as text, CSV or JSON

`stochrates._audit` and `stochrates._grading` are built on this package, and it knows neither.
"""

from ._check import DEFAULT_SEED, RECORDS, SEED, check, run_seed
from ._compare import compare
from ._evidence import KINDS
from ._export import FORMAT, as_csv, as_json, as_text
from ._results import COLUMNS, combine, findings, stored, stored_records
from ._rows import DECLARED, SOURCES, VERDICTS, Row, book_folder, printed, read_table, rows_in, rows_of, under
from ._scoreboard import headline, legend, scoreboard, summaries
from ._table import check_table
from ._values import Value
