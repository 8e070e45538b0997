"""The test functions as models of a study."""

import inspect
from typing import Any

import numpy as np

from corrsens import testfunctions
from corrsens._arrays import Floats, Ints
from corrsens._errors import CorrsensError, listing, require_choice
from corrsens._models.base import Model, Outcome
from corrsens._models.spec import ModelSpec
from corrsens._store.runs import RunStore

# Part of the fingerprint of each built-in model. Change it only with a change of their outputs.
REVISION = "a6daaf640077a15b6ea1e4620b14e56d8adfb7fd01f717a3181f2a005e499c2b"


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

    def __init__(self, spec: ModelSpec, runs: RunStore) -> None:
        super().__init__(spec, runs)
        self._function = benchmark(spec.target, spec.parameters)

    def call(self, numbers: Ints, points: Floats) -> Outcome:
        self.record(points, ["y"], self._function(points)[:, None])
        return Outcome(np.ones(len(points), dtype=bool))
