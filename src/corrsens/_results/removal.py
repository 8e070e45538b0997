"""The two ways to remove an input, fixing and tying, and the words for them."""

from typing import NamedTuple

from corrsens._results.findings import Findings
from corrsens._results.verified import VerifiedSet


class Removal(NamedTuple):
    verdict: str  # Of an input that can be removed in this way.
    participle: str
    gerund: str


FIXING = Removal("fixable", "fixed", "fixing")
TYING = Removal("tied", "tied", "tying")


def removal(findings: Findings) -> Removal:
    """The way whose costs these findings hold."""
    return TYING if findings.settings.get("tie") else FIXING


def done_to(verified: VerifiedSet) -> str:
    """What happens to the members. Also a search that ties may leave some constant, or all."""
    if not verified.ties:
        return "fixed"
    return "tied or fixed" if verified.values else "tied"
