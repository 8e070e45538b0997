"""The plan for Shapley effects."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from corrsens._arrays import Floats, Seed
from corrsens._errors import CorrsensError, require_choice, require_count
from corrsens._inputs.inputs import Inputs
from corrsens._inputs.joint import Joint, Structure
from corrsens._methods.designs import blocks as designs
from corrsens._methods.designs.blocks import Design
from corrsens._methods.method import Method
from corrsens._methods.outputs.outputs import Outputs
from corrsens._methods.plan import Plan, make_plan
from corrsens._methods.shapley import estimators, points
from corrsens._results.bootstrap import Bootstrap
from corrsens._results.findings import Findings

ESTIMATORS = ("auto", "all_subsets", "one_pass")
# Ours: up to so many factors, all subsets err less than one pass at equal runs, or under twice as
# much, and give the learning curve too. docs/gallery.md has the calibration. The points of stored
# studies depend on both.
_FEW_DEPENDENT, _FEW_INDEPENDENT = 6, 4
# With more, the resamples of all subsets outgrow the memory.
_MOST_FACTORS = 16


def plan_shapley(
    inputs: Inputs, samples: int = 1024, *, estimator: str = "auto", rng: Seed = None
) -> Plan:
    """Plan the Shapley effects: shares of the variance that add up to 1, also with correlation.

    An input's Shapley effect is the share of the output's variance that learning it removes, on
    average over all orders in which the inputs could be learnt [1]_ [2]_. What inputs explain
    jointly, by an interaction or a correlation, is thus divided among them. An input that the model
    ignores gets a share through its correlations, so the effects do not say what can be fixed.

    Parameters
    ----------
    inputs : Inputs
        The model's k inputs, with their distributions and their correlation. A group counts as one.
    samples : int, default 1024
        The number of blocks; a power of 2 makes the best use of Sobol' points.
    estimator : str, default "auto"
        ``"all_subsets"`` costs 2**k runs a sample, for k up to 16, and also gives
        `Result.learning_curve` and `Result.variance_cutting`. ``"one_pass"`` follows one random
        order a sample [3]_, for k + 1 runs. ``"auto"`` takes all subsets up to k = 6, or 4
        without correlation. Beyond that, one pass is more accurate for the same runs.
    rng : int or numpy.random.Generator, optional
        The seed of the design. Without one, each call gives other points.

    Returns
    -------
    Plan
        The points at which to run the model. Its `Plan.run` or `Plan.analyze` gives the measure
        ``shapley``, whose effect is ``"plain"`` with or without correlation.

    Raises
    ------
    CorrsensError
        If an option is out of range, or an input is both discrete and correlated.

    See Also
    --------
    plan_sobol : What an input explains alone, and with all its interactions.
    find_fixable : Which inputs can be fixed.

    References
    ----------
    .. [1] Owen, A. B. (2014). Sobol' indices and Shapley value. SIAM/ASA Journal on Uncertainty
       Quantification 2(1), 245-251.
    .. [2] Song, E., Nelson, B. L. and Staum, J. (2016). Shapley effects for global sensitivity
       analysis: theory and computation. SIAM/ASA Journal on Uncertainty Quantification 4(1),
       1060-1083.
    .. [3] Goda, T. (2021). A simple algorithm for global sensitivity analysis with Shapley effects.
       Reliability Engineering & System Safety 213, 107702.

    Examples
    --------
    The exact effects of this sum are 0.104, 0.418 and 0.478. Though c has four times the variance
    of b, either tells most of the other.

    >>> import corrsens as cs
    >>> from scipy.stats import norm
    >>> marginals = {"a": norm(0, 1), "b": norm(0, 1), "c": norm(0, 2)}
    >>> inputs = cs.Inputs(marginals, correlation={("b", "c"): 0.9})
    >>> result = cs.plan_shapley(inputs, samples=8192, rng=0).run(lambda x: x.sum(axis=1))
    >>> result.to_frame()["value"].round(2).tolist()
    [0.1, 0.42, 0.48]
    >>> result.variance_cutting(0.05).inputs
    ('a', 'c')
    """
    return make_plan(inputs, Shapley(samples=samples, estimator=estimator), rng)


@dataclass(frozen=True, kw_only=True)
class Shapley(Method):
    name = "shapley"
    takes_groups = True

    samples: int = 1024
    estimator: str = "auto"

    def __post_init__(self) -> None:
        require_count("samples", self.samples, 2)
        require_choice("estimator", self.estimator, ESTIMATORS)

    def _takes_all_subsets(self, joint: Joint) -> bool:
        if self.estimator == "auto":
            return len(joint.factors) <= (_FEW_DEPENDENT if joint.dependent else _FEW_INDEPENDENT)
        return self.estimator == "all_subsets"

    def settings(self, joint: Joint) -> dict[str, Any]:
        chosen = "all_subsets" if self._takes_all_subsets(joint) else "one_pass"
        return super().settings(joint) | {"estimator": chosen}

    def stream(self) -> dict[str, Any]:
        return {"design": "shapley"}

    def check(self, joint: Joint) -> None:
        super().check(joint)
        joint.require_conditionable(self.name)

    def shape(self, joint: Joint) -> tuple[int, int]:
        k = len(joint.factors)
        if not self._takes_all_subsets(joint):
            return self.samples, k + 1
        if k > _MOST_FACTORS:
            raise CorrsensError(
                f"the estimator 'all_subsets' takes at most {_MOST_FACTORS} inputs or groups, not "
                f"{k}; put inputs in groups, or use 'one_pass' or a surrogate (pce or gp)"
            )
        return self.samples, 2**k

    def draw(self, structure: Structure, rng: np.random.Generator) -> Design:
        """The draws of a radial design, and for one pass each factor's turn."""
        design = designs.radial(self.samples, structure.k, rng)
        keys = rng.random((self.samples, int(structure.factor_of.max()) + 1))
        return design | {"turn": np.argsort(keys, axis=1)}

    def transform(self, joint: Joint, design: Design) -> Floats:
        if self._takes_all_subsets(joint):
            return points.all_subsets(joint, design)
        return points.one_pass(joint, design)

    def measure(
        self, joint: Joint, design: Design, x: Floats, y: Outputs, bootstrap: Bootstrap
    ) -> Findings:
        turn = None if self._takes_all_subsets(joint) else design["turn"]
        return estimators.measure(joint, x, y, bootstrap, turn)
