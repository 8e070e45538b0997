"""The options of the measures from given data, and their public functions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike

from corrsens._arrays import Seed
from corrsens._errors import CorrsensError, require_between, require_choice, require_count
from corrsens._inputs.joint import Joint
from corrsens._methods.given import distributions, mapping, neighbours
from corrsens._methods.sampling import FromData
from corrsens._outputs.data import Data
from corrsens._results.bootstrap import DEFAULT_RESAMPLES, Bootstrap
from corrsens._results.findings import Findings
from corrsens._results.measures import MEASURES
from corrsens._results.result import Result

PAWN_STATISTICS = ("median", "mean", "max")


@dataclass(frozen=True, kw_only=True)
class _FromRanks(FromData):
    # Among Sobol' points, neighbours in one input avoid each other in the rest, which these
    # estimators would read as dependence.
    samplers = ("random", "lhs")


@dataclass(frozen=True, kw_only=True)
class Chatterjee(_FromRanks):
    name = "chatterjee"

    def on_data(self, data: Data, bootstrap: Bootstrap) -> Findings:
        return neighbours.measure(MEASURES[self.name], data, bootstrap)


@dataclass(frozen=True, kw_only=True)
class CramerVonMises(Chatterjee):
    name = "cramer_von_mises"


@dataclass(frozen=True, kw_only=True)
class Delta(_FromRanks):
    name = "delta"
    least_rows = 50

    def on_data(self, data: Data, bootstrap: Bootstrap) -> Findings:
        return distributions.measure_delta(data, bootstrap)


@dataclass(frozen=True, kw_only=True)
class Pawn(_FromRanks):
    name = "pawn"
    analysis_options = ("slices", "statistic")

    slices: int = 10
    statistic: str = "median"

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("slices", self.slices, 2)
        require_between("slices", self.slices, 1, 1001)
        require_choice("statistic", self.statistic, PAWN_STATISTICS)

    def on_data(self, data: Data, bootstrap: Bootstrap) -> Findings:
        checked = data.checked(f"pawn with {self.slices} slices", 5 * self.slices)
        return distributions.measure_pawn(checked, bootstrap, self.slices, self.statistic)


@dataclass(frozen=True, kw_only=True)
class FactorMapping(_FromRanks):
    name = "factor_mapping"
    analysis_options = ("above", "below")

    above: float | None = None
    below: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.above is not None:
            require_between("above", self.above)
        if self.below is not None:
            require_between("below", self.below, -math.inf if self.above is None else self.above)

    def check(self, joint: Joint) -> None:
        super().check(joint)
        self._require_condition()

    def _require_condition(self) -> None:
        # Not on construction: the stages before the analysis are not told the condition.
        if self.above is None and self.below is None:
            raise CorrsensError("factor mapping needs a condition: give above, below, or both")

    def on_data(self, data: Data, bootstrap: Bootstrap) -> Findings:
        self._require_condition()
        return mapping.measure(data, bootstrap, self.above, self.below)


def chatterjee(
    x: ArrayLike,
    y: ArrayLike,
    *,
    names: Sequence[str] | None = None,
    outputs: Sequence[str] | None = None,
    bootstrap: int | None = DEFAULT_RESAMPLES,
    confidence: float = 0.95,
    drop_failed: bool = False,
    rng: Seed = 0,
) -> Result:
    """Chatterjee's (2021) ξ: 0 if y is independent of an input, and 1 if it is a function of it.

    Parameters
    ----------
    x, y
        (rows, inputs), and (rows,) or (rows, outputs). The rows must be independent draws.
    names, outputs
        Names for their columns; by default pandas' labels, or ``x1``, ``x2``, ... and ``y``.
    bootstrap, confidence
        How many subsamples give the intervals (0 for none), and their level.
    drop_failed
        Go on without the rows that have a missing or infinite value, and count them.
    rng
        The seed for the subsamples, and for breaking ties in x.
    """
    method, resampling = Chatterjee(), Bootstrap(bootstrap, confidence, rng)
    return method.analyze(x, y, resampling, names=names, outputs=outputs, drop_failed=drop_failed)


def cramer_von_mises(
    x: ArrayLike,
    y: ArrayLike,
    *,
    names: Sequence[str] | None = None,
    outputs: Sequence[str] | None = None,
    bootstrap: int | None = DEFAULT_RESAMPLES,
    confidence: float = 0.95,
    drop_failed: bool = False,
    rng: Seed = 0,
) -> Result:
    """The Cramér-von Mises index, by the rank estimator of Gamboa et al. (2022).

    It has the limit of `chatterjee` where y has no ties, and takes the same arguments.
    """
    method, resampling = CramerVonMises(), Bootstrap(bootstrap, confidence, rng)
    return method.analyze(x, y, resampling, names=names, outputs=outputs, drop_failed=drop_failed)


def delta(
    x: ArrayLike,
    y: ArrayLike,
    *,
    names: Sequence[str] | None = None,
    outputs: Sequence[str] | None = None,
    bootstrap: int | None = DEFAULT_RESAMPLES,
    confidence: float = 0.95,
    drop_failed: bool = False,
    rng: Seed = 0,
) -> Result:
    """Borgonovo's (2007) δ: how much knowing an input changes the density of y, from 0 to 1.

    The estimate is cross-fitted, so an irrelevant input scatters around 0, and may fall below.
    ``details[output]["dummy_noise_floor"]`` is the level that dummy inputs reach. The arguments
    are those of `chatterjee`.
    """
    method, resampling = Delta(), Bootstrap(bootstrap, confidence, rng)
    return method.analyze(x, y, resampling, names=names, outputs=outputs, drop_failed=drop_failed)


def pawn(
    x: ArrayLike,
    y: ArrayLike,
    *,
    slices: int = 10,
    statistic: str = "median",
    names: Sequence[str] | None = None,
    outputs: Sequence[str] | None = None,
    bootstrap: int | None = DEFAULT_RESAMPLES,
    confidence: float = 0.95,
    drop_failed: bool = False,
    rng: Seed = 0,
) -> Result:
    """PAWN (Pianosi and Wagener 2018): how much knowing an input shifts the distribution of y.

    The input is cut into `slices` of equal frequency. The index is the `statistic` (``"median"``,
    ``"mean"`` or ``"max"``) of their Kolmogorov-Smirnov distances from the whole sample. Chance
    alone gives about ``details[output]["dummy_noise_floor"]``. The other arguments are those of
    `chatterjee`.
    """
    method = Pawn(slices=slices, statistic=statistic)
    resampling = Bootstrap(bootstrap, confidence, rng)
    return method.analyze(x, y, resampling, names=names, outputs=outputs, drop_failed=drop_failed)


def factor_mapping(
    x: ArrayLike,
    y: ArrayLike,
    *,
    above: float | None = None,
    below: float | None = None,
    names: Sequence[str] | None = None,
    outputs: Sequence[str] | None = None,
    bootstrap: int | None = DEFAULT_RESAMPLES,
    confidence: float = 0.95,
    drop_failed: bool = False,
    rng: Seed = 0,
) -> Result:
    """Which inputs, and which of their ranges, lead to ``above < y < below``.

    The measure ``smirnov`` is the largest gap between an input's distribution in the runs that
    meet the condition and in the others. ``details[output]["ranges"]`` gives for each input the
    ranges in which the condition is clearly more frequent, and ``plot()`` shows them. The other
    arguments are those of `chatterjee`.
    """
    method = FactorMapping(above=above, below=below)
    resampling = Bootstrap(bootstrap, confidence, rng)
    return method.analyze(x, y, resampling, names=names, outputs=outputs, drop_failed=drop_failed)
