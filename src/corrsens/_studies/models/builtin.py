"""The test functions as models of a study."""

import inspect
from typing import Any

import numpy as np

from corrsens import testfunctions
from corrsens._core.arrays import Floats, Ints
from corrsens._core.errors import CorrsensError, listing, require_choice
from corrsens._studies.models.base import Model, Outcome


def benchmark(name: str, parameters: dict[str, Any]) -> testfunctions.Benchmark:
    require_choice("builtin", name, testfunctions.__all__)
    make = getattr(testfunctions, name)
    known = inspect.signature(make).parameters
    if unknown := set(parameters) - set(known):
        raise CorrsensError(
            f"{name} has no parameter {listing(unknown)}; it has {listing(known) or 'none'}"
        )
    return make(**parameters)


class Builtin(Model):
    takes_all = True

    def call(self, numbers: Ints, points: Floats) -> Outcome:
        y = benchmark(self.spec["target"], self.spec["parameters"])(points)
        self.record(points, ["y"], y[:, None])
        return Outcome(np.ones(len(points), dtype=bool))
