"""The pipe through which a worker reports each run as soon as it has ended.

A run can take microseconds. So all replies that have arrived are read at once, where a connection
of `multiprocessing` would take three system calls for each.
"""

import os
import pickle
import select
from typing import Any

_LENGTH_BYTES, _BYTES_A_READ = 8, 2**20


def send(descriptor: int, reply: Any) -> None:
    content = pickle.dumps(reply)
    rest = memoryview(len(content).to_bytes(_LENGTH_BYTES) + content)
    while rest:
        rest = rest[os.write(descriptor, rest) :]


class Replies:
    """The reading end."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor, self._unread, self._poll = descriptor, bytearray(), select.poll()
        self._poll.register(descriptor, select.POLLIN)

    def receive(self, seconds: float) -> list[Any]:
        """The whole replies that are there, after waiting so long at most for any data.

        Raises `EOFError` once the worker has died.
        """
        if not self._poll.poll(1000 * seconds):
            return []
        if not (content := os.read(self._descriptor, _BYTES_A_READ)):
            raise EOFError
        self._unread += content
        unread, replies, start = self._unread, [], 0
        while (first := start + _LENGTH_BYTES) <= len(unread):
            if (end := first + int.from_bytes(unread[start:first])) > len(unread):
                break
            replies.append(pickle.loads(unread[first:end]))
            start = end
        del unread[:start]
        return replies

    def has_more(self) -> bool:
        return bool(self._poll.poll(0))

    def close(self) -> None:
        os.close(self._descriptor)
