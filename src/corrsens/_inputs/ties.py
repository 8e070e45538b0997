"""Inputs that follow the free ones, each by a formula that is linear on the inputs' scales.

Under the copula, a tied input is its median given the free ones. In a table of draws it is their
least-squares fit. A discrete input takes only its own values. A category neither follows nor is
followed. Groups play no part: each member has its own tie.
"""

from functools import cached_property
from itertools import compress

import numpy as np

from corrsens._arrays import Bools, Floats, first_true, rowwise_product
from corrsens._errors import CorrsensError
from corrsens._inputs.joint import Joint
from corrsens._inputs.tie_code import variable
from corrsens._inputs.tie_scales import Table, TieScale, nearest_of, normal_scale
from corrsens._inputs.tie_weights import tie_weights

# Ours: the decimals of a coefficient, in sds of the tied input. They clear away rounding error, so
# that a share comes out as 1 - b - c. The rounded coefficients define the tie.
_DECIMALS = 12


class Ties:
    """The `tied` inputs of a joint. One that depends on no free input stays at its `values`."""

    def __init__(self, joint: Joint, tied: Bools, values: Floats) -> None:
        self.joint, self.tied = joint, tied
        weights = tie_weights(joint, tied)
        weights[np.abs(weights) < 10.0**-_DECIMALS] = 0
        follows, leads = weights.any(axis=0), weights.any(axis=1)
        self._following, self._leading = np.flatnonzero(tied)[follows], np.flatnonzero(leads)
        self._constant = np.flatnonzero(tied)[~follows]
        self._values = values[self._constant]
        self._to = [_scale(joint, i, tied=False) for i in self._leading.tolist()]
        self._from = [_scale(joint, i, tied=True) for i in self._following.tolist()]
        self._slopes, self._intercepts = _coefficients(
            weights[np.ix_(leads, follows)], self._to, self._from
        )

    def apply(self, x: Floats) -> Floats:
        """A copy of the (n, k) points, in which the tied columns follow from the free ones."""
        points = np.array(x, dtype=float)
        points[:, self._constant] = self._values
        if not (len(self._following) and len(points)):
            return points
        terms = np.array(
            [scale.to_scale(points[:, i]) for i, scale in zip(self._leading, self._to, strict=True)]
        ).T
        if place := first_true(~np.isfinite(terms)):
            row, i = place[0], self._leading[place[1]]
            raise CorrsensError(
                f"the tied inputs cannot follow {self.joint.names[i]!r} to {points[row, i]:g}, "
                f"which lies outside its distribution"
            )
        sums = (self._intercepts + rowwise_product(terms, self._slopes)).T.copy()
        for i, scale, column in zip(self._following, self._from, sums, strict=True):
            points[:, i] = scale.from_scale(column)
        return points

    @property
    def names(self) -> list[str]:
        """All members, whether they follow or are constant."""
        return list(compress(self.joint.names, self.tied))

    @property
    def constants(self) -> dict[str, float]:
        """The members that depend on no free input, with their values."""
        names = [self.joint.names[i] for i in self._constant]
        return dict(zip(names, self._values.tolist(), strict=True))

    @cached_property
    def formulas(self) -> dict[str, str]:
        """The other members, each with a Python expression. `tie_code` states its form."""
        names = self.joint.names
        terms = [
            scale.term(names[i], variable(names[i]))
            for i, scale in zip(self._leading, self._to, strict=True)
        ]
        coefficients = zip(self._intercepts.tolist(), self._slopes.T.tolist(), strict=True)
        sums = [_sum(intercept, slopes, terms) for intercept, slopes in coefficients]
        return {
            names[i]: scale.formula(names[i], combination)
            for i, scale, combination in zip(self._following, self._from, sums, strict=True)
        }

    @property
    def tables(self) -> dict[str, list[list[float]]]:
        """The values and the scores of each input that a formula looks up."""
        scales = zip([*self._leading, *self._following], self._to + self._from, strict=True)
        return {
            self.joint.names[i]: [scale.values.tolist(), scale.scores.tolist()]
            for i, scale in scales
            if isinstance(scale, Table)
        }


def _scale(joint: Joint, i: int, *, tied: bool) -> TieScale:
    if not joint.draws:
        return normal_scale(joint.marginals[i], tied=tied)
    scale = TieScale(float(joint.draws.means[i]), float(joint.sd[i]))
    return nearest_of(joint.draws.rows[:, i], scale) if tied and joint.discrete[i] else scale


def _coefficients(
    weights: Floats, free: list[TieScale], tied: list[TieScale]
) -> tuple[Floats, Floats]:
    """The (free, tied) slopes and the intercepts, from weights in standard deviations."""
    means, sds = np.array([s.mean for s in free]), np.array([s.sd for s in free])
    slopes, intercepts = np.zeros_like(weights), np.zeros(len(tied))
    for n, scale in enumerate(tied):
        slopes[:, n] = _rounded(weights[:, n] * scale.sd / sds, scale.sd / sds)
        intercept = np.array([scale.mean - means @ slopes[:, n]])
        intercepts[n] = _rounded(intercept, np.array([scale.sd]))[0]
    return slopes, intercepts


def _rounded(numbers: Floats, units: Floats) -> list[float]:
    decimals = _DECIMALS - np.ceil(np.log10(units)).astype(int)
    return list(map(round, numbers.tolist(), decimals.tolist()))


def _sum(intercept: float, slopes: list[float], terms: list[str]) -> str:
    """Such as "1 - b + 0.5 * log(c)"."""
    parts = [(intercept, _number(abs(intercept)))]
    for slope, term in zip(slopes, terms, strict=True):
        parts.append((slope, term if abs(slope) == 1 else f"{_number(abs(slope))} * {term}"))
    text = "".join(f" {'-' if factor < 0 else '+'} {part}" for factor, part in parts if factor)
    return ("-" if text.startswith(" -") else "") + (text[3:] or "0")


def _number(value: float) -> str:
    return repr(value).removesuffix(".0")
