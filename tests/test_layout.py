"""The folders show the design: data flows one way, and each package is used through its one interface."""

import ast
import graphlib
import importlib.util
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LIBRARY = ROOT / "lib"

#: What each part of the library may import, besides itself. Any other module counts as "public".
MAY_IMPORT = {
    "_core": set(),
    "_models.iid": {"_core"},
    "_models.short_rate": {"_core"},
    "_models.trees": {"_core"},
    "_models.mortgage": {"_core", "_models.trees"},
    "_models.lmm": {"_core"},
    "_readers": {"_core"},
    "_style": set(),
    "_ledger": {"_core", "_style"},
    "_audit": {"_core", "_ledger"},
    "_grading": {"_core", "_ledger", "_readers"},
    "_cli": {"_core", "_ledger", "_audit", "_grading"},
}


def name_of(path):
    return ".".join(path.relative_to(LIBRARY).with_suffix("").parts).removesuffix(".__init__")


MODULES = {name_of(path): path for path in sorted(LIBRARY.rglob("*.py"))}
SCRIPTS = [*ROOT.glob("tools/*.py"), *ROOT.glob("book/_ext/*.py")]


def package_of(path):
    return ".".join(path.parent.relative_to(LIBRARY).parts) if path.is_relative_to(LIBRARY) else ""


def imports(path):
    """Each module that a file imports, even inside a function, with the name that it takes from it."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from ((alias.name, "") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package_of(path))
            for alias in node.names:
                whole = f"{module}.{alias.name}"
                yield (whole, "") if whole in MODULES else (module, alias.name)


def own_imports(path):
    return [(module, name) for module, name in imports(path) if module in MODULES]


def part_of(module):
    parts = [part for part in MAY_IMPORT if f"{module}.".startswith(f"stochrates.{part}.")]
    return parts[0] if parts else "public"


def test_every_private_package_has_its_rule():
    folders = [*LIBRARY.glob("stochrates/_*/__init__.py"), *LIBRARY.glob("stochrates/_models/*/__init__.py")]
    assert {name_of(path).removeprefix("stochrates.") for path in folders} == {"_models", *MAY_IMPORT}


@pytest.mark.parametrize("part", MAY_IMPORT)
def test_data_flows_one_way(part):
    files = [path for name, path in MODULES.items() if part_of(name) == part]
    used = {part_of(module) for path in files for module, _ in own_imports(path)}
    assert used - {part} == MAY_IMPORT[part]


def test_only_the_style_sheet_imports_matplotlib():
    plotting = [
        name for name, path in MODULES.items() for module, _ in imports(path) if "matplotlib" in module
    ]
    assert set(map(part_of, plotting)) == {"_style"}


def test_no_modules_import_each_other():
    graph = {name: {module for module, _ in own_imports(path)} for name, path in MODULES.items()}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(MODULES)  # or it names a cycle


def test_a_private_module_or_name_is_used_only_at_home():
    trespasses = []
    for path in [*MODULES.values(), *SCRIPTS]:
        for module, name in own_imports(path):
            target = MODULES[module]
            private_module = target.name.startswith("_") and target.name != "__init__.py"
            if name.startswith("_") or (private_module and target.parent != path.parent):
                trespasses.append(f"{path.relative_to(ROOT)} imports {name} from {module}")
    assert not trespasses


def test_an_interface_offers_only_what_is_used():
    used = {pair for path in [*MODULES.values(), *SCRIPTS] for pair in own_imports(path)}
    offered = {
        (package, name)
        for package, path in MODULES.items()
        if path.name == "__init__.py" and package not in ("stochrates", "stochrates._cli")
        for _, name in own_imports(path)
    }
    assert offered and not offered - used


def test_importing_every_public_name_does_not_load_the_compiler():
    code = "import sys; from stochrates import *; print({'numba', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
