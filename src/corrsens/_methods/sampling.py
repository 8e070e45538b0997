"""Plain samples of the inputs, and the methods that need no more than such a sample."""

import dataclasses
from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from corrsens._arrays import Floats, Seed, as_generator
from corrsens._errors import CorrsensError, require_choice, require_count
from corrsens._inputs.inputs import Inputs, joint_of, with_fixed
from corrsens._inputs.joint import Joint, Structure
from corrsens._methods import finite_draws
from corrsens._methods.designs.blocks import Design
from corrsens._methods.designs.samples import EXTENSIBLE, SAMPLERS, unit_sample
from corrsens._methods.method import Method, make_result
from corrsens._methods.outputs.data import Data, as_data
from corrsens._methods.outputs.failure_codes import failure_code_notes
from corrsens._methods.outputs.outputs import Outputs
from corrsens._methods.outputs.pooling import fold_notes
from corrsens._methods.outputs.rounding import possible_noise_notes
from corrsens._methods.plan import require_within_limits
from corrsens._methods.sample_check import unlike_declared
from corrsens._results.bootstrap import Bootstrap
from corrsens._results.findings import Findings
from corrsens._results.notes import Note
from corrsens._results.series import Axis
from corrsens._views.result import Result


def sample(inputs: Inputs, samples: int, *, sampler: str = "sobol", rng: Seed = None) -> Floats:
    """Draw points from the joint distribution of the inputs.

    Parameters
    ----------
    inputs : Inputs
        The model's k inputs, with their distributions and their correlation.
    samples : int
        The number of points; a power of 2 makes the best use of Sobol' points.
    sampler : str, default "sobol"
        ``"sobol"`` (scrambled Sobol' points), ``"sobol_shifted"`` (randomly shifted),
        ``"sobol_plain"`` (neither, and without the origin), ``"random"``, ``"lhs"`` (a Latin
        hypercube) or ``"lhs_optimized"`` (one of low centred discrepancy). The rank measures, such
        as `chatterjee`, need ``"random"`` or ``"lhs"``.
    rng : int or numpy.random.Generator, optional
        The seed of the draws. Without one, each call gives other points.

    Returns
    -------
    numpy.ndarray of shape (samples, inputs)
        The points in the inputs' own units. A fixed input has its value in every row.

    Raises
    ------
    CorrsensError
        If the sampler is unknown, or `samples` is no positive whole number or too large.

    Examples
    --------
    >>> from scipy import stats
    >>> import corrsens as cs
    >>> inputs = cs.Inputs({"a": stats.norm(10, 2), "b": stats.uniform(0, 1)})
    >>> x = cs.sample(inputs, 1024, rng=0)
    >>> x.shape
    (1024, 2)
    >>> x.mean(axis=0).round(2).tolist()
    [10.0, 0.5]
    """
    joint = joint_of(inputs)
    require_count("samples", samples)
    require_within_limits(int(samples), len(inputs))
    return with_fixed(
        inputs, joint.sample(unit_sample(sampler, samples, joint.k, as_generator(rng)))
    )


@dataclasses.dataclass(frozen=True, kw_only=True)
class FromData(Method):
    """A method for runs that exist. With a model instead, it draws `samples` runs first."""

    takes_table = True
    samplers: ClassVar[tuple[str, ...]] = SAMPLERS
    least_rows: ClassVar[int] = 20
    needs_distributions: ClassVar[bool] = False
    harm_of_dependent_rows: ClassVar[str] = (
        "Do not trust these measures, by which an idle input can seem to matter"
    )

    samples: int = 1000
    sampler: str = "random"

    def __post_init__(self) -> None:
        require_count("samples", self.samples, self.least_rows)
        require_choice(f"for {self.name}, sampler", self.sampler, self.samplers)

    def stream(self) -> dict[str, Any]:
        # All these methods share their samples, and so their runs.
        return {
            "design": "sample",
            "sampler": self.sampler,
            "samples": None if self.sampler in EXTENSIBLE else self.samples,
        }

    def check(self, joint: Joint) -> None:
        super().check(joint)
        # Rows of a table would repeat, which these methods would take for dependence.
        if joint.draws and not self.takes_rows:
            joint.require_conditionable(self.name)

    def shape(self, joint: Joint) -> tuple[int, int]:
        return self.samples, 1

    def draw(self, structure: Structure, rng: np.random.Generator) -> Design:
        return {"a": unit_sample(self.sampler, self.samples, structure.k, rng)}

    def transform(self, joint: Joint, design: Design) -> Floats:
        return (joint.sample if self.takes_rows else joint.from_unit)(design["a"])[:, None]

    def measure(
        self, joint: Joint, design: Design, x: Floats, y: Outputs, bootstrap: Bootstrap
    ) -> Findings:
        data = Data(joint.names, x[:, 0], dataclasses.replace(y, values=y.values[:, :, 0]), joint)
        findings = self.on_data(self.checked(data), bootstrap)
        findings.draws = data.y.values.copy()
        return findings

    def checked(self, data: Data) -> Data:
        """Refuse runs that do not suit."""
        return data.checked(self.name, self.least_rows)

    @abstractmethod
    def on_data(self, data: Data, bootstrap: Bootstrap) -> Findings: ...

    def data(
        self,
        x: Any,
        y: Any,
        *,
        names: Sequence[str] | None = None,
        outputs: Sequence[str] | None = None,
        inputs: Inputs | None = None,
        drop_failed: bool = False,
        axis: Axis = None,
    ) -> Data:
        """Checked runs. Without `inputs`, any distributions that are needed are the rows' own."""
        if inputs is not None:
            self.check(joint_of(inputs))
        data = as_data(x, y, names, outputs, inputs, drop_failed=drop_failed, axis=axis)
        data = self.checked(data)
        if inputs is None and self.needs_distributions:
            data = data.with_own_distribution()
            assert data.joint is not None
            try:
                self.check(data.joint)
            except CorrsensError as error:
                hint = "With only a table of runs, regression or delta can rank the inputs."
                raise CorrsensError(f"{error}. {hint}") from None
        return data

    def result(self, data: Data, findings: Findings, bootstrap: Bootstrap) -> Result:
        findings.notes[:0] = [
            *data.notes,
            *self._notes_on_rows(data),
            *possible_noise_notes(data.x, data.y.names, data.y.values),
        ]
        fold_notes(findings, data.y)
        findings.notes[:0] = failure_code_notes(data.y)
        findings.layout, findings.is_by_column = data.y.layout, data.is_by_column
        if self.needs_distributions and data.joint:
            findings.notes += finite_draws.misfit_notes(data.joint)
            consequence = finite_draws.NOT_ALLOWED_FOR
            if data.is_own_distribution:
                consequence = "The intervals allow for that."
            findings.notes += finite_draws.size_notes(data.joint, consequence)
        # Runs that contradict the declared inputs say nothing of the outputs' distribution.
        if not unlike_declared(data):
            findings.draws = data.y.values.copy()
        options = {name: getattr(self, name) for name in self.analysis_options}
        counts = {"runs": len(data.x) + data.dropped, "dropped_blocks": data.dropped}
        tied = {"tied": list(data.tied)} if data.tied else {}
        return make_result(findings, self, bootstrap, options | counts | tied)

    def _notes_on_rows(self, data: Data) -> list[Note]:
        notes = []
        if data.repeats:
            text = (
                f"{self.harm_of_dependent_rows}: runs are repeated ({data.repeats:,} of "
                f"{len(data.x):,} rows), and count as if each were new. Keep one row for each "
                f"point; thin a Markov chain until none repeats."
            )
            notes.append(Note("repeated_rows", text))
        if data.serial:
            text = (
                f"{self.harm_of_dependent_rows}: the rows are serially correlated in "
                "{inputs}, like the draws of a Markov chain or a time series, and "
                f"count as if they were independent. Thin them until neighbours are unrelated."
            )
            notes.append(Note("serial_rows", text, inputs=data.serial))
        return notes

    def analyze(self, x: Any, y: Any, bootstrap: Bootstrap, **labels: Any) -> Result:
        data = self.data(x, y, **labels)
        return self.result(data, self.on_data(data, bootstrap), bootstrap)
