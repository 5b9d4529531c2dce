"""Setting questions from the ledger, and grading answers against its stored results.

_questions    the ledger's rows as questions, and a blank sheet of them
_answers      a file of answers or of questions, as someone saved it
_marking      one answer
_marker       one student
_scores       a class
"""

from ._questions import FEWEST_DIGITS, blank_sheet, choose
from ._scores import Scores, grade_files
