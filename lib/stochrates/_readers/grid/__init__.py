"""Files as grids of cells. The readers and the grader each find their own table in one.

files, text   a workbook, a DataFrame or a text file  ->  a `sheet`, which is a grid of text
cells, dates  the text of a cell                      ->  a number, a maturity or a date

Rows are counted by `i` and columns by `j`, both from 0.
"""
