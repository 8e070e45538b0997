"""The one table of measures, and the effects that they are measured for."""

import math
from dataclasses import dataclass
from enum import Enum, StrEnum, auto


class Effect(StrEnum):
    """What the other inputs do when one changes: follow it, or stay put (Mara et al. 2015)."""

    PLAIN = "plain"  # No correlation was declared.
    CORRELATED = "correlated"
    UNCORRELATED = "uncorrelated"


class Aggregation(Enum):
    """How the values at the points of a series combine into one."""

    NONE = auto()
    # The mean, weighted by each point's variance (Lamboni et al. 2011; Gamboa et al. 2014).
    VARIANCE_WEIGHTED = auto()


@dataclass(frozen=True)
class Measure:
    """A quantity that a method estimates for each input. `name` is what tables call it."""

    name: str
    text: str
    latex: str
    # Where its true value lies. An estimate can fall outside, and is never clipped.
    range: tuple[float, float] = (0, 1)
    has_units: bool = False
    # One that is not shown serves the decisions only.
    shown: bool = True
    aggregation: Aggregation = Aggregation.NONE


_REAL, _POSITIVE = (-math.inf, math.inf), (0, math.inf)
_WEIGHTED = Aggregation.VARIANCE_WEIGHTED

MU = Measure("mu", "μ", r"$\mu$", _REAL, has_units=True)
MU_STAR = Measure("mu_star", "μ*", r"$\mu^*$", _POSITIVE, has_units=True)
SIGMA = Measure("sigma", "σ", r"$\sigma$", _POSITIVE, has_units=True)
MU_NORMALIZED = Measure("mu_normalized", "normalised μ", r"norm.\ $\mu$", _REAL)
MU_STAR_NORMALIZED = Measure("mu_star_normalized", "normalised μ*", r"norm.\ $\mu^*$", _POSITIVE)
SIGMA_NORMALIZED = Measure("sigma_normalized", "normalised σ", r"norm.\ $\sigma$", _POSITIVE)
FIRST_ORDER = Measure("first_order", "first-order index", "first order", aggregation=_WEIGHTED)
TOTAL_ORDER = Measure("total_order", "total index", "total", aggregation=_WEIGHTED)
SECOND_ORDER = Measure("second_order", "second-order index", "second order", aggregation=_WEIGHTED)
SHAPLEY = Measure("shapley", "Shapley effect", "Shapley", aggregation=_WEIGHTED)
CHATTERJEE = Measure("chatterjee", "Chatterjee's ξ", r"$\xi$")
CRAMER_VON_MISES = Measure("cramer_von_mises", "Cramér-von Mises index", r"Cram\'er--von Mises")
DELTA = Measure("delta", "Borgonovo's δ", r"$\delta$")
PAWN = Measure("pawn", "PAWN index", "PAWN")
SMIRNOV = Measure("smirnov", "Smirnov distance", "Smirnov")
SRC = Measure("src", "standardised regression coefficient", "SRC", _REAL)
PRCC = Measure("prcc", "partial rank correlation", "PRCC", (-1, 1))
# The usual rule of thumb (Saltelli et al. 2004): below this R², do not rank by those two.
LEAST_FIT = 0.7
DERIVATIVE = Measure("derivative", "derivative", "derivative", _REAL, has_units=True)
DERIVATIVE_NORMALIZED = Measure(
    "derivative_normalized", "normalised derivative", r"norm.\ derivative", _REAL
)
# E (f(X) - f(X with the inputs fixed))² / V, after Sobol' et al. (2007).
FIXING_ERROR = Measure(
    "fixing_error", "fixing error", "fixing error", _POSITIVE, aggregation=_WEIGHTED
)
VARIANCE_CHANGE = Measure(
    "variance_change",
    "change of the variance",
    "variance change",
    (-1, math.inf),
    aggregation=_WEIGHTED,
)
MEAN_CHANGE = Measure("mean_change", "change of the mean, in sds", "mean change", _REAL)
# The share of the output's variance that fixing an input can change.
FIXING_SHARE = Measure(
    "fixing_share", "share", "share", _POSITIVE, shown=False, aggregation=_WEIGHTED
)

# All of the above, by name.
MEASURES = {each.name: each for each in list(globals().values()) if isinstance(each, Measure)}
