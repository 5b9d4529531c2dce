"""The book's look.

_figures    the colours, and the style sheet `book.mplstyle`
_tables     numbers as text, and tables as HTML; the ledger's tables use these too
"""

from ._figures import COLOURS, label_line, percent, use
from ._tables import display, formatted, headings, show, table_bundle
