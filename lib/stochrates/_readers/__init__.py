"""Reading users' files. The package offers two things.

1. Files as grids of cells, in which the grader finds its own table.

    _files, _text     a workbook, a DataFrame or a text file  ->  a `_sheet`, which is a grid of text
    _cells, _dates    the text of a cell                      ->  a number, a maturity or a date

2. The two readers, `read_curve` and `read_history`. Start at `_read`, which takes a grid through these steps.

    _across, _start, _rows            the grid     ->  its header, its rows of data and its notes
    _table                            those rows   ->  a table, with a date for each row
    _terms, _columns, _series         the table    ->  its series, each with any maturity
    _choose_curve, _choose_history    the series   ->  those that the `_request` asks for
    _points, _values, _build          their cells  ->  years, rates and a curve
    _account                          all of these ->  a description of what was used and what was not

   `_words` holds the words that headings use, and `_publishers` what is known of each publisher.

Rows are counted by `i` and columns by `j`, both from 0. In the examples, " / " parts the lines of a file.
"""

from ._cells import SCALES, Stored, is_missing, number, plain
from ._files import load, naming
from ._read import read_curve, read_history
from ._sheet import SAMPLE, NoTable, Sheet, listed
