"""The book's look: one style sheet for figures and one layout for tables.

`COLOURS` maps a model or a scheme, such as "bdt" or "euler", to the colour that it keeps through the book.
"""

from stochrates._style import COLOURS, label_line, percent, show, use

__all__ = ["COLOURS", "label_line", "percent", "show", "use"]
