"""The warm process, whose forks run the jobs that this package's ``__main__`` hands to it."""

import contextlib
import importlib
import json
import multiprocessing
import os
import runpy
import socket
import sys
import traceback
from pathlib import Path

from corrsens._pipeline.jobs import WARM_SOCKET
from corrsens._pipeline.jobs.imports import importing

_STAGES = ("design", "transform", "schedule", "collect", "measure", "render")
_PRELOADED = (
    *("fontTools.subset", "matplotlib.backends.backend_pdf", "scipy.stats"),
    *(f"corrsens._pipeline.stages.{stage}" for stage in _STAGES),
)


def start(folder: Path) -> None:
    """Start it with its socket in a private folder. It ends with the session of its caller."""
    with socket.socket(socket.AF_UNIX) as server, contextlib.suppress(OSError):
        server.bind(str(folder / "warm"))  # If that path is too long, the jobs start cold.
        server.listen()
        if os.fork() == 0:
            try:
                _serve(server)
            finally:
                os._exit(1)
        os.environ[WARM_SOCKET] = str(folder / "warm")


def _serve(server: socket.socket) -> None:
    with importing():
        for name in _PRELOADED:
            importlib.import_module(name)
    while True:
        with server.accept()[0] as connection:
            multiprocessing.get_context("fork").Process(target=_run, args=(connection,)).start()


def _run(connection: socket.socket) -> None:
    for target, descriptor in enumerate(socket.recv_fds(connection, 1, 2)[1], start=1):
        os.dup2(descriptor, target)
    folder, environment, sys.argv = json.loads(connection.makefile("rb").readline())
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.path[:0] = filter(None, environment.get("PYTHONPATH", "").split(os.pathsep))
    sys.modules.pop(sys.argv[0], None)
    status = 1
    try:
        runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
        status = 0
    except SystemExit as stop:
        print(stop.code, file=sys.stderr)
    except Exception:
        traceback.print_exc()
    sys.stdout.flush()
    connection.sendall(bytes([status]))
