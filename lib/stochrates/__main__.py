"""`python -m stochrates` is the `stochrates` command."""

import sys

from ._review.command import main

if __name__ == "__main__":
    sys.exit(main())
