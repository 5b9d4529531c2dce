"""Say in one line, with a remedy, if the pinned requirements have no wheels for this Python and machine.

It runs before anything is installed, so it needs only the standard library, and an old Python can read it.
"""

import platform
import sys
import sysconfig
from collections import namedtuple

#: `release` is the version of glibc on Linux, and of macOS on a Mac.
Host = namedtuple("Host", "system machine release python build")
Support = namedtuple("Support", "name release pythons")
PYTHONS = ("3.11", "3.12", "3.13", "3.14", "3.15")
SUPPORTED = {
    ("Linux", "x86_64"): Support("Linux", (2, 28), PYTHONS),
    ("Linux", "arm64"): Support("Linux", (2, 28), PYTHONS),
    ("Darwin", "arm64"): Support("a Mac with Apple silicon", (12, 0), PYTHONS),
    ("Darwin", "x86_64"): Support("an Intel Mac", (11, 0), ("3.11", "3.12", "3.13")),
    ("Windows", "x86_64"): Support("Windows", (), PYTHONS),
    ("Windows", "arm64"): Support("Windows on Arm", (), ("3.12", "3.13", "3.14")),
}
ORDINARY = "CPython"
ELSEWHERE = "use a hosted notebook, or a container of Debian or Ubuntu"


def this_host() -> Host:
    system, machine, release = platform.system(), platform.machine().lower(), ""
    if system == "Linux":
        library, version = platform.libc_ver()
        release = version if library == "glibc" else ""
    elif system == "Darwin":
        release = platform.mac_ver()[0].replace("10.16", "11.0")  # macOS 11's name for older programs
    elif system == "Windows":
        machine = sysconfig.get_platform().replace("win-", "")  # the interpreter's, which may be emulated
    build = platform.python_implementation()
    if sys.maxsize < 2**32:
        build = "32-bit Python"
    elif sysconfig.get_config_var("Py_GIL_DISABLED"):
        build = "free-threaded Python"
    return Host(
        system,
        {"amd64": "x86_64", "aarch64": "arm64"}.get(machine, machine),
        tuple(int(part) for part in [*release.split("."), "0"][:2]) if release else (),
        ".".join(platform.python_version_tuple()[:2]),
        build,
    )


def problem(host: Host) -> str:
    """Why the requirements cannot be installed on `host`, and what to do; or "" if they can."""
    if host.build != ORDINARY:
        return f"The requirements have no wheels for {host.build}: use an ordinary 64-bit Python 3.13."
    support = SUPPORTED.get((host.system, host.machine))
    if support is None:
        return f"The requirements have no wheels for {host.system} on {host.machine}: {ELSEWHERE}."
    if host.release < support.release:
        needed = "glibc" if host.system == "Linux" else "macOS"
        version = ".".join(map(str, support.release))
        return f"The requirements' wheels need {needed} {version} or later: upgrade, or {ELSEWHERE}."
    if host.python not in support.pythons:
        first, last = support.pythons[0], support.pythons[-1]
        return (
            f"On {support.name} the requirements need Python {first} to {last}, and this is {host.python}: "
            f"start again with {last} (for make, add PYTHON=python{last})."
        )
    return ""


if __name__ == "__main__":
    sys.exit(problem(this_host()) or None)
