"""The ties of a verified set as a Python module, which a study writes as ties.py."""

from corrsens._errors import listing
from corrsens._inputs.tie_code import ties_as_python
from corrsens._results.findings import Findings


def ties_module(findings: Findings) -> str | None:
    """Its source, if the set has ties. Like fixed.yaml, it keeps the inputs fixed before."""
    verified = findings.verified
    if not verified or not verified.ties:
        return None
    constants = {**findings.settings.get("fixed", {}), **verified.values}
    source = ties_as_python(verified.ties, verified.tie_tables, constants)
    if before := findings.settings.get("tied"):  # A result holds only their names.
        return f"# This lacks what was tied before the search: {listing(before)}.\n{source}"
    return source
