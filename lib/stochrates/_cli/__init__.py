"""The `stochrates` command. Exit status: 0 all well, 1 a failed check or a wrong answer, 2 bad input.

`_audit`, `_texts` and `_grade` each read the options of their subcommands and print the results. The work is
done in `stochrates._audit` and `stochrates._grading`.
"""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

from stochrates._audit import origin
from stochrates._core.checks import InputError

from . import _audit, _grade, _texts


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    options = _parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", newline="")  # the same bytes on every platform
    try:
        status: int = options.command(options)
        sys.stdout.flush()
    except InputError as error:
        print(f"stochrates: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("stochrates: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:  # a reader such as `head` has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return status


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="stochrates",
        description="Audit the book Stochastic Interest Rates, Reproduced, or grade against it.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version, commit and digest")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    _audit.add_commands(commands)
    _grade.add_commands(commands)
    _texts.add_commands(commands)
    return parser


class _Version(argparse.Action):
    """Unlike argparse's own action, this asks git only when the option is given."""

    def __call__(self, parser: argparse.ArgumentParser, *unused: Any, **also_unused: Any) -> None:
        print(f"stochrates {version('stochrates')}", _audit.describe_origin(origin()), sep="\n")
        parser.exit()
