"""The answer that a report leads with, and that the command line prints."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from corrsens._errors import CorrsensError, listing
from corrsens._reports.labels import leading_measure, number
from corrsens._results import decisions
from corrsens._results.measures import FIRST_ORDER
from corrsens._results.result import Result, estimates_of, findings_of

HEADINGS = {
    "matters": "What matters",
    "fixable": "What can be fixed",
    "undecided": "What is undecided",
}
_MOST_OUTPUTS = 12


class Answer(NamedTuple):
    # By verdict; empty where the method cannot tell what may be fixed.
    verdicts: dict[str, list[decisions.Verdict]]
    sentences: list[str]

    @property
    def only_correlated(self) -> list[str]:
        return [row.input for rows in self.verdicts.values() for row in rows if row.only_correlated]

    def as_text(self) -> str:
        lines = [
            f"{HEADINGS[verdict]}: {listing((row.input for row in rows), 30) or 'nothing'}"
            for verdict, rows in self.verdicts.items()
        ]
        if self.only_correlated:
            lines.append(f"Only through their correlations: {listing(self.only_correlated, 30)}")
        return "\n".join([*lines, *self.sentences])


def shown_outputs(result: Result) -> tuple[str, ...]:
    """The outputs that get figures and sentences of their own."""
    return result.outputs[:_MOST_OUTPUTS]


def answer(result: Result, *, threshold: float, variance_target: float | None, **_: Any) -> Answer:
    verdicts, sentences = {}, []
    if decisions.cost_measure(findings_of(result)):
        rows = decisions.fixing(findings_of(result), result.outputs, threshold)
        verdicts = {key: [row for row in rows if row.verdict == key] for key in HEADINGS}
        if (together := sum(row.share for row in verdicts["fixable"])) > threshold:
            sentences.append(
                f"Each fixable input is harmless alone, but their shares add up to {together:.1%}."
            )
        if not result.settings["bootstrap"]:
            sentences.append("Without intervals (bootstrap is 0), no input can be decided.")
    for output in shown_outputs(result):
        first = estimates_of(result, output, FIRST_ORDER)
        if first and not any(map(math.isnan, first[0].value)):
            sentences += _on_variance(result, output, variance_target)
        elif "ranges" in result.details.get(output, {}):
            sentences += _on_mapping(result.details[output])
        elif not verdicts:
            sentences.append(_ranking(result, output))
    return Answer(verdicts, sentences)


def _on_variance(result: Result, output: str, target: float | None) -> list[str]:
    best = decisions.prioritization(findings_of(result), output)[0]
    sentences = [
        f"Knowing {best.input!r} would cut the variance of {output!r} most, by {best.share:.0%}"
        + ("." if best.clear else ", though its lead is not certain.")
    ]
    if target is not None:
        intervals = bool(result.settings["bootstrap"])
        try:
            cut = decisions.variance_cutting(
                findings_of(result), output, target, intervals=intervals
            )
        except CorrsensError as error:
            return [*sentences, f"Variance cutting for {output!r}: {error}."]
        bound = "at most" if intervals else "about"
        sentences.append(
            f"Knowing {listing(cut.inputs, 30)} is expected to leave {bound} {cut.remaining:.0%} "
            f"of it (the target is {target:.0%})."
        )
    return sentences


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


def _ranking(result: Result, output: str) -> str:
    estimate = estimates_of(result, output, leading_measure(result, output))[0]
    if np.isnan(estimate.value).all():
        return f"For {output!r}, the ranking by {estimate.measure.text} is undefined."
    order = np.argsort(-np.abs(estimate.value), kind="stable")
    pairs = [(estimate.inputs[i], estimate.value[i]) for i in order]
    ranks = ", ".join(f"{name!r} ({number(value)})" for name, value in pairs[:10])
    sentence = f"For {output!r}, the ranking by {estimate.measure.text} begins {ranks}."
    if (floor := result.details.get(output, {}).get("dummy_noise_floor")) is not None:
        sentence += f" Dummy inputs reach {number(floor)}, so values up to that may be noise."
    return sentence
