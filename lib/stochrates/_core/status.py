"""What a waiting person is told: a line of text, or a progress bar. Neither is ever stored."""

import sys
import time
from typing import Any

_DELAY, _REFRESH, _WIDTH = 2.0, 0.2, 30  # seconds, seconds, characters


class StatusLine:
    """One line of a terminal or an interactive notebook, which can be rewritten and wiped."""

    def __init__(self) -> None:
        self._width = 0
        self._handle: Any = None

    def show(self, text: str) -> None:
        self._width = max(self._width, len(text))
        shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
        kernel = getattr(shell, "kernel", None)
        if kernel is None:
            if sys.stderr is not None and sys.stderr.isatty():
                print(f"\r{text:<{self._width}}\r", end="", file=sys.stderr, flush=True)
        # A front end that takes keyboard input has a person at it; batch runners store what they see.
        elif kernel.get_parent().get("content", {}).get("allow_stdin"):
            from IPython.display import display

            if self._handle is None:
                self._handle = display({"text/plain": text}, raw=True, display_id=True)
            self._handle.update({"text/plain": text}, raw=True)

    def clear(self) -> None:
        if self._width:
            self.show("")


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
