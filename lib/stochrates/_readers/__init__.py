"""Reading users' files. Start at `read`, whose `read_curve` and `read_history` take these steps.

    grid            a file       ->  a grid of cells, which knows nothing of the steps below
    layout          the grid     ->  its header, its rows of data and its notes
    table           those rows   ->  a table, with a date for each row
    columns, series the table    ->  its series, each with any maturity
    choose          the series   ->  those that the `request` asks for
    values, curve   their cells  ->  years, rates and a curve
    account         all of these ->  a description of what was used and what was not

A step that cannot go on refuses. One that goes on in doubt adds to the table's `doubts`, for a warning.

`words` holds the words that headings use, and `publishers` what is known of each publisher.

All the library's knowledge of dates is here too: `grid.dates` reads them, and `calendar` says what their
spacing means for the steps of a history, which `CKLS.fit` asks.

In the examples, " / " parts the lines of a file.
"""
