"""What a method finds, and the reports read: estimates, notes and details."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np

from corrsens._arrays import Bools, Floats, Ints
from corrsens._results.learning import Step
from corrsens._results.measures import Effect, Measure
from corrsens._results.notes import Note
from corrsens._results.reporting import Reporting
from corrsens._results.series import layout_of
from corrsens._results.verified import VerifiedSet

COLUMNS = ("output", "input", "effect", "measure", "value", "low", "high")


class Estimates(NamedTuple):
    """One measure of one effect, for all outputs and inputs."""

    inputs: tuple[str, ...]
    numbers: Floats  # (3, outputs, inputs): value, low, high
    measured: Bools  # (outputs,): False where an output lacks this measure


class Estimate(NamedTuple):
    """One output's view of `Estimates`."""

    effect: Effect
    measure: Measure
    inputs: tuple[str, ...]
    numbers: Floats  # (3, inputs)

    @property
    def value(self) -> Floats:
        return self.numbers[0]


class Findings:
    def __init__(self, columns: Sequence[str]) -> None:
        self.layout = layout_of(tuple(columns))
        # Here a series counts as one output.
        self.outputs = self.layout.outputs
        # Whether the model named each point of its series, and `Result.outputs` lists those.
        self.is_by_column = False
        # The rows of the estimates: each column, and then each series. Draws have only the former.
        self.position = {name: n for n, name in enumerate([*columns, *self.layout.series])}
        self.estimates: dict[tuple[Effect, Measure], Estimates] = {}
        self.notes: list[Note] = []
        self.details: dict[str, dict[str, Any]] = {}
        # The learning curve of each output, series or point that has one.
        self.learning: dict[str, list[Step]] = {}
        # (columns, n) values at draws from the inputs' joint distribution, if the runs have such.
        self.draws: Floats | None = None
        # What a search has found, and the (columns, n) values at such draws with that set removed.
        self.verified: VerifiedSet | None = None
        self.draws_fixed: Floats | None = None
        # The first of `draws` that `draws_fixed` repeats.
        self.first_fixed = 0
        # What decisions rest on, with the other axis for each series whose axis is a guess.
        self.on_other_axis: Findings | None = None
        # How they were made, and what their method declares. Both are set once it has finished.
        self.settings: dict[str, Any] = {}
        self.reporting = Reporting()

    def copy_of_estimates(self) -> "Findings":
        """Those of the measures and the learning curves, without notes or draws."""
        copy = Findings(self.layout.columns)
        copy.estimates, copy.learning = deepcopy(self.estimates), deepcopy(self.learning)
        return copy

    def paired_draws(self, columns: Ints | int) -> tuple[Floats, Floats | None]:
        """The draws of some columns, and those with a verified set removed, if there is one.

        Both are then the same draws, so that their gap is the fixing's and no sampling noise.
        """
        assert self.draws is not None
        if not self.verified or not self.verified.size or self.draws_fixed is None:
            return self.draws[columns], None
        same = slice(self.first_fixed, self.first_fixed + self.draws_fixed.shape[1])
        return self.draws[columns, same], self.draws_fixed[columns]

    def add(
        self,
        outputs: Sequence[str],
        effect: str,
        measure: Measure,
        inputs: Sequence[str],
        numbers: Floats,
    ) -> None:
        """Copy in the (3, outputs, inputs) numbers of some outputs, or of all."""
        key, count = (Effect(effect), measure), len(self.position)
        if key not in self.estimates:
            empty = np.full((3, count, len(inputs)), np.nan)
            self.estimates[key] = Estimates(tuple(inputs), empty, np.zeros(count, dtype=bool))
        places = [self.position[output] for output in outputs]
        self.estimates[key].numbers[:, places] = numbers
        self.estimates[key].measured[places] = True

    def add_effects(
        self,
        outputs: Sequence[str],
        effects: Sequence[str],
        inputs: Sequence[str],
        found: Sequence[Mapping[Measure, Floats]],
    ) -> None:
        """Add each effect's measures. One set serves both where the correlation is the identity."""
        for effect, measures in zip(effects, itertools.cycle(found)):
            for measure, numbers in measures.items():
                self.add(outputs, effect, measure, inputs, numbers)

    def select(self, output: str, measure: Measure | None = None) -> list[Estimate]:
        """The estimates for one output: of one measure, or else of all that are shown."""
        n = self.position[output]
        return [
            Estimate(effect, own, stored.inputs, stored.numbers[:, n])
            for (effect, own), stored in self.estimates.items()
            if stored.measured[n] and (own == measure if measure else own.shown)
        ]

    def rows(self, outputs: Sequence[str] | None = None) -> Iterator[tuple[Any, ...]]:
        """The tidy table of `COLUMNS`: the rows of some outputs, or of all and their points."""
        for output in outputs or self.layout.with_points(self.outputs):
            for e in self.select(output):
                for name, numbers in zip(e.inputs, e.numbers.T.tolist(), strict=True):
                    yield output, name, e.effect.value, e.measure.name, *numbers
