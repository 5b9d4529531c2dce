"""A progress bar for long runs."""

import time

from stochrates._core.status import StatusLine

_DELAY, _REFRESH, _WIDTH = 2.0, 0.2, 30  # seconds, seconds, characters


class Progress:
    """Shows the share of `total` jobs that are done, in a terminal or an interactive notebook."""

    def __init__(self, total: int) -> None:
        self._total = total
        self._due = time.monotonic() + _DELAY
        self._line = StatusLine()

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *exception: object) -> None:
        self._line.clear()

    def update(self, done: int) -> None:
        """Report that `done` jobs have finished."""
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + _REFRESH
            bar = "#" * (_WIDTH * done // self._total)
            self._line.show(f"[{bar.ljust(_WIDTH)}] {done / self._total:4.0%}")
