"""Grading."""

from ._marker import COUNTED, Marker
from ._marking import Mark
from ._questions import FEWEST_DIGITS, all_questions, blank_sheet, choose
from ._scores import Scores
