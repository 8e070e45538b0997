"""A Sphinx extension that typesets formulas as MathML, which a browser shows without a script."""

import re
import shutil
from importlib import metadata

from docutils import nodes
from markdown_it import MarkdownIt
from math_core import LatexError, LatexToMathML
from mdit_py_plugins.dollarmath import dollarmath_plugin
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.writers.html5 import HTML5Translator

_CONVERTER = LatexToMathML(annotation=True, allow_unreliable_rendering=True, fancy_error=False)
_DISPLAY_ENVIRONMENT = re.compile(r"\\begin\{(align|alignat|equation|gather|multline)\*?\}")
# Brackets and sums stretch only in a font that is made for it, and not every system has one.
_FONT = "ziamath/fonts/STIXTwoMath-Regular.ttf"
# Without text_join, an escaped \$ stays apart from the text around it.
_PARSER = MarkdownIt().enable("table").disable("text_join")
_PARSER.use(dollarmath_plugin, allow_space=False, allow_digits=False, double_inline=True)
# What a formula leaves in the text if it is not closed. A price such as $500 is none.
_REST_OF_FORMULA = re.compile(r"\$(?!\d)|\$[\d.]+[\\^_]")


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


def refuse_open_formulas(app: Sphinx, page: str, source: list[str]) -> None:
    if app.env.doc2path(page).suffix != ".md":
        return
    for block in _PARSER.parse(source[0]):
        texts = [token.content for token in block.children or [] if token.type == "text"]
        if any(map(_REST_OF_FORMULA.search, texts)):
            logging.getLogger(__name__).warning(
                r"a $ opens or closes no formula; as a sign it is \$",
                location=(page, block.map[0] + 1 if block.map else None),
            )


def copy_font(app: Sphinx, _: Exception | None) -> None:
    font = metadata.distribution("ziamath").locate_file(_FONT)
    (app.outdir / "_static").mkdir(exist_ok=True)
    shutil.copy(str(font), app.outdir / "_static")


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (typeset, None), (typeset, None))
    app.connect("source-read", refuse_open_formulas)
    app.connect("build-finished", copy_font)
