"""What every method has: its declarations, its stages, and the step from findings to a result."""

import dataclasses
from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np

from corrsens._arrays import Floats
from corrsens._errors import warn
from corrsens._inputs.joint import Joint, Structure
from corrsens._methods.designs.blocks import Design
from corrsens._methods.outputs.outputs import Outputs
from corrsens._results import decisions
from corrsens._results.bootstrap import Bootstrap
from corrsens._results.caveats import axis_notes
from corrsens._results.findings import Findings
from corrsens._results.notes import merged
from corrsens._results.reporting import Reporting
from corrsens._views.result import Result


@dataclasses.dataclass(frozen=True, kw_only=True)
class Method(ABC):
    """A method's options, which check themselves, what it can do, and its three pure stages.

    All other code goes by these declarations, and never by the name.
    """

    name: ClassVar[str]
    # Whether its next runs depend on the outputs so far. Its points are then a pool of draws.
    works_in_rounds: ClassVar[bool] = False
    # Whether it can analyse runs that exist, in place of a design of its own.
    takes_table: ClassVar[bool] = False
    takes_groups: ClassVar[bool] = False
    # What to use in its place, if it takes no discrete inputs.
    instead_for_discrete: ClassVar[str] = "the method sobol (plan_sobol)"
    reporting: ClassVar[Reporting] = Reporting()
    # The options that only `measure` reads. They can change after the model has run.
    analysis_options: ClassVar[tuple[str, ...]] = ()
    # With drop_failed, a block is dropped if one of these runs fails. `measure` sees the rest.
    essential_runs: ClassVar[slice] = slice(None)
    # Whether its points are rows of a table of draws, and not from the copula fitted to that.
    takes_rows: ClassVar[bool] = False
    # Whether its intervals are those of means over the blocks.
    averages_blocks: ClassVar[bool] = True

    # The next two can depend on the options. Where they do not, a subclass just assigns them.
    @property
    def gives_verdicts(self) -> bool:
        """Whether its findings have a cost of fixing, measured or inferred."""
        return False

    @property
    def takes_discrete(self) -> bool:
        return True

    def check(self, joint: Joint) -> None:
        """Refuse inputs that do not suit."""
        if not self.takes_discrete:
            joint.require_continuous(self.name, self.instead_for_discrete)
        if not self.takes_groups:
            joint.require_ungrouped(self.name)

    def cautions(self, joint: Joint) -> list[str]:
        """Warnings about its points, which are given before the model runs."""
        return []

    @abstractmethod
    def shape(self, joint: Joint) -> tuple[int, int]:
        """The number of blocks and the runs in each. Refuses options that the inputs rule out."""

    @abstractmethod
    def draw(self, structure: Structure, rng: np.random.Generator) -> Design:
        """The design in the unit cube."""

    @abstractmethod
    def transform(self, joint: Joint, design: Design) -> Floats:
        """The (blocks, runs, inputs) points."""

    @abstractmethod
    def measure(
        self, joint: Joint, design: Design, x: Floats, y: Outputs, bootstrap: Bootstrap
    ) -> Findings:
        """The measures, from the points and the finite (outputs, blocks, runs) values."""

    @abstractmethod
    def stream(self) -> dict[str, Any]:
        """What decides the design. Where two designs agree in this, one begins with the other.

        It names the designs that studies have stored, so it must never change.
        """

    def settings(self, joint: Joint) -> dict[str, Any]:
        """The options, as the result records them."""
        return dataclasses.asdict(self)


def make_result(
    findings: Findings, method: Method, bootstrap: Bootstrap, settings: dict[str, Any]
) -> Result:
    """Issue the warnings among the notes, and close the findings into a result."""
    # Its report would show verdicts, and its study would write no verdicts.csv.
    if decisions.cost_measure(findings) and not method.gives_verdicts:
        raise TypeError(f"{method.name} finds costs of fixing, so it must declare gives_verdicts")
    findings.notes += axis_notes(findings, findings.outputs, decisions.own_threshold(findings))
    for note in merged(findings.notes):
        if note.warning:
            warn(str(note))
    intervals = {"bootstrap": bootstrap.resamples, "confidence": bootstrap.confidence}
    if series := findings.layout.series:
        settings = settings | {"axis": {name: each.axis for name, each in series.items()}}
    findings.settings = {"method": method.name, **settings, **intervals}
    findings.reporting = method.reporting
    return Result(findings)
