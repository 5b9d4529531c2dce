"""A line that tells a waiting person what is happening. It appears only where someone is watching."""

import sys
from typing import Any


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
