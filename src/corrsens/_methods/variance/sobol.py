"""The design for Sobol' indices: the radial block, and its point b in full."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from corrsens._arrays import Floats, Seed
from corrsens._designs import blocks as designs
from corrsens._designs.blocks import Design
from corrsens._designs.samples import EXTENSIBLE, SAMPLERS
from corrsens._designs.transform import shared_points, shared_size
from corrsens._errors import CorrsensError, require_choice, require_count
from corrsens._inputs.inputs import Inputs
from corrsens._inputs.joint import Joint, Structure
from corrsens._methods.plan import Method, Plan, make_plan
from corrsens._methods.variance import estimators
from corrsens._outputs.outputs import Outputs
from corrsens._results.bootstrap import Bootstrap
from corrsens._results.findings import Findings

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

    A sample costs k + 2 runs, and one more for each correlated input (Mara et al. 2015). With the
    same `rng` and the default sampler, the points include those of a radial screening.

    Parameters
    ----------
    samples
        The number of blocks; a power of 2 makes the best use of Sobol' points.
    sampler
        As in `sample`.
    second_order
        Also measure each pair of independent inputs, for k more runs a sample.
    rng
        A seed or a NumPy generator.

    Notes
    -----
    `Plan.analyze` takes two more options: ``first_estimator`` (``"saltelli2010"``, the default,
    ``"saltelli2002"`` or ``"janon"``) and ``total_estimator`` (``"jansen"``, the default, or
    ``"sobol_homma"``).
    """
    return make_plan(
        inputs, Sobol(samples=samples, sampler=sampler, second_order=second_order), rng
    )


@dataclass(frozen=True, kw_only=True)
class Sobol(Method):
    name = "sobol"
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
