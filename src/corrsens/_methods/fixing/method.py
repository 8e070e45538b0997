"""The options of the search, and the pool of points from which it takes its runs."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from corrsens._arrays import Floats
from corrsens._errors import CorrsensError, require_between, require_count
from corrsens._inputs.joint import Joint, Structure
from corrsens._methods.designs.blocks import Design
from corrsens._methods.designs.samples import unit_sample
from corrsens._methods.fixing.notes import blocks_to_see
from corrsens._methods.fixing.values import fixing_values
from corrsens._methods.method import Method
from corrsens._methods.outputs.outputs import Outputs
from corrsens._methods.plan import require_within_limits
from corrsens._results.bootstrap import Bootstrap
from corrsens._results.findings import Findings

# All ours; docs/gallery.md has what they find and cost.
# The blocks from which the first set is proposed.
PROPOSAL_BLOCKS = 32
# The share of the error probability that each proposal may spend. There are no further proposals.
PROPOSAL_SHARES = (0.55, 0.15, 0.1, 0.05, 0.05)
# A verification has at least so many blocks, and doubles them up to so many.
_LEAST_BLOCKS, _MOST_BLOCKS = 64, 640


@dataclass(frozen=True, kw_only=True)
class FindFixable(Method):
    """Its points are a pool: the fixing values in row 0, and then independent draws."""

    name = "find_fixable"
    gives_verdicts = True
    works_in_rounds = True
    takes_groups = True
    takes_rows = True

    threshold: float = 0.01
    at: dict[str, float | str] | None = None
    max_runs: int | None = None
    rarest: float = 0.05

    def __post_init__(self) -> None:
        require_between("threshold", self.threshold, 0, 1)
        require_between("rarest", self.rarest, 0, 1)
        if self.max_runs is not None:
            require_count("max_runs", self.max_runs)

    def looks(self) -> list[int]:
        """The numbers of blocks at which a verification looks at its bound."""
        sizes = [max(_LEAST_BLOCKS, blocks_to_see(self.rarest))]
        while 2 * sizes[-1] <= _MOST_BLOCKS:
            sizes.append(2 * sizes[-1])
        return sizes

    def stream(self) -> dict[str, Any]:
        return {"design": "fixing_pool", "at": self.at}

    def _rows(self) -> int:
        return 1 + PROPOSAL_BLOCKS + len(PROPOSAL_SHARES) * self.looks()[-1]

    def shape(self, joint: Joint) -> tuple[int, int]:
        fixing_values(joint, self.at)
        if self.rarest < FindFixable.rarest:
            try:
                require_within_limits(self._rows(), joint.k)
            except CorrsensError as error:
                raise CorrsensError(f"rarest = {self.rarest:g} is too small: {error}") from None
        return self._rows(), 1

    def draw(self, structure: Structure, rng: np.random.Generator) -> Design:
        # The bounds need independent blocks, which Sobol' points are not.
        return {"a": unit_sample("random", self._rows(), structure.k, rng)}

    def transform(self, joint: Joint, design: Design) -> Floats:
        points = joint.sample(design["a"])
        return np.vstack([fixing_values(joint, self.at), points[1:]])[:, None]

    def measure(
        self, joint: Joint, design: Design, x: Floats, y: Outputs, bootstrap: Bootstrap
    ) -> Findings:
        raise CorrsensError(
            "find_fixable chooses its runs round by round, so it needs a model that it can call; "
            "use the method fixing for runs that are made elsewhere"
        )
