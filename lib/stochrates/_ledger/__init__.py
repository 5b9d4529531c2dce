"""The ledger."""

from ._check import DEFAULT_SEED, RECORDS, SEED, check, run_seed, shown
from ._compare import compare
from ._evidence import KINDS
from ._export import FORMAT, as_csv, as_json, as_text
from ._judge import Value
from ._results import COLUMNS, combine, findings, stored, stored_records
from ._rows import (
    DECLARED,
    EXTRA_DECIMALS,
    SOURCES,
    VERDICTS,
    Row,
    book_folder,
    parts,
    printed,
    read_table,
    rows_in,
    rows_of,
    under,
)
from ._scoreboard import headline, legend, marks, summaries
from ._table import check_table
