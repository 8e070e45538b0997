"""``python -m corrsens._pipeline.jobs MODULE ...`` is a quicker ``python -m MODULE ...``.

Most jobs take less time than importing NumPy and SciPy does. So the commands keep a warm process,
which has imported them, and such a job runs in a fork of that.
"""

import json
import os
import runpy
import socket
import sys

from corrsens._pipeline.jobs import WARM_SOCKET


def _run_warm() -> bytes:
    """The exit status as one byte, or none if the job was killed."""
    with socket.socket(socket.AF_UNIX) as connection:
        connection.connect(os.environ[WARM_SOCKET])
        socket.send_fds(connection, [b" "], [1, 2])
        request = [os.getcwd(), dict(os.environ), sys.argv]  # noqa: PTH109
        connection.sendall(json.dumps(request).encode() + b"\n")
        return connection.recv(1)


del sys.argv[0]
status: bytes | None
try:
    status = _run_warm()
except (KeyError, OSError):  # There is no warm process, or it could not take the job.
    status = None
if status is None:
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
else:
    sys.exit(status[0] if status else "the job was killed, as happens when memory runs out")
