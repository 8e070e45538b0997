"""The pipe through which a worker reports each run as soon as it has ended.

A run can take microseconds. So all replies that have arrived are read at once, where a connection
of `multiprocessing` would take three system calls for each.

A reply is a length and a pickle of that length, or else a length of 0 and a double.
"""

import os
import pickle
import select
import struct
from typing import Any

import numpy as np

from corrsens._arrays import Floats

_LENGTH_BYTES, _BYTES_A_READ = 8, 2**20
_NUMBER = struct.Struct("Qd")


def send(descriptor: int, reply: Any) -> None:
    content = pickle.dumps(reply)
    rest = memoryview(len(content).to_bytes(_LENGTH_BYTES) + content)
    while rest:
        rest = rest[os.write(descriptor, rest) :]


def send_number(descriptor: int, number: float) -> None:
    """Numbers that follow each other arrive as one array, which is far quicker than pickles."""
    os.write(descriptor, _NUMBER.pack(0, number))  # A pipe takes so few bytes whole.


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
            length = int.from_bytes(unread[start:first])
            if (end := first + length if length else start + _NUMBER.size) > len(unread):
                break
            if length:
                replies.append(pickle.loads(unread[first:end]))
                start = end
            else:
                replies.append(numbers := _leading_numbers(unread[start:]))
                start += _NUMBER.size * len(numbers)
        del unread[:start]
        return replies

    def has_more(self) -> bool:
        return bool(self._poll.poll(0))

    def close(self) -> None:
        os.close(self._descriptor)


def _leading_numbers(content: bytearray) -> Floats:
    replies = np.frombuffer(content, "u8, f8", len(content) // _NUMBER.size)
    pickles = np.flatnonzero(replies["f0"])
    return replies["f1"][: pickles[0] if len(pickles) else None]
