"""LaTeX tables that need only the package booktabs."""

import math
import re
import unicodedata
from collections.abc import Sequence

from corrsens._errors import counted
from corrsens._reports.labels import cells, facts, number, on_series, sections, statistic_cells
from corrsens._results.distribution import statistics, tail_notes, widest_point
from corrsens._results.findings import Findings
from corrsens._results.measures import Effect
from corrsens._results.notes import Note, merged

_SPECIAL = {character: "\\" + character for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    # After the \\ that ends a row, a bare [ or * would be read as its option.
    "[": "{[}",
    "*": "{*}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "æ": r"\ae{}",
    "Æ": r"\AE{}",
    "ł": r"\l{}",
    "°": r"$^\circ$",
    "²": r"$^2$",
    "³": r"$^3$",
    "×": r"$\times$",
    "–": "--",
    "€": r"\texteuro{}",
    "µ": r"$\mu$",
}
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma "
    "sigma tau upsilon phi chi psi omega"
)
for _letter, _name in zip(map(chr, range(ord("α"), ord("ω") + 1)), _GREEK.split(), strict=True):
    _SPECIAL[_letter] = "$o$" if _name == "o" else f"$\\{_name}$"
    if _letter.upper() in "ΓΔΘΛΞΠΣΥΦΨΩ" and _name != "varsigma":
        _SPECIAL[_letter.upper()] = f"$\\{_name.title()}$"
# Combining accents, and the commands that set them.
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))
_ROWS_A_TABLE = 36


def escape(text: str) -> str:
    """Text that pdfLaTeX prints literally. What its basic fonts lack shows as [U+XXXX]."""
    return "".join(map(_character, text)).replace("--", "-{}-")


def _character(character: str) -> str:
    if character in _SPECIAL:
        return _SPECIAL[character]
    if " " <= character <= "~":
        return character
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"{{[}}U+{ord(character):04X}]"


def math_number(value: float, digits: int = 3) -> str:
    if math.isnan(value):
        return "undefined"
    return _math(number(value, digits))


def _math(text: str) -> str:
    if text in ("", "undefined"):
        return text
    text = re.sub(r"e\+?(-?)0*(\d+)", r"{\\cdot}10^{\1\2}", text)
    return "$" + text.replace("inf", r"\infty") + "$"


def table(
    *,
    caption: str,
    columns: str,
    header: Sequence[str],
    groups: Sequence[Sequence[Sequence[str]]],
    notes: Sequence[str] = (),
    label: str | None = None,
    size: str = "",
) -> str:
    """A floating table whose groups of rows are set apart, with notes as wide as the table."""
    body = "\\addlinespace\n".join(
        "".join(" & ".join(row) + " \\\\\n" for row in group) for group in groups
    )
    lines = [
        r"\begin{table}[htbp]",
        r"\centering" + size,
        f"\\caption{{{caption}}}" + (f"\\label{{{label}}}" if label else ""),
        r"\smallskip",
        f"\\sbox0{{\\begin{{tabular}}{{{columns}}}",
        r"\toprule",
        " & ".join(header) + r" \\",
        r"\midrule",
        body + r"\bottomrule",
        r"\end{tabular}}\edef\corrsenswidth{\the\wd0}%",
        # A table that is wider than the text reaches into both margins alike.
        r"\makebox[\linewidth]{\usebox0}",
    ]
    if notes:
        text = "\\endgraf\n".join(notes)
        box = f"\\parbox{{\\corrsenswidth}}{{\\footnotesize\\raggedright\n{text}}}"
        lines.append(f"\\par\\smallskip\\makebox[\\linewidth]{{{box}}}")
    return "\n".join([*lines, r"\end{table}", ""])


def measures_table(findings: Findings, output: str) -> str:
    """The measures of one output, in tables that each fit on a page."""
    settings = findings.settings
    own = [note for note in findings.notes if output in note.outputs or not note.outputs]
    if not findings.estimates:
        return _distribution_table(findings, output, own)
    parts: list[str] = []
    for section in sections(findings, output):
        effect = "" if section[0].effect is Effect.PLAIN else f", {section[0].effect} effect"
        caption = f"Sensitivity of {escape(output)}{effect}"
        notes = [f"Method: {escape(settings['method'])}; {counted(settings['runs'], 'run')}."]
        notes += [f"{label.latex}: {value}" for label, value in facts(findings, output)]
        if "step" in settings:
            notes[0] += f" Raw effects divide by the {settings['step']} step."
        if about := on_series(findings, output):
            notes.append(escape(about))
        if not parts:
            notes += [escape(str(note)) for note in merged(own)]
        rows = [
            [
                [escape(name), *(math_number(n[0]) if n else "" for n in row)],
                ["", *map(_interval, row)],
            ]
            for name, row in cells(section).items()
        ]
        has_intervals = any(any(pair[1]) for pair in rows)
        if has_intervals:
            notes[0] += f" Brackets hold {100 * settings['confidence']:g}\\% intervals."
        lines = [line for pair in rows for line in pair[: 2 if has_intervals else 1]]
        parts += [
            table(
                caption=caption + (" (continued)" if start else ""),
                columns="l" + "c" * len(section),
                header=["Input", *(e.measure.latex for e in section)],
                groups=[lines[start : start + _ROWS_A_TABLE]],
                notes=notes,
                size=r"\footnotesize\setlength{\tabcolsep}{3pt}",
            )
            for start in range(0, len(lines), _ROWS_A_TABLE)
        ]
    return "\n".join(parts)


def _distribution_table(findings: Findings, output: str, notes: list[Note]) -> str:
    point = widest_point(findings, output)
    settings, rows = findings.settings, statistic_cells(statistics(findings, [point]))
    where = "" if point == output else f", where {escape(output)} varies most"
    method = f"Method: {escape(settings['method'])}; {counted(settings['runs'], 'run')}."
    if settings["bootstrap"]:
        method += f" Low and high are the ends of {100 * settings['confidence']:g}\\% intervals."
    notes = merged([*notes, *tail_notes(findings, [output])])
    return table(
        caption=f"Distribution of {escape(point)}{where}",
        columns="lrrr",
        header=["Statistic", "Value", "Low", "High"],
        groups=[[[escape(name), *map(_math, numbers)] for name, *numbers in rows]],
        notes=[method, *(escape(str(note)) for note in notes)],
    )


def _interval(numbers: list[float] | None) -> str:
    if not numbers or math.isnan(numbers[1]):
        return ""
    return f"{{\\tiny [{math_number(numbers[1])}, {math_number(numbers[2])}]}}"
