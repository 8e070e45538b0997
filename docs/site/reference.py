"""The API reference: a page for each name in ``__all__``, and the links between docstrings."""

import inspect
from pathlib import Path
from types import ModuleType
from typing import Any

from docutils import nodes
from sphinx.addnodes import desc_parameter, pending_xref
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

import corrsens
from corrsens import testfunctions


def members(module: ModuleType) -> dict[str, Any]:
    """The module's public classes and functions, by their public paths."""
    names = list(module.__all__)
    if module is testfunctions:
        names.insert(0, "Benchmark")  # Users get one from each function, and never import it.
    found = {f"{module.__name__}.{name}": getattr(module, name) for name in names}
    return {path: thing for path, thing in found.items() if callable(thing)}


def classes() -> list[str]:
    public = members(corrsens) | members(testfunctions)
    return [path for path, thing in public.items() if inspect.isclass(thing)]


def write(folder: Path) -> None:
    folder.mkdir()
    index = overview("API reference", corrsens)
    index += ".. data:: __version__\n\n   The version of the package, as a string.\n\n"
    index += ".. toctree::\n   :hidden:\n\n   testfunctions <corrsens.testfunctions>\n"
    (folder / "index.rst").write_text(index, "utf-8")
    tests = overview("testfunctions", testfunctions)
    (folder / "corrsens.testfunctions.rst").write_text(tests, "utf-8")
    for path, thing in (members(corrsens) | members(testfunctions)).items():
        module, _, name = path.rpartition(".")
        text = f"{heading(name, '=')}.. currentmodule:: {module}\n\n"
        if inspect.isclass(thing) and issubclass(thing, Exception):
            text += f".. autoexception:: {name}\n"
        elif inspect.isclass(thing):
            text += f".. autoclass:: {name}\n   :members:\n   :undoc-members:\n"
            if fields := inspect.get_annotations(thing):  # The section Attributes has these.
                text += f"   :exclude-members: {', '.join(fields)}\n"
        else:
            text += f".. autofunction:: {name}\n"
        (folder / f"{path}.rst").write_text(text, "utf-8")


def heading(title: str, line: str) -> str:
    return f"{title}\n{line * len(title)}\n\n"


def overview(title: str, module: ModuleType) -> str:
    """The module's docstring, and tables of its classes and functions."""
    text = f"{heading(title, '=')}.. automodule:: {module.__name__}\n\n"
    for kind, is_class in (("Classes", True), ("Functions", False)):
        text += f"{heading(kind, '-')}.. autosummary::\n   :toctree:\n   :signatures: none\n\n"
        for path, thing in members(module).items():
            if inspect.isclass(thing) == is_class:
                text += f"   {path.rpartition('.')[2]}\n"
        text += "\n"
    return text


def hide_private_constructor(
    app: Sphinx, kind: str, name: str, thing: Any, *_: Any
) -> tuple[str, None] | None:
    """A class that documents no parameters is not made by users, so it shows no signature."""
    if (
        inspect.isclass(thing)
        and not issubclass(thing, Exception)
        and "Parameters\n" not in str(thing.__doc__)
    ):
        return "", None
    return None


def unlink_parameters(app: Sphinx, domain: str, kind: str, content: nodes.Element) -> None:
    """A `name` in a docstring is a reference, unless it is one of the object's own parameters."""
    signature = content.parent.children[0]
    parameters = {
        node.astext().lstrip("*").split("=")[0] for node in signature.findall(desc_parameter)
    }
    for node in list(content.findall(pending_xref)):
        if node["reftarget"] in parameters:
            node.replace_self(nodes.literal(text=node.astext()))


def resolve(
    app: Sphinx, env: BuildEnvironment, node: pending_xref, text: nodes.Element
) -> nodes.Node | None:
    """Resolve a reference that Sphinx does not find. With None, it stays a warning."""
    target = node["reftarget"]
    # numpydoc links types such as int to other projects' manuals, which a build offline lacks.
    if target.startswith(("python:", "numpy:")):
        return nodes.Text(text.astext().removeprefix("python:").removeprefix("numpy:"))
    if node["refdomain"] != "py":
        return None
    # The docstrings of testfunctions name what the package exports without its prefix too.
    return env.domains.python_domain.resolve_xref(
        env, node["refdoc"], app.builder, "obj", f"corrsens.{target}", node, text
    )


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-signature", hide_private_constructor, priority=400)
    app.connect("object-description-transform", unlink_parameters)
    app.connect("missing-reference", resolve)
