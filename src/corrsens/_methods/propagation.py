"""Propagation: the outputs' distributions, from a plain sample of the inputs."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from corrsens._arrays import Floats, Seed
from corrsens._errors import CorrsensError, listing
from corrsens._inputs.inputs import Inputs
from corrsens._inputs.joint import Joint
from corrsens._methods.designs.blocks import Design
from corrsens._methods.outputs.data import Data
from corrsens._methods.plan import Plan, make_plan
from corrsens._methods.sample_check import unlike_declared
from corrsens._methods.sampling import FromData
from corrsens._results.bootstrap import Bootstrap
from corrsens._results.findings import Findings
from corrsens._views.result import Result


def plan_propagation(
    inputs: Inputs, samples: int = 1024, *, sampler: str = "sobol", rng: Seed = None
) -> Plan:
    """Plan a sample of the inputs, to see how uncertain the outputs are.

    Parameters
    ----------
    inputs : Inputs
        The model's inputs, with their distributions and their correlation.
    samples : int, default 1024
        The number of runs; a power of 2 makes the best use of Sobol' points. If the inputs are a
        table of as many draws, the points are its rows, each once and in order.
    sampler : str, default "sobol"
        One of the samplers of `sample`. The intervals are those of random draws, so with Sobol'
        points or a Latin hypercube they tend to be wider than need be.
    rng : int or numpy.random.Generator, optional
        The seed of the design. Without one, each call gives other points.

    Returns
    -------
    Plan
        The points at which to run the model. Its `Plan.run` or `Plan.analyze` gives a result that
        has a `Result.distribution`, and no measures of sensitivity.

    Raises
    ------
    CorrsensError
        If the sampler is unknown, or there are fewer than 2 samples.

    See Also
    --------
    Result.distribution : Moments, quantiles and probabilities, with intervals.

    Examples
    --------
    4 x1 + 3 x2 is normal with a standard deviation of 5, and exceeds that in 16% of the cases.

    >>> import corrsens as cs
    >>> f = cs.testfunctions.linear([4, 3])
    >>> result = cs.plan_propagation(f.inputs, samples=4096, rng=0).run(f)
    >>> values = result.distribution(above=5).set_index("statistic")["value"]
    >>> print(f"{values['sd']:.1f} {values['p>5']:.2f}")
    5.0 0.16
    """
    return make_plan(inputs, Propagation(samples=samples, sampler=sampler), rng)


@dataclass(frozen=True, kw_only=True)
class Propagation(FromData):
    name = "propagation"
    least_rows = 2
    takes_groups = True
    takes_rows = True
    harm_of_dependent_rows = "The intervals may be too narrow"

    samples: int = 1024
    sampler: str = "sobol"

    def _takes_all_rows(self, joint: Joint) -> bool:
        return joint.draws is not None and len(joint.draws.rows) == self.samples

    def transform(self, joint: Joint, design: Design) -> Floats:
        if self._takes_all_rows(joint):  # A sample of them would repeat some, and miss others.
            middles = (np.arange(self.samples) + 0.5) / self.samples
            design = {"a": np.tile(middles[:, None], joint.k)}
        return super().transform(joint, design)

    def settings(self, joint: Joint) -> dict[str, Any]:
        return super().settings(joint) | ({"all_rows": True} if self._takes_all_rows(joint) else {})

    def checked(self, data: Data) -> Data:
        """An input may be constant, since nothing is said of its effect."""
        if len(data.x) < self.least_rows:
            raise CorrsensError(f"too few rows: propagation needs at least 2, not {len(data.x)}")
        return data

    def on_data(self, data: Data, bootstrap: Bootstrap) -> Findings:
        return Findings(data.y.names)

    def result(self, data: Data, findings: Findings, bootstrap: Bootstrap) -> Result:
        if unlike := unlike_declared(data):
            raise CorrsensError(
                f"the runs do not follow the distribution or the correlation declared for "
                f"{listing(unlike)}, so they do not show the outputs' distribution; "
                f"to describe the runs as they are, list the inputs by name only"
            )
        return super().result(data, findings, bootstrap)
