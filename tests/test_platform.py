"""A machine that has no wheels is told so in one line, with a remedy."""

import platform
import sysconfig

import pytest
from check_platform import SUPPORTED, Host, problem, this_host
from readme import README

LINUX = Host("Linux", "x86_64", (2, 36), "3.11", "CPython")


@pytest.mark.parametrize(
    ("change", "remedy"),
    [
        ({"python": "3.10"}, "start again with 3.15"),
        ({"python": "3.16"}, "start again with 3.15"),
        ({"system": "Darwin", "release": (13, 6), "python": "3.14"}, "start again with 3.13"),
        ({"system": "Darwin", "release": (10, 15)}, "macOS 11.0 or later"),
        ({"system": "Windows", "machine": "arm64", "release": ()}, "need Python 3.12 to 3.14"),
        ({"release": (2, 17)}, "glibc 2.28 or later"),
        ({"release": ()}, "glibc 2.28 or later"),  # Alpine
        ({"system": "FreeBSD"}, "use a hosted notebook"),
        ({"build": "PyPy"}, "ordinary 64-bit Python"),
    ],
)
def test_an_unsupported_machine_gets_one_line(change, remedy):
    message = problem(LINUX._replace(**change))
    assert problem(LINUX) == "" and remedy in message and "\n" not in message


@pytest.mark.parametrize(
    ("system", "machine", "interpreter", "expected"),
    [
        ("Darwin", "arm64", "", ("Darwin", "arm64", (26, 0))),
        ("Windows", "AMD64", "win-amd64", ("Windows", "x86_64", ())),
        ("Windows", "ARM64", "win-amd64", ("Windows", "x86_64", ())),
        ("Windows", "ARM64", "win-arm64", ("Windows", "arm64", ())),
        ("Linux", "aarch64", "", ("Linux", "arm64", (2, 39))),
    ],
)
def test_each_systems_names_are_understood(system, machine, interpreter, expected, monkeypatch):
    monkeypatch.setattr(platform, "system", lambda: system)
    monkeypatch.setattr(platform, "machine", lambda: machine)
    monkeypatch.setattr(platform, "mac_ver", lambda: ("26", (), machine))
    monkeypatch.setattr(platform, "libc_ver", lambda: ("glibc", "2.39"))
    monkeypatch.setattr(sysconfig, "get_platform", lambda: interpreter)
    assert this_host()[:3] == expected


@pytest.mark.parametrize("support", SUPPORTED.values(), ids=lambda support: support.name)
def test_the_readme_names_the_same_pythons(support):
    name = support.name.removeprefix("an ").removeprefix("a ")
    (row,) = [line for line in README.read_text("utf-8").splitlines() if line.startswith(f"| {name},")]
    assert row.endswith(f"| {support.pythons[0]} to {support.pythons[-1]} |")
