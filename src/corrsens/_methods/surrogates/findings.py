"""From checked fits to findings, whose intervals allow for the error of the fits."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from corrsens._arrays import Floats
from corrsens._inputs.joint import Joint
from corrsens._methods.outputs.data import Data
from corrsens._methods.outputs.outputs import Outputs
from corrsens._methods.outputs.pooling import Fraction, average_points
from corrsens._methods.outputs.rounding import constant_note
from corrsens._methods.rare_effects import allow_for_rare_values
from corrsens._methods.sample_check import correlation_gaps
from corrsens._methods.shares import add_indices, fixing_share, note_on_indices, note_on_series
from corrsens._methods.surrogates import integration, learning
from corrsens._methods.surrogates.chaos import Expansion
from corrsens._methods.surrogates.fit import Fit
from corrsens._results.bootstrap import Bootstrap
from corrsens._results.findings import Findings
from corrsens._results.learning import Step
from corrsens._results.measures import (
    FIRST_ORDER,
    FIXING_SHARE,
    SHAPLEY,
    TOTAL_ORDER,
    Effect,
    Measure,
)
from corrsens._results.notes import Note

# Ours, by judgement: below it, a tenth of the variance could belong to any index.
_LEAST_TRUSTED_Q2 = 0.9
# Ours: that of an exponential distribution. docs/surrogates.md has the coverage around it.
_HEAVY_KURTOSIS = 9


@dataclass(frozen=True)
class Checked:
    """The fit of one output in its own units; a constant output has none."""

    fit: Fit | None
    mean: float
    scale: float
    q2: float
    # The share of the variance that may be wrong.
    error_share: float
    kurtosis: float = 3


class Analysis:
    """Collects what the fits of all outputs say. Add some measures, and then `finish`."""

    def __init__(self, data: Data, fits: dict[str, Checked], bootstrap: Bootstrap) -> None:
        assert data.joint is not None
        self._data, self._joint, self._fits, self._bootstrap = data, data.joint, fits, bootstrap
        self._findings = Findings(data.y.names)

    def add_indices(self) -> None:
        """Sobol' indices, in both forms for correlated inputs."""
        for output, checked in self._fits.items():
            found = self._indices(checked)
            for n, measures in enumerate(found):
                for name, numbers in measures.items():
                    measures[name] = self._widened(numbers, checked)[:, None]
                total = measures[TOTAL_ORDER]
                # How much of the effect is linear is not known: perhaps all, and at least none.
                linear = Fraction(np.array([1.0, 0]), np.ones(1))
                measures[FIXING_SHARE] = fixing_share(self._joint, total, linear) if n else total
            add_indices(self._findings, [output], self._joint, found)

    def _indices(self, checked: Checked) -> list[dict[Measure, Floats]]:
        if checked.fit is None:
            return [{FIRST_ORDER: self._undefined(), TOTAL_ORDER: self._undefined()}]
        if isinstance(checked.fit, Expansion) and not self._joint.dependent:
            return checked.fit.indices(self._bootstrap, checked.error_share)
        return integration.sobol_indices(checked.fit, self._bootstrap, checked.error_share)

    def add_shapley_effects(self) -> None:
        for output, checked in self._fits.items():
            numbers = self._widened(self._shapley_effects(checked), checked)[:, None]
            self._findings.add([output], Effect.PLAIN, SHAPLEY, self._joint.factors, numbers)

    def _shapley_effects(self, checked: Checked) -> Floats:
        if checked.fit is None:
            return self._undefined()
        if isinstance(checked.fit, Expansion) and not self._joint.dependent:
            return checked.fit.shapley_effects(self._bootstrap, checked.error_share)
        return integration.shapley_effects(checked.fit, self._bootstrap, checked.error_share)

    def _undefined(self) -> Floats:
        return np.full((3, len(self._joint.factors)), np.nan)

    def _widened(self, numbers: Floats, checked: Checked) -> Floats:
        """(3, ...) shares, where the variance of the error could belong to any, or to none."""
        value, low, high = numbers
        if self._data.is_own_distribution:
            # A share is much like an R², whose standard error in n rows is 2·R·(1 - R²) / √n.
            share = np.clip(value, 0, 1)
            error = 2 * np.sqrt(share) * (1 - share) / math.sqrt(self._data.effective_rows)
            # That is for normal values. The error of a variance grows as √(kurtosis - 1).
            error *= math.sqrt(max(1, (checked.kurtosis - 1) / 2))
            margin = ndtri((1 + self._bootstrap.confidence) / 2) * error
            low, high = (
                value - np.hypot(value - low, margin),
                value + np.hypot(high - value, margin),
            )
        wrong = checked.error_share
        return np.stack([value, low - wrong * np.abs(low), high + wrong * np.abs(1 - high)])

    def finish(self) -> Findings:
        """Add what goes with any measure: the fit, notes, learning curves and whole series."""
        findings, y = self._findings, self._data.y
        findings.notes += _mismatches(self._joint, self._data.x)
        for output, values in y.items():
            self._describe_fit(output, values)
        if y.layout.guessed:
            findings.on_other_axis = findings.copy_of_estimates()
            self._add_wholes(findings.on_other_axis, y.on_other_axis())
        self._add_wholes(findings, y)
        allow_for_rare_values(findings, self._joint, len(self._data.x), draws_each=1)
        return findings

    def _add_wholes(self, findings: Findings, y: Outputs) -> None:
        """Add the learning curves, and the measures of each series."""
        weights = point_weights(y, self._fits) if y.layout.series else np.ones(len(y.names))
        for output in y.layout.outputs:
            series = y.layout.series.get(output)
            columns = series.columns.tolist() if series else [findings.position[output]]
            names = [y.names[n] for n in columns]
            self._add_learning_curve(findings, output, names, weights[columns])
        if y.layout.series:
            average_points(findings, weights)
            note_on_series(findings, y)

    def _describe_fit(self, output: str, values: Floats) -> None:
        checked, notes = self._fits[output], self._findings.notes
        details = self._findings.details[output] = {"cross_validated_q2": checked.q2}
        if checked.fit is None:
            notes.append(constant_note(output, values, "its indices"))
            return
        details |= checked.fit.details()
        if checked.q2 < _LEAST_TRUSTED_Q2:
            text = (
                "Do not trust the indices of {name}: the surrogate's fit is too poor. Its "
                f"cross-validated Q² is {{figure:.2f}}, and should exceed {_LEAST_TRUSTED_Q2}. "
                "Add runs, or use a measure that needs no surrogate, such as chatterjee."
            )
            notes.append(Note("poor_fit", text, [output], figures=[checked.q2]))
        elif checked.error_share > 1 - _LEAST_TRUSTED_Q2:
            text = (
                "Go by the intervals for the indices of {name}: the surrogate fits the runs, "
                "but {figure:.0%} of its variance lies where they cannot confirm it."
            )
            notes.append(Note("extrapolation", text, [output], figures=[checked.error_share]))
        else:
            note_on_indices(self._findings, output, values)
            # More runs would not mend a slight excess, which comes from the integration.
            notes[:] = [note for note in notes if note.warning or note.kind != "out_of_range"]
        if self._data.is_own_distribution and checked.kurtosis > _HEAVY_KURTOSIS:
            text = (
                "A few runs carry the variance of {name}, and the inputs' distribution is taken "
                "from the same runs. So the intervals may be too narrow. Declare the "
                "distributions, or analyse a tamer output, such as the logarithm."
            )
            notes.append(Note("heavy_tail", text, [output]))
        if "inducing_points" in details:
            text = (
                f"The Gaussian process is tuned on {details['inducing_points']:,} random runs, and "
                f"fitted to all {checked.fit.rows:,} through these as inducing points. Q² is that "
                "of this approximation."
            )
            notes.append(Note("inducing_points", text, warning=False))

    def _add_learning_curve(
        self, findings: Findings, output: str, columns: Sequence[str], weights: Floats
    ) -> None:
        """That of an output, whose `columns` are its points if it is a series."""
        tables, factors = [], self._joint.factors
        varying = [self._fits[name] for name in itertools.compress(columns, weights > 0)]
        fits = [checked.fit for checked in varying if checked.fit]
        if not fits:
            return
        weights = weights[weights > 0] / weights.sum()
        sets, is_exhaustive = learning.best_sets(fits, weights, self._bootstrap)
        for fit, checked in zip(fits, varying, strict=True):
            numbers = learning.remaining(fit, sets[:-1], self._bootstrap, checked.error_share)
            tables.append(self._widened(numbers, checked))
        # As for any measure of a series, a point without shares may have any.
        is_known = ~np.isnan(tables)[:, 0].any(axis=1)
        if not is_known.any():
            return
        table = np.tensordot(weights[is_known], np.array(tables)[is_known], axes=1)
        table[0] /= weights[is_known].sum()
        table[2] += weights[~is_known].sum()
        # With everything learnt, nothing is left.
        last = [0.0, 0.0, 0.0] if self._bootstrap.resamples else [0.0, math.nan, math.nan]
        findings.learning[output] = [
            Step(list(itertools.compress(factors, learnt)), value, low, high, is_exhaustive)
            for learnt, (value, low, high) in zip(sets, [*table.T.tolist(), last], strict=True)
        ]
        if not is_exhaustive:
            text = (
                f"With {len(factors)} inputs, the sets to learn first come from a greedy search "
                "with swaps, so a smaller set might reach a target too."
            )
            findings.notes.append(Note("greedy_search", text, warning=False))


def point_weights(y: Outputs, fits: dict[str, Checked]) -> Floats:
    """Each point's weight: the variance of its fit, and that of the runs which the fit misses."""
    shares = y.shares.copy()
    for n, (output, values) in enumerate(y.items()):
        checked = fits[output]
        if checked.fit and output in y.layout.series_of:
            of_runs = np.var((values - checked.mean) / checked.scale)
            shares[n] *= checked.fit.variance() / of_runs + min(1, 1 - checked.q2)
    return shares


def _mismatches(joint: Joint, x: Floats) -> list[Note]:
    """Where the runs contradict the declared inputs, by more than chance would.

    The margins are ours, by judgement: wide, so that a sound sample gets no note.
    """
    tail, names = max(0.05, 1 - 1e-4 ** (1 / len(x))), np.array(joint.names)
    low, high = np.array([m.from_unit(np.array([tail, 1 - tail])) for m in joint.marginals]).T
    bottom, top = np.array([m.support for m in joint.marginals]).T
    slack = 1e-3 * (high - low)
    gaps = correlation_gaps(joint, x)
    faults = {
        "cover only a part of the distribution of": (x.min(0) > low) | (x.max(0) < high),
        "lie outside the declared range of": (x.min(0) < bottom - slack) | (x.max(0) > top + slack),
        "have other correlations than those declared for": gaps > 0.2 + 4 / len(x) ** 0.5,
    }
    text = (
        " {inputs}. The indices are those of the declared inputs, where the surrogate may "
        "extrapolate; its cross-validated fit cannot show that."
    )
    return [
        Note("other_inputs", f"The runs {fault}{text}", inputs=names[faulty].tolist())
        for fault, faulty in faults.items()
        if faulty.any()
    ]
