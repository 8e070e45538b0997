"""Timing a piece of work in a process of its own."""

import multiprocessing
import resource
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import numpy as np
import psutil

_SECONDS, _LEAST, _MOST = 3, 3, 50


class Timing(NamedTuple):
    seconds: float
    megabytes: float
    answer: Any


def timed(tool: Callable[[], Callable[[], Any]]) -> Timing:
    """The median time after one warm-up, and the peak memory beyond that held after the imports."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, tool).result()


def _measure(tool: Callable[[], Callable[[], Any]]) -> Timing:
    import scipy.stats  # noqa: F401  All tools load it, some only on first use.

    warnings.simplefilter("ignore")
    work, times = tool(), []
    before = psutil.Process().memory_info().rss
    answer = np.array(work())
    while len(times) < _LEAST or (sum(times) < _SECONDS and len(times) < _MOST):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    return Timing(float(np.median(times)), (peak - before) / 1e6, answer)
