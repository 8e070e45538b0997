"""A Sphinx extension for pages that are written to be read on GitHub too."""

import re
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

_TITLE_OF_FENCE = re.compile(r'```\w+ title="(.*)"')


def add_navigation(app: Sphinx, page: str, source: list[str]) -> None:
    """Give the README its toctrees, which GitHub would show as blocks of code."""
    if page == app.config.root_doc:
        source[0] += "\n```{include} docs/site/navigation.md\n```\n"


def show_titles_of_fences(app: Sphinx, doctree: nodes.document) -> None:
    """Put the file's name above a block that starts as ```yaml title="study.yaml"."""
    page = Path(doctree["source"])
    if page.suffix != ".md":
        return
    lines = page.read_text("utf-8").split("\n")
    for block in list(doctree.findall(nodes.literal_block)):
        if block.line and (title := _TITLE_OF_FENCE.search(lines[block.line - 1])):
            wrapper = nodes.container(literal_block=True)
            block.replace_self(wrapper)
            wrapper["classes"] = ["literal-block-wrapper"]
            wrapper += [nodes.caption(text=title[1]), block]
            doctree.set_id(wrapper)


def refuse_unchecked_addresses(app: Sphinx, doctree: nodes.document) -> None:
    """Sphinx passes on unread both raw HTML and the address of a picture on the web."""
    warn = logging.getLogger(__name__).warning
    for html in doctree.findall(nodes.raw):
        if re.search(r"\b(href|src)=", html.astext()):
            warn(f"{html.astext()} cannot be checked; write it in Markdown", location=html)
    for image in doctree.findall(nodes.image):
        if "//" in image["uri"]:
            warn(f"{image['uri']} would be loaded from the web", location=image)


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_navigation)
    app.connect("doctree-read", show_titles_of_fences)
    app.connect("doctree-read", refuse_unchecked_addresses)
