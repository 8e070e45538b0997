"""The one plan: a method's points, and the way back from their outputs to a result."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from corrsens._arrays import Floats, Seed, as_generator, as_names
from corrsens._designs.blocks import Design
from corrsens._errors import CorrsensError, listing
from corrsens._inputs.inputs import Inputs, joint_of, with_fixed, without_fixed
from corrsens._inputs.joint import Joint, Structure
from corrsens._outputs.mismatch import is_sorted, sorted_note
from corrsens._outputs.outputs import Outputs, as_outputs, require_in_order, usable_blocks
from corrsens._outputs.rounding import possible_noise_notes
from corrsens._results.bootstrap import DEFAULT_RESAMPLES, Bootstrap
from corrsens._results.findings import Findings
from corrsens._results.notes import Note
from corrsens._results.result import Result, make_result

MOST_INPUTS = 5_000
MOST_RUNS = 50_000_000
MOST_BYTES = 8 * 2**30


@dataclasses.dataclass(frozen=True, kw_only=True)
class Method(ABC):
    """The options of a method, which check themselves, and its three pure stages."""

    name: ClassVar[str]
    # The options that only `measure` reads. They can change after the model has run.
    analysis_options: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def shape(self, joint: Joint) -> tuple[int, int]:
        """The number of blocks and the runs in each. Refuses inputs that do not suit."""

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


def checked_runs(inputs: Inputs, method: Method) -> int:
    """The number of runs, unless the plan would exceed a limit."""
    blocks, size = method.shape(joint_of(inputs))
    require_within_limits(runs := int(blocks) * int(size), len(inputs))
    return runs


def require_within_limits(runs: int, k: int) -> None:
    if k > MOST_INPUTS or runs > MOST_RUNS or runs * k * 8 > MOST_BYTES:
        raise CorrsensError(
            f"this plan would need {runs:,} runs of {k:,} inputs, {runs * k * 8 / 2**30:,.1f} GiB "
            f"of points; the limits are {MOST_RUNS:,} runs, {MOST_INPUTS:,} inputs and "
            f"{MOST_BYTES // 2**30} GiB"
        )


def points_of(inputs: Inputs, method: Method, design: Design) -> Floats:
    joint = joint_of(inputs)
    return with_fixed(inputs, method.transform(joint, design).reshape(-1, joint.k))


def make_plan(inputs: Inputs, method: Method, rng: Seed) -> "Plan":
    checked_runs(inputs, method)
    design = method.draw(joint_of(inputs), as_generator(rng))
    return Plan(inputs, method, design, points_of(inputs, method, design))


class Plan:
    """The points at which to run a model. Made by the ``plan_*`` functions, not directly."""

    def __init__(self, inputs: Inputs, method: Method, design: Design, points: Floats) -> None:
        self._inputs, self._method, self._design, self._points = inputs, method, design, points
        self._blocks = len(next(iter(design.values())))
        points.flags.writeable = False

    @property
    def inputs(self) -> Inputs:
        return self._inputs

    @property
    def points(self) -> Floats:
        """A read-only (runs, inputs) array in the inputs' own units, block after block."""
        return self._points

    def analyze(
        self,
        y: ArrayLike,
        *,
        bootstrap: int | None = DEFAULT_RESAMPLES,
        confidence: float = 0.95,
        outputs: Sequence[str] | None = None,
        drop_failed: bool = False,
        rng: Seed = 0,
        **options: Any,
    ) -> Result:
        """Compute the measures from the model's outputs at `points`.

        Parameters
        ----------
        y
            (runs,), (runs, outputs) or a dictionary of columns, in the order of `points`.
        bootstrap, confidence, rng
            The number of resamples for the intervals (0 for none), their level and their seed.
        outputs
            Names for the outputs; by default those that `y` has, or ``y``, or ``y1``, ``y2``, ...
            Names that `y` has select and order its columns, and wholly new ones rename them.
        drop_failed
            Go on without the blocks in which an output is NaN or infinite, and count them.
        **options
            Those of the method, as its ``plan_*`` function lists them.
        """
        method, resampling = self._with(options), Bootstrap(bootstrap, confidence, rng)
        values, names = as_outputs(y, len(self._points), outputs)
        require_in_order(y)
        usable = usable_blocks(values, self._blocks, drop_failed=drop_failed)
        dropped = int(np.sum(~usable))
        kept = usable if dropped else slice(None)
        joint, x = joint_of(self._inputs), without_fixed(self._inputs, self._points)
        values = values.reshape(self._blocks, -1, len(names))[kept]
        columns = Outputs(names, np.moveaxis(values, -1, 0))
        findings = method.measure(
            joint,
            {key: array[kept] for key, array in self._design.items()},
            x.reshape(self._blocks, -1, joint.k)[kept],
            columns,
            resampling,
        )
        findings.notes[:0] = [
            *(sorted_note(name) for name, column in columns.items() if is_sorted(column)),
            *possible_noise_notes(x, names, columns.values),
        ]
        if dropped:
            text = (
                f"{dropped} of {self._blocks} blocks were dropped for failed runs. The measures "
                f"describe the inputs only where the model works."
            )
            findings.notes.insert(0, Note("dropped", text))
        settings = dataclasses.asdict(method) | {"runs": len(x), "dropped_blocks": dropped}
        if self._inputs._fixed:
            settings["fixed"] = self._inputs._fixed
        return make_result(findings, method.name, resampling, settings)

    def run(self, model: Callable[[Floats], ArrayLike], **options: Any) -> Result:
        """Call `model` once, on a copy of all points, and `analyze` with these options.

        If the analysis is refused, the error holds the model's outputs as ``error.outputs``.
        """
        common = {"bootstrap": DEFAULT_RESAMPLES, "confidence": 0.95, "rng": 0}
        # A mistake in the options must not cost the model's runs.
        Bootstrap(*(options.get(key, default) for key, default in common.items()))
        self._with(
            {k: v for k, v in options.items() if k not in {*common, "outputs", "drop_failed"}}
        )
        if (names := options.get("outputs")) is not None:
            as_names(names, "outputs")
        if not callable(model):
            raise CorrsensError(f"the model must be a function, not {model!r}")
        y = model(self._points.copy())
        try:
            return self.analyze(y, **options)
        except CorrsensError as error:
            error.outputs = y
            error.add_note("The model's outputs are kept in this error's attribute `outputs`.")
            raise

    def _with(self, options: dict[str, Any]) -> Method:
        known = self._method.analysis_options
        if unknown := set(options) - set(known):
            raise CorrsensError(
                f"the analysis of a {self._method.name} plan has no option {listing(unknown)}; "
                f"it has {listing([*known, 'bootstrap', 'confidence', 'outputs', 'drop_failed'])}"
            )
        method = dataclasses.replace(self._method, **options)
        method.shape(joint_of(self._inputs))
        return method

    def __len__(self) -> int:
        return len(self._points)

    def __repr__(self) -> str:
        runs, k = self._points.shape
        return (
            f"<Plan for {self._method.name}: {runs:,} runs of {k} inputs, {self._blocks:,} blocks>"
        )
