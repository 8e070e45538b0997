"""The sentences on Shapley effects."""

import numpy as np

from corrsens._reports.labels import percent
from corrsens._results import decisions
from corrsens._results.findings import Estimate, Findings

# Inputs are named until they have this share together, but no more than so many.
_ENOUGH, _MOST_NAMED = 0.95, 5


def on_effects(output: str, effects: Estimate) -> list[str]:
    """Which inputs account for the variance, and how sure that is."""
    if np.isnan(effects.value).any():
        return [f"The Shapley effects of {output!r} are undefined."]
    order = np.argsort(-effects.value, kind="stable")
    shares = effects.value[order]
    count = min(int(np.argmax(np.cumsum(shares) >= _ENOUGH)) + 1, _MOST_NAMED)
    if count == len(order) - 1:
        count += 1
    parts = [f"{effects.inputs[i]!r} for {effects.value[i]:z.0%}" for i in order[:count]]
    parts[0] = f"{effects.inputs[order[0]]!r} accounts for {shares[0]:.0%}"
    if count < len(order):
        parts.append(f"the other {len(order) - count} together for {shares[count:].sum():z.0%}")
    listed = parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])} and {parts[-1]}"
    sentences = [f"Of the variance of {output!r}, {listed}."]
    _, low, high = effects.numbers[:, order]
    if len(order) > 1 and np.isfinite([low[0], high[0]]).all():
        lead = "is clear" if low[0] > high[1:].max() else "is not certain"
        sentences.append(
            f"The share of {effects.inputs[order[0]]!r} lies between {percent(low[0])} and "
            f"{percent(high[0])}, and its lead {lead}."
        )
    return sentences


def after_effects(findings: Findings, target: float | None) -> list[str]:
    """The questions that Shapley effects leave open. A `target` has a sentence of its own."""
    steps = [f"{decisions.NO_FIXING[0].upper()}{decisions.NO_FIXING[1:]}."]
    if findings.settings.get("estimator") == "one_pass" and target is None:
        steps.append(f"To see which inputs to learn first, {decisions.FOR_LEARNING}.")
    return steps
