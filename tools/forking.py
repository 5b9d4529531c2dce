"""Quicker kernels for the build. Each is a fork of one process that has already imported the usual packages.

Starting Python and importing those would otherwise take half of a short page's time. Each page still has a
process to itself, and the library is not among the packages. The audit and nbval start their kernels afresh,
so they would notice a page that ran only here.
"""

import atexit
import gc
import json
import os
import signal
import subprocess
import sys
import threading
from importlib import import_module
from typing import Any

import psutil
from jupyter_client import LocalProvisioner

AVAILABLE = sys.platform == "linux"  # Windows cannot fork, and on macOS it is not safe to
PACKAGES = [
    "ipykernel.kernelapp",
    "ipykernel.debugger",
    "jupytext",
    "matplotlib.pyplot",
    "pandas",
    "scipy.stats",
]
#: These are read on import. A kernel would set the first itself; the second quiets its unused debugger.
SETTINGS = {"MPLBACKEND": "module://matplotlib_inline.backend_inline", "PYDEVD_DISABLE_FILE_VALIDATION": "1"}


def serve() -> None:
    """Fork a kernel for each line of standard input, and answer with its process id."""
    for package in PACKAGES:
        import_module(package)
    import_module("numba").njit(lambda: None)()  # Numba loads most of itself at its first call
    gc.freeze()  # so that no kernel's garbage collector goes through all this again
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # nobody waits for a kernel that has ended
    for line in sys.stdin:
        if pid := os.fork():
            print(pid, flush=True)
        else:
            return become_a_kernel(**json.loads(line))


def become_a_kernel(arguments: list[str], folder: str, environment: dict[str, str]) -> None:
    os.setsid()
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # the two pipes are the server's
    os.dup2(2, 1)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    kernel = import_module("ipykernel.kernelapp").IPKernelApp
    kernel.launch_instance(arguments, parent_handle=os.getppid())  # it ends if the server does


class Kernel(psutil.Process):
    """A process that is not our child, with what Jupyter expects of a `subprocess.Popen`."""

    stdin = stdout = stderr = None

    def poll(self) -> int | None:
        return None if self.is_running() else 0


class Forked(LocalProvisioner):
    """Starts a kernel by asking the server, which the first request starts."""

    _server: Any = None
    _turn = threading.Lock()

    async def launch_kernel(self, cmd: list[str], **options: Any) -> Any:
        arguments = cmd[cmd.index("-f") :]
        request = {"arguments": arguments, "folder": options["cwd"], "environment": options["env"]}
        with Forked._turn:
            if Forked._server is None:
                Forked._server = start_server(options["env"])
            print(json.dumps(request), file=Forked._server.stdin, flush=True)
            answer = Forked._server.stdout.readline()
        if not answer:
            raise RuntimeError("The process that starts the kernels has ended. Any reason is shown above.")
        self.process = Kernel(int(answer))
        self.pid = self.pgid = self.process.pid
        return self.connection_info


def start_server(environment: dict[str, str]) -> subprocess.Popen[str]:
    """It has a session of its own, so that Ctrl-C reaches only the build. It ends when its input closes."""
    command = [sys.executable, "-P", __file__]  # -P keeps this folder out of the pages' reach
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    server = subprocess.Popen(command, env=environment | SETTINGS, start_new_session=True, **pipes)
    atexit.register(server.stdin.close)
    return server


if __name__ == "__main__":
    serve()
