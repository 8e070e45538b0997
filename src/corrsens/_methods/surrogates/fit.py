"""What any surrogate of one output can do."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from corrsens._arrays import Floats
from corrsens._inputs.joint import Joint
from corrsens._methods.designs.samples import unit_sample

# Ours, by judgement: enough to know a variance to a percent or better.
_PROBES = 2**13


class Fit(ABC):
    """A surrogate of one standardised output, fitted to runs at `x`."""

    def __init__(self, joint: Joint, x: Floats) -> None:
        self.joint, self.rows = joint, len(x)
        self._box = x.min(axis=0), x.max(axis=0)

    @abstractmethod
    def predict(self, x: Floats) -> Floats: ...

    @abstractmethod
    def deviations(
        self, count: int, error_share: float, rng: np.random.Generator
    ) -> Callable[[Floats], Floats]:
        """A function that gives (rows, count) draws of how the model may differ from this fit."""

    @abstractmethod
    def details(self) -> dict[str, Any]: ...

    def variance(self) -> float:
        """That of the predictions, over the declared inputs."""
        return float(self.predict(probes(self.joint)).var())

    @abstractmethod
    def error_share(self, unexplained: float) -> float:
        """The share of the variance that may be wrong, given what cross-validation leaves."""

    def share_beyond_runs(self) -> float:
        """The share of the variance that is lost if no input may leave the range of the runs."""
        variance = self.variance()
        within = float(self.predict(np.clip(probes(self.joint), *self._box)).var())
        return 1 - within / variance if variance > within else 0


def probes(joint: Joint) -> Floats:
    """Points that stand for the distribution of the inputs, the same at each call."""
    return joint.from_unit(unit_sample("sobol", _PROBES, joint.k, np.random.default_rng(0)))
