"""The modules of earlier releases, so that what was pickled under them still loads.

A pickle names the module that defined each of its classes and functions. When Python finds no such module, it
asks the finder below, which supplies one that takes its names from their present home.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from typing import Any

#: Each old module or package, and the module that has its names now. The longest match counts.
MOVED = {
    # 0.1.0
    "stochrates._ckls": "stochrates.short_rate",
    "stochrates._curve": "stochrates",
    "stochrates._data": "stochrates",
    "stochrates._montecarlo": "stochrates",
    "stochrates.iid._laws": "stochrates.iid._distributions",
    "stochrates.ledger._check": "stochrates.ledger",
    "stochrates.ledger._judge": "stochrates.ledger",
    "stochrates.ledger._rows": "stochrates.ledger",
    "stochrates.lmm._abcd": "stochrates.lmm",
    "stochrates.mortgage._cash_flows": "stochrates.mortgage",
    "stochrates.trees._yield_volatilities": "stochrates.trees",
    # 0.1.0 and 0.2.0
    "stochrates._cli": "stochrates._review.command",
    "stochrates._readers._read": "stochrates",
    # 0.2.0
    "stochrates._core.examples": "stochrates",
    "stochrates._core.montecarlo._estimate": "stochrates",
    "stochrates._ledger": "stochrates.ledger",
    "stochrates._models": "stochrates",
    "stochrates._models.iid": "stochrates.iid",
    "stochrates._models.iid._distributions": "stochrates.iid._distributions",
    "stochrates._models.iid._held": "stochrates.iid._one_draw",
    "stochrates._models.iid._independent": "stochrates.iid._independent",
    "stochrates._models.iid._scenarios": "stochrates.iid._one_draw",
    "stochrates._models.lmm": "stochrates.lmm",
    "stochrates._models.lmm._bias": "stochrates.replication.hjj",
    "stochrates._models.mortgage": "stochrates.mortgage",
    "stochrates._models.mortgage._borrower": "stochrates.mortgage._borrower",
    "stochrates._models.short_rate": "stochrates.short_rate",
    "stochrates._models.short_rate._debt": "stochrates.debt",
    "stochrates._models.trees": "stochrates.trees",
    "stochrates._style": "stochrates.style",
}


class _Finder:
    """The three methods that Python's import system asks of a finder and its loader."""

    def find_spec(self, name: str, *unused: Any) -> ModuleSpec | None:
        matches = [old for old in MOVED if f"{name}.".startswith(f"{old}.")]
        if not matches:
            return None
        return ModuleSpec(name, self, loader_state=MOVED[max(matches, key=len)], is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Python's ordinary empty module will do."""

    def exec_module(self, module: Any) -> None:
        home = import_module(module.__spec__.loader_state)
        module.__file__ = None  # so that tools which list modules by file never take it for its home
        module.__getattr__ = lambda name: getattr(home, name)


def install() -> None:
    """Put the finder after Python's own, so that a module which exists is never replaced."""
    sys.meta_path.append(_Finder())
