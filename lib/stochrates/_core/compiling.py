"""Compiling the inner loops with Numba, which keeps the result on disk wherever it can write.

Numba trusts a cached function until its own file changes, though its machine code also holds all that it
calls. So the name under which we cache it carries a digest of all the compiled code in its folder. Compiled
code calls nothing from another folder, as tests/test_layout.py checks.
"""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from numba import njit
from numba.core import event

from .status import StatusLine


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """A decorator like `njit`, for a function that runs on many threads and is compiled only once."""

    def decorate(function: Callable[..., Any]) -> Any:
        function.__qualname__ += f"_{_digest(Path(function.__code__.co_filename).parent)}"
        try:
            return njit(cache=True, nogil=True, **options)(function)
        except RuntimeError:  # neither the package's folder nor the user's home can hold a cache
            return njit(nogil=True, **options)(function)

    return decorate


@cache
def _digest(folder: Path) -> str:
    """Of this file, and of those in `folder` that use it."""
    texts = [path.read_bytes() for path in sorted(folder.glob("[!.]*.py"))]
    users = [text for text in texts if b"import compiled" in text]
    return hashlib.sha256(b"".join([Path(__file__).read_bytes(), *users])).hexdigest()[:12]


class _Notice(event.Listener):
    """Says that a first call is compiling. Numba compiles on one thread at a time, callees within callers."""

    def __init__(self) -> None:
        self._outermost: Any = None
        self._line = StatusLine()

    def on_start(self, started: event.Event) -> None:
        dispatcher: Any = started.data["dispatcher"]
        if self._outermost is None and dispatcher.py_func.__module__.startswith("stochrates."):
            self._outermost, self._line = dispatcher, StatusLine()
            self._line.show("Compiling for this first call, which takes a few seconds")

    def on_end(self, ended: event.Event) -> None:
        if ended.data["dispatcher"] is self._outermost:
            self._outermost = None
            self._line.clear()


event.register("numba:compile", _Notice())
