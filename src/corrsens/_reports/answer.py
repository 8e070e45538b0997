"""The answer that a report leads with, and that the command line prints."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from corrsens._errors import CorrsensError, listing
from corrsens._reports.labels import leading_measure, number, percent, statistic_cells
from corrsens._reports.on_fixing import deciding_output, headline, next_steps, remarks
from corrsens._reports.on_shapley import after_effects, on_effects
from corrsens._results import decisions
from corrsens._results.caveats import on_cut
from corrsens._results.distribution import Statistic, widest_point
from corrsens._results.findings import Findings
from corrsens._results.measures import FIRST_ORDER, SHAPLEY, Effect
from corrsens._results.removal import removal
from corrsens._results.verified import VerifiedSet

HEADINGS = {
    "matters": "What matters",
    "tied": "What can be tied",
    "fixable": "What can be fixed",
    "harmless alone": "What is harmless alone",
    "undecided": "What is undecided",
}
_MOST_OUTPUTS, _MOST_NAMES = 12, 30
# A terminal shows up to so many formulas, if none has a longer line than this.
_MOST_FORMULAS, _LONGEST_FORMULA = 8, 100
_AFTER_PROPAGATION = (
    "To see which inputs cause this spread, use the method sobol; to see which can be fixed, "
    "find_fixable."
)


class Answer(NamedTuple):
    headline: str
    # By verdict; empty where the method cannot tell what may be fixed.
    verdicts: dict[str, list[decisions.Verdict]]
    verified: VerifiedSet | None
    sentences: list[str]
    next_steps: list[str]

    @property
    def only_correlated(self) -> list[str]:
        return [row.input for rows in self.verdicts.values() for row in rows if row.only_correlated]

    def as_text(self) -> str:
        lines = [self.headline]
        if self.verified:
            lines += [*_tie_lines(self.verified), *_value_lines(self.verified.values)]
        for verdict, rows in self.verdicts.items():
            names = listing((row.input for row in rows), _MOST_NAMES)
            lines.append(f"{HEADINGS[verdict]}: {names or 'nothing'}")
        if self.only_correlated:
            names = listing(self.only_correlated, _MOST_NAMES)
            lines.append(f"Only through their correlations: {names}")
        return "\n".join([*lines, *self.sentences, *(f"Next: {step}" for step in self.next_steps)])


def _tie_lines(verified: VerifiedSet) -> list[str]:
    """The formulas, unless they would flood the screen or need their tables."""
    lines = [f"  {name} = {formula}" for name, formula in verified.ties.items()]
    is_long = any(len(line) > _LONGEST_FORMULA for line in lines)
    if is_long or len(lines) > _MOST_FORMULAS or verified.tie_tables:
        return ["  The formulas are in a study's ties.py, and in result.details['search']."]
    return lines


def _value_lines(values: Mapping[str, float | str]) -> list[str]:
    lines = [
        f"  {name} = {value if isinstance(value, str) else format(value, '.6g')}"
        for name, value in list(values.items())[:_MOST_NAMES]
    ]
    if len(values) > _MOST_NAMES:
        lines.append(f"  and {len(values) - _MOST_NAMES} more")
    return lines


def shown_outputs(findings: Findings) -> tuple[str, ...]:
    """The outputs that get figures and sentences of their own; the one that decides comes first."""
    first = deciding_output(findings) or findings.outputs[0]
    return tuple(dict.fromkeys([first, *findings.outputs[:_MOST_OUTPUTS]]))[:_MOST_OUTPUTS]


def answer(
    findings: Findings,
    *,
    threshold: float,
    variance_target: float | None = None,
    distribution: Sequence[Statistic] = (),
) -> Answer:
    """A result without measures needs the `distribution` of the outputs that are shown."""
    sentences = []
    has_verdicts = decisions.cost_measure(findings) is not None
    for output in shown_outputs(findings):
        first = findings.select(output, FIRST_ORDER)
        point = widest_point(findings, output) if distribution else output
        own = [row for row in distribution if row.output == point]
        if not findings.estimates:
            where = "" if point == output else f" That is where {output!r} varies most."
            sentences.append(_on_distribution(own) + where)
        elif effects := findings.select(output, SHAPLEY):
            sentences += on_effects(output, effects[0])
            sentences += _on_learning(findings, output, variance_target)
        elif first and not any(map(math.isnan, first[0].value)):
            sentences += _on_variance(findings, output, variance_target)
        elif "ranges" in findings.details.get(output, {}):
            sentences += _on_mapping(findings.details[output])
        elif not has_verdicts:
            sentences.append(_ranking(findings, output))
        if "cross_validated_q2" in (details := findings.details.get(output, {})):
            sentences += _on_fit(output, details["cross_validated_q2"])
        sentences += [_on_exceeding(row) for row in own if row.statistic.startswith("p>")]
    if not has_verdicts:
        steps = [] if findings.estimates else [_AFTER_PROPAGATION]
        if findings.select(findings.outputs[0], SHAPLEY):
            steps = after_effects(findings, variance_target)
        return Answer(sentences[0], {}, None, sentences[1:], steps)
    rows = decisions.fixing(findings, findings.outputs, threshold)
    verdicts = {key: [row for row in rows if row.verdict == key] for key in HEADINGS}
    kept_if_empty = ["matters", "undecided"]
    if not any(row.is_removable for row in rows):
        kept_if_empty.append(removal(findings).verdict)
    return Answer(
        headline(findings, rows, threshold),
        {key: own for key, own in verdicts.items() if own or key in kept_if_empty},
        findings.verified,
        [*remarks(findings, rows, threshold), *sentences],
        next_steps(findings, rows, threshold),
    )


def _on_fit(output: str, q_squared: float) -> list[str]:
    if math.isnan(q_squared):
        return []
    return [
        f"For {output!r}, the surrogate has a Q² of {number(q_squared)} in runs that it has not "
        f"seen. Its shares are of the variance that it explains."
    ]


def _on_distribution(rows: Sequence[Statistic]) -> str:
    text = {name: value for name, value, _, _ in statistic_cells(rows)}
    if text["sd"] == "0":
        return f"{rows[0].output!r} is {text['mean']} in every run."
    return (
        f"{rows[0].output!r} has a mean of {text['mean']} and a standard deviation of "
        f"{text['sd']}, and lies between {text['q0.025']} and {text['q0.975']} in 95% of the runs."
    )


def _on_exceeding(row: Statistic) -> str:
    limit = row.statistic.removeprefix("p>")
    sentence = f"{row.output!r} exceeds {limit} with a probability of {_chance(row.value)}"
    if math.isnan(row.low):
        return f"{sentence}."
    return f"{sentence} ({_chance(row.low)} to {_chance(row.high)})."


def _chance(probability: float) -> str:
    """Near 1, what counts is how far from it."""
    return f"{100 * probability:.6g}%" if probability > 0.99 else percent(probability)


def _on_variance(findings: Findings, output: str, target: float | None) -> list[str]:
    best = decisions.prioritization(findings, output)[0]
    sentences = [
        f"Knowing {best.input!r} would cut the variance of {output!r} most, by {best.share:.0%}"
        + ("." if best.clear else ", though its lead is not certain.")
    ]
    return sentences + _on_target(findings, output, target)


def _on_learning(findings: Findings, output: str, target: float | None) -> list[str]:
    sentences = [
        f"If you can learn only one input, take {listing(step.inputs)}: that is expected to cut "
        f"the variance of {output!r} by {1 - step.remaining:z.0%}."
        for step in findings.learning.get(output, [])[:1]
    ]
    return sentences + _on_target(findings, output, target)


def _on_target(findings: Findings, output: str, target: float | None) -> list[str]:
    if target is None:
        return []
    intervals = bool(findings.settings["bootstrap"])
    try:
        cut = decisions.variance_cutting(findings, output, target, intervals=intervals)
    except CorrsensError as error:
        return [f"Variance cutting for {output!r}: {error}."]
    bound = "at most" if intervals else "about"
    sentence = (
        f"Knowing {listing(cut.inputs, 30)} is expected to leave {bound} {cut.remaining:.0%} "
        f"of it (the target is {target:.0%})."
    )
    smaller = [s for s in findings.learning.get(output, []) if len(s.inputs) < len(cut.inputs)]
    if not all(step.is_exhaustive for step in smaller):
        sentence += " Not all smaller sets were tried."
    if decisions.cut_depends_on_axis(findings, output, target, cut, intervals=intervals):
        sentence += f" {on_cut(output)}"
    return [sentence]


def _on_mapping(details: Mapping[str, Any]) -> list[str]:
    places = [
        f"{name!r} is " + " or ".join(f"from {number(a)} to {number(b)}" for a, b in ranges)
        for name, ranges in details["ranges"].items()
        if ranges
    ]
    where = [f"It is clearly more frequent where {place}." for place in places]
    nowhere = ["No range of a single input makes it clearly more frequent."]
    often = f"{details['condition']} holds in {details['frequency']:.1%} of the runs."
    return [often, *(where or nowhere)]


def _ranking(findings: Findings, output: str) -> str:
    estimate = findings.select(output, leading_measure(findings, output))[0]
    by = estimate.measure.text
    if estimate.effect is not Effect.PLAIN:
        by += f" of the {estimate.effect.value} effect"
    if np.isnan(estimate.value).all():
        return f"For {output!r}, the ranking by {by} is undefined."
    order = np.argsort(-np.abs(estimate.value), kind="stable")
    pairs = [(estimate.inputs[i], estimate.value[i]) for i in order]
    ranks = ", ".join(f"{name!r} ({number(value)})" for name, value in pairs[:10])
    sentence = f"For {output!r}, the ranking by {by} begins {ranks}."
    if (floor := findings.details.get(output, {}).get("dummy_noise_floor")) is not None:
        sentence += f" Dummy inputs reach {number(floor)}, so values up to that may be noise."
    return sentence
