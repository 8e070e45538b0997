"""What the heading of a column in a sampler's table says: an input's name, or the sampler's own."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from corrsens._arrays import as_names
from corrsens._errors import CorrsensError, suggestion

CHAIN = re.compile(r"\.?chain(__)?|walker", re.IGNORECASE)
DRAW = re.compile(r"\.?(draw|iter|iteration)(__)?", re.IGNORECASE)
LOG_DENSITY = re.compile(
    r"lp(__)?|deviance|minuslogpost|(log|ln)_?(post|prob|density|like(lihood)?)|logl|LnL|"
    r"L(posterior|likelihood)|(MCMC|SAEM)?OBJ"
)
# Stan's diagnostics end in two underscores, brms adds lprior, and the others label the rows.
_OF_STAN = re.compile(r".*__|lprior|\.log_weight|Unnamed: \d+|real_name|")
# Those of Turing, PyMC, NumPyro, JAGS, emcee, Cobaya and NONMEM.
_DIAGNOSTIC = re.compile(
    rf"{LOG_DENSITY.pattern}|n(um)?_steps|is_accept|accept(ance)?_(rate|prob)|(max_)?tree_depth|"
    r"(max_)?hamiltonian_energy(_error)?|numerical_error|nom_step_size|diverging|potential_energy|"
    r"log_?(prior|joint|likelihood)|minuslogprior(__.+)?|chi2__.+|(is_)?(warm_?up|burn_?in)"
)
# Beside one of those, these are the sampler's too. Elsewhere they may well be parameters.
_MAYBE_DIAGNOSTIC = re.compile(r"step_size|energy|chi2|log_?(p|like?)|tune|weight")
# ArviZ heads a column with a tuple: its group if there are several, its name, and its coordinates.
_TUPLE = re.compile(r"""\(['"].*, .*\)""")
_TUPLE_PART = re.compile(r"""(?:np\.\w+\()?(?:'([^']*)'|"([^"]*)"|([^,()]+))\)?(?:, |\)$)""")
_GROUP = re.compile(r"\w*(posterior|prior|sample_stats|log_likelihood)(_predictive)?")
_TWO_WORDS = re.compile(r"""\('\w+', ['"]""")


class Heads(NamedTuple):
    """The headings of a table of draws, by their use."""

    inputs: dict[str, str]  # By the name of each input.
    others: dict[str, str]  # By the name that each has without ArviZ's group.
    skipped: list[str]  # Those that were left out unasked.
    are_listed: bool  # Whether the user chose the inputs.


def chosen_heads(header: Sequence[str], wanted: Sequence[str] | None) -> Heads:
    """The inputs are the `wanted` columns, or else all but the sampler's own."""
    named = _named(header)
    has_diagnostics = any(map(_DIAGNOSTIC.fullmatch, header))
    own = [CHAIN, DRAW, _OF_STAN, _DIAGNOSTIC, *([_MAYBE_DIAGNOSTIC] if has_diagnostics else [])]
    parameters = [
        head
        for head, (group, _) in named.items()
        if group == "posterior" or not (group or any(each.fullmatch(head) for each in own))
    ]
    names = as_names([named[head][1] for head in parameters], "the draws")
    inputs = dict(zip(names, parameters, strict=True))
    if wanted is not None:
        inputs = _chosen(inputs, header, as_names(wanted, "columns"))
    elif not any(map(_TWO_WORDS.match, header)):
        # Stored runs know such a column as "('theta[0]', 0)", so it keeps that name.
        inputs = {head: head for head in parameters}
    if not inputs:
        raise CorrsensError("the draws have no column that is an input")
    used = set(inputs.values())
    unused = [head for head in header if head not in used]
    others = {named[head][1]: head for head in unused if named[head][0] in ("", "sample_stats")}
    skipped = [head for head in unused if head and wanted is None]
    return Heads(inputs, others, skipped, are_listed=wanted is not None)


def _named(header: Sequence[str]) -> dict[str, tuple[str, str]]:
    """Each heading with its group in ArviZ, if it has one, and its name."""
    tuples = {
        head: ["".join(part) for part in _TUPLE_PART.findall(head[1:])]
        for head in header
        if _TUPLE.fullmatch(head)
    }
    firsts = [parts[0] for parts in tuples.values() if parts]
    has_groups = "posterior" in firsts or all(map(_GROUP.fullmatch, firsts))
    named = {head: ("", head) for head in header}
    for head, parts in tuples.items():
        if len(parts) > 1:
            group, name, *coordinates = parts if has_groups else ["", *parts]
            if coordinates and not name.endswith("]"):
                name += f"[{','.join(coordinates)}]"
            named[head] = group, name
    return named


def _chosen(inputs: dict[str, str], header: Sequence[str], wanted: Sequence[str]) -> dict[str, str]:
    """The name of a vector stands for its elements, be they theta[1] or theta.1."""
    heads = {head: head for head in header} | inputs
    chosen: dict[str, str] = {}
    for name in wanted:
        elements = [n for n in heads if re.fullmatch(re.escape(name) + r"(\[.+\]|(\.\d+)+)", n)]
        if name not in heads and not elements:
            raise CorrsensError(f"the draws have no column {name!r}; {suggestion(name, inputs)}")
        chosen |= {each: heads[each] for each in ([name] if name in heads else elements)}
    return chosen
