"""Fonts for names in scripts that the default font lacks, and stand-ins where none is found."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

from corrsens._errors import listing, warn
from corrsens._results.findings import Findings
from corrsens._results.measures import SECOND_ORDER

DEFAULT_FAMILY = "DejaVu Sans"


def legible(findings: Findings, output: str) -> tuple[Findings, str, list[str]]:
    """The findings and the output to draw, and the further font families that their names need.

    Names that no installed font can show are replaced by their places, with a warning.
    """
    inputs = list(dict.fromkeys(name for e in findings.select(output) for name in e.inputs))
    families, lacking = _families_for("".join([output, *inputs]))
    if not lacking:
        return findings, output, families
    pairs = {name for e in findings.select(output, SECOND_ORDER) for name in e.inputs}
    singles = [name for name in inputs if name not in pairs]
    new = {name: f"input {n}" for n, name in enumerate(singles, start=1) if lacking & set(name)}
    key = [f"{name!r} as {stand_in}" for name, stand_in in new.items()]
    shown = output
    if lacking & set(output):
        whole = findings.layout.series_of.get(output, output)
        shown = f"output {findings.outputs.index(whole) + 1}{output.removeprefix(whole)}"
        key.insert(0, f"{output!r} as {shown}")
    warn(
        f"No installed font has the characters {listing(sorted(lacking), 5)}, so figures show "
        f"{', '.join(key)}. Install a font for that script, such as Noto Sans (for Chinese, "
        f"Japanese and Korean, the package fonts-noto-cjk on Debian and Ubuntu), and draw again."
    )
    if pairs:
        new |= {f"{a}:{b}": f"{new.get(a, a)}:{new.get(b, b)}" for a in singles for b in singles}
    return _renamed(findings, output, shown, new), shown, families


def _renamed(old: Findings, output: str, shown: str, new: dict[str, str]) -> Findings:
    """The findings on one output, under other names."""
    columns = old.layout.columns_of([output])
    findings = Findings([shown + column.removeprefix(output) for column in columns])
    findings.layout = findings.layout.with_axis(old.layout.stated_axes.get(output))
    findings.settings, findings.reporting = old.settings, old.reporting
    if old.on_other_axis:
        findings.on_other_axis = _renamed(old.on_other_axis, output, shown, new)
    rows = [old.position[output + name.removeprefix(shown)] for name in findings.position]
    place = rows[: len(columns)]
    for (effect, measure), (inputs, numbers, measured) in old.estimates.items():
        if measured[old.position[output]]:
            names = [new.get(name, name) for name in inputs]
            findings.add(list(findings.position), effect, measure, names, numbers[:, rows])
    findings.draws = None if old.draws is None else old.draws[place]
    findings.draws_fixed = None if old.draws_fixed is None else old.draws_fixed[place]
    findings.first_fixed = old.first_fixed
    findings.learning[shown] = [
        replace(step, inputs=[new.get(name, name) for name in step.inputs])
        for step in old.learning.get(output, [])
    ]
    if old.verified:
        findings.verified = replace(
            old.verified,
            output=shown if old.verified.output == output else "",
            values={new.get(name, name): value for name, value in old.verified.values.items()},
            ties={new.get(name, name): formula for name, formula in old.verified.ties.items()},
            order=[[new.get(name, name) for name in step] for step in old.verified.order],
            groups=[new.get(name, name) for name in old.verified.groups],
            harmless_alone=[new.get(name, name) for name in old.verified.harmless_alone],
        )
    details = findings.details[shown] = dict(old.details.get(output, {}))
    if "profiles" in details:
        details["condition"] = shown + details["condition"].removeprefix(output)
        for part in ("profiles", "ranges"):
            details[part] = {new.get(name, name): value for name, value in details[part].items()}
    return findings


def _families_for(text: str) -> tuple[list[str], set[str]]:
    """Families for the characters that the default lacks, and the characters that none has."""
    lacking = {character for character in text if not character.isascii()}
    lacking -= _covered(DEFAULT_FAMILY, lacking)
    families: list[str] = []
    if not lacking:
        return families, lacking
    coverage = {family: _covered(family, lacking) for family in _installed_families()}
    # The family with the most comes first, so that a name keeps to one typeface if it can.
    for family in sorted(coverage, key=lambda name: (-len(coverage[name]), "Sans" not in name)):
        if coverage[family] & lacking:
            families.append(family)
            lacking -= coverage[family]
    return families, lacking


def _covered(family: str, characters: Iterable[str]) -> set[str]:
    """Those of the characters that matplotlib's choice of font for a family can draw."""
    properties = font_manager.FontProperties(family=[family])
    try:
        font = FT2Font(font_manager.findfont(properties, fallback_to_default=False))
    except (OSError, RuntimeError, ValueError):
        return set()
    return {character for character in characters if font.get_char_index(ord(character))}


def _installed_families() -> Iterator[str]:
    manager = font_manager.fontManager
    # matplotlib lists the fonts once and for all, and so misses those that were installed since.
    known = {entry.fname for entry in manager.ttflist}
    for path in sorted(set(font_manager.findSystemFonts()) - known):
        try:
            manager.addfont(path)
        except (OSError, RuntimeError, ValueError):
            continue  # A broken file, or a font of bitmaps.
    upright = [entry for entry in manager.ttflist if entry.style == entry.stretch == "normal"]
    for family in sorted({entry.name for entry in upright if entry.weight == 400}):
        # Last Resort has a box for every character, and the others serve matplotlib's formulae.
        if not family.startswith(("Last Resort", "cm", "STIXNon", "STIXSize")):
            yield family
