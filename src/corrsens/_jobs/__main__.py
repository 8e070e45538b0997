"""``python -m corrsens._jobs MODULE ...`` is ``python -m MODULE ...``, but quicker if it can be.

Most jobs take less time than importing NumPy and SciPy does. So the commands keep a warm process,
which has imported them, and such a job runs in a fork of that.
"""

import json
import os
import runpy
import socket
import sys

from corrsens._jobs import WARM_SOCKET


def main() -> None:
    with socket.socket(socket.AF_UNIX) as connection:
        if WARM_SOCKET not in os.environ or connection.connect_ex(os.environ[WARM_SOCKET]):
            del sys.argv[0]
            runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
            return
        socket.send_fds(connection, [b" "], [1, 2])
        request = [os.getcwd(), dict(os.environ), sys.argv[1:]]  # noqa: PTH109
        connection.sendall(json.dumps(request).encode() + b"\n")
        status = connection.recv(1)
    sys.exit(status[0] if status else "the job was killed, as happens when memory runs out")


main()
