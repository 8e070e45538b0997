"""The sentences on what can be removed: the answer, what qualifies it, and what to do next."""

from collections import Counter
from collections.abc import Sequence

from corrsens._errors import counted, listing
from corrsens._reports.labels import percent
from corrsens._results import decisions
from corrsens._results.caveats import DIRECT_CHECK, axis_notes, caveats, on_top
from corrsens._results.decisions import Verdict
from corrsens._results.findings import Findings
from corrsens._results.measures import FIXING_ERROR, FIXING_SHARE
from corrsens._results.removal import TYING, removal
from corrsens._results.verified import VerifiedSet


def deciding_output(findings: Findings) -> str | None:
    """Of several outputs, that for which the verified set, or else most inputs, cost most."""
    if len(findings.outputs) == 1 or not decisions.cost_measure(findings):
        return None
    if findings.verified and findings.verified.size and findings.verified.cost > 0:
        return findings.verified.output
    counts = Counter(decisions.deciding_outputs(findings).values())
    return counts.most_common(1)[0][0] if counts else None


def headline(findings: Findings, rows: Sequence[Verdict], threshold: float) -> str:
    limit = f"{100 * threshold:g}% of the variance"
    took = f"It took {counted(findings.settings['runs'], 'run')}."
    if findings.verified:
        return f"{_on_set(findings, findings.verified, limit)} {took}"
    removable = [row.input for row in rows if row.is_removable]
    verb = f"can be {removal(findings).participle}"
    kind = "set" if findings.settings.get("sets") else "input"
    if not removable:
        return f"These runs show no {kind} that {verb} for less than {limit}. {took}"
    if decisions.cost_measure(findings) != FIXING_ERROR:
        verb = "looks fixable"
    if len(removable) == 1:
        return f"The {kind} {removable[0]!r} {verb}, for less than {limit}. {took}"
    return (
        f"Each of {len(removable)} {kind}s, out of {len(rows)}, {verb} alone, for less than "
        f"{limit}. {took}"
    )


def _on_set(findings: Findings, verified: VerifiedSet, limit: str) -> str:
    if not verified.size and verified.is_complete:
        done = removal(findings).participle
        return f"No input was found that can be {done} for less than {limit}."
    if not verified.size:
        return "The search reached max_runs before it could verify any set."
    sentence = _on_members(verified)
    bound = percent(verified.bound, round_up=True)
    if verified.cost == 0:
        sentence += f" No change was seen in {verified.blocks:,} blocks."
        if verified.bound:
            sentence += f" Unseen steps cost at most {bound} of the variance."
    else:
        sentence += f" That costs {percent(verified.cost)} of the variance (at most {bound})."
    sentence = " ".join([sentence, *on_top(findings)])
    if not verified.is_complete:
        sentence += " The search reached max_runs, so there may be more."
    return sentence


def _on_members(verified: VerifiedSet) -> str:
    tied, fixed = len(verified.ties), len(verified.values)
    if tied and fixed:
        return (
            f"These {verified.size} inputs can be removed together: {tied} tied to the free "
            f"inputs, and {fixed} fixed."
        )
    if tied > 1:
        return f"These {tied} inputs can be tied together, so that they follow the free inputs."
    if tied:
        return "This input can be tied, so that it follows the free inputs."
    if fixed > 1:
        return f"These {fixed} inputs can be fixed together, at these values."
    return "This input can be fixed, at this value."


def remarks(findings: Findings, rows: Sequence[Verdict], threshold: float) -> list[str]:
    sentences = []
    verified, output = findings.verified, deciding_output(findings)
    if output and verified and verified.size and verified.cost > 0:
        sentences.append(
            f"The set holds for each of the {len(findings.outputs):,} outputs. It "
            f"costs most for {output!r}, which therefore decides."
        )
    elif output:
        sentences.append(
            f"Each input is judged by the output for which it costs most. The output that decides "
            f"most often is {output!r}."
        )
    if verified and verified.size:
        sentences.append(
            f"The set was verified on {verified.blocks:,} fresh draws. They would most likely have "
            f"shown an event that occurs once in {max(1, int(1 / verified.rarest)):,} cases, but "
            f"may have missed a rarer one. To look further, lower the option rarest."
        )
    if alone := _named(rows, "harmless alone"):
        how = "together with the set" if verified and verified.size else "on fresh draws"
        sentences.append(f"Harmless alone, but not verified {how}: {listing(alone)}.")
    if not verified:
        together = sum(row.share for row in rows if row.is_removable)
        if together > threshold and not findings.settings.get("sets"):
            sentences.append(
                f"Each {removal(findings).verdict} input is harmless alone, but their shares add "
                f"up to {together:.1%}."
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
    option = " with the option tie" if removal(findings) is TYING else ""
    if decisions.cost_measure(findings) == FIXING_SHARE:
        return [DIRECT_CHECK]
    if not verified:
        steps.append(
            f"Costs do not add up. To find a set that is verified whole, use find_fixable{option}."
        )
        if undecided and findings.settings["bootstrap"]:
            steps.append(f"Add blocks to decide on {listing(undecided)}.")
        return steps
    if not verified.is_complete:
        steps.append("Raise max_runs to continue the search. A study keeps the runs that it has.")
    if verified.ties:
        calls = "Inputs.fix and Inputs.tie" if verified.values else "Inputs.tie"
        steps.append(
            f"Remove the set: copy the entries in a study's fixed.yaml into the next study, or use "
            f"{calls} in Python."
        )
    elif verified.values:
        steps.append(
            "Fix the set: copy the entry in a study's fixed.yaml into the next study, or use "
            "Inputs.fix in Python."
        )
    if undecided and verified.is_complete:
        steps.append(
            f"Keep {listing(undecided)} varying, or measure again by the method fixing{option}."
        )
    if sum(not row.is_removable for row in rows) > 1:
        steps.append("To rank the inputs that still vary, use the method sobol.")
    return steps


def _named(rows: Sequence[Verdict], verdict: str) -> list[str]:
    return [row.input for row in rows if row.verdict == verdict]
