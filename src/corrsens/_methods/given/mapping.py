"""Factor mapping by Monte Carlo filtering (Saltelli et al. 2008, chapter 5)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import bdtrc, kolmogi

from corrsens._arrays import Bools, Floats
from corrsens._errors import CorrsensError, require_between
from corrsens._inputs.joint import Joint
from corrsens._methods.given.ranking import FromRanks, classes, ranks
from corrsens._methods.outputs.data import Data
from corrsens._methods.outputs.rounding import output_range
from corrsens._results.bootstrap import Bootstrap
from corrsens._results.findings import Findings
from corrsens._results.measures import SMIRNOV
from corrsens._results.notes import Note
from corrsens._results.reporting import Reporting

# Ours, by judgement: the test's critical value is asymptotic, and means little with fewer runs.
_LEAST_OF_EACH_KIND = 5


@dataclass(frozen=True, kw_only=True)
class FactorMapping(FromRanks):
    name = "factor_mapping"
    reporting = Reporting(weighs_points=False)  # A series meets the condition if any point does.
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
        joint.require_ordered("factor_mapping finds ranges")
        self._require_condition()

    def _require_condition(self) -> None:
        # Not on construction: the stages before the analysis are not told the condition.
        if self.above is None and self.below is None:
            raise CorrsensError("factor mapping needs a condition: give above, below, or both")

    def on_data(self, data: Data, bootstrap: Bootstrap) -> Findings:
        self._require_condition()
        return _measure(data, bootstrap, self.above, self.below)


def _measure(
    data: Data, bootstrap: Bootstrap, above: float | None, below: float | None
) -> Findings:
    findings, n, risk = Findings(data.y.names), len(data.x), 1 - bootstrap.confidence
    low, high = -math.inf if above is None else above, math.inf if below is None else below
    bounds = [f"{sign} {end:g}" for sign, end in ((">", low), ("<", high)) if math.isfinite(end)]
    layout = data.y.layout
    wholes = [(name, data.y.values[series.columns]) for name, series in layout.series.items()]
    for output, y in [*data.y.items(), *wholes]:
        meets = np.asarray(np.atleast_2d((y > low) & (y < high)).any(axis=0))
        condition, hits = f"{output} {' and '.join(bounds)}", int(meets.sum())
        if output in layout.series:
            condition += " at some point"
        if min(hits, n - hits) < _LEAST_OF_EACH_KIND:
            # A series is refused only if neither the whole nor any point can be mapped.
            has_mapped_point = any(point in findings.details for point in layout.points(output))
            if has_mapped_point:
                text = "Nearly every run of {output} meets the condition at some point."
                findings.notes.append(Note("always_met", text, [output]))
            if has_mapped_point or output in layout.series_of:
                undefined = np.full((3, 1, len(data.names)), np.nan)
                findings.add([output], data.effect, SMIRNOV, data.names, undefined)
                continue
            raise CorrsensError(
                f"{hits} of {n} runs meet the condition {condition}, but at least "
                f"{_LEAST_OF_EACH_KIND} must and as many must not; the output runs from "
                f"{y.min():g} to {y.max():g}"
            )
        if not output_range(y):
            text = (
                "Do not trust the mapping of {name}: {it} varies by {figure:.0e}, which is only "
                f"rounding noise, and that decides whether {{bare}} {' and '.join(bounds)}."
            )
            findings.notes.append(Note("noise_mapped", text, [output], (), [float(np.ptp(y))]))
        value = np.array([_smirnov(x, meets) for x in data.x.T])
        # The critical value of the two-sample test: what a dummy reaches, and the margin of error.
        floor = float(kolmogi(risk) * math.sqrt(1 / hits + 1 / (n - hits)))
        margin = floor if bootstrap.resamples else math.nan
        numbers = np.stack([value, value - margin, value + margin])
        findings.add([output], data.effect, SMIRNOV, data.names, numbers[:, None])
        profiles = {
            name: _profile(x, meets, risk / len(data.names))
            for name, x in zip(data.names, data.x.T, strict=True)
        }
        findings.details[output] = {
            "condition": condition,
            "frequency": hits / n,
            "dummy_noise_floor": floor,
            "ranges": {name: profile.pop("ranges") for name, profile in profiles.items()},
            "profiles": profiles,
        }
    return findings


def _smirnov(x: Floats, meets: Bools) -> float:
    order, _, up_to = ranks(x)
    hits = np.cumsum(meets[order])[up_to - 1]
    return float(np.abs(hits / meets.sum() - (up_to - hits) / np.sum(~meets)).max())


def _profile(x: Floats, meets: Bools, risk: float) -> dict[str, Any]:
    """How often the condition holds in each class of x, and the ranges where it is clearly more.

    `risk` bounds the chance that an irrelevant input gets any range. The classes are ours, by
    judgement: narrower ones would place a range better, and find it less often.
    """
    label = classes(x, int(np.clip(len(x) // 40, 2, 20)))
    label = np.cumsum(np.bincount(label) > 0)[label] - 1
    sizes, hits = np.bincount(label), np.bincount(label, meets)
    ascending, ends = np.sort(x), np.cumsum(sizes)
    low, high = ascending[ends - sizes], ascending[ends - 1]
    frequent = bdtrc(hits - 1, sizes, meets.mean()) < risk / len(sizes)
    starts, stops = np.flatnonzero(np.diff(frequent, prepend=False, append=False)).reshape(-1, 2).T
    return {
        "low": low.tolist(),
        "high": high.tolist(),
        "frequency": (hits / sizes).tolist(),
        "ranges": np.column_stack([low[starts], high[stops - 1]]).tolist(),
    }
