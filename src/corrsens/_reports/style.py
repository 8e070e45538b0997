"""The look of all figures, and saving them so that the same figure gives the same bytes."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.figure import Figure
from matplotlib.text import Text

# Okabe and Ito's colours, which readers with a colour deficiency can tell apart.
BLUE, ORANGE, GREEN, PURPLE, SKY, GREY = (
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#56B4E9", "#666666",
)  # fmt: skip
COLORS = (BLUE, ORANGE, GREEN, PURPLE, SKY, GREY)
_UNDATED: dict[str, dict[str, Any]] = {
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    "png": {"Software": None},
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
}


@contextmanager
def styled(font_size: float = 10) -> Iterator[None]:
    """Our style on matplotlib's defaults, whatever the user's matplotlibrc says."""
    ours: dict[Any, Any] = {
        "axes.prop_cycle": cycler(color=COLORS),
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.titlesize": "medium",
        "figure.constrained_layout.use": True,
        "font.size": font_size,
        "legend.frameon": False,
        "pdf.fonttype": 42,
        "svg.hashsalt": "corrsens",
    }
    defaults = {key: value for key, value in mpl.rcParamsDefault.items() if "backend" not in key}
    with mpl.rc_context(defaults | ours):
        yield


def literal(text: str) -> str:
    """Keep matplotlib from reading a name as mathematics."""
    return text.replace("$", r"\$")


def as_bytes(figure: Figure, kind: str, dpi: float = 200) -> bytes:
    buffer = io.BytesIO()
    # A further font may be no TrueType font, and only Type 3 embeds those in a valid PDF.
    further_fonts = any(len(text.get_fontfamily()) > 1 for text in figure.findobj(Text))
    with mpl.rc_context({"pdf.fonttype": 3} if further_fonts else {}):
        figure.savefig(buffer, format=kind, dpi=dpi, metadata=_UNDATED[kind])
    return buffer.getvalue()


def save(figure: Figure, *paths: Path, dpi: float = 200) -> None:
    for path in paths:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(as_bytes(figure, path.suffix[1:], dpi))
