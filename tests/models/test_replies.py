"""The pipe from a worker to its job."""

import os

import numpy as np
import pytest

from corrsens._models import replies


@pytest.mark.parametrize("bytes_a_read", [1, 7, 16, 24, 2**20])
def test_numbers_and_other_replies_arrive_in_order_however_they_are_cut(bytes_a_read, monkeypatch):
    monkeypatch.setattr(replies, "_BYTES_A_READ", bytes_a_read)
    sent = [0.0, 1.5, bytes(40), -2.0, "text", "more", 1e300, 0.0, 0.0]
    reading, writing = os.pipe()
    for reply in sent:
        (replies.send_number if isinstance(reply, float) else replies.send)(writing, reply)
    pipe, received = replies.Replies(reading), []
    while pipe.has_more():
        for reply in pipe.receive(0):
            received += reply.tolist() if isinstance(reply, np.ndarray) else [reply]
    pipe.close()
    os.close(writing)
    assert received == sent
