"""The design for Sobol' indices: the radial block, and its point b in full."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from corrsens._arrays import Floats, Seed
from corrsens._errors import CorrsensError, require_choice, require_count
from corrsens._inputs.inputs import Inputs
from corrsens._inputs.joint import Joint, Structure
from corrsens._methods.designs import blocks as designs
from corrsens._methods.designs.blocks import Design
from corrsens._methods.designs.samples import EXTENSIBLE, SAMPLERS
from corrsens._methods.designs.transform import shared_points, shared_size
from corrsens._methods.method import Method
from corrsens._methods.outputs.outputs import Outputs
from corrsens._methods.plan import Plan, make_plan
from corrsens._methods.variance import estimators
from corrsens._results.bootstrap import Bootstrap
from corrsens._results.findings import Findings
from corrsens._results.reporting import Reporting

FIRST_ESTIMATORS = ("saltelli2010", "saltelli2002", "janon")
TOTAL_ESTIMATORS = ("jansen", "sobol_homma")


def plan_sobol(
    inputs: Inputs,
    samples: int = 1024,
    *,
    sampler: str = "sobol",
    second_order: bool = False,
    rng: Seed = None,
) -> Plan:
    """Plan the first-order and total Sobol' indices, for both effects of correlated inputs.

    The first-order index is the share of the output's variance that an input explains alone, and
    the total index includes its interactions [1]_ [2]_. With correlated inputs each has a
    correlated ("full") and an uncorrelated ("independent") form [3]_.

    A sample costs k + 2 runs, and one more for each correlated input. With the same `rng` and the
    default sampler, the points include those of a radial screening.

    Parameters
    ----------
    inputs : Inputs
        The model's k inputs, with their distributions and their correlation.
    samples : int, default 1024
        The number of blocks; a power of 2 makes the best use of Sobol' points.
    sampler : str, default "sobol"
        ``"sobol"`` (scrambled Sobol' points), ``"sobol_shifted"`` (randomly shifted),
        ``"sobol_plain"`` (neither, and without the origin), ``"random"``, ``"lhs"`` (a Latin
        hypercube) or ``"lhs_optimized"`` (one of low centred discrepancy).
    second_order : bool, default False
        Also measure each pair of independent inputs, for k more runs a sample.
    rng : int or numpy.random.Generator, optional
        The seed of the design. Without one, each call gives other points.

    Returns
    -------
    Plan
        The points at which to run the model. Its `Plan.run` or `Plan.analyze` gives the measures
        ``first_order``, ``total_order`` and perhaps ``second_order``.

    Raises
    ------
    CorrsensError
        If an option is out of range, or does not go with the inputs.

    See Also
    --------
    plan_screening : A ranking from fewer runs.
    fit_pce, fit_gp : The same indices from a surrogate.

    Notes
    -----
    `Plan.analyze` and `Plan.run` take two more options: ``first_estimator`` (``"saltelli2010"``,
    the default, ``"saltelli2002"`` or ``"janon"``) and ``total_estimator`` (``"jansen"``, the
    default, or ``"sobol_homma"``).

    References
    ----------
    .. [1] Sobol', I. M. (2001). Global sensitivity indices for nonlinear mathematical models and
       their Monte Carlo estimates. Mathematics and Computers in Simulation 55, 271-280.
    .. [2] Saltelli, A. et al. (2010). Variance based sensitivity analysis of model output. Design
       and estimator for the total sensitivity index. Computer Physics Communications 181(2),
       259-270.
    .. [3] Mara, T. A., Tarantola, S. and Annoni, P. (2015). Non-parametric methods for global
       sensitivity analysis of model output with dependent inputs. Environmental Modelling &
       Software 72, 173-183.

    Examples
    --------
    The third input of the Ishigami function acts only together with the first, and its total index
    shows that.

    >>> import corrsens as cs
    >>> f = cs.testfunctions.ishigami()
    >>> result = cs.plan_sobol(f.inputs, samples=16384, rng=0).run(f)
    >>> result.to_frame().query("measure == 'total_order'")["value"].round(2).tolist()
    [0.56, 0.44, 0.24]
    >>> f.exact["plain", "total_order"].round(2).tolist()
    [0.56, 0.44, 0.24]
    """
    return make_plan(
        inputs, Sobol(samples=samples, sampler=sampler, second_order=second_order), rng
    )


@dataclass(frozen=True, kw_only=True)
class Sobol(Method):
    name = "sobol"
    gives_verdicts = True
    takes_groups = True
    reporting = Reporting(moves_inputs_alone=True)
    analysis_options = ("first_estimator", "total_estimator")

    samples: int = 1024
    sampler: str = "sobol"
    second_order: bool = False
    first_estimator: str = FIRST_ESTIMATORS[0]
    total_estimator: str = TOTAL_ESTIMATORS[0]

    def __post_init__(self) -> None:
        require_count("samples", self.samples, 2)
        if not isinstance(self.second_order, bool | np.bool_):
            raise CorrsensError(f"second_order must be True or False, not {self.second_order!r}")
        require_choice("sampler", self.sampler, SAMPLERS)
        require_choice("first_estimator", self.first_estimator, FIRST_ESTIMATORS)
        require_choice("total_estimator", self.total_estimator, TOTAL_ESTIMATORS)

    def stream(self) -> dict[str, Any]:
        return designs.radial_stream(
            self.sampler, None if self.sampler in EXTENSIBLE else self.samples
        )

    def check(self, joint: Joint) -> None:
        super().check(joint)
        joint.require_conditionable(self.name)

    def shape(self, joint: Joint) -> tuple[int, int]:
        if self.second_order:
            joint.require_independent("second_order", "the method sobol (plan_sobol) without it")
            return self.samples, shared_size(joint) + 1 + len(joint.factors)
        return self.samples, shared_size(joint) + 1

    def draw(self, structure: Structure, rng: np.random.Generator) -> Design:
        return designs.radial(self.samples, structure.k, rng, self.sampler)

    def transform(self, joint: Joint, design: Design) -> Floats:
        """The radial block, then b, then for second-order indices b with each factor from a."""
        size = shared_size(joint)
        points = shared_points(joint, design["a"], design["b"], spare=self.shape(joint)[1] - size)
        points[:, size] = joint.from_unit(design["b"])
        if self.second_order:
            a, b = points[:, 0].copy(), points[:, size].copy()
            designs.radial_rows(b, a, joint.factor_of, out=points[:, size + 1 :])
        return points

    def measure(
        self, joint: Joint, design: Design, x: Floats, y: Outputs, bootstrap: Bootstrap
    ) -> Findings:
        return estimators.measure(
            joint, x, y, bootstrap, self.first_estimator, self.total_estimator
        )
