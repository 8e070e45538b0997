"""What any surrogate of one output can do."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from corrsens._arrays import Floats
from corrsens._designs.samples import unit_sample
from corrsens._inputs.joint import Joint

# Ours, by judgement: enough to know a variance to a percent or better.
_PROBES = 2**13


class Fit(ABC):
    """A surrogate of one standardised output, fitted to a number of `rows`."""

    def __init__(self, joint: Joint, rows: int) -> None:
        self.joint, self.rows = joint, rows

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

    def error_share(self, unexplained: float) -> float:
        """The share of the variance that may be wrong, given what cross-validation leaves."""
        return unexplained


def probes(joint: Joint) -> Floats:
    """Points that stand for the distribution of the inputs, the same at each call."""
    return joint.from_unit(unit_sample("sobol", _PROBES, joint.k, np.random.default_rng(0)))
