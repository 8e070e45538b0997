"""The design of the extended Fourier amplitude sensitivity test (Saltelli et al. 1999)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from corrsens._arrays import Floats, Ints, Seed
from corrsens._errors import CorrsensError, require_count
from corrsens._inputs.inputs import Inputs
from corrsens._inputs.joint import Joint, Structure
from corrsens._methods.designs.blocks import Design
from corrsens._methods.method import Method
from corrsens._methods.outputs.outputs import Outputs
from corrsens._methods.plan import Plan, make_plan
from corrsens._methods.variance import spectrum
from corrsens._results.bootstrap import Bootstrap
from corrsens._results.findings import Findings


def plan_fast(inputs: Inputs, samples: int = 1025, *, harmonics: int = 4, rng: Seed = None) -> Plan:
    """Plan first-order and total indices of independent inputs by extended FAST.

    In the extended Fourier amplitude sensitivity test [1]_, each input gets a search curve on which
    it swings fastest. The indices are shares of the output's spectrum along that curve.

    Parameters
    ----------
    inputs : Inputs
        The model's k inputs, which must be independent.
    samples : int, default 1025
        The runs on each of the k curves. They must exceed 4·harmonics²·k.
    harmonics : int, default 4
        How many multiples of an input's frequency count for its first-order index.
    rng : int or numpy.random.Generator, optional
        The seed of the curves' phases. Without one, each call gives other points.

    Returns
    -------
    Plan
        The points at which to run the model. Its `Plan.run` or `Plan.analyze` gives the measures
        ``first_order`` and ``total_order``.

    Raises
    ------
    CorrsensError
        If the inputs are correlated, or `samples` is too small.

    See Also
    --------
    plan_sobol : The same indices, also for correlated inputs.

    References
    ----------
    .. [1] Saltelli, A., Tarantola, S. and Chan, K. P.-S. (1999). A quantitative model-independent
       method for global sensitivity analysis of model output. Technometrics 41(1), 39-56.

    Examples
    --------
    The inputs of 2 x1 + x2 have 4/5 and 1/5 of its variance.

    >>> from scipy import stats
    >>> import corrsens as cs
    >>> inputs = cs.Inputs([stats.uniform(), stats.uniform()])
    >>> result = cs.plan_fast(inputs, rng=0).run(lambda x: 2 * x[:, 0] + x[:, 1])
    >>> result.to_frame().query("measure == 'first_order'")["value"].round(2).tolist()
    [0.8, 0.2]
    """
    return make_plan(inputs, Fast(samples=samples, harmonics=harmonics), rng)


@dataclass(frozen=True, kw_only=True)
class Fast(Method):
    name = "fast"
    gives_verdicts = True
    takes_discrete = False  # The harmonics of a step fade too slowly.

    samples: int = 1025
    harmonics: int = 4

    def __post_init__(self) -> None:
        require_count("samples", self.samples)
        require_count("harmonics", self.harmonics)

    @property
    def frequency(self) -> int:
        """The highest whose harmonics the curve resolves."""
        return (self.samples - 1) // (2 * self.harmonics)

    def stream(self) -> dict[str, Any]:
        return {"design": "fast", "samples": self.samples, "harmonics": self.harmonics}

    def check(self, joint: Joint) -> None:
        super().check(joint)
        joint.require_independent(self.name, "the method sobol (plan_sobol)")

    def shape(self, joint: Joint) -> tuple[int, int]:
        if self.samples < (least := 4 * self.harmonics**2 * joint.k + 1):
            raise CorrsensError(
                f"{self.samples} samples are too few for fast: to give each of {joint.k} inputs a "
                f"frequency of its own, with {self.harmonics} harmonics, it needs at least {least}"
            )
        return joint.k, self.samples

    def draw(self, structure: Structure, rng: np.random.Generator) -> Design:
        """A block is the curve of one input."""
        k = structure.k
        # Low frequencies interfere with each other, and high ones leak into the fast input's band.
        # A limit between the least and the most possible lets both errors vanish with the sample.
        # The factor 1.5 is ours, by judgement; docs/gallery.md has the coverage that it gives.
        most = self.frequency // (2 * self.harmonics)
        slow = slow_frequencies(k - 1, min(most, int(1.5 * ((k - 1) * most) ** 0.5)))
        frequencies = np.array([np.insert(slow, i, self.frequency) for i in range(k)])
        return {"input": np.arange(k), "frequency": frequencies, "phase": rng.random((k, k))}

    def transform(self, joint: Joint, design: Design) -> Floats:
        points, step = np.empty((joint.k, self.samples, joint.k)), np.arange(self.samples)[:, None]
        for curve, frequency, phase in zip(
            points, design["frequency"], design["phase"], strict=True
        ):
            turns = step * frequency % self.samples / self.samples + phase
            # The triangle wave 1/2 + arcsin(sin(2π·turns))/π, up to a shift that the phase absorbs.
            curve[:] = joint.from_unit(np.abs(2 * (turns % 1) - 1))
        return points

    def measure(
        self, joint: Joint, design: Design, x: Floats, y: Outputs, bootstrap: Bootstrap
    ) -> Findings:
        return spectrum.measure(joint, design, y, bootstrap, self.frequency, self.harmonics)


def slow_frequencies(count: int, highest: int) -> Ints:
    """Distinct frequencies for the other inputs, chosen one by one to interfere least.

    Inputs whose frequencies stand in a simple relation, such as p·ω1 = q·ω2, move in step along
    the curve, and no number of samples mends that. The strength of a triangle wave's harmonics
    falls with the square of their order, which gives each relation its weight.
    """
    chosen: list[int] = []
    orders = np.arange(1, 9)
    candidates = np.arange(1, highest + 1)
    # The weight that sums and differences of the chosen frequencies' harmonics put on each one.
    occupied = np.zeros(2 * orders[-1] * highest + 1)
    for _ in range(count):
        cost = occupied[np.outer(candidates, orders)] @ (1.0 / orders**2)
        cost[np.array(chosen, dtype=int) - 1] = np.inf
        # Among equals, the one nearest to two thirds of the highest: it leaves room for harmonics.
        best = int(candidates[np.lexsort([np.abs(candidates - 2 * highest / 3), cost])[0]])
        earlier = np.outer([0, *chosen], orders).ravel()
        weight = np.outer(
            [1 / np.sum(1.0 / orders**2)] + [0.25] * len(chosen), 1.0 / orders**2
        ).ravel()
        for sign in (1, -1):
            sums = np.abs(np.add.outer(best * orders, sign * earlier))
            np.add.at(occupied, sums, np.outer(1.0 / orders**2, weight))
        chosen.append(best)
    return np.array(chosen, dtype=np.intp)
