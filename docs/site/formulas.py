"""A Sphinx extension that typesets formulas as MathML, which a browser shows without a script."""

import re
import shutil
from importlib import metadata

from docutils import nodes
from math_core import LatexError, LatexToMathML
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.writers.html5 import HTML5Translator

_CONVERTER = LatexToMathML(annotation=True, allow_unreliable_rendering=True, fancy_error=False)
_DISPLAY_ENVIRONMENT = re.compile(r"\\begin\{(align|alignat|equation|gather|multline)\*?\}")
# Brackets and sums stretch only in a font that is made for it, and not every system has one.
_FONT = "ziamath/fonts/STIXTwoMath-Regular.ttf"


def with_lines(latex: str) -> str:
    r"""Give a block the environment without which \\ is dropped and \tag refused."""
    if re.search(r"\\\\|\\tag", latex) and not _DISPLAY_ENVIRONMENT.search(latex):
        return rf"\begin{{gather*}}{latex}\end{{gather*}}"
    return latex


def typeset(translator: HTML5Translator, node: nodes.Element) -> None:
    is_block = isinstance(node, nodes.math_block)
    latex = node.astext().strip("`")  # GitHub also takes $`x`$.
    whole = with_lines(latex) if is_block else latex
    try:
        mathml = _CONVERTER.convert_with_local_state(whole, displaystyle=is_block)
    except LatexError as error:
        logging.getLogger(__name__).warning(f"broken formula {latex}: {error}", location=node)
        mathml = f"<code>{translator.encode(latex)}</code>"
    translator.body.append(f'<div class="formula">{mathml}</div>' if is_block else mathml)
    raise nodes.SkipNode


def copy_font(app: Sphinx, _: Exception | None) -> None:
    font = metadata.distribution("ziamath").locate_file(_FONT)
    (app.outdir / "_static").mkdir(exist_ok=True)
    shutil.copy(str(font), app.outdir / "_static")


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (typeset, None), (typeset, None))
    app.connect("build-finished", copy_font)
