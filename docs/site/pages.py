"""The Markdown pages of the repository as sources for Sphinx, with their navigation.

The pages are written for GitHub, where a link may lead to any file or folder. Each that is linked
gets a page of its own, under a name at which Sphinx finds it.
"""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote, urlsplit

from docutils import nodes
from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pygments.lexers import find_lexer_class_for_filename
from sphinx.application import Sphinx

# Without text_join, an escaped \$ stays apart from the text around it.
_PARSER = MarkdownIt().enable("table").disable("text_join")
_PARSER.use(dollarmath_plugin, allow_space=False, allow_digits=False, double_inline=True)
# What a formula leaves in the text if it is not closed. A price such as $500 is none.
_REST_OF_FORMULA = re.compile(r"\$(?!\d)|\$[\d.]+[\\^_]")
_TITLE_OF_FENCE = re.compile(r'```\w+ title="(.*)"')


def write(root: Path, source: Path) -> list[str]:
    """Write the README, the pages of docs/ and all that they link to. Returns their faults."""
    home = root / "README.md"
    manual = sorted(root.glob("docs/**/*.md"))
    sections = navigation(home)
    listed = [page for section in sections.values() for page in section]
    faults = [
        f"{page.relative_to(root)}: no table under the README's heading Documentation lists it"
        for page in manual
        if page not in listed
    ]
    found = [home, *manual]
    for path in found:  # The list grows by what its pages link to.
        name = path.relative_to(root)
        if path.suffix != ".md":
            save(source / f"{name}.md", listing(path, root))
            continue
        text = path.read_text("utf-8")
        for line, token in inline_tokens(text):
            target = linked_path(token, path)
            if token.type == "text" and _REST_OF_FORMULA.search(token.content):
                faults.append(f"{name}:{line}: a $ opens or closes no formula; as a sign it is \\$")
            if target is None:
                continue
            if not (target.exists() and root in target.parents):
                faults.append(
                    f"{name}:{line}: the repository has no {os.path.relpath(target, root)}"
                )
            elif token.type == "image" or is_binary(target):
                save(source / target.relative_to(root), target.read_bytes())
            elif target not in found:
                found.append(target)
        if path == home:
            for caption, section in sections.items():
                text += toctree(caption, [page.relative_to(root).as_posix() for page in section])
            text += toctree("Library", ["api/index"])
        save(source / name, text.encode())
    return faults


def navigation(home: Path) -> dict[str, list[Path]]:
    """The pages in the tables of the README's section Documentation, by the heading above them."""
    _, _, text = home.read_text("utf-8").partition("\n## Documentation\n")
    sections: dict[str, list[Path]] = {}
    caption, seen = "Manual", {home}
    for line in text.partition("\n## ")[0].splitlines():
        if line.startswith("### "):
            caption = line.removeprefix("### ")
        elif line.startswith("|"):
            for _, token in inline_tokens(line):
                page = linked_path(token, home)
                if page and page.suffix == ".md" and page not in seen:
                    sections.setdefault(caption, []).append(page)
                    seen.add(page)
    return sections


def toctree(caption: str, names: list[str]) -> str:
    return "\n".join(["\n```{toctree}", ":hidden:", f":caption: {caption}\n", *names, "```\n"])


def inline_tokens(text: str) -> Iterator[tuple[int, Token]]:
    """The texts, links and pictures outside code blocks, each with its paragraph's first line."""
    for block in _PARSER.parse(text):
        for token in block.children or []:
            yield (block.map[0] + 1 if block.map else 0), token


def linked_path(token: Token, page: Path) -> Path | None:
    """The file or folder that a link or picture names, unless it is on the web."""
    address = urlsplit(str(token.attrs.get("href") or token.attrs.get("src") or ""))
    if address.scheme or address.netloc or not address.path:
        return None
    return Path(os.path.normpath(page.parent / unquote(address.path)))


def is_binary(path: Path) -> bool:
    if path.is_dir():
        return False
    try:
        return "\0" in path.read_text("utf-8")
    except UnicodeDecodeError:
        return True


def listing(path: Path, root: Path) -> bytes:
    """A page that shows a text file, or those of a folder."""
    lines = [f"# `{path.relative_to(root)}`\n"]
    for file in sorted(path.glob("[!.]*")) if path.is_dir() else [path]:
        if file.name == "__pycache__":
            continue
        if path.is_dir():
            lines.append(f"## `{file.name}`\n")
        if file.is_dir() or is_binary(file):
            lines.append("See it in the repository.\n")
            continue
        lexer = find_lexer_class_for_filename(file.name)
        language = lexer.aliases[0] if lexer else "text"
        lines.append(f"~~~~~~{language}\n{file.read_text('utf-8')}\n~~~~~~\n")
    return "\n".join(lines).encode()


def save(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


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


def allow_outside_navigation(app: Sphinx, doctree: nodes.document) -> None:
    """Spare linked files Sphinx's warning on that; `write` has its own for the manual's pages."""
    app.env.metadata[app.env.docname]["orphan"] = True


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", show_titles_of_fences)
    app.connect("doctree-read", allow_outside_navigation)
