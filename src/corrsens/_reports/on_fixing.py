"""The sentences on what can be fixed: the answer, what qualifies it, and what to do next."""

from collections import Counter
from collections.abc import Sequence

from corrsens._errors import counted, listing
from corrsens._reports.labels import percent
from corrsens._results import decisions
from corrsens._results.caveats import DIRECT_CHECK, axis_notes, caveats, on_top
from corrsens._results.decisions import Verdict
from corrsens._results.findings import Findings
from corrsens._results.measures import FIXING_ERROR, FIXING_SHARE
from corrsens._results.verified import VerifiedSet


def deciding_output(findings: Findings) -> str | None:
    """Of several outputs, that for which the verified set, or else most inputs, cost most."""
    if len(findings.outputs) == 1 or not decisions.cost_measure(findings):
        return None
    if findings.verified and findings.verified.values and findings.verified.cost > 0:
        return findings.verified.output
    counts = Counter(decisions.deciding_outputs(findings).values())
    return counts.most_common(1)[0][0] if counts else None


def headline(findings: Findings, rows: Sequence[Verdict], threshold: float) -> str:
    limit = f"{100 * threshold:g}% of the variance"
    took = f"It took {counted(findings.settings['runs'], 'run')}."
    if findings.verified:
        return f"{_on_set(findings.verified, limit)} {took}"
    fixable = _named(rows, "fixable")
    kind = "set" if findings.settings.get("sets") else "input"
    if not fixable:
        return f"These runs show no {kind} that can be fixed for less than {limit}. {took}"
    verb = "can be fixed" if decisions.cost_measure(findings) == FIXING_ERROR else "looks fixable"
    if len(fixable) == 1:
        return f"The {kind} {fixable[0]!r} {verb}, for less than {limit}. {took}"
    return (
        f"Each of {len(fixable)} {kind}s, out of {len(rows)}, {verb} alone, for less than "
        f"{limit}. {took}"
    )


def _on_set(verified: VerifiedSet, limit: str) -> str:
    count = len(verified.values)
    if not count and verified.is_complete:
        return f"No input was found that can be fixed for less than {limit}."
    if not count:
        return "The search reached max_runs before it could verify any set."
    sentence = f"These {count} inputs can be fixed together, at these values."
    if count == 1:
        sentence = "This input can be fixed, at this value."
    bound = percent(verified.bound, round_up=True)
    if verified.cost == 0:
        sentence += f" No change was seen in {verified.blocks:,} blocks."
        if verified.bound:
            sentence += f" Unseen steps cost at most {bound} of the variance."
    else:
        sentence += f" That costs {percent(verified.cost)} of the variance (at most {bound})."
    sentence = " ".join([sentence, *on_top(verified)])
    if not verified.is_complete:
        sentence += " The search reached max_runs, so there may be more."
    return sentence


def remarks(findings: Findings, rows: Sequence[Verdict], threshold: float) -> list[str]:
    sentences = []
    verified, output = findings.verified, deciding_output(findings)
    if output and verified and verified.values and verified.cost > 0:
        sentences.append(
            f"The set holds for each of the {len(findings.outputs):,} outputs. It "
            f"costs most for {output!r}, which therefore decides."
        )
    elif output:
        sentences.append(
            f"Each input is judged by the output for which it costs most. The output that decides "
            f"most often is {output!r}."
        )
    if verified and verified.values:
        sentences.append(
            f"The set was verified on {verified.blocks:,} fresh draws. They would most likely have "
            f"shown an event that occurs once in {max(1, int(1 / verified.rarest)):,} cases, but "
            f"may have missed a rarer one. To look further, lower the option rarest."
        )
    if alone := _named(rows, "harmless alone"):
        how = "together with the set" if verified and verified.values else "on fresh draws"
        sentences.append(f"Harmless alone, but not verified {how}: {listing(alone)}.")
    if not verified:
        together = sum(row.share for row in rows if row.verdict == "fixable")
        if together > threshold and not findings.settings.get("sets"):
            sentences.append(
                f"Each fixable input is harmless alone, but their shares add up to {together:.1%}."
            )
        if not findings.settings["bootstrap"]:
            sentences.append("Without intervals (bootstrap is 0), no input can be decided.")
    if threshold != decisions.own_threshold(findings):  # Otherwise it is among the result's notes.
        sentences += map(str, axis_notes(findings, findings.outputs, threshold))
    found = caveats(findings, rows)
    return sentences + [sentence for sentence in found if sentence != DIRECT_CHECK]


def next_steps(findings: Findings, rows: Sequence[Verdict], threshold: float) -> list[str]:
    steps = []
    # No number of runs settles an axis.
    doubted = decisions.depending_on_axis(findings, findings.outputs, threshold)
    undecided = [name for name in _named(rows, "undecided") if name not in doubted]
    verified = findings.verified
    if decisions.cost_measure(findings) == FIXING_SHARE:
        return [DIRECT_CHECK]
    if not verified:
        steps.append("Costs do not add up. To find a set that is verified whole, use find_fixable.")
        if undecided and findings.settings["bootstrap"]:
            steps.append(f"Add blocks to decide on {listing(undecided)}.")
        return steps
    if not verified.is_complete:
        steps.append("Raise max_runs to continue the search. A study keeps the runs that it has.")
    if verified.values:
        steps.append(
            "Fix the set: copy the entry in a study's fixed.yaml into the next study, or use "
            "Inputs.fix in Python."
        )
    if undecided and verified.is_complete:
        steps.append(f"Keep {listing(undecided)} varying, or measure again by the method fixing.")
    if len(rows) - len(_named(rows, "fixable")) > 1:
        steps.append("To rank the inputs that still vary, use the method sobol.")
    return steps


def _named(rows: Sequence[Verdict], verdict: str) -> list[str]:
    return [row.input for row in rows if row.verdict == verdict]
