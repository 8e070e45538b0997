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
from corrsens._methods.fixing.values import values_keeping_constraints
from corrsens._methods.method import Method
from corrsens._methods.outputs.outputs import Outputs
from corrsens._methods.plan import require_within_limits
from corrsens._results.bootstrap import Bootstrap
from corrsens._results.findings import Findings

# All ours; docs/gallery.md has what they find and cost.
# The draws over which predictions are averaged, or fewer if they would exceed so many values.
_POOL, _MOST_VALUES = 2**14, 2**22
# The blocks that come before any proposal. To tie, so many for each input, up to the most.
_FIRST_BLOCKS, _BLOCKS_AN_INPUT, _MOST_FIRST = 24, 10, 1000
# All verifications together may take so many times the blocks of a last look.
_LAST_LOOKS = 5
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
    tie: bool = False

    def __post_init__(self) -> None:
        require_between("threshold", self.threshold, 0, 1)
        require_between("rarest", self.rarest, 0, 1)
        if not isinstance(self.tie, bool):
            raise CorrsensError(f"tie must be True or False, not {self.tie!r}")
        if self.max_runs is not None:
            require_count("max_runs", self.max_runs)

    def looks(self) -> list[int]:
        """The numbers of draws at which a verification looks at its bound."""
        sizes = [max(_LEAST_BLOCKS, blocks_to_see(self.rarest))]
        while 2 * sizes[-1] <= _MOST_BLOCKS:
            sizes.append(2 * sizes[-1])
        return sizes

    def stream(self) -> dict[str, Any]:
        return {"design": "fixing_pool", "at": self.at}

    def first_blocks(self, k: int) -> int:
        """Those of the proposal, for k inputs. Ties are proposed by a regression on them too."""
        return max(_FIRST_BLOCKS, min(_BLOCKS_AN_INPUT * k, _MOST_FIRST) if self.tie else 0)

    def most_blocks(self, k: int) -> int:
        return self.first_blocks(k) + _LAST_LOOKS * self.looks()[-1]

    def _rows(self, k: int) -> int:
        return 1 + max(self.most_blocks(k), min(_POOL, _MOST_VALUES // k))

    def shape(self, joint: Joint) -> tuple[int, int]:
        self._values(joint)
        if self.rarest < FindFixable.rarest:
            try:
                require_within_limits(self._rows(joint.k), joint.k)
            except CorrsensError as error:
                raise CorrsensError(f"rarest = {self.rarest:g} is too small: {error}") from None
        return self._rows(joint.k), 1

    def _values(self, joint: Joint) -> Floats:
        return values_keeping_constraints(joint, self.at)

    def draw(self, structure: Structure, rng: np.random.Generator) -> Design:
        # The bounds need independent blocks, which Sobol' points are not.
        return {"a": unit_sample("random", self._rows(structure.k), structure.k, rng)}

    def transform(self, joint: Joint, design: Design) -> Floats:
        points = joint.sample(design["a"])
        points[0] = self._values(joint)
        return points[:, None]

    def measure(
        self, joint: Joint, design: Design, x: Floats, y: Outputs, bootstrap: Bootstrap
    ) -> Findings:
        raise CorrsensError(
            "find_fixable chooses its runs round by round, so it needs a model that it can call; "
            "use the method fixing for runs that are made elsewhere"
        )
